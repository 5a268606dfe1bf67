"""Drawing and reading official deployments, for a job and a cron's period alike."""

import json
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from pydantic import BaseModel, Field
from sqlalchemy.orm import Session

from airward.games.limits import MAX_TOUR_HOURS
from airward.games.tours.disruptions import Disruptions
from airward.games.tours.parts import Leg
from airward.planning.missed_tours import missed_in_draw
from airward.planning.rosters.roster import Period
from airward.planning.summary.appraisal import Planned
from airward.service import drawing, stored_rosters
from airward.service.checkpoints.history import closure_warnings, following_replans
from airward.service.stored_rosters import Loaded
from airward.store import audit, jobs, officials, rosters
from airward.store.db import blobs
from airward.store.db.tables import Job, Official, StoredPeriod, now
from airward.store.officials import Shift
from app.api.http import retries
from app.api.http.access import Principal
from app.api.http.problems import Refusal
from app.api.http.retries import Retry
from app.api.resources import roster_warnings, views
from app.api.resources.assignments import Assignment
from app.api.state.service import Service

# The longest rest that a rule may ask between two tours.
_NEAR = timedelta(hours=MAX_TOUR_HOURS)


class OfficialView(BaseModel):
    job: str = Field(description="The job whose plan it was drawn from.")
    kind: str = Field(description="That job's kind of game.")
    cron: str | None
    period: views.Period | None
    draw: int = Field(
        description="The number of this draw: 1 at first, and one more for each redraw."
    )
    drawn_by: str
    drawn_at: datetime
    reason: str | None = Field(description="Why it was drawn again.")
    roster_id: str | None = Field(description="For tours: the roster that it belongs to.")
    replaced_by: str | None = Field(
        description="The job that was drawn later for some or all of the same dates."
    )
    outdated: bool = Field(
        description="True if the cron has a newer plan for part of this period, or if "
        "`replaced_by` or `earlier_changed` is set."
    )
    earlier_changed: bool = Field(
        description="True if the plan was built around an earlier deployment that has since been "
        "redrawn or repaired."
    )
    what_if: bool = Field(
        description="True if this was drawn from a what-if's plan, and so is not in force."
    )
    job_in_force: str | None = Field(
        description="For a what-if: its original job, if that has an official deployment."
    )
    revision: int = Field(description="0 as drawn, and one more for each repair.")
    replan: str | None = Field(
        description="For a checkpoint: the job of its latest re-plan. The windows that the "
        "re-plan covers are drawn from that job's plan."
    )
    cancelled: list[str] = Field(description="The flights that have been reported as cancelled.")
    delayed: list[Leg] = Field(
        description="The flights that have been reported as delayed, with their new times."
    )
    warnings: list[str] = Field(
        description="What to check, such as tours that were due to leave before the draw."
    )
    assignments: list[Assignment]


def in_force(session: Session, shift: Shift) -> Official:
    official = officials.in_force(session, shift)
    if official is None:
        message = "the official deployment has not been drawn; a POST here draws it"
        raise Refusal(404, "not_drawn", message)
    return official


def read(service: Service, caller: Principal, shift: Shift, form: str | None = None) -> Official:
    """The draw in force, with the reading audited. Its `seed` must never be shown."""
    with service.database.write() as session:
        official = in_force(session, shift)
        audit.record(session, caller.name, "deployment.read", official.job_id, form)
    return official


def draw(service: Service, caller: Principal, shift: Shift, reason: str | None = None) -> Official:
    """Draw it unless someone has or, with a reason, again. Returns the draw in force."""
    with service.database.read() as session:
        is_drawn = officials.in_force(session, shift) is not None
    request = drawing.Request(caller.name, shift, reason, partial(keep_receipt, shift=shift))
    if (reason or not is_drawn) and (new := drawing.draw(service.database, service.games, request)):
        return new
    with service.database.write() as session:
        drawn = in_force(session, shift)
        audit.record(session, caller.name, "deployment.read", drawn.job_id)
        keep_receipt(session, shift)
    return drawn


def keep_receipt(session: Session, shift: Shift) -> None:
    """With the moment, so that a retry after a cron's period has ended draws no other."""
    retries.keep(session, job=shift.job.id, moment=shift.moment and shift.moment.isoformat())


def draw_again(service: Service, retry: Retry) -> OfficialView:
    """A retry gets what is now in force for its shift, and never a draw that was replaced."""
    moment = retry.made["moment"] and datetime.fromisoformat(retry.made["moment"])
    shift = Shift(service.job(retry.made["job"]), moment)
    return view(service, read(service, retry.caller, shift))


def history(service: Service, caller: Principal, job: Job) -> list[OfficialView]:
    with service.database.write() as session:
        draws = officials.history(session, job)
        audit.record(session, caller.name, "deployment.read", job.id, "history")
    return [view(service, official) for official in draws]


def roster_of(service: Service, official: Official) -> tuple[Loaded, Period] | None:
    """For tours: the roster as far as it bears on the draw's job, and that job's period."""
    with service.database.read() as session:
        if (row := session.get(StoredPeriod, official.job_id)) is None:
            return None
        times = row.starts - _NEAR, row.ends + _NEAR
        loaded = stored_rosters.load(session, row.roster_id, *times, row.job_id)
    period = loaded.roster.period(official.job_id)
    return (loaded, period) if period else None


def assignments_of(official: Official) -> list[dict[str, Any]]:
    """Those of the latest revision. A stranded marshal's tour stops away from the base."""
    return json.loads(blobs.unpack(official.assignments))


def current(service: Service, official: Official) -> tuple[list[dict[str, Any]], str | None]:
    """The assignments to hand out, and the checkpoint's re-plan that they follow."""
    return following_replans(service.checkpoints, official, assignments_of(official))


def disruptions_of(official: Official) -> Disruptions:
    """The cancellations, delays and absences that the latest revision allows for."""
    if official.disruptions is None:
        return Disruptions()
    return Disruptions.model_validate_json(blobs.unpack(official.disruptions))


def _original_if_drawn(session: Session, job: Job) -> str | None:
    original = job
    while original.changes is not None and original.parent_id is not None:
        original = jobs.get(session, original.parent_id)
    if original is job or original.changes is not None:
        return None
    return original.id if officials.in_force(session, Shift.nearest(original, now())) else None


def _warnings(
    service: Service, job: Job, official: Official, loaded: Loaded, period: Period
) -> Iterator[str]:
    if period.replaced_by:
        what = "some of its dates" if period.days else "it. Only tours that had left stay in force"
        yield f"Job {period.replaced_by} has replaced {what}. Hand out the roster's tours instead."
    # A cron sets `not_before` itself.
    if not job.cron_id:
        dates = Planned(first=period.first, last=period.last)
        yield from missed_in_draw(assignments_of(official), dates, period.drawn_at)
    if period.days:
        yield from roster_warnings.lost_flights(period)
        yield from roster_warnings.timetable(service, loaded)


def view(service: Service, official: Official) -> OfficialView:
    with service.database.read() as session:
        source, known = jobs.get(session, official.job_id), disruptions_of(official)
        earlier_changed = bool(rosters.outdated(session, [source]))
        is_superseded = officials.is_superseded(session, source)
        original, period, loaded = _original_if_drawn(session, source), None, None
        if source.roster_id:
            loaded = stored_rosters.load_own(session, source)
            period = loaded.roster.period(source.id)
    period = period if period and period.draw == official.number else None
    warnings = _warnings(service, source, official, loaded, period) if loaded and period else ()
    replaced_by = period.replaced_by if period else None
    assignments, replan = current(service, official)
    return OfficialView(
        job=source.id,
        kind=source.kind,
        cron=source.cron_id,
        period=views.period_of(source),
        draw=official.number,
        drawn_by=official.drawn_by,
        drawn_at=official.drawn_at,
        reason=official.reason,
        roster_id=source.roster_id,
        replaced_by=replaced_by,
        outdated=earlier_changed or is_superseded or replaced_by is not None,
        earlier_changed=earlier_changed,
        what_if=source.changes is not None,
        job_in_force=original,
        revision=official.revision,
        replan=replan,
        cancelled=known.cancelled,
        delayed=known.delayed,
        warnings=[*warnings, *closure_warnings(service.checkpoints, source, now())],
        assignments=assignments,
    )
