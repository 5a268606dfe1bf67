"""The account of how a file was read."""

from collections import Counter, defaultdict
from datetime import date

from pydantic import BaseModel, Field

from airward.timetables.model.read_options import Repeat
from airward.wording import MAX_LISTED, listed

LISTED_ROWS = 1_000


class ReadReport(BaseModel, frozen=True):
    """What was read as what, and every row that was left out."""

    flights: int
    rows: int = Field(description="Rows of data: not titles, the header or blank rows.")
    skipped: dict[str, int] = Field(description="Rows left out, counted by reason.")
    skipped_rows: dict[str, list[int]] = Field(
        description=f"Their numbers as an editor shows them, up to {LISTED_ROWS:,} a reason."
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


class Notes:
    """What a reader gathers for the report as it goes."""

    def __init__(self) -> None:
        self.rows = 0
        self.format = ""
        self.columns: dict[str, str] = {}
        self.headers: list[str] = []
        self.skipped: Counter[str] = Counter()
        self.skipped_rows: dict[str, list[int]] = defaultdict(list)
        self.unknown_airports: set[str] = set()
        self._warnings: list[str] = []
        self._flagged: Counter[str] = Counter()
        self._flagged_rows: dict[str, list[int]] = defaultdict(list)

    def skip(self, row: int, reason: str) -> None:
        """A row is left out."""
        self.skipped[reason] += 1
        if self.skipped[reason] <= LISTED_ROWS:
            self.skipped_rows[reason].append(row)

    def flag(self, row: int, warning: str) -> None:
        """A row is kept, though something in it deserves a warning."""
        self._flagged[warning] += 1
        if self._flagged[warning] <= MAX_LISTED:
            self._flagged_rows[warning].append(row)

    def warn(self, warning: str) -> None:
        self._warnings.append(warning)

    def warnings(self) -> list[str]:
        warnings = self._warnings + [
            f"{warning} ({rows_named(self._flagged_rows[warning], count)})."
            for warning, count in self._flagged.items()
        ]
        if self.unknown_airports:
            codes = listed(sorted(self.unknown_airports))
            warnings.append(
                f"Flights at unknown airports are left out: {codes}. "
                "To keep them, give each airport's zone in time_zones."
            )
        return warnings


def rows_named(rows: list[int], total: int) -> str:
    return f"{'row' if total == 1 else 'rows'} {listed(rows, total)}"
