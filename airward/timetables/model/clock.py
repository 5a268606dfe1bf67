"""Days and minutes counted from 1970, and their passage between local time and UTC."""

from collections.abc import Callable, Sequence
from datetime import UTC, date, datetime, timedelta, timezone
from functools import cache, lru_cache

import numpy as np

from airward import zones
from airward.arrays import IntArray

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
    return datetime.fromtimestamp(minute * 60, _fixed_zone(to_local(minute, zone) - minute))


@cache
def _fixed_zone(offset: int) -> timezone:
    return timezone(offset * _MINUTE)


def to_local(minute: int, zone: str) -> int:
    """The local minute that a zone's clocks show at a UTC minute."""
    offset = _steady_offset(minute // DAY, zone)
    if offset is None:
        moment = (_EPOCH + timedelta(minutes=minute)).astimezone(zones.zone(zone))
        offset = (moment.utcoffset() or timedelta()) // _MINUTE
    return minute + offset


def convert_all(
    convert: Callable[[int, str], int], minutes: IntArray, places: IntArray, names: Sequence[str]
) -> IntArray:
    """`to_local` or `to_utc` of each minute in the zone `names[place]`, a day at a time."""
    days, where = np.unique(minutes // DAY * len(names) + places, return_inverse=True)
    steady = [_steady_offset(key // len(names), names[key % len(names)]) for key in days.tolist()]
    offsets = np.array(steady, float)[where] * (1 if convert is to_local else -1)
    for index in np.flatnonzero(np.isnan(offsets)).tolist():
        offsets[index] = convert(int(minutes[index]), names[places[index]]) - minutes[index]
    return minutes + offsets.astype(np.int64)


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
