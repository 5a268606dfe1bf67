"""How the bound allows for limits on hours: by a Lagrangian price on duty in some spans of time.

Each span has a rate of 0 or more. Pricing charges a marshal that rate for any duty in the span. The
bound then adds back the price of all the hours that the span allows. A legal plan works no more
than is allowed, so it gets back at least what it paid. The bound is therefore true at any rates.

A duty's price is the price of all the time up to its end, minus that of all the time up to its
start. So pricing needs no state for the hours worked.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from airward.arrays import FloatArray, IntArray
from airward.games.tours.free_time import Window
from airward.games.tours.network import Network
from airward.games.tours.people import Person
from airward.solvers.core.kernels import inline, kernel
from airward.solvers.tours.pricing.lanes import Float32Array

# A rate is the price of this many minutes, about one leg's. Rates are then of the same size as the
# flights' weights.
LEG = 180
# Spans of one length start at least `_GRID` minutes apart, and about `_STARTS` of them at most
# start within one span.
_GRID, _STARTS = 6 * 60, 28


class HourPrices:
    """The priced spans for some people, who all pay the same rates. Each comes with their group.

    `allowed[g, j]` is the duty that group g's teams may still do in span j, in units of `LEG`.
    """

    def __init__(
        self,
        network: Network,
        people: Sequence[tuple[int, Person]],
        horizon: Window,
        groups: int,
        team_size: int,
    ) -> None:
        self._rules, (first, last) = network.rules, horizon
        alike = Counter(people)
        spans = _spans_to_price([person for _, person in people], last - first)
        starts = [_starts(span, first, last) for span in spans]
        length = np.repeat(spans, list(map(len, starts))).astype(np.int64)
        opens = np.concatenate([np.zeros(0, np.int64), *starts])
        inside = np.clip([opens, opens + length], first, last)
        allowed = np.zeros((groups, len(opens)))
        for (group, person), count in alike.items():
            allowed[group] += count * self._allowed(person, opens, length, inside) / team_size / LEG
        kept = _undominated(inside, allowed.sum(axis=0))
        self.allowed, self._spans = allowed[:, kept], inside[:, kept]
        self._edges = np.unique([first, last, *self._spans.ravel()])
        # By span and edge: the `LEG`s of the span that lie before the edge.
        self._before = (self._edges.clip(*self._spans[:, :, None]) - self._spans[0, :, None]) / LEG
        self.overlap = (
            1.0
            * (self._spans[0, :, None] < self._spans[1])
            * (self._spans[1, :, None] > self._spans[0])
        )
        self._network = network
        self._minutes = np.arange(first, last + 1)

    def __len__(self) -> int:
        return self.allowed.shape[1]

    def clock(self, rates: FloatArray, unit: float = 0) -> Float32Array:
        """By node, the price of all the time up to its report, and up to its release.

        With a `unit` they are multiples of it, rounded so that no duty pays more than its price.
        """
        by_minute = np.interp(self._minutes, self._edges, rates @ self._before)
        both = (
            [np.ceil(by_minute / unit) * unit, np.floor(by_minute / unit) * unit]
            if unit
            else [by_minute] * 2
        )
        return _at_nodes(self._network, self._minutes[0], np.array(both, np.float32))

    def worked(self, duties: Float32Array) -> FloatArray:
        """The duty done in each span, in units of `LEG`.

        `duties` has, for each node, the number of duties that begin with it and that end with it.
        """
        first = self._minutes[0]
        on_duty = np.cumsum(_by_minute(self._network, first, len(self._minutes), duties))
        done = np.concatenate([[0], np.cumsum(on_duty)]) / LEG
        return done[self._spans[1] - first] - done[self._spans[0] - first]

    def highest(self, rates: FloatArray) -> float:
        """The price of the whole horizon, which is the largest number that `clock` can return."""
        return float(rates @ self._before[:, -1])

    def likeness(self, other: "HourPrices") -> float:
        """A score that is higher the more these people and `other`'s belong to the same bases."""
        return float(self.allowed.mean(axis=1) @ other.allowed.mean(axis=1))

    def like(self, other: "HourPrices", rates: FloatArray) -> FloatArray:
        """Convert `other`'s rates: each is added to the nearest of this object's spans."""
        distance = abs(self._spans[:, :, None] - other._spans[:, None]).sum(axis=0)
        return np.bincount(distance.argmin(axis=0), rates, len(self)).astype(float)

    def _allowed(
        self, person: Person, opens: IntArray, length: IntArray, inside: IntArray
    ) -> IntArray:
        def overlap(times: Sequence[tuple[int, ...]], start: IntArray, end: IntArray) -> IntArray:
            since, until = (
                np.array([own[:2] for own in times], np.int64).reshape(-1, 2).T[:, :, None]
            )
            return (np.minimum(until, end) - np.maximum(since, start)).clip(0).sum(axis=0)

        limits = dict(person.limits)
        most = np.array([limits.get(span, span) for span in length.tolist()], np.int64)
        free = [(a - self._rules.report, b + self._rules.release) for a, b in person.windows]
        return np.clip(
            most - overlap(person.worked, opens, opens + length), 0, overlap(free, *inside)
        )


@inline
def _minutes_of(network: Network, node: int, first: int, size: int) -> tuple[int, int]:
    """A node's report and release, as places among the minutes of the horizon."""
    report = network.departure[node] - network.rules.report - first
    release = network.arrival[node] + network.rules.release - first
    return min(max(report, 0), size - 1), min(max(release, 0), size - 1)


@kernel
def _at_nodes(network: Network, first: int, by_minute: Float32Array) -> Float32Array:
    clock = np.empty((len(network.origin), 2), np.float32)
    for node in range(len(clock)):
        report, release = _minutes_of(network, node, first, by_minute.shape[1])
        clock[node, 0], clock[node, 1] = by_minute[0, report], by_minute[1, release]
    return clock


@kernel
def _by_minute(network: Network, first: int, size: int, duties: Float32Array) -> FloatArray:
    """The duties that begin in each minute, less those that end."""
    change = np.zeros(size)
    for node in range(len(duties)):
        report, release = _minutes_of(network, node, first, size)
        change[report] += duties[node, 0]
        change[release] -= duties[node, 1]
    return change


def _spans_to_price(people: Sequence[Person], horizon: int) -> list[int]:
    """The lengths of the limits that are worth a price.

    A limit is left out if it allows more hours a day than a longer limit does. The total work of
    many people is even over time, so such a limit hardly binds, and its rates slow the descent.
    """
    limits = [dict(person.limits) for person in people]
    pace = {
        span: sum(own.get(span, span) for own in limits) / min(span, horizon)
        for span in sorted({span for own in limits for span in own})
    }
    return [span for span in pace if pace[span] <= min(pace[s] for s in pace if s >= span)]


def _starts(span: int, first: int, last: int) -> IntArray:
    """The start times of the spans of this length that get a price.

    Each span overlaps the horizon from `first` to `last`. One starts at `first`, and one ends at
    `last`.
    """
    step = max(span // _STARTS, _GRID)
    middle = np.linspace(first, last - span, 2 + abs(last - span - first) // step).astype(np.int64)
    outward = np.arange(2 * step, min(span, last - first), 2 * step)
    return np.concatenate([middle.min() - outward, middle, middle.max() + outward])


def _undominated(spans: IntArray, allowed: FloatArray) -> IntArray:
    """The spans to keep. A span that lies within another, and allows no less, is dropped."""
    start, end = spans
    within = (start[:, None] >= start) & (end[:, None] <= end) & (allowed[:, None] >= allowed)
    return np.flatnonzero(
        ~(within & (~within.T | np.tri(len(start), k=-1, dtype=bool))).any(axis=1)
    )
