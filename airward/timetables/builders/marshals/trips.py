"""Lists the trips that marshals may fly: all of them where they are few enough."""

from collections.abc import Mapping

import numpy as np

from airward.arrays import BoolArray, FloatArray, IntArray
from airward.timetables import limits
from airward.timetables.builders.marshals.connections import ConnectionNetwork, Reachability
from airward.timetables.builders.marshals.params import TripParams
from airward.timetables.builders.marshals.trip_sample import NO_LEG, TripSampler


class Trips:
    """All trips of two legs, and all longer ones if there are at most `longer`; else a sample.

    Either way, every flight that some legal trip of a staffed base reaches is on one of them.
    `legs` has a row of flight numbers for each trip, padded with `NO_LEG`.
    """

    def __init__(
        self,
        network: ConnectionNetwork,
        marshals: Mapping[int, int],
        losses: FloatArray,
        longer: int,
        params: TripParams,
    ) -> None:
        self._network, self._marshals, self._params = network, marshals, params
        self._sampler = TripSampler(network, marshals, losses, params)
        self.legs: IntArray = np.zeros((0, network.max_legs), np.int64)
        self._complete_legs, room = 1, limits.MAX_ROUND_TRIPS
        for legs in range(2, network.max_legs + 1):
            trips = _all_trips(network, list(marshals), legs, room, params)
            if trips is None:
                self._add(self._sampler.sample(room if legs > 2 else longer, self.legs))
                self._avoid_forced_partners()
                break
            self._add(trips)
            self._complete_legs, room = legs, longer if legs == 2 else room - len(trips)

    def _add(self, trips: IntArray) -> None:
        self.legs = np.unique(np.concatenate([self.legs, trips]), axis=0)

    def _avoid_forced_partners(self) -> None:
        """Add trips that let a flight be flown without its forced partners.

        A forced partner is another flight that is on every one of its trips so far. Flights with
        the same one compete for that partner's single marshal, which can cap the plan's value.
        """
        partners: dict[int, set[int]] = {}
        for trip in self._staffed().tolist():
            _update_partners(partners, trip)
        for _ in range(self._params.partner_rounds):
            constrained = np.zeros(self._network.size, bool)
            constrained[[flight for flight, others in partners.items() if others]] = True
            count = min(
                self._params.partner_tries_per_flight * int(constrained.sum()),
                limits.MAX_LONGER_TRIPS,
            )
            tried = self._sampler.sample(count, self.legs, constrained, evenly=True)
            self._add(
                tried[np.array([_update_partners(partners, trip) for trip in tried.tolist()], bool)]
            )

    def flown(self, trips: IntArray) -> BoolArray:
        """The flights that are on one of these trips."""
        return np.bincount(trips[trips != NO_LEG], minlength=self._network.size) > 0

    def reachable(self) -> BoolArray:
        """The flights that a marshal can fly."""
        return self.flown(self._staffed())

    def _staffed(self) -> IntArray:
        bases = [base for base, count in self._marshals.items() if count]
        return self.legs[np.isin(self._network.origin[self.legs[:, 0]], bases)]

    def add_for_orders(self, required: BoolArray, allowed: BoolArray) -> None:
        """Add trips for the flights that orders require, and for those that a ban has cut off."""
        if self._complete_legs < self._network.max_legs:
            trips = self._staffed()
            open_trips = trips[(allowed[trips] | (trips == NO_LEG)).all(axis=1)]
            wanted = required | (self.reachable() & ~self.flown(open_trips))
            count = min(
                self._params.trips_per_ordered_flight * int(wanted.sum()),
                self._params.max_trips_for_orders,
            )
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


def _update_partners(partners: dict[int, set[int]], trip: list[int]) -> bool:
    """Take a new trip into each flight's forced partners. True if some flight loses one."""
    legs, freed = set(trip) - {NO_LEG}, False
    for flight in legs:
        if flight not in partners:
            partners[flight] = legs - {flight}
        elif not partners[flight] <= legs:
            partners[flight] &= legs
            freed = True
    return freed


def _all_trips(
    network: ConnectionNetwork, bases: list[int], legs: int, room: int, params: TripParams
) -> IntArray | None:
    """Every trip of exactly so many legs, or None if there are more than `room`."""
    found = []
    tries = params.connections_per_trip * max(room, limits.MAX_ROUND_TRIPS)
    for base in bases:
        reach = Reachability(network, base)
        paths = np.flatnonzero(reach.fits(0, legs - 1))[:, None]
        for left in range(legs - 2, -1, -1):
            # Only paths that can still get home in time are kept. Each ends in at least one trip,
            # so more paths than `room` means more trips than `room`.
            connections = network.onward.only(reach.fits(legs - 1 - left, left))
            deadline = network.departure[paths[:, 0]] + network.max_minutes
            grown, count = [], 0
            for places, onward in connections.pairs(paths[:, -1]):
                in_time = reach.onward.ends[left][onward] <= deadline[places]
                grown.append(np.column_stack([paths[places[in_time]], onward[in_time]]))
                count, tries = count + len(grown[-1]), tries - len(places)
                if count > room or tries < 0:
                    return None
            paths = np.concatenate(grown)
        room -= len(paths)
        found.append(np.pad(paths, ((0, 0), (0, network.max_legs - legs)), constant_values=NO_LEG))
    return np.concatenate(found)
