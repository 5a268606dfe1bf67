"""The staffing sheet: the lanes to open and the officers that they take, window by window."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import Self

from pydantic import Field

from airward.base_model import BaseModel
from airward.planning.podium.outlook import WindowOutlook
from airward.planning.podium.policy import NoPolicy, Policy
from airward.planning.table import Cell, Table
from airward.plans.plan import Plan


class StaffingRow(BaseModel):
    start: datetime | None = Field(
        description="The local time at the airport. Null if the game has no start time."
    )
    end: datetime | None
    window: str | None
    minutes: float
    passengers: float = Field(description="The passengers expected.")
    lanes: dict[str, int] = Field(description="For each resource, how many lanes to open.")
    officers: float
    wait_minutes: float | None
    warnings: list[str] = Field(
        description="Says if the wait is longer than the game allows, or if the search for the "
        "best lanes ended early."
    )

    def within(self, start: datetime, end: datetime) -> Self | None:
        """The part of it between the times, if there is any."""
        if self.start is None or self.end is None:
            return self.model_copy(update={"start": start, "end": end})
        first, last = max(start, self.start), min(end, self.end)
        if first >= last:
            return None
        part, zone = (last - first) / (self.end - self.start), self.start.tzinfo
        times = {"start": first.astimezone(zone), "end": last.astimezone(zone)}
        amounts = {"minutes": self.minutes * part, "passengers": self.passengers * part}
        return self.model_copy(update=times | amounts)


class StaffingSheet(BaseModel):
    resources: dict[str, str] = Field(description="Each resource's label, by the resource's id.")
    rows: list[StaffingRow]
    officer_hours: float
    most_officers: float = Field(description="The most officers needed at any one time.")
    provisional: bool = Field(
        description="True if some period has not yet been re-planned for its closed lanes, so "
        "that its waits may change."
    )

    @classmethod
    def of(
        cls, resources: dict[str, str], rows: list[StaffingRow], provisional: bool = False
    ) -> Self:
        return cls(
            resources=resources,
            rows=rows,
            officer_hours=round(sum(row.officers * row.minutes / 60 for row in rows), 6),
            most_officers=max((row.officers for row in rows), default=0),
            provisional=provisional,
        )

    def table(self) -> Table:
        """For a spreadsheet, with a column of lanes for each resource."""
        header = ["date", "from", "to", "passengers", "officers", "wait_minutes"]
        rows: list[list[Cell]] = [
            [
                f"{row.start:%Y-%m-%d}" if row.start else None,
                f"{row.start:%H:%M}" if row.start else row.window,
                f"{row.end:%H:%M}" if row.end else None,
                round(row.passengers),
                row.officers,
                row.wait_minutes and round(row.wait_minutes, 1),
                *(row.lanes.get(name) for name in self.resources),
                " ".join(row.warnings) or None,
            ]
            for row in self.rows
        ]
        # A table's header is written as it is, so an id keeps only its plain characters there.
        lanes = ("".join(c if c.isalnum() else "_" for c in name) for name in self.resources)
        return Table("Staffing", [*header, *(f"lanes_{name}" for name in lanes), "warnings"], rows)


def staffing_sheet(plan: Plan) -> StaffingSheet:
    """Raises `NoPolicy` unless it is a screening plan whose resources all state their lanes."""
    policy = Policy(plan)
    windows = policy.outlook.windows
    return StaffingSheet.of(labels(windows), list(staffing_rows(policy, windows)))


def labels(windows: Sequence[WindowOutlook]) -> dict[str, str]:
    return {resource.id: resource.label for window in windows for resource in window.resources}


def staffing_rows(first: Policy, windows: Sequence[WindowOutlook]) -> Iterator[StaffingRow]:
    """`windows` has an entry for each of the `first` plan's, from whichever plan is in force."""
    operation = first.game.operation
    if operation is None or first.outlook.officer_hours is None:
        raise NoPolicy("a staffing sheet needs a game whose resources all have `staffing`")
    length = timedelta(minutes=operation.window_minutes)
    aim = operation.wait_minutes
    for place, window in enumerate(windows):
        is_slow = aim is not None and round(window.wait_minutes or 0) > aim
        slow = [f"The wait may be over the aim of {aim:g} minutes."] if is_slow else []
        start = operation.start and operation.start + place * length
        yield StaffingRow(
            start=start,
            end=start and start + length,
            window=window.id,
            minutes=operation.window_minutes,
            passengers=window.forecast,
            lanes={resource.id: resource.open or 0 for resource in window.resources},
            officers=round(sum(resource.officers or 0 for resource in window.resources), 6),
            wait_minutes=window.wait_minutes,
            warnings=slow + first._lane_warnings,
        )
