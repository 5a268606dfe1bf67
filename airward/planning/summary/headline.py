"""A plan's worth in one sentence, for a reader who knows none of Airward's terms."""

import math
from dataclasses import dataclass

from airward.wording import amount

# Two payoffs this close, as a share of their size, differ only by rounding.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Headline:
    """The defender's expected payoff from one attack, with the plan and in the baseline."""

    value: float
    baseline: float
    baseline_name: str
    # Given if the attacker has payoffs of his own, and so may not make the worst attack.
    worst_case: float | None = None
    subject: str = "The plan"
    plural: bool = False
    # Follows the figures, as in ", on average over the risk levels".
    scope: str = ""

    @property
    def loss_cut(self) -> float | None:
        """The share of the baseline's loss that the plan removes. None unless both are losses."""
        if self.baseline >= 0 or self.value > 0:
            return None
        return 0.0 if self._unchanged else 1 - self.value / self.baseline

    @property
    def _unchanged(self) -> bool:
        return math.isclose(self.value, self.baseline, rel_tol=_ROUNDING)

    @property
    def sentence(self) -> str:
        cut = self.loss_cut
        noun, sign = ("payoff", 1) if cut is None else ("loss", -1)
        new, old = sign * self.value, sign * self.baseline
        attack, ending = "the worst attack", f"{self.scope}."
        if self.worst_case is not None:
            attack = "the attack that the attacker's own payoffs favour"
            worst = amount(sign * self.worst_case)
            ending += f" The expected {noun} from the worst attack is {worst}."
        figure = f"expected {noun} from {attack}"
        if self._unchanged:
            return f"The {figure} is {amount(new)}, the same as with {self.baseline_name}{ending}"
        now = amount(new, apart_from=old)
        before = f"{amount(old, apart_from=new)} with {self.baseline_name}"
        if cut is None or cut < 0:
            return f"The {figure} is {now}, against {before}{ending}"
        # Rounded down, so that 99.6% never reads as all of the loss.
        whole = math.floor(100 * cut + _ROUNDING)
        share = f"{whole}%" if whole else "less than 1%"
        cuts = f"{self.subject} cut{'s' * (not self.plural)}"
        return f"{cuts} the {figure} by {share}, from {before} to {now}{ending}"
