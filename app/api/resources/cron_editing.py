"""Creating and changing crons."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field, SkipValidation, StrictBool
from sqlalchemy.orm import Session

from airward.errors import Fault, InvalidInput, LimitExceeded
from airward.games.fields import Id, Model
from airward.games.options import Options
from airward.service import chaining, stored_rosters
from airward.service.firing import check_chain, resume
from airward.service.recurrence import Recurrence, check_zone
from airward.service.stored_timetables import hold_timetable, load_timetable
from airward.service.submissions import (
    Submission,
    after_id,
    chain_lead,
    pack_game,
    parse_submission,
    staff_id,
    timetable_id,
    unpack_game,
)
from airward.store import audit, crons, rosters, staff
from airward.store.db.tables import Cron, Run, now
from airward.timetables import TimetableGame
from app.api.http import retries
from app.api.resources.submitting import check_quickly, timetable_of
from app.api.state.service import Service

Expression = Annotated[
    Id,
    Field(
        description="A cron expression of five fields, or `@hourly`, `@daily` and so on. Each "
        "time that the expression matches is the start of a period."
    ),
]
Lead = Annotated[
    Annotated[float, Field(strict=True, ge=0, le=7 * 24 * 60)] | None,
    Field(
        description="How long before a period starts to solve it. Null means a sixth of the "
        "period, up to an hour. For tours, null means 50 hours."
    ),
]
# Options are lax for the sake of query strings; in JSON, `true` is no number.
JsonOptions = Annotated[
    Options, BeforeValidator(lambda data: Options.model_validate(data, strict=True))
]
# `_columns` checks it by its `kind`, which gives clearer errors than a union does.
CronGame = SkipValidation[Submission]


class NewCron(Model):
    name: Id
    cron: Expression
    timezone: Id = "UTC"
    game: CronGame
    options: JsonOptions = Field(default_factory=lambda: Options())
    lead_minutes: Lead = None
    paused: StrictBool = False


class CronChange(Model):
    """Fields that are left out stay as they are."""

    name: Id | None = None
    cron: Expression | None = None
    timezone: Id | None = None
    game: CronGame | None = None
    options: JsonOptions | None = None
    lead_minutes: Lead = None
    paused: StrictBool | None = None


def create(service: Service, actor: str, new: NewCron) -> Cron:
    cron = checked(service, new)
    with service.database.write() as session:
        run = add(service, session, actor, cron)
        retries.keep(session, cron=cron.id)
    announce(service, run)
    return cron


def checked(service: Service, new: NewCron) -> Cron:
    cron = Cron(**_columns(service, dict(new), new.timezone))
    _fit_time_limit(cron)
    return cron


def add(service: Service, session: Session, actor: str, cron: Cron) -> Run | None:
    """Store a cron that is `checked`. Returns the run of the period under way."""
    if crons.count(session) >= (most := service.settings.max_crons):
        raise LimitExceeded(f"there are already {most:,} crons, which is the limit")
    run = _apply(session, crons.add(session, cron))
    audit.record(session, actor, "cron.create", cron.id)
    return run


def change(service: Service, actor: str, cron_id: str, changes: CronChange) -> Cron:
    given = {
        name: value
        for name, value in changes
        if name in changes.model_fields_set and (value is not None or name == "lead_minutes")
    }
    with service.database.read() as session:
        zone = changes.timezone or crons.get(session, cron_id).timezone
    columns = _columns(service, given, zone)
    with service.database.write() as session:
        cron = crons.get(session, cron_id, lock=True)
        before = cron.expression, cron.timezone
        _check_stays_with_roster(session, cron, columns.get("roster_id", cron.roster_id))
        for name, value in columns.items():
            setattr(cron, name, value)
        _fit_time_limit(cron)
        if (cron.expression, cron.timezone) != before:
            cron.next_due = None
        run = _apply(session, cron)
        audit.record(session, actor, "cron.change", cron.id, ", ".join(given))
    announce(service, run)
    return cron


def announce(service: Service, run: Run | None) -> None:
    if run and run.job_id:
        service.dispatcher.announce(run.job_id)


def _apply(session: Session, cron: Cron) -> Run | None:
    """Bring the cron's next firing in line with its settings."""
    hold_timetable(session, cron.timetable_id)
    if cron.staff_id is not None:
        staff.hold(session, cron.staff_id)
    if chain_lead(cron.kind) and isinstance(game := unpack_game(cron.game), TimetableGame):
        check_chain(cron, game, load_timetable(session, game.timetable), now())
        cron.roster_id = cron.roster_id or stored_rosters.start(session, cron.name)
        rosters.hold(session, cron.roster_id)
    recurrence = Recurrence.of(cron)
    recurrence.check()
    if cron.paused:
        cron.next_due = cron.next_firing = None
    elif cron.next_due is None:
        return resume(session, cron, now())
    else:
        cron.next_firing = recurrence.firing(cron.next_due)
    return None


def _check_stays_with_roster(session: Session, cron: Cron, roster_id: str | None) -> None:
    """Another roster would not know who is away on this one's tours."""
    own = rosters.outlines(session, cron.roster_id) if cron.roster_id else []
    if cron.roster_id != roster_id and any(period.ends > now() for period in own):
        message = "belongs to another roster, and this cron's own has tours still to be flown"
        raise InvalidInput(message, ("game", "after"))


def _fit_time_limit(cron: Cron) -> None:
    """With none given, an explicit game gets its limit here, and a timetable game as it fires."""
    if "time_limit" not in cron.options and cron.timetable_id is None:
        game = unpack_game(cron.game)
        assert not isinstance(game, TimetableGame)
        cron.options = cron.options | {"time_limit": game._default_time_limit()}


def _columns(service: Service, fields: dict[str, Any], zone: str) -> dict[str, Any]:
    columns = {"expression" if name == "cron" else name: value for name, value in fields.items()}
    if "options" in columns:
        options = columns["options"]
        columns["options"] = options.model_dump(exclude={"time_limit"} - options.model_fields_set)
    if "game" in columns:
        check_zone(zone)
        game, roster_id = _checked_game(service, columns["game"], zone)
        columns |= {"roster_id": roster_id} if roster_id else {}
        columns |= {"game": pack_game(game), "kind": game.kind, "timetable_id": timetable_id(game)}
        columns["staff_id"] = staff_id(game)
    return columns


def _checked_game(service: Service, data: Any, zone: str) -> tuple[Submission, str | None]:
    """The game, and the roster that its `after` leads to."""
    try:
        game = parse_submission(data)
        if isinstance(game, TimetableGame):
            _check_but_for_dates(service, game, zone)
        if (name := after_id(game)) is None:
            return game, None
        with service.database.read() as session:
            return game, chaining.roster_after(session, name)
    except InvalidInput as error:
        raise type(error)(Fault(("game", *f.loc), f.message) for f in error.faults) from None


def _check_but_for_dates(service: Service, game: TimetableGame, zone: str) -> None:
    """The timetable need not hold today: it may hold later days, or be replaced."""
    try:
        check_quickly(service, game.at(now(), timetable_of(service, game), zone))
    except InvalidInput as error:
        if faults := [f for f in error.faults if f.loc not in (("date",), ("start",))]:
            raise type(error)(faults) from None
