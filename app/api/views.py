"""A job as the API shows it. What an operator may not see is left out here, in one place."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any

from pydantic import BaseModel, Field

from airward.games.options import Options
from airward.plans.result import Progress, Result
from airward.store import workers
from airward.store.errors import StoreUnavailable
from airward.store.tables import Job, Status
from airward.store.workers import Wait
from app.api.access import Principal
from app.api.service import Service


class ErrorView(BaseModel):
    code: str
    message: str


class Period(BaseModel):
    """From `start` up to, but not including, `end`."""

    start: datetime
    end: datetime


class JobView(BaseModel):
    """For an operator, `progress`, `result` and `changes` are null and `warnings` is empty."""

    id: str
    status: Status
    waiting: Wait | None = Field(
        description="Why it is queued. `no_worker`: none is alive and able to take it. "
        "`compiling`: the solver is starting, on no job's time. `turn`: it runs when one is free."
    )
    kind: str
    label: str | None
    parent: str | None
    changes: dict[str, Any] | None = Field(description="What a what-if changes in its parent.")
    cron: str | None
    period: Period | None
    options: Options
    attempts: int
    stop_requested: bool
    submitted_by: str
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    progress: Progress | None
    warnings: list[str]
    result: Result | None
    error: ErrorView | None


def job_view(
    service: Service, job: Job, reader: Principal, unreachable: list[str] | None = None
) -> JobView:
    return _view(job, reader, _wait(service, [job]), unreachable)


def job_views(service: Service, found: Sequence[Job], reader: Principal) -> list[JobView]:
    wait = _wait(service, found)
    return [_view(job, reader, wait, None) for job in found]


def _wait(service: Service, found: Sequence[Job]) -> Wait | None:
    if all(job.status != "queued" for job in found):
        return None
    # The job may just have been stored, and a 503 would say that it was not.
    with suppress(StoreUnavailable), service.database.read() as session:
        return workers.wait(session)
    return None


def _view(job: Job, reader: Principal, wait: Wait | None, unreachable: list[str] | None) -> JobView:
    secrets = {
        "changes": job.changes,
        "progress": job.progress,
        "warnings": job.warnings,
        "result": job.result and {**job.result, "unreachable": unreachable},
    }
    withheld: dict[str, Any] = {"changes": None, "progress": None, "warnings": [], "result": None}
    return JobView(
        id=job.id,
        status=job.status,
        waiting=wait if job.status == "queued" else None,
        kind=job.kind,
        label=job.label,
        parent=job.parent_id,
        cron=job.cron_id,
        period=period_of(job),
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
