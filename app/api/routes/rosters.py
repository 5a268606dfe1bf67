"""Rosters: the tours in force across periods, and all the news about their people and flights."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Query, Request, Response
from sqlalchemy.orm import Session

from airward.games.tours.parts import Leg
from airward.planning.repairs.change import MAX_ITEMS, Change
from airward.planning.rosters import reading
from airward.planning.rosters.reading import Dates
from airward.planning.sheets import Sheets
from airward.planning.table import Format, Table
from airward.planning.workloads.report import Workload, report
from airward.service import changing, stored_rosters
from airward.store import audit, rosters
from airward.store.db.errors import NotFound
from airward.store.db.tables import RosterChange
from airward.timetables import FamsToursGame
from app.api.http import retries
from app.api.http.access import Operator, Planner, Principal
from app.api.http.downloads import BYTES, SPREADSHEETS, as_json, attachment, download, files
from app.api.http.paging import Limit, Offset, Page
from app.api.http.retries import Retry
from app.api.resources import handouts, roster_warnings
from app.api.resources import rosters as views
from app.api.resources.repairs import CHANGE_BODY, ChangeView, Conditions, Reader
from app.api.resources.rosters import (
    RosterDetail,
    RosterOutline,
    RosterPerson,
    RosterTour,
    Selection,
    Whom,
)
from app.api.state.service import Service, ServiceDep

router = APIRouter(prefix="/v1/rosters", tags=["rosters"])

# The seconds by which a game's first flight may come before its dates.
_LEAD = 11 * 24 * 3600

Asked = Annotated[Dates, Depends(views.dates_asked)]
Chosen = Annotated[Whom, Depends()]
# A planner who asks for a week must not get a part of it without having asked for pages.
Most = Annotated[int | None, Query(ge=0, description="The default is all.")]


@router.get("")
def list_rosters(
    _caller: Operator, service: ServiceDep, offset: Offset = 0, limit: Limit = 50
) -> Page[RosterOutline]:
    """List the rosters, most recently changed first. The rosters of what-ifs are left out."""
    with service.database.read() as session:
        total, found = rosters.newest(session, offset, limit)
    return Page(total=total, items=[views.outline(service, row.id)[0] for row in found])


@router.get("/{roster_id}")
def get_roster(caller: Operator, service: ServiceDep, roster_id: str) -> RosterDetail:
    """A roster's periods, its warnings, and whatever repairs could not put right."""
    view = views.detail(service, caller, roster_id)
    if view.unmet:
        service.record_reading(caller, "roster.read", roster_id, "unmet")
    return view


@router.delete("/{roster_id}", status_code=204)
def delete_roster(caller: Planner, service: ServiceDep, roster_id: str) -> None:
    """Delete the roster, with its tours and all reported changes.

    409 while a job or a cron belongs to the roster.
    """
    with service.database.write() as session:
        rosters.remove(session, roster_id)
        audit.record(session, caller.name, "roster.delete", roster_id)


def _read(
    service: Service, caller: Principal, roster_id: str, dates: Dates, whom: Whom, what: str
) -> Selection:
    found = views.select(service, roster_id, dates, whom)
    service.record_reading(caller, "roster.read", roster_id, what)
    return found


@router.get("/{roster_id}/tours")
def list_roster_tours(
    caller: Operator,
    service: ServiceDep,
    roster_id: str,
    dates: Asked,
    whom: Chosen,
    offset: Offset = 0,
    limit: Most = None,
) -> Page[RosterTour]:
    """The tours in force that overlap the dates, whichever job planned them.

    They are sorted by base and name.
    """
    found = _read(service, caller, roster_id, dates, whom, "tours")
    tours = [tour for own in found.people for tour in found.tours(own)]
    return Page(total=len(tours), items=tours[offset:][:limit])


@router.get("/{roster_id}/people")
def list_roster_people(
    caller: Operator,
    service: ServiceDep,
    roster_id: str,
    dates: Asked,
    whom: Chosen,
    offset: Offset = 0,
    limit: Most = None,
) -> Page[RosterPerson]:
    """Everyone, with their tours and their time off on the dates."""
    found = _read(service, caller, roster_id, dates, whom, "people")
    return Page(total=len(found.people), items=found.persons(found.people[offset:][:limit]))


@router.get("/{roster_id}/export", response_class=Response, responses=files(BYTES, *handouts.FILES))
async def export_roster(
    caller: Operator,
    service: ServiceDep,
    request: Request,
    roster_id: str,
    dates: Asked,
    whom: Chosen,
    format: Annotated[
        Literal[Format, "sheets", "calendars"],
        Query(
            description="`sheets` gives a printable page for each person, and `calendars` gives a "
            "zip of iCalendar files. For one person, `calendars` gives a single iCalendar file."
        ),
    ] = "csv",
) -> Response:
    """The tours in force, as a file."""
    return await service.export(request, _file, caller, roster_id, dates, whom, format)


def _file(
    service: Service,
    caller: Principal,
    roster_id: str,
    dates: Dates,
    whom: Whom,
    format: Literal[Format, "sheets", "calendars"],
) -> Response:
    found = _read(service, caller, roster_id, dates, whom, format)
    loaded = found.loaded
    stem = f"{loaded.id}-revision-{loaded.revision}"
    if format == "csv" or format == "xlsx":
        columns = ["name", "person", "base", "schedule", "leg", *Leg.model_fields, "team"]
        return download(Table.from_records("Roster", columns, _rows(found)), format, stem)
    names, stuck = (
        loaded.people,
        reading.in_trouble(loaded.roster, loaded.roster.at(loaded.clock)),
    )
    sheets = Sheets(
        [reading.sheet_of(own, names, own.who in stuck) for own in found.people],
        edition=f"Roster {loaded.id[:8]}, revision {loaded.revision}. {dates}".strip(),
        sequence=handouts.sequence(loaded.revision),
    )
    return handouts.handout(sheets, format, whom != Whom(), stem)


def _rows(found: Selection) -> Iterator[dict[str, Any]]:
    for own in found.people:
        if not own.tours:
            yield found.about(own)
        for tour in found.tours(own):
            for number, leg in enumerate(tour.flights, 1):
                yield dict(tour) | dict(leg) | {"leg": number, "team": "; ".join(tour.team) or None}


def _workload(
    service: Service,
    caller: Principal,
    roster_id: str,
    dates: Dates,
    whom: Whom,
    format: str,
    offset: int = 0,
    limit: int | None = None,
) -> Response:
    # The hours of the weeks round the dates count toward the limits.
    found = views.select(service, roster_id, dates, whom, rosters.REACH)
    loaded, roster = found.loaded, found.loaded.roster
    for period in roster.periods:
        if not period.coverage and any(map(dates.has_day, period.days)):
            period.coverage = service.games.tally(period)
    now, with_plan = roster.now(loaded.clock), caller.sees_plans
    workload = report(roster, dates, found.people, found.names, now, with_plan=with_plan)
    service.record_reading(caller, "roster.read", roster_id, "workload")
    stem = f"{loaded.id}-revision-{loaded.revision}"
    if format == "xlsx":
        return attachment(workload.to_xlsx(), SPREADSHEETS["xlsx"], f"workload-{stem}.xlsx")
    if format == "csv":
        return download(workload.tables()[0], "csv", stem)
    workload.items = workload.items[offset:][:limit]
    return as_json(workload)


@router.get(
    "/{roster_id}/workload", response_model=Workload, responses=files(*SPREADSHEETS.values())
)
async def get_roster_workload(
    caller: Operator,
    service: ServiceDep,
    request: Request,
    roster_id: str,
    dates: Asked,
    whom: Chosen,
    offset: Offset = 0,
    limit: Most = None,
    format: Annotated[
        Literal["json", Format],
        Query(
            description="To download a file with a generated client, use `/workload/export` "
            "instead."
        ),
    ] = "json",
) -> Any:
    """Each person's hours, rests, nights and breaches on the dates, and the flights covered."""
    return await service.export(
        request, _workload, caller, roster_id, dates, whom, format, offset, limit
    )


@router.get(
    "/{roster_id}/workload/export",
    response_class=Response,
    responses=files(BYTES, *SPREADSHEETS.values()),
)
async def export_roster_workload(
    caller: Operator,
    service: ServiceDep,
    request: Request,
    roster_id: str,
    dates: Asked,
    whom: Chosen,
    format: Format = "xlsx",
) -> Any:
    """The workload report as a workbook. A CSV file holds only the table of people."""
    return await service.export(request, _workload, caller, roster_id, dates, whom, format)


@router.get("/{roster_id}/next-request")
def get_next_request(caller: Planner, service: ServiceDep, roster_id: str) -> FamsToursGame:
    """A game for the dates after the roster's last period, with that period's settings.

    Send the game to `POST /v1/jobs` to plan those dates.
    """
    with service.database.read() as session:
        latest = max(views.periods_of(session, roster_id), key=lambda p: p.last, default=None)
        loaded = stored_rosters.load(
            session, roster_id, stored_rosters.NEVER, job=latest.job if latest else None
        )
    service.record_reading(caller, "roster.read", roster_id, "request")
    last = next(iter(loaded.roster.periods), None)
    if last is None or last.request is None:
        raise NotFound("period built from a timetable in roster", roster_id)
    start = last.days[-1] + timedelta(days=1)
    changes = {"start": start, "after": roster_id, "not_before": None, "handover": None}
    return FamsToursGame.model_validate(last.request).model_copy(update=changes)


@router.get("/{roster_id}/timetable-change")
def get_timetable_change(caller: Planner, service: ServiceDep, roster_id: str) -> Change:
    """The change that would bring the roster in line with a timetable that has been replaced.

    Send the change to `POST /changes`, where you can preview it first. A very long change comes in
    parts, with the soonest flights first.
    """
    loaded = views.outline(service, roster_id)[1]
    cancelled, retimed = roster_warnings.timetable_news(service, loaded)
    service.record_reading(caller, "roster.read", roster_id, "timetable")
    # Nothing in a study of the past has left until a change says so.
    first = min((period.span[0] for period in loaded.roster.periods), default=0)
    at = loaded.roster.at(loaded.clock)
    return Change(
        at=datetime.fromisoformat(at) if at else datetime.fromtimestamp(first * 60 - _LEAD, UTC),
        reason="The timetable has changed.",
        cancelled=cancelled[:MAX_ITEMS],
        retimed=retimed[:MAX_ITEMS],
    )


def _change_again(service: Service, retry: Retry) -> ChangeView:
    roster_id = retry.made["roster"]
    with service.database.read() as session:
        if (row := session.get(RosterChange, (roster_id, retry.made["revision"]))) is None:
            raise NotFound("roster", roster_id)
        loaded = stored_rosters.load(session, roster_id, stored_rosters.NEVER)
    service.record_reading(retry.caller, "roster.read", roster_id, "changes")
    return Reader.of(retry.caller, loaded, None).stored(row)


@router.post("/{roster_id}/changes", openapi_extra=CHANGE_BODY.openapi)
@retries.repeatable(_change_again)
async def change_roster(
    caller: Planner,
    service: ServiceDep,
    request: Request,
    roster_id: str,
    news: Annotated[Change, Depends(CHANGE_BODY)],
    conditions: Annotated[Conditions, Depends()],
) -> ChangeView:
    """Report a cancellation, delay or absence, and repair every period that it affects.

    Periods that are planned later also allow for the change.
    """

    def keep_receipt(session: Session, done: changing.Outcome) -> None:
        retries.keep(session, roster=roster_id, revision=done.revision)

    def change() -> ChangeView:
        asked = changing.Request(caller.name, roster_id, news, **vars(conditions))
        done = changing.change(service.database, service.games, asked, keep_receipt)
        return Reader.of(caller, done.loaded, None).outcome(done, news.reason)

    return await service.repair(request, change)


@router.get("/{roster_id}/changes")
def list_roster_changes(
    caller: Operator, service: ServiceDep, roster_id: str, offset: Offset = 0, limit: Limit = 20
) -> Page[ChangeView]:
    """List the roster's changes, newest first, including those sent to its jobs and crons."""
    with service.database.read() as session:
        loaded = stored_rosters.load(session, roster_id, stored_rosters.NEVER)
        total, rows = rosters.changes(session, roster_id, offset, limit)
    service.record_reading(caller, "roster.read", roster_id, "changes")
    return Page(total=total, items=list(map(Reader.of(caller, loaded, None).stored, rows)))
