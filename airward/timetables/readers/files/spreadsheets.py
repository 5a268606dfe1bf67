"""Reads the sheets of xls and ods files as rows of text, in a process with bounded memory."""

import io
import json
import signal
import subprocess
import sys
from collections.abc import Iterator

from airward.errors import InvalidInput, LimitExceeded
from airward.timetables import limits
from airward.timetables.readers.files import calamine_process
from airward.timetables.readers.files.text import Row

_ADVICE = "save the sheet as CSV or xlsx"


class Spreadsheet:
    """`sheets` names the visible sheets, in order."""

    def __init__(self, data: bytes) -> None:
        self._lines: dict[str, bytes] = {}
        self.sheets: list[str] = []
        for part in _converted(data).split(calamine_process.SHEET_MARK)[1:]:
            name, visible = json.loads(part[: part.index(b"\n")])
            self._lines[name] = part
            self.sheets += [name] * visible
        limits.enforce(len(self._lines), limits.MAX_SHEETS, "sheets")

    def rows(self, sheet: str) -> Iterator[Row]:
        lines = io.BytesIO(self._lines[sheet])
        next(lines)
        for number, line in enumerate(lines, 1):
            cells = json.loads(line)
            limits.enforce(number, limits.MAX_ROWS, "rows")
            limits.enforce(len(cells), limits.MAX_COLUMNS, "columns")
            yield number, cells

    def __contains__(self, sheet: str) -> bool:
        return sheet in self._lines


def _converted(data: bytes) -> bytes:
    bounds = limits.MAX_SPREADSHEET_MEMORY, limits.MAX_SPREADSHEET_TEXT, limits.MAX_SHEETS
    # -P keeps the script's folder, whose modules could hide Python's own, off the import path.
    command = [sys.executable, "-P", calamine_process.__file__, *map(str, bounds)]
    seconds = limits.MAX_SPREADSHEET_SECONDS
    try:
        done = subprocess.run(
            command, input=data, capture_output=True, timeout=seconds, check=False
        )
    except subprocess.TimeoutExpired:
        raise LimitExceeded(f"over the limit of {seconds} seconds to open; {_ADVICE}") from None
    if done.returncode == calamine_process.PROTECTED:
        raise InvalidInput("the workbook is password-protected; save it without its password")
    if done.returncode == calamine_process.DAMAGED:
        raise InvalidInput("the file is a damaged workbook, or another kind of Office document")
    if done.returncode in (calamine_process.TOO_LARGE, -signal.SIGABRT):
        sizes = f"{bounds[0]:,} bytes of memory or {bounds[1]:,} of text"
        raise LimitExceeded(f"over the limit of {sizes} for an xls or ods file; {_ADVICE}")
    if done.returncode:
        raise RuntimeError(f"the workbook reader failed: {done.stderr[-500:]!r}")
    return done.stdout
