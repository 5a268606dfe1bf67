"""Uploading and reading timetables."""

from datetime import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request, Response
from pydantic import Field

from airward.service.stored_timetables import DEMO, load_timetable
from airward.store import audit, timetables
from airward.store.db.errors import Conflict
from airward.store.db.tables import StoredTimetable
from airward.timetables import (
    ReadOptions,
    ReadReport,
    TimetableFlight,
    demo_timetable,
    read_timetable,
)
from airward.timetables.model.preview import TimetablePreview
from airward.timetables.readers.read import preview_timetable
from app.api.http import retries
from app.api.http.access import Planner
from app.api.http.openapi import described_as
from app.api.http.paging import Limit, Offset, Page
from app.api.http.retries import Retry
from app.api.input.uploads import UPLOAD_OPENAPI, Upload, UploadOptions, read_upload
from app.api.state.service import Service, ServiceDep

router = APIRouter(prefix="/v1/timetables", tags=["timetables"])


class TimetableView(ReadReport, frozen=True):
    id: str
    name: str | None
    version: int = Field(description="1, and one more for each time it was replaced.")
    updated_at: datetime | None
    settings: Annotated[dict[str, Any], described_as(ReadOptions)] | None = Field(
        None,
        description="The settings that the file was read with. Null if an earlier release stored "
        "the timetable.",
    )


def _read(data: bytes, options: UploadOptions) -> dict[str, Any]:
    timetable = read_timetable(data, options)
    report = timetable.report.model_dump(mode="json")
    report["settings"] = options.model_dump(
        mode="json", include=set(ReadOptions.model_fields), exclude_defaults=True
    )
    return {"name": options.name, "report": report, "data": timetable.to_bytes()}


async def _parsed(
    service: ServiceDep, request: Request, upload: Annotated[Upload, Depends(read_upload)]
) -> dict[str, Any]:
    return await service.upload(request, _read, upload.data, upload.options)


async def _uploaded_id(timetable_id: str) -> str:
    if timetable_id == DEMO:
        raise Conflict("built_in", "the demo timetable cannot be replaced or deleted")
    return timetable_id


Parsed = Annotated[dict[str, Any], Depends(_parsed)]
UploadedId = Annotated[str, Depends(_uploaded_id)]


def _upload_again(service: Service, retry: Retry) -> TimetableView:
    retry.response.headers["Location"] = f"/v1/timetables/{retry.made['id']}"
    return get_timetable(retry.caller, service, retry.made["id"])


@router.post("", status_code=201, openapi_extra=UPLOAD_OPENAPI)
@retries.repeatable(_upload_again)
def upload_timetable(
    caller: Planner, service: ServiceDep, parsed: Parsed, response: Response
) -> TimetableView:
    """Upload a timetable.

    Send the file as the body or in a form. With a form, the settings may be form fields too.
    """
    with service.database.write() as session:
        row = timetables.add(session, **parsed)
        audit.record(session, caller.name, "timetable.upload", row.id)
        retries.keep(session, id=row.id)
    response.headers["Location"] = f"/v1/timetables/{row.id}"
    return _view(row)


@router.post("/preview", openapi_extra=UPLOAD_OPENAPI)
async def preview_upload(
    _caller: Planner,
    service: ServiceDep,
    request: Request,
    upload: Annotated[Upload, Depends(read_upload)],
) -> TimetablePreview:
    """Show how a file would be read, without storing it.

    A file that an upload would refuse still gets 200, with its `errors`.
    """
    return await service.upload(request, preview_timetable, upload.data, upload.options)


@router.get("")
def list_timetables(
    _caller: Planner, service: ServiceDep, offset: Offset = 0, limit: Limit = 50
) -> Page[TimetableView]:
    """List the uploaded timetables, newest first. `demo` always exists, but is not listed."""
    with service.database.read() as session:
        total, found = timetables.newest(session, offset, limit)
    return Page(total=total, items=list(map(_view, found)))


@router.get("/{timetable_id}")
def get_timetable(_caller: Planner, service: ServiceDep, timetable_id: str) -> TimetableView:
    """The report on how a timetable's file was read."""
    if timetable_id == DEMO:
        report = dict(demo_timetable().report)
        return TimetableView(id=DEMO, name="Generated demo", version=1, updated_at=None, **report)
    with service.database.read() as session:
        return _view(timetables.get(session, timetable_id))


@router.get("/{timetable_id}/flights")
def list_flights(
    _caller: Planner,
    service: ServiceDep,
    timetable_id: str,
    offset: Offset = 0,
    limit: Annotated[int, Query(ge=0, le=50_000)] = 100,
) -> Page[TimetableFlight]:
    """The timetable's flights, as they were read."""
    with service.database.read() as session:
        timetable = load_timetable(session, timetable_id)
    return Page(total=len(timetable), items=timetable.flights(offset, limit))


@router.put("/{timetable_id}", openapi_extra=UPLOAD_OPENAPI)
def replace_timetable(
    caller: Planner, service: ServiceDep, uploaded_id: UploadedId, parsed: Parsed
) -> TimetableView:
    """Replace a timetable.

    Jobs that start from now on use the new file. If the file cannot be read, nothing changes.
    """
    with service.database.write() as session:
        row = timetables.replace(session, uploaded_id, **parsed)
        audit.record(session, caller.name, "timetable.replace", row.id)
    return _view(row)


@router.delete("/{timetable_id}", status_code=204)
def delete_timetable(caller: Planner, service: ServiceDep, uploaded_id: UploadedId) -> None:
    """Delete a timetable. 409 while a cron or an unfinished job uses it."""
    with service.database.write() as session:
        timetables.remove(session, uploaded_id)
        audit.record(session, caller.name, "timetable.delete", uploaded_id)


def _view(row: StoredTimetable) -> TimetableView:
    return TimetableView(
        id=row.id, name=row.name, version=row.version, updated_at=row.updated_at, **row.report
    )
