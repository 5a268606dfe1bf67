"""One person's hours, rests and nights. Times are minutes since 1970."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, time, tzinfo
from functools import lru_cache
from itertools import pairwise

from pydantic import Field

from airward import zones
from airward.base_model import BaseModel
from airward.games.tours.hours import Duty, in_order, most_in_span
from airward.games.tours.rules import DAY, EVER
from airward.timetables.model.airports import find_airport

# The hours of the clock, modelled on the definitions for aircrew in ORO.FTL.105.
_NIGHT_BEGINS, _NIGHT_ENDS, _EARLY_ENDS = 2, 5, 7
_WEEK = 7 * DAY


class Figures(BaseModel):
    """Clocks are the base's. Training counts as duty."""

    duty_hours: float = Field(description="The hours of duty that fall within the dates.")
    most_hours_in_7_days: float = Field(
        description="The most hours of duty in any 168 hours that include some duty on the dates. "
        "Work before and after the dates counts."
    )
    longest_duty_hours: float
    shortest_rest_hours: float | None = Field(
        description="The shortest rest before a duty that starts on the dates."
    )
    nights_away: int = Field(
        description="The midnights between a tour's first departure and its return."
    )
    night_duties: int = Field(description="Duties that reach into 02:00 to 04:59.")
    early_starts: int = Field(description="Duties that start from 05:00 to 06:59.")


def clock_of(base: str, local: str) -> tzinfo:
    """The base's zone, unless a time that was written at the base has another offset."""
    moment, airport = datetime.fromisoformat(local), find_airport(base, {})
    zone = zones.zone(airport.zone) if airport else UTC
    return (
        zone if moment.astimezone(zone).utcoffset() == moment.utcoffset() else moment.tzinfo or UTC
    )


def figures(
    duties: Sequence[Duty],
    away: Sequence[tuple[int, int]],
    clock: tzinfo,
    window: tuple[int, int] = (0, EVER),
) -> Figures:
    """`duties` are all that is known of the person's, and `away` their times away from the base."""
    first, last = window
    duties = sorted(duties)
    own = [(start, end) for start, end, _ in duties if start < last and end > first]
    begun = [(start, end) for start, end in own if start >= first]
    rests = (max(b[0] - a[1], 0) / 60 for a, b in pairwise(duties) if first <= b[0] < last)
    merged = in_order(duties)
    inside = _within(merged, first, last)
    near = _within(merged, inside[0][0] + 1 - _WEEK, inside[-1][1] - 1 + _WEEK) if inside else []
    return Figures(
        duty_hours=sum(end - start for start, end, _ in inside) / 60,
        most_hours_in_7_days=most_in_span(near, _WEEK) / 60,
        longest_duty_hours=max((end - start for start, end in own), default=0) / 60,
        shortest_rest_hours=min(rests, default=None),
        nights_away=sum(
            start < midnight < end and first < midnight <= last
            for start, end in away
            if start < last and end > first
            for midnight, *_ in _days(clock, start, end)
        ),
        night_duties=sum(
            any(start < dawn and end > night for _, night, dawn, _ in _days(clock, start, end))
            for start, end in begun
        ),
        early_starts=sum(
            any(dawn <= start < morning for *_, dawn, morning in _days(clock, start, start))
            for start, _ in begun
        ),
    )


def _within(duties: Sequence[Duty], first: int, last: int) -> list[Duty]:
    return [(max(a, first), min(b, last), home) for a, b, home in duties if a < last and b > first]


def _days(clock: tzinfo, start: int, end: int) -> Iterator[tuple[int, ...]]:
    """For each date that may touch these times: midnight, and when the night's hours turn."""
    return (_day(clock, day) for day in range(start // DAY - 1, end // DAY + 2))


@lru_cache(maxsize=65_536)
def _day(clock: tzinfo, number: int) -> tuple[int, ...]:
    date = datetime.fromtimestamp(number * DAY * 60, UTC).date()
    hours = 0, _NIGHT_BEGINS, _NIGHT_ENDS, _EARLY_ENDS
    return tuple(int(datetime.combine(date, time(h), clock).timestamp()) // 60 for h in hours)
