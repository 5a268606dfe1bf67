"""The staffing sheet of a job, or of one day of a cron."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from itertools import chain, islice, takewhile

from sqlalchemy import select
from sqlalchemy.orm import Session

from airward import zones
from airward.games import TsgGame
from airward.planning.podium.policy import NoPolicy
from airward.planning.podium.staffing import StaffingRow, StaffingSheet, labels, staffing_rows
from airward.service import firing
from airward.service.checkpoints import history
from airward.service.checkpoints.reading import Checkpoints, read_facts
from airward.service.recurrence import Recurrence
from airward.service.stored_timetables import load_timetable
from airward.service.submissions import unpack_game
from airward.store import checkpoints, crons
from airward.store.db.tables import UNFINISHED, Cron, Job
from airward.timetables import TsgTimetableGame
from airward.timetables.model.timetable import flight_array_of

# A cron that is due more often than this in a day gets a sheet for only its first periods.
_MOST_PERIODS = 100


@dataclass(frozen=True)
class Gap:
    """A period of the day that is not over, and has no plan."""

    start: datetime
    end: datetime
    is_being_solved: bool
    error: str | None


@dataclass(frozen=True)
class Day:
    """A date at a cron's airport."""

    date: date
    zone: tzinfo

    @property
    def span(self) -> tuple[datetime, datetime]:
        start, end = (
            datetime.combine(self.date + timedelta(days), time(), self.zone).astimezone(UTC)
            for days in (0, 1)
        )
        return start, end


def require_screening(cron: Cron) -> None:
    if not isinstance(unpack_game(cron.game), TsgGame | TsgTimetableGame):
        raise NoPolicy(f"only a screening game has lanes, and this cron's kind is {cron.kind}")


def airport_zone(session: Session, cron: Cron) -> tzinfo:
    """An explicit game names no airport, so its cron's zone stands in."""
    game = unpack_game(cron.game) if cron.timetable_id else None
    if isinstance(game, TsgTimetableGame):
        return zones.zone(game._zone(flight_array_of(load_timetable(session, game.timetable))))
    return zones.zone(cron.timezone)


def sheet_of_job(source: Checkpoints, base: Job, moment: datetime) -> StaffingSheet:
    with source.database.read() as session:
        facts = read_facts(session, base, moment)
    found = source.in_force(base, moment)
    windows = history.windows(source, found, facts, moment)
    rows = list(staffing_rows(source.policy(base.id), windows))
    is_over = base.period_end is not None and base.period_end <= moment
    return StaffingSheet.of(labels(windows), rows, found.is_stopgap and not is_over)


def sheet_of_day(source: Checkpoints, cron_id: str, day: Day, moment: datetime) -> StaffingSheet:
    start, end = day.span
    with source.database.read() as session:
        solved = checkpoints.solved(session, cron_id, start, end)
    resources: dict[str, str] = {}
    rows: list[StaffingRow] = []
    provisional = False
    # Where an edit of the cron has left periods that overlap, the later plan has their time.
    for base in reversed({(job.period_start, job.period_end): job for job in solved}.values()):
        assert base.period_start and base.period_end
        sheet = sheet_of_job(source, base, moment)
        span = max(start, base.period_start), min(end, base.period_end)
        own = filter(None, (row.within(*span) for row in sheet.rows))
        rows += [_local(row, day.zone) for row in own if not _overlaps(row, rows)]
        resources, provisional = sheet.resources | resources, provisional or sheet.provisional
    return StaffingSheet.of(
        resources, sorted(rows, key=lambda row: row.start or start), provisional
    )


def gaps(session: Session, cron: Cron, day: Day, moment: datetime) -> list[Gap]:
    start, end = day.span
    recurrence, start = Recurrence.of(cron), max(start, moment)
    dues = takewhile(
        lambda due: due < end, chain([recurrence.latest(start)], recurrence.after(start))
    )
    query = select(Job).where(
        Job.cron_id == cron.id, Job.period_end > start, Job.period_start < end
    )
    by_end: dict[datetime | None, list[Job]] = {}
    for job in session.scalars(query.order_by(Job.created_at)):
        by_end.setdefault(job.period_end, []).append(job)
    found = []
    for due in islice(dues, _MOST_PERIODS if start < end else 0):
        period = firing.period_at(session, cron, due)
        tried = by_end.get(period.end, [])
        if period.end > start and all(job.status != "succeeded" for job in tried):
            failure = tried[-1].error["message"] if tried and tried[-1].error else None
            error = str(period.error) if period.error else failure
            first, last = (edge.astimezone(day.zone) for edge in (period.start, period.end))
            found.append(Gap(first, last, any(job.status in UNFINISHED for job in tried), error))
    return found


def fill(
    session: Session, cron_id: str, wanted: Iterable[Gap], actor: str, moment: datetime
) -> list[str]:
    """Queue a job for each gap. The caller holds the cron's lock. Returns the jobs' ids."""
    cron, queued = crons.get(session, cron_id), []
    for gap in wanted:
        run = firing.run_now(session, cron, actor, max(gap.start.astimezone(UTC), moment))
        if run.job_id and (job := session.get(Job, run.job_id)):
            # A re-plan of the hour under way must not wait behind a day of these.
            job.priority = int(gap.start > moment)
            queued.append(job.id)
    return queued


def _overlaps(row: StaffingRow, others: Iterable[StaffingRow]) -> bool:
    spans = ((other.start, other.end) for other in others)
    return any(
        a and b and row.start and row.end and a < row.end and row.start < b for a, b in spans
    )


def _local(row: StaffingRow, zone: tzinfo) -> StaffingRow:
    """Put a row's times on the airport's clock.

    A game gives all its times one offset, even if the clocks change during it.
    """
    times = {"start": row.start, "end": row.end}
    fixed = {
        k: datetime.fromisoformat(t.astimezone(zone).isoformat()) for k, t in times.items() if t
    }
    return row.model_copy(update=fixed)
