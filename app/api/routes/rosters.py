"""The official deployment of a job or of a cron's period, as a roster and as a spreadsheet."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Request, Response
from pydantic import Field
from starlette.concurrency import run_in_threadpool

from airward.planning import deployment_table, roster, roster_table
from airward.planning.rosters import Crew
from airward.planning.table import Format
from airward.store.officials import Shift
from airward.store.tables import Official
from app.api import official
from app.api.access import Operator, Principal
from app.api.bodies import JsonBody
from app.api.downloads import SPREADSHEETS, download
from app.api.official import OfficialView
from app.api.routes.officials import shift_of_cron, shift_of_job
from app.api.service import Service, ServiceDep

router = APIRouter(prefix="/v1", tags=["deployments"])

RosterFormat = Literal["json", Format]

_CREW = JsonBody(Crew, {"marshals": {"names": {"ATL": ["Marshal A", "Marshal B"]}}})


class RosterView(OfficialView):
    roster: list[dict[str, Any]] = Field(
        description="For marshals, each assignment with a `name`; a null `schedule` is standby. "
        "For screening, each category with `teams`, one for each passenger in order of arrival."
    )


def _stem(drawn: Official) -> str:
    return f"{drawn.job_id}-draw-{drawn.number}"


def _export(service: Service, caller: Principal, shift: Shift, format: Format) -> Response:
    drawn = official.read(service, caller, shift, "export")
    # The period may have a newer plan, but the draw belongs to the game it was made for.
    table = deployment_table(service.plan(drawn.job_id).game, official.assignments_of(drawn))
    return download(table, format, _stem(drawn))


async def _roster(
    service: Service,
    request: Request,
    caller: Principal,
    shift: Shift,
    crew: Crew,
    format: RosterFormat,
) -> RosterView | Response:
    def deal() -> RosterView | Response:
        drawn = official.read(service, caller, shift, "roster")
        game, view = service.plan(drawn.job_id).game, official.view(service, drawn)
        duties = roster(game, view.assignments, names=crew.names, seed=drawn.seed)
        if format == "json":
            return RosterView(**dict(view), roster=duties)
        return download(roster_table(game, duties), format, _stem(drawn))

    # A checkpoint's screen must not wait behind an upload.
    return await (run_in_threadpool(deal) if format == "json" else service.heavy(request, deal))


def _add_routes(noun: str, find: Callable[..., Shift]) -> None:
    path = f"/{noun}s/{{{noun}_id}}/deployment"
    found = Depends(find)
    route = partial(router.api_route, responses=SPREADSHEETS)
    roster_route = partial(route, f"{path}/roster", response_model=RosterView)

    @route(f"{path}/export", name=f"export_{noun}_deployment", response_class=Response)
    async def export(
        caller: Operator,
        service: ServiceDep,
        request: Request,
        shift: Annotated[Shift, found],
        format: Format = "csv",
    ) -> Response:
        """The official deployment as a spreadsheet. 404 until it is drawn."""
        return await service.heavy(request, lambda: _export(service, caller, shift, format))

    @roster_route(name=f"get_{noun}_roster")
    async def unnamed(
        caller: Operator,
        service: ServiceDep,
        request: Request,
        shift: Annotated[Shift, found],
        format: RosterFormat = "json",
    ) -> Any:
        """Each category's order of teams, or the trips dealt to numbered marshals."""
        return await _roster(service, request, caller, shift, Crew(), format)

    @roster_route(methods=["POST"], name=f"deal_{noun}_roster", openapi_extra=_CREW.openapi)
    async def named(
        caller: Operator,
        service: ServiceDep,
        crew: Annotated[Crew, Depends(_CREW)],
        request: Request,
        shift: Annotated[Shift, found],
        format: RosterFormat = "json",
    ) -> Any:
        """Deal the trips to named marshals. The same names get the same deal; none is stored."""
        return await _roster(service, request, caller, shift, crew, format)


_add_routes("job", shift_of_job)
_add_routes("cron", shift_of_cron)
