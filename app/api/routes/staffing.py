"""A checkpoint's staffing sheet, and the hourly counts that its game may be given."""

import datetime as dt
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, Field

from airward.games.reading import validated
from airward.planning.podium.staffing import StaffingSheet
from airward.planning.table import Format
from airward.service.checkpoints import staffing
from airward.service.checkpoints.staffing import Day
from airward.service.stored_timetables import load_timetable
from airward.store import crons
from airward.store.db.tables import now
from airward.timetables import CountOptions, HourlyCounts, read_counts
from airward.timetables.model.airports import canonical_code
from airward.timetables.model.fields import Date
from airward.timetables.model.timetable import flight_array_of
from app.api.http import retries
from app.api.http.access import Planner, Principal
from app.api.http.downloads import BYTES, SPREADSHEETS, download, files
from app.api.http.retries import Retry
from app.api.input.uploaded_file import FILE_CONTENT, uploaded_file
from app.api.resources.submitting import require_room
from app.api.state.service import Service, ServiceDep

router = APIRouter(prefix="/v1", tags=["podiums"])

_MAX_MB = 50
_EXAMPLE = "Date,Hour,North,South\n2030-06-14,05:00,1657,544\n2030-06-14,06:00,2669,867\n"
_CSV = {"text/csv": {"schema": {"type": "string"}, "example": _EXAMPLE}}
_COUNTS = {"requestBody": {"required": True, "content": _CSV | FILE_CONTENT}}
_SPREADSHEETS = files(BYTES, *SPREADSHEETS.values())

On = Annotated[Date | None, Query(description="The date at the airport. Default: tomorrow.")]


class AirportView(BaseModel):
    timezone: str


class Unplanned(BaseModel):
    start: dt.datetime
    end: dt.datetime
    is_being_solved: bool
    error: str | None = Field(
        description="Why the period's last job failed, or why the period can have no job."
    )


class DaySheet(StaffingSheet):
    date: dt.date
    unplanned: list[Unplanned] = Field(
        description="The day's periods that are still to come and have no plan. The sheet and its "
        "totals leave them out. A `POST` to this route solves them."
    )


@router.post("/hourly-counts", openapi_extra=_COUNTS)
async def read_hourly_counts(
    _caller: Planner,
    service: ServiceDep,
    request: Request,
    _documented: Annotated[CountOptions, Query()],
) -> HourlyCounts:
    """Read a file of hourly passenger counts, to use as a screening game's `passengers`.

    Nothing is stored.
    """
    data, settings = await uploaded_file(request, min(_MAX_MB, service.settings.max_upload_mb))
    given: dict[str, object] = {name: text for name, text in settings if text and name != "name"}
    given["checkpoints"] = [
        text for name, text in settings if text and name == "checkpoints"
    ] or None
    options = validated(CountOptions, given)
    return await service.upload(request, read_counts, data, options)


@router.get("/timetables/{timetable_id}/airports/{code}", tags=["timetables"])
def get_airport(_caller: Planner, service: ServiceDep, timetable_id: str, code: str) -> AirportView:
    """An airport's time zone.

    A checkpoint's hours are in this zone, so give its cron the same zone.
    """
    with service.database.read() as session:
        flights = flight_array_of(load_timetable(session, timetable_id))
    return AirportView(timezone=flights.airport(canonical_code(code), ("code",))[1])


@router.get("/jobs/{job_id}/checkpoint/staffing")
def get_job_staffing(caller: Planner, service: ServiceDep, job_id: str) -> StaffingSheet:
    """The lanes to open and the officers needed in each window, under the plan in force."""
    found = service.podiums.in_force("job", job_id)
    sheet = staffing.sheet_of_job(service.checkpoints, found.base, now())
    service.record_reading(caller, "plan.read", found.job_id, "staffing")
    return sheet


@router.get(
    "/jobs/{job_id}/checkpoint/staffing/export", response_class=Response, responses=_SPREADSHEETS
)
async def export_job_staffing(
    caller: Planner, service: ServiceDep, request: Request, job_id: str, format: Format = "csv"
) -> Response:
    """The staffing sheet as a spreadsheet."""
    return await service.export(request, _job_file, caller, job_id, format)


def _job_file(service: Service, caller: Principal, job_id: str, format: Format) -> Response:
    sheet = get_job_staffing(caller, service, job_id)
    return download(sheet.table(), format, service.job(job_id).id)


@router.get("/crons/{cron_id}/checkpoint/staffing")
def get_cron_staffing(
    caller: Planner, service: ServiceDep, cron_id: str, date: On = None
) -> DaySheet:
    """One day's staffing sheet. Periods that have no plan yet are left out."""
    return _day_sheet(service, caller, cron_id, _day(service, cron_id, date))


@router.get(
    "/crons/{cron_id}/checkpoint/staffing/export", response_class=Response, responses=_SPREADSHEETS
)
async def export_cron_staffing(
    caller: Planner,
    service: ServiceDep,
    request: Request,
    cron_id: str,
    date: On = None,
    format: Format = "csv",
) -> Response:
    """One day's staffing sheet as a spreadsheet.

    The file's name says if some periods have no plan.
    """
    return await service.export(request, _day_file, caller, cron_id, date, format)


def _day_file(
    service: Service, caller: Principal, cron_id: str, date: dt.date | None, format: Format
) -> Response:
    sheet = get_cron_staffing(caller, service, cron_id, date)
    return download(sheet.table(), format, f"{sheet.date}" + "-incomplete" * bool(sheet.unplanned))


def _day_again(service: Service, retry: Retry) -> DaySheet:
    date = dt.date.fromisoformat(retry.made["date"])
    return get_cron_staffing(retry.caller, service, retry.request.path_params["cron_id"], date)


@router.post("/crons/{cron_id}/checkpoint/staffing", status_code=202)
@retries.repeatable(_day_again)
async def plan_cron_day(
    caller: Planner, service: ServiceDep, request: Request, cron_id: str, date: On = None
) -> DaySheet:
    """Solve the day's periods that have no plan yet.

    The cron still solves each period again when that period is due.
    """

    def queued() -> DaySheet:
        day, moment = _day(service, cron_id, date), now()
        with service.database.write() as session:
            cron = crons.get(session, cron_id, lock=True)
            wanted = [g for g in staffing.gaps(session, cron, day, moment) if not g.is_being_solved]
            require_room(service, session, len(wanted))
            new = staffing.fill(session, cron_id, wanted, caller.name, moment)
            retries.keep(session, date=day.date.isoformat())
        for job_id in new:
            service.dispatcher.announce(job_id)
        return _day_sheet(service, caller, cron_id, day)

    return await service.long_write(request, queued)


def _day(service: Service, cron_id: str, date: dt.date | None) -> Day:
    with service.database.read() as session:
        cron = crons.get(session, cron_id)
        staffing.require_screening(cron)
        zone = staffing.airport_zone(session, cron)
    return Day(date or now().astimezone(zone).date() + dt.timedelta(days=1), zone)


def _day_sheet(service: Service, caller: Principal, cron_id: str, day: Day) -> DaySheet:
    moment = now()
    # First the gaps, so that a period which is solved meanwhile is not missing from both.
    with service.database.read() as session:
        gaps = staffing.gaps(session, crons.get(session, cron_id), day, moment)
    sheet = staffing.sheet_of_day(service.checkpoints, cron_id, day, moment)
    service.record_reading(caller, "plan.read", cron_id, "staffing")
    return DaySheet(**dict(sheet), date=day.date, unplanned=[Unplanned(**vars(g)) for g in gaps])
