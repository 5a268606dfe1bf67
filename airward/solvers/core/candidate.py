"""What any solver hands back, before the verifier has seen it."""

from collections.abc import Sequence
from dataclasses import dataclass

from airward.arrays import IntArray
from airward.plans.lottery import Lottery
from airward.plans.record import Economics, Marginals
from airward.plans.result import Handover


@dataclass(frozen=True, eq=False)
class Candidate:
    """An unverified plan. It claims no value: the verifier computes that from the lottery.

    Row i of `cells` places the lottery's cell i in the game's lists.
    """

    cells: IntArray
    lottery: Lottery
    # A proven upper bound on the value over the reachable targets; None if there are none.
    bound: float | None
    # The value if the same resources were spread evenly, for explanations.
    even_value: float | None
    economics: Economics
    # In a general-sum game, a proven upper bound on the value over all the targets.
    overall_bound: float | None = None
    handover: Handover | None = None
    warnings: Sequence[str] = ()
    # The solution of the marginal LP, if the lottery is a batch of samples from it.
    marginals: Marginals | None = None
