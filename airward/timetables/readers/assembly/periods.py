"""Expands a period of validity and its days of operation, for SSIM files and tables alike."""

from collections.abc import Iterable

from airward.timetables.model import clock
from airward.timetables.readers.assembly.leg import Unusable

OPEN_ENDED_DAYS = 364
OPEN_ENDED = "Periods with no end are read for one year"


def operating_days(first: int, last: int, weekdays: Iterable[int], weeks: int = 1) -> list[range]:
    """For each weekday, the days on which a flight runs every so many weeks. Raises `Unusable`."""
    starts = (first + (day - clock.weekday(first)) % 7 for day in sorted(weekdays))
    runs = [range(start, last + 1, 7 * weeks) for start in starts]
    if not any(runs):
        raise Unusable("no_operating_day")
    return runs
