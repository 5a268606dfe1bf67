"""Queueing jobs: checked, committed, and only then announced."""

from collections.abc import Sequence
from typing import Annotated

from fastapi import Depends
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from airward.errors import InvalidInput
from airward.store import audit, jobs
from airward.store.errors import NotFound
from airward.store.tables import Job
from airward.timetables import Timetable, TimetableGame
from app.api import examples
from app.api.bodies import JsonBody
from app.api.problems import Refusal
from app.api.service import Service
from worker.stored_timetables import hold_timetable, load_timetable
from worker.submissions import Submission, parse_submission

GAME_BODY = JsonBody(Submission, examples.GAMES, large=True, parse=parse_submission)
GameBody = Annotated[Submission, Depends(GAME_BODY)]


def timetable_of(service: Service, game: TimetableGame) -> Timetable:
    """The game's timetable. An unknown one is a fault in the game, not a missing page."""
    try:
        with service.database.read() as session:
            return load_timetable(session, game.timetable)
    except NotFound as error:
        raise InvalidInput(str(error), ("timetable",)) from None


def check_quickly(service: Service, game: Submission) -> None:
    if isinstance(game, TimetableGame):
        game.check(timetable_of(service, game))


def require_room(service: Service, session: Session, count: int) -> None:
    most = service.settings.max_queued_jobs
    if jobs.backlog(session)[0] + count > most:
        message = f"the queue is at its limit of {most:,} jobs"
        raise Refusal(429, "queue_full", message, retry_after=10)


def enqueue(service: Service, new: Sequence[Job], game: bytes) -> None:
    """Queue jobs over one packed game, all or none. They are on disk when this returns."""
    with service.database.write() as session:
        require_room(service, session, len(new))
        for job in new:
            hold_timetable(session, job.timetable_id)
            if job.parent_id is not None:
                jobs.get(session, job.parent_id, lock=True)
            jobs.add(session, job, game)
            audit.record(session, job.submitted_by, "job.submit", job.id)
    for job in new:
        service.dispatcher.announce(job.id)


def enqueue_once(service: Service, job: Job, game: bytes) -> Job:
    """Queue the job, or return the one that already has its idempotency key."""
    try:
        if earlier := _earlier(service, job):
            return earlier
        enqueue(service, [job], game)
    except IntegrityError:
        if earlier := _earlier(service, job):
            return earlier
        raise
    return job


def _earlier(service: Service, job: Job) -> Job | None:
    if job.idempotency_key is None:
        return None
    with service.database.read() as session:
        earlier = jobs.with_idempotency_key(session, job.submitted_by, job.idempotency_key)
    if earlier and earlier.fingerprint != job.fingerprint:
        message = f"this Idempotency-Key was used for a different request, job {earlier.id}"
        raise Refusal(422, "idempotency_key_reused", message)
    return earlier
