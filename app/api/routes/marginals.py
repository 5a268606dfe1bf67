"""The marginal LP of a job's game."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, Field
from pydantic_core import to_json
from starlette.concurrency import run_in_threadpool

import airward
from airward.games.options import Options
from airward.service.kept import KEPT
from app.api.http.access import Planner
from app.api.http.paging import Offset
from app.api.resources.assignments import MarginalAssignment
from app.api.state.service import Service, ServiceDep

router = APIRouter(prefix="/v1/jobs/{job_id}", tags=["plans"])

# The memory of one assignment's dict and strings, roughly.
_BYTES_AN_ASSIGNMENT = 400


class MarginalsView(BaseModel):
    value: float | None = Field(
        description="A bound: no plan can do better, and there may be no plan that does as well."
    )
    reachable_value: float | None = Field(
        description="The same without the flights that no marshal can reach, if there are any."
    )
    gap: float = Field(description="How far the means fall short of the bound; 0 at the optimum.")
    sampled: bool = Field(description="Whether the job's plan was sampled from this solution.")
    note: str = Field(description="How to read this answer, in words.")
    total: int = Field(description="The number of assignments, on all pages.")
    assignments: list[MarginalAssignment] = Field(description="Those whose `mean` is above 0.")


@router.get("/marginals", response_model=MarginalsView)
async def get_marginals(
    caller: Planner,
    service: ServiceDep,
    request: Request,
    job_id: str,
    offset: Offset = 0,
    limit: Annotated[
        int | None, Query(ge=0, le=1000, description="Without it, every assignment is sent.")
    ] = None,
) -> Any:
    """The paper's marginal LP. For a `rand` job, the very solution that was sampled.

    For another job it is solved when first asked for. Tours and general-sum games are refused.
    """
    job = await run_in_threadpool(service.job, job_id)
    # Kept, so that each further page costs no solve.
    key = service.database, job.id, "marginals"
    found = KEPT.peek(key) or await service.export(request, _solution, job.id)

    def answer() -> Response:
        total = len(found.assignments)
        lp = KEPT.get(key, lambda: (found, (total + 5) * _BYTES_AN_ASSIGNMENT))
        page = {"total": len(lp.assignments), "assignments": lp.assignments[offset:][:limit]}
        service.record_reading(caller, "plan.read", job_id, "marginals")
        return Response(to_json(vars(lp) | page), media_type="application/json")

    return await run_in_threadpool(answer)


def _solution(service: Service, job_id: str) -> Any:
    options = Options(**service.job(job_id).options)
    # The other half of the process's time is for reading the plan and building the LP.
    seconds = min(service.settings.file_seconds / 2, Options().time_limit)
    return airward.marginal_lp(service.plan(job_id), gap=options.gap, time_limit=seconds)
