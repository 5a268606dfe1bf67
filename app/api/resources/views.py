"""A job as the API shows it. What an operator may not see is left out here, in one place."""

from collections.abc import Sequence, Set
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Any

from pydantic import BaseModel, Field

from airward.games.options import Options
from airward.planning import Changes
from airward.planning.change_names import name_changes
from airward.planning.summary import Summary
from airward.planning.summary.appraisal import Planned
from airward.plans.result import Progress, Result
from airward.store import chains, rosters, workers
from airward.store.db.errors import StoreUnavailable
from airward.store.db.tables import Job, Status
from airward.store.workers import Wait
from app.api.http.access import Principal
from app.api.http.openapi import described_as
from app.api.state.service import Service


class ErrorView(BaseModel):
    code: str
    message: str


class Period(BaseModel):
    """From `start` up to, but not including, `end`."""

    start: datetime
    end: datetime


class JobView(BaseModel):
    """A job.

    Operators may not see its `progress`, `result`, `summary`, `change`, `changes` or `warnings`, so
    they get null or an empty list there.
    """

    id: str
    status: Status
    waiting: Wait | None = Field(
        description="Why the job is still queued. `no_worker`: no running worker can take it. "
        "`compiling`: the solver is still starting, which does not count against the time limit. "
        "`turn`: the job runs when a worker is free."
    )
    held_back: bool = Field(
        description="True if the job waits for another period of its cron to be solved."
    )
    kind: str
    label: str | None
    parent: str | None
    changes: Annotated[dict[str, Any], described_as(Changes)] | None = Field(
        description="What a what-if changes in its parent."
    )
    change: str | None = Field(description="What a what-if changes, in a few words.")
    after: str | None = Field(
        description="For tours: the job or roster that the game named in `after`."
    )
    roster: str | None = Field(description="For tours: the roster that it adds to, once known.")
    outdated: bool = Field(
        description="True if the job planned around tours that have changed since. An earlier "
        "deployment was redrawn or repaired, or the roster has changed and this job is not yet "
        "drawn."
    )
    cron: str | None
    period: Period | None
    planned: Planned | None = Field(
        description="The dates planned. Null until the job has a plan, or if its game has no dates."
    )
    options: Options
    attempts: int
    stop_requested: bool
    submitted_by: str
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    progress: Progress | None
    warnings: list[str]
    summary: Summary | None = Field(
        description="The figures to report. A job from release 1.0.0 gets `summary` and `planned` "
        "only once its `/summary` route has been read."
    )
    result: Result | None
    error: ErrorView | None


def job_view(
    service: Service, job: Job, reader: Principal, unreachable: dict[str, Any] | None = None
) -> JobView:
    return _view(job, reader, _standing(service, [job]), unreachable or {})


def job_views(service: Service, found: Sequence[Job], reader: Principal) -> list[JobView]:
    standing = _standing(service, found)
    return [_view(job, reader, standing, {}) for job in found]


@dataclass(frozen=True)
class _Standing:
    """What only the database can say about some jobs."""

    wait: Wait | None = None
    held_back: Set[str] = frozenset()
    outdated: Set[str] = frozenset()


def _standing(service: Service, found: Sequence[Job]) -> _Standing:
    outdated: Set[str] = frozenset()
    if any((job.carried or job.roster_id) and job.status != "queued" for job in found):
        with service.database.read() as session:
            outdated = rosters.outdated(session, found)
    if queued := [job for job in found if job.status == "queued"]:
        # The job may just have been stored, and a 503 would say that it was not.
        with suppress(StoreUnavailable), service.database.read() as session:
            chained = [job.id for job in queued if job.chained]
            held_back = chains.held_back(session, chained) if chained else set()
            return _Standing(workers.wait(session), held_back, outdated)
    return _Standing(outdated=outdated)


def _view(job: Job, reader: Principal, standing: _Standing, unreachable: dict[str, Any]) -> JobView:
    secrets = {
        "changes": job.changes,
        "change": None if job.changes is None else name_changes(job.changes),
        "summary": job.result and job.result.get("summary"),
        "progress": job.progress,
        "warnings": job.warnings,
        "result": job.result and job.result | unreachable,
    }
    withheld: dict[str, Any] = dict.fromkeys(secrets) | {"warnings": []}
    return JobView(
        id=job.id,
        status=job.status,
        waiting=standing.wait if job.status == "queued" else None,
        held_back=job.id in standing.held_back,
        kind=job.kind,
        label=job.label,
        parent=job.parent_id,
        after=job.after_id,
        roster=job.roster_id,
        outdated=job.id in standing.outdated,
        cron=job.cron_id,
        period=period_of(job),
        planned=(job.result or {}).get("planned"),
        options=Options(**job.options),
        attempts=job.attempt,
        stop_requested=job.stop_requested,
        submitted_by=job.submitted_by,
        created_at=job.created_at,
        started_at=job.started_at,
        finished_at=job.finished_at,
        error=error_view(job.error, reader),
        **(secrets if reader.sees_plans else withheld),
    )


def error_view(error: dict[str, Any] | None, reader: Principal) -> ErrorView | None:
    if error is None:
        return None
    # A message may quote capacities and orders.
    message = error["message"] if reader.sees_plans else "a planner can see why"
    return ErrorView(code=error["code"], message=message)


def period_of(job: Job) -> Period | None:
    if job.period_start and job.period_end:
        return Period(start=job.period_start, end=job.period_end)
    return None
