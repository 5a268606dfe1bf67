"""Making official draws, for a caller or for the clock. A draw of tours joins a roster."""

import logging
import secrets
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from pydantic import TypeAdapter
from sqlalchemy.orm import Session

from airward.games import ToursGame
from airward.games.tours.parts import tours_of
from airward.planning.repairs.deployment import affected
from airward.planning.rosters import joining, recording
from airward.planning.rosters.changing import Entry
from airward.planning.rosters.people import Member, seated
from airward.planning.rosters.roster import Period, Roster, date_of, dates
from airward.service import chaining, firing, stored_rosters
from airward.service.kept import Kept
from airward.service.optimistic import optimistically
from airward.service.period_games import PeriodGames
from airward.service.plan_cache import PlanCache
from airward.service.stored_rosters import Loaded, Note, pack
from airward.service.stored_staff import staff_of_job
from airward.service.submissions import unpack_game
from airward.store import audit, chains, crons, jobs, officials, rosters, staff
from airward.store.db import blobs, clock
from airward.store.db.database import Database
from airward.store.db.errors import Conflict, NotFound
from airward.store.db.tables import Job, Official, new_id
from airward.store.officials import Draw, Shift
from airward.timetables import FamsToursGame
from airward.timetables.model.staff import numbered

log = logging.getLogger(__name__)

_SEATS = TypeAdapter(list[Member])
_FITTED = "A new draw was fitted to the roster's tours and news."


@dataclass(frozen=True)
class Request:
    """A request for a draw. If it has a `reason`, it replaces the draw that is in force.

    `then` runs in the transaction that stores the draw.
    """

    actor: str
    shift: Shift
    reason: str | None = None
    then: Callable[[Session], None] = lambda _session: None


def draw(database: Database, games: PeriodGames, request: Request) -> Official | None:
    """Make an official draw. Returns None if a first draw was asked for, and one already exists."""
    shift, plan = request.shift, games.plans.get(request.shift.job.id)
    sample, seed = plan.sample(), secrets.token_hex(32)
    if isinstance(plan.game, ToursGame):
        try:
            return _draw_tours(database, games, request, plan.game, sample, seed)
        except joining.DoesNotFit as error:
            raise Conflict(error.code, f"{error}; {_remedy(database, shift.job)}") from None
    with database.write() as session:
        officials.lock(session, shift.job)
        return _add(session, request, Draw(pack(sample), seed))


def draw_other_periods(database: Database, job: Job) -> None:
    """Draw the cron's other periods near this job's that are solved but not yet drawn.

    The job's game must fit round the tours of those periods, which are known only once drawn.
    """
    # A worker needs these plans only now, and its solvers need the memory.
    games = PeriodGames(database, PlanCache(database, Kept()))
    with database.read() as session:
        solved = chains.solved_near(session, job)
    latest = {(other.period_start, other.period_end): other for other in reversed(solved)}
    latest.pop((job.period_start, job.period_end), None)
    for _, other in sorted(latest.items()):
        with database.read() as session:
            if chaining.deployment_of(session, other) or _is_taken(session, other):
                continue
        try:
            draw(database, games, Request(audit.CLOCK, chaining.last_shift(other)))
        except Conflict:
            log.warning("an outdated plan was not drawn", extra={"job": other.id})


def _is_taken(session: Session, job: Job) -> bool:
    """Whether a job from outside the cron has been drawn for any of this job's dates.

    The cron must not replace a planner's own draw.
    """
    game = unpack_game(jobs.submitted_game(session, job.id))
    assert isinstance(game, FamsToursGame) and job.roster_id
    days = {day.isoformat() for day in chaining.days_of(game)}
    rivals = (p for p in rosters.outlines(session, job.roster_id) if days & {*p.outline["days"]})
    return any(getattr(session.get(Job, p.job_id), "cron_id", None) != job.cron_id for p in rivals)


def _add(session: Session, request: Request, new: Draw) -> Official | None:
    is_drawn = officials.in_force(session, request.shift) is not None
    if request.reason is not None and not is_drawn:
        raise Conflict("not_drawn", "there is no official deployment to draw again")
    if request.reason is None and is_drawn:
        return None
    official = officials.add(session, request.actor, request.shift, new, request.reason)
    request.then(session)
    return official


def _draw_tours(
    database: Database,
    games: PeriodGames,
    request: Request,
    game: ToursGame,
    sample: list[dict[str, object]],
    seed: str,
) -> Official | None:
    job, tours = request.shift.job, tours_of(sample)

    def version(session: Session, lock: bool) -> tuple[str, int] | None:
        if lock:
            officials.lock(session, job)
        session.refresh(current := jobs.get(session, job.id))
        name = current.roster_id
        return (name, rosters.get(session, name, lock=lock).revision) if name else None

    def read(session: Session) -> tuple[Loaded, Period, bool] | None:
        in_force = officials.in_force(session, request.shift)
        if (in_force is None) != (request.reason is None):
            return None
        loaded, period = _new_period(session, jobs.get(session, job.id), game, seed)
        return loaded, period, bool(in_force and in_force.revision)

    def compute(found: tuple[Loaded, Period, bool] | None) -> Callable[[Session], Official | None]:
        if found is None:
            return lambda session: _add(session, request, Draw(b"", seed))
        loaded, period, was_repaired = found
        is_redraw, before = request.reason is not None, loaded.roster.period(job.id)
        done = joining.admit(
            loaded.roster, period, game, tours, games.catalogue, loaded.clock, is_redraw=is_redraw
        )
        if before:
            period.standby, period.stood_down = before.standby, before.stood_down
        now, plan = loaded.roster.now(loaded.clock), games.plans.get(job.id)
        recording.note_draw(period, plan, done.drawn, loaded.roster.news, now)
        is_fitted = bool(affected(done.drawn, period.tours, set()))
        revised = [job.id] if was_repaired or is_fitted else []

        def store(session: Session) -> Official | None:
            replaces = [old.job for old in done.replaced]
            if official := _add(session, request, Draw(pack(done.drawn), seed, replaces)):
                _join(session, jobs.get(session, job.id), loaded, period)
                period.draw = official.number
                loaded.as_read.pop(job.id, None)
                note = None
                if done.report and (revised or done.report.affected or replaces):
                    note = Note(request.actor, Entry(report=done.report), _FITTED, "a new draw")
                stored_rosters.save(session, loaded, note, revised)
            return official

        return store

    return optimistically(database, version, read, compute)


def _new_period(session: Session, job: Job, game: ToursGame, seed: str) -> tuple[Loaded, Period]:
    """The job's roster, or a new one, and the period that the job's draw is to fill."""
    submitted = unpack_game(jobs.submitted_game(session, job.id)) if job.timetable_id else None
    if isinstance(submitted, FamsToursGame):
        days, settings = chaining.days_of(submitted), submitted.model_dump(mode="json")
    else:
        days, settings = dates(*(edge(map(date_of, game.flights)) for edge in (min, max))), None
    if job.roster_id:
        loaded = chaining.load_near(session, job.roster_id, days, job.id)
    else:
        loaded = Loaded(new_id(), None, Roster(), clock.read(session))
    roster = loaded.roster
    roster.is_live |= job.chained
    if own := roster.period(job.id):
        crew = own.crew
    elif kept := jobs.seats(session, job.id):
        crew = joining.enrol(roster, _SEATS.validate_json(blobs.unpack(kept)), days[0])
    else:
        counts = {group.id: group.count for group in game.marshals}
        crew = joining.enrol(
            roster, seated(loaded.id, staff_of_job(session, job.id), counts), days[0]
        )
    period = Period(
        job=job.id,
        first=days[0],
        last=days[-1],
        days=days,
        drawn_at=loaded.clock,
        request=settings,
        built_at=job.started_at,
        crew=crew,
        seed=seed,
        series=officials.subject_of(job),
        **recording.conditions(game, has_roster=settings is not None),
    )
    if game.standing and not job.roster_id:
        joining.adopt_standing(roster, period, game.standing)
    return loaded, period


def _join(session: Session, job: Job, loaded: Loaded, period: Period) -> None:
    """Add the job to the roster, which may be new, and store its people's names there."""
    if loaded.revision is None:
        rosters.add(session, loaded.id, job.label, b"")
    rosters.get(session, loaded.id).what_if = job.changes is not None
    job.roster_id, job.roster_revision = loaded.id, None
    if job.id not in loaded.as_read and (copy := staff.of_job(session, job.id)):
        names = numbered(staff_of_job(session, job.id))
        known = {person: names[seat] for seat, person in period.crew if seat in names}
        stored_rosters.keep_names(session, loaded.id, copy.staff_id, known)


def _remedy(database: Database, job: Job) -> str:
    """Advice for a plan that no longer fits its roster.

    If the job is a cron's and its period is not over, this also has the cron solve the period
    again.
    """
    if job.chained and job.period_start and job.period_end:
        with suppress(NotFound), database.write() as session:
            cron, moment = crons.get(session, str(job.cron_id), lock=True), clock.read(session)
            if moment < job.period_end:
                if not chains.is_being_solved(session, job):
                    firing.run_now(session, cron, audit.CLOCK, max(moment, job.period_start))
                return "its period is being solved again, so draw from the new plan"
    return "submit the game again"
