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


def arrival_minute(
    departure: int,
    route: tuple[Airport, Airport],
    minute: int,
    offset: int | None,
    day: int | None = None,
    duration: float = math.nan,
) -> int:
    """When a flight lands, given the clock time there; `UNKNOWN` if that cannot be right.

    Without `day`, it lands when the clock first shows that time after it leaves, which holds
    overnight, westward and across the date line alike. In the hour that clocks repeat, the
    flight's stated or likely duration picks between the two.
    """
    zone = route[1].zone
    likely, longest = _durations(*route)
    if day is None:
        now = clock.to_local(departure, zone) if offset is None else departure + offset
        # Clocks that go back during the flight may show an earlier time than when it left.
        local = now - 60 + (minute - now + 59) % DAY + 1
        choices = [local, local + DAY]
    else:
        choices, longest = [day * DAY + minute], 2 * DAY
    for local in choices:
        if offset is None:
            first, second = clock.to_utc(local, zone), clock.to_utc(local, zone, fold=1)
        else:
            first = second = local - offset
        if first != second:
            expected = departure + (likely if math.isnan(duration) else duration)
            if first <= departure or (
                departure < second and (abs(second - expected) < abs(first - expected))
            ):
                first = second
        if first > departure:
            return first if first - departure <= longest else UNKNOWN
    return UNKNOWN


@lru_cache(maxsize=65_536)
def _durations(origin: Airport, destination: Airport) -> tuple[float, float]:
    """The likely minutes of a flight, and the most that a slow one with stops could take."""
    km = distance_km(origin, destination)
    if math.isnan(km):
        return _USUAL_MINUTES, DAY
    return likely_minutes(km), min(_STOPOVER_MINUTES + km / _SLOW_KM_PER_MINUTE, DAY)


def likely_minutes(km: float) -> float:
    """About how long a jet takes from gate to gate."""
    return _GROUND_MINUTES + km / _JET_KM_PER_MINUTE
