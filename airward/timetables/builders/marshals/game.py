"""The marshal game of one day of a timetable."""

import datetime as dt
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from airward import zones
from airward.arrays import BoolArray, IntArray
from airward.errors import InvalidInput
from airward.games import FamsGame
from airward.games.checks import Checks
from airward.games.fields import Count, Id, Model
from airward.games.limits import MAX_FLIGHTS
from airward.games.reading import validated
from airward.games.tours.parts import MINUTE_ROUNDING
from airward.timetables import limits
from airward.timetables.builders.base import BuiltGame, TimetableGameModel
from airward.timetables.builders.marshals.connections import ConnectionNetwork
from airward.timetables.builders.marshals.orders import CoverageLimits, CoverageOrder
from airward.timetables.builders.marshals.params import TripParams
from airward.timetables.builders.marshals.period import (
    EAST,
    WEST,
    Base,
    check_bases,
    days_in_zone,
    require_flights,
)
from airward.timetables.builders.marshals.trip_sample import NO_LEG
from airward.timetables.builders.marshals.trips import Trips
from airward.timetables.builders.payoffs import FlightPayoffs, MarshalRule
from airward.timetables.builders.selectors import GameFlights
from airward.timetables.model import clock
from airward.timetables.model.fields import Between, Date, Minutes
from airward.timetables.model.flight_array import UNKNOWN, FlightArray, FlightRecords
from airward.timetables.model.timetable import Timetable, flight_array_of

_TRY_TOURS = (
    "Some flights lie on no trip from a base. A fams_tours game may reach them, because its "
    "marshals stay overnight and fly more legs."
)


class TripRules(Model):
    """The rules for a legal day trip. A trip lasts from its first departure to its last arrival."""

    max_legs: Annotated[Count, Between(2, limits.MAX_LEGS)] = 2
    min_connection_minutes: Minutes = 45
    max_connection_minutes: Minutes = 240
    max_trip_hours: Annotated[float, Field(strict=True), Between(0, limits.MAX_TRIP_HOURS)] = 14
    longer_trips: Annotated[Count, Between(0, limits.MAX_LONGER_TRIPS)] = Field(
        40_000,
        description="Roughly the most trips of 3 or 4 legs to list, if more than that exist.",
    )

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        least, most = self.min_connection_minutes, self.max_connection_minutes
        if least > most:
            raise ValueError(
                f"min_connection_minutes ({least}) is above max_connection_minutes ({most})"
            )
        return self

    @property
    def waits(self) -> range:
        return range(self.min_connection_minutes, self.max_connection_minutes + 1)

    @property
    def max_minutes(self) -> int:
        return int(self.max_trip_hours * 60 + MINUTE_ROUNDING)


class FamsTimetableGame(TimetableGameModel):
    """A game of day trips, built from a timetable.

    Every flight that departs on `date` is a target. The trips start from the bases on that date.
    """

    _start_field: ClassVar[str] = "date"
    _start_has_time: ClassVar[bool] = False

    kind: Literal["fams_timetable"] = "fams_timetable"
    timetable: Id
    date: Date | None = Field(None, description="Required, except in a cron, which fills it in.")
    bases: list[Base] = Field(min_length=1, max_length=limits.MAX_BASES)
    rules: TripRules = TripRules()
    payoffs: list[MarshalRule] = Field([], max_length=limits.MAX_RULES)
    orders: list[CoverageOrder] = Field([], max_length=limits.MAX_RULES)

    @model_validator(mode="after")
    def _bases_differ(self) -> Self:
        check_bases(Checks(), self.bases)
        return self

    def at(self, moment: dt.datetime, timetable: Timetable, zone: str) -> Self:
        """The same game for the day, in `zone`, that holds an aware moment."""
        return self.model_copy(update={"date": moment.astimezone(zones.zone(zone)).date()})

    def period(self, timetable: Timetable, zone: str) -> tuple[dt.datetime, dt.datetime]:
        """The start and the end of the game's date in `zone`."""
        return days_in_zone(self._date(), 1, zone)

    def check(self, timetable: Timetable) -> None:
        """Raise `InvalidInput` for the faults that show without building the trips."""
        self._candidates(flight_array_of(timetable))

    def build(self, timetable: Timetable) -> BuiltGame:
        """The explicit game. Raises `InvalidInput`."""
        flight_array, rules = flight_array_of(timetable), self.rules
        marshals, rows, on_date = self._candidates(flight_array)
        flights = GameFlights(flight_array, rows)
        payoffs = FlightPayoffs(flights, self.payoffs)
        network = ConnectionNetwork(rows, on_date, rules.waits, rules.max_minutes, rules.max_legs)
        trips = Trips(network, marshals, -payoffs.undefended, rules.longer_trips, TripParams())
        in_game = on_date | trips.flown(trips.legs)
        coverage = CoverageLimits(flights, self.orders, trips.reachable(), in_game)
        if self.orders:
            trips.add_for_orders(coverage.minimum > 0, allowed=in_game & (coverage.maximum > 0))
        game = self._schedules(trips.legs, flights)
        game["bound_covers"] = trips.description()
        game["flights"] = [
            flights.labels(index, with_arrival=True) | payoffs.of(index) | coverage.of(index)
            for index in np.flatnonzero(in_game).tolist()
        ]
        missed = on_date & ~trips.reachable() & (rows["arrival"] != UNKNOWN)
        warnings = [
            *flight_array.warnings(),
            *payoffs.warnings(in_game),
            *flights.rule_warnings("payoffs", self.payoffs, in_game),
            *flights.rule_warnings("orders", self.orders, in_game),
            *coverage.warnings,
            *([_TRY_TOURS] if missed.any() else []),
            *_trip_warnings(game["marshals"], rows[on_date], int((in_game & ~on_date).sum())),
        ]
        return BuiltGame(validated(FamsGame, game), warnings)

    def _date(self) -> dt.date:
        if self.date is None:
            raise InvalidInput("required, except in a cron", ("date",))
        return self.date

    def _candidates(
        self, flight_array: FlightArray
    ) -> tuple[dict[int, int], FlightRecords, BoolArray]:
        """Marshals by base, the flights that the game could hold, and which leave on its date."""
        date = self._date()
        marshals = {
            flight_array.airport(base.airport, ("bases", index, "airport"))[0]: base.marshals
            for index, base in enumerate(self.bases)
        }
        midnight = clock.day_number(date) * clock.DAY
        end = midnight + clock.DAY + WEST + self.rules.max_minutes
        rows = flight_array.departing(midnight - EAST, end)
        on_date = flight_array.local_days(rows) == clock.day_number(date)
        require_flights(flight_array, date, rows[on_date], "date")
        limits.enforce(int(on_date.sum()), MAX_FLIGHTS, "flights on one date", ("date",))
        starts = rows["departure"][on_date & np.isin(rows["origin"], list(marshals))]
        near = on_date.copy()
        if len(starts):
            home_by = starts[-1] + self.rules.max_minutes
            near |= (rows["departure"] > starts[0]) & (rows["arrival"] <= home_by)
        size, pairs = int(near.sum()), int(near.sum()) * len(marshals)
        limits.enforce(size, 2 * MAX_FLIGHTS, "flights within a trip of the date", ("rules",))
        limits.enforce(pairs, limits.MAX_BASE_FLIGHT_PAIRS, "bases x flights", ("bases",))
        return marshals, rows[near], on_date[near]

    def _schedules(self, trips: IntArray, flights: GameFlights) -> dict[str, Any]:
        ids = [flight.id for flight in flights.details]
        by_base: dict[str, list[str]] = {base.airport: [] for base in self.bases}
        schedules = []
        for legs in trips.tolist():
            base = flights.details[legs[0]].origin
            by_base[base].append(f"{base}-{len(by_base[base]) + 1}")
            schedules.append(
                {"id": by_base[base][-1], "flights": [ids[leg] for leg in legs if leg != NO_LEG]}
            )
        marshals = [
            {"id": base.airport, "count": base.marshals, "schedules": by_base[base.airport]}
            for base in self.bases
        ]
        return {"schedules": schedules, "marshals": marshals}


def _trip_warnings(groups: list[dict[str, Any]], on_date: FlightRecords, later: int) -> list[str]:
    warnings = [
        f"No legal trip starts and ends at {group['id']}, so its marshals have nothing to fly."
        for group in groups
        if group["count"] and not group["schedules"]
    ]
    if count := int((on_date["arrival"] == UNKNOWN).sum()):
        warnings.append(f"No trip uses a flight whose arrival is unknown: {count:,} in all.")
    if later:
        warnings.append(
            f"Trips also use flights that leave on another date, {later:,} in all. A plan for that "
            "date takes no account of the marshals that this one puts on them."
        )
    return warnings
