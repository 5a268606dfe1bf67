"""Text files as numbered lines and rows, whatever their separator."""

import csv
import io
from collections.abc import Callable, Iterator
from itertools import chain, islice

from airward.errors import InvalidInput
from airward.timetables import limits
from airward.timetables.model.report import Notes
from airward.timetables.readers.files.archives import CHUNK, Opener

Row = tuple[int, list[str]]
# A file's rows count from 1 and a DataFrame's from 0. These numbers come before either.
NO_ROW, LABELS_ROW = -2, -1

REPLACEMENT = "\ufffd"
LOST_BYTES = (
    "Bytes that do not fit the file's encoding are lost; to read it as another, set encoding"
)
_SEPARATORS = "\t;|,"
_SAMPLE_LINES, _HEADER_LINES = 200, 40


def read_lines(text: io.TextIOWrapper, notes: Notes) -> Iterator[str]:
    """The stream must replace the bytes that it cannot decode, and their rows get a warning."""
    count = 0
    while line := text.readline(limits.MAX_ROW_CHARACTERS + 1):
        count += 1
        if count > limits.MAX_ROWS or len(line) > limits.MAX_ROW_CHARACTERS:
            limits.enforce(count, limits.MAX_ROWS, "rows")
            limits.enforce(len(line), limits.MAX_ROW_CHARACTERS, f"characters in row {count}")
        if REPLACEMENT in line:
            notes.flag(count, LOST_BYTES)
        yield line


def check_line_count(opener: Opener) -> None:
    """Refuse too many rows before the work of reading them."""
    count = 0
    with opener() as stream:
        while chunk := stream.read(CHUNK):
            count += max(chunk.count(b"\n"), chunk.count(b"\r"))
            limits.enforce(count, limits.MAX_ROWS, "rows")


def read_rows(
    lines: Iterator[str], known_headers: Callable[[list[str]], int] | None = None
) -> Iterator[Row]:
    """The cells of each row, with the number of the line that it starts on.

    Where cells hold lists, with separators and line breaks of their own, only the headers show
    the file's separator. Give `known_headers` then, which counts those in a row.
    """
    sample = list(islice(lines, _SAMPLE_LINES))

    def evidence(mark: str) -> tuple[int, int]:
        rows = (line.split(mark)[: limits.MAX_COLUMNS] for line in sample[:_HEADER_LINES])
        known = max(map(known_headers, rows), default=0) if known_headers else 0
        return known, _count_outside_quotes(sample, mark)

    separator = max(_SEPARATORS, key=evidence)
    number, width, held = 1, 0, 0

    def limited_lines() -> Iterator[str]:
        nonlocal held
        for line in chain(sample, lines):
            held += len(line)
            if held > limits.MAX_ROW_CHARACTERS:
                raise _open_quote(number)
            yield line

    reader = csv.reader(limited_lines(), delimiter=separator, skipinitialspace=True)
    for cells in reader:
        if len(cells) > width:
            width = len(cells)
            limits.enforce(width, limits.MAX_COLUMNS, "columns")
        # A quoted cell may hold a line break. If it also holds a row's worth of separators, its
        # quote was left open and has taken in the next row.
        if (
            reader.line_num > number
            and not known_headers
            and any("\n" in cell and cell.count(separator) >= max(width - 1, 2) for cell in cells)
        ):
            raise _open_quote(number)
        yield number, cells
        number, held = reader.line_num + 1, 0


def _count_outside_quotes(lines: list[str], mark: str) -> int:
    return sum("".join(line.split('"')[::2]).count(mark) for line in lines)


def _open_quote(number: int) -> InvalidInput:
    return InvalidInput(f'row {number} opens a quote (") that it does not close')
