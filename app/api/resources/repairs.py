"""Changes and their repairs, as the API takes and shows them for a roster, a job or a cron."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Any

from fastapi import Query
from pydantic import BaseModel, Field

from airward.games.tours.disruptions import Unmet
from airward.games.tours.parts import Who
from airward.planning.crew_names import CrewNames
from airward.planning.repairs.change import Change, Delay, Retiming
from airward.planning.repairs.deployment import Affected
from airward.planning.repairs.promises import Unpromised
from airward.planning.rosters.changing import Entry
from airward.service import changing, stored_rosters
from airward.store.db.tables import Revision, RosterChange
from app.api.http.access import Principal
from app.api.input.bodies import JsonBody

CHANGE_BODY = JsonBody(
    Change,
    {"sick": {"at": "2030-01-01T05:00-05:00", "reason": "Called in sick.", "absent": ["ATL 1"]}},
)


@dataclass(frozen=True)
class Conditions:
    preview: Annotated[bool, Query(description="Show the repair, but do not make it.")] = False
    revision: Annotated[
        int | None,
        Query(
            ge=0,
            description="Refuse the change with 409 unless the deployment or roster is still at "
            "this revision.",
        ),
    ] = None
    token: Annotated[
        str | None,
        Query(
            description="A preview's `token`. The answer is 409 unless the repair is exactly as "
            "previewed."
        ),
    ] = None


class AffectedView(Affected):
    name: str


class UnmetView(Unmet):
    name: str | None


class LeaveView(BaseModel):
    name: str
    start: str = Field(serialization_alias="from")
    end: str = Field(
        serialization_alias="to",
        description="The first minute at which the person is available again.",
    )
    withdrawn: bool

    model_config = {"serialize_by_alias": True}


class ChangeView(BaseModel):
    revision: int = Field(
        description="The revision that this change made or, in a preview, would make."
    )
    preview: bool
    token: str | None = Field(
        None,
        description="Given in a preview. Send the token with the change to make exactly this "
        "repair.",
    )
    at: str | None = Field(description="Flights that left before this were left alone.")
    reason: str
    made_by: str
    made_at: datetime | None
    cancelled: list[str]
    delayed: list[Delay]
    absent: list[str]
    back: list[str]
    cover: list[str]
    restored: list[str]
    leave: list[LeaveView]
    retimed: list[Retiming]
    warnings: list[str] = Field(description="What to check, such as an `at` that is in the future.")
    changed: list[str] = Field(
        description="The names of the marshals whose flights or times changed, in any period."
    )
    affected: list[AffectedView] = Field(
        description="The marshals in `changed`, each with what changed."
    )
    unmet: list[UnmetView] = Field(
        description="What repairs could not put right, from this change or an earlier one."
    )
    uncovered: list[str] = Field(description="Flights that lost their marshal by this change.")
    unpromised: list[Unpromised] | None = Field(
        description="Flights whose planned coverage relied on tours that the change affects. Null "
        "for operators, who may not see plans."
    )


@dataclass(frozen=True)
class Reader:
    """Under a job, marshals are numbered by their `seats` in it, as its assignments are."""

    caller: Principal
    people: CrewNames
    seats: Mapping[Who, Who]

    @classmethod
    def of(cls, caller: Principal, loaded: stored_rosters.Loaded, job: str | None) -> "Reader":
        period = loaded.roster.period(job) if job else None
        return cls(caller, loaded.people, period.seats if period else {})

    def outcome(self, done: changing.Outcome, reason: str) -> ChangeView:
        about = {"revision": done.revision, "reason": reason, "made_by": self.caller.name}
        if done.made_at is None:
            return self._view(done.entry, preview=True, made_at=None, token=done.token, **about)
        return self._view(done.entry, preview=False, made_at=done.made_at, **about)

    def stored(self, row: Revision | RosterChange) -> ChangeView:
        about = {name: getattr(row, name) for name in ("revision", "reason", "made_by", "made_at")}
        return self._view(stored_rosters.entry_of(row), preview=False, **about)

    def unmet(self, fault: Unmet) -> UnmetView:
        return UnmetView(**self._named(fault))

    def _named(self, item: Affected | Unmet) -> dict[str, Any]:
        if not (item.marshals and item.marshal):
            return dict(item, name=None)
        group, number = self.seats.get(who := (item.marshals, item.marshal), who)
        return dict(item, name=self.people.name(*who), marshals=group, marshal=number)

    def _view(self, entry: Entry, **about: Any) -> ChangeView:
        report, name = entry.report, self.people.name
        affected = [AffectedView(**self._named(each)) for each in report.affected]
        as_sent = "cancelled", "delayed", "cover", "restored", "retimed", "warnings"
        return ChangeView(
            **about,
            **{field: getattr(entry, field) for field in as_sent},
            at=report.at,
            absent=[name(*who) for who in entry.absent],
            back=[name(*who) for who in entry.back],
            leave=[
                LeaveView(name=name(*off.who), start=off.start, end=off.end or "", withdrawn=undone)
                for off, undone in entry.leave
            ],
            changed=[each.name for each in affected],
            affected=affected,
            unmet=list(map(self.unmet, report.unmet)),
            uncovered=report.uncovered,
            unpromised=report.unpromised if self.caller.sees_plans else None,
        )
