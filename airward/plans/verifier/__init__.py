"""Checks every deployment against the game itself, in integers, and computes the value.

It states each kind's rules again from the game's own fields and imports nothing from the solvers,
so that a mistake in compiling or solving cannot vouch for itself. Both sides do rely on:

- the parsed game, with `TsgGame.detection`, `TsgFlight.payoffs_of` and `attacker_of`,
  `Ordered.coverage_range` and `unreachable`;
- `Lottery`: its layout of bits, `pack_bits`, `unpack_bits` and `mean`.

tests/plans/test_shared_with_solvers.py checks those against independent answers. The bound is the
solvers' own: it is only checked to be no lower than the verified value.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from airward.arrays import IntArray
from airward.games import Game
from airward.games.kinds import for_every_kind
from airward.plans.lottery import Lottery
from airward.plans.targets import Targets
from airward.plans.verifier import ara, fams, tours, tsg
from airward.plans.verifier.row_totals import RowTotals

# Each rejects an illegal plan, or returns its targets and its expected cost of overflow.
_Verifier = Callable[[Any, RowTotals], tuple[Targets, float]]
_VERIFIERS: dict[str, _Verifier] = for_every_kind(
    fams=fams.verify, tsg=tsg.verify, ara=ara.verify, tours=tours.verify
)


@dataclass(frozen=True)
class Verdict:
    """What a legal plan achieves. Values are net of overflow costs."""

    targets: Targets
    value: float | None
    reachable_value: float | None
    # In a general-sum game, the same two if the attacker picks the defender's worst target.
    worst_case: float | None = None
    reachable_worst_case: float | None = None


def verify(game: Game, cells: IntArray, lottery: Lottery) -> Verdict:
    """Raises `VerificationFailed` unless every deployment and every standing order holds.

    `cells` has a row for each of the lottery's cells: its positions in the game's lists.
    """
    targets, cost = _VERIFIERS[game.kind](game, RowTotals(cells, lottery))
    values = [targets.value(), targets.value(targets.reachable)]
    if targets.general_sum:
        values += [targets.worst_case(), targets.worst_case(targets.reachable)]
    return Verdict(targets, *(None if value is None else value - cost for value in values))
