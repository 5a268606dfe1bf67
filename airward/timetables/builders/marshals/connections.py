"""The connection network: which flights may follow which, and which lie on a trip from a base."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from airward.arrays import BoolArray, IntArray
from airward.timetables.model.flight_array import UNKNOWN, FlightRecords

# Later than any moment, and small enough to share a 64-bit key with a flight's number.
NEVER = 1 << 30
# A (value, flight) pair is packed as value * _MAX_FLIGHTS + flight, and an (airport, time) pair
# as airport << _TIME_BITS plus time, so that pairs compare and sort as plain integers.
_MAX_FLIGHTS = 1 << 24
_TIME_BITS = 34
_PAIRS_A_BATCH = 1 << 20


@dataclass(frozen=True)
class Connections:
    """Flight f connects to the flights `order[low[f]:high[f]]`.

    Flights sorted by airport and time make each flight's connections one run, so the millions
    of connections are never listed.
    """

    order: IntArray
    low: IntArray
    high: IntArray

    @classmethod
    def between(
        cls, here: IntArray, ready: IntArray, there: IntArray, due: IntArray, wait: range
    ) -> "Connections":
        """Connect f to each g with `there[g] == here[f]` and `due[g] - ready[f]` in `wait`."""
        keys = (there << _TIME_BITS) + due
        order = np.argsort(keys, kind="stable")
        ends = (
            np.searchsorted(keys[order], (here << _TIME_BITS) + ready + w)
            for w in (wait.start, wait.stop)
        )
        return cls(order, *ends)

    def only(self, allowed: BoolArray) -> "Connections":
        """The connections that lead to allowed flights."""
        kept = allowed[self.order]
        before = np.append(0, np.cumsum(kept))
        return Connections(self.order[kept], before[self.low], before[self.high])

    def minimum(self, values: IntArray) -> tuple[IntArray, IntArray]:
        """For each flight, the least value among its connections (or NEVER), and which has it.

        These are range-minimum queries, answered by a sparse table built one level at a time.
        """
        connections = self.only(values < NEVER)
        keys = values[connections.order] * _MAX_FLIGHTS + connections.order
        best = np.full(len(values), NEVER * _MAX_FLIGHTS)
        # keys[i] is the minimum of the `width` keys from i. A run of up to twice that length is
        # covered by the span at its start and the span at its end.
        pending, width = np.flatnonzero(connections.high > connections.low), 1
        while len(pending):
            fits = connections.high[pending] - connections.low[pending] <= 2 * width
            now, pending = pending[fits], pending[~fits]
            best[now] = np.minimum(keys[connections.low[now]], keys[connections.high[now] - width])
            keys, width = np.minimum(keys[:-width], keys[width:]), 2 * width
        return best // _MAX_FLIGHTS, best % _MAX_FLIGHTS

    def pairs(self, flights: IntArray) -> Iterator[tuple[IntArray, IntArray]]:
        """Each (place in `flights`, connecting flight), in batches of bounded size."""
        counts = (self.high - self.low)[flights]
        batches = np.flatnonzero(np.diff(np.cumsum(counts) // _PAIRS_A_BATCH)) + 1
        for batch in np.split(np.arange(len(flights)), batches):
            sizes = counts[batch]
            places = np.repeat(batch, sizes)
            steps = np.arange(len(places)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
            yield places, self.order[self.low[flights[places]] + steps]


class ConnectionNetwork:
    """Flights under the rules for trips. `may_start` marks those that can be a trip's first leg."""

    def __init__(
        self,
        rows: FlightRecords,
        may_start: BoolArray,
        wait: range,
        max_minutes: int,
        max_legs: int,
    ) -> None:
        self.size, self.max_minutes, self.max_legs = len(rows), max_minutes, max_legs
        self.may_start = may_start
        self.usable: BoolArray = rows["arrival"] != UNKNOWN
        self.origin = rows["origin"].astype(np.int64)
        self.destination = np.where(self.usable, rows["destination"], -1).astype(np.int64)
        self.departure = rows["departure"].astype(np.int64)
        self.arrival = np.where(self.usable, rows["arrival"], NEVER).astype(np.int64)
        self.onward = Connections.between(
            self.destination, self.arrival, self.origin, self.departure, wait
        )
        # Connections to earlier flights are onward connections with time negated.
        self.back = Connections.between(
            self.origin, -self.departure, self.destination, -self.arrival, wait
        )


class PathsToBase:
    """The quickest path from each flight to a base, by dynamic programming on its number of legs.

    Over onward connections, `ends[k][f]` is the earliest that a marshal on f can be home after
    exactly k more legs, and `via[k][f]` is the first of those legs. Over backward connections it
    is minus the latest that he can have left home, k legs before f. NEVER means there is no path.
    """

    def __init__(
        self,
        connections: Connections,
        at_base: BoolArray,
        times: IntArray,
        usable: BoolArray,
        legs: int,
    ) -> None:
        self.connections = connections
        self.ends = [np.where(at_base & usable, times, NEVER)]
        self.via = [np.zeros(0, np.int64)]
        for _ in range(legs - 1):
            ends, via = connections.minimum(self.ends[-1])
            self.ends.append(np.where(usable, ends, NEVER))
            self.via.append(via)


class Reachability:
    """Exactly which flights lie on a legal trip from one base.

    Only the limit on a trip's length ties the legs before a flight to those after it. So a flight
    is on a legal trip if its latest start from the base and its earliest return are within that
    limit. `shapes` lists the (legs before, legs after) that a flight can have in a trip.
    """

    def __init__(
        self, network: ConnectionNetwork, base: int, allowed: BoolArray | None = None
    ) -> None:
        usable = network.usable if allowed is None else network.usable & allowed
        starts = (network.origin == base) & network.may_start
        legs = network.max_legs
        self.network = network
        self.back = PathsToBase(network.back, starts, -network.departure, usable, legs)
        self.onward = PathsToBase(
            network.onward, network.destination == base, network.arrival, usable, legs
        )
        self.shapes = [(before, n - 1 - before) for n in range(2, legs + 1) for before in range(n)]

    def fits(self, before: int, after: int) -> BoolArray:
        """The flights on a trip that has so many legs before them and after them."""
        return self.back.ends[before] + self.onward.ends[after] <= self.network.max_minutes

    def flights(self) -> BoolArray:
        """The flights on a legal trip of any shape."""
        return np.logical_or.reduce([self.fits(*shape) for shape in self.shapes])
