"""The account of how a file was read."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from datetime import date
from heapq import nsmallest
from itertools import islice
from typing import NamedTuple

from pydantic import Field

from airward.base_model import BaseModel
from airward.timetables.model.read_options import Repeat
from airward.wording import MAX_LISTED, listed

LISTED_ROWS = 1_000
_FEW_ROWS, _FEW_SHARE = 3, 0.25


class ReadReport(BaseModel, frozen=True):
    """How a file was read: which column gave each field, and which rows were left out."""

    flights: int
    rows: int = Field(description="Rows of data: not titles, the header or blank rows.")
    skipped: dict[str, int] = Field(description="Rows left out, counted by reason.")
    skipped_rows: dict[str, list[int]] = Field(
        description=f"The numbers of the rows left out, up to {LISTED_ROWS:,} for each reason."
    )
    columns: dict[str, str] = Field(description="The header that each field was read from.")
    format: str
    warnings: list[str]
    first_date: date
    last_date: date
    repeat: Repeat | None
    airports: dict[str, int] = Field(description="Departures by airport, the busiest first.")
    unknown_airports: list[str] = Field(description="Codes that need an entry in `time_zones`.")
    # Timetables that release 1.0.0 stored have neither of these.
    headers: list[str] = Field(default_factory=list, description="Each column's header, in order.")
    days: dict[date, int] = Field(
        default_factory=dict, description="Flights on each date that has any."
    )


class TableSeen(NamedTuple):
    """A table's headers, the column that each field is read from, and its first rows."""

    headers: list[str]
    places: dict[str, int]
    first_rows: list[list[str]]

    def columns(self) -> dict[str, str]:
        places = sorted(self.places.items(), key=lambda item: item[1])
        return {field: self.headers[at] or f"column {at + 1}" for field, at in places}


class Guess(NamedTuple):
    """What was done to some rows on evidence that could mislead, and how to undo it."""

    done: str
    cure: str
    # Otherwise a few rows go unmentioned.
    always_told: bool = False


class Notes:
    """What a reader gathers for the report as it goes."""

    def __init__(self) -> None:
        self.rows = 0
        self.format = ""
        self.table = TableSeen([], {}, [])
        # Where the fields came from, in a format that has no headers.
        self.columns: dict[str, str] = {}
        self.skipped: Counter[str] = Counter()
        self.skipped_rows: dict[str, list[int]] = defaultdict(list)
        # For each reason, the first cell that was skipped for it.
        self.examples: dict[str, str] = {}
        self.unknown_airports: set[str] = set()
        self._warnings: list[str] = []
        self._flagged: Counter[str] = Counter()
        self._flagged_rows: dict[str, list[int]] = defaultdict(list)
        self._guessed: dict[Guess, tuple[set[int], dict[str, None]]] = {}

    def skip(self, row: int, reason: str, example: str = "") -> None:
        """A row is left out."""
        self.skipped[reason] += 1
        if self.skipped[reason] <= LISTED_ROWS:
            self.skipped_rows[reason].append(row)
            if example:
                self.examples.setdefault(reason, example)

    def flag(self, row: int, warning: str) -> None:
        """A row is kept, though something in it deserves a warning."""
        rows = self._flagged_rows[warning]
        if rows[-1:] == [row]:  # A row counts once, however many dated flights it gives.
            return
        self._flagged[warning] += 1
        # One more than is listed, which is always the latest.
        rows[MAX_LISTED:] = [row]

    def guess(self, guess: Guess, rows: Iterable[int], values: Iterable[str]) -> None:
        """The guess was applied to these rows, because of these values."""
        all_rows, all_values = self._guessed.setdefault(guess, (set(), {}))
        all_rows.update(rows)
        all_values.update(dict.fromkeys(values))

    def share(self, count: int) -> str:
        """`18 of 16,741 rows, or 0.1%`."""
        percent = 100 * count / max(self.rows, 1)
        shown = f"{percent:.0f}" if percent >= 1 else f"{percent:.1g}"
        return f"{count:,} of {self.rows:,} {'row' if self.rows == 1 else 'rows'}, or {shown}%"

    def are_few(self, count: int) -> bool:
        return count <= min(_FEW_ROWS, _FEW_SHARE * self.rows)

    def warn(self, warning: str) -> None:
        self._warnings.append(warning)

    def warnings(self) -> list[str]:
        flagged = [
            f"{warning} ({rows_named(self._flagged_rows[warning], count)})."
            for warning, count in self._flagged.items()
        ]
        guessed = [
            f"{guess.done}: {self.share(len(rows))}, with {quoted(values)} "
            f"({rows_named(nsmallest(MAX_LISTED, rows), len(rows))}). {guess.cure}."
            for guess, (rows, values) in self._guessed.items()
            if rows and (guess.always_told or not self.are_few(len(rows)))
        ]
        return self._warnings + flagged + guessed


def quoted(values: Collection[str]) -> str:
    shown = (f"{value[:40]!r}" if value else "blanks" for value in islice(values, MAX_LISTED))
    return listed(shown, len(values))


def rows_named(rows: list[int], total: int) -> str:
    return f"{'row' if total == 1 else 'rows'} {listed(rows, total)}"
