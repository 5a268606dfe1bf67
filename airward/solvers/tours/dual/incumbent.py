"""The best plan and the best bound found so far, as levels of loss."""

import numpy as np

from airward.plans.result import OPTIMAL_GAP, Quality, gap_scale, relative_gap
from airward.solvers.tours.dual.descent import Proof
from airward.solvers.tours.model.instance import Instance
from airward.solvers.tours.model.slots import Itineraries


class TourIncumbent:
    """`best` obeys the orders, and `level` is its highest loss. No plan is below `bound`."""

    def __init__(self, instance: Instance, gap: float) -> None:
        self._instance, self._tolerance = instance, max(gap, OPTIMAL_GAP)
        self.best: Itineraries | None = None
        self.level, self.bound = np.inf, instance.demand.lowest_level
        flights, groups = len(instance.demand.node), len(instance.teams)
        self.proof = Proof(0, np.zeros(flights), np.zeros(0), None, np.zeros(groups))

    def raise_bound(self, level: float) -> None:
        self.bound = max(self.bound, level)

    def keep_proof(self, proof: Proof) -> None:
        self.raise_bound(proof.level)
        if proof.level >= self.proof.level:
            self.proof = proof

    def quality(self) -> Quality:
        bound = self._instance.payoff(min(self.bound, self.level, 1))
        if self.best is None:
            return Quality(bound=bound)
        value = self._instance.payoff(self.level)
        return Quality(value=value, bound=bound, gap=self.gap_at(self.level))

    def gap_at(self, level: float) -> float:
        instance = self._instance
        return relative_gap(
            instance.payoff(level), instance.payoff(self.bound), instance.units.spread
        )

    @property
    def done(self) -> bool:
        return self.is_enough(self.level)

    def is_enough(self, level: float) -> bool:
        return level < np.inf and self.gap_at(level) <= self._tolerance

    def tolerance_in_levels(self) -> float:
        """A difference between the level and its bound that is small enough to meet `gap`.

        The gap is relative to the game's own payoffs, whereas levels are shifted and scaled.
        """
        units = self._instance.units
        scale = gap_scale(self._instance.payoff(self.bound), units.spread) / units.size
        return self._tolerance * min(scale, 1)
