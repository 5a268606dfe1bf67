"""Finds the rows that are no passenger departures, and those that the options leave out."""

import re
from collections.abc import Iterator

import numpy as np

from airward.arrays import BoolArray
from airward.timetables.model.read_options import ReadOptions
from airward.timetables.model.report import Notes
from airward.timetables.readers.tabular.directions import arrival_rows
from airward.timetables.readers.tabular.header_names import meanings
from airward.timetables.readers.tabular.table import EncodedTable
from airward.timetables.readers.tabular.unused import STATUS_HEADER
from airward.timetables.readers.values import labels, scalars
from airward.wording import listed

# Whatever its header, a column that has one of these is one of statuses, or of kinds of service.
_USUAL_STATUS = re.compile("(?i)on.?time|scheduled|delayed|boarding|departed|sch")
_USUAL_SERVICE = re.compile("(?i)passengers?|pax|passageiros")


def exclusions(table: EncodedTable, options: ReadOptions, notes: Notes) -> Iterator[str]:
    """For each row, the first reason to leave it out, or nothing."""
    masks = {
        "filtered": _filtered(table, options, notes),
        "arrival": arrival_rows(table, options, notes),
        "cancelled": _cancelled(table, options, notes),
        "no_passengers": _no_passengers(table),
        "through": table.where("stops", [re.match("0*[1-9]", n) for n in table.values("stops")]),
    }
    first = np.select(list(masks.values()), range(1, len(masks) + 1))
    return map(["", *masks].__getitem__, first.tolist())


def _filtered(table: EncodedTable, options: ReadOptions, notes: Notes) -> BoolArray:
    left_out = np.zeros(len(table), bool)
    for rule, columns in ("keep", options.keep), ("drop", options.drop):
        for header, wanted in columns.items():
            place = table.filters[header]
            values = list(map(_comparable, table.values(place)))
            asked = {_comparable(scalars.value(text)): text for text in wanted}
            matches = table.where(place, [value in asked for value in values])
            left_out |= matches if rule == "drop" else ~matches
            if absent := listed(f"{asked[key]!r:.30}" for key in sorted(asked.keys() - values)):
                present = listed(f"{value!r:.30}" for value in table.values(place))
                notes.warn(f"{rule}.{header}: no row has {absent}; the column has {present}.")
    return left_out


def _comparable(text: str) -> str:
    """The same for `dep` and `DEP`, and for 01, 1 and a spreadsheet's 1.0."""
    return re.sub(r"^0*(\d+)(\.0+)?$", r"\1", scalars.folded(text))


def _cancelled(table: EncodedTable, options: ReadOptions, notes: Notes) -> BoolArray:
    cancelled, main = np.zeros(len(table), bool), table.layout.places.get("cancelled")
    for place in table.remarks if options.columns.get("cancelled") != "" else ():
        key, values = table.layout.keys[place], table.values(place)
        # A status of 1 may mean anything, unless the header or the options say what.
        flags = "cancel" in key and "cancelled" in meanings(key)
        flags |= place == main and "cancelled" in options.columns
        is_status = place == main or flags or _holds_statuses(key, values)
        marks = [
            (flags and labels.flag(value)) or labels.is_cancelled(value, codes=is_status)
            for value in values
        ]
        cancelled |= table.where(place, marks)
        if place != main and any(marks):
            notes.warn(f"Rows that {table.layout.name(place)!r:.60} cancels are left out.")
        if is_status and place != notes.table.places.get("direction"):
            words = (v for v in values if v and not (flags and labels.flag(v) is not None))
            unknown = [word for word in words if not labels.is_known_status(word)]
            table.warn_of_unknown(place, unknown, "a cancellation")
    return cancelled


def _holds_statuses(key: str, values: list[str]) -> bool:
    if key == "state" or not STATUS_HEADER.search(key):
        return any(map(_USUAL_STATUS.fullmatch, values))
    return not re.search("codeshare|time|date", key)


def _no_passengers(table: EncodedTable) -> BoolArray:
    seats, equipment = list(map(scalars.number, table.values("seats"))), table.values("equipment")
    found = table.where("seats", [count == 0 for count in seats])
    found |= table.where("service", _services(table))
    found |= table.where("equipment", list(map(labels.is_surface, equipment)))
    # A code that only looks like a freighter's yields to a count of seats.
    seated = table.where("seats", [count > 0 for count in seats])
    found |= table.where("equipment", list(map(labels.is_freighter, equipment))) & ~seated
    for place in table.remarks:
        if any(map(_USUAL_SERVICE.fullmatch, values := table.values(place))):
            found |= table.where(place, list(map(labels.names_no_passengers, values)))
    return found


def _services(table: EncodedTable) -> list[bool]:
    key, values = table.layout.key("service"), table.values("service")
    if re.search("cargo|freighter", key):
        return [labels.flag(value) is True for value in values]
    letters = {value.upper() for value in values if len(value) == 1 and value.isalpha()}
    # IATA's letters nearly always include J. Elsewhere P is passengers, and F and Y are cabins.
    is_iata = "Y" not in letters and (
        "J" in letters or ("servicetype" in key and "P" not in letters)
    )
    if not is_iata and len(letters) > 1 and letters & {"C", "F"}:
        table.warn_of_unknown(table.layout.places["service"], sorted(letters), "cargo")
    return [
        labels.names_no_passengers(value)
        or (is_iata and value.upper() in labels.NO_PASSENGER_SERVICES)
        for value in values
    ]
