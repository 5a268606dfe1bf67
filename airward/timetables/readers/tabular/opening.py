"""Opening a file's tables, and turning the libraries' errors about a damaged file into refusals."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from xml.parsers.expat import ExpatError

from airward.errors import InvalidInput
from airward.sources import DataFrame, Tabular, file_bytes, is_frame
from airward.timetables import limits
from airward.timetables.model.read_options import ReadOptions
from airward.timetables.model.report import Notes
from airward.timetables.readers.files import text
from airward.timetables.readers.files.archives import unpack
from airward.timetables.readers.files.encodings import find_encoding
from airward.timetables.readers.files.frames import read_frame
from airward.timetables.readers.files.spreadsheets import Spreadsheet
from airward.timetables.readers.files.text import Row
from airward.timetables.readers.tabular.sheets import Book
from airward.timetables.readers.values import scalars
from airward.wording import listed

BROKEN_ARCHIVE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, NotImplementedError)
BROKEN_WORKBOOK = (ExpatError, LookupError, ValueError, StopIteration)


@contextmanager
def refusing(errors: tuple[type[Exception], ...], message: str) -> Iterator[None]:
    try:
        yield
    except InvalidInput:
        raise
    except errors as error:
        raise InvalidInput(f"{message}: {ascii(str(error))[1:-1]:.200}") from None


def loaded(data: Tabular) -> bytes | DataFrame:
    """The data itself, or the file's bytes in place of a path."""
    return data if is_frame(data) else file_bytes(data, limits.MAX_UNPACKED_BYTES)


def open_workbook(kind: str, data: bytes) -> Book:
    if kind != "xlsx":
        return Spreadsheet(data)
    from airward.timetables.readers.files.xlsx import Workbook  # openpyxl is slow to import.

    return Workbook(zipfile.ZipFile(io.BytesIO(data)))


def open_tables(
    data: bytes | DataFrame,
    options: ReadOptions,
    notes: Notes,
    wanted: str,
    known_headers: Callable[[list[str]], int] | None = None,
) -> Iterator[Iterator[Row]]:
    """The filled rows of each table in the data, in turn. `wanted` says what is sought."""
    if is_frame(data):
        yield _filled(read_frame(data))
        return
    kind, source = unpack(data, options.sheet)
    if kind == "text":
        encoding, guessed = find_encoding(source, options.encoding)
        if guessed:
            notes.warn(guessed)
        text.check_line_count(source)
        with io.TextIOWrapper(source(), encoding, "replace") as stream:
            yield _filled(text.read_rows(text.read_lines(stream, notes), known_headers))
        return
    with source() as file:
        book = open_workbook(kind, file.read())
    sheets = book.sheets
    if options.sheet is not None and options.sheet in book:
        sheets = [options.sheet]
    # The option may have named the zip's file instead.
    elif options.sheet is not None and not options.sheet.endswith(f".{kind}"):
        raise InvalidInput(f"the file has only {listed(book.sheets)}", ("sheet",))
    if len(sheets) > 1:
        notes.warn(f"Only the first sheet with {wanted} was read; sheet picks another.")
    yield from (_filled(book.rows(sheet)) for sheet in sheets)


def _filled(rows: Iterator[Row]) -> Iterator[Row]:
    return (row for row in rows if any(map(scalars.clean, filter(None, row[1]))))


def hold_rows(rows: Iterable[Row], width: int, most: int) -> list[Row]:
    """Up to `most` rows, each at least `width` cells wide. Equal cells share their memory."""
    held: list[Row] = []
    shared: dict[str, str] = {}
    cells = 0
    for number, row in rows:
        cells += max(len(row), width)
        limits.enforce(len(held) + 1, most, "rows")
        limits.enforce(cells, limits.MAX_HELD_CELLS, "cells")
        held.append((number, [*map(shared.setdefault, row, row), *[""] * (width - len(row))]))
        limits.enforce(len(shared), limits.MAX_DISTINCT_VALUES, "distinct values")
    return held
