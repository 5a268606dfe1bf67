"""Uploaded timetables, kept as read."""

from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from airward.store.errors import Conflict, NotFound
from airward.store.pages import page
from airward.store.tables import UNFINISHED, Cron, Job, StoredTimetable, now


def add(session: Session, name: str | None, report: dict[str, Any], data: bytes) -> StoredTimetable:
    row = StoredTimetable(name=name, report=report, data=data)
    session.add(row)
    session.flush()
    return row


def get(session: Session, timetable_id: str, *, lock: bool = False) -> StoredTimetable:
    row = session.get(StoredTimetable, timetable_id, with_for_update=lock or None)
    if row is None:
        raise NotFound("timetable", timetable_id)
    return row


def hold(session: Session, timetable_id: str) -> None:
    """Keep it as it is until the transaction ends. Any number of transactions may at once."""
    query = select(StoredTimetable.id).filter_by(id=timetable_id)
    if session.scalar(query.with_for_update(read=True, key_share=True)) is None:
        raise NotFound("timetable", timetable_id)


def newest(session: Session, offset: int, limit: int) -> tuple[int, list[StoredTimetable]]:
    query = select(StoredTimetable).order_by(StoredTimetable.created_at.desc(), StoredTimetable.id)
    return page(session, query, offset, limit)


def replace(
    session: Session, timetable_id: str, name: str | None, report: dict[str, Any], data: bytes
) -> StoredTimetable:
    row = get(session, timetable_id, lock=True)
    row.name, row.report, row.data, row.updated_at = name or row.name, report, data, now()
    row.version += 1
    return row


def remove(session: Session, timetable_id: str) -> None:
    row = get(session, timetable_id, lock=True)
    if name := session.scalar(select(Cron.name).filter_by(timetable_id=row.id).limit(1)):
        raise Conflict("in_use", f"the cron {name!r} uses this timetable")
    needed = select(Job.id).where(Job.timetable_id == row.id, Job.status.in_(UNFINISHED))
    if job_id := session.scalar(needed.limit(1)):
        raise Conflict("in_use", f"the job {job_id} uses this timetable and has not ended")
    session.delete(row)
