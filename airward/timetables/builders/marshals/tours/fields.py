"""The fields of a `fams_tours` game, and their checks."""

import datetime as dt
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from airward.errors import InvalidInput
from airward.games.checks import Checks
from airward.games.fields import Between, Count, Id, Model, optional
from airward.games.limits import MAX_BASES, MAX_QUALIFICATIONS, MAX_TOUR_MARSHALS
from airward.games.tours.parts import TeamSize, TourRules
from airward.timetables import limits
from airward.timetables.builders.marshals.orders import CoverageOrder
from airward.timetables.builders.marshals.period import Base, check_bases
from airward.timetables.builders.payoffs import PayoffRule
from airward.timetables.builders.selectors import FlightRule
from airward.timetables.model.fields import AirportCode, Date, Moment

MAX_DAYS = 28


class RequirementRule(FlightRule):
    """A qualification that everyone who rides a matching flight must have in the staff list."""

    qualification: Id


class TourSettings(Model):
    """What a `FamsToursGame` says, for the modules that build it."""

    kind: Literal["fams_tours"] = "fams_tours"
    timetable: Id
    start: Date | None = Field(None, description="Required, except in a cron, which fills it in.")
    days: Annotated[Count, Between(1, MAX_DAYS)] = 1
    bases: list[Base] = Field([], max_length=MAX_BASES)
    staff: Id | None = Field(
        None, description="The id of a staff list, to use in place of `bases`."
    )
    rules: TourRules = TourRules()
    team_size: TeamSize = optional(1, "How many people from one base fly each tour together.")
    requirements: list[RequirementRule] = optional([], max_length=MAX_QUALIFICATIONS)
    standby: dict[AirportCode, Count] = optional(
        {}, "By base, the people who are kept at home each day for repairs.", max_length=MAX_BASES
    )
    payoffs: list[PayoffRule] = Field([], max_length=limits.MAX_RULES)
    orders: list[CoverageOrder] = Field([], max_length=limits.MAX_RULES)
    not_before: Moment | None = Field(
        None,
        description="The earliest time at which anyone reports for a tour. A time with no offset "
        "is local to each base.",
    )
    after: Id | None = Field(
        None,
        description="The id of a roster to add this period to, or of a job that was drawn into "
        "that roster.",
    )
    handover: bool | None = Field(
        None,
        strict=True,
        description="Bring marshals home in time for the next period's first flights. This is on "
        "by default in a cron, and when `after` is given.",
    )

    @model_validator(mode="after")
    def _sound_bases(self) -> Self:
        checks = Checks()
        if bool(self.bases) == (self.staff is not None):
            checks.fail(("bases",), "give either bases or staff")
        checks.limit("bases", sum(b.marshals for b in self.bases), MAX_TOUR_MARSHALS, "marshals")
        check_bases(checks, self.bases)
        return self

    def _start(self) -> dt.date:
        if self.start is None:
            raise InvalidInput("required, except in a cron", ("start",))
        return self.start
