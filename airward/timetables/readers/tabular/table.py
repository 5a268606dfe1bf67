"""A table's recognized columns, held compactly."""

from array import array
from collections.abc import Iterator, Sequence
from itertools import chain, islice, repeat
from typing import TypeVar

from airward.timetables import limits
from airward.timetables.model.read_options import ReadOptions
from airward.timetables.model.report import Notes
from airward.timetables.readers.files.text import Row
from airward.timetables.readers.tabular.headers import SEARCHED_ROWS, find_layout
from airward.timetables.readers.values import scalars

_T = TypeVar("_T")
_BATCH = 1024


class EncodedTable:
    """Dictionary-encoded columns: each is its distinct values, and an index into them for each row.

    So a value is parsed once however often it repeats, and a column's format, such as its order
    of day and month, can be judged from all of its values before any row is read.
    """

    def __init__(self, rows: Iterator[Row], options: ReadOptions, notes: Notes) -> None:
        filled = (row for row in rows if "".join(row[1]).strip())
        head = list(islice(filled, SEARCHED_ROWS))
        self.layout = layout = find_layout(head, options)
        self.row_numbers = array("i")
        self._codes = {field: array("i") for field in layout.places}
        seen: dict[str, dict[str, int]] = {field: {} for field in layout.places}
        body = self._data(chain(head, filled), notes)
        while batch := list(islice(body, _BATCH)):
            for field, place in layout.places.items():
                known = seen[field]
                texts = [row[place][: scalars.MAX_RAW_LENGTH] for row in batch]
                self._codes[field].extend([known.setdefault(text, len(known)) for text in texts])
            distinct = sum(map(len, seen.values()))
            limits.enforce(distinct, limits.MAX_DISTINCT_VALUES, "distinct values")
        self._values = {field: list(map(scalars.value, seen.pop(field))) for field in layout.places}

    def _data(self, rows: Iterator[Row], notes: Notes) -> Iterator[list[str]]:
        layout = self.layout
        width, time = len(layout.headers), layout.places["departure"]
        for number, row in rows:
            if number <= layout.header_row:
                continue
            notes.rows += 1
            if len(row) < width:
                row += [""] * (width - len(row))
            if len(row) > width and "".join(row[width:]).strip():
                # A separator inside a value has moved the later cells to the wrong columns.
                notes.skip(number, "too_many_cells")
            elif row[time] and row[time] == layout.headers[time]:
                notes.skip(number, "repeated_header")
            else:
                self.row_numbers.append(number)
                yield row

    def __contains__(self, field: str) -> bool:
        return field in self._values

    def values(self, field: str) -> list[str]:
        """A column's distinct values. A column that the file lacks has one, which is blank."""
        return self._values.get(field, [""])

    def each_row(self, field: str, parsed: Sequence[_T]) -> Iterator[_T]:
        """Each row's parsed value, where `parsed[i]` was made from `values(field)[i]`."""
        if field not in self:
            return repeat(parsed[0], len(self.row_numbers))
        return map(parsed.__getitem__, self._codes[field])

    def texts(self, field: str) -> Iterator[str]:
        return self.each_row(field, self.values(field))
