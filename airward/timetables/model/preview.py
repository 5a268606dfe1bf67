"""How a file would be read, for correcting its columns and options before it is stored."""

from pydantic import BaseModel, Field

from airward.timetables.model.flight_array import TimetableFlight
from airward.timetables.model.report import ReadReport
from airward.timetables.model.staff import Person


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


class StaffPreview(BaseModel, frozen=True):
    """A file that is refused has `errors` and no `people`, but still shows what was found in it."""

    headers: list[str]
    rows: list[list[str]] = Field(description="The first rows under the headers, as written.")
    columns: dict[str, int] = Field(description="Each field's first column, numbered from 1.")
    read_as: list[str | None] = Field(
        description="The field that each column is read as. Several columns may give the same "
        "field."
    )
    people: list[Person] = Field(description="The first people.")
    bases: dict[str, int] = Field(description="The number of people at each base.")
    warnings: list[str]
    errors: list[ReadingFault]
