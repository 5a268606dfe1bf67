"""Crossing two deployments of tours."""

from typing import NamedTuple

import numpy as np

from airward.arrays import BoolArray, IntArray
from airward.games import ToursGame
from airward.games.tours.game import layout_of
from airward.games.tours.naming import NO_LEG
from airward.games.tours.network import NEVER, airport_count
from airward.plans.draws.dice import Dice
from airward.plans.draws.pieces import joined, toss
from airward.plans.draws.trip_rules import discard

_LONGEST_STRETCH = 4
# A tour takes part in one exchange a pass.
_PASSES = 2


class _Tours(NamedTuple):
    """A row for each tour: its group and marshal, and its nodes, padded with `NO_LEG`."""

    who: IntArray
    legs: IntArray


class _Stretches(NamedTuple):
    """Runs of legs, in order of route and departure, with the times that their tours allow."""

    tour: IntArray
    first: IntArray
    size: IntArray
    route: IntArray
    leaves: IntArray
    lands: IntArray
    earliest: IntArray
    latest: IntArray

    def at(self, chosen: IntArray | BoolArray) -> "_Stretches":
        return _Stretches(*(column[chosen] for column in self))


class TourCrossing:
    """Marshals who share a flight in either parent are in one piece, and a coin decides each.

    In a busy plan that leaves one piece. So first, pairs of marshals, one in each parent, exchange
    their ways between the same two airports. Nobody else rides those flights, so each stays covered
    in as many of the two parents as before. No tour's first or last leg is exchanged.
    """

    parents = 8

    def __init__(self, game: ToursGame, cells: IntArray) -> None:
        layout = layout_of(game)
        self._game, self._cells, self._rules = game, cells, layout.network.rules
        self._flights = [*game.flights, *game.other_flights]
        self._airports = airport_count(layout.network)
        # Each of these has one more entry at its end, which `NO_LEG` finds.
        self._position = np.append(layout.flight, NO_LEG)
        self._node = np.full(len(self._flights) + 1, NO_LEG)
        self._node[layout.flight] = np.arange(len(layout.flight))
        network = layout.network
        self._origin, self._destination, self._leaves, self._lands = (
            column.astype(np.int64)
            for column in (network.origin, network.destination, network.departure, network.arrival)
        )
        escorted = {leg.id for tour in game.standing for leg in tour.flights}
        orders = np.array([flight.coverage_range for flight in game.flights])
        self._banned = np.flatnonzero(orders[:, 1] == 0)
        ordered = np.flatnonzero(orders[:, 0] == 1).tolist()
        self._ordered = [place for place in ordered if game.flights[place].id not in escorted]

    def parent(self, counts: IntArray) -> _Tours:
        keys = self._cells[np.flatnonzero(counts)]
        return _Tours(keys[:, :2], self._node[keys[:, 2:]])

    def cross(self, one: _Tours, other: _Tours, dice: Dice) -> _Tours:
        for _ in range(_PASSES if len(one.legs) and len(other.legs) else 0):
            one, other = self._exchanged(one, other, dice)
        who, width = np.vstack([one.who, other.who]), max(one.legs.shape[1], other.legs.shape[1])
        if not len(who):
            return one
        legs = np.vstack([_padded(one.legs, width), _padded(other.legs, width)])
        marshals, marshal = np.unique(who[:, 0] * np.int64(NEVER) + who[:, 1], return_inverse=True)
        tour, place = np.nonzero(legs >= 0)
        some_rider = np.empty(len(self._position), np.int64)
        some_rider[legs[tour, place]] = marshal[tour]
        root = joined(np.arange(len(marshals)), marshal[tour], some_rider[legs[tour, place]])
        kept = np.flatnonzero(toss(root, dice)[marshal] == (np.arange(len(who)) >= len(one.who)))
        kept = kept[np.argsort(marshal[kept], kind="stable")]
        return _Tours(who[kept], legs[kept])

    def verified(self, child: _Tours) -> tuple[IntArray, IntArray]:
        # Imported here, so that reading a plan does not load the compiler.
        from airward.plans.verifier.tours import check_marshals, check_tours

        legs, (group, marshal) = self._position[child.legs], child.who.astype(np.int64).T
        if np.isin(self._banned, legs).any() or not np.isin(self._ordered, legs).all():
            discard("it breaks a standing order")
        if len(legs):
            # The verifier reads every flight of the game that it is given, so it gets these alone.
            used = np.unique(legs[legs >= 0])
            flights = [self._flights[place] for place in used.tolist()]
            game = self._game.model_copy(update={"flights": [], "other_flights": flights})
            times = check_tours(game, group, np.where(legs >= 0, used.searchsorted(legs), NO_LEG))
            tours = np.arange(len(legs))
            check_marshals(game, 0 * tours, tours, group, marshal, *times)
        return np.hstack([child.who, legs]), np.ones(len(legs), np.int64)

    def _exchanged(self, one: _Tours, other: _Tours, dice: Dice) -> tuple[_Tours, _Tours]:
        ridden = np.concatenate([one.legs.ravel(), other.legs.ravel()])
        is_free = np.bincount(ridden[ridden >= 0], minlength=len(self._position)) == 1
        ours, theirs = self._stretches(one.legs, is_free), self._stretches(other.legs, is_free)

        # Pair each stretch with those on its route that leave within the time it allows.
        keys = theirs.route * NEVER + theirs.leaves
        low = keys.searchsorted(ours.route * NEVER + ours.earliest)
        count = keys.searchsorted(ours.route * NEVER + ours.latest) - low
        mine = np.repeat(np.arange(len(low)), count)
        yours = (low - count.cumsum() + count)[mine] + np.arange(len(mine))
        fit = theirs.lands[yours] <= ours.latest[mine]
        fit &= ours.leaves[mine] >= theirs.earliest[yours]
        fit &= ours.lands[mine] <= theirs.latest[yours]
        ours, theirs = ours.at(mine[fit]), theirs.at(yours[fit])
        new = (
            _spliced(one.legs, ours, other.legs, theirs),
            _spliced(other.legs, theirs, one.legs, ours),
        )
        legal = np.flatnonzero(self._keep_duties(new[0]) & self._keep_duties(new[1]))

        # The longest first, and no tour twice.
        legal = legal[np.argsort(-(ours.size + theirs.size)[legal], kind="stable")]
        chosen, busy = [], (set[int](), set[int]())
        for pair, a, b in np.column_stack([legal, ours.tour[legal], theirs.tour[legal]]).tolist():
            if a not in busy[0] and b not in busy[1]:
                chosen.append(pair)
                busy[0].add(a)
                busy[1].add(b)
        made = np.array(chosen, np.int64)[dice.coins(len(chosen))]
        return (
            _with_rows(one, ours.tour[made], new[0][made]),
            _with_rows(other, theirs.tour[made], new[1][made]),
        )

    def _stretches(self, legs: IntArray, is_free: BoolArray) -> _Stretches:
        """The runs of free legs that have a leg of their tour on either side."""
        inner = is_free[legs[:, 1:-1]] & (legs[:, 2:] >= 0)
        run, found = inner, []
        for size in range(1, _LONGEST_STRETCH + 1):
            tour, place = np.nonzero(run)
            found.append([tour, place + 1, np.full(len(tour), size)])
            run = run[:, :-1] & inner[:, size:]
        tour, first, size_of = np.concatenate(found, axis=1)
        start, end, wait = (
            legs[tour, first],
            legs[tour, first + size_of - 1],
            self._rules.connection,
        )
        route = self._origin[start] * self._airports + self._destination[end]
        earliest = self._lands[legs[tour, first - 1]] + wait
        latest = self._leaves[legs[tour, first + size_of]] - wait
        leaves = self._leaves[start]
        stretches = _Stretches(
            tour, first, size_of, route, leaves, self._lands[end], earliest, latest
        )
        return stretches.at(np.argsort(route * NEVER + leaves, kind="stable"))

    def _keep_duties(self, legs: IntArray) -> BoolArray:
        rules, legal = self._rules, np.ones(len(legs), bool)
        landed, start, flown = np.full((3, len(legs)), -NEVER)
        for leg in legs.T:
            leaves, lands = self._leaves[leg], self._lands[leg]
            rested = leaves - landed >= rules.rest
            start, flown, landed = (
                np.where(rested, leaves, start),
                np.where(rested, 1, flown + 1),
                lands,
            )
            legal &= (leg < 0) | rested | ((flown <= rules.legs) & (lands - start <= rules.duty))
        return legal


def _spliced(legs: IntArray, old: _Stretches, source: IntArray, new: _Stretches) -> IntArray:
    """Each old stretch's tour, with the new stretch in its place."""
    place = np.arange(legs.shape[1] + _LONGEST_STRETCH)
    offset = place - old.first[:, None]
    own = np.where(offset < 0, place, place + (old.size - new.size)[:, None])
    kept = np.where(own < legs.shape[1], legs[old.tour[:, None], own % legs.shape[1]], NO_LEG)
    taken = source[new.tour[:, None], (new.first[:, None] + offset) % source.shape[1]]
    return np.where((offset >= 0) & (offset < new.size[:, None]), taken, kept)


def _padded(legs: IntArray, width: int) -> IntArray:
    return np.pad(legs, ((0, 0), (0, width - legs.shape[1])), constant_values=NO_LEG)


def _with_rows(tours: _Tours, rows: IntArray, new: IntArray) -> _Tours:
    legs = _padded(tours.legs, new.shape[1])
    legs[rows] = new
    return _Tours(tours.who, legs[:, (legs >= 0).any(axis=0)])
