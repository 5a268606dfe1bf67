"""A plan's summary, its explanation and its files."""

from typing import Literal

from fastapi import APIRouter, Request, Response

from airward.planning import Summary, coverage_table, exposure, plan_table
from airward.planning.route_map import RouteMap, route_map
from airward.planning.summary import ExposurePoint
from airward.planning.table import Format
from airward.plans.explanation import Explanation
from airward.store import jobs
from app.api.http.access import Planner, Principal
from app.api.http.downloads import BYTES, SPREADSHEETS, attachment, download, files
from app.api.resources.summaries import summary_of
from app.api.state.service import Service, ServiceDep

router = APIRouter(prefix="/v1/jobs/{job_id}", tags=["plans"])

_TABLES = {"coverage": coverage_table, "deployments": plan_table}


@router.get("/summary")
def get_summary(caller: Planner, service: ServiceDep, job_id: str) -> Summary | None:
    """The figures to report: the plan's value, its coverage, and what limits the value.

    Null if the game has no targets.
    """
    summary = summary_of(service, service.job(job_id))
    service.record_reading(caller, "plan.read", job_id, "summary")
    return summary


@router.get("/exposure")
def get_exposure(caller: Planner, service: ServiceDep, job_id: str) -> list[ExposurePoint]:
    """The defender's expected payoff at the targets, worst first, with and without the plan."""
    curve = exposure(service.plan(job_id))
    service.record_reading(caller, "plan.read", job_id, "exposure")
    return curve


@router.get("/routes")
def get_routes(caller: Planner, service: ServiceDep, job_id: str) -> RouteMap:
    """The coverage of the flights between each pair of airports, with the airports' positions."""
    routes = route_map(service.plan(job_id))
    service.record_reading(caller, "plan.read", job_id, "routes")
    return routes


@router.get("/explanation")
def get_explanation(caller: Planner, service: ServiceDep, job_id: str) -> Explanation:
    """The attacker's best targets, each resource's use and worth, and the plan's gain.

    The gain is measured against spreading the same resources evenly.
    """
    explanation = service.plan(job_id).explanation
    service.record_reading(caller, "plan.read", job_id, "explanation")
    return explanation


@router.get("/plan/export", response_class=Response, responses=files(BYTES, *SPREADSHEETS.values()))
async def export_plan(
    caller: Planner,
    service: ServiceDep,
    request: Request,
    job_id: str,
    table: Literal["coverage", "deployments"] = "coverage",
    format: Format = "csv",
) -> Response:
    """A spreadsheet of each target's coverage, or of every deployment with its probability."""
    return await service.export(request, _table_file, caller, job_id, table, format)


def _table_file(
    service: Service, caller: Principal, job_id: str, table: str, format: Format
) -> Response:
    file = download(_TABLES[table](service.plan(job_id)), format, job_id)
    service.record_reading(caller, "plan.export", job_id, table)
    return file


@router.get("/plan/file", response_class=Response, responses=files(BYTES))
async def download_plan(
    caller: Planner, service: ServiceDep, request: Request, job_id: str
) -> Response:
    """Download the whole plan and its game as a file.

    `Plan.from_bytes` and the command line can read the file.
    """
    return await service.export(request, _plan_file, caller, job_id)


def _plan_file(service: Service, caller: Principal, job_id: str) -> Response:
    with service.database.read() as session:
        data = jobs.plan(session, job_id)
    service.record_reading(caller, "plan.export", job_id, "file")
    return attachment(data, BYTES, f"{job_id}.plan")
