"""Settings for reading a timetable file."""

import io
from typing import Literal

from pydantic import Field, field_validator

from airward.games.fields import Id, Model, Text
from airward.timetables import limits
from airward.timetables.model.fields import AirportCode, Date, Zone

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
    "weekdays",
    "departure",
    "arrival",
    "arrival_date",
    "duration",
    "delay",
    "seats",
    "passengers",
    "cancelled",
    "tail",
    "operator",
    "codeshare",
    "defended",
    "undefended",
    "loss",
]
DateOrder = Literal["dmy", "mdy", "ymd"]
Repeat = Literal["daily", "weekly"]


class ReadOptions(Model):
    """What a file does not say for itself. Most files need none of these."""

    columns: dict[ColumnField, Id | Literal[""]] = Field(
        default_factory=dict,
        description="Each field's header, or its column's number from 1; empty to read none.",
    )
    date_order: DateOrder | None = Field(None, description="How to read a date such as 01/02/15.")
    date: Date | None = Field(None, description="The date of a file that has no dates.")
    origin: AirportCode | None = Field(None, description="The airport of a file with no origins.")
    time_zones: dict[AirportCode, Zone] = Field(
        default_factory=dict,
        max_length=limits.MAX_AIRPORT_ZONES,
        description="Zones of airports that Airward does not know, or has wrong.",
    )
    repeat: Repeat | None = Field(None, description="Use the flights on dates outside the file.")
    merge_codeshares: bool | None = Field(
        None, description="Merge rows that seem to be one aircraft. Default: except in BTS files."
    )
    encoding: Text | None = Field(None, description="Default: UTF-8, -16, -32 or Windows-1252.")
    decimal: Literal[".", ","] | None = Field(None, description="How to read a payoff like 1,500.")
    sheet: Text | None = Field(None, description="The workbook's sheet, or the zip's file.")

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
