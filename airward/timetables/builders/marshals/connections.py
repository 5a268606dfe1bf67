"""The connection network: which flights may follow which, and which lie on a trip from a base."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from airward.arrays import BoolArray, IntArray
from airward.timetables.model.flight_array import UNKNOWN, Rows

# Later than any moment, and small enough to share a 64-bit key with a flight's number.
NEVER = 1 << 30
_PLACES = 1 << 24
_CHUNK = 1 << 20


@dataclass(frozen=True)
class Links:
    """Flight f links to the flights `order[low[f]:high[f]]`.

    Flights sorted by airport and time make each flight's connections one run, so the millions
    of connections are never listed.
    """

    order: IntArray
    low: IntArray
    high: IntArray

    @classmethod
    def between(
        cls, here: IntArray, ready: IntArray, there: IntArray, due: IntArray, wait: range
    ) -> "Links":
        """Link each flight to those due at its airport within `wait` of when it is ready."""
        keys = (there << 34) + due
        order = np.argsort(keys, kind="stable")
        ends = (
            np.searchsorted(keys[order], (here << 34) + ready + w) for w in (wait.start, wait.stop)
        )
        return cls(order, *ends)

    def only(self, allowed: BoolArray) -> "Links":
        kept = allowed[self.order]
        before = np.append(0, np.cumsum(kept))
        return Links(self.order[kept], before[self.low], before[self.high])

    def least(self, values: IntArray) -> tuple[IntArray, IntArray]:
        """For each flight, the least value among its links (or NEVER), and the link that has it."""
        links = self.only(values < NEVER)
        keys = values[links.order] * _PLACES + links.order
        best = np.full(len(values), NEVER * _PLACES)
        # keys[i] is the least of `width` keys from i, and two such spans cover a run.
        pending, width = np.flatnonzero(links.high > links.low), 1
        while len(pending):
            fits = links.high[pending] - links.low[pending] <= 2 * width
            now, pending = pending[fits], pending[~fits]
            best[now] = np.minimum(keys[links.low[now]], keys[links.high[now] - width])
            keys, width = np.minimum(keys[:-width], keys[width:]), 2 * width
        return best // _PLACES, best % _PLACES

    def pairs(self, flights: IntArray) -> Iterator[tuple[IntArray, IntArray]]:
        """Each (place in `flights`, linked flight), in batches of bounded size."""
        counts = (self.high - self.low)[flights]
        batches = np.flatnonzero(np.diff(np.cumsum(counts) // _CHUNK)) + 1
        for batch in np.split(np.arange(len(flights)), batches):
            sizes = counts[batch]
            places = np.repeat(batch, sizes)
            steps = np.arange(len(places)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
            yield places, self.order[self.low[flights[places]] + steps]


class Network:
    """Flights under the rules for trips. `may_start` marks those that can be a trip's first leg."""

    def __init__(
        self, rows: Rows, may_start: BoolArray, wait: range, max_minutes: int, max_legs: int
    ) -> None:
        self.size, self.max_minutes, self.max_legs = len(rows), max_minutes, max_legs
        self.may_start = may_start
        self.usable: BoolArray = rows["arrival"] != UNKNOWN
        self.origin = rows["origin"].astype(np.int64)
        self.destination = np.where(self.usable, rows["destination"], -1).astype(np.int64)
        self.departure = rows["departure"].astype(np.int64)
        self.arrival = np.where(self.usable, rows["arrival"], NEVER).astype(np.int64)
        self.onward = Links.between(
            self.destination, self.arrival, self.origin, self.departure, wait
        )
        # Looking back is looking on with time reversed.
        self.back = Links.between(
            self.origin, -self.departure, self.destination, -self.arrival, wait
        )


class Side:
    """The best way from each flight to a base, in one direction of time.

    `ends[k][f]` is the earliest that a marshal on f can be home with exactly k more legs, and
    `via[k][f]` is the next of them. Looking back, times are negated: it is the latest start.
    """

    def __init__(
        self, links: Links, at_base: BoolArray, times: IntArray, usable: BoolArray, legs: int
    ) -> None:
        self.links = links
        self.ends = [np.where(at_base & usable, times, NEVER)]
        self.via = [np.zeros(0, np.int64)]
        for _ in range(legs - 1):
            ends, via = links.least(self.ends[-1])
            self.ends.append(np.where(usable, ends, NEVER))
            self.via.append(via)


class Reach:
    """Exactly which flights lie on a legal trip from one base.

    What comes before a flight and what comes after are tied only by the trip's length, so the
    latest start and the earliest return decide.
    """

    def __init__(self, network: Network, base: int, allowed: BoolArray | None = None) -> None:
        usable = network.usable if allowed is None else network.usable & allowed
        starts = (network.origin == base) & network.may_start
        legs = network.max_legs
        self.network = network
        self.back = Side(network.back, starts, -network.departure, usable, legs)
        self.onward = Side(
            network.onward, network.destination == base, network.arrival, usable, legs
        )
        self.shapes = [(before, n - 1 - before) for n in range(2, legs + 1) for before in range(n)]

    def fits(self, before: int, after: int) -> BoolArray:
        """The flights on a trip that has so many legs before them and after them."""
        return self.back.ends[before] + self.onward.ends[after] <= self.network.max_minutes

    def flights(self) -> BoolArray:
        return np.logical_or.reduce([self.fits(*shape) for shape in self.shapes])
