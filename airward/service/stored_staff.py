"""Staff lists as the database holds them."""

import io
import json
from typing import Any

from sqlalchemy.orm import Session

from airward.store import staff
from airward.store.db import blobs
from airward.timetables.model.staff import Person, Staff


def pack_staff(people: Staff) -> bytes:
    """Packs one person at a time, so that a list of millions of dates blocks no other thread."""
    document = io.BytesIO()
    document.write(b'{"warnings":%b,"people":[' % json.dumps(people.warnings).encode())
    for index, person in enumerate(people.people):
        document.write(b"," * bool(index) + person.model_dump_json(exclude_defaults=True).encode())
    document.write(b"]}")
    return blobs.pack(document.getvalue())


def unpack_staff(blob: bytes) -> Staff:
    """Each person is built as soon as they are parsed, so their dates never pile up as text."""

    def built(fields: dict[str, Any]) -> Any:
        return Person.model_validate(fields) if "base" in fields else fields

    return Staff.model_validate(json.loads(blobs.unpack(blob).decode(), object_hook=built))


def staff_of_job(session: Session, job_id: str) -> Staff | None:
    """The staff list as it was when the job was queued. None if it had none, or it was deleted."""
    copy = staff.of_job(session, job_id)
    return None if copy is None else unpack_staff(copy.data)
