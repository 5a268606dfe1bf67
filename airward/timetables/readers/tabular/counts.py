"""From a file of passengers by hour, as TSA publishes them, to counts for each weekday."""

import csv
import math
import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import islice
from statistics import fmean
from typing import NamedTuple

from pydantic import Field

from airward.base_model import BaseModel
from airward.errors import Fault, InvalidInput
from airward.games.fields import Many, Model, Text
from airward.games.limits import MAX_COUNT
from airward.games.reading import validated
from airward.sources import DataFrame, Tabular
from airward.timetables import limits
from airward.timetables.model import clock
from airward.timetables.model.read_options import DateOrder, ReadOptions
from airward.timetables.model.report import Notes
from airward.timetables.readers.files.text import Row
from airward.timetables.readers.tabular.opening import (
    BROKEN_ARCHIVE,
    BROKEN_WORKBOOK,
    hold_rows,
    loaded,
    open_tables,
    refusing,
)
from airward.timetables.readers.values import scalars
from airward.timetables.readers.values.dates import infer_date_order, read_date
from airward.timetables.readers.values.times import date_part, read_times
from airward.wording import listed

_WEEKDAYS = "Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"
# Without capitals, spaces or punctuation.
_HEADERS = {
    "hour": re.compile(r"hour(ofday|s|beginning|starting)?|time(ofday)?|from|datetime|timestamp"),
    "date": re.compile(r"date"),
    "weekday": re.compile(r"weekday|dayofweek|day"),
    "airport": re.compile(r"airport(code)?|iata"),
    "checkpoint": re.compile(r"checkpoint(name)?"),
    "other": re.compile(
        r"|airportname|city|state|notes?|comments?|year|month|week|index|unnamed\d*"
    ),
}
_COUNT = re.compile(r"pax|passenger|throughput|count|total|screened")
_TOTAL = re.compile(r"(grand)?totals?|sum|all")
_SEARCHED_ROWS = 30
_MOST_FAULTS = 20
_MAX_ROWS = 1_000_000
_ONLY = "All passengers"


class CountOptions(Model):
    """Which of a file's counts to add up, and what the file does not say for itself."""

    checkpoints: Many[Text] | None = Field(
        None,
        min_length=1,
        max_length=100,
        description="The checkpoints to add up, by their names in the file. Default: all.",
    )
    airport: Text | None = Field(
        None, description="The airport to read. Required if the file lists several airports."
    )
    date_order: DateOrder | None = Field(None, description="How to read a date such as 01/02/27.")
    encoding: Text | None = Field(None, description="Default: UTF-8, or a guess with a warning.")
    sheet: Text | None = Field(None, description="The workbook's sheet, or the zip's file.")


class HourlyCounts(BaseModel):
    """Passenger counts. Copy `hourly` and `weekdays` into a screening game's `passengers`."""

    checkpoints: dict[str, int] = Field(
        description="Every checkpoint in the file, with its mean passengers a day."
    )
    chosen: list[str] = Field(description="The checkpoints that were added up.")
    hourly: dict[str, int] = Field(
        description="The passengers in each hour, averaged over all the file's days."
    )
    weekdays: dict[str, dict[str, int]] = Field(
        description="The passengers in each hour, averaged separately for each day of the week."
    )
    warnings: list[str]


@dataclass(frozen=True)
class _Layout:
    places: dict[str, int]
    # The checkpoint of each column of counts. It is empty if a column names the checkpoint.
    counts: dict[int, str]


class _Day(NamedTuple):
    date: int | None
    weekday: int | None


def read_counts(data: Tabular, options: CountOptions | None = None) -> HourlyCounts:
    """Read a CSV, TSV, xlsx, xls or ods file with a row for each hour.

    It has a column for each checkpoint, or a row for each as in TSA's own tables. Raises
    `InvalidInput`, naming the rows at fault.
    `data` is the file's bytes or its path, or a pandas DataFrame, whose rows count from 0.
    """
    options, notes = options or CountOptions(), Notes()
    settings = validated(ReadOptions, options.model_dump(exclude={"checkpoints", "airport"}))
    data = loaded(data)
    with refusing((*BROKEN_ARCHIVE, *BROKEN_WORKBOOK, csv.Error), "the file is damaged"):
        layout, rows = _table(data, settings, notes)
    counts = _counts(
        layout, _of_airport(layout, _filled_down(layout, rows), options), options, notes
    )
    days = {day for own in counts.values() for day, _ in own}
    chosen = _chosen(list(counts), options, notes)
    hours = sorted({hour for own in counts.values() for _, hour in own})
    # An hour that has a row, but no count for a checkpoint, is one in which that was closed.
    known = {key for own in counts.values() for key in own}

    def means(among: set[_Day]) -> dict[str, int]:
        totals = {
            hour: [
                sum(counts[c].get((d, hour), 0) for c in chosen)
                for d in among
                if (d, hour) in known
            ]
            for hour in hours
        }
        return {f"{hour:02}:00": round(fmean(own)) for hour, own in totals.items() if own}

    by_weekday = {name: {d for d in days if d.weekday == k} for k, name in enumerate(_WEEKDAYS)}
    if len(hours) < 24:
        missing = listed(f"{hour:02}:00" for hour in range(24) if hour not in hours)
        notes.warn(f"These hours have no count, and so keep the timetable's forecast: {missing}.")
    return HourlyCounts(
        checkpoints={name: round(sum(own.values()) / len(days)) for name, own in counts.items()},
        chosen=chosen,
        hourly=means(days),
        weekdays={name: means(own) for name, own in by_weekday.items() if own},
        warnings=notes.warnings(),
    )


def _key(header: str) -> str:
    return re.sub(r"[\W_]", "", scalars.folded(header).lower())


def _table(
    data: bytes | DataFrame, options: ReadOptions, notes: Notes
) -> tuple[_Layout, list[Row]]:
    """The first table in the file that has hours and counts."""
    if isinstance(data, bytes | bytearray) and data.startswith(b"%PDF"):
        raise InvalidInput("a PDF cannot be read; copy its table to a spreadsheet, and save that")
    for table in open_tables(data, options, notes, "hours and counts"):
        rows = ((number, list(map(scalars.clean, row))) for number, row in table)
        for _, header in islice(rows, _SEARCHED_ROWS):
            if layout := _layout(header):
                body = hold_rows((row for row in rows if row[1] != header), len(header), _MAX_ROWS)
                limits.enforce(len(body) * len(layout.counts), limits.MAX_ROWS, "counts")
                return _without_remarks(layout, body, notes), body
    raise InvalidInput(
        "the file must be CSV or a workbook, with a column called Hour and one of passengers"
    )


def _layout(header: list[str]) -> _Layout | None:
    places: dict[str, int] = {}
    counts = {}
    for place, name in enumerate(header):
        field = next((f for f, pattern in _HEADERS.items() if pattern.fullmatch(_key(name))), None)
        if field is None:
            counts[place] = name
        else:
            places.setdefault(field, place)
    if "checkpoint" in places:
        named = [place for place, name in counts.items() if _COUNT.search(_key(name))]
        counts = dict.fromkeys((named or list(counts))[-1:], "")
    elif len(counts) > 1:
        counts = {place: name for place, name in counts.items() if not _TOTAL.fullmatch(_key(name))}
    return _Layout(places, counts) if "hour" in places and counts else None


def _without_remarks(layout: _Layout, rows: list[Row], notes: Notes) -> _Layout:
    """A column of words is no checkpoint. A count such as `n/a` is 0, as a blank one is."""
    counts = {}
    for place, name in layout.counts.items():
        cells = {row[place] for _, row in rows} - {""}
        if cells and len(layout.counts) > 1 and all(math.isnan(scalars.number(c)) for c in cells):
            notes.warn(f"Column {name!r:.40} holds no numbers, and was not read.")
            continue
        counts[place] = name
        for cell in sorted(cell for cell in cells if not scalars.value(cell)):
            notes.warn(f"{cell!r:.40} was read as no passengers.")
    return _Layout(layout.places, counts)


def _filled_down(layout: _Layout, rows: list[Row]) -> list[Row]:
    """A printed table writes a date, an hour or an airport only where it changes."""
    fields = ["date", "weekday", "airport", *["hour"] * ("checkpoint" in layout.places)]
    above = {layout.places[field]: "" for field in fields if field in layout.places}
    kept = []
    for number, row in rows:
        # A note or a line of totals, below the table or between its days.
        if sum(map(bool, row)) == 1 and not row[0][:1].isdigit():
            continue
        if any(_TOTAL.fullmatch(_key(row[p])) for p in layout.places.values()):
            continue
        for place, before in above.items():
            row[place] = above[place] = row[place] or before
        kept.append((number, row))
    return kept


def _of_airport(layout: _Layout, rows: list[Row], options: CountOptions) -> list[Row]:
    if (place := layout.places.get("airport")) is None:
        return rows
    airports = sorted({row[place].upper() for _, row in rows})
    wanted = (options.airport or "").strip().upper()
    if wanted not in airports and (wanted or len(airports) > 1):
        raise InvalidInput(f"name one of the file's airports: {listed(airports)}", ("airport",))
    return [(number, row) for number, row in rows if row[place].upper() == wanted or not wanted]


def _counts(
    layout: _Layout, rows: list[Row], options: CountOptions, notes: Notes
) -> dict[str, dict[tuple[_Day, int], float]]:
    """By checkpoint, the passengers of each day and hour."""

    def column(field: str) -> list[str]:
        place = layout.places.get(field)
        return ["" if place is None else row[place] for _, row in rows]

    hours = column("hour")
    dates = column("date") if "date" in layout.places else list(map(_date_in, hours))
    if (order := options.date_order) is None:
        # TSA's own tables, which have a column of airports, put the month first.
        usual: DateOrder | None = "mdy" if "airport" in layout.places else None
        order, assumed = infer_date_order(set(map(date_part, dates)), usual)
        if assumed:
            notes.warn(assumed)
    counts: dict[str, dict[tuple[_Day, int], float]] = defaultdict(dict)
    faults = []
    parts = zip(rows, _hours(hours), dates, column("weekday"), column("checkpoint"), strict=True)
    for (number, row), hour, date, weekday, checkpoint in parts:
        try:
            if hour is None:
                written = row[layout.places["hour"]]
                raise InvalidInput(f"{written!r:.40} is not a whole hour, such as 05:00", ("hour",))
            key = _day(date, weekday, order), hour
            for place, name in layout.counts.items():
                own = counts[name or checkpoint or _ONLY]
                if key in own:
                    raise InvalidInput("an earlier row has the same day and hour", ("hour",))
                own[key] = _people(row[place], name or "passengers")
        except InvalidInput as error:
            faults += [Fault(f.loc, f"row {number}: {f.message}") for f in error.faults]
    if faults or not counts:
        raise InvalidInput(faults[:_MOST_FAULTS] or "the file has no counts below its header")
    return counts


def _date_in(time: str) -> str:
    return date_part(time) if re.match(r"\d+[-/.]\w+[-/.]\d+[ T]", time) else ""


def _hours(cells: list[str]) -> list[int | None]:
    """`5` is 05:00, and so is `05:00 - 06:00`."""
    texts = [re.sub(r"^(\d\d?:\d\d)\s*(-|\u2013|to)\s*\d\d?:\d\d$", r"\1", cell) for cell in cells]
    if all(re.fullmatch(r"([01]?\d|2[0-3])(\.0+)?", each) for each in texts):
        return [int(float(each)) for each in texts]
    minutes = (time and time.minute for time in read_times(texts))
    return [None if m is None or m % 60 or m >= clock.DAY else m // 60 for m in minutes]


def _day(date: str, weekday: str, order: DateOrder) -> _Day:
    if date:
        if (day := read_date(date_part(date), order)) is None:
            raise InvalidInput(f"{date!r:.40} is not a date", ("date",))
        return _Day(day, clock.day_date(day).weekday())
    if weekday and weekday[:3].title() not in _WEEKDAYS:
        raise InvalidInput(f"{weekday!r:.40} is not a weekday, such as Mon", ("weekday",))
    return _Day(None, _WEEKDAYS.index(weekday[:3].title()) if weekday else None)


def _people(cell: str, column: str) -> float:
    if not scalars.value(cell):
        return 0
    # Nobody counts thousandths of a passenger, so 1,500 and 1.500 are both fifteen hundred.
    people = scalars.number(cell, "," if "." in cell else ".")
    if math.isnan(people) or not 0 <= people <= MAX_COUNT:
        raise InvalidInput(f"{cell!r:.40} is not a number of passengers", (column,))
    return people


def _chosen(names: list[str], options: CountOptions, notes: Notes) -> list[str]:
    """A name may be any part of the file's, if it fits only one."""
    if options.checkpoints is None:
        if len(names) > 1:
            notes.warn(f"All {len(names)} checkpoints were added up; checkpoints picks some.")
        return names
    chosen: dict[str, None] = {}
    for index, wanted in enumerate(options.checkpoints):
        found = [name for name in names if _key(name) == _key(wanted)]
        found = found or [name for name in names if _key(wanted) in _key(name)]
        if len(found) != 1:
            problem = f"{wanted!r:.40} fits {len(found) or 'none'} of the file's checkpoints"
            raise InvalidInput(f"{problem}: {listed(found or names)}", ("checkpoints", index))
        chosen[found[0]] = None
    return list(chosen)
