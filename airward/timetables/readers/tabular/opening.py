"""Opening a workbook, and turning the libraries' errors about a damaged file into refusals."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from xml.parsers.expat import ExpatError

from airward.errors import InvalidInput
from airward.timetables.readers.files.spreadsheets import Spreadsheet
from airward.timetables.readers.tabular.sheets import Book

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


def open_workbook(kind: str, data: bytes) -> Book:
    if kind != "xlsx":
        return Spreadsheet(data)
    from airward.timetables.readers.files.xlsx import Workbook  # openpyxl is slow to import.

    return Workbook(zipfile.ZipFile(io.BytesIO(data)))
