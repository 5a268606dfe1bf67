"""From a file or a DataFrame to a timetable."""

import csv
import io
import re
from collections.abc import Callable, Iterator

from airward.errors import Fault, InvalidInput
from airward.sources import DataFrame, Tabular, is_frame
from airward.timetables.model.preview import ReadingFault, TimetablePreview
from airward.timetables.model.read_options import ReadOptions
from airward.timetables.model.timetable import Timetable
from airward.timetables.readers.assembly.collector import Collector
from airward.timetables.readers.assembly.leg import Leg
from airward.timetables.readers.files import text
from airward.timetables.readers.files.archives import Opener, unpack
from airward.timetables.readers.files.encodings import find_encoding
from airward.timetables.readers.files.frames import read_frame
from airward.timetables.readers.files.json_records import JsonLists
from airward.timetables.readers.ssim import is_ssim, refuse_messages, ssim_legs
from airward.timetables.readers.tabular.legs import table_legs
from airward.timetables.readers.tabular.opening import (
    BROKEN_ARCHIVE,
    BROKEN_WORKBOOK,
    loaded,
    open_workbook,
    refusing,
)
from airward.timetables.readers.tabular.sheets import best_sheet
from airward.timetables.readers.tabular.table import EncodedTable
from airward.timetables.readers.tabular.trials import tried_advice

# The start of a text shows its format. More NULs than this share of it mean a binary file.
_START_CHARACTERS = 4096
_MAX_NUL_SHARE = 0.01
_SHOWN_FLIGHTS = 5
# JSON after a comment is still taken for JSON, so that its refusal points at the comment.
_JSON = re.compile(r"((//|#|```).*\n)*[\s\x1e]*(\{|\[\s*[\[\]{])")


def read_timetable(data: Tabular, options: ReadOptions | None = None) -> Timetable:
    """Read a CSV, TSV, xlsx, xls, ods, JSON or SSIM file, which may be gzipped or zipped.

    `data` is the file's bytes or its path, or a pandas DataFrame, whose rows count from 0.
    Raises `InvalidInput`, or `LimitExceeded`, saying what to change.
    """
    return _read(Collector(options or ReadOptions()), loaded(data))


def preview_timetable(data: bytes, options: ReadOptions) -> TimetablePreview:
    """How `read_timetable` would read a file, or how far it would get."""
    collector = Collector(options)
    flights, report, errors = [], None, []
    try:
        timetable = _read(collector, data)
        flights, report = timetable.flights(0, _SHOWN_FLIGHTS), timetable.report
    except InvalidInput as refusal:
        errors = [ReadingFault(field=f.field, message=f.message) for f in refusal.faults]
    shown = collector.notes.table
    return TimetablePreview(
        headers=shown.headers,
        rows=shown.first_rows,
        columns={field: place + 1 for field, place in shown.places.items()},
        flights=flights,
        report=report,
        errors=errors,
    )


def _read(collector: Collector, data: bytes | DataFrame) -> Timetable:
    if is_frame(data):
        collector.notes.format = "dataframe"
        table = EncodedTable(read_frame(data), collector.options, collector.notes)
        return collector.timetable(_table_legs(table, collector))
    with refusing(BROKEN_ARCHIVE, "the file is damaged or cut short"):
        with refusing((ValueError,), "the file is damaged"):
            kind, source = unpack(data, collector.options.sheet)
        if kind == "text":
            with refusing((UnicodeError, csv.Error), "the file cannot be read as text"):
                return _read_text(source, collector)
        collector.notes.format = kind
        with refusing(BROKEN_WORKBOOK, "the workbook is damaged"), source() as stream:
            table = best_sheet(
                open_workbook(kind, stream.read()), collector.options, collector.notes
            )
        return collector.timetable(_table_legs(table, collector))


def _read_text(source: Opener, collector: Collector) -> Timetable:
    encoding, guessed = find_encoding(source, collector.options.encoding)
    if guessed:
        collector.notes.warn(guessed)
    try:
        legs = _text_legs(
            source, lambda: io.TextIOWrapper(source(), encoding, "replace"), collector
        )
        return collector.timetable(legs)
    except InvalidInput as refusal:
        # A wrong encoding garbles the headers, so it may be why a column was not found.
        if guessed and refusal.faults[0].loc[:1] == ("columns",):
            raise InvalidInput([*refusal.faults, Fault(("encoding",), guessed)]) from None
        raise


def _text_legs(
    source: Opener, open_text: Callable[[], io.TextIOWrapper], collector: Collector
) -> Iterator[Leg]:
    options, notes = collector.options, collector.notes
    with open_text() as stream:
        start = stream.read(_START_CHARACTERS)
    if start.count("\0") > len(start) * _MAX_NUL_SHARE:
        raise InvalidInput("the file is not a CSV, TSV, xlsx, xls, ods, JSON or SSIM timetable")
    if start.lstrip().startswith("<"):
        advice = "open it in a spreadsheet and save it as CSV or xlsx"
        raise InvalidInput(f"the file is a web page or XML, whatever its name says; {advice}")
    if _JSON.match(start):
        notes.format = "json"
        yield from _table_legs(best_sheet(JsonLists(open_text, notes), options, notes), collector)
        return
    text.check_line_count(source)
    with open_text() as stream:
        if is_ssim(start):
            notes.format = "ssim"
            yield from ssim_legs(stream, start, collector)
        else:
            refuse_messages(start)
            notes.format = "csv"
            table = EncodedTable(text.read_rows(text.read_lines(stream, notes)), options, notes)
            yield from _table_legs(table, collector)


def _table_legs(table: EncodedTable, collector: Collector) -> Iterator[Leg]:
    yield from table_legs(table, collector)
    for advice in tried_advice(table, collector.options):
        collector.notes.warn(advice)
