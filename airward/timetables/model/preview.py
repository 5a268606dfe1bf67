"""How a file would be read, for correcting its columns and options before it is stored."""

from pydantic import BaseModel, Field

from airward.timetables.model.flight_array import TimetableFlight
from airward.timetables.model.report import ReadReport


class ReadingFault(BaseModel, frozen=True):
    field: str
    message: str


class TimetablePreview(BaseModel, frozen=True):
    """A file that is refused has `errors` and no `report`, but still shows what was found in it."""

    headers: list[str]
    rows: list[list[str]] = Field(description="The first rows under the headers, as written.")
    columns: dict[str, int] = Field(description="Each field's column, numbered from 1.")
    flights: list[TimetableFlight] = Field(description="The first flights.")
    report: ReadReport | None
    errors: list[ReadingFault]
