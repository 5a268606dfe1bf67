"""Time zones from the pinned `tzdata` package.

`ZoneInfo(name)` prefers the host's zone files, which may be older, so that two machines could
read one timetable an hour apart. Nothing here changes `zoneinfo` for the rest of the process.
"""

from functools import cache
from importlib.resources import files
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError


class _PackagedZone(ZoneInfo):
    def __reduce__(self) -> tuple[Any, ...]:
        # A zone read from a file refuses to be pickled or copied. This one travels by its name.
        return zone, (self.key,)


@cache
def zone_names() -> frozenset[str]:
    """Every name that `zone` accepts."""
    return frozenset(files("tzdata").joinpath("zones").read_text("utf-8").split())


_loaded: dict[str, ZoneInfo] = {}


def zone(name: str) -> ZoneInfo:
    """The zone with this IANA name. Raises `ZoneInfoNotFoundError` for any other name.

    A name always gives the same object, which `datetime` needs to see two times as in one zone.
    """
    if not isinstance(name, str) or name not in zone_names():
        raise ZoneInfoNotFoundError(f"unknown time zone {name!r:.80}")
    if name not in _loaded:
        with files("tzdata").joinpath("zoneinfo", *name.split("/")).open("rb") as file:
            # Of two threads that load it at once, both keep the first one's.
            _loaded.setdefault(name, _PackagedZone.from_file(file, key=name))
    return _loaded[name]
