"""The two players' payoffs, and the scale on which the solvers work."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from airward.arrays import BoolArray, FloatArray, IntArray
from airward.games.fields import AttackerStakes


@dataclass(frozen=True)
class Units:
    """Maps payoffs to "scaled utility" in [0, 1], the only range in which HiGHS can be trusted."""

    lowest: float
    spread: float

    @classmethod
    def of(cls, defended: FloatArray, undefended: FloatArray) -> "Units":
        lowest = float(undefended.min())
        return cls(lowest, float(defended.max()) - lowest)

    @property
    def size(self) -> float:
        """The payoff that one unit of scaled utility stands for. It is never 0."""
        return self.spread or abs(self.lowest) or 1.0

    def scaled(self, payoff: Any) -> Any:
        return (payoff - self.lowest) / self.size

    def payoff(self, scaled: float) -> float:
        return self.lowest + scaled * self.size


@dataclass(frozen=True, eq=False)
class Payoffs:
    """What each target is worth to the defender, and which attacker type may pick it.

    At coverage c, target t has the scaled utility `uncovered_utility[t] + gain[t] * c`.
    """

    defended: FloatArray
    undefended: FloatArray
    attacker: IntArray
    probability: FloatArray  # One entry a type. Every type has a target, and they sum to 1.

    @classmethod
    def of(
        cls, defended: ArrayLike, undefended: ArrayLike, attacker: ArrayLike, probability: ArrayLike
    ) -> "Payoffs":
        """Leaves out the types that have no target, and rescales the others."""
        present, index = np.unique(np.asarray(attacker, np.int64), return_inverse=True)
        weights = np.asarray(probability, float)[present]
        weights = weights if weights.any() else np.ones(len(weights))
        return cls(
            np.asarray(defended, float),
            np.asarray(undefended, float),
            index,
            weights / weights.sum(),
        )

    def subset(self, targets: IntArray) -> "Payoffs":
        return Payoffs.of(
            self.defended[targets],
            self.undefended[targets],
            self.attacker[targets],
            self.probability,
        )

    @cached_property
    def units(self) -> Units:
        return Units.of(self.defended, self.undefended)

    @cached_property
    def uncovered_utility(self) -> FloatArray:
        """Scaled utility at no coverage."""
        return self.units.scaled(self.undefended)

    @cached_property
    def gain(self) -> FloatArray:
        """What full coverage adds to `uncovered_utility`."""
        return (self.defended - self.undefended) / self.units.size

    def levels(self, coverage: FloatArray, among: BoolArray | slice = slice(None)) -> FloatArray:
        """Each attacker type's level: the lowest scaled utility among his targets, or 1 if none."""
        levels = np.ones(len(self.probability))
        np.minimum.at(
            levels, self.attacker[among], (self.uncovered_utility + self.gain * coverage)[among]
        )
        return levels

    def value(self, coverage: FloatArray, among: BoolArray | slice = slice(None)) -> float:
        """The defender's expected payoff when every type plays his best response."""
        return self.units.payoff(float(self.probability @ self.levels(coverage, among)))


@dataclass(frozen=True, eq=False)
class AttackerPayoffs:
    """At coverage c, target t pays the attacker `uncovered_utility[t] - loss[t] * c`.

    Only the order of a type's targets matters, so his live ones are scaled to [0, 1] by themselves.
    """

    uncovered_utility: FloatArray
    loss: FloatArray

    @classmethod
    def of(
        cls, stakes: Sequence[AttackerStakes | None], kind: IntArray, live: BoolArray
    ) -> "AttackerPayoffs | None":
        """None for a zero-sum game. `kind` is each target's attacker type."""
        pairs = [(own.defended, own.undefended) for own in stakes if own is not None]
        if not pairs or not live.any():
            return None
        defended, undefended = np.array(pairs).T
        lowest, highest = np.full((2, kind.max() + 1), [[np.inf], [-np.inf]])
        np.minimum.at(lowest, kind[live], defended[live])
        np.maximum.at(highest, kind[live], undefended[live])
        size = np.where(highest > lowest, highest - lowest, 1)[kind]
        return cls((undefended - lowest[kind]) / size, (undefended - defended) / size)
