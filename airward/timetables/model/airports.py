"""Airports by IATA or ICAO code: their time zones and the distances between them."""

import math
import re
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

_EARTH_RADIUS_KM = 6371.0
_CODE_IN_BRACKETS = re.compile(r"\(\s*([A-Z]{3,4})\s*\)$")


class Airport(NamedTuple):
    """`code` is the IATA code where there is one. An airport that a user adds has no position."""

    code: str
    zone: str
    latitude: float | None = None
    longitude: float | None = None


@cache
def _known() -> dict[str, Airport]:
    import airportsdata

    airports = {}
    for icao, row in airportsdata.load("ICAO").items():
        if row["tz"]:
            airport = Airport(row["iata"] or icao, row["tz"], row["lat"], row["lon"])
            airports[icao] = airports[airport.code] = airport
    return airports


def canonical_code(text: str) -> str:
    """ATL for `atl`, `KATL` and `Atlanta (ATL)`."""
    code = text.strip(" .*").upper()
    if match := _CODE_IN_BRACKETS.search(code):
        code = match[1]
    return _known()[code].code if code in _known() else code


def find_airport(text: str, zones: Mapping[str, str]) -> Airport | None:
    """The airport that `text` names. `zones`, by canonical code, adds and corrects airports."""
    code = canonical_code(text)
    airport = _known().get(code)
    if code not in zones:
        return airport
    return airport._replace(zone=zones[code]) if airport else Airport(code, zones[code])


def distance_km(start: Airport, end: Airport) -> float:
    """The great-circle distance, or NaN where a position is unknown."""
    lat1, lon1, lat2, lon2 = (
        math.nan if degrees is None else math.radians(degrees) for degrees in (*start[2:], *end[2:])
    )
    across = math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    haversine = min(math.sin((lat2 - lat1) / 2) ** 2 + across, 1.0)
    return 2 * _EARTH_RADIUS_KM * math.asin(math.sqrt(haversine))
