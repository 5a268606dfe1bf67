"""The demo: a week of marshals' tours and an hourly screening cron, over generated flights."""

from datetime import timedelta

from fastapi import APIRouter
from pydantic import BaseModel, Field

from airward.games.options import Options
from airward.service.stored_timetables import DEMO
from airward.service.submissions import pack_game
from airward.store import crons
from airward.store.db.tables import Job, now
from airward.timetables import demo_screening_game, demo_timetable, demo_tours_game
from app.api.http import retries
from app.api.http.access import Planner
from app.api.resources import cron_editing
from app.api.resources.submitting import add_jobs
from app.api.state.service import Service, ServiceDep

router = APIRouter(tags=["timetables"])

_CRON_NAME = "Demo: hourly screening"
_ZONE = "America/New_York"
_LEAD = timedelta(days=3)
# A first visit should see a plan within seconds.
_OPTIONS = Options(gap=0.05, time_limit=10)


class Demo(BaseModel):
    job: str = Field(description="The id of the marshal job.")
    cron: str = Field(description="The id of the screening cron.")


@router.post("/v1/demo", status_code=202)
@retries.repeatable(lambda _service, retry: Demo(**retry.made))
def run_demo(caller: Planner, service: ServiceDep) -> Demo:
    """Queue a week of tours on the demo timetable.

    The demo's screening cron is created too, unless it already exists.
    """
    return start_demo(service, caller.name)


def start_demo(service: Service, actor: str) -> Demo:
    # Marshals may have to set out two days before a flight, and no tour may start in the past.
    game = demo_tours_game().at(now() + _LEAD, demo_timetable(), _ZONE)
    soonest = now().replace(minute=0, second=0, microsecond=0) + timedelta(hours=2)
    game = game.model_copy(update={"not_before": soonest, "handover": True})
    job = Job(
        kind=game.kind,
        options=_OPTIONS.model_dump(),
        label="Demo: marshals",
        timetable_id=DEMO,
        submitted_by=actor,
    )
    screening = demo_screening_game().model_dump(mode="json", exclude_none=True)
    new = {"name": _CRON_NAME, "cron": "@hourly", "timezone": _ZONE, "game": screening}
    unstored, run = cron_editing.checked(service, cron_editing.NewCron.model_validate(new)), None
    with service.database.write() as session:
        add_jobs(service, session, [job], pack_game(game))
        if (cron := crons.named(session, _CRON_NAME)) is None:
            cron, run = unstored, cron_editing.add(service, session, actor, unstored)
        retries.keep(session, job=job.id, cron=cron.id)
    service.dispatcher.announce(job.id)
    cron_editing.announce(service, run)
    return Demo(job=job.id, cron=cron.id)
