"""Reads IATA SSIM chapter 7: fixed-width records, each a leg flown on some days of a period."""

import io
import re
from collections.abc import Iterator
from typing import NamedTuple

from airward.errors import InvalidInput
from airward.timetables import limits
from airward.timetables.model import clock
from airward.timetables.model.clock import DAY
from airward.timetables.model.flight_array import UNKNOWN
from airward.timetables.readers.assembly.arrivals import BAD_ARRIVAL, arrival_minute
from airward.timetables.readers.assembly.collector import Collector
from airward.timetables.readers.assembly.leg import MARKETS, UNSTATED, Leg, Unusable
from airward.timetables.readers.files.text import read_lines
from airward.timetables.readers.values.dates import read_date

_WIDTH = 200
_SIGNATURE = re.compile(r"^(1AIRLINE STANDARD SCHEDULE|3.{13}(\d\d[A-Z]{3}\d\d){2})", re.I | re.M)
_OPEN_ENDED = "00XXX00"
# Cargo, mail, positioning, test, training, military and surface services.
_NO_PASSENGERS = set("AFHMVPTKWXU")
_DATE_VARIATIONS = {"A": -1, "J": -1, **{str(days): days for days in range(10)}}
_COLUMNS = {
    "carrier": "airline designator",
    "number": "flight number",
    "date": "period and days of operation",
    "origin": "departure station",
    "departure": "passenger STD",
    "destination": "arrival station",
    "arrival": "passenger STA",
    "seats": "aircraft configuration",
}


class _Service(NamedTuple):
    """A leg record. `leg` has the times of day 0, and `runs` the days on which it flies."""

    leg: Leg
    runs: list[range]
    offset: int | None


def is_ssim(start: str) -> bool:
    return bool(_SIGNATURE.search(start))


def ssim_legs(text: io.TextIOWrapper, start: str, collector: Collector) -> Iterator[Leg]:
    """`start` is the text's beginning, which shows whether its records end in line breaks."""
    collector.notes.columns = _COLUMNS
    unbroken = "\n" not in start.strip()
    lines = iter(lambda: text.read(_WIDTH), "") if unbroken else read_lines(text)
    services, total = [], 0
    for service in _RecordReader(collector).services(lines):
        total += sum(map(len, service.runs))
        limits.enforce(total, limits.MAX_DATED_FLIGHTS, "dated flights")
        services.append(service)
    for leg, runs, offset in services:
        zone, agrees = collector.airports[leg.origin].zone, True
        for day in (day for run in runs for day in run):
            departure = leg.departure + day * DAY
            arrival = UNKNOWN if leg.arrival == UNKNOWN else leg.arrival + day * DAY
            local = clock.to_local(departure, zone)
            agrees &= offset in (None, local - departure)
            yield leg._replace(day=local // DAY, departure=departure, arrival=arrival)
        if not agrees:
            warning = "UTC variations that are not the airport's on every date are taken as written"
            collector.notes.flag(leg.row, warning)


class _RecordReader:
    """Reads records in order, since a leg depends on its carrier's record and its first leg."""

    def __init__(self, collector: Collector) -> None:
        self._collector, self._notes = collector, collector.notes
        self._carrier = self._first_leg = ""

    def services(self, lines: Iterator[str]) -> Iterator[_Service]:
        for row, line in enumerate(lines, 1):
            record = re.sub("[^ -~]", "?", line.rstrip("\n\t\x1a")).upper().ljust(_WIDTH)
            if record[0] == "2":
                self._carrier = record
            elif record[0] not in "0145" and not record.isspace():
                self._notes.rows += 1
                try:
                    yield self._service(row, record)
                except Unusable as reason:
                    self._notes.skip(row, str(reason))

    def _service(self, row: int, record: str) -> _Service:
        if record[0] != "3":
            raise Unusable("bad_record")
        if self._carrier[1:2] not in ("L", "U"):
            message = "no carrier record before it says whether times are local (2L) or UTC (2U)"
            raise InvalidInput(f"row {row} is an SSIM leg, but {message}")
        if record[13] in _NO_PASSENGERS:
            raise Unusable("no_passengers")
        runs = self._runs(row, record)
        origin, destination = (
            self._collector.airport(record[at : at + 3].strip()) for at in (36, 54)
        )
        if origin == destination:
            raise Unusable("same_airport")
        leaves, offset = self._time(record[39:43].strip() or record[43:47], record[47:52])
        if leaves is None or offset is None:
            raise Unusable("bad_departure")
        departure = leaves - offset
        leg = Leg(
            day=0,
            name=self._collector.name(record[2:5].strip(), (record[5:9] + record[1]).strip()),
            origin=origin,
            destination=destination,
            departure=departure,
            arrival=self._arrival(row, record, departure, origin, destination),
            seats=_seats(record[172:192]),
            row=row,
            role=MARKETS if record[148] in "LZ" else UNSTATED,
        )
        return _Service(leg, runs, offset if self._carrier[1] == "L" else None)

    def _time(self, time: str, variation: str) -> tuple[int | None, int | None]:
        """The minute of the day, and the minutes by which that clock is ahead of UTC."""
        minute = offset = None
        if re.fullmatch(r"([01][0-9]|2[0-3])[0-5][0-9]|2400", time):
            minute = int(time[:2]) * 60 + int(time[2:])
        if self._carrier[1] == "U":
            offset = 0
        elif re.fullmatch(r"[+-](0[0-9]|1[0-4])[0-5][0-9]", variation):
            offset = int(variation[:3]) * 60 + int(variation[0] + variation[3:])
        return minute, offset

    def _arrival(self, row: int, record: str, departure: int, origin: int, destination: int) -> int:
        lands, offset = self._time(record[61:65].strip() or record[57:61], record[65:70])
        arrival = UNKNOWN
        if lands is not None and offset is not None:
            route = self._collector.airports[origin], self._collector.airports[destination]
            # A leg is one flight, so its clock times settle the day; many files leave that blank.
            arrival = arrival_minute(departure, route, lands, offset)
        if arrival == UNKNOWN:
            self._notes.flag(row, BAD_ARRIVAL)
        return arrival

    def _runs(self, row: int, record: str) -> list[range]:
        """For each weekday of operation, the days on which the leg flies."""
        first, last = self._period(row, record)
        weeks = record[35].strip() or "1"
        if not re.fullmatch(r"[0-7 .]{7}", record[28:35]) or weeks not in "123456789":
            raise Unusable("bad_date")
        late = self._day_shift(record)
        weekdays = sorted(set(record[28:35]) & set("1234567"))
        starts = (first + (int(day) - clock.weekday(first)) % 7 for day in weekdays)
        runs = [range(start + late, last + late + 1, 7 * int(weeks)) for start in starts]
        if not any(runs):
            raise Unusable("no_operating_day")
        return runs

    def _period(self, row: int, record: str) -> tuple[int, int]:
        first, last = (
            read_date(self._carrier[span] if record[span] == _OPEN_ENDED else record[span], "dmy")
            for span in (slice(14, 21), slice(21, 28))
        )
        if first is not None and record[21:28] == _OPEN_ENDED and (last is None or last < first):
            valid_from = read_date(self._carrier[14:21], "dmy") or first
            last = max(first, valid_from) + 364
            self._notes.flag(row, "Periods with no end are read for one year")
        if first is None or last is None:
            raise Unusable("bad_date")
        return first, last

    def _day_shift(self, record: str) -> int:
        """Days to add to a leg that leaves on a later day, yet repeats its first leg's period.

        Each leg should state its own dates, but some systems give only the date variation.
        """
        if record[11:13] == "01":
            self._first_leg = record
        first = self._first_leg
        if (record[1:11], record[14:35]) != (first[1:11], first[14:35]):
            return 0
        return _DATE_VARIATIONS.get(record[192], 0) - _DATE_VARIATIONS.get(first[192], 0)


def _seats(configuration: str) -> int:
    """364 from J14W34Y316VV364: the cabins' seats, before the version and the cargo space."""
    cabins = re.split("VV|BB|LL|PP", configuration)[0]
    seats = sum(map(int, re.findall("[A-Z]([0-9]+)", cabins)))
    return seats if 0 < seats <= limits.MAX_PASSENGERS else UNKNOWN
