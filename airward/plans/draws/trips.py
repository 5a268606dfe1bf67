"""Crossing two deployments of listed trips."""

import numpy as np

from airward.arrays import IntArray
from airward.games import FamsGame
from airward.plans.draws.dice import Dice
from airward.plans.draws.pieces import joined, toss
from airward.plans.draws.trip_rules import TripRules


class TripCrossing:
    """The trips in which two deployments differ fall into pieces, and a coin decides each.

    Trips that share a flight are in one piece, so each flight is as in one parent. A piece that
    needs more of a group's marshals on one side is tied to one that needs more on the other, so
    no group is busier than in its busier parent.
    """

    parents = 8

    def __init__(self, game: FamsGame, cells: IntArray) -> None:
        self._cells, self._group = cells, cells[:, 0]
        position = {flight.id: place for place, flight in enumerate(game.flights)}
        trips = [game.schedules[schedule].flights for schedule in cells[:, 1].tolist()]
        self._flights = len(position)
        self._legs = np.array([position[flight] for trip in trips for flight in trip], np.int64)
        self._size = np.array([len(trip) for trip in trips], np.int64)
        self._first = self._size.cumsum() - self._size
        self._rules = TripRules(game)

    def parent(self, counts: IntArray) -> IntArray:
        return counts

    def cross(self, one: IntArray, other: IntArray, dice: Dice) -> IntArray:
        cells = np.flatnonzero(one != other)
        if not len(cells):
            return one
        taken = cells[toss(self._pieces(cells, one[cells] - other[cells]), dice)]
        child = one.copy()
        child[taken] = other[taken]
        return child

    def verified(self, child: IntArray) -> tuple[IntArray, IntArray]:
        used = np.flatnonzero(child)
        self._rules.check(self._cells[used], child[used])
        return self._cells[used], child[used]

    def _pieces(self, cells: IntArray, surplus: IntArray) -> IntArray:
        """Each cell's root. `surplus` is its count in one parent less that in the other."""
        size, count = self._size[cells], len(cells)
        trip = np.repeat(np.arange(count), size)
        legs = self._legs[(self._first[cells] - size.cumsum() + size)[trip] + np.arange(len(trip))]
        some_trip = np.empty(self._flights, np.int64)
        some_trip[legs] = trip
        root = joined(np.arange(count), trip, some_trip[legs])

        # One entry for each marshal that a piece needs on one side only, in order of group.
        keys, place = np.unique(self._group[cells] * np.int64(count) + root, return_inverse=True)
        net = np.bincount(place, surplus).astype(np.int64)
        ours, theirs = (np.repeat(keys, np.maximum(side, 0)) for side in (net, -net))
        group = ours // count
        rank = np.arange(len(ours)) - ours.searchsorted(group * count)
        match = theirs.searchsorted(group * count) + rank
        paired = match < theirs.searchsorted((group + 1) * count)
        return joined(root, ours[paired] % count, theirs[match[paired]] % count)
