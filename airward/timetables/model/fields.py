"""Field types that the reading options and the timetable games share."""

import datetime as dt
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator

from airward.games.fields import Between as Between
from airward.games.fields import Count, Id
from airward.timetables.model.airports import canonical_code
from airward.timetables.model.clock import YEARS
from airward.zones import zone_names


def _not_a_number(value: Any) -> Any:
    # pydantic would read 20150102 as seconds since 1970.
    if isinstance(value, dt.date) or (isinstance(value, str) and value[4:5] == "-"):
        return value
    raise ValueError("must be written as 2015-01-02, or with a time as 2015-01-02T08:00")


def _in_range(value: dt.date) -> dt.date:
    if value.year not in YEARS:
        raise ValueError(f"must be in the years {YEARS[0]} to {YEARS[-1]}")
    return value


def _airport_code(text: str) -> str:
    code = canonical_code(text)
    if not (code.isalnum() and len(code) <= 8):
        raise ValueError("must be an airport's code, such as ATL or KATL")
    return code


def _zone(name: str) -> str:
    if name not in zone_names():
        raise ValueError(f"unknown time zone {name!r}; use a name such as America/Chicago")
    return name


Date = Annotated[dt.date, BeforeValidator(_not_a_number), AfterValidator(_in_range)]
Moment = Annotated[dt.datetime, BeforeValidator(_not_a_number), AfterValidator(_in_range)]
AirportCode = Annotated[Id, AfterValidator(_airport_code)]
Zone = Annotated[Id, AfterValidator(_zone)]
Minutes = Annotated[Count, Between(0, 96 * 60)]
