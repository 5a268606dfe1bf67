"""From a file's bytes to a timetable."""

import csv
import gzip
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from xml.parsers.expat import ExpatError

from airward.errors import InvalidInput, LimitExceeded
from airward.timetables.model.read_options import ReadOptions
from airward.timetables.model.timetable import Timetable
from airward.timetables.readers.assembly.collector import Collector
from airward.timetables.readers.assembly.leg import Leg
from airward.timetables.readers.files import text
from airward.timetables.readers.files.archives import Opener, unpack
from airward.timetables.readers.ssim import is_ssim, ssim_legs
from airward.timetables.readers.tabular.legs import table_legs
from airward.timetables.readers.tabular.table import EncodedTable
from airward.wording import listed

_BROKEN_ARCHIVE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, NotImplementedError)
_BROKEN_WORKBOOK = (ExpatError, LookupError, ValueError, StopIteration)
# The start of a text shows its format. More NULs than this share of it mean a binary file.
_START_CHARACTERS = 4096
_MAX_NUL_SHARE = 0.01


def read_timetable(data: bytes, options: ReadOptions | None = None) -> Timetable:
    """Read a CSV, TSV, xlsx or SSIM file, which may be gzipped or zipped.

    Raises `InvalidInput`, or `LimitExceeded`, saying what to change.
    """
    collector = Collector(options or ReadOptions())
    with _refusing(_BROKEN_ARCHIVE, "the file is damaged or cut short"):
        with _refusing((ValueError,), "the file is damaged"):
            source = unpack(data, collector.options.sheet)
        if isinstance(source, zipfile.ZipFile):
            with _refusing(_BROKEN_WORKBOOK, "the workbook is damaged"):
                table = _best_sheet(source, collector)
            return collector.timetable(table_legs(table, collector))
        with _refusing((UnicodeError, csv.Error), "the file cannot be read as text"):
            return collector.timetable(_text_legs(source, collector))


@contextmanager
def _refusing(errors: tuple[type[Exception], ...], message: str) -> Iterator[None]:
    try:
        yield
    except InvalidInput:
        raise
    except errors as error:
        raise InvalidInput(f"{message}: {ascii(str(error))[1:-1]:.200}") from None


def _text_legs(source: Opener, collector: Collector) -> Iterator[Leg]:
    options, notes = collector.options, collector.notes
    text.check_line_count(source)
    with text.open_text(source, options.encoding) as stream:
        start = stream.read(_START_CHARACTERS)
    binary = start.count("\0") > len(start) * _MAX_NUL_SHARE
    if start.lstrip().startswith(("<", "{", "[{")) or binary:
        raise InvalidInput("the file is not a CSV, TSV, xlsx or SSIM timetable")
    with text.open_text(source, options.encoding) as stream:
        if is_ssim(start):
            notes.format = "ssim"
            yield from ssim_legs(stream, start, collector)
        else:
            notes.format = "csv"
            table = EncodedTable(text.read_rows(text.read_lines(stream)), options, notes)
            yield from table_legs(table, collector)


def _best_sheet(archive: zipfile.ZipFile, collector: Collector) -> EncodedTable:
    """The named sheet, or else the first that holds a timetable."""
    from airward.timetables.readers.files.xlsx import Workbook  # openpyxl is slow to import.

    options, notes = collector.options, collector.notes
    notes.format = "xlsx"
    workbook = Workbook(archive)
    sheets = workbook.sheets if options.sheet is None else [options.sheet]
    refusals = []
    for sheet in sheets:
        try:
            table = EncodedTable(workbook.rows(sheet), options, notes)
        except InvalidInput as refusal:
            if isinstance(refusal, LimitExceeded):
                raise
            refusals.append(refusal)
            continue
        if others := [f"{name!r:.40}" for name in sheets if name != sheet]:
            notes.warn(f"Sheet {sheet!r:.40} was read, not {listed(others)}; sheet picks another.")
        return table
    # Report on the sheet with the fewest missing columns, which is likeliest to be the one meant.
    empty = InvalidInput("the workbook has no sheet to read")
    raise min(refusals, key=lambda r: (not r.faults[0].loc, len(r.faults)), default=empty)
