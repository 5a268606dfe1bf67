"""Staff lists. Only `/people` gives stored names, and each reading of it is audited."""

from datetime import datetime
from typing import IO, Annotated, Any

from fastapi import APIRouter, Depends, Request, Response
from pydantic import BaseModel, Field

from airward.games.fields import Id
from airward.service.stored_staff import pack_staff, unpack_staff
from airward.store import audit, staff
from airward.store.db.tables import StaffList
from airward.timetables import StaffOptions, read_staff
from airward.timetables.model.preview import StaffPreview
from airward.timetables.model.staff import Person
from airward.timetables.readers.staff.read import preview_staff
from app.api.http import retries
from app.api.http.access import Planner, Principal
from app.api.http.downloads import as_json
from app.api.http.openapi import described_as
from app.api.http.paging import Limit, Offset, Page
from app.api.http.retries import Retry
from app.api.input.uploaded_file import uploaded_file
from app.api.input.uploads import upload_openapi, upload_options
from app.api.state.service import Service, ServiceDep

router = APIRouter(prefix="/v1/staff", tags=["staff"])

_MAX_MB = 20
_EXAMPLE = (
    "name,base,days_off,training,max_hours,qualifications,partner\n"
    "Marshal A,ATL,Sat; Sun,,,abroad,Marshal B\n"
    "Marshal B,ATL,2027-03-01,2027-03-09,,abroad,\n"
    "Marshal C,ORD,,,30,,\n"
)


class StaffUpload(StaffOptions):
    name: Id | None = Field(None, description="What to call the list.")


class StaffView(BaseModel):
    id: str
    name: str | None
    version: int = Field(description="1, and one more for each time it was replaced.")
    updated_at: datetime
    people: int
    bases: dict[str, int] = Field(description="The number of people at each base.")
    with_days_off: int
    warnings: list[str]
    settings: Annotated[dict[str, Any], described_as(StaffOptions)] | None = Field(
        None,
        description="The settings that the list was read with. Null if an earlier release stored "
        "the list.",
    )


_BODY = upload_openapi(StaffUpload, _EXAMPLE, nullable=True)


async def _upload(service: ServiceDep, request: Request) -> tuple[IO[bytes], StaffUpload]:
    data, settings = await uploaded_file(request, min(_MAX_MB, service.settings.max_upload_mb))
    return data, upload_options(StaffUpload, settings)


Upload = Annotated[tuple[IO[bytes], StaffUpload], Depends(_upload)]


async def _parsed(service: ServiceDep, request: Request, upload: Upload) -> dict[str, Any]:
    return await service.upload(request, _read, *upload)


def _read(data: bytes, options: StaffUpload) -> dict[str, Any]:
    read = read_staff(data, options)
    summary = {
        "people": len(read.people),
        "bases": {base: len(own) for base, own in read.by_base().items()},
        "with_days_off": sum(bool(p.weekdays_off or p.dates_off) for p in read.people),
        "warnings": read.warnings,
        "settings": options.model_dump(mode="json", exclude={"name"}, exclude_defaults=True),
    }
    return {"name": options.name, "summary": summary, "data": pack_staff(read)}


Parsed = Annotated[dict[str, Any], Depends(_parsed)]


def _upload_again(service: Service, retry: Retry) -> StaffView:
    retry.response.headers["Location"] = f"/v1/staff/{retry.made['id']}"
    return get_staff(retry.caller, service, retry.made["id"])


@router.post("", status_code=201, openapi_extra=_BODY)
@retries.repeatable(_upload_again)
def upload_staff(
    caller: Planner, service: ServiceDep, parsed: Parsed, response: Response
) -> StaffView:
    """Upload a staff list, as the body or in a form.

    The file needs the columns `name` and `base`. The example shows the optional columns.
    """
    with service.database.write() as session:
        row = staff.add(session, **parsed)
        audit.record(session, caller.name, "staff.upload", row.id)
        retries.keep(session, id=row.id)
    response.headers["Location"] = f"/v1/staff/{row.id}"
    return _view(row)


@router.post("/preview", openapi_extra=_BODY)
async def preview_staff_upload(
    _caller: Planner, service: ServiceDep, request: Request, upload: Upload
) -> StaffPreview:
    """Show how a file would be read, without storing it.

    A file that an upload would refuse still gets 200, with its `errors`.
    """
    return await service.upload(request, preview_staff, *upload)


@router.get("")
def list_staff(
    _caller: Planner, service: ServiceDep, offset: Offset = 0, limit: Limit = 50
) -> Page[StaffView]:
    """The newest first."""
    with service.database.read() as session:
        total, found = staff.newest(session, offset, limit)
    return Page(total=total, items=list(map(_view, found)))


@router.get("/{staff_id}")
def get_staff(_caller: Planner, service: ServiceDep, staff_id: str) -> StaffView:
    """The report on how a staff list's file was read."""
    with service.database.read() as session:
        return _view(staff.get(session, staff_id))


@router.get("/{staff_id}/people", response_model=Page[Person])
async def list_people(
    caller: Planner,
    service: ServiceDep,
    request: Request,
    staff_id: str,
    offset: Offset = 0,
    limit: Limit = 100,
) -> Any:
    """The people in the list, sorted by base and name."""
    return await service.export(request, _people, caller, staff_id, offset, limit)


def _people(
    service: Service, caller: Principal, staff_id: str, offset: int, limit: int
) -> Response:
    with service.database.read() as session:
        data = staff.get(session, staff_id).data
    people = [person for own in unpack_staff(data).by_base().values() for person in own]
    service.record_reading(caller, "staff.read", staff_id)
    return as_json(Page[Person](total=len(people), items=people[offset : offset + limit]))


@router.put("/{staff_id}", openapi_extra=_BODY)
def replace_staff(caller: Planner, service: ServiceDep, staff_id: str, parsed: Parsed) -> StaffView:
    """Replace a staff list. Jobs that are already queued or solved keep the old list."""
    with service.database.write() as session:
        row = staff.replace(session, staff_id, **parsed)
        audit.record(session, caller.name, "staff.replace", row.id)
    return _view(row)


@router.delete("/{staff_id}", status_code=204)
def delete_staff(caller: Planner, service: ServiceDep, staff_id: str) -> None:
    """Delete the staff list and every job's copy of it.

    Those jobs' rosters then show numbers in place of the marshals' names.
    """
    with service.database.write() as session:
        staff.remove(session, staff_id)
        audit.record(session, caller.name, "staff.delete", staff_id)


def _view(row: StaffList) -> StaffView:
    about = {field: getattr(row, field) for field in ("id", "name", "version", "updated_at")}
    return StaffView(**about, **row.summary)
