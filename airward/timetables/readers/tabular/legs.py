"""Reads the legs in a table, from a text file or a workbook alike."""

import math
from collections.abc import Iterator
from functools import cache, lru_cache

from airward.errors import InvalidInput
from airward.games.limits import MAX_PAYOFF
from airward.timetables import limits
from airward.timetables.model.flight_array import UNKNOWN
from airward.timetables.model.flight_names import split_name
from airward.timetables.readers.assembly.collector import Collector
from airward.timetables.readers.assembly.leg import MARKETS, OPERATES, UNSTATED, Leg, Unusable
from airward.timetables.readers.tabular.row_times import RowTimes
from airward.timetables.readers.tabular.table import EncodedTable
from airward.timetables.readers.values import scalars


def table_legs(table: EncodedTable, collector: Collector) -> Iterator[Leg]:
    notes, airports = collector.notes, collector.airports
    _describe(table, collector)
    times = RowTimes(table, collector)
    numbers = "number" if "number" in table else "flight"
    tails: dict[str, int] = {"": 0}
    find_destination = collector.airport if _has_arrivals(table) else cache(collector.any_place)
    rows = zip(
        table.row_numbers,
        table.each_row("cancelled", list(map(scalars.is_yes, table.values("cancelled")))),
        map(lru_cache(65_536)(collector.name), table.texts("carrier"), table.texts(numbers)),
        table.texts("origin"),
        table.texts("destination"),
        times,
        zip(
            _counts(table, "seats", collector), _counts(table, "passengers", collector), strict=True
        ),
        _payoffs(table, collector),
        table.each_row(
            "tail", [tails.setdefault(t.upper(), len(tails)) for t in table.values("tail")]
        ),
        _roles(table, numbers, collector),
        strict=True,
    )
    for row, cancelled, name, start, end, when, counts, payoffs, tail, role in rows:
        try:
            if cancelled:
                raise Unusable("cancelled")
            origin = collector.airport(start or collector.options.origin or "")
            # A departure with no destination still brings its passengers to the checkpoint.
            destination = find_destination(end) if end else UNKNOWN
            if origin == destination:
                raise Unusable("same_airport")
            if not end and "destination" in table:
                notes.flag(row, "Flights with no destination serve for screening only")
            route = airports[origin], airports[destination] if end else None
            for day, departure, arrival in times.moments(row, when, *route):
                details = (*counts, *payoffs, row, tail, role)
                yield Leg(day, name, origin, destination, departure, arrival, *details)
        except Unusable as reason:
            notes.skip(row, str(reason))


def _has_arrivals(table: EncodedTable) -> bool:
    return "destination" in table and ("arrival" in table or "duration" in table)


def _describe(table: EncodedTable, collector: Collector) -> None:
    layout, notes = table.layout, collector.notes
    actual = [f for f in ("departure", "arrival") if f in table and layout.is_actual(f)]
    notes.columns = {
        field: layout.header(field)
        for field in sorted(layout.places, key=layout.places.__getitem__)
        if field != "delay" or "departure" in actual
    }
    notes.headers = layout.headers
    if layout.warning:
        notes.warn(layout.warning)
    if actual:
        headers = " and ".join(map(layout.header, actual))
        notes.warn(f"The file's actual times ({headers}) stand in for scheduled ones.")
    if not _has_arrivals(table):
        notes.warn("The file has no arrivals, so it serves for screening but not for marshals.")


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
    rows = zip(table.row_numbers, table.texts(field), table.each_row(field, counts), strict=True)
    for row, text, count in rows:
        if text and count == UNKNOWN:
            collector.notes.flag(row, warning)
        yield count


def _payoffs(table: EncodedTable, collector: Collector) -> Iterator[tuple[float, float]]:
    """Each row's (defended, undefended), or NaNs. A bad payoff refuses the file."""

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
        yield defended, undefended


def _roles(table: EncodedTable, numbers: str, collector: Collector) -> Iterator[int]:
    """Whether each row's carrier flies the aircraft, as far as the file says."""
    flown = table.layout.is_bts and not collector.options.merge_codeshares
    usual = OPERATES if flown and "operator" not in table else UNSTATED

    @lru_cache(maxsize=4096)
    def role(codeshare: str, operator: str, carrier: str, flight: str) -> int:
        if scalars.is_yes(codeshare) or codeshare.upper() == "ISCODESHARED":
            return MARKETS
        if codeshare.upper() in ("0", "N", "NO", "FALSE", "ISOPERATOR"):
            return OPERATES
        if not operator:
            return usual
        own = split_name(carrier, flight)
        same = split_name("", operator) in (own, ("", own[0]), split_name("", carrier))
        return OPERATES if same else MARKETS

    return map(role, *map(table.texts, ("codeshare", "operator", "carrier", numbers)))
