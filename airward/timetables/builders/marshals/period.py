"""What day trips and tours share: bases, and the flights that depart on given days."""

import datetime as dt

from airward.errors import InvalidInput
from airward.games.checks import Checks
from airward.games.fields import Count, Model
from airward.timetables.model import clock
from airward.timetables.model.fields import AirportCode
from airward.timetables.model.flight_array import UNKNOWN, FlightArray, FlightRecords

# A date begins 14 hours before UTC's in the far east, and ends 12 hours after in the far west.
EAST, WEST = 14 * 60, 12 * 60


class Base(Model):
    """An airport where marshals start and end their trips, and the number of marshals there."""

    airport: AirportCode
    marshals: Count


def check_bases(checks: Checks, bases: list[Base]) -> None:
    checks.unique(("bases",), [base.airport for base in bases], "airport")
    checks.finish()


def days_in_zone(first: dt.date, days: int, zone: str) -> tuple[dt.datetime, dt.datetime]:
    """The midnights before and after some days."""
    start, end = (
        clock.local_time(clock.to_utc((clock.day_number(first) + day) * clock.DAY, zone), zone)
        for day in (0, days)
    )
    return start, end


def require_flights(
    flight_array: FlightArray, date: dt.date, rows: FlightRecords, field: str
) -> None:
    """`rows` are the flights of a period that starts on `date`, which `field` holds."""
    if not flight_array.covers(date) and not len(rows):
        raise flight_array.outside(date, (field,))
    if not len(rows):
        raise InvalidInput(f"no flight in the timetable departs on {date}", (field,))
    if (rows["arrival"] == UNKNOWN).all():
        message = "marshals' trips need destinations and arrival times, and it has none"
        raise InvalidInput(message, ("timetable",))
