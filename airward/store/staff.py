"""Staff lists, and each job's own copy of its list. Deleting a list deletes the copies."""

from typing import Any

from sqlalchemy import select, text
from sqlalchemy.orm import Session

from airward.store.database import on_sqlite
from airward.store.errors import Conflict, NotFound
from airward.store.pages import page
from airward.store.tables import UNFINISHED, Cron, Job, JobStaff, StaffList, now


def add(session: Session, name: str | None, summary: dict[str, Any], data: bytes) -> StaffList:
    row = StaffList(name=name, summary=summary, data=data)
    session.add(row)
    session.flush()
    return row


def get(session: Session, staff_id: str, *, lock: bool = False) -> StaffList:
    row = session.get(StaffList, staff_id, with_for_update=lock or None)
    if row is None:
        raise NotFound("staff list", staff_id)
    return row


def hold(session: Session, staff_id: str) -> bytes:
    """The list's people. It cannot be deleted until the transaction ends."""
    query = select(StaffList.data).filter_by(id=staff_id)
    data = session.scalar(query.with_for_update(read=True, key_share=True))
    if data is None:
        raise NotFound("staff list", staff_id)
    return data


def newest(session: Session, offset: int, limit: int) -> tuple[int, list[StaffList]]:
    query = select(StaffList).order_by(StaffList.created_at.desc(), StaffList.id)
    return page(session, query, offset, limit)


def replace(
    session: Session, staff_id: str, name: str | None, summary: dict[str, Any], data: bytes
) -> StaffList:
    row = get(session, staff_id, lock=True)
    _overwrite_what_is_freed(session)
    row.name, row.summary, row.data, row.updated_at = name or row.name, summary, data, now()
    row.version += 1
    return row


def remove(session: Session, staff_id: str) -> None:
    row = get(session, staff_id, lock=True)
    if name := session.scalar(select(Cron.name).filter_by(staff_id=row.id).limit(1)):
        raise Conflict("in_use", f"the cron {name!r} uses this staff list")
    needed = select(Job.id).join(JobStaff).where(JobStaff.staff_id == row.id)
    if job_id := session.scalar(needed.where(Job.status.in_(UNFINISHED)).limit(1)):
        raise Conflict("in_use", f"the job {job_id} uses this staff list and has not ended")
    _overwrite_what_is_freed(session)
    session.delete(row)


def copy_for(session: Session, job: Job, staff_id: str | None) -> None:
    """Give a new job the people of a list as it now is or, for a what-if, those of its parent."""
    if staff_id is not None:
        session.add(JobStaff(job_id=job.id, staff_id=staff_id, data=hold(session, staff_id)))
    elif job.changes is not None and (own := session.get(JobStaff, job.parent_id)):
        session.add(JobStaff(job_id=job.id, staff_id=own.staff_id, data=own.data))


def of_job(session: Session, job_id: str) -> bytes | None:
    return session.scalar(select(JobStaff.data).filter_by(job_id=job_id))


def _overwrite_what_is_freed(session: Session) -> None:
    # SQLite would otherwise leave the names in the file's unused pages.
    if on_sqlite(session):
        session.execute(text("PRAGMA secure_delete = ON"))
