"""Fresh draws. Each is in the audit trail before it is sent.

These routes check access themselves: a dependency would cost a second hop to a thread.
"""

from contextlib import AbstractContextManager
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel
from pydantic_core import to_json
from sqlalchemy import Connection

from airward.plans.plan import Plan
from airward.store import crons, podiums, samples
from airward.store.db.errors import NotFound
from airward.store.db.tables import now
from app.api.http.access import Principal, authorize, bearer
from app.api.resources.assignments import Assignment
from app.api.resources.views import Period, period_of
from app.api.state.service import Service

router = APIRouter(prefix="/v1", tags=["deployments"])

Listed = Annotated[bool, Query(description="Draw only from the deployments that the plan lists.")]


class Sample(BaseModel):
    assignments: list[Assignment]


class CronSample(Sample):
    job: str
    period: Period


@router.get("/jobs/{job_id}/sample", response_model=Sample)
def sample_job(request: Request, job_id: str, listed: Listed = False) -> Any:
    """Draw a fresh deployment from the job's plan, using the operating system's randomness."""
    service: Service = request.app.state.service
    secret, plan = bearer(request), service.plans.cached(job_id)
    if secret and plan is not None:
        # One round trip both checks the key and audits the draw.
        with _auditing(service) as connection:
            recorded = samples.record_for_key(connection, secret, job_id)
        if recorded:
            return _drawn(plan, listed)
    return _drawn(_audited_plan(service, authorize(request, "operator"), job_id), listed)


@router.get("/crons/{cron_id}/sample", response_model=CronSample)
def sample_cron(request: Request, cron_id: str, listed: Listed = False) -> Any:
    """Draw a fresh deployment from the cron's plan that is in force. 409 if no plan is."""
    caller = authorize(request, "operator")
    service: Service = request.app.state.service
    with service.database.read() as session:
        job = crons.in_force(session, cron_id, now())
        source = podiums.in_force(session, job.id)
    return _drawn(_audited_plan(service, caller, source), listed, job=source, period=period_of(job))


def _audited_plan(service: Service, caller: Principal, job_id: str) -> Plan:
    plan = service.plans.get(job_id)
    with _auditing(service) as connection:
        recorded = samples.record(connection, caller.name, job_id)
    if not recorded:
        service.plans.forget(job_id)
        raise NotFound("job", job_id)
    return plan


def _auditing(service: Service) -> AbstractContextManager[Connection]:
    return service.database.statement(writes=True, flush=service.settings.durable_samples)


def _drawn(plan: Plan, listed: bool, **about: Any) -> Response:
    return Response(
        to_json({**about, "assignments": plan.sample(listed=listed)}), media_type="application/json"
    )
