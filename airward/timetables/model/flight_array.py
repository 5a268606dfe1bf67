"""A timetable's data: dated flights in one compact array, and the days on which they repeat."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from airward.arrays import FloatArray, IntArray
from airward.base_model import BaseModel
from airward.errors import InvalidInput, Location
from airward.timetables.model import clock
from airward.timetables.model.airports import Airport, codes_of, distance_km
from airward.timetables.model.report import ReadReport
from airward.wording import listed

# Stands for a missing destination, arrival, seat count or passenger count. Payoffs use NaN.
UNKNOWN = -(2**31)

FLIGHT = np.dtype(
    [
        ("day", "<i4"),  # The date that the file gives, though 24:00 departs on the next.
        ("name", "<i4"),  # Its place in the list of (carrier, number).
        ("origin", "<i4"),
        ("destination", "<i4"),
        ("departure", "<i4"),  # Minutes since 1970, in UTC.
        ("arrival", "<i4"),
        ("seats", "<i4"),
        ("passengers", "<i4"),
        ("defended", "<f8"),
        ("undefended", "<f8"),
        ("attacker_defended", "<f8"),
        ("attacker_undefended", "<f8"),
        # 0 if name, origin and day identify the flight. Otherwise its id also gives its time and
        # destination, and this numbers, from 1, the flights that have even those in common.
        ("occurrence", "<i4"),
    ]
)
ATTACKER_FIELDS = "attacker_defended", "attacker_undefended"
# An array of FLIGHT, or of a wider record that has its fields.
FlightRecords = NDArray[Any]
FlightName = tuple[str, str]  # The carrier and the number.
# By a flight's name, origin and destination, the names of the rows that were merged into it.
Codeshares = Mapping[tuple[int, int, int], Sequence[int]]


class TimetableFlight(BaseModel, frozen=True):
    """One flight, with its times local to its airports. A field is null if the file lacks it."""

    id: str
    carrier: str | None
    number: str | None
    origin: str
    destination: str | None
    departure: datetime
    arrival: datetime | None
    seats: int | None
    passengers: int | None
    defended: float | None
    undefended: float | None


@dataclass(frozen=True, eq=False)
class FlightArray:
    """`rows` are in order of departure, and refer to `names` and `airports` by number."""

    rows: FlightRecords
    names: Sequence[FlightName]
    airports: Sequence[Airport]
    report: ReadReport
    codeshares: Codeshares = field(default_factory=dict)

    @cached_property
    def _places(self) -> dict[str, int]:
        return {airport.code: place for place, airport in enumerate(self.airports)}

    def airport(self, code: str, loc: Location) -> tuple[int, str]:
        """The number and the zone of an airport that flights leave from."""
        if code not in self.report.airports:
            for other in filter(self.report.airports.__contains__, codes_of(code)):
                raise InvalidInput(f"the timetable calls {code} by its other code, {other}", loc)
            busiest = listed(self.report.airports)
            raise InvalidInput(f"no flight in the timetable leaves {code!r}; try {busiest}", loc)
        return self._places[code], self.airports[self._places[code]].zone

    def warnings(self) -> list[str]:
        """The warnings that every game over this timetable carries: that it is generated."""
        return self.report.warnings if self.report.format == "generated" else []

    def covers(self, day: date) -> bool:
        return bool(self.report.repeat) or self.report.first_date <= day <= self.report.last_date

    def outside(self, day: date, loc: Location) -> InvalidInput:
        """The error for a date that the timetable does not cover."""
        first, last = self.report.first_date, self.report.last_date
        span = f"only {first}" if first == last else f"{first} to {last}"
        advice = "to plan other dates, upload it as repeating daily or weekly"
        return InvalidInput(f"{day} is outside the timetable, which covers {span}; {advice}", loc)

    def departing(self, start: int, end: int, origin: int | None = None) -> FlightRecords:
        """The flights that leave from one UTC minute up to another, repeats included."""
        rows = self.rows if origin is None else self.rows[self.rows["origin"] == origin]
        if self.report.repeat:
            days = range(start // clock.DAY - 2, end // clock.DAY + 2)
            rows = np.concatenate([self._repeated(rows, day) for day in days])
            rows = rows[np.argsort(rows["departure"], kind="stable")]
        return rows[(rows["departure"] >= start) & (rows["departure"] < end)]

    def _repeated(self, rows: FlightRecords, day: int) -> FlightRecords:
        """A day's flights. Beyond the file's dates, copies of its nearest day or same weekday.

        Copies keep their local times of departure and their durations across a change of clocks.
        """
        period = 1 if self.report.repeat == "daily" else 7
        first = clock.day_number(self.report.first_date)
        last = max(clock.day_number(self.report.last_date), first + period - 1)
        source = day
        if day < first:
            source = first + (day - first) % period
        elif day > last:
            source = last - (last - day) % period
        copies = rows[rows["day"] == source]
        if source != day:
            local = self._local_departures(copies) + (day - source) * clock.DAY
            departures = clock.convert_all(clock.to_utc, local, copies["origin"], self._zones)
            moved = (departures - copies["departure"]).astype(np.int32)
            copies["arrival"] += np.where(copies["arrival"] == UNKNOWN, 0, moved)
            copies["departure"] += moved
            copies["day"] = day
        return copies

    @cached_property
    def _zones(self) -> list[str]:
        return [airport.zone for airport in self.airports]

    def _local_departures(self, rows: FlightRecords) -> IntArray:
        departures = rows["departure"].astype(np.int64)
        return clock.convert_all(clock.to_local, departures, rows["origin"], self._zones)

    def local_days(self, rows: FlightRecords) -> IntArray:
        """The number of the day on which each flight departs, by the clock at its origin."""
        return self._local_departures(rows) // clock.DAY

    def distances(self, rows: FlightRecords) -> FloatArray:
        """Each flight's length in kilometres, or NaN."""
        airports, routes = self.airports, rows[["origin", "destination"]].tolist()
        lengths = {
            (start, end): math.nan
            if end == UNKNOWN
            else distance_km(airports[start], airports[end])
            for start, end in set(routes)
        }
        return np.array([lengths[route] for route in routes])

    def other_names(self, rows: FlightRecords) -> list[list[str]]:
        """Each flight's code-shares, such as `AF8315`."""
        return [
            ["".join(self.names[name]) for name in self.codeshares.get(route, ())]
            for route in rows[["name", "origin", "destination"]].tolist()
        ]

    def describe(self, rows: FlightRecords) -> list[TimetableFlight]:
        return [self._flight(row) for row in rows.tolist()]

    def _flight(self, row: tuple[Any, ...]) -> TimetableFlight:
        day, name, start, end, leaves, lands, seats, passengers, defended, undefended, *_, nth = row
        carrier, number = self.names[name]
        origin = self.airports[start]
        departure = clock.local_time(leaves, origin.zone)
        destination = None if end == UNKNOWN else self.airports[end].code
        arrival = None if lands == UNKNOWN else clock.local_time(lands, self.airports[end].zone)
        parts = [carrier + number, origin.code, str(clock.day_date(day))]
        if nth:
            parts += [f"{departure:%H%M}", destination, str(nth) if nth > 1 else ""]
        return TimetableFlight(
            id="-".join(filter(None, parts)),
            carrier=carrier or None,
            number=number or None,
            origin=origin.code,
            destination=destination,
            departure=departure,
            arrival=arrival,
            seats=None if seats == UNKNOWN else seats,
            passengers=None if passengers == UNKNOWN else passengers,
            defended=None if math.isnan(defended) else defended,
            undefended=None if math.isnan(undefended) else undefended,
        )
