"""Submitting, following and ending jobs."""

import hashlib
import time
from typing import Annotated, Any

import anyio
from fastapi import APIRouter, Query, Request, Response
from pydantic import Field
from starlette.concurrency import run_in_threadpool

from airward.games import Game
from airward.games.fields import Id
from airward.games.options import Options
from airward.service.submissions import Submission, after_id, pack_game, staff_id, timetable_id
from airward.store import audit, jobs, officials, podiums
from airward.store.db import blobs
from airward.store.db.tables import UNFINISHED, Job, Status
from app.api.http import retries
from app.api.http.access import Operator, Planner, confirm
from app.api.http.paging import Limit, Offset, Page
from app.api.resources.submitting import (
    GAME_BODY,
    GameBody,
    add_jobs,
    check_quickly,
    default_time_limit,
    job_again,
    queued_job_again,
    read_job,
)
from app.api.resources.views import JobView, job_view, job_views
from app.api.state.service import ServiceDep

router = APIRouter(prefix="/v1/jobs", tags=["jobs"])

_MAX_WAIT = 3600


class JobQuery(Options):
    label: Id | None = Field(None, description="A short name, which operators can see too.")
    parent: Id | None = Field(None, description="The job that this one is a variant of.")


@router.post("", status_code=202, openapi_extra=GAME_BODY.openapi)
@retries.repeatable(queued_job_again)
def submit_job(
    caller: Planner,
    service: ServiceDep,
    game: GameBody,
    query: Annotated[JobQuery, Query()],
    request: Request,
    response: Response,
) -> JobView:
    """Queue a game to be solved.

    Without `time_limit`, a large game of tours gets a time limit that fits its size.
    """
    packed, options = pack_game(game), query.model_dump(include=set(Options.model_fields))
    # Receipts from release 1.0.0 hold this same digest.
    retries.compare_by(
        lambda: hashlib.sha256(query.model_dump_json().encode() + blobs.unpack(packed)).hexdigest()
    )
    roster = check_quickly(service, game)
    if "time_limit" not in request.query_params:
        options["time_limit"] = default_time_limit(service, game)
    job = Job(
        kind=game.kind,
        options=options,
        label=query.label,
        parent_id=query.parent,
        timetable_id=timetable_id(game),
        after_id=after_id(game),
        roster_id=roster,
        submitted_by=caller.name,
    )
    with service.database.write() as session:
        add_jobs(service, session, [job], packed, staff_id(game))
        retries.keep(session, job=job.id, as_long_as=job.id)
    service.dispatcher.announce(job.id)
    response.headers["Location"] = f"/v1/jobs/{job.id}"
    return job_view(service, job, caller)


@router.get("")
def list_jobs(
    caller: Operator,
    service: ServiceDep,
    status: Status | None = None,
    parent: str | None = None,
    cron: str | None = None,
    kind: str | None = None,
    offset: Offset = 0,
    limit: Limit = 50,
) -> Page[JobView]:
    """List the jobs, newest first. The results in this list leave out the ids in `unreachable`."""
    with service.database.read() as session:
        total, found = jobs.newest(
            session, offset, limit, status=status, parent_id=parent, cron_id=cron, kind=kind
        )
    return Page(total=total, items=job_views(service, found, caller))


@router.get("/{job_id}")
async def get_job(
    caller: Operator,
    service: ServiceDep,
    request: Request,
    job_id: str,
    wait: Annotated[
        float, Query(ge=0, le=_MAX_WAIT, description="Seconds to wait for the job to end.")
    ] = 0,
) -> JobView:
    """A job's status, with its progress or its result. Use `wait` to wait for the job to end."""
    deadline, pause = time.monotonic() + wait, 0.01
    while True:
        view = await run_in_threadpool(read_job, service, caller, job_id)
        left = deadline - time.monotonic()
        over = view.status not in UNFINISHED or left <= 0 or service.closing.is_set()
        if over or await request.is_disconnected():
            if wait:
                await run_in_threadpool(confirm, request)
            return view
        # Waiting holds neither a thread nor a connection.
        await anyio.sleep(min(pause, left))
        pause = min(pause * 1.25, 0.25)


@router.post("/{job_id}/cancel")
@retries.repeatable(job_again)
def cancel_job(caller: Planner, service: ServiceDep, job_id: str) -> JobView:
    """End the job with no plan."""
    with service.database.write() as session:
        job = jobs.cancel(session, job_id)
        audit.record(session, caller.name, "job.cancel", job_id)
        retries.keep(session, job=job_id)
    return job_view(service, job, caller)


@router.post("/{job_id}/stop", status_code=202)
@retries.repeatable(job_again)
def stop_job(caller: Planner, service: ServiceDep, job_id: str) -> JobView:
    """End the search early and keep the best plan so far."""
    with service.database.write() as session:
        job = jobs.request_stop(session, job_id)
        audit.record(session, caller.name, "job.stop", job_id)
        retries.keep(session, job=job_id)
    return job_view(service, job, caller)


@router.delete("/{job_id}", status_code=204)
def delete_job(caller: Planner, service: ServiceDep, job_id: str) -> None:
    """Delete the job with its game, plan and official deployments.

    A running search is ended. Tours that were drawn from the job stay in force in its roster. Lane
    closures that were reported for a checkpoint still apply.
    """
    with service.database.write() as session:
        # Submitting the game again would give another draw, so the trail says that one is lost.
        draws = officials.history(session, jobs.get(session, job_id, lock=True))
        drawn = any(official.job_id == job_id for official in draws)
        base = jobs.get(session, podiums.base_of(session, job_id))
        jobs.remove(session, job_id)
        detail = "with an official deployment" if drawn else None
        audit.record(session, caller.name, "job.delete", job_id, detail)
    service.plans.forget(job_id)
    if base.id != job_id:
        service.follow_facts(podiums.checkpoint_of(base))


@router.get("/{job_id}/game", response_model=Game)
def get_game(caller: Planner, service: ServiceDep, job_id: str) -> Any:
    """The game that was solved, written out in full even if it was built from a timetable."""
    with service.database.read() as session:
        blob = jobs.explicit_game(session, job_id)
    service.record_reading(caller, "game.read", job_id, "game")
    return Response(blobs.unpack(blob), media_type="application/json")


@router.get("/{job_id}/request", response_model=Submission)
def get_request(caller: Planner, service: ServiceDep, job_id: str) -> Any:
    """The game as it was submitted, before it was built from a timetable or changed."""
    with service.database.read() as session:
        blob = jobs.submitted_game(session, job_id)
    service.record_reading(caller, "game.read", job_id, "request")
    return Response(blobs.unpack(blob), media_type="application/json")
