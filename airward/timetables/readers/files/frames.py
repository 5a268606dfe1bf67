"""Reads a pandas DataFrame as the rows of text that a workbook's sheet would give."""

import re
from collections.abc import Iterator
from typing import Any

from airward.sources import DataFrame, frame_labels, frame_rows
from airward.timetables import limits
from airward.timetables.readers.files.calamine_process import cell_text
from airward.timetables.readers.files.text import LABELS_ROW, Row

# What pandas calls a column whose header was blank.
_UNNAMED = re.compile(r"Unnamed: \d+(_level_\d+)?")


def read_frame(frame: DataFrame) -> Iterator[Row]:
    """The labels, and then each row under its position from 0, as `iloc` counts."""
    labels = frame_labels(frame)
    limits.enforce(len(frame), limits.MAX_ROWS, "rows")
    limits.enforce(len(labels), limits.MAX_COLUMNS, "columns")
    # Columns that are only numbered have their header among the rows, or have none.
    if labels != list(range(len(labels))):
        yield LABELS_ROW, list(map(_header, labels))
    for position, cells in enumerate(frame_rows(frame)):
        yield position, list(map(_text, cells))


def _header(label: Any) -> str:
    levels = map(_text, label if isinstance(label, tuple) else [label])
    return " ".join(text for text in levels if text and not _UNNAMED.fullmatch(text))


def _text(cell: Any) -> str:
    if cell is None:
        return ""
    if isinstance(cell, list | tuple | set | frozenset):
        return ", ".join(map(_text, cell))
    if isinstance(cell, bytes):
        return cell.decode(errors="replace")
    text = cell_text(cell)
    # In a file, 1.234 might have thousands. A float does not, and a fourth decimal says so.
    return f"{text}0" if isinstance(cell, float) and text[-4:-3] == "." else text
