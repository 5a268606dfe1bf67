"""Jobs derived from another, and how their plans compare."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Self

from fastapi import APIRouter, Depends, Query, Request, Response
from pydantic import BaseModel, Field
from starlette.concurrency import run_in_threadpool

from airward.errors import InvalidInput
from airward.games import Game, parse_game
from airward.games.fields import Id, Model
from airward.games.options import MAX_TIME_LIMIT, Method
from airward.planning import Changes, Comparison, SweepPoint, apply_changes
from airward.planning.comparison import compare_summarized
from airward.planning.sweeps import Sweep, swept_amount
from airward.plans.result import Result
from airward.store import jobs
from airward.store.db import blobs
from airward.store.db.tables import Job, Status
from app.api.http import retries
from app.api.http.access import Planner, Principal
from app.api.http.retries import Retry
from app.api.input.bodies import JsonBody
from app.api.resources.submitting import add_jobs, read_job
from app.api.resources.summaries import summary_of
from app.api.resources.views import JobView, job_view
from app.api.state.service import Service, ServiceDep

router = APIRouter(prefix="/v1/jobs/{job_id}", tags=["what-ifs"])

_CHANGES = JsonBody(
    Changes,
    {
        "ten marshals more": {"resources": [{"id": "ATL", "add": 10}]},
        "a standing order": {"targets": [{"id": "F1", "min_coverage": 1}]},
        "a flight cancelled": {"cancel_flights": ["F3"]},
        "tours: other rules, in teams of two": {
            "rules": {"preset": "standard", "max_duty_hours": 10},
            "team_size": 2,
        },
    },
)
_SWEEP = JsonBody(Sweep, {"head count": {"resource": "ATL", "amounts": [1, 2, 3]}})

_CURVE_JOBS = 1000


class Variant(Model):
    """An option that is left out is the parent's."""

    label: Id | None = None
    method: Method | None = None
    gap: float | None = Field(None, ge=0, le=1)
    time_limit: float | None = Field(None, gt=0, le=MAX_TIME_LIMIT)


class CurvePoint(SweepPoint):
    job: str
    status: Status
    stopped_early: bool = Field(
        description="True if the search was stopped on request, and kept its best plan so far."
    )


class Curve(BaseModel):
    resource: str | None
    points: list[CurvePoint] = Field(description="The smallest amount first.")


def _what_if_again(service: Service, retry: Retry) -> JobView:
    (job_id,) = retry.made["jobs"]
    retry.response.headers["Location"] = f"/v1/jobs/{job_id}"
    return read_job(service, retry.caller, job_id)


def _sweep_again(service: Service, retry: Retry) -> Curve:
    return _curve(service, retry.made["resource"], list(map(service.job, retry.made["jobs"])))


@router.post("/what-if", status_code=202, openapi_extra=_CHANGES.openapi)
@retries.repeatable(_what_if_again)
async def derive_job(
    caller: Planner,
    service: ServiceDep,
    request: Request,
    job_id: str,
    changes: Annotated[Changes, Depends(_CHANGES)],
    variant: Annotated[Variant, Query()],
    response: Response,
) -> JobView:
    """Queue a new job that solves this job's game with changes.

    This job need not have succeeded.
    """

    def checked() -> _Parent:
        parent = _Parent.load(service, job_id)
        # The worker makes the changes; trying them here turns a mistake into a 422.
        apply_changes(parent.game, changes)
        return parent

    parent = await service.heavy(request, checked)
    (job,) = await run_in_threadpool(_queue, service, caller, parent, variant, [changes])
    response.headers["Location"] = f"/v1/jobs/{job.id}"
    return await run_in_threadpool(job_view, service, job, caller)


@router.get("/comparison")
def compare_jobs(
    caller: Planner,
    service: ServiceDep,
    job_id: str,
    before: Annotated[
        str | None,
        Query(description="The id of the job to compare with. Default: this job's parent."),
    ] = None,
) -> Comparison:
    """How this job's plan differs from another's."""
    before = before or service.job(job_id).parent_id
    if before is None:
        raise InvalidInput("required, since this job has no parent", ("before",))
    plans = service.plan(before), service.plan(job_id)
    first, second = (summary_of(service, service.job(each)) for each in (before, job_id))
    comparison = compare_summarized(*plans, first, second)
    for subject in dict.fromkeys((before, job_id)):
        service.record_reading(caller, "plan.read", subject, "comparison")
    return comparison


@router.post("/sweep", status_code=202, openapi_extra=_SWEEP.openapi)
@retries.repeatable(_sweep_again)
async def start_sweep(
    caller: Planner,
    service: ServiceDep,
    request: Request,
    job_id: str,
    sweep: Annotated[Sweep, Depends(_SWEEP)],
    variant: Annotated[Variant, Query()],
) -> Curve:
    """Queue one what-if for each amount of a resource.

    Either all of the what-ifs are queued, or none is. `GET` on this route returns their values.
    """

    def checked() -> tuple[_Parent, Iterable[Changes]]:
        parent = _Parent.load(service, job_id)
        return parent, sweep.steps(parent.game).values()

    parent, steps = await service.heavy(request, checked)
    derived = await run_in_threadpool(
        _queue, service, caller, parent, variant, steps, sweep.resource
    )
    return _curve(service, sweep.resource, derived)


@router.get("/sweep")
def get_sweep(
    _caller: Planner, service: ServiceDep, job_id: str, resource: str | None = None
) -> Curve:
    """The plan's value at each amount of a resource.

    The values come from this job's what-ifs that set that resource and change nothing else. If
    several have the same amount, the newest is used.
    """
    with service.database.read() as session:
        _, derived = jobs.newest(session, 0, _CURVE_JOBS, parent_id=jobs.get(session, job_id).id)
    return _curve(service, resource, derived)


@dataclass(frozen=True)
class _Parent:
    job: Job
    game: Game
    packed: bytes

    @classmethod
    def load(cls, service: Service, job_id: str) -> Self:
        with service.database.read() as session:
            job, packed = jobs.get(session, job_id), jobs.explicit_game(session, job_id)
        # Parsing a large game takes seconds, and whoever has just looked at its plan has done it.
        plan = service.plans.cached(job_id)
        return cls(job, parse_game(blobs.unpack(packed)) if plan is None else plan.game, packed)


def _queue(
    service: Service,
    caller: Principal,
    parent: _Parent,
    variant: Variant,
    steps: Iterable[Changes],
    swept: str | None = None,
) -> list[Job]:
    derived = [
        Job(
            kind=parent.game.kind,
            options=parent.job.options | variant.model_dump(exclude={"label"}, exclude_none=True),
            label=variant.label,
            parent_id=parent.job.id,
            after_id=parent.job.after_id,
            carried=parent.job.carried,
            changes=changes.model_dump(mode="json", exclude_defaults=True),
            submitted_by=caller.name,
        )
        for changes in steps
    ]
    with service.database.write() as session:
        add_jobs(service, session, derived, parent.packed)
        retries.keep(session, jobs=[job.id for job in derived], resource=swept)
    for job in derived:
        service.dispatcher.announce(job.id)
    return derived


def _curve(service: Service, resource: str | None, newest_first: list[Job]) -> Curve:
    by_amount = {
        amount: job
        for job in reversed(newest_first)
        if (amount := swept_amount(job.changes or {}, resource)) is not None
    }
    points = [_point(service, amount, job) for amount, job in sorted(by_amount.items())]
    return Curve(resource=resource, points=points)


def _point(service: Service, amount: int, job: Job) -> CurvePoint:
    if job.result:
        with service.database.read() as session:
            result = Result(**job.result | jobs.unreachable(session, job.id))
        point = SweepPoint.of(amount, result, summary_of(service, job))
    else:
        point = SweepPoint(amount=amount, error=job.error["message"] if job.error else None)
    return CurvePoint(**dict(point), job=job.id, status=job.status, stopped_early=job.stopped_early)
