"""All that the solvers need to know about a kind of game."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from airward.arrays import FloatArray, IntArray
from airward.errors import Infeasible
from airward.plans.record import Economics, Marginals
from airward.plans.result import OPTIMAL_GAP, relative_gap
from airward.solvers.core import components, features
from airward.solvers.core.candidate import Candidate
from airward.solvers.core.features import Feature
from airward.solvers.core.incumbent import Incumbent
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.problem import Problem
from airward.solvers.lp.infeasibility import find_conflict
from airward.solvers.rand.sampling import Sampler, equality_sampler


class Formulation(ABC):
    """A game in the solvers' terms. Every kind subclasses one of the two classes below."""

    @abstractmethod
    def objection(self, feature: Feature) -> str | None:
        """What a method without the feature must say of this game; None if it is not used."""

    @abstractmethod
    def infeasibility(self, monitor: Monitor) -> Infeasible | None:
        """Why the game has no plan, if that can be seen without solving it."""


class ImplicitFormulation(Formulation):
    """A game whose cells are too many to list. It has no `Problem`, and brings its own search."""

    @abstractmethod
    def search(self, monitor: Monitor) -> Candidate:
        """The best plan found before the gap is met or the monitor expires."""


class ExplicitFormulation(Formulation):
    """A game that compiles to a `Problem`, on which the methods run.

    A kind overrides the defaults where it can do better.
    """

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
        return np.arange(len(self.problem.objective.live))[:, None]

    @property
    def assignable(self) -> int:
        """How many cells, from the first, are assignments. The rest are auxiliary variables."""
        feasible = self.problem.feasible
        return feasible.curves.first if feasible.curves else feasible.cells

    @property
    def has_targets(self) -> bool:
        """Whether any target counts toward the objective."""
        return bool(self.problem.objective.live.any())

    @property
    def general_sum(self) -> bool:
        return self.problem.objective.attacker_payoffs is not None

    @property
    def sampler(self) -> Sampler:
        """How `rand` samples and alters."""
        return equality_sampler

    def incumbents(self, monitor: Monitor) -> tuple[list[Incumbent], float]:
        """An empty incumbent for each component, and the lowest payoff that no plan changes."""
        return components.split(self.problem, monitor)

    def initial_plan(self, incumbent: Incumbent) -> bool:
        """Give the incumbent a first plan and bound in this kind's own way; False if none."""
        return False

    def objection(self, feature: Feature) -> str | None:
        # With no target there is nothing to search for, and no method runs.
        if not self.has_targets:
            return None
        if feature is Feature.GENERAL_SUM and self.general_sum:
            return "it is for zero-sum games, and this attacker has payoffs of his own"
        return features.objection(self.problem.feasible, feature)

    def infeasibility(self, monitor: Monitor) -> Infeasible | None:
        return find_conflict(self.problem, monitor)

    def economics(self, mean: FloatArray, shadow_prices: dict[int, float]) -> Economics:
        """Each resource's use under these marginals, and its row's shadow price."""
        rows = self.resource_rows()
        return Economics(
            self._use(mean)[rows], np.array([shadow_prices.get(row, 0.0) for row in rows.tolist()])
        )

    def marginals(self, means: FloatArray, bound: float) -> Marginals:
        """A solution of the marginal LP as plans store it, given the bound that the LP proved."""
        objective, reached = self.problem.objective, self.problem.value(means)
        gap = relative_gap(reached, bound, objective.payoffs.units.spread)
        value = max(bound, reached)
        worst_unreachable = objective.payoffs.undefended[~objective.live].min(initial=np.inf)
        used = np.flatnonzero(means[: self.assignable] > 0)
        return Marginals(
            self.keys(used),
            means[used],
            value=min(value, float(worst_unreachable)),
            reachable_value=None if objective.live.all() else value,
            gap=gap if gap > OPTIMAL_GAP else 0.0,
        )

    def _use(self, mean: FloatArray) -> FloatArray:
        feasible = self.problem.feasible
        return feasible.rows.matrix @ np.pad(mean, (0, feasible.cells - len(mean)))

    def even_value(self, mean: FloatArray) -> float:
        """The value if each asset's mean use were spread equally over its usable cells."""
        feasible, cells = self.problem.feasible, np.arange(self.assignable)
        asset, usable = self.keys(cells)[:, 0], feasible.cell_max[cells] > 0
        each = np.bincount(asset, mean[cells]) / np.maximum(np.bincount(asset, usable), 1)
        even = each[asset] * usable
        coverage = feasible.cover @ np.pad(even, (0, feasible.cells - len(cells)))
        if feasible.curves:
            coverage[feasible.curves.targets] = feasible.curves.steady_coverage(even)
        return self.problem.objective.value(np.minimum(coverage, 1))
