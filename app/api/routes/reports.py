"""A plan's explanation and its spreadsheets."""

from typing import Literal

from fastapi import APIRouter, Request, Response

from airward.planning import coverage_table, plan_table
from airward.planning.table import Format
from airward.plans.explanation import Explanation
from app.api.access import Planner
from app.api.downloads import SPREADSHEETS, download
from app.api.service import ServiceDep

router = APIRouter(prefix="/v1/jobs/{job_id}", tags=["plans"])

_TABLES = {"coverage": coverage_table, "deployments": plan_table}


@router.get("/explanation")
def get_explanation(caller: Planner, service: ServiceDep, job_id: str) -> Explanation:
    """The attacker's best targets, each resource's use and worth, and the gain from planning."""
    explanation = service.plan(job_id).explanation
    service.record_reading(caller, "plan.read", job_id, "explanation")
    return explanation


@router.get("/plan/export", response_class=Response, responses=SPREADSHEETS)
async def export_plan(
    caller: Planner,
    service: ServiceDep,
    request: Request,
    job_id: str,
    table: Literal["coverage", "deployments"] = "coverage",
    format: Format = "csv",
) -> Response:
    """Each target's coverage, or every deployment with its probability."""

    def export() -> Response:
        file = download(_TABLES[table](service.plan(job_id)), format, job_id)
        service.record_reading(caller, "plan.export", job_id, table)
        return file

    return await service.heavy(request, export)
