"""Finds the rows that are no passenger departures, and those that the options leave out."""

import re
from collections.abc import Iterator

import numpy as np

from airward.arrays import BoolArray
from airward.timetables.model.airports import canonical_code
from airward.timetables.model.read_options import ReadOptions
from airward.timetables.model.report import Notes
from airward.timetables.readers.tabular.header_names import is_any_time, meanings
from airward.timetables.readers.tabular.table import EncodedTable
from airward.timetables.readers.tabular.unused import STATUS_HEADER
from airward.timetables.readers.values import labels, scalars
from airward.timetables.readers.values.labels import ARRIVAL, DEPARTURE
from airward.wording import listed

_REASONS = ["", "filtered", "arrival", "cancelled", "no_passengers", "through"]
# Under these headers, A and D are not directions.
_LETTERED = re.compile("term|gate|concourse|pier|hall|stand|zone|area|class|status|check|cancel")


def exclusions(table: EncodedTable, options: ReadOptions, notes: Notes) -> Iterator[str]:
    """For each row, the first reason to leave it out, or nothing."""
    rules = _Rules(table, options, notes)
    masks = [rules.filtered(), rules.arrivals(), rules.cancelled(), rules.no_passengers()]
    masks.append(table.where("stops", [re.match("0*[1-9]", n) for n in table.values("stops")]))
    return map(_REASONS.__getitem__, np.select(masks, range(1, len(_REASONS))).tolist())


class _Rules:
    def __init__(self, table: EncodedTable, options: ReadOptions, notes: Notes) -> None:
        self._table, self._layout, self._options, self._notes = table, table.layout, options, notes
        self._filters = {self._layout.find(header) for header in [*options.keep, *options.drop]}
        self._direction = self._layout.places.get("direction")
        self._status = self._layout.places.get("cancelled")
        # The columns that may say anything of a row.
        self._remarks = [*([] if self._status is None else [self._status]), *table.spare]

    def _nothing(self) -> BoolArray:
        return np.zeros(len(self._table), bool)

    def _warn_of_unknown(self, place: int, unknown: list[str], meaning: str) -> None:
        if unknown and place not in self._filters:
            header, values = self._layout.name(place), listed(f"{v!r:.30}" for v in unknown)
            self._notes.warn(
                f"Column {header!r:.60} has values that are not understood, and their rows are "
                f"kept: {values}. If one marks {meaning}, leave it out with drop.{header}=VALUE."
            )

    def filtered(self) -> BoolArray:
        left_out = self._nothing()
        for rule, columns in ("keep", self._options.keep), ("drop", self._options.drop):
            for header, wanted in columns.items():
                place = self._layout.find(header) or 0
                values = list(map(_comparable, self._table.values(place)))
                asked = {_comparable(scalars.value(text)): text for text in wanted}
                matches = self._table.where(place, [value in asked for value in values])
                left_out |= matches if rule == "drop" else ~matches
                if absent := [f"{asked[value]!r:.30}" for value in sorted(asked.keys() - values)]:
                    present = listed(f"{value!r:.30}" for value in self._table.values(place))
                    self._notes.warn(
                        f"{rule}.{header}: no row has {listed(absent)}; the column has {present}."
                    )
        return left_out

    def arrivals(self) -> BoolArray:
        table = self._table
        if self._direction is None and "direction" not in self._options.columns:
            self._direction = next(filter(self._holds_directions, self._remarks), None)
        arriving = self._nothing()
        for start, direction in table.sections:
            arriving[start:] = direction == ARRIVAL
        if self._direction is not None:
            arriving = self._marked_arrivals(self._direction)
        elif not any(direction for _, direction in table.sections):
            return self._unmarked_arrivals()
        if not all(field in table for field in ("origin", "destination", "arrival")):
            return arriving
        # With both its ends and both its times, an arrival is a whole flight from somewhere else.
        homes = {
            o for o, arrives in zip(table.texts("origin"), arriving, strict=True) if not arrives
        }
        return arriving & table.where(
            "origin", [o in homes or not o for o in table.values("origin")]
        )

    def _holds_directions(self, place: int) -> bool:
        values = self._table.values(place)
        upper = set(map(str.upper, values))
        letters = any(pair <= upper for pair in ({"A", "D"}, {"I", "O"}, {"IN", "OUT"}))
        letters = letters and not _LETTERED.search(self._layout.keys[place])
        known = self._table.where(place, [labels.direction(v, letters=letters) for v in values])
        return known.sum() > 0.9 * self._table.where(place, values).sum()

    def _marked_arrivals(self, place: int) -> BoolArray:
        self._notes.table.places["direction"] = place
        # A yes or a no answers the header: "arrival", "is departure".
        key, values = self._layout.keys[place], self._table.values(place)
        asked = labels.direction(re.sub("^(parent)?(is)?", "", key), letters=False)
        answers = {True: asked, False: {ARRIVAL: DEPARTURE, DEPARTURE: ARRIVAL}.get(asked or "")}
        found = [
            labels.direction(value) if (yes := labels.flag(value)) is None else answers[yes]
            for value in values
        ]
        if {"D", "I"} <= set(map(str.upper, values)):  # Domestic and international.
            found = [None] * len(values)
        unknown = [value for value, way in zip(values, found, strict=True) if not way]
        self._warn_of_unknown(place, unknown, "an arrival")
        return self._table.where(place, [direction == ARRIVAL for direction in found])

    def _unmarked_arrivals(self) -> BoolArray:
        """On a board with one time for both directions, the rows that come from elsewhere."""
        table, home = self._table, self._options.origin
        one_time = is_any_time(self._layout.key("departure")) and "arrival" not in table
        if not one_time or "duration" in table or "departure" in self._options.columns:
            return self._nothing()
        header = self._layout.header("departure")
        origins, ends = (
            list(map(canonical_code, table.values(field))) for field in ("origin", "destination")
        )
        if home:
            elsewhere = table.where(
                "origin", [o not in ("", canonical_code(home)) for o in origins]
            )
            if "origin" not in table and self._has_landings():
                self._notes.warn(
                    "Some rows have landed, and no column gives a direction, so arrivals may have "
                    "been read as departures. Name columns.direction, or use keep or drop."
                )
            return elsewhere & table.where("destination", [e in ("", home) for e in ends])
        if len(set(origins)) > 1 and ("destination" not in table or {*origins} & {*ends}):
            self._notes.warn(
                f"{header!r:.60} is read as each flight's departure. If this is one airport's "
                "board, give that airport as origin, so that its arrivals are left out."
            )
        return self._nothing()

    def _has_landings(self) -> bool:
        statuses = self._table.values("cancelled")
        return any(re.search("landed|bag|approach", text, re.IGNORECASE) for text in statuses)

    def cancelled(self) -> BoolArray:
        table, layout, cancelled = self._table, self._layout, self._nothing()
        main = self._status
        if self._options.columns.get("cancelled") == "":
            return cancelled
        for place in self._remarks:
            key, values = layout.keys[place], table.values(place)
            if place == self._direction:
                continue
            # A status of 1 may mean anything, unless the header or the options say what.
            flags = "cancel" in key and "cancelled" in meanings(key)
            flags |= place == main and "cancelled" in self._options.columns
            is_status = place == main or flags or _holds_statuses(key, values)
            marks = [
                (flags and labels.flag(value)) or labels.is_cancelled(value, codes=is_status)
                for value in values
            ]
            cancelled |= table.where(place, marks)
            if place != main and any(marks):
                self._notes.warn(f"Rows that {layout.name(place)!r:.60} cancels are left out.")
            if is_status:
                unknown = [
                    value
                    for value in values
                    if value and not labels.is_known_status(value)
                    if not (flags and labels.flag(value) is not None)
                ]
                self._warn_of_unknown(place, unknown, "a cancellation")
        return cancelled

    def no_passengers(self) -> BoolArray:
        table = self._table
        seats = list(map(scalars.number, table.values("seats")))
        vehicles = list(map(labels.is_freight_or_surface, table.values("equipment")))
        # A code that looks like a freighter's yields to a count of seats, but a bus has seats too.
        surface = [
            v.upper() in ("BUS", "TRN", "TRS", "LCH", "LMO") for v in table.values("equipment")
        ]
        seated = table.where("seats", [count > 0 for count in seats])
        unfit = self._nothing()
        for place in table.spare:  # Whatever its header, a column that says "Passenger" can tell.
            if any(re.fullmatch("(?i)passengers?|pax|passageiros", v) for v in table.values(place)):
                unfit |= table.where(
                    place, list(map(labels.names_no_passengers, table.values(place)))
                )
        return (
            unfit
            | table.where("seats", [count == 0 for count in seats])
            | (table.where("equipment", vehicles) & ~seated)
            | table.where("equipment", surface)
            | table.where("service", self._services())
        )

    def _services(self) -> list[bool]:
        values = self._table.values("service")
        if re.search("cargo|freighter", self._layout.key("service")):
            return [labels.flag(value) is True for value in values]
        letters = {value.upper() for value in values if len(value) == 1 and value.isalpha()}
        # IATA's letters nearly always include J. In other schemes P is passengers, not positioning.
        is_iata = "J" in letters or (
            self._layout.key("service").startswith("s") and "P" not in letters
        )
        if not is_iata and len(letters) > 1 and letters & {"C", "F"}:
            self._warn_of_unknown(self._layout.places["service"], sorted(letters), "cargo")
        return [
            labels.names_no_passengers(value)
            or (is_iata and value.upper() in labels.NO_PASSENGER_SERVICES)
            for value in values
        ]


def _holds_statuses(key: str, values: list[str]) -> bool:
    if key == "state" or not STATUS_HEADER.search(key):
        # Whatever its header, a column is one of statuses if it has the commonest of them.
        usual = re.compile(r"on.?time|scheduled|delayed|boarding|departed|sch", re.IGNORECASE)
        return any(map(usual.fullmatch, values)) and len(values) < 100
    return "codeshare" not in key and not re.search("time|date", key)


def _comparable(text: str) -> str:
    """The same for `dep` and `DEP`, and for 01, 1 and a spreadsheet's 1.0."""
    return re.sub(r"^0*(\d+)(\.0+)?$", r"\1", scalars.folded(text))
