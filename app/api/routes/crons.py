"""Solves that recur."""

from datetime import UTC, datetime
from itertools import islice
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request, Response
from pydantic import BaseModel, Field

from airward.errors import InvalidInput
from airward.games.options import Options
from airward.service import firing
from airward.service.recurrence import Recurrence
from airward.service.submissions import Submission
from airward.store import audit, crons, jobs, officials
from airward.store.db import blobs
from airward.store.db.errors import NotFound
from airward.store.db.tables import Cron, Job, Outcome, Run, Status, now
from airward.zones import zone, zone_names
from app.api.http import retries
from app.api.http.access import Operator, Planner, Principal
from app.api.http.moments import At
from app.api.http.paging import Limit, Offset, Page
from app.api.http.retries import Retry
from app.api.input import examples
from app.api.input.bodies import JsonBody
from app.api.resources import cron_editing
from app.api.resources.cron_editing import CronChange, NewCron
from app.api.resources.submitting import require_room
from app.api.resources.utc_offsets import UtcOffset, utc_offsets
from app.api.resources.views import ErrorView, Period, error_view
from app.api.state.service import Service, ServiceDep

router = APIRouter(prefix="/v1/crons", tags=["crons"])

_NEW = JsonBody(NewCron, examples.CRONS, large=True)
_CHANGE = JsonBody(CronChange, {"pause": {"paused": True}}, large=True)


class CronView(BaseModel):
    """A cron without its game, which has a route of its own."""

    id: str
    name: str
    cron: str
    timezone: str
    utc_offsets: list[UtcOffset] = Field(
        description="The time zone's offsets from UTC, from last year to next year."
    )
    lead_minutes: float | None
    paused: bool
    kind: str
    timetable: str | None
    roster: str | None = Field(description="For tours: the roster that its periods add to.")
    options: Options
    fits_time_limit: bool = Field(
        description="True if each job gets a time limit that fits its game's size."
    )
    next_due: list[datetime] = Field(
        description="When the next five periods start, with the time zone's offset."
    )
    next_firing: datetime | None = Field(description="When the next job will be queued.")
    created_at: datetime


class RunView(BaseModel):
    due: datetime
    period: Period
    manual: bool
    status: Status | Outcome = Field(
        description="The status of the run's job. A run with no job is `missed` or `failed`, or "
        "`fired` if its job has been deleted."
    )
    job: str | None
    stopped_early: bool = Field(
        description="True if the search was stopped on request, and kept its best plan so far."
    )
    error: ErrorView | None


def _cron_again(service: Service, retry: Retry) -> CronView:
    retry.response.headers["Location"] = f"/v1/crons/{retry.made['cron']}"
    return get_cron(retry.caller, service, retry.made["cron"])


def _run_again(service: Service, retry: Retry) -> RunView:
    with service.database.read() as session:
        due = datetime.fromisoformat(retry.made["due"])
        if (run := crons.run_due(session, retry.request.path_params["cron_id"], due)) is None:
            raise NotFound("run due at", retry.made["due"])
        job = jobs.get(session, run.job_id) if run.job_id else None
    return _run_view(run, job, retry.caller)


@router.post("", status_code=201, openapi_extra=_NEW.openapi)
@retries.repeatable(_cron_again)
async def create_cron(
    caller: Planner,
    service: ServiceDep,
    request: Request,
    new: Annotated[NewCron, Depends(_NEW)],
    response: Response,
) -> CronView:
    """Create a cron, which solves a game again for every period of a schedule.

    The period that is under way is solved at once.
    """
    view = await service.long_write(
        request, lambda: cron_view(cron_editing.create(service, caller.name, new))
    )
    response.headers["Location"] = f"/v1/crons/{view.id}"
    return view


@router.get("")
def list_crons(
    _caller: Operator, service: ServiceDep, offset: Offset = 0, limit: Limit = 100
) -> Page[CronView]:
    """List the crons, oldest first."""
    with service.database.read() as session:
        total, found = crons.oldest(session, offset, limit)
    return Page(total=total, items=list(map(cron_view, found)))


@router.get("/{cron_id}")
def get_cron(_caller: Operator, service: ServiceDep, cron_id: str) -> CronView:
    """A cron's schedule, settings and next firing."""
    with service.database.read() as session:
        return cron_view(crons.get(session, cron_id))


@router.get("/{cron_id}/game", response_model=Submission)
def get_cron_game(caller: Planner, service: ServiceDep, cron_id: str) -> Any:
    """The game that the cron solves for each period."""
    with service.database.read() as session:
        blob = crons.get(session, cron_id).game
    service.record_reading(caller, "game.read", cron_id, "cron")
    return Response(blobs.unpack(blob), media_type="application/json")


@router.patch("/{cron_id}", openapi_extra=_CHANGE.openapi)
async def change_cron(
    caller: Planner,
    service: ServiceDep,
    request: Request,
    cron_id: str,
    changes: Annotated[CronChange, Depends(_CHANGE)],
) -> CronView:
    """Change, pause or resume a cron. A new game is used from the next time that the cron fires."""
    return await service.long_write(
        request, lambda: cron_view(cron_editing.change(service, caller.name, cron_id, changes))
    )


@router.delete("/{cron_id}", status_code=204)
def delete_cron(caller: Planner, service: ServiceDep, cron_id: str) -> None:
    """Delete the cron and its runs, and cancel its unfinished jobs. Finished jobs stay."""
    with service.database.write() as session:
        crons.remove(session, cron_id)
        # A new cron for the same hours would draw afresh, so the trail says that one is lost.
        current = officials.any_current(session, cron_id)
        detail = "with an official deployment" if current else None
        audit.record(session, caller.name, "cron.delete", cron_id, detail)


@router.post("/{cron_id}/runs", status_code=202)
@retries.repeatable(_run_again)
async def run_cron_now(
    caller: Planner, service: ServiceDep, request: Request, cron_id: str, at: At = None
) -> RunView:
    """Solve the present period or a later one now, with the cron's latest game and timetable."""
    moment = at.astimezone(UTC) if at else now()
    if at and at < now():
        raise InvalidInput("is in the past; leave it out to mean the present period", ("at",))

    def run_now() -> RunView:
        with service.database.write() as session:
            require_room(service, session, 1)
            cron = crons.get(session, cron_id, lock=True)
            run = firing.run_now(session, cron, caller.name, moment)
            job = jobs.get(session, run.job_id) if run.job_id else None
            retries.keep(session, due=run.due.isoformat())
        cron_editing.announce(service, run)
        return _run_view(run, job, caller)

    return await service.long_write(request, run_now)


@router.get("/{cron_id}/runs")
def list_runs(
    caller: Operator, service: ServiceDep, cron_id: str, offset: Offset = 0, limit: Limit = 100
) -> Page[RunView]:
    """The latest first."""
    with service.database.read() as session:
        total, found = crons.runs(session, crons.get(session, cron_id).id, offset, limit)
    return Page(total=total, items=[_run_view(run, job, caller) for run, job in found])


def cron_view(cron: Cron) -> CronView:
    # Release 1.0.0 also took names that only its host knew, such as "localtime".
    known = cron.timezone in zone_names()
    coming = islice(Recurrence.of(cron).after(now()), 5) if known and not cron.paused else []
    return CronView(
        id=cron.id,
        name=cron.name,
        cron=cron.expression,
        timezone=cron.timezone,
        utc_offsets=utc_offsets(cron.timezone, now().year) if known else [],
        lead_minutes=cron.lead_minutes,
        paused=cron.paused,
        kind=cron.kind,
        timetable=cron.timetable_id,
        roster=cron.roster_id,
        options=Options(**cron.options),
        fits_time_limit="time_limit" not in cron.options,
        next_due=[due.astimezone(zone(cron.timezone)) for due in coming],
        next_firing=cron.next_firing,
        created_at=cron.created_at,
    )


def _run_view(run: Run, job: Job | None, reader: Principal) -> RunView:
    return RunView(
        due=run.due,
        period=Period(start=run.period_start, end=run.period_end),
        manual=run.manual,
        status=job.status if job and run.outcome == "fired" else run.outcome,
        job=run.job_id,
        stopped_early=job is not None and job.stopped_early,
        error=error_view(job.error if job else run.error, reader),
    )
