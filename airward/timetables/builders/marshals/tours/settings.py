"""The tours game of some days of a timetable."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from airward import zones
from airward.arrays import BoolArray, IntArray
from airward.errors import InvalidInput
from airward.games import Game, ToursGame
from airward.games.checks import Checks
from airward.games.fields import Between, Count, Id
from airward.games.limits import (
    MAX_BASE_FLIGHT_PAIRS,
    MAX_BASES,
    MAX_TARGETS,
    MAX_TOUR_FLIGHTS,
    MAX_TOUR_MARSHALS,
)
from airward.games.reading import validated
from airward.games.tours.disruptions import Disruptions
from airward.games.tours.game import default_time_limit, reach_of
from airward.games.tours.network import Rules
from airward.games.tours.parts import TourRules
from airward.timetables import limits
from airward.timetables.builders.base import BuiltGame, TimetableGameModel
from airward.timetables.builders.marshals.groups import groups
from airward.timetables.builders.marshals.orders import CoverageLimits, CoverageOrder
from airward.timetables.builders.marshals.period import (
    EAST,
    WEST,
    Base,
    check_bases,
    days_in_zone,
    require_flights,
)
from airward.timetables.builders.payoffs import FlightPayoffs, PayoffRule
from airward.timetables.builders.selectors import GameFlights
from airward.timetables.builders.surroundings import (
    BY_NUMBER,
    Surroundings,
    Tour,
    renumbered,
    renumbering,
    span,
)
from airward.timetables.model import clock
from airward.timetables.model.fields import Date, Moment
from airward.timetables.model.flight_array import UNKNOWN, FlightArray, FlightRecords
from airward.timetables.model.staff import Staff
from airward.timetables.model.timetable import Timetable, flight_array_of
from airward.wording import listed

MAX_DAYS = 28
_TOUR_FIELDS = "marshals", "marshal", "schedule", "flights"


class FamsToursGame(TimetableGameModel):
    """Every flight that departs on `days` days from `start`, and the bases' legal tours."""

    _start_field: ClassVar[str] = "start"
    _start_has_time: ClassVar[bool] = False
    # Marshals may set out two days early, and need the plan some time before that.
    _chain_lead: ClassVar[dt.timedelta | None] = dt.timedelta(hours=50)

    kind: Literal["fams_tours"] = "fams_tours"
    timetable: Id
    start: Date | None = Field(None, description="Required, except in a cron, which fills it in.")
    days: Annotated[Count, Between(1, MAX_DAYS)] = 1
    bases: list[Base] = Field([], max_length=MAX_BASES)
    staff: Id | None = Field(None, description="A staff list, in place of `bases`.")
    rules: TourRules = TourRules()
    payoffs: list[PayoffRule] = Field([], max_length=limits.MAX_RULES)
    orders: list[CoverageOrder] = Field([], max_length=limits.MAX_RULES)
    not_before: Moment | None = Field(
        None,
        description="The earliest that a tour may start. With no offset, by each base's clock.",
    )
    after: Id | None = Field(
        None, description="The job whose official deployment this carries on from."
    )
    handover: bool | None = Field(
        None,
        strict=True,
        description="Bring marshals home in time for the next period's first flights. "
        "Default: with `after`, and in a cron.",
    )

    @model_validator(mode="after")
    def _sound_bases(self) -> Self:
        checks = Checks()
        if bool(self.bases) == (self.staff is not None):
            checks.fail(("bases",), "give either bases or staff")
        checks.limit("bases", sum(b.marshals for b in self.bases), MAX_TOUR_MARSHALS, "marshals")
        check_bases(checks, self.bases)
        return self

    def at(self, moment: dt.datetime, timetable: Timetable, zone: str) -> Self:
        """The same game from the day, in `zone`, that holds an aware moment."""
        return self.model_copy(update={"start": moment.astimezone(zones.zone(zone)).date()})

    def period(self, timetable: Timetable, zone: str) -> tuple[dt.datetime, dt.datetime]:
        """The start and the end of the game's days in `zone`."""
        return days_in_zone(self._start(), self.days, zone)

    def check(self, timetable: Timetable) -> None:
        """Raise `InvalidInput` for the faults that show without building the game."""
        self._candidates(flight_array_of(timetable))

    def _default_time_limit(self, timetable: Timetable) -> float:
        day = self._candidates(flight_array_of(timetable))[1]
        return default_time_limit(int(((day >= 0) & (day < self.days)).sum()))

    def _check_within(
        self, timetable: Timetable, staff: Staff | None, earlier: Game | TimetableGameModel | None
    ) -> None:
        game = self._staffed(timetable, staff)
        if earlier is not None:
            self._check_follows(earlier)
        game.check(timetable)

    def build(
        self,
        timetable: Timetable,
        earlier: tuple[Game, Sequence[Mapping[str, Any]]] | None = None,
        staff: Staff | None = None,
        disruptions: Disruptions | None = None,
    ) -> BuiltGame:
        """The explicit game. Raises `InvalidInput`.

        `earlier` is the game to carry on from, and the assignments of its deployment in force.
        Give its roster instead, and people keep their tours though the staff list has changed.
        `staff` is the list that the field `staff` stands for, and `disruptions` is what the
        earlier deployment's repairs have made known.
        """
        if earlier is None:
            if self.after is not None:
                message = "names a job, which only the service can look up; give its deployment"
                raise InvalidInput(message, ("after",))
            return self._build_within(timetable, Surroundings(staff))
        game, assignments = earlier
        self._check_follows(game)
        assert isinstance(game, ToursGame)
        names = {(a["marshals"], a["marshal"]): a["name"] for a in assignments if "name" in a}
        # A roster that only numbers its marshals does not say who they are.
        names = {(base, n): name for (base, n), name in names.items() if name != f"{base} {n}"}
        moved = renumbering(names, staff.numbered() if staff else {})
        flown = [*(tour.model_dump() for tour in game.standing), *assignments]
        tours = [renumbered(tour, moved) for tour in flown if tour.get("schedule")]
        around = Surroundings(staff, chained=True, earlier=tours)
        if staff and tours and not names:
            around.warnings.append(BY_NUMBER)
        around.learn(disruptions or Disruptions(), moved)
        return self._build_within(timetable, around)

    def _build_within(self, timetable: Timetable, around: Surroundings) -> BuiltGame:
        return self._staffed(timetable, around.staff)._built(flight_array_of(timetable), around)

    def _built(self, flight_array: FlightArray, around: Surroundings) -> BuiltGame:
        hands_over = around.chained if self.handover is None else self.handover
        rows, day = self._candidates(flight_array, hands_over)
        is_target = (day >= 0) & (day < self.days)
        flights = GameFlights(flight_array, rows)
        payoffs = FlightPayoffs(flights, self.payoffs)
        is_next = (day == self.days) & (rows["arrival"] != UNKNOWN) & hands_over

        def leg(index: int) -> dict[str, Any]:
            return flights.labels(
                index, with_arrival=rows["arrival"][index] > rows["departure"][index]
            )

        targets = np.flatnonzero(is_target).tolist()
        data = {
            "flights": [leg(index) | payoffs.of(index) for index in targets],
            "other_flights": [leg(index) for index in np.flatnonzero(~is_target).tolist()],
            "rules": self.rules,
            "standing": self._standing(around.earlier, rows),
            "handover": [
                {"id": flights.details[index].id} | payoffs.of(index)
                for index in np.flatnonzero(is_next).tolist()
            ],
            "marshals": list(
                groups(flight_array, rows, self.bases, self.rules, self.not_before, around)
            ),
        }
        game = validated(ToursGame, data)
        warnings: list[str] = []
        if self.orders:
            game, warnings = self._with_orders(game, flights, is_target)
        return BuiltGame(
            _disrupted(game, around),
            [
                *flight_array.warnings(),
                *payoffs.warnings(is_target),
                *flights.rule_warnings("payoffs", self.payoffs, is_target),
                *flights.rule_warnings("orders", self.orders, is_target),
                *warnings,
                *dict.fromkeys(around.warnings),
                *self._day_warnings(day, hands_over),
            ],
        )

    def _start(self) -> dt.date:
        if self.start is None:
            raise InvalidInput("required, except in a cron", ("start",))
        return self.start

    def _candidates(
        self, flight_array: FlightArray, ahead: bool = False
    ) -> tuple[FlightRecords, IntArray]:
        """The flights within a tour of the period, and each one's day, counted from `start`."""
        # With less than a day round the period, a timetable would seem to lack the day before.
        start, tour = self._start(), max(Rules.of(self.rules).tour, clock.DAY)
        for index, base in enumerate(self.bases):
            flight_array.airport(base.airport, ("bases", index, "airport"))
        if not flight_array.covers(last := start + dt.timedelta(self.days - 1)):
            raise flight_array.outside(
                last, ("days",) if flight_array.covers(start) else ("start",)
            )
        midnight = clock.day_number(start) * clock.DAY
        end = midnight + self.days * clock.DAY
        # Looking `ahead` adds the next period's first day, and the flights home from it.
        rows = flight_array.departing(midnight - EAST - tour, end + clock.DAY + WEST + tour)
        day = flight_array.local_days(rows) - clock.day_number(start)
        is_target = (day >= 0) & (day < self.days)
        require_flights(flight_array, start, rows[is_target], "start")
        limits.enforce(int(is_target.sum()), MAX_TARGETS, "flights in the period", ("days",))
        departures = rows["departure"][(day >= 0) & (day < self.days + ahead)]
        is_timed = rows["arrival"] > rows["departure"]
        near = (rows["departure"] > departures[0] - tour) & (
            rows["arrival"] <= departures[-1] + tour
        )
        kept = is_target | (is_timed & (near | ((day == self.days) & ahead)))
        size = int(kept.sum())
        limits.enforce(size, MAX_TOUR_FLIGHTS, "flights within a tour of the period", ("days",))
        limits.enforce(size * len(self.bases), MAX_BASE_FLIGHT_PAIRS, "bases x flights", ("bases",))
        return rows[kept], day[kept]

    def _staffed(self, timetable: Timetable, staff: Staff | None) -> Self:
        """The same game with the bases and head counts of its staff list."""
        if staff is None:
            if self.staff is not None:
                message = "names a list, which only the service can look up; give the list itself"
                raise InvalidInput(message, ("staff",))
            return self
        if self.bases:
            raise InvalidInput("give bases or staff, not both", ("bases",))
        bases = [Base(airport=code, marshals=len(own)) for code, own in staff.by_base().items()]
        for base in bases:
            flight_array_of(timetable).airport(base.airport, ("staff",))
        return self.model_copy(update={"bases": bases})

    def _check_follows(self, earlier: Game | TimetableGameModel) -> None:
        if isinstance(earlier, FamsToursGame):
            first = earlier._start().isoformat()
        elif isinstance(earlier, ToursGame):
            first = min(
                dt.datetime.fromisoformat(f.departure).date() for f in earlier.flights
            ).isoformat()
        else:
            kind = earlier.model_dump(include={"kind"})["kind"]
            raise InvalidInput(f"must be a job that planned tours, not {kind}", ("after",))
        if self.start is not None and first >= self.start.isoformat():
            message = f"must be a job whose period starts before this one, not on {first}"
            raise InvalidInput(message, ("after",))

    def _standing(self, tours: Sequence[Tour], rows: FlightRecords) -> list[Tour]:
        """The earlier tours that still matter. A long one may date from several periods back."""
        horizon = int(rows["departure"][0]) - Rules.of(self.rules).home_rest
        return [
            {field: tour[field] for field in _TOUR_FIELDS}
            for tour in tours
            if span(tour)[1] > horizon
        ]

    def _with_orders(
        self, game: ToursGame, flights: GameFlights, is_target: BoolArray
    ) -> tuple[ToursGame, list[str]]:
        """Bans come first, since they decide which flights the other orders can apply to."""
        targets = np.flatnonzero(is_target)
        ridden = {leg.id for tour in game.standing for leg in tour.flights}
        is_escorted = np.array([flight.id in ridden for flight in flights.details])

        def limited(coverage: CoverageLimits) -> ToursGame:
            coverage.maximum[is_escorted] = 1
            ordered = list(game.flights)
            for place in np.flatnonzero(
                (coverage.minimum + 1 - coverage.maximum)[targets]
            ).tolist():
                ordered[place] = ordered[place].model_copy(update=coverage.of(targets[place]))
            return game.model_copy(update={"flights": ordered})

        reachable = is_target & False
        bans = CoverageLimits(flights, self.orders, reachable, is_target)
        too_late = flights.ids((bans.maximum < 1) & is_escorted)
        reachable[targets] = reach_of(limited(bans)).reached
        coverage = CoverageLimits(flights, self.orders, reachable, is_target)
        if too_late:
            coverage.warnings.append(
                "max_coverage is not applied to the flights that the earlier deployment's tours "
                f"already take, {len(too_late):,} in all: {listed(too_late)}."
            )
        return limited(coverage), coverage.warnings

    def _day_warnings(self, day: IntArray, hands_over: bool) -> list[str]:
        start, warnings = self._start(), []
        if empty := sorted(set(range(self.days)) - set(np.unique(day).tolist())):
            dates = (start + dt.timedelta(number) for number in empty)
            warnings.append(f"The timetable has no flights on {listed(dates)}.")
        if hands_over and not (day == self.days).any():
            warnings.append(
                "The timetable lacks the day after, so no marshals are kept ready for it: "
                "set `repeat`."
            )
        return warnings


def _disrupted(game: ToursGame, around: Surroundings) -> ToursGame:
    """The game with the cancellations and delays that other periods' repairs have made known."""
    if not (around.cancelled or around.delayed):
        return game
    times = {
        name: leg.model_dump(include={"departure", "arrival"})
        for name, leg in around.delayed.items()
    }
    changed = {
        field: [
            flight.model_copy(update=times[flight.id])
            if flight.id in times and field != "handover"
            else flight
            for flight in getattr(game, field)
            if flight.id not in around.cancelled
        ]
        for field in ("flights", "other_flights", "handover")
    }
    return game.model_copy(update=changed)
