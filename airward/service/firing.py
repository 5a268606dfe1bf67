"""Turns a cron's due times into runs and jobs.

A period starts at one due time and ends at the next. A timetable game plans a set number of hours
or days. If those end before the next due time, the period ends with them.
"""

import logging
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from itertools import islice, pairwise
from typing import Any

from sqlalchemy.orm import Session

from airward import zones
from airward.errors import AirwardError, InvalidInput
from airward.service.recurrence import Recurrence
from airward.service.stored_timetables import load_timetable
from airward.service.submissions import after_id, chain_lead, pack_game, unpack_game
from airward.store import audit, crons, jobs, staff
from airward.store.db import clock
from airward.store.db.database import Database
from airward.store.db.errors import NotFound, StoreUnavailable
from airward.store.db.tables import Cron, Job, Run
from airward.timetables import Timetable, TimetableGame

log = logging.getLogger(__name__)

# After a long outage, this many runs are recorded in one transaction.
_BATCH = 200
# To check that periods never overlap, this many due times are enough: a year of days, or many years
# of months.
_DUES_CHECKED = 370


@dataclass(frozen=True)
class Period:
    start: datetime
    end: datetime
    # The game to solve, or why there is none.
    game: bytes = b""
    error: AirwardError | None = None
    options: dict[str, Any] = field(default_factory=dict)
    after: str | None = None


def fire_due(database: Database, moment: datetime | None = None) -> list[str]:
    """Fire every cron whose time has come, by default on the database's clock.

    Returns the new jobs' ids.
    """
    with database.read() as session:
        moment = moment or clock.read(session)
        due = crons.to_fire(session, moment)
    fired = []
    for cron_id in due:
        try:
            while (runs := _fire_batch(database, cron_id, moment)) is not None:
                fired += [run.job_id for run in runs if run.job_id]
        except NotFound:
            continue
        except StoreUnavailable:
            raise
        except Exception:
            log.exception("the cron could not fire", extra={"cron": cron_id})
    return fired


def resume(session: Session, cron: Cron, moment: datetime) -> Run | None:
    """Schedule a new, resumed or rescheduled cron, and queue a job for the period under way."""
    recurrence = Recurrence.of(cron)
    _advance(cron, next(recurrence.after(moment)))
    due = recurrence.latest(moment)
    period = period_at(session, cron, due)
    return _record(session, cron, period, due, moment) if period.end > moment else None


def run_now(session: Session, cron: Cron, actor: str, moment: datetime) -> Run:
    """Solve the period that holds `moment` again. Its new plan takes over when it is ready."""
    period = period_at(session, cron, Recurrence.of(cron).latest(moment))
    if period.end <= moment:
        period = period_at(session, cron, moment, between_dues=True)
    return _add_run(session, cron, period, clock.read(session), actor)


def run_early(session: Session, cron: Cron, due: datetime) -> bool:
    """Queue a job now for the period that starts at `due`. The cron still fires for it as usual.

    Returns False, and queues nothing, if the cron is not active or `due` is not one of its due
    times.
    """
    if cron.next_due is None or Recurrence.of(cron).latest(due) != due:
        return False
    _add_run(session, cron, period_at(session, cron, due), clock.read(session), audit.CLOCK)
    return True


def check_chain(cron: Cron, game: TimetableGame, timetable: Timetable, moment: datetime) -> None:
    """Refuse a cron of tours whose periods would plan the same day twice."""
    zone = cron.timezone
    recurrence = Recurrence(cron.expression, zone)
    recurrence.check()
    dues = islice(recurrence.after(moment), _DUES_CHECKED)
    periods = (game.at(due, timetable, zone).period(timetable, zone) for due in dues)
    for (start, end), (following, _) in pairwise(periods):
        if following < end:
            raise InvalidInput(
                f"its periods would overlap: one runs from {start:%Y-%m-%d} until {end:%Y-%m-%d}, "
                f"and the next starts on {following:%Y-%m-%d}; fire less often, or plan fewer days",
                ("cron",),
            )


def _fire_batch(database: Database, cron_id: str, moment: datetime) -> list[Run] | None:
    """Record the cron's next runs that are due, or return None if none is due.

    The cron's row is locked. A second process therefore waits, and then finds nothing due.
    """
    with database.write() as session:
        cron = crons.get(session, cron_id, lock=True)
        runs = []
        for done in range(_BATCH):
            if not (cron.next_due and cron.next_firing and cron.next_firing <= moment):
                if not done:
                    return None
                break
            due, following = cron.next_due, next(Recurrence.of(cron).after(cron.next_due))
            over = following <= moment
            period = Period(due, following) if over else period_at(session, cron, due)
            if run := _record(session, cron, period, due, moment):
                runs.append(run)
            _advance(cron, following)
    for run in runs:
        log.info("cron %s", run.outcome, extra={"cron": cron_id, "job": run.job_id})
    return runs


def _advance(cron: Cron, due: datetime) -> None:
    cron.next_due, cron.next_firing = due, Recurrence.of(cron).firing(due)


def period_at(
    session: Session, cron: Cron, start: datetime, *, between_dues: bool = False
) -> Period:
    """The period that starts at a due time, with its game."""
    end = next(Recurrence.of(cron).after(start))
    game = unpack_game(cron.game) if cron.timetable_id else None
    if not isinstance(game, TimetableGame):
        return Period(start, end, cron.game, options=cron.options)
    try:
        timetable = load_timetable(session, game.timetable)
        game = _game_for(start, end, game, timetable, cron.timezone, is_due=not between_dues)
        game.check(timetable)
        options = {"time_limit": game._default_time_limit(timetable)} | cron.options
        first, last = (edge.astimezone(UTC) for edge in game.period(timetable, cron.timezone))
    except AirwardError as error:
        return Period(start, end, error=error)
    start = first if between_dues else start
    return Period(start, min(end, last), pack_game(game), options=options, after=after_id(game))


def _game_for(
    start: datetime,
    end: datetime,
    game: TimetableGame,
    timetable: Timetable,
    zone: str,
    *,
    is_due: bool,
) -> TimetableGame:
    """The cron's game, moved to the period from `start` to `end`.

    When the clocks go back, a period is longer than usual. A game that fills its period on other
    days is lengthened, so that it fills this one too.
    """
    game = game.at(start, timetable, zone)
    if is_due and game.period(timetable, zone)[1] < end:
        # A game that started at the top of the hour would end before the period does.
        game = game._from(start, timetable)
    short = end - game.period(timetable, zone)[1].astimezone(UTC)
    # Python subtracts two times of one zone by the wall clock, ignoring any clock change.
    on_the_wall = end.astimezone(zones.zone(zone)) - start.astimezone(zones.zone(zone))
    return game._longer(short) if timedelta() < short <= end - start - on_the_wall else game


def _record(
    session: Session, cron: Cron, period: Period, due: datetime, moment: datetime
) -> Run | None:
    while earlier := crons.run_due(session, cron.id, due):
        # Only a change of schedule can give one due time a second, different period.
        if earlier.period_end == period.end or period.end <= moment:
            return None
        due += timedelta.resolution
    if period.end > moment:
        return _add_run(session, cron, period, due, audit.CLOCK)
    missed = _run(cron, period, due, audit.CLOCK)
    missed.outcome = "missed"
    missed.error = {"code": "missed", "message": "the service was down until its period was over"}
    return crons.add_run(session, missed)


def _add_run(session: Session, cron: Cron, period: Period, due: datetime, actor: str) -> Run:
    run = _run(cron, period, due, actor)
    if period.error:
        run.outcome, run.error = "failed", {"code": period.error.code, "message": str(period.error)}
        return crons.add_run(session, run)
    job = Job(
        priority=0,
        kind=cron.kind,
        options=period.options,
        label=cron.name,
        timetable_id=cron.timetable_id,
        cron_id=cron.id,
        after_id=period.after,
        roster_id=cron.roster_id if chain_lead(cron.kind) else None,
        chained=chain_lead(cron.kind) is not None,
        period_start=period.start,
        period_end=period.end,
        submitted_by=actor,
    )
    run.job_id = jobs.add(session, job, period.game).id
    staff.copy_for(session, job, cron.staff_id)
    audit.record(session, actor, "job.submit", job.id, f"cron {cron.id}")
    return crons.add_run(session, run)


def _run(cron: Cron, period: Period, due: datetime, actor: str) -> Run:
    return Run(
        cron_id=cron.id,
        due=due,
        period_start=period.start,
        period_end=period.end,
        manual=actor != audit.CLOCK,
        outcome="fired",
    )
