"""The moment at which a flight lands, from the time on the clock where it lands."""

import math
from functools import lru_cache

from airward.timetables.model import clock
from airward.timetables.model.airports import Airport, distance_km
from airward.timetables.model.clock import DAY
from airward.timetables.model.flight_array import UNKNOWN

BAD_ARRIVAL = "Arrivals that cannot be read, or cannot be right, are taken as unknown"

# Rough figures, which only choose between two readings of a time or rule out an absurd one.
_GROUND_MINUTES, _JET_KM_PER_MINUTE = 35, 13
_STOPOVER_MINUTES, _SLOW_KM_PER_MINUTE = 10 * 60, 5
_USUAL_MINUTES = 120
_IMPOSSIBLE_KM_PER_MINUTE = 30

Route = tuple[Airport, Airport]


def arrival_minute(
    departure: int,
    route: Route,
    minute: int,
    zone: str | int,
    day: int | None = None,
    duration: float = math.nan,
) -> int:
    """When a flight lands, given its time in a zone or at an offset; `UNKNOWN` if that is absurd.

    Without `day`, it lands when the clock first shows that time after it leaves, which holds
    overnight, westward and across the date line alike. In the hour that clocks repeat, the
    flight's stated or likely duration picks between the two.
    """
    _, likely, longest = _durations(*route)
    if day is None:
        now = clock.to_local(departure, zone) if isinstance(zone, str) else departure + zone
        # Clocks that go back during the flight may show an earlier time than when it left.
        local = now - 60 + (minute - now + 59) % DAY + 1
        choices = [local, local + DAY]
    else:
        choices, longest = [day * DAY + minute], 2 * DAY
    for local in choices:
        if isinstance(zone, str):
            first, second = clock.to_utc(local, zone), clock.to_utc(local, zone, fold=1)
        else:
            first = second = local - zone
        if first != second:
            expected = departure + (likely if math.isnan(duration) else duration)
            if first <= departure or (
                departure < second and (abs(second - expected) < abs(first - expected))
            ):
                first = second
        if first > departure:
            return first if first - departure <= longest else UNKNOWN
    return UNKNOWN


def after(departure: int, route: Route, duration: float) -> int:
    """When a flight of a stated duration lands; `UNKNOWN` if it has none, or an absurd one."""
    shortest, _, _ = _durations(*route)
    return departure + math.ceil(duration) if shortest < duration <= DAY else UNKNOWN


def likelier(departure: int, route: Route, *arrivals: int) -> int:
    """Of several arrivals, the one that best fits the distance."""
    _, likely, _ = _durations(*route)
    return min(arrivals, key=lambda arrival: abs(arrival - departure - likely))


def is_likely(route: Route, minutes: int) -> bool:
    _, likely, _ = _durations(*route)
    return abs(minutes - likely) <= slack_minutes(likely)


@lru_cache(maxsize=65_536)
def _durations(origin: Airport, destination: Airport) -> tuple[float, float, float]:
    """A flight's minutes: too few for any aircraft, likely, and the most for one with stops."""
    km = distance_km(origin, destination)
    if math.isnan(km):
        return 0, _USUAL_MINUTES, DAY
    longest = min(_STOPOVER_MINUTES + km / _SLOW_KM_PER_MINUTE, DAY)
    return km / _IMPOSSIBLE_KM_PER_MINUTE, likely_minutes(km), longest


def slack_minutes(likely: float) -> float:
    """How far winds, taxiing and padding commonly take a flight from its likely minutes."""
    return 15 + likely / 10


def likely_minutes(km: float) -> float:
    """About how long a jet takes from gate to gate."""
    return _GROUND_MINUTES + km / _JET_KM_PER_MINUTE
