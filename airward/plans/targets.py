"""The targets under a plan, and the value that they give."""

from dataclasses import dataclass

import numpy as np

from airward.arrays import BoolArray, FloatArray, IntArray

# Two targets tie for the attacker if so small a change of coverage would level them. It is the
# rounding of a plan's probabilities, far below the margin that the solvers leave where they can.
_TIE_COVERAGE = 1e-11


@dataclass(frozen=True, eq=False)
class Targets:
    """One entry a target. `keys` holds its positions in the game's lists."""

    keys: IntArray
    coverage: FloatArray
    defended: FloatArray
    undefended: FloatArray
    reachable: BoolArray
    attacker: IntArray
    probability: FloatArray  # One entry an attacker type.
    # The attacker's `defended` and `undefended` as two rows, or None in a zero-sum game.
    attacker_payoffs: FloatArray | None = None

    @property
    def general_sum(self) -> bool:
        return self.attacker_payoffs is not None

    @property
    def attacker_utility(self) -> FloatArray:
        if self.attacker_payoffs is None:
            return -self.utility
        defended, undefended = self.attacker_payoffs
        return self.coverage * defended + (1 - self.coverage) * undefended

    @property
    def utility(self) -> FloatArray:
        return self.coverage * self.defended + (1 - self.coverage) * self.undefended

    @property
    def spread(self) -> float:
        return float(self.defended.max() - self.undefended.min())

    def replies(self, among: BoolArray) -> BoolArray:
        """In a general-sum game, each type's best of these; among equals, the defender's best."""
        assert self.attacker_payoffs is not None
        defended, undefended = self.attacker_payoffs
        loss, utility = undefended - defended, self.utility
        chosen = np.zeros(len(among), bool)
        for kind in np.unique(self.attacker[among]):
            own = np.flatnonzero(among & (self.attacker == kind))
            # Measured from his highest payoff, so that a large offset costs no precision.
            his = undefended[own] - undefended[own].max() - loss[own] * self.coverage[own]
            doubt = loss[own] * _TIE_COVERAGE
            tied = own[his + doubt >= (his - doubt).max()]
            chosen[tied[utility[tied].argmax()]] = True
        return chosen

    def value(self, among: BoolArray | None = None) -> float | None:
        """What the defender expects when each attacker type picks his best of these targets."""
        among = np.ones(len(self.keys), bool) if among is None else among
        return self.worst_case(self.replies(among) if self.general_sum else among)

    def worst_case(self, among: BoolArray | None = None) -> float | None:
        """What the defender expects when each type picks the defender's worst of these targets."""
        among = np.ones(len(self.keys), bool) if among is None else among
        if not among.any():
            return None
        worst = np.full(len(self.probability), np.inf)
        np.minimum.at(worst, self.attacker[among], self.utility[among])
        present = np.isfinite(worst)
        weights = self.probability[present]
        if not weights.any():
            weights = np.ones(len(weights))
        return float(worst[present] @ (weights / weights.sum()))
