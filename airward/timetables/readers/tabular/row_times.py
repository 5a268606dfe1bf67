"""The dates and times in a table's rows, in the formats that its whole columns show."""

import math
from collections.abc import Iterator
from datetime import date
from functools import cache
from itertools import repeat
from typing import NamedTuple

from airward.errors import InvalidInput
from airward.timetables import limits
from airward.timetables.model import clock
from airward.timetables.model.airports import Airport
from airward.timetables.model.clock import DAY
from airward.timetables.model.flight_array import UNKNOWN
from airward.timetables.model.read_options import DateOrder
from airward.timetables.readers.assembly.arrivals import BAD_ARRIVAL, arrival_minute
from airward.timetables.readers.assembly.collector import Collector
from airward.timetables.readers.assembly.leg import Unusable
from airward.timetables.readers.tabular.table import EncodedTable
from airward.timetables.readers.values import dates, scalars
from airward.timetables.readers.values.times import ParsedTime, date_part, read_times

# A Monday, on which a repeating timetable with no dates of its own is taken to start.
NOMINAL_DATE = date(2024, 1, 1)
_REDATED = "Arrivals that cannot fall on the departure's date, which they carry, are moved a day"


class DatedTime(NamedTuple):
    """A time cell, with its date as a day number."""

    minute: int
    day: int | None
    offset: int | None
    days: int | None


class RowTime(NamedTuple):
    """All that one row says of when it flies. A blank or unreadable time is kept as its text."""

    days: tuple[int, ...]
    departure: DatedTime | str
    arrival: DatedTime | str
    arrival_day: int | None
    duration: float
    delay: float


class RowTimes:
    """Iterating gives each row's `RowTime`, which `moments` turns into flights' times in UTC."""

    def __init__(self, table: EncodedTable, collector: Collector) -> None:
        self._table, self._collector, self._notes = table, collector, collector.notes
        self._parsed = {f: read_times(table.values(f)) for f in ("departure", "arrival")}
        self._dates = {f: list(map(date_part, table.values(f))) for f in ("date", "arrival_date")}
        order = collector.options.date_order or self._infer_date_order()
        self._read_date = cache(lambda text: dates.read_date(text, order))
        self._actual = table.layout.is_actual("departure")
        self._by_duration = "arrival" not in table

    def _infer_date_order(self) -> DateOrder:
        texts = [*self._dates["date"], *self._dates["arrival_date"]]
        for column in self._parsed.values():
            texts += [parsed.date for parsed in column if parsed and isinstance(parsed.date, str)]
        # BTS writes its dates month first, with a midnight that a spreadsheet would not keep.
        from_bts = self._table.layout.is_bts and any(
            text.endswith(" AM") for text in self._table.values("date")
        )
        order, warning = dates.infer_date_order(dict.fromkeys(texts), "mdy" if from_bts else None)
        if warning:
            self._notes.warn(warning)
        return order

    def __iter__(self) -> Iterator[RowTime]:
        each, values = self._table.each_row, self._table.values
        return map(
            RowTime,
            self._days(),
            each("departure", self._times("departure")),
            each("arrival", self._times("arrival")),
            each("arrival_date", list(map(self._read_date, self._dates["arrival_date"]))),
            each("duration", list(map(scalars.minutes, values("duration")))),
            each("delay", list(map(scalars.number, values("delay")))),
        )

    def _times(self, field: str) -> list[DatedTime | str]:
        utc = 0 if field in self._table and self._table.layout.is_utc(field) else None

        def time(text: str, parsed: ParsedTime | None) -> DatedTime | str:
            if parsed is None:
                return text
            day = self._read_date(parsed.date) if isinstance(parsed.date, str) else parsed.date
            if day is None and parsed.date is not None:
                return text
            return DatedTime(
                parsed.minute, day, utc if parsed.offset is None else parsed.offset, parsed.days
            )

        return list(map(time, self._table.values(field), self._parsed[field]))

    def _days(self) -> Iterator[tuple[int, ...]]:
        """The days on which each row flies, unless its departure has a date of its own."""
        table, options = self._table, self._collector.options
        if "date" in table:
            days = map(self._read_date, self._dates["date"])
            return table.each_row("date", [() if day is None else (day,) for day in days])
        if "year" in table:
            return map(cache(_day_of), *map(table.texts, ("year", "month", "day")))
        if any(parsed and parsed.date for parsed in self._parsed["departure"]):
            return repeat(())
        start = clock.day_number(options.date or NOMINAL_DATE)
        if "weekdays" in table:
            self._collector.repeat = "weekly"
            self._notes.warn("The file has days of the week but no dates, so it repeats weekly.")
            week = {clock.weekday(day): day for day in range(start, start + 7)}
            flown = [
                tuple(map(week.__getitem__, scalars.weekdays(v))) for v in table.values("weekdays")
            ]
            total = sum(map(len, table.each_row("weekdays", flown)))
            limits.enforce(total, limits.MAX_DATED_FLIGHTS, "dated flights")
            return table.each_row("weekdays", flown)
        if options.date or options.repeat == "daily" or not table.row_numbers:
            return repeat((start,))
        advice = "name their column, give the date of the flights, or set repeat to daily"
        raise InvalidInput(f"found no dates in the file; {advice}", ("date",))

    def moments(
        self, row: int, when: RowTime, origin: Airport, destination: Airport | None
    ) -> Iterator[tuple[int, int, int]]:
        """The day, departure and arrival of each flight that a row gives. Raises `Unusable`."""
        leaves = when.departure
        if isinstance(leaves, str):
            raise Unusable("bad_departure" if leaves else "no_departure")
        days = when.days if leaves.day is None else (leaves.day,)
        if not days:
            raise Unusable("bad_date")
        for day in days:
            local = (day + (leaves.days or 0)) * DAY + leaves.minute
            if self._actual and leaves.day is None and abs(when.delay) < 2 * DAY:
                # The date is the scheduled one, and a delay may have crossed midnight.
                local -= int((leaves.minute - when.delay) // DAY) * DAY
            departure = (
                clock.to_utc(local, origin.zone) if leaves.offset is None else local - leaves.offset
            )
            route = (origin, destination) if destination else None
            arrival = self._arrival(row, when, day, departure, route) if route else UNKNOWN
            if leaves.offset is not None:
                day = clock.to_local(departure, origin.zone) // DAY
            yield day, departure, arrival

    def _arrival(
        self, row: int, when: RowTime, day: int, departure: int, route: tuple[Airport, Airport]
    ) -> int:
        lands = when.arrival
        if self._by_duration:
            return departure + math.ceil(when.duration) if 0 < when.duration <= DAY else UNKNOWN
        if isinstance(lands, str):
            if lands:
                self._notes.flag(row, BAD_ARRIVAL)
            return UNKNOWN
        stated = when.arrival_day if lands.day is None else lands.day
        if stated is None and lands.days is not None:
            stated = day + lands.days
        clock_time = departure, route, lands.minute, lands.offset
        arrival = arrival_minute(*clock_time, stated, when.duration)
        if stated == day and not departure < arrival <= departure + DAY:
            arrival = arrival_minute(*clock_time, None, when.duration)
            if arrival != UNKNOWN:
                self._notes.flag(row, _REDATED)
        if arrival == UNKNOWN:
            self._notes.flag(row, BAD_ARRIVAL)
        return arrival


def _day_of(year: str, month: str, day: str) -> tuple[int, ...]:
    year = year.replace(",", "")  # A spreadsheet may have formatted it as thousands.
    parts = (
        scalars.number(year),
        dates.month_number(month) or scalars.number(month),
        scalars.number(day),
    )
    whole = all(part % 1 == 0 for part in parts)
    number = dates.day_from_parts(*map(int, parts)) if whole else None
    return () if number is None else (number,)
