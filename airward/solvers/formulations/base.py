"""All that the methods need to know about a kind of game."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from airward.arrays import FloatArray, IntArray
from airward.errors import Infeasible
from airward.plans.record import Economics
from airward.solvers.core import components
from airward.solvers.core.incumbent import Search
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.problem import Problem
from airward.solvers.lp.infeasibility import find_conflict
from airward.solvers.rand.sampling import Sampler, equality_sampler


class Form(ABC):
    """A game compiled to arrays. A kind overrides the defaults where it can do better."""

    @cached_property
    def problem(self) -> Problem:
        return self._compile()

    @abstractmethod
    def _compile(self) -> Problem: ...

    @abstractmethod
    def keys(self, cells: IntArray) -> IntArray:
        """Each cell's positions in the game's lists, as plans store them."""

    @abstractmethod
    def resource_rows(self) -> IntArray:
        """The rows that explanations report on, in the order in which plans name them."""

    def target_keys(self) -> IntArray:
        """Each target's positions in the game's lists."""
        return np.arange(len(self.problem.live))[:, None]

    @property
    def assignable(self) -> int:
        """How many cells, from the first, are assignments. The rest are bookkeeping."""
        return self.problem.cells

    @property
    def has_targets(self) -> bool:
        """Whether the search has anything to aim at."""
        return bool(self.problem.live.any())

    @property
    def sampler(self) -> Sampler:
        """How `rand` samples and alters."""
        return equality_sampler

    def searches(self, monitor: Monitor) -> tuple[list[Search], float]:
        """A search for each independent part, and the lowest payoff that no plan changes."""
        return components.split(self.problem, monitor)

    def shortcut(self, search: Search) -> bool:
        """Give the search a first plan in a way of this kind's own; False if there is none."""
        return False

    def conflict(self, monitor: Monitor) -> Infeasible | None:
        """Why the game has no plan, if that can be seen without solving it."""
        return find_conflict(self.problem, monitor)

    def economics(self, mean: FloatArray, worth: dict[int, float]) -> Economics:
        """Each resource's use under these mean counts, and its worth from that of the rows."""
        rows = self.resource_rows()
        return Economics(
            self._use(mean)[rows], np.array([worth.get(row, 0.0) for row in rows.tolist()])
        )

    def _use(self, mean: FloatArray) -> FloatArray:
        return self.problem.matrix @ mean

    def even_value(self, mean: FloatArray) -> float:
        """The value if each asset's mean use were spread equally over its usable cells."""
        problem = self.problem
        asset, usable = self.keys(np.arange(problem.cells))[:, 0], problem.cell_max > 0
        each = np.bincount(asset, mean) / np.maximum(np.bincount(asset, usable), 1)
        return problem.stakes.value(
            np.minimum(problem.cover @ (each[asset] * usable), 1), problem.live
        )
