"""The shapes of assignments, for the schema. Routes send a plan's own dicts, which is faster."""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field

from app.api.http.openapi import described_as

_NUMBER = Field(None, description="For tours, the marshal's number in the group, from 1.")
_FLIGHTS = Field(None, description="Only if the game has airports or times.")


class _Shape(BaseModel):
    model_config = ConfigDict(defer_build=True)


class AssignedFlight(_Shape):
    id: str
    origin: str | None
    destination: str | None
    departure: str | None
    arrival: str | None


class _Trip(_Shape):
    marshals: str = Field(description="The id of the marshal's group.")
    marshal: int | None = _NUMBER
    schedule: str


class _Category(_Shape):
    flight: str
    risk_level: str
    window: str | None = Field(None, description="Only if the game has windows.")


class _Cell(_Shape):
    asset: str
    object: str


class MarshalAssignment(_Trip):
    """One marshal's trip or tour."""

    flights: list[AssignedFlight] | None = _FLIGHTS


class ScreeningAssignment(_Category):
    team: str
    passengers: int


class GeneralAssignment(_Cell):
    count: int


class ExpectedMarshals(_Trip):
    expected: float


class ExpectedScreening(_Category):
    team: str
    expected: float


class ExpectedGeneral(_Cell):
    expected: float


class MarginalMarshals(_Trip):
    mean: float


class MarginalScreening(_Category):
    team: str
    mean: float


class MarginalGeneral(_Cell):
    mean: float


class MarshalDuty(_Shape):
    name: str
    marshals: str = Field(description="The id of the marshal's group.")
    marshal: int | None = _NUMBER
    schedule: str | None = Field(description="Null for someone with no tour or trip.")
    status: str | None = Field(None, description="For tours: `absent`, `stranded` or `leave`.")
    flights: list[AssignedFlight] | None = _FLIGHTS


class ScreeningQueue(_Category):
    teams: list[str] = Field(description="One team for each passenger, in order of arrival.")


ASSIGNMENT = MarshalAssignment | ScreeningAssignment | GeneralAssignment
EXPECTED = ExpectedMarshals | ExpectedScreening | ExpectedGeneral
MARGINAL = MarginalMarshals | MarginalScreening | MarginalGeneral
ROSTER_ENTRY = MarshalDuty | ScreeningQueue

Assignment = Annotated[dict[str, Any], described_as(ASSIGNMENT)]
ExpectedAssignment = Annotated[dict[str, Any], described_as(EXPECTED)]
MarginalAssignment = Annotated[dict[str, Any], described_as(MARGINAL)]
RosterEntry = Annotated[dict[str, Any], described_as(ROSTER_ENTRY)]
