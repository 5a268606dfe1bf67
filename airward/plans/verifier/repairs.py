"""The rules for a repaired deployment of tours, stated again from the assignments' own text.

A rule may be broken only by a leg that has already left, only after a delay, and only if the
report says so. A tour may stop away from its base only if the report calls its marshal stranded.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import chain, pairwise
from math import inf
from typing import NamedTuple, NoReturn

from airward.errors import VerificationFailed
from airward.games import ToursGame
from airward.games.base import Assignment
from airward.games.tours.disruptions import Disruptions, Neighbours, Outage, Unmet
from airward.games.tours.parts import TourGroup

# A rule in hours is compared in minutes, where 4.1 hours falls just short of 246.
_ROUNDING = 1e-6
_FIELDS = "id", "origin", "destination", "departure", "arrival"
_Who = tuple[str, int]


class _Leg(NamedTuple):
    id: str
    origin: str
    destination: str
    leaves: float
    lands: float


def verify_repair(
    game: ToursGame,
    before: Sequence[Assignment],
    after: Sequence[Assignment],
    known: Disruptions,
    unmet: Sequence[Unmet],
    neighbours: Neighbours,
) -> None:
    """Raises `VerificationFailed` unless `after` is a legal revision of `before`."""
    ridden = {leg["id"] for tour in [*before, *after] for leg in tour["flights"]}
    checker = _Checker(game, ridden, known, unmet, neighbours)
    old, new = _by_marshal(before), _by_marshal(after)
    groups = {group.id: group for group in game.marshals}
    for who in old.keys() | new.keys():
        if who[0] not in groups or not 1 <= who[1] <= groups[who[0]].count:
            _reject("a tour has no such marshal")
        checker.check(who, groups[who[0]], old[who], new[who])
    checker.check_head_counts(after)
    checker.check_cover(after)


class _Checker:
    def __init__(
        self,
        game: ToursGame,
        ridden: set[str],
        known: Disruptions,
        unmet: Sequence[Unmet],
        neighbours: Neighbours,
    ) -> None:
        self.game, self.known, self.unmet, self.rules = game, known, unmet, game.rules
        self.now = _minute(known.at) if known.at else -inf
        self.home_rest = game.rules.min_home_rest_hours * 60 - _ROUNDING
        self.cancelled, self.delayed = set(known.cancelled), {leg.id for leg in known.delayed}
        flights = chain(game.flights, game.other_flights, known.delayed)
        self.flights = {flight.id: flight for flight in flights if flight.id in ridden}
        self.legs = {
            f.id: _Leg(
                f.id, f.origin, f.destination or "", _minute(f.departure), _minute(f.arrival)
            )
            for f in self.flights.values()
        }
        self.banned = {flight.id for flight in game.flights if flight.max_coverage == 0}
        self.reported = {(fault.kind, fault.marshals, fault.marshal) for fault in unmet}
        self.standing = [tour.model_dump() for tour in game.standing]
        earlier = self.standing if neighbours.earlier is None else neighbours.earlier
        self.others = [*earlier, *neighbours.later]
        self.earlier, self.later = _by_marshal(earlier), _by_marshal(neighbours.later)
        self.own_outages, self.inherited = _outages(known.out), _outages(neighbours.known.out)

    def check(
        self, who: _Who, group: TourGroup, old: list[Assignment], new: list[Assignment]
    ) -> None:
        def fail(fault: str) -> NoReturn:
            _reject(f"marshal {who[1]} of {who[0]!r} {fault}")

        for leg in (leg for tour in new for leg in tour["flights"]):
            flight = self.flights.get(leg["id"])
            if flight is None or leg != {key: vars(flight)[key] for key in _FIELDS}:
                fail(f"has {leg['id']!r} with wrong airports or times")
            if flight.id in self.cancelled:
                fail(f"rides {flight.id!r}, which is cancelled")
        was, tours = self._timed(old), self._timed(new)
        legs = [leg for tour in tours for leg in tour]
        if [leg for leg in legs if leg.leaves < self.now] != list(self._flown(who, was)):
            fail("has a past that differs from what was flown")
        for leg in set(legs).difference(*was):
            if leg.leaves < self.now + self.rules.min_connection_minutes:
                fail(f"has no time to reach {leg.id!r}")
            if leg.id in self.banned:
                fail(f"rides {leg.id!r}, against an order")

        had_delay = any(leg.id in self.delayed and leg.leaves < self.now for leg in legs)
        is_excused = had_delay and ("overrun", *who) in self.reported
        for leg, fault in self._breaches(who, group, tours):
            if leg.leaves >= self.now or not is_excused:
                fail(f"{fault}, at {leg.id!r}")
        for tour in tours:
            for fault in self._impossibilities(who, group, tour):
                fail(fault)
        if tours and self.later[who] and ("other_period", *who) not in self.reported:
            next_start = _minute(self.later[who][0]["flights"][0]["departure"])
            if self._home(who, tours[-1]) + self.home_rest > next_start:
                fail("is not rested for the next period, and the report does not say so")

    def check_head_counts(self, after: Sequence[Assignment]) -> None:
        """Where a group has shrunk, those who left count against it until they are rested."""
        for group in self.game.marshals:
            gone = [t for t in self.standing if t["marshals"] == group.id]
            gone = [t for t in gone if t["marshal"] > group.count]
            own = [t for t in after if t["marshals"] == group.id] if gone else []
            spans = [(t["marshal"], *_span(t)) for t in gone + own]
            for _, start, _ in spans[len(gone) :]:
                away = {n for n, left, home in spans if left <= start < home + self.home_rest}
                if start >= self.now and len(away) > group.count:
                    _reject(f"more marshals of {group.id!r} are away at once than it has")

    def check_cover(self, after: Sequence[Assignment]) -> None:
        ridden = {leg["id"] for tour in [*after, *self.others] for leg in tour["flights"]}
        reported = {fault.flight for fault in self.unmet if fault.kind == "cover"}
        ordered = {flight.id for flight in self.game.flights if flight.min_coverage == 1}
        for flight in sorted(ordered.union(self.known.cover) - self.cancelled - ridden - reported):
            _reject(
                f"{flight!r} must carry a marshal, and the report does not say that it has none"
            )

    def _timed(self, tours: Iterable[Assignment]) -> list[list[_Leg]]:
        return [[self.legs[leg["id"]] for leg in tour["flights"]] for tour in tours]

    def _flown(self, who: _Who, tours: list[list[_Leg]]) -> Iterator[_Leg]:
        """A leg was flown if it has left, and its marshal was there to board it."""
        flown: list[_Leg] = []
        for tour in tours:
            is_home = not flown or self._home(who, flown) <= tour[0].leaves
            airport = who[0] if is_home else flown[-1].destination
            for leg in tour:
                in_time = not flown or flown[-1].lands <= leg.leaves
                has_left = leg.leaves < self.now and leg.id not in self.cancelled
                if has_left and in_time and leg.origin == airport:
                    flown.append(leg)
                    airport = leg.destination
                    yield leg

    def _home(self, who: _Who, legs: list[_Leg]) -> float:
        """When the marshal is at the base after these legs: by the last, or as reported."""
        if legs[-1].destination == who[0]:
            return legs[-1].lands
        ends = [_minute(o.end) for o in self.own_outages[who] if o.cause == "stranded" and o.end]
        return max(min((e for e in ends if e > legs[-1].leaves), default=inf), legs[-1].lands)

    def _breaches(
        self, who: _Who, group: TourGroup, tours: list[list[_Leg]]
    ) -> Iterator[tuple[_Leg, str]]:
        rules, home = self.rules, -inf
        days_off = [a for a in group.absences if a.marshal == who[1]]
        for tour in tours:
            start, duty = tour[0].leaves, tour[:1]
            if start < home + self.home_rest:
                yield tour[0], "starts a tour before resting from the last"
            for previous, leg in pairwise(tour):
                wait = leg.leaves - previous.lands
                duty = [leg] if wait >= rules.min_rest_hours * 60 - _ROUNDING else [*duty, leg]
                if wait < rules.min_connection_minutes:
                    yield leg, "misses a connection"
                if len(duty) > rules.max_legs_per_duty:
                    yield leg, "has too many legs in a duty"
                if duty[1:] and leg.lands - duty[0].leaves > rules.max_duty_hours * 60 + _ROUNDING:
                    yield leg, "has too long a duty"
            last = tour[-1]
            if last.lands - start > rules.max_tour_hours * 60 + _ROUNDING:
                yield last, "has too long a tour"
            if any(start < _minute(a.end) and last.lands > _minute(a.start) for a in days_off):
                yield last, "has a tour on a day off"
            home = self._home(who, tour)

    def _impossibilities(self, who: _Who, group: TourGroup, tour: list[_Leg]) -> Iterator[str]:
        """What no delay excuses."""
        stops = [who[0], *(leg.destination for leg in tour)]
        if [leg.origin for leg in tour] != stops[:-1]:
            yield "leaves from where they are not"
        if stops[-1] != who[0]:
            is_told = ("stranded", *who) in self.reported or self._home(who, tour) < inf
            if tour[-1].leaves >= self.now or not is_told:
                yield "has a tour that does not end at the base"
        if (start := tour[0].leaves) < self.now:
            return
        if group.not_before and start < _minute(group.not_before):
            yield "starts before not_before"
        if any(start < _span(earlier)[1] + self.home_rest for earlier in self.earlier[who]):
            yield "is not rested from the period before"
        for outage in self.own_outages[who] or self.inherited[who]:
            rest = self.home_rest if outage.cause == "stranded" else 0
            if start < (_minute(outage.end) + rest if outage.end else inf):
                yield f"starts a tour while {outage.cause}"


def _reject(fault: str) -> NoReturn:
    raise VerificationFailed(f"The repair was discarded: {fault}.")


def _minute(time: str | None) -> float:
    if time is None:
        _reject("a tour takes a flight with no known arrival")
    return datetime.fromisoformat(time).timestamp() / 60


def _span(tour: Assignment) -> tuple[float, float]:
    return _minute(tour["flights"][0]["departure"]), _minute(tour["flights"][-1]["arrival"])


def _by_marshal(tours: Iterable[Assignment]) -> dict[_Who, list[Assignment]]:
    own = defaultdict(list)
    for tour in sorted(tours, key=_span):
        own[tour["marshals"], tour["marshal"]].append(tour)
    return own


def _outages(outages: Iterable[Outage]) -> dict[_Who, list[Outage]]:
    own = defaultdict(list)
    for outage in outages:
        own[outage.marshals, outage.marshal].append(outage)
    return own
