"""Watching a checkpoint, and planning the rest of its period again."""

import time
from functools import lru_cache
from typing import Annotated

from fastapi import APIRouter, Depends, Path, Request, Response
from pydantic import Field
from sqlalchemy.orm import Session

from airward.games.fields import Model, Payoff
from airward.planning.podium.conditions import Conditions
from airward.service.checkpoints import replanning
from airward.store import crons, podiums
from airward.store.db.errors import NotFound
from airward.store.db.tables import Job, now
from app.api.http import retries
from app.api.http.access import Planner, Principal
from app.api.http.moments import At
from app.api.http.retries import Retry
from app.api.input.bodies import JsonBody
from app.api.resources.checkpoint_view import CheckpointView, ReplanView, checkpoint_view
from app.api.state.podiums import Noun
from app.api.state.service import Service, ServiceDep

router = APIRouter(prefix="/v1", tags=["podiums"])

_AUDIT_SECONDS = 600
_CONDITIONS = JsonBody(
    Conditions,
    {
        "a fifth fewer": {"lanes": {"xray": 0}, "demand": 0.8, "reason": "The road is closed."},
        "a closure": {"working": {"md": 0}, "reason": "The power is off."},
    },
)


class Automatic(Model):
    min_value: Payoff | None = Field(
        None,
        description="Lets Airward re-plan by itself for a crowd, using the lanes that are open. "
        "The new plan takes over only if its value at the podium is at least this. Null forbids "
        "such re-plans.",
    )


_AUTOMATIC = JsonBody(Automatic, {"allow": {"min_value": -2.5}, "forbid": {}})


@lru_cache(1000)
def _audit_reading(service: Service, caller: Principal, job_id: str, _stretch: int) -> None:
    """Once in each stretch of time, since the manager's page asks every few seconds."""
    service.record_reading(caller, "plan.read", job_id, "checkpoint")


def _replan(service: Service, caller: Principal, base: Job, conditions: Conditions) -> ReplanView:
    def keep(session: Session, job: Job) -> None:
        retries.keep(session, job=job.id)

    replan, job = replanning.report(service.checkpoints, base, conditions, caller.name, now(), keep)
    service.dispatcher.announce(job.id)
    service.follow_facts(podiums.checkpoint_of(base))
    return ReplanView.of(replan, job)


def _checkpoint_of(service: Service, noun: Noun, name: str) -> str:
    """A cron has a checkpoint also while no plan is in force."""
    if noun == "job":
        return podiums.checkpoint_of(service.podiums.in_force(noun, name).base)
    with service.database.read() as session:
        return crons.get(session, name).id


def _replan_again(service: Service, retry: Retry) -> ReplanView:
    job_id = retry.made["job"]
    retry.response.headers["Location"] = f"/v1/jobs/{job_id}"
    with service.database.read() as session:
        for replan, job in podiums.replans(session, podiums.base_of(session, job_id)):
            if job.id == job_id:
                return ReplanView.of(replan, job)
    raise NotFound("re-plan", job_id)


def _add_routes(noun: Noun) -> None:
    path, named = f"/{noun}s/{{{noun}_id}}/checkpoint", Path(alias=f"{noun}_id")

    @router.get(path, name=f"get_{noun}_checkpoint")
    def checkpoint(
        caller: Planner, service: ServiceDep, name: Annotated[str, named], at: At = None
    ) -> CheckpointView:
        """The state of the checkpoint.

        It has the passengers so far against the forecast, the queues, the alerts and each window's
        lanes.
        """
        found = service.podiums.in_force(noun, name, at)
        _audit_reading(service, caller, found.job_id, int(time.monotonic() // _AUDIT_SECONDS))
        return checkpoint_view(service, found)

    @router.post(
        f"{path}/replans",
        name=f"replan_{noun}_checkpoint",
        status_code=202,
        openapi_extra=_CONDITIONS.openapi,
    )
    @retries.repeatable(_replan_again)
    async def replan(
        caller: Planner,
        service: ServiceDep,
        request: Request,
        response: Response,
        name: Annotated[str, named],
        conditions: Annotated[Conditions, Depends(_CONDITIONS)],
        at: At = None,
    ) -> ReplanView:
        """Report closed lanes, extra demand or queues, and plan the rest of the period again."""

        def queued() -> ReplanView:
            base = service.podiums.in_force(noun, name, at).base
            return _replan(service, caller, base, conditions)

        view = await service.long_write(request, queued)
        response.headers["Location"] = f"/v1/jobs/{view.job}"
        return view

    @router.put(
        f"{path}/automatic", name=f"automate_{noun}_checkpoint", openapi_extra=_AUTOMATIC.openapi
    )
    def automate(
        caller: Planner,
        service: ServiceDep,
        name: Annotated[str, named],
        body: Annotated[Automatic, Depends(_AUTOMATIC)],
    ) -> Automatic:
        """Allow or forbid Airward to re-plan by itself.

        The setting lasts into later periods, and when a period is solved again.
        """
        checkpoint = _checkpoint_of(service, noun, name)
        replanning.set_min_value(
            service.checkpoints, checkpoint, body.min_value, caller.name, now()
        )
        service.follow_facts(checkpoint)
        return body


_add_routes("job")
_add_routes("cron")
