"""What podiums share: a secret, a count of the passengers, and the plan that is in force."""

import secrets
from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from functools import cache

from sqlalchemy import Connection, TextClause, bindparam, delete, func, select, text, update
from sqlalchemy.orm import Session

from airward.store.database import on_sqlite, upsert
from airward.store.keys import digest
from airward.store.tables import Job, Moment, Passage, PodiumSecret, Replan, now

# As long as the longest game.
_PASSAGES_KEPT = timedelta(hours=48)


@dataclass(frozen=True)
class Scan:
    """One answer, as it is counted."""

    checkpoint: str
    pseudonym: str
    job_id: str
    window_id: str | None
    team: str
    listed: bool


@dataclass(frozen=True)
class Count:
    window_id: str | None
    team: str
    listed: bool
    passengers: int
    scans: int


def checkpoint_of(job: Job) -> str:
    """All of a cron's periods are one checkpoint, so that the next hour brings no new draw."""
    return job.cron_id or job.id


def secret(session: Session, checkpoint: str) -> bytes | None:
    return session.scalar(select(PodiumSecret.secret).filter_by(checkpoint=checkpoint))


def make_secret(session: Session, checkpoint: str) -> bytes:
    """Of those who race to make it, all get the first one's."""
    new = upsert(session, PodiumSecret).values(
        checkpoint=checkpoint, secret=secrets.token_bytes(32)
    )
    session.execute(new.on_conflict_do_nothing())
    return session.scalars(select(PodiumSecret.secret).filter_by(checkpoint=checkpoint)).one()


def record(connection: Connection, actor: str, scan: Scan) -> str | None:
    """Count a passenger once. Returns their team so far, or None if the job has been deleted."""
    return _record(connection, scan, ":who", actor)


def record_for_key(connection: Connection, key: str, scan: Scan) -> str | None:
    """The same, but also None if the key is not live. Every role may screen passengers."""
    holder = "(SELECT name FROM keys WHERE digest = :who AND revoked_at IS NULL)"
    return _record(connection, scan, holder, digest(key))


def _record(connection: Connection, scan: Scan, actor_sql: str, who: str) -> str | None:
    skip_flush = not (connection.get_execution_options()["flush"] or on_sqlite(connection))
    values = {**asdict(scan), "who": who, "at": now()}
    return connection.scalar(_statement(actor_sql, skip_flush), values)


@cache
def _statement(actor_sql: str, skip_flush: bool) -> TextClause:
    """One round trip, and each passenger has a row of their own, so podiums never contend."""
    flush = "AND set_config('synchronous_commit', 'off', true) IS NOT NULL" * skip_flush
    return text(
        f"""
        INSERT INTO passages
            (checkpoint, pseudonym, job_id, window_id, team, listed, actor, at, scans)
        SELECT :checkpoint, :pseudonym, id, :window_id, :team, :listed, actor, :at, 1
        FROM jobs, (SELECT CAST({actor_sql} AS TEXT) AS actor) AS caller
        WHERE id = :job_id AND actor IS NOT NULL {flush}
        ON CONFLICT (checkpoint, pseudonym) DO UPDATE SET scans = passages.scans + 1
        RETURNING team
        """
    ).bindparams(bindparam("at", type_=Moment))


def change_team(connection: Connection, scan: Scan) -> None:
    passage = update(Passage).filter_by(checkpoint=scan.checkpoint, pseudonym=scan.pseudonym)
    connection.execute(passage.values(team=scan.team))


def counts(session: Session, job_id: str) -> list[Count]:
    groups = Passage.window_id, Passage.team, Passage.listed
    query = select(*groups, func.count(), func.sum(Passage.scans)).where(Passage.job_id == job_id)
    return [Count(*row) for row in session.execute(query.group_by(*groups))]


def replans(session: Session, job_id: str) -> list[tuple[Replan, Job]]:
    """The latest first, each with the job that solves it."""
    query = select(Replan, Job).join(Job, Job.id == Replan.job_id).where(Replan.base_id == job_id)
    return [(replan, job) for replan, job in session.execute(query.order_by(Replan.id.desc()))]


def in_force(session: Session, job_id: str) -> str:
    """The job's latest re-plan that has succeeded, or else the job itself."""
    solved = select(Job.id).join(Replan, Job.id == Replan.job_id)
    latest = solved.where(Replan.base_id == job_id, Job.status == "succeeded")
    return session.scalar(latest.order_by(Replan.id.desc()).limit(1)) or job_id


def base_of(session: Session, job_id: str) -> str:
    """The job that this one re-plans, or else the job itself."""
    return session.scalar(select(Replan.base_id).filter_by(job_id=job_id)) or job_id


def remove_old(session: Session, moment: datetime) -> None:
    session.execute(delete(Passage).where(Passage.at < moment - _PASSAGES_KEPT))
    own = select(Job.id).where(Job.id == PodiumSecret.checkpoint).exists()
    of_cron = select(Job.id).where(Job.cron_id == PodiumSecret.checkpoint).exists()
    session.execute(delete(PodiumSecret).where(~own, ~of_cron))
