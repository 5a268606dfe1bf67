"""A team's duties before and after the stretch being rerouted, and the hours left for it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from airward.arrays import IntArray
from airward.games.tours.network import Network, NodeArray
from airward.games.tours.rules import EVER, Rules
from airward.solvers.core.kernels import inline, inner
from airward.solvers.tours.model.compiled_rules import latest_release, latest_return
from airward.solvers.tours.model.crew import Crew
from airward.solvers.tours.model.slots import list_duties

BEFORE, AFTER = 0, 1


class Ledgers(NamedTuple):
    """Member m has `size[m, side]` duties in `duties[m, side]`, on each side of the stretch."""

    duties: IntArray
    size: IntArray


def empty_ledgers(crew: Crew, most_legs: int) -> Ledgers:
    members, fixed = crew.members.shape[1], int(np.diff(crew.first_duty).max(initial=0))
    room = members, 2, most_legs + members * fixed + 1, 3
    return Ledgers(np.zeros(room, np.int64), np.zeros((members, 2), np.int64))


@inline
def is_limited(rules: Rules, crew: Crew) -> bool:
    return rules.long_rest > 0 or crew.limits.shape[1] > 0


@inline
def insert(duties: NDArray[np.int64], size: int, start: int, end: int, from_home: int) -> int:
    """Keeps the duties in order of time. Returns their new number."""
    place = size
    while place and duties[place - 1, 0] > start:
        for column in range(3):
            duties[place, column] = duties[place - 1, column]
        place -= 1
    duties[place, 0], duties[place, 1], duties[place, 2] = start, end, from_home
    return size + 1


@inner
def minutes_of(network: Network, base: int, legs: NodeArray, scratch: IntArray) -> int:
    total = 0
    for duty in range(list_duties(network, base, legs, scratch)):
        total += scratch[duty, 1] - scratch[duty, 0]
    return total


@inner
def open_ledgers(
    network: Network,
    crew: Crew,
    team: int,
    before: NodeArray,
    after: NodeArray,
    moment: int,
    ledgers: Ledgers,
) -> None:
    """Fill in `ledgers` for rerouting the stretch between the legs `before` and the legs `after`.

    The team's fixed duties are added too. Those that start before `moment` count as before the
    stretch, and the others as after it.
    """
    duties, size, first = ledgers.duties, ledgers.size, crew.first_ledger[team]
    for member in range(crew.first_ledger[team + 1] - first):
        size[member, BEFORE] = list_duties(network, crew.base[team], before, duties[member, BEFORE])
        size[member, AFTER] = list_duties(network, crew.base[team], after, duties[member, AFTER])
        for fixed in range(crew.first_duty[first + member], crew.first_duty[first + member + 1]):
            start, end, from_home = (
                crew.worked[fixed, 0],
                crew.worked[fixed, 1],
                crew.worked[fixed, 2],
            )
            side = AFTER if start >= moment else BEFORE
            size[member, side] = insert(
                duties[member, side], size[member, side], start, end, from_home
            )


@inner
def spare_minutes(limits: IntArray, ledgers: Ledgers, start: int) -> int:
    """The longest duty from `start` that every member has the hours for. `limits` are by member."""
    duties, size, latest = ledgers.duties, ledgers.size, EVER
    for member in range(len(limits)):
        before = duties[member, BEFORE, : size[member, BEFORE]]
        after = duties[member, AFTER, : size[member, AFTER]]
        latest = min(latest, latest_release(limits[member], before, after, start))
    return latest - start


@inner
def home_by(rules: Rules, members: int, ledgers: Ledgers, start: int) -> int:
    """The last arrival that the long rests allow a tour whose first duty begins at `start`."""
    duties, size, latest = ledgers.duties, ledgers.size, EVER
    for member in range(members):
        before = duties[member, BEFORE, : size[member, BEFORE]]
        after = duties[member, AFTER, : size[member, AFTER]]
        latest = min(latest, latest_return(rules, before, after, start))
    return latest - rules.release


@inline
def record(
    members: int, ledgers: Ledgers, is_new: bool, start: int, end: int, from_home: int
) -> None:
    """Note a leg of the new route: add its duty if that `is_new`, or else extend the last duty."""
    duties, size = ledgers.duties, ledgers.size
    for member in range(members):
        if is_new:
            own = duties[member, BEFORE]
            size[member, BEFORE] = insert(own, size[member, BEFORE], start, end, from_home)
        duties[member, BEFORE, size[member, BEFORE] - 1, 1] = end
