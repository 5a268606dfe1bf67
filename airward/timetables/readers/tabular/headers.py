"""Finds a table's header row, and which column holds which field."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate

from airward.errors import Fault, InvalidInput
from airward.timetables.model.airports import canonical_code
from airward.timetables.model.read_options import WEEKDAY_FIELDS, ReadOptions
from airward.timetables.readers.files.text import LABELS_ROW, NO_ROW, Row
from airward.timetables.readers.tabular import header_names
from airward.timetables.readers.tabular.header_names import fits, key, meanings
from airward.timetables.readers.values import labels, scalars
from airward.timetables.readers.values.times import read_times
from airward.wording import listed

SEARCHED_ROWS, _SEARCHED_CELLS = 100, 5_000

# Only the on-time records of the US Bureau of Transportation Statistics (BTS), and data sets made
# from them, have these. They list each aircraft once, under its operator.
_BTS_HEADERS = re.compile(
    "fldate|crs(dep|arr)time|(op)?uniquecarrier|reportingairline|wheelsoff|taxiout|timehour"
    "|dayofmonth"
)
_BTS_ACTUAL = {"deptime", "departuretime", "arrtime", "arrivaltime"}
_DATA_EXPO = (
    "Year Month DayofMonth DayOfWeek DepTime CRSDepTime ArrTime CRSArrTime UniqueCarrier FlightNum "
    "TailNum ActualElapsedTime CRSElapsedTime AirTime ArrDelay DepDelay Origin Dest Distance "
    "TaxiIn TaxiOut Cancelled CancellationCode Diverted CarrierDelay WeatherDelay NASDelay "
    "SecurityDelay LateAircraftDelay"
)
_DATA_EXPO_ROW = re.compile(r"(19|20)\d\d(,\d\d?){3}(,[^,]*){12}(,[A-Z]{3}){2}(,[^,]*){11},?")
# Seven headers that name the weekdays only side by side, and the weekday of the first, from 0.
_WEEK_RUNS = {"m t w t f s s": 0, "s m t w t f s": 6, "1 2 3 4 5 6 7": 0, "m t w th f s su": 0}
_DATE_OR_TIME = re.compile(r"\d+(:\d\d|[-/.]\d+[-/.]\d)")
# Two columns may have one header if it is an initial, or if both are searched, or neither is vital.
_MAY_REPEAT = {*WEEKDAY_FIELDS, "cancelled", "gate", "equipment", "service", "stops"}
_TURNAROUND_MINUTES = range(20, 360)
_PLAINLY_A_PERIOD = re.compile("(eff|effective|valid|disc|discontinued?)(from|to|until|date)")
_PERIOD = {"valid_from", "valid_to", "period", "weeks"}


@dataclass(frozen=True)
class Layout:
    """`places` gives each field's column. `titles` stand above `header_row`, and `sample` below."""

    header_row: int
    headers: list[str]
    places: dict[str, int] = field(default_factory=dict)
    titles: Sequence[str] = ()
    sample: Sequence[list[str]] = ()
    warning: str | None = None

    @cached_property
    def keys(self) -> list[str]:
        return list(map(key, self.headers))

    def name(self, place: int) -> str:
        return self.headers[place] or f"column {place + 1}"

    def header(self, field: str) -> str:
        return self.name(self.places[field])

    def key(self, field: str) -> str:
        """A field's header without case or punctuation, or nothing if the field is not read."""
        return self.keys[self.places[field]] if field in self.places else ""

    @property
    def where(self) -> str:
        """Where the headers are, to begin a sentence."""
        places = {NO_ROW: "The file", LABELS_ROW: "The DataFrame"}
        return places.get(self.header_row, f"Row {self.header_row}")

    def find(self, header: str) -> int | None:
        """The column that an option names, by its number from 1 or by its header."""
        if header.isdecimal() and 1 <= int(header) <= len(self.headers):
            return int(header) - 1
        if header and scalars.clean(header) in self.headers:
            return self.headers.index(scalars.clean(header))
        return self.keys.index(key(header)) if key(header) and key(header) in self.keys else None

    def examples(self, place: int) -> list[str]:
        """A column's filled cells in the first rows."""
        cells = (scalars.value(row[place]) for row in self.sample if place < len(row))
        return [cell for cell in cells if cell and cell != self.headers[place]]

    @cached_property
    def is_bts(self) -> bool:
        return any(map(_BTS_HEADERS.fullmatch, self.keys))

    def is_actual(self, field: str) -> bool:
        """Whether a time column says when flights flew, not when they were due to."""
        actual = re.search("actual|^at[da]$|^(first|last)seen", self.key(field))
        return bool(actual) or (self.is_bts and self.key(field) in _BTS_ACTUAL)


def find_layout(rows: Sequence[Row], options: ReadOptions) -> Layout:
    """The layout that the first rows show, which `check_layout` may still find incomplete."""
    if not rows:
        raise InvalidInput("the file is empty")
    sizes = accumulate(len(cells) - cells.count("") for _, cells in rows)
    searched = rows[: sum(size <= _SEARCHED_CELLS for size in sizes)]
    candidates = [Layout(number, list(map(scalars.clean, cells))) for number, cells in searched]
    known = [_known_headers(layout, options) for layout in candidates]
    at = known.index(max(known))
    if not any(known):  # The header is then the first row that is too wide to be a title.
        filled = [sum(map(bool, layout.headers)) for layout in candidates]
        at = next((n for n, cells in enumerate(filled) if 2 * cells > max(filled)), 0)
    titles = [" ".join(layout.headers).strip() for layout in candidates[:at]]
    best = replace(candidates[at], titles=titles, sample=[cells for _, cells in rows[at + 1 :]])
    if not any(known) and not _known_headers(best, ReadOptions()):
        best = _without_header(rows, options) or best
    return replace(best, places=_without_redundant(_match(best, options), best, options))


def _known_headers(layout: Layout, options: ReadOptions) -> int:
    # A row with a date or a time is data, though its DEP or its VIE could also be a header.
    if any(map(_DATE_OR_TIME.match, layout.headers)):
        return 0
    return len(_match(layout, options).keys() - WEEKDAY_FIELDS - _numbered(options))


def _numbered(options: ReadOptions) -> set[str]:
    return {field for field, header in options.columns.items() if header.isdecimal()}


def _without_header(rows: Sequence[Row], options: ReadOptions) -> Layout | None:
    sample = [cells for _, cells in rows]
    if _DATA_EXPO_ROW.fullmatch(",".join(map(scalars.clean, sample[0])).upper()):
        warning = "The file has no header row. It is read as the Data Expo 2009 layout."
        return Layout(NO_ROW, _DATA_EXPO.split(), sample=sample, warning=warning)
    return (
        Layout(NO_ROW, [""] * max(map(len, sample)), sample=sample) if _numbered(options) else None
    )


def _match(layout: Layout, options: ReadOptions) -> dict[str, int]:
    """The options' columns first, then those whose values bear out their headers, then the rest."""
    named = {field: layout.find(header) for field, header in options.columns.items()}
    places: dict[str, int] = {field: place for field, place in named.items() if place is not None}
    offers: dict[str, list[tuple[tuple[int, int], int]]] = {}
    for place, header in enumerate(layout.keys):
        for name, rank in meanings(header).items():
            offers.setdefault(name, []).append((rank, place))
    for run, first in _WEEK_RUNS.items():
        for start in range(len(layout.keys) - 6 if layout.sample else 0):
            if layout.keys[start : start + 7] == run.split():
                for step in range(7):
                    offers[WEEKDAY_FIELDS[(first + step) % 7]] = [((0, 0), start + step)]
    wanted = [name for name in header_names.FIELDS if name in offers and name not in named]
    for accepts in _is_proven, _is_possible:
        for name in wanted:
            for _, place in sorted(offers[name]):
                free = name not in places and place not in places.values()
                if free and accepts(name, layout.examples(place), layout.keys[place]):
                    places[name] = place
    if not ({"origin", "destination"} & (places.keys() | named.keys())):
        places |= _other_end(layout, places, options)
    return places


def _is_proven(field: str, examples: list[str], header: str) -> bool:
    if field == "direction" and not re.search("arr|dep|bound", header):
        return fits(field, examples) and any(map(labels.direction, examples))  # Not 0 and 1.
    # A column that is blank at first yields only where an airport or a time is at stake.
    needs_values = field in {"departure", "arrival", "origin", "destination", "carrier", "date"}
    return fits(field, examples) or not (
        examples or needs_values or field in header_names.NEEDS_PROOF
    )


def _is_possible(field: str, examples: list[str], header: str) -> bool:
    if field == "arrival" and header == "arrivaldate":
        return False
    return field not in header_names.NEEDS_PROOF or bool(_PLAINLY_A_PERIOD.match(header))


def _other_end(layout: Layout, places: dict[str, int], options: ReadOptions) -> dict[str, int]:
    found = [
        place
        for place, header in enumerate(layout.keys)
        if header_names.OTHER_END.fullmatch(header) and place not in places.values()
        if set(map(canonical_code, layout.examples(place))) - {options.origin}
    ]
    found.sort(key=lambda place: not fits("destination", layout.examples(place)))
    return {"destination": found[0]} if found and options.origin else {}


def _without_redundant(
    places: dict[str, int], layout: Layout, options: ReadOptions
) -> dict[str, int]:
    """Drop the fields that others supersede, so that the report lists only what is read."""
    named, redundant = options.columns.keys(), set()
    if len(places.keys() & WEEKDAY_FIELDS) >= 5 and "weekdays" not in named:
        redundant.add("weekdays")
    else:
        redundant.update(WEEKDAY_FIELDS)
    if {"year", "month", "day"} <= places.keys() and "date" not in named:
        redundant.add("date")  # Separate columns cannot confuse day and month.
    else:
        redundant |= {"year", "month", "day"}
        if "day" in places and "date" not in places and "date" not in named:
            places = places | {"date": places["day"]}
    places = {f: place for f, place in places.items() if f not in redundant or f in named}
    weekly = {"weekdays", *WEEKDAY_FIELDS}
    repeats = weekly & {*places} or "valid_to" in named
    if {"date", "valid_to"} <= places.keys() and "valid_from" not in places and repeats:
        places["valid_from"] = places.pop("date")
    redundant = {"period"} if "valid_from" in places else set()
    if {"valid_from", "period"} & places.keys() & named:
        redundant |= {"date", "year", "month", "day"}
    elif {"date", "year"} & places.keys():
        redundant |= weekly | _PERIOD
    elif "departure" in places:
        times = read_times(layout.examples(places["departure"]))
        # A dated departure is one flight, unless a period and its weekdays say that it repeats.
        if any(t and t.date for t in times) and not (weekly & {*places} and _PERIOD & {*places}):
            redundant |= weekly | _PERIOD
    if "number" in places and "flight" in named:
        redundant.add("number")
    if "undefended" in places:
        redundant.add("undefended" if "loss" in named else "loss")
    return {f: place for f, place in places.items() if f not in redundant or f in named}


def check_layout(layout: Layout, options: ReadOptions) -> None:
    """Raises `InvalidInput`, naming each column that is missing or doubled."""
    asked = [("columns", name, header) for name, header in options.columns.items() if header]
    asked += [(rule, name, name) for rule in ("keep", "drop") for name in getattr(options, rule)]
    faults = [
        Fault((option, name), f"the file has no column {header!r}")
        for option, name, header in asked
        if layout.find(header) is None
    ]
    needed = {"departure": "departure times", "origin": "origin airport codes"}
    for name, what in needed.items():
        if name not in layout.places and all(fault.loc[1] != name for fault in faults):
            if name == "origin" and options.origin:
                continue
            advice = ", or give the origin setting" if name == "origin" else ""
            faults.append(Fault(("columns", name), f"found no column of {what} (name it{advice})"))
    if faults:
        seen = listed(f"{header!r:.40}" for header in layout.headers)
        last = faults.pop()
        raise InvalidInput([*faults, Fault(last.loc, f"{last.message}. {layout.where} has {seen}")])
    faults = [
        Fault(("columns", name), f"two columns are headed {layout.header(name)!r}; give a number")
        for name, place in layout.places.items()
        if name not in _numbered(options) | _MAY_REPEAT
        if _has_rival(layout, place, options.columns.values())
    ]
    if faults:
        raise InvalidInput(faults)
    if _lists_turnarounds(layout) and options.columns.keys().isdisjoint(["origin", "arrival"]):
        raise InvalidInput(
            "each row seems to be an aircraft that lands at one airport and leaves it again; give "
            "that airport as origin, and set columns.origin and columns.arrival to nothing",
            ("origin",),
        )


def _has_rival(layout: Layout, place: int, named: Collection[str]) -> bool:
    """Whether another column could as well be meant. Its header may differ in punctuation."""
    header = layout.headers[place]
    twins = [at for at, other in enumerate(layout.keys) if other == layout.keys[place]]
    return layout.headers.count(header) > 1 or (
        header not in named and any(layout.examples(at) != layout.examples(place) for at in twins)
    )


def _lists_turnarounds(layout: Layout) -> bool:
    """Whether the arrival stands before the departure, both in the row and on the clock."""
    lands, leaves = layout.places.get("arrival"), layout.places["departure"]
    if lands is None or lands > leaves or not layout.places.keys() >= {"origin", "destination"}:
        return False
    rows = [row for row in layout.sample if leaves < len(row)]
    times = (read_times([scalars.value(row[at]) for row in rows]) for at in (lands, leaves))
    waits = [
        then.minute - first.minute for first, then in zip(*times, strict=True) if first and then
    ]
    return sum(wait in _TURNAROUND_MINUTES for wait in waits) > len(waits) / 2
