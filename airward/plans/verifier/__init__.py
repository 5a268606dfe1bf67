"""Checks every deployment against the game itself, in integers, and computes the value.

It reads the game's own fields and shares no logic with the solvers, so that a mistake in
compiling or solving cannot vouch for itself.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from airward.arrays import IntArray
from airward.games import Game
from airward.games.kinds import for_every_kind
from airward.plans.lottery import Lottery
from airward.plans.targets import Targets
from airward.plans.verifier import ara, fams, tsg
from airward.plans.verifier.row_totals import RowTotals

# Each rejects an illegal plan, or returns its targets and its expected cost of overflow.
_Verifier = Callable[[Any, RowTotals], tuple[Targets, float]]
_VERIFIERS: dict[str, _Verifier] = for_every_kind(fams=fams.verify, tsg=tsg.verify, ara=ara.verify)


@dataclass(frozen=True)
class Verdict:
    """What a legal plan achieves. Both values are net of overflow costs."""

    targets: Targets
    value: float | None
    reachable_value: float | None


def verify(game: Game, cells: IntArray, lottery: Lottery) -> Verdict:
    """Raises `VerificationFailed` unless every deployment and every standing order holds.

    `cells` has a row for each of the lottery's cells: its positions in the game's lists.
    """
    targets, cost = _VERIFIERS[game.kind](game, RowTotals(cells, lottery))
    values = targets.value(), targets.value(targets.reachable)
    return Verdict(targets, *(None if value is None else value - cost for value in values))
