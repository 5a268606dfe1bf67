"""Loads and saves rosters. Saving a period's tours also updates its official deployment."""

import json
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import Any

from pydantic import TypeAdapter
from pydantic_core import to_json
from sqlalchemy.orm import Session

from airward.games.limits import MAX_TOUR_HOURS
from airward.games.tours.parts import HoursLimit, Who
from airward.planning.crew_names import CrewNames
from airward.planning.repairs.deployment import affected
from airward.planning.rosters.changing import Entry
from airward.planning.rosters.roster import OUTLINE, Period, Roster
from airward.store import officials, revisions, rosters, staff
from airward.store.db import blobs, clock
from airward.store.db.errors import NotFound
from airward.store.db.tables import (
    Job,
    Official,
    Revision,
    RosterChange,
    RosterNames,
    StoredPeriod,
    new_id,
)

# Passing this to `load` as `since` leaves out every period.
NEVER = datetime(9000, 1, 1, tzinfo=UTC)
_NAMES = TypeAdapter(list[tuple[Who, str]])


@dataclass
class Loaded:
    """A roster as it was read at `clock`. Changing `roster` changes nothing until `save`."""

    id: str
    revision: int | None
    roster: Roster
    clock: datetime
    names: dict[Who, str] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        self.as_read = {period.job: period.model_copy() for period in self.roster.periods}

    @property
    def people(self) -> CrewNames:
        # If two people have the same name, the name means the one who is in the latest period.
        everyone = [member.who for member in self.roster.members]
        current = [person for _, person in self.roster.crew]
        order = [*(set(everyone) - set(current)), *current]
        return CrewNames({who: self.names.get(who) for who in order})


@dataclass(frozen=True)
class Note:
    """Who changed a roster's tours, and why.

    `summary` goes into the audit trail, so it must name no marshal. `reason` may hold names.
    """

    actor: str
    entry: Entry
    reason: str
    summary: str


def pack(document: Any) -> bytes:
    return blobs.pack(to_json(document))


def entry_of(row: Revision | RosterChange) -> Entry:
    return Entry.model_validate_json(blobs.unpack(row.report))


def start(session: Session, label: str | None) -> str:
    """The id of a new, empty roster for a cron."""
    return rosters.add(session, new_id(), label, pack(Roster(is_live=True))).id


def load(
    session: Session,
    roster_id: str,
    since: datetime | None = None,
    until: datetime | None = None,
    job: str | None = None,
) -> Loaded:
    """Load a roster with only the periods that overlap these times, and the period of `job`.

    Raises `NotFound`.
    """
    row = rosters.get(session, roster_id)
    roster = Roster.model_validate_json(blobs.unpack(row.data))
    stored = rosters.periods(session, roster_id, since, until, job)
    periods = (Period.model_validate_json(blobs.unpack(each.data)) for each in stored)
    roster.periods = sorted(periods, key=lambda period: (period.first, period.drawn_at))
    lists = (
        _NAMES.validate_json(blobs.unpack(each.data)) for each in rosters.names(session, row.id)
    )
    names = {who: name for own in lists for who, name in own}
    return Loaded(row.id, row.revision, roster, clock.read(session), names)


def load_own(session: Session, job: Job) -> Loaded:
    """The roster of a job of tours that has been drawn, with only that job's period."""
    return load(session, str(job.roster_id), NEVER, job=job.id)


def save(
    session: Session, loaded: Loaded, note: Note | None, addressed: Collection[str] = ()
) -> dict[str, Revision]:
    """Store the roster's next revision. The caller must have locked the roster's row.

    With a `note`, a period's deployment gets a new revision too if its tours have changed, or if
    its job is in `addressed`. Returns the deployments' new revisions, by job.
    """
    row, made = rosters.get(session, loaded.id), {}
    row.revision, row.updated_at = row.revision + 1, clock.read(session)
    row.data = pack(loaded.roster)
    for period in loaded.roster.periods:
        old = loaded.as_read.get(period.job)
        if period == old and period.job not in addressed:
            continue
        official = officials.of_period(session, period.job, period.draw)
        has_changed = bool(period.days and old and affected(old.tours, period.tours, set()))
        if note and (has_changed or period.job in addressed):
            period.revision += 1
            if official:
                made[period.job] = _revise(session, official, period, note)
        elif official and old and period.replaced_by != old.replaced_by:
            officials.report(session, "deployment.revised", official)
        if official:
            official.disruptions = pack(period.known)
        session.merge(row_of(loaded.id, period))
    if note:
        about = {"made_by": note.actor, "made_at": row.updated_at, "reason": note.reason}
        change = RosterChange(roster_id=row.id, revision=row.revision, **about)
        change.report = pack(note.entry)
        session.add(change)
    return made


def beyond_reach(limits: Iterable[HoursLimit]) -> timedelta:
    """How much further than `rosters.REACH` a tour can lie and still count toward these limits.

    That is the longest limit's span plus the longest possible tour, less `REACH`, or else zero.
    """
    longest = timedelta(max((limit.days for limit in limits), default=0), hours=MAX_TOUR_HOURS)
    return max(longest - rosters.REACH, timedelta())


def row_of(roster_id: str, period: Period) -> StoredPeriod:
    starts, ends = (datetime.fromtimestamp(minute * 60, UTC) for minute in period.span)
    own = (limit for terms in period.terms.values() for each in terms for limit in each.max_hours)
    longer = beyond_reach([*period.rules.max_hours, *own])
    return StoredPeriod(
        job_id=period.job,
        roster_id=roster_id,
        starts=starts - longer,
        ends=ends + longer,
        outline=period.model_dump(mode="json", include=OUTLINE),
        data=pack(period),
    )


def keep_names(session: Session, roster_id: str, staff_id: str, names: dict[Who, str]) -> None:
    """Store the names of a roster's people, unless their staff list has just been deleted.

    The names are stored under the list's id, so that deleting the list deletes them too.
    """
    with suppress(NotFound):
        staff.hold(session, staff_id)
        old = session.get(RosterNames, (roster_id, staff_id))
        names = (dict(_NAMES.validate_json(blobs.unpack(old.data))) if old else {}) | names
        keys = {"roster_id": roster_id, "staff_id": staff_id, "updated_at": clock.read(session)}
        session.merge(RosterNames(**keys, data=pack(list(names.items()))))


def assignments_at(drawn: Official, later: Sequence[Revision]) -> list[dict[str, Any]]:
    """An earlier version of a deployment's assignments, found by undoing the `later` revisions.

    `later` runs from the oldest revision to undo up to the current one, which `drawn` holds.
    """
    tours = json.loads(blobs.unpack(drawn.assignments))
    for revision in reversed(later):
        undone = json.loads(blobs.unpack(revision.difference))
        changed = {tuple(who) for who in undone["marshals"]}
        tours = [t for t in tours if (t["marshals"], t["marshal"]) not in changed] + undone["tours"]
    return tours


def _revise(session: Session, official: Official, period: Period, note: Note) -> Revision:
    old = json.loads(blobs.unpack(official.assignments))
    # A deployment that another job has replaced stays as it last was, for the record.
    new = [tour.model_dump() for tour in period.tours] if period.days else old
    was, now = _by_marshal(old), _by_marshal(new)
    changed = sorted(who for who in was.keys() | now.keys() if was.get(who) != now.get(who))
    difference = {"marshals": changed, "tours": [t for who in changed for t in was.get(who, ())]}
    draft = revisions.Draft(
        pack(new), pack(note.entry), pack(difference), note.reason, note.summary
    )
    return revisions.add(session, note.actor, official, draft)


def _by_marshal(tours: Sequence[dict[str, Any]]) -> dict[Who, list[dict[str, Any]]]:
    own: dict[Who, list[dict[str, Any]]] = {}
    for tour in tours:
        own.setdefault((tour["marshals"], tour["marshal"]), []).append(tour)
    return own
