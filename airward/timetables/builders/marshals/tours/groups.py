"""Each base's marshals in a tours game, with the times when they cannot fly."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any

from airward import zones
from airward.games.tours.network import Rules
from airward.games.tours.parts import TourRules
from airward.timetables.builders.marshals.period import Base
from airward.timetables.builders.surroundings import Surroundings
from airward.timetables.model import clock
from airward.timetables.model.flight_array import FlightArray, FlightRecords
from airward.timetables.model.staff import Person


def groups(
    flight_array: FlightArray,
    rows: FlightRecords,
    bases: Sequence[Base],
    rules: TourRules,
    not_before: dt.datetime | None,
    around: Surroundings,
) -> Iterator[dict[str, Any]]:
    """`rows` are the game's flights, outside whose times no absence matters."""
    first, last = int(rows["departure"][0]), int(max(rows["departure"][-1], rows["arrival"].max()))
    people = around.staff.by_base() if around.staff else {}
    engaged = defaultdict(list)
    for group, *times in around.engagements(Rules.of(rules).home_rest, earlier=False):
        engaged[group].append(times)
    for base in bases:
        zone = flight_array.airport(base.airport, ("bases",))[1]
        days = range(first // clock.DAY - 1, last // clock.DAY + 2)
        away = [*_days_off(people.get(base.airport, ()), days, zone), *engaged[base.airport]]
        limits = [_minute(moment, zone) for moment in (not_before, around.not_before) if moment]
        yield {
            "id": base.airport,
            "count": base.marshals,
            "not_before": _time(max(limits), zone) if limits else None,
            "absences": [
                {"marshal": number, "start": _time(start, zone), "end": _time(end, zone)}
                for number, start, end in away
                if start < min(end, last) and end > first and number <= base.marshals
            ],
        }


def _days_off(people: Iterable[Person], days: range, zone: str) -> Iterator[list[int]]:
    """A marshal's number, and the midnights round each run of days off."""
    for number, person in enumerate(people, 1):
        for is_off, run in groupby(days, lambda day: person.is_off(clock.day_date(day))):  # noqa: B023
            if is_off:
                own = list(run)
                yield [number, *(clock.to_utc(d * clock.DAY, zone) for d in (own[0], own[-1] + 1))]


def _minute(moment: dt.datetime, zone: str) -> int:
    aware = moment if moment.tzinfo else moment.replace(tzinfo=zones.zone(zone))
    return math.ceil(aware.timestamp() / 60)


def _time(minute: int, zone: str) -> str:
    return clock.local_time(minute, zone).isoformat()
