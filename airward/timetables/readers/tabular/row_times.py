"""The times in a table's rows, in the formats and on the clock that its whole columns show."""

import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from airward.timetables.model import clock
from airward.timetables.model.airports import Airport
from airward.timetables.model.clock import DAY
from airward.timetables.model.flight_array import UNKNOWN
from airward.timetables.model.read_options import DateOrder
from airward.timetables.readers.assembly import arrivals
from airward.timetables.readers.assembly.arrivals import BAD_ARRIVAL, Route, arrival_minute
from airward.timetables.readers.assembly.clock_check import sampling_step
from airward.timetables.readers.assembly.collector import Collector
from airward.timetables.readers.assembly.leg import Unusable
from airward.timetables.readers.tabular.header_names import says_utc
from airward.timetables.readers.tabular.row_days import Days, RowDays, date_texts
from airward.timetables.readers.tabular.table import EncodedTable
from airward.timetables.readers.tabular.titles import title_says_utc
from airward.timetables.readers.values import dates
from airward.timetables.readers.values.times import (
    ParsedTime,
    date_part,
    read_delay,
    read_durations,
    read_times,
)

_REDATED = "Arrivals that cannot fall on the departure's date, which they carry, are moved a day"
_PLACEHOLDER = (
    "Arrivals at 00:00 that do not fit the flight are taken for blanks, and come from its duration "
    "where the file has one"
)
_DISAGREES = (
    "Arrivals and durations disagree, so whichever better fits the distance is used. If the "
    "durations are wrong, set columns.duration to nothing"
)
# A duration may be time in the air, which leaves out this much taxiing.
_TAXI_MINUTES = 45


class DatedTime(NamedTuple):
    """A time cell, with its date as a day number."""

    minute: int
    day: int | None
    offset: int | None
    days: int | None


# All that one row says of when it flies: its days, departure, arrival, day of arrival, duration
# and delay. A blank or unreadable time is kept as its text.
RowTime = tuple[Days, DatedTime | str, DatedTime | str, int | None, float, float]


class RowTimes:
    """Iterating gives each row's `RowTime`, which `moments` turns into flights' times in UTC."""

    def __init__(self, table: EncodedTable, collector: Collector) -> None:
        self._table, self._collector, self._notes = table, collector, collector.notes
        self._parsed = {f: read_times(table.values(f)) for f in ("departure", "arrival")}
        order = collector.options.date_order or self._infer_date_order()
        self._read_date = cache(lambda text: dates.read_date(text, order))
        dated = any(parsed and parsed.date for parsed in self._parsed["departure"])
        self.days = RowDays(table, collector, self._read_date, dated)
        self._actual = table.layout.is_actual("departure")
        # Actual times need not agree with a scheduled duration.
        self._checks_duration = not (self._actual or table.layout.is_actual("arrival"))
        self._clock = collector.options.clock or clock.LOCAL
        self._titled_utc = not collector.options.clock and title_says_utc(table.layout, self._notes)
        self._step = sampling_step(len(table))
        self._is_unix = any(parsed and parsed.is_unix for parsed in self._parsed["departure"])
        self._blank_midnights = self._is_often_midnight("arrival", 0.2)
        if self._is_often_midnight("departure", 0.5):
            self._notes.warn(
                f"Most departures in {table.layout.header('departure')!r:.60} are at 00:00. If it "
                "holds only dates, name the column of times as columns.departure."
            )

    def _infer_date_order(self) -> DateOrder:
        texts = list(date_texts(self._table))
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

    def _is_often_midnight(self, field: str, share: float) -> bool:
        at_midnight = [parsed and parsed.minute == 0 for parsed in self._parsed[field]]
        return bool(self._table.where(field, at_midnight).sum() > max(2, share * len(self._table)))

    def have_offsets(self) -> bool:
        return any(parsed and parsed.offset is not None for parsed in self._parsed["departure"])

    def __iter__(self) -> Iterator[RowTime]:
        table = self._table
        each, values = table.each_row, table.values
        return zip(
            self.days,
            each("departure", self._times("departure")),
            each("arrival", self._times("arrival")),
            each("arrival_date", [self._read_date(date_part(v)) for v in values("arrival_date")]),
            each("duration", read_durations(values("duration"), table.layout.key("duration"))),
            each("delay", list(map(read_delay, values("delay")))),
            strict=False,
        )

    def _times(self, field: str) -> list[DatedTime | str]:
        utc = 0 if self._titled_utc or says_utc(self._table.layout.key(field)) else None

        def time(text: str, parsed: ParsedTime | None) -> DatedTime | str:
            if parsed is None:
                return text
            day = self._read_date(parsed.date) if isinstance(parsed.date, str) else parsed.date
            if day is None and parsed.date is not None:
                return text
            offset = utc if parsed.offset is None else parsed.offset
            if self._collector.options.clock and not parsed.is_unix:
                offset = None
            return DatedTime(parsed.minute, day, offset, parsed.days)

        return list(map(time, self._table.values(field), self._parsed[field]))

    def moments(
        self, row: int, when: RowTime, origin: Airport, destination: Airport | None
    ) -> list[tuple[int, int, int]]:
        """The day, departure and arrival of each flight that a row gives. Raises `Unusable`."""
        days, leaves, lands, _, duration, delay = when
        if isinstance(leaves, str):
            raise Unusable("bad_departure" if leaves else "no_departure", leaves)
        minute, dated, offset, late = leaves
        if dated is not None and not self.days.has_period:
            days = (dated,)
        elif isinstance(days, Unusable):
            raise Unusable(*days.args)
        if self._actual and dated is None and abs(delay) < 2 * DAY:
            # The date is the scheduled one, and a delay may have crossed midnight.
            minute -= int((minute - delay) // DAY) * DAY
        minute += (late or 0) * DAY
        zone, found = clock.zone_of(self._clock, origin.zone), []
        for day in days:
            written = day * DAY + minute
            departure = clock.to_utc(written, zone) if offset is None else written - offset
            arrival = UNKNOWN
            if destination:
                arrival = self._arrival(row, when, day, departure, (origin, destination))
            if offset is not None or zone != origin.zone:
                day = clock.to_local(departure, origin.zone) // DAY
                if (cycle := self.days.cycle) and day not in cycle:
                    # The airport's clock has moved it off the days that repeat, so bring it round.
                    shift = (cycle[(day - cycle.start) % len(cycle)] - day) * DAY
                    day, departure, written = day + shift // DAY, departure + shift, written + shift
                    arrival += 0 if arrival == UNKNOWN else shift
            found.append((day, departure, arrival))
        if row % self._step == 0 and not self._is_unix:
            time = None if isinstance(lands, str) or self._is_blank(lands) else lands
            self._collector.sight(
                (origin, destination),
                (written, written - departure),
                time and (time.minute, time.offset),
                duration if self._checks_duration else math.nan,
            )
        return found

    def _is_blank(self, lands: DatedTime) -> bool:
        return self._blank_midnights and lands.minute == 0

    def _arrival(self, row: int, when: RowTime, day: int, departure: int, route: Route) -> int:
        _, _, lands, stated, duration, _ = when
        if isinstance(lands, str):
            timed = "arrival" not in self._table or self._checks_duration
            arrival = arrivals.after(departure, route, duration) if timed else UNKNOWN
            if lands or (arrival == UNKNOWN and timed and not math.isnan(duration)):
                self._notes.flag(row, BAD_ARRIVAL)
            return UNKNOWN if lands else arrival
        minute, dated, offset, late = lands
        if dated is not None and not self.days.has_period:
            stated = dated
        elif stated is None and late is not None:
            stated = day + late
        zone = clock.zone_of(self._clock, route[1].zone) if offset is None else offset
        arrival = arrival_minute(departure, route, minute, zone, stated, duration)
        if stated == day and not departure < arrival <= departure + DAY:
            arrival = arrival_minute(departure, route, minute, zone, None, duration)
            if arrival != UNKNOWN:
                self._notes.flag(row, _REDATED)
        if abs(arrival - departure - duration) > _TAXI_MINUTES and self._checks_duration:
            by_duration = arrivals.after(departure, route, duration)
            self._notes.flag(row, _DISAGREES if minute or by_duration == UNKNOWN else _PLACEHOLDER)
            if by_duration != UNKNOWN and minute == 0:
                return by_duration
            return arrivals.likelier(departure, route, arrival, by_duration)
        if self._is_blank(lands) and math.isnan(duration):
            if not arrivals.is_likely(route, arrival - departure):
                self._notes.flag(row, _PLACEHOLDER)
                return UNKNOWN
        elif arrival == UNKNOWN:
            self._notes.flag(row, BAD_ARRIVAL)
        return arrival
