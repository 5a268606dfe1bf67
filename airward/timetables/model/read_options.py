"""Settings for reading a timetable or a staff list."""

import io
import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, field_validator

from airward.games.fields import Id, Model, Text
from airward.timetables import limits
from airward.timetables.model.clock import LOCAL
from airward.timetables.model.fields import AirportCode, Date, Zone
from airward.zones import zone_names

ColumnField = Literal[
    "flight",
    "carrier",
    "number",
    "origin",
    "destination",
    "date",
    "year",
    "month",
    "day",
    "valid_from",
    "valid_to",
    "period",
    "weekdays",
    "monday",
    "tuesday",
    "wednesday",
    "thursday",
    "friday",
    "saturday",
    "sunday",
    "weeks",
    "departure",
    "arrival",
    "arrival_date",
    "duration",
    "delay",
    "seats",
    "passengers",
    "cancelled",
    "direction",
    "stops",
    "service",
    "equipment",
    "tail",
    "gate",
    "operator",
    "codeshare",
    "operating",
    "sold_as",
    "defended",
    "undefended",
    "loss",
    "attacker_defended",
    "attacker_undefended",
]
StaffField = Literal[
    "name",
    "first_name",
    "last_name",
    "base",
    "employee_number",
    "status",
    "days_off",
    "leave_from",
    "leave_to",
    "grid",
    "training",
    "max_hours",
    "qualifications",
    "partner",
]
DateOrder = Literal["dmy", "mdy", "ymd"]
Repeat = Literal["daily", "weekly"]
WEEKDAY_FIELDS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def _as_values(value: Any) -> Any:
    return value.split(",") if isinstance(value, str) else [value] if type(value) is int else value


_Values = Annotated[
    list[Id | Literal[""]],
    Field(min_length=1, max_length=limits.MAX_FILTER_VALUES),
    BeforeValidator(_as_values, json_schema_input_type=str | list[str]),
]
_Filters = Annotated[dict[Id, _Values], Field(max_length=limits.MAX_FILTERS)]


def _airline_code(text: str) -> str:
    if not re.fullmatch(r"[A-Z]{2,3}|[A-Z][0-9]|[0-9][A-Z]", code := text.strip().upper()):
        raise ValueError("must be an airline's code, such as DL or DAL")
    return code


_Keep = Annotated[
    _Filters,
    Field(
        description="For each header, a list of values. Only rows with one of the values are read."
    ),
]
_Drop = Annotated[
    _Filters,
    Field(
        description="For each header, a list of values. Rows with one of the values are left out."
    ),
]


class ReadOptions(Model):
    """Settings for reading a timetable. Most files need none of them."""

    columns: dict[ColumnField, Id | Literal[""]] = Field(
        default_factory=dict,
        description="For each field, its column's header or its column's number from 1. An empty "
        "value means that the field is not read.",
    )
    date_order: DateOrder | None = Field(None, description="How to read a date such as 01/02/15.")
    date: Date | None = Field(None, description="The date of a file that has no dates.")
    origin: AirportCode | None = Field(None, description="The airport of a file with no origins.")
    time_zones: dict[AirportCode, Zone] = Field(
        default_factory=dict,
        max_length=limits.MAX_AIRPORT_ZONES,
        description="Zones of airports that Airward does not know, or has wrong.",
    )
    carriers: dict[Id, Annotated[Id, AfterValidator(_airline_code)]] = Field(
        default_factory=dict,
        max_length=limits.MAX_FILTER_VALUES,
        description="The code of each airline that the file gives by name. `*` is for blanks.",
    )
    repeat: Repeat | None = Field(
        None, description="Repeat the file's flights on dates that the file lacks."
    )
    merge_codeshares: bool | None = Field(
        None,
        description="Whether to merge rows that seem to be one aircraft. By default they are "
        "merged, except in files from the US Bureau of Transportation Statistics.",
    )
    encoding: Text | None = Field(None, description="Default: UTF-8, or a guess with a warning.")
    decimal: Literal[".", ","] | None = Field(
        None, description="The decimal mark, which decides how to read a payoff such as 1,500."
    )
    sheet: Text | None = Field(
        None, description="The workbook's sheet, the zip's file or the JSON list."
    )
    clock: Text | None = Field(
        None,
        description="The clock of the file's times: `local`, `UTC` or an IANA zone. It overrides "
        "offsets in the file.",
    )
    keep: _Keep = Field(default_factory=dict)
    drop: _Drop = Field(default_factory=dict)

    @field_validator("clock")
    @classmethod
    def _known_clock(cls, name: str | None) -> str | None:
        name = name and {LOCAL: LOCAL, "utc": "UTC"}.get(name.lower(), name)
        if name and name != LOCAL and name not in zone_names():
            raise ValueError(f"must be local, UTC or a zone such as America/Chicago, not {name!r}")
        return name or None

    @field_validator("encoding")
    @classmethod
    def _text_encoding(cls, name: str | None) -> str | None:
        try:
            io.TextIOWrapper(io.BytesIO(b"\0" * 4), name or "utf-8", "replace").read()
        except LookupError:
            raise ValueError(f"unknown text encoding {name!r}") from None
        except UnicodeError:
            pass  # It wants a byte-order mark, which the file may well have.
        return name


class StaffOptions(Model):
    """Settings for reading a staff list. Most lists need none of them."""

    date_order: DateOrder | None = Field(None, description="How to read a date such as 01/02/27.")
    encoding: Text | None = Field(None, description="Default: UTF-8, or a guess with a warning.")
    sheet: Text | None = Field(None, description="The workbook's sheet, or the zip's file.")
    columns: dict[StaffField, Id | Literal[""]] = Field(
        default_factory=dict,
        description="For each field, its column's header or its column's number from 1. An empty "
        "value means that the field is not read.",
    )
    keep: _Keep = Field(default_factory=dict)
    drop: _Drop = Field(default_factory=dict)
    working: _Values | None = Field(
        None,
        description="In a file with a column for each day, the values that mark a working day, as "
        "in `D,N`.",
    )
