"""Reading and writing the files that commands name."""

from __future__ import annotations

import json
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from airward.errors import InvalidInput

if TYPE_CHECKING:
    from airward import Plan
    from airward.games import Game
    from airward.planning import Table


@contextmanager
def _named(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InvalidInput(f"{path}: {error.strerror}") from None


def read_bytes(path: Path) -> bytes:
    with _named(path):
        return sys.stdin.buffer.read() if str(path) == "-" else path.read_bytes()


def read_object(path: Path) -> dict[str, Any]:
    from airward.games.reading import read_json

    data = read_json(read_bytes(path))
    if not isinstance(data, dict):
        raise InvalidInput(f"{path} must hold a JSON object")
    return data


def read_game(path: Path) -> Game:
    """A game in JSON, or the game inside a saved plan."""
    from airward import Plan

    found = read_game_or_plan(path)
    return found.game if isinstance(found, Plan) else found


def read_game_or_plan(path: Path) -> Game | Plan:
    from airward import Plan
    from airward.games import parse_game
    from airward.games.kinds import KINDS
    from airward.games.reading import read_json

    source = read_bytes(path)
    if source.startswith(b"PK"):
        return Plan.from_bytes(source)
    data = read_json(source)
    if isinstance(data, dict) and "timetable" in data and str(data.get("kind")) not in KINDS:
        raise InvalidInput(f"this game needs its timetable: airward plan TIMETABLE --game {path}")
    return parse_game(data if isinstance(data, dict) else source)


def read_plan(path: Path) -> Plan:
    from airward import Plan

    source = read_bytes(path)
    try:
        return Plan.from_bytes(source)
    except InvalidInput as error:
        raise InvalidInput(f"{path}: {error} (`airward solve --save` writes one)") from None


def read_names(path: Path) -> list[str]:
    """One name a line, in UTF-8 or UTF-16."""
    source = read_bytes(path)
    try:
        text = source.decode(json.detect_encoding(source))
    except UnicodeDecodeError as error:
        raise InvalidInput(f"{path}: byte {error.start} is not valid; save it as UTF-8") from None
    lines = (" ".join(line.split()) for line in text.splitlines())
    # A spreadsheet quotes a name that holds a comma.
    names = (x[1:-1].replace('""', '"') if x[:1] == x[-1:] == '"' else x for x in lines)
    if found := [name for name in names if name]:
        return found
    raise InvalidInput(f"{path} holds no names")


def check_plan_path(path: Path | None) -> None:
    """Fail now rather than after a long search, and keep a slip from destroying an input."""
    if path is None:
        return
    if path.is_file() and path.stat().st_size and not _is_plan(path):
        raise InvalidInput(f"{path} exists and is not a saved plan; choose another name")
    if path.is_dir():
        raise InvalidInput(f"{path} is a folder; name a file")
    with _named(path), tempfile.TemporaryFile(dir=path.parent):
        pass


def _is_plan(path: Path) -> bool:
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        return "plan.json" in archive.namelist()


def write_bytes(path: Path, data: bytes) -> None:
    """Plans are secret, so only its owner may read the file. It is replaced whole or not at all."""
    with _named(path):
        if path.exists() and not path.is_file():
            path.write_bytes(data)
            return
        target = path.resolve()
        with tempfile.TemporaryDirectory(dir=target.parent) as folder:
            draft = Path(folder, "draft")
            draft.touch(mode=0o600)
            draft.write_bytes(data)
            draft.replace(target)


def write_table(path: Path, table: Table) -> None:
    """As CSV or xlsx, by the file's ending."""
    suffix = path.suffix.lower()
    if suffix not in (".csv", ".xlsx"):
        raise InvalidInput(f"{path}: the name must end in .csv or .xlsx")
    write_bytes(path, table.to_bytes("csv" if suffix == ".csv" else "xlsx"))
    print(f"Wrote {len(table.rows):,} rows to {path}.", file=sys.stderr)
