"""What Python's users give to a reader: a file's bytes, its path, or a pandas DataFrame."""

import os
import sys
from collections.abc import Iterator, Mapping
from datetime import date, time
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeGuard

from airward.errors import InvalidInput, LimitExceeded

if TYPE_CHECKING:
    from pandas import DataFrame as DataFrame
else:
    DataFrame = Any

File: TypeAlias = bytes | str | os.PathLike[str]
Tabular: TypeAlias = File | DataFrame

_ROWS_AT_ONCE = 10_000


def file_bytes(file: File, most: int | None = None) -> bytes:
    """The bytes that were given, or those of the file at a path. A path may raise `OSError`."""
    if isinstance(file, str) and "\n" in file:
        raise InvalidInput("a str is taken for a file's path; give a file's contents as bytes")
    if isinstance(file, str | os.PathLike):
        path = Path(file).expanduser()
        if most is not None and path.stat().st_size > most:
            raise LimitExceeded(f"the file is over the limit of {most:,} bytes")
        return path.read_bytes()
    try:
        memoryview(file)
    except TypeError:
        kind = type(file)
        raise TypeError(f"cannot read a {kind.__module__}.{kind.__name__}; give a path") from None
    return file


def game_text(game: File) -> bytes | str:
    """A game's JSON. A str is that JSON and no path, so a stranger's text never opens a file."""
    if isinstance(game, str) and game.lower().endswith(".json"):
        raise InvalidInput(
            f"a str is taken for JSON text; to read a file, give Path({game!r:.200})"
        )
    return file_bytes(game) if isinstance(game, os.PathLike) else game


def is_frame(value: object) -> TypeGuard[DataFrame]:
    # Whoever has a DataFrame has imported pandas, so Airward never needs to.
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame)


def frame_labels(frame: DataFrame) -> list[Any]:
    """The label of each cell in `frame_rows`."""
    return [*frame.columns, *_index_levels(frame).values()]


def frame_rows(frame: DataFrame) -> Iterator[tuple[Any, ...]]:
    """Each row's cells, and then its index if that holds data. A missing value is None."""
    levels = _index_levels(frame)
    for start in range(0, len(frame), _ROWS_AT_ONCE):
        part = frame.iloc[start : start + _ROWS_AT_ONCE]
        columns = [column for _, column in part.items()]
        columns += map(part.index.get_level_values, levels)
        yield from zip(*map(_cells, columns), strict=True)


def _index_levels(frame: DataFrame) -> dict[int, Any]:
    """The label of each level of the index that is neither row numbers nor a copy of a column."""
    return {
        level: "index" if name is None else name
        for level, name in enumerate(frame.index.names)
        if name not in list(frame.columns)
        if name is not None or frame.index.get_level_values(level).dtype.kind not in "iu"
    }


def _cells(column: Any) -> list[Any]:
    pairs = zip(column.tolist(), column.isna().tolist(), strict=True)
    return [None if missing else _plain(cell) for cell, missing in pairs]


def _plain(cell: Any) -> Any:
    if hasattr(cell, "tolist"):  # One of numpy's arrays or numbers, in a column of objects.
        cell = cell.tolist()
    # One missing value turns a column of flight numbers or counts into floats.
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell


def with_records(game: Mapping[str, Any]) -> dict[str, Any]:
    """A game's fields, with a list of objects in place of each DataFrame."""
    return {name: _records(v, name) if is_frame(v) else v for name, v in game.items()}


def _records(frame: DataFrame, name: str) -> list[dict[str, Any]]:
    labels = list(map(str, frame_labels(frame)))
    for label in labels:
        if labels.count(label) > 1:
            raise InvalidInput(f"has two columns called {label!r:.80}", (name,))
    return [
        {
            label: cell.isoformat() if isinstance(cell, date | time) else cell
            for label, cell in zip(labels, row, strict=True)
            if cell is not None
        }
        for row in frame_rows(frame)
    ]
