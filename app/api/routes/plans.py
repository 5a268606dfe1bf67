"""A job's plan: its figures and its deployments."""

from collections.abc import Iterator
from itertools import islice
from typing import Annotated, Any

from fastapi import APIRouter, Query
from fastapi.responses import StreamingResponse
from pydantic import BaseModel, Field
from pydantic_core import to_json

from airward.plans.explanation import TargetReport
from airward.plans.plan import Plan
from airward.plans.result import Result
from app.api.http.access import Planner
from app.api.http.paging import Limit, Offset, Page
from app.api.resources.assignments import Assignment, ExpectedAssignment
from app.api.state.service import ServiceDep

router = APIRouter(prefix="/v1/jobs/{job_id}/plan", tags=["plans"])

_DEPLOYMENTS_A_CHUNK = 10
_CELLS_A_CHUNK = 10_000


class PlanView(BaseModel):
    result: Result
    targets: list[TargetReport]
    expected_assignments: list[ExpectedAssignment] = Field(
        description="Each assignment's ids, with its mean count over the plan's deployments in "
        "`expected`."
    )


class Deployment(BaseModel):
    probability: float
    assignments: list[Assignment]


@router.get("", response_model=PlanView)
def get_plan(
    caller: Planner,
    service: ServiceDep,
    job_id: str,
    assignments: Annotated[
        bool,
        Query(
            description="If false, `expected_assignments` is left empty. For tours that list is "
            "very long."
        ),
    ] = True,
) -> Any:
    """The job's plan: each target's coverage, and each assignment's expected count."""
    plan = service.plan(job_id)
    service.record_reading(caller, "plan.read", job_id, "plan")
    return StreamingResponse(_plan(plan, assignments), media_type="application/json")


def _plan(plan: Plan, assignments: bool) -> Iterator[bytes]:
    view = PlanView(result=plan.result, targets=plan.targets(), expected_assignments=[])
    yield view.model_dump_json().encode().removesuffix(b"]}")
    cells, separator = iter(plan.expected_assignments() if assignments else ()), b""
    while chunk := list(islice(cells, _CELLS_A_CHUNK)):
        yield separator + to_json(chunk)[1:-1]
        separator = b","
    yield b"]}"


@router.get("/deployments", response_model=Page[Deployment])
def list_deployments(
    caller: Planner, service: ServiceDep, job_id: str, offset: Offset = 0, limit: Limit = 100
) -> Any:
    """The deployments that the plan lists, each with its probability."""
    # Streamed, because a page of a national plan runs to tens of megabytes.
    chunks = _page(service.plan(job_id), offset, limit)
    service.record_reading(caller, "plan.read", job_id, "deployments")
    return StreamingResponse(chunks, media_type="application/json")


def _page(plan: Plan, offset: int, limit: int) -> Iterator[bytes]:
    yield b'{"total":%d,"items":[' % len(plan)
    end = min(offset + limit, len(plan))
    for start in range(offset, end, _DEPLOYMENTS_A_CHUNK):
        items = to_json(plan.deployments(start, min(_DEPLOYMENTS_A_CHUNK, end - start)))[1:-1]
        yield items if start == offset else b"," + items
    yield b"]}"
