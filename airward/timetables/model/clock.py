"""Days and minutes counted from 1970, and their passage between local time and UTC."""

from datetime import UTC, date, datetime, timedelta, timezone
from functools import lru_cache

from airward import zones

DAY = 1440
# The clock of a file whose times are each airport's own. Any other clock is a zone's name.
LOCAL = "local"
YEARS = range(1970, 2200)

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MINUTE = timedelta(minutes=1)


def day_number(day: date) -> int:
    return (day - _EPOCH.date()).days


def day_date(day: int) -> date:
    return _EPOCH.date() + timedelta(days=day)


def weekday(day: int) -> int:
    """1 for Monday to 7 for Sunday."""
    return (day + 3) % 7 + 1


def zone_of(clock: str, airport_zone: str) -> str:
    """The zone of an airport's times in a file that keeps this clock."""
    return airport_zone if clock == LOCAL else clock


def utc_minute(moment: datetime) -> int:
    return (moment - _EPOCH) // _MINUTE


def local_time(minute: int, zone: str) -> datetime:
    """A UTC minute in a zone. Its offset is fixed, so that differences are elapsed time."""
    moment = (_EPOCH + timedelta(minutes=minute)).astimezone(zones.zone(zone))
    return moment.replace(tzinfo=timezone(moment.utcoffset() or timedelta()), fold=0)


def to_local(minute: int, zone: str) -> int:
    """The local minute that a zone's clocks show at a UTC minute."""
    offset = _steady_offset(minute // DAY, zone)
    if offset is None:
        offset = (local_time(minute, zone).utcoffset() or timedelta()) // _MINUTE
    return minute + offset


def to_utc(minute: int, zone: str, fold: int = 0) -> int:
    """The UTC minute at which a zone's clocks show a local minute.

    Where clocks go back, `fold=1` picks the second time. A time that they skip is read on the
    clock as it was before the change, or with `fold=1` as it is after.
    """
    offset = _steady_offset(minute // DAY, zone)
    return minute - (_offset(minute, zone, fold) if offset is None else offset)


def _offset(local_minute: int, zone: str, fold: int = 0) -> int:
    wall = (_EPOCH + timedelta(minutes=local_minute)).replace(tzinfo=zones.zone(zone), fold=fold)
    return (wall.utcoffset() or timedelta()) // _MINUTE


@lru_cache(maxsize=65_536)
def _steady_offset(day: int, zone: str) -> int | None:
    """The zone's offset, or None if its clocks change within a day of this one."""
    before = _offset((day - 1) * DAY, zone)
    return before if before == _offset((day + 2) * DAY, zone) else None
