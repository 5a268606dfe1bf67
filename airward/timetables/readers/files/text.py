"""Text files as numbered lines and rows, whatever their encoding and separator."""

import codecs
import csv
import io
from collections.abc import Iterator
from itertools import chain, islice

from airward.errors import InvalidInput
from airward.timetables import limits
from airward.timetables.readers.files.archives import CHUNK, Opener

Row = tuple[int, list[str]]

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_SEPARATORS = "\t;|,"
_SAMPLE_LINES = 200


def open_text(opener: Opener, encoding: str | None) -> io.TextIOWrapper:
    """A byte-order mark outranks `encoding`, which outranks a guess."""
    with opener() as stream:
        sample = stream.read(CHUNK)
    marked = next(
        (name for mark, name in _BYTE_ORDER_MARKS.items() if sample.startswith(mark)), None
    )
    return io.TextIOWrapper(opener(), marked or encoding or _guess_encoding(sample), "replace")


def _guess_encoding(sample: bytes) -> str:
    # Half the bytes of Latin text are zero in UTF-16, and three quarters in UTF-32.
    if sample.count(0) > len(sample) / 3:
        width = "32" if sample.count(0) > len(sample) * 0.6 else "16"
        return f"utf-{width}-{'be' if sample[0] == 0 else 'le'}"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(sample)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def read_lines(text: io.TextIOWrapper) -> Iterator[str]:
    count = 0
    while line := text.readline(limits.MAX_ROW_CHARACTERS + 1):
        count += 1
        if count > limits.MAX_ROWS or len(line) > limits.MAX_ROW_CHARACTERS:
            limits.enforce(count, limits.MAX_ROWS, "rows")
            limits.enforce(len(line), limits.MAX_ROW_CHARACTERS, f"characters in row {count}")
        yield line


def check_line_count(opener: Opener) -> None:
    """Refuse too many rows before the work of reading them."""
    count = 0
    with opener() as stream:
        while chunk := stream.read(CHUNK):
            count += max(chunk.count(b"\n"), chunk.count(b"\r"))
            limits.enforce(count, limits.MAX_ROWS, "rows")


def read_rows(lines: Iterator[str]) -> Iterator[Row]:
    """The cells of each row, with the number of the line that it starts on."""
    sample = list(islice(lines, _SAMPLE_LINES))
    separator = max(_SEPARATORS, key=lambda mark: _count_outside_quotes(sample, mark))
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
        if reader.line_num > number and any(
            "\n" in cell and cell.count(separator) >= max(width - 1, 2) for cell in cells
        ):
            raise _open_quote(number)
        yield number, cells
        number, held = reader.line_num + 1, 0


def _count_outside_quotes(lines: list[str], mark: str) -> int:
    return sum("".join(line.split('"')[::2]).count(mark) for line in lines)


def _open_quote(number: int) -> InvalidInput:
    return InvalidInput(f'row {number} opens a quote (") that it does not close')
