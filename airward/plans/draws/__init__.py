"""Fresh draws: deployments that a plan does not list, with exactly the plan's coverage.

Each kind of crossing takes two legal deployments and gives a third. Whatever the parents, each
flight's coverage in the child is distributed as in a parent picked by a fair coin. So, by
induction, the last child of a tournament of listed draws has the plan's coverage.
"""

from collections.abc import Callable
from typing import Any, Protocol

from airward.arrays import IntArray
from airward.games.options import SAMPLING_METHODS
from airward.plans.draws.dice import Dice
from airward.plans.draws.tours import TourCrossing
from airward.plans.draws.trips import TripCrossing
from airward.plans.record import Record


class Crossing(Protocol):
    # How many listed deployments a draw descends from. A power of two.
    parents: int

    def parent(self, counts: IntArray) -> Any:
        """A listed deployment, given cell by cell, in the form that `cross` takes."""

    def cross(self, one: Any, other: Any, dice: Dice) -> Any: ...

    def verified(self, child: Any) -> tuple[IntArray, IntArray]:
        """Its cells' keys and counts. Raises `VerificationFailed` if it is illegal."""


_CROSSINGS: dict[str, Callable[[Any, IntArray], Crossing]] = {
    "fams": TripCrossing,
    "tours": TourCrossing,
}


def crossing_of(record: Record) -> Crossing | None:
    """None where draws are listed ones."""
    make = _CROSSINGS.get(record.game.kind)
    if make is None or record.result.method in SAMPLING_METHODS or len(record.lottery) == 1:
        return None
    return make(record.game, record.cells)


def fresh(
    crossing: Crossing, listed: Callable[[], IntArray], dice: Dice
) -> tuple[IntArray, IntArray]:
    """The keys and counts of a new deployment. `listed` draws one of the plan's own."""

    def descendant(parents: int) -> Any:
        if parents == 1:
            return crossing.parent(listed())
        return crossing.cross(descendant(parents // 2), descendant(parents // 2), dice)

    return crossing.verified(descendant(crossing.parents))
