"""Applies a change to a roster. Changes that arrive together are applied in turn."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache

from pydantic_core import to_json
from sqlalchemy.orm import Session

from airward.planning.repairs.change import Change
from airward.planning.rosters import changing
from airward.planning.rosters.changing import Entry
from airward.service import stored_rosters
from airward.service.optimistic import optimistically
from airward.service.period_games import PeriodGames
from airward.service.stored_rosters import Loaded, Note
from airward.store import audit, rosters
from airward.store.db.database import Database
from airward.store.db.errors import Conflict


@dataclass(frozen=True)
class Request:
    """A change, and who asks for it.

    If the change was sent to a job's deployment, the function `job` returns that job's id.

    `revision` and `token` are optional conditions. The deployment must still be at `revision`, or
    the roster must if there is no job. The repair must be the same as in the preview that gave
    `token`.
    """

    actor: str
    roster_id: str
    change: Change
    job: Callable[[Session], str] | None = None
    preview: bool = False
    revision: int | None = None
    token: str | None = None


@dataclass(frozen=True)
class Outcome:
    """What a change did, or would do. A preview has no `made_at`.

    `revision` is the new revision of the job's deployment, or of the roster if there is no job.
    """

    loaded: Loaded
    job: str | None
    entry: Entry
    revision: int
    token: str
    made_at: datetime | None


def change(
    database: Database,
    games: PeriodGames,
    request: Request,
    then: Callable[[Session, Outcome], None],
) -> Outcome:
    """Repair the roster for the change. `then` runs in the transaction that stores the result."""
    news, actor = request.change, request.actor
    # Periods that ended long before the change are not loaded. The year is clamped only to avoid an
    # overflow: a time that is far from the roster's dates is refused later.
    since = datetime(min(max(news.at.year, 1970), 3000), news.at.month, 1, tzinfo=UTC)
    since = since.replace(day=min(news.at.day, 28)) - rosters.REACH

    def version(session: Session, lock: bool) -> int:
        return rosters.get(session, request.roster_id, lock=lock).revision

    def read(session: Session) -> tuple[Loaded, str | None]:
        job = request.job(session) if request.job else None
        return stored_rosters.load(session, request.roster_id, since, job=job), job

    def compute(found: tuple[Loaded, str | None]) -> Callable[[Session], Outcome]:
        (loaded, job), roster = found, found[0].roster
        own = roster.period(job) if job else None
        revision = own.revision if own else loaded.revision or 0
        if request.revision not in (None, revision):
            what = "deployment" if own else "roster"
            raise Conflict(
                "revised", f"the {what} is at revision {revision}, not {request.revision}"
            )
        timetable = cache(lambda: games.timetable(roster))
        entry = changing.apply(
            roster, news, loaded.people, games.catalogue, timetable, loaded.clock
        )
        result = loaded.revision, news, [period.tours for period in roster.periods]
        token = hashlib.sha256(to_json(result)).hexdigest()[:32]
        if request.token not in (None, token):
            message = "the change or the roster is not as it was in that preview; preview it again"
            raise Conflict("revised", message)

        def store(session: Session) -> Outcome:
            detail = f"revision {revision + 1}: {news.summary()}"
            if request.preview:
                action = "deployment.preview" if job else "roster.preview"
                audit.record(session, actor, action, job or loaded.id, f"of {detail}")
                return Outcome(loaded, job, entry, revision + 1, token, None)
            note = Note(actor, entry, news.reason, news.summary())
            made = stored_rosters.save(session, loaded, note, [job] if job else [])
            if job is None:
                audit.record(session, actor, "roster.change", loaded.id, detail)
            made_at = (
                made[job].made_at if job in made else rosters.get(session, loaded.id).updated_at
            )
            then(session, outcome := Outcome(loaded, job, entry, revision + 1, token, made_at))
            return outcome

        return store

    return optimistically(database, version, read, compute)
