"""The one official deployment of a job, and of each period of a cron."""

from collections.abc import Callable
from typing import Annotated

from fastapi import APIRouter, BackgroundTasks, Depends
from pydantic import field_validator

from airward.games.fields import Model, Text
from airward.planning.repairs.deployment import prepare
from airward.store import crons
from airward.store.db.tables import now
from airward.store.officials import Shift
from app.api.http import retries
from app.api.http.access import Operator, Planner
from app.api.http.moments import At
from app.api.http.paging import Page
from app.api.input.bodies import JsonBody
from app.api.resources import official
from app.api.resources.official import OfficialView
from app.api.state.service import ServiceDep

router = APIRouter(prefix="/v1", tags=["deployments"])


class Redraw(Model):
    reason: Text

    @field_validator("reason")
    @classmethod
    def _says_something(cls, reason: str) -> str:
        if not reason.strip():
            raise ValueError("must say why the deployment is drawn again")
        return reason


_REDRAW = JsonBody(Redraw, {"leak": {"reason": "The printed roster was left in a public area."}})


def shift_of_job(_caller: Operator, service: ServiceDep, job_id: str) -> Shift:
    return Shift.nearest(service.job(job_id), now())


def shift_of_cron(_caller: Operator, service: ServiceDep, cron_id: str, at: At = None) -> Shift:
    moment = at or now()
    with service.database.read() as session:
        return Shift(crons.in_force(session, cron_id, moment), moment)


def _add_routes(noun: str, find: Callable[..., Shift]) -> None:
    path = f"/{noun}s/{{{noun}_id}}/deployment"
    found = Depends(find)

    @router.post(path, name=f"draw_{noun}_deployment")
    @retries.repeatable(official.draw_again)
    def draw(
        caller: Operator, service: ServiceDep, shift: Annotated[Shift, found], then: BackgroundTasks
    ) -> OfficialView:
        """Draw the official deployment. Every later call returns the same one."""
        drawn = official.draw(service, caller, shift)
        if plan := service.plans.cached(drawn.job_id):
            then.add_task(prepare, plan)
        return official.view(service, drawn)

    @router.get(path, name=f"get_{noun}_deployment")
    def get(caller: Operator, service: ServiceDep, shift: Annotated[Shift, found]) -> OfficialView:
        """The official deployment. 404 until it is drawn."""
        return official.view(service, official.read(service, caller, shift))

    @router.post(f"{path}/redraw", name=f"redraw_{noun}_deployment", openapi_extra=_REDRAW.openapi)
    @retries.repeatable(official.draw_again)
    def redraw(
        caller: Planner,
        service: ServiceDep,
        body: Annotated[Redraw, Depends(_REDRAW)],
        shift: Annotated[Shift, found],
    ) -> OfficialView:
        """Replace the official deployment with a new draw, and record the reason.

        The plan's value no longer holds if you redraw until you like the result.
        """
        return official.view(service, official.draw(service, caller, shift, body.reason))

    @router.get(f"{path}/history", name=f"list_{noun}_draws")
    def history(
        caller: Operator, service: ServiceDep, shift: Annotated[Shift, found]
    ) -> Page[OfficialView]:
        """Every official draw, oldest first, including those that were replaced."""
        draws = official.history(service, caller, shift.job)
        return Page(total=len(draws), items=draws)


_add_routes("job", shift_of_job)
_add_routes("cron", shift_of_cron)
