"""Lists the trips that marshals may fly: all of them where they are few enough."""

from collections.abc import Mapping

import numpy as np

from airward.arrays import BoolArray, FloatArray, IntArray
from airward.timetables import limits
from airward.timetables.builders.marshals.connections import Network, Reach
from airward.timetables.builders.marshals.trip_sample import NO_LEG, Sampler

# Connections tried for each trip allowed, before listing them all is given up as too much work.
_TRIES_A_TRIP = 200
_LOOSENING_ROUNDS = 2
_TRIES_A_FLIGHT = 10
_TRIPS_AN_ORDER = 20
_TRIPS_FOR_ORDERS = 20_000


class Trips:
    """All round trips, and all longer ones if there are at most `longer`; else about that many.

    Either way, every flight that some legal trip of a staffed base reaches is on one of them.
    `legs` has a row of flight numbers for each trip, padded with `NO_LEG`.
    """

    def __init__(
        self, network: Network, marshals: Mapping[int, int], stakes: FloatArray, longer: int
    ) -> None:
        self._network, self._marshals = network, marshals
        self._sampler = Sampler(network, marshals, stakes)
        self.legs: IntArray = np.zeros((0, network.max_legs), np.int64)
        self._complete_legs, room = 1, limits.MAX_ROUND_TRIPS
        for legs in range(2, network.max_legs + 1):
            trips = _all_trips(network, list(marshals), legs, room)
            if trips is None:
                self._add(self._sampler.sample(room if legs > 2 else longer, self.legs))
                self._loosen()
                break
            self._add(trips)
            self._complete_legs, room = legs, longer if legs == 2 else room - len(trips)

    def _add(self, trips: IntArray) -> None:
        self.legs = np.unique(np.concatenate([self.legs, trips]), axis=0)

    def _loosen(self) -> None:
        """Look for other ways to fly each flight whose trips so far all share a partner.

        Flights that hang on one partner share its one marshal, which can fix the whole value.
        """
        partners: dict[int, set[int]] = {}
        for trip in self._staffed().tolist():
            _narrow(partners, trip)
        for _ in range(_LOOSENING_ROUNDS):
            hanging = np.zeros(self._network.size, bool)
            hanging[[flight for flight, others in partners.items() if others]] = True
            count = min(_TRIES_A_FLIGHT * int(hanging.sum()), limits.MAX_LONGER_TRIPS)
            tried = self._sampler.sample(count, self.legs, hanging, evenly=True)
            self._add(tried[np.array([_narrow(partners, trip) for trip in tried.tolist()], bool)])

    def flown(self, trips: IntArray) -> BoolArray:
        """The flights that are on one of these trips."""
        return np.bincount(trips[trips != NO_LEG], minlength=self._network.size) > 0

    def reachable(self) -> BoolArray:
        """The flights that a marshal can fly."""
        return self.flown(self._staffed())

    def _staffed(self) -> IntArray:
        bases = [base for base, count in self._marshals.items() if count]
        return self.legs[np.isin(self._network.origin[self.legs[:, 0]], bases)]

    def make_room(self, required: BoolArray, allowed: BoolArray) -> None:
        """Add trips for the flights that orders require, and for those that a ban has cut off."""
        if self._complete_legs < self._network.max_legs:
            trips = self._staffed()
            open_trips = trips[(allowed[trips] | (trips == NO_LEG)).all(axis=1)]
            wanted = required | (self.reachable() & ~self.flown(open_trips))
            count = min(_TRIPS_AN_ORDER * int(wanted.sum()), _TRIPS_FOR_ORDERS)
            self._add(self._sampler.sample(count, open_trips, wanted, allowed))

    def description(self) -> str:
        """Which trips these are, and so what a bound over them covers."""
        count, legs, complete = len(self.legs), self._network.max_legs, self._complete_legs
        if complete == legs:
            return f"All {count:,} legal trips of up to {legs} legs."
        listed = f"all of up to {complete} legs, and " if complete > 1 else ""
        return (
            f"{count:,} of the legal trips of up to {legs} legs: {listed}a spread that reaches "
            "every flight that any legal trip reaches. A plan that used the trips left out might "
            "pass this bound."
        )


def _narrow(partners: dict[int, set[int]], trip: list[int]) -> bool:
    """Keep for each flight the partners on all its trips. True if this trip frees it of one."""
    legs, freed = set(trip) - {NO_LEG}, False
    for flight in legs:
        if flight not in partners:
            partners[flight] = legs - {flight}
        elif not partners[flight] <= legs:
            partners[flight] &= legs
            freed = True
    return freed


def _all_trips(network: Network, bases: list[int], legs: int, room: int) -> IntArray | None:
    """Every trip of exactly so many legs, or None if there are more than `room`."""
    found = []
    tries = _TRIES_A_TRIP * max(room, limits.MAX_ROUND_TRIPS)
    for base in bases:
        reach = Reach(network, base)
        paths = np.flatnonzero(reach.fits(0, legs - 1))[:, None]
        for left in range(legs - 2, -1, -1):
            # Only paths that can still get home in time grow, so none is more than a trip.
            links = network.onward.only(reach.fits(legs - 1 - left, left))
            deadline = network.departure[paths[:, 0]] + network.max_minutes
            grown, count = [], 0
            for places, onward in links.pairs(paths[:, -1]):
                in_time = reach.onward.ends[left][onward] <= deadline[places]
                grown.append(np.column_stack([paths[places[in_time]], onward[in_time]]))
                count, tries = count + len(grown[-1]), tries - len(places)
                if count > room or tries < 0:
                    return None
            paths = np.concatenate(grown)
        room -= len(paths)
        found.append(np.pad(paths, ((0, 0), (0, network.max_legs - legs)), constant_values=NO_LEG))
    return np.concatenate(found)
