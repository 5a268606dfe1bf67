"""Repairs of an official deployment. The draw's own row always holds the latest revision."""

from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.orm import Session, undefer

from airward.store import audit, clock, officials
from airward.store.officials import Shift
from airward.store.tables import Official, Revision


@dataclass(frozen=True)
class Draft:
    """A repair that is ready to store. All but `reason` and `summary` are packed documents."""

    assignments: bytes
    disruptions: bytes
    report: bytes
    difference: bytes
    reason: str
    # For the audit trail, so it names nobody. A reason may.
    summary: str


def add(
    session: Session, actor: str, shift: Shift, base: Official, draft: Draft
) -> Revision | None:
    """Store the revision after `base`, or return None if `base` is no longer in force."""
    officials.lock(session, shift.job)
    official = officials.in_force(session, shift)
    if official is None or version(official) != version(base):
        return None
    official.revision += 1
    official.assignments, official.disruptions = draft.assignments, draft.disruptions
    revision = Revision(
        subject=official.subject,
        number=official.number,
        revision=official.revision,
        made_by=actor,
        made_at=clock.read(session),
        reason=draft.reason,
        report=draft.report,
        difference=draft.difference,
    )
    session.add(revision)
    detail = f"revision {official.revision}: {draft.summary}"
    audit.record(session, actor, "deployment.change", official.job_id, detail)
    return revision


def version(official: Official) -> tuple[str, int, int]:
    return official.subject, official.number, official.revision


def of(session: Session, official: Official, *, differences: bool = False) -> list[Revision]:
    """The revisions up to the one that `official` holds, the first first."""
    query = select(Revision).filter_by(subject=official.subject, number=official.number)
    query = query.where(Revision.revision <= official.revision).order_by(Revision.revision)
    if differences:
        query = query.options(undefer(Revision.difference))
    return list(session.scalars(query))
