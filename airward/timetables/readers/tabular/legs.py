"""Reads the legs in a table, from a text file or a workbook alike."""

import math
from array import array
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import compress, repeat

from airward.errors import InvalidInput
from airward.games.limits import MAX_PAYOFF
from airward.timetables import limits
from airward.timetables.model.airports import find_airport
from airward.timetables.model.flight_array import ATTACKER_FIELDS, UNKNOWN
from airward.timetables.model.read_options import ReadOptions
from airward.timetables.readers.assembly.collector import Collector
from airward.timetables.readers.assembly.leg import Leg, Unusable
from airward.timetables.readers.tabular.exclusions import exclusions
from airward.timetables.readers.tabular.row_names import RowNames
from airward.timetables.readers.tabular.row_times import RowTimes
from airward.timetables.readers.tabular.table import EncodedTable
from airward.timetables.readers.tabular.unused import unused_warnings
from airward.timetables.readers.values import scalars

_ENDS = ("origin", "destination")


def table_legs(table: EncodedTable, collector: Collector) -> Iterator[Leg]:
    notes, airports, options = collector.notes, collector.airports, collector.options
    _describe(table, collector)
    times = RowTimes(table, collector)
    find_destination = collector.airport if _has_arrivals(table) else cache(collector.any_place)
    names = RowNames(table, collector)
    details = zip(
        _counts(table, "seats", collector),
        _counts(table, "passengers", collector),
        *_payoffs(table, collector),
        table.row_numbers,
        _numbered(table, "tail"),
        _numbered(table, "gate"),
        strict=True,
    )
    rows = zip(
        table.row_numbers,
        exclusions(table, options, notes),
        names,
        names.others(),
        table.texts("origin"),
        table.texts("destination"),
        times,
        details,
        names.roles(),
        strict=True,
    )
    last_day = 0
    for row, excluded, name, others, start, end, when, detail, role in rows:
        try:
            if excluded or row == names.heading:
                raise Unusable(excluded or "heading")
            origin = collector.airport(start or options.origin or "")
            # A departure with no destination still brings its passengers to the checkpoint.
            destination = find_destination(end) if end else UNKNOWN
            if origin == destination:
                raise Unusable("same_airport")
            if not end and "destination" in table:
                notes.flag(row, "Flights with no destination serve for screening only")
            if others:
                collector.sold_as[name, origin, destination].update(others)
            route = airports[origin], airports[destination] if end else None
            for day, departure, arrival in times.moments(row, when, *route):
                last_day = day if day > last_day else last_day
                yield Leg(day, name, origin, destination, departure, arrival, *detail, *role)
        except Unusable as reason:
            notes.skip(row, *reason.args)
    zones = None if times.have_offsets() else [_zones(table, f, options) for f in _ENDS]
    read_until = last_day if times.days.has_dates else None
    for warning in unused_warnings(table.layout, options, read_until, zones):
        notes.warn(warning)


def _has_arrivals(table: EncodedTable) -> bool:
    return "destination" in table and ("arrival" in table or "duration" in table)


def _describe(table: EncodedTable, collector: Collector) -> None:
    layout, notes = table.layout, collector.notes
    actual = [field for field in ("departure", "arrival") if layout.is_actual(field)]
    if "departure" not in actual:
        notes.table.places.pop("delay", None)
    if layout.warning:
        notes.warn(layout.warning)
    if actual:
        headers = " and ".join(map(layout.header, actual))
        notes.warn(f"The file's actual times ({headers}) stand in for scheduled ones.")
    if not _has_arrivals(table):
        lacking = "arrivals" if "destination" in table else "destinations"
        notes.warn(f"The file has no {lacking}, so it serves for screening but not for marshals.")


def _zones(table: EncodedTable, field: str, options: ReadOptions) -> set[str]:
    """The zones of the airports at one end of the first rows."""
    codes = table.layout.examples(table.layout.places[field]) if field in table else []
    found = (find_airport(code, options.time_zones) for code in codes or [options.origin or ""])
    return {airport.zone for airport in found if airport}


def _numbered(table: EncodedTable, field: str) -> Iterator[int]:
    """A number for each row's value, which is 0 for a blank."""
    known = {"": 0}
    numbers = [known.setdefault(text.upper(), len(known)) for text in table.values(field)]
    return table.each_row(field, numbers)


def _counts(table: EncodedTable, field: str, collector: Collector) -> Iterator[int]:
    """Seats or passengers. A bad count does not lose the flight."""
    numbers = [scalars.number(text) for text in table.values(field)]
    counts = [
        int(n) if 0 <= n <= limits.MAX_PASSENGERS and n % 1 == 0 else UNKNOWN for n in numbers
    ]
    warning = (
        f"Counts of {field} that are not whole numbers from 0 to {limits.MAX_PASSENGERS:,} "
        "are taken as unknown"
    )
    bad = [text and n == UNKNOWN for text, n in zip(table.values(field), counts, strict=True)]
    for row in compress(table.row_numbers, table.where(field, bad).tolist()):
        collector.notes.flag(row, warning)
    return table.each_row(field, counts)


def _payoffs(table: EncodedTable, collector: Collector) -> Sequence[Iterable[float]]:
    """The rows' defended and undefended, then the attacker's, or NaNs.

    A bad payoff refuses the file."""
    if not any(field in table for field in ("defended", "undefended", "loss", *ATTACKER_FIELDS)):
        return [repeat(math.nan, len(table)) for _ in range(4)]

    def column(field: str) -> Iterator[float]:
        texts = table.values(field)
        header = table.layout.header(field) if field in table else ""
        mark = collector.options.decimal or scalars.decimal_mark(texts, header)
        numbers = table.each_row(field, [scalars.number(text, mark) for text in texts])
        for row, text, number in zip(table.row_numbers, table.texts(field), numbers, strict=True):
            if text and not abs(number) <= MAX_PAYOFF and text.lower() != header.lower():
                message = f"row {row} has {text!r} under {header!r}, which is no payoff"
                raise InvalidInput(message, ("columns", field))
            yield number

    field, sign = ("loss", -1) if "loss" in table else ("undefended", 1)
    payoffs = array("d"), array("d")
    for row, defended, stated in zip(
        table.row_numbers, column("defended"), column(field), strict=True
    ):
        undefended = sign * stated
        if math.isnan(defended) and not math.isnan(undefended):
            defended = 0.0
        if defended < undefended:
            message = (
                f"in row {row}, defended ({defended:g}) is lower than undefended ({undefended:g}); "
                "read negative payoffs as undefended, and positive losses as loss"
            )
            raise InvalidInput(message, ("columns", field))
        payoffs[0].append(defended)
        payoffs[1].append(undefended)
    his = [array("d", column(field)) for field in ATTACKER_FIELDS]
    for row, stopped, gain in zip(table.row_numbers, *his, strict=True):
        if stopped > gain:
            message = f"in row {row}, the attacker gets more when stopped ({stopped:g}) than not"
            raise InvalidInput(message, ("columns", "attacker_defended"))
    return [*payoffs, *his]
