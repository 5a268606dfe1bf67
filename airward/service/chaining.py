"""Gathers what a new job of tours must fit round: its roster's tours, news and people.

The roster is read when the job starts, and not when it is submitted.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta

from sqlalchemy.orm import Session

from airward.errors import InvalidInput
from airward.games.tours.parts import HoursLimit
from airward.planning.repairs.news import minute_up
from airward.planning.rosters import joining
from airward.planning.rosters.people import Member, seated
from airward.planning.rosters.roster import dates
from airward.service import stored_rosters
from airward.service.stored_rosters import Loaded
from airward.store import jobs, officials, rosters
from airward.store.db.errors import NotFound
from airward.store.db.tables import Job, Official
from airward.store.officials import Shift
from airward.timetables import FamsToursGame
from airward.timetables.builders.surroundings import Surroundings
from airward.timetables.model.staff import Staff

# The least time between a cron's plan and its first tour, for the marshals to hear of it.
NOTICE = timedelta(hours=1)


@dataclass(frozen=True)
class Carried:
    """What a job read from its roster.

    `around` is what the job's game must fit round. The other fields are stored with the job.
    `editions` has the draw and the revision of each earlier period, by that period's job.
    `revision` is the roster's own. `seats` says which person each of the game's numbered marshals
    is.
    """

    around: Surroundings
    editions: dict[str, list[int]]
    revision: int
    seats: list[Member]


def deployment_of(session: Session, job: Job) -> Official | None:
    """The job's official draw. For a cron's job, the draw in force at the end of its period."""
    return officials.in_force(session, last_shift(job))


def last_shift(job: Job) -> Shift:
    return Shift.nearest(job, job.period_end or job.created_at)


def roster_after(session: Session, name: str) -> str:
    """The id of the roster that a game's `after` names.

    `name` is the id of a roster, or of a job that has a period in one. That job may be deleted.
    """
    if job := session.get(Job, name):
        drawn = deployment_of(session, job)
        if drawn and (roster_id := jobs.get(session, drawn.job_id).roster_id):
            return roster_id
        advice = "draw it first" if job.status == "succeeded" else f"its status is {job.status}"
        raise InvalidInput(f"that job has no official deployment: {advice}", ("after",))
    if (roster_id := rosters.named_by(session, name)) is None:
        raise InvalidInput(str(NotFound("job or roster", name)), ("after",))
    return roster_id


def days_of(game: FamsToursGame) -> list[date]:
    return dates(game._start(), game._start() + timedelta(game.days - 1))


def load_near(
    session: Session,
    roster_id: str,
    days: Sequence[date],
    job: str | None,
    limits: Iterable[HoursLimit] = (),
) -> Loaded:
    """Load a roster with every period whose tours can matter to planning these `days`.

    A limit on hours over a long span makes periods matter that are further away. If `job` is given,
    its period is loaded whatever its dates.
    """
    reach = rosters.REACH + stored_rosters.beyond_reach(limits)
    first, last = (datetime.combine(day, time(), UTC) for day in (days[0], days[-1]))
    return stored_rosters.load(session, roster_id, first - reach, last + reach, job)


def carry_on(
    session: Session, roster_id: str, game: FamsToursGame, staff: Staff | None, job: Job | None
) -> Carried:
    """Read what the game must fit round. `job` is None for a game that is only being checked."""
    own = (limit for person in (staff.people if staff else ()) for limit in person.max_hours)
    loaded = load_near(
        session, roster_id, days := days_of(game), None, [*game.rules.max_hours, *own]
    )
    cutoffs = [loaded.roster.now(loaded.clock)]
    if job and job.chained and job.started_at:
        solved = job.started_at + timedelta(seconds=job.options["time_limit"])
        cutoffs.append(minute_up(solved + NOTICE))
    counts = {base: len(own) for base, own in staff.by_base().items()} if staff else {}
    seats = seated(roster_id, staff, counts or {b.airport: b.marshals for b in game.bases})
    cutoff = max(filter(None, cutoffs), default=None)
    editions = {
        period.job: [period.draw, period.revision]
        for period in loaded.roster.periods
        if period.days and period.days[-1] < days[0]
    }
    around = joining.surroundings(loaded.roster, days, seats, staff, cutoff)
    return Carried(around, editions, loaded.revision or 0, seats)
