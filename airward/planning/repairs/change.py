"""A change: news that a deployment of tours, or a whole roster, must allow for."""

from datetime import date, datetime
from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    ConfigDict,
    Field,
    StrictBool,
    field_validator,
    model_validator,
)

from airward.games.checks import Checks
from airward.games.fields import Between, Count, Id, Many, Model, Text
from airward.games.tours.parts import Time, minute_of

MAX_ITEMS = 10_000
MAX_COVER = 50
MAX_DELAY_MINUTES = 48 * 60


def _written(value: Any) -> Any:
    # pydantic would read a number as seconds since 1970, and a date as its midnight.
    if isinstance(value, datetime) or (isinstance(value, str) and value[13:14] == ":"):
        return value
    raise ValueError("must be a time, as in 2015-01-02T11:00-05:00")


def _date_or_time(value: Any) -> date:
    try:
        if isinstance(value, str):
            value = (datetime if value[13:14] == ":" else date).fromisoformat(value)
        if isinstance(value, date) and 1900 < value.year < 3000:
            return value
    except ValueError:
        pass
    raise ValueError("must be a date or a time, as in 2015-01-02 or 2015-01-02T11:00-05:00")


DateOrTime = Annotated[datetime | date, BeforeValidator(_date_or_time)]


class Delay(Model):
    flight: Id
    minutes: Annotated[Count, Between(0, MAX_DELAY_MINUTES)] = Field(
        description="How much later than planned it leaves and lands. Replaces an earlier delay."
    )


class Retiming(Model):
    """A flight's new times in the timetable. They replace any delay."""

    flight: Id
    departure: Time
    arrival: Time

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not 0 < minute_of(self.arrival) - minute_of(self.departure) <= 7 * 24 * 60:
            raise ValueError("the arrival must be after the departure, and within a week")
        return self


class Leave(Model):
    """Time off that no tour may overlap. A time with no offset is local to the person's base."""

    model_config = ConfigDict(serialize_by_alias=True)

    name: Id
    start: DateOrTime = Field(alias="from", description="The first day, or a time.")
    end: DateOrTime = Field(alias="to", description="The last day, which is included, or a time.")
    withdrawn: StrictBool = Field(
        False, description="Take back this person's leave in these times, instead of giving it."
    )


class Change(Model):
    """Cancellations, delays, absences and other events for which tours must be repaired."""

    at: Annotated[datetime, BeforeValidator(_written)] = Field(
        description="When the change became known. Flights that left before this time stay as "
        "they are. The time needs an offset unless all bases share a clock."
    )
    reason: Text
    cancelled: Many[Id] = Field(
        [], max_length=MAX_ITEMS, description="Ids of flights that are cancelled."
    )
    delayed: Many[Delay] = Field([], max_length=MAX_ITEMS)
    absent: Many[Id] = Field(
        [], max_length=MAX_ITEMS, description="Names of marshals who start no further tour."
    )
    back: Many[Id] = Field(
        [],
        max_length=MAX_ITEMS,
        description="Names of absent or stranded marshals who are at their base again.",
    )
    cover: Many[Id] = Field(
        [], max_length=MAX_COVER, description="Ids of flights that must carry a marshal."
    )
    restored: Many[Id] = Field(
        [], max_length=MAX_ITEMS, description="Ids of cancelled flights that fly after all."
    )
    leave: Many[Leave] = Field([], max_length=MAX_ITEMS)
    retimed: Many[Retiming] = Field([], max_length=MAX_ITEMS)

    @field_validator("reason")
    @classmethod
    def _says_something(cls, reason: str) -> str:
        if not reason.strip():
            raise ValueError("must say why the deployment changes")
        return reason

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        checks, minutes = Checks(), dict[str, int]()
        for index, delay in enumerate(self.delayed):
            if minutes.setdefault(delay.flight, delay.minutes) != delay.minutes:
                checks.fail(("delayed", index), f"{delay.flight!r} has two different delays")
        for index, flight in enumerate(self.restored):
            if flight in self.cancelled:
                checks.fail(("restored", index), "is listed under `cancelled` too")
        checks.finish()
        return self

    def summary(self) -> str:
        """What kinds of news it brings, naming nobody."""
        fields = "cancelled", "delayed", "absent", "back", "cover", "restored", "leave", "retimed"
        counts = [f"{name} {len(items):,}" for name in fields if (items := getattr(self, name))]
        return ", ".join([f"at {self.at.isoformat(timespec='minutes')}", *counts])
