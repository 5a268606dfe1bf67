"""A change to a deployment, and adding it to what is known."""

import math
from datetime import datetime
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from airward.errors import InvalidInput, Location
from airward.games.checks import Checks
from airward.games.fields import Between, Count, Id, Many, Model, Text
from airward.games.tours.disruptions import Disruptions, Neighbours, Outage
from airward.games.tours.parts import Leg, minute_of
from airward.planning.crew_names import CrewNames
from airward.planning.repairs.flights import Catalogue, later_by

MAX_ITEMS = 10_000
MAX_COVER = 50
MAX_DELAY_MINUTES = 48 * 60


def _written(value: Any) -> Any:
    # pydantic would read a number as seconds since 1970, and a date as its midnight.
    if isinstance(value, datetime) or (isinstance(value, str) and value[13:14] == ":"):
        return value
    raise ValueError("must be a time, as in 2015-01-02T11:00-05:00")


class Delay(Model):
    flight: Id
    minutes: Annotated[Count, Between(0, MAX_DELAY_MINUTES)] = Field(
        description="How much later than planned it leaves and lands. Replaces an earlier delay."
    )


class Change(Model):
    """News that a deployment of tours must allow for."""

    at: Annotated[datetime, BeforeValidator(_written)] = Field(
        description="Flights that left before this stay as they are. It needs an offset unless "
        "all bases share a clock."
    )
    reason: Text
    cancelled: Many[Id] = Field([], max_length=MAX_ITEMS, description="Flights' ids.")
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
        checks.finish()
        return self

    def summary(self) -> str:
        """What kinds of news it brings, naming nobody."""
        fields = "cancelled", "delayed", "absent", "back", "cover"
        counts = [f"{name} {len(items):,}" for name in fields if (items := getattr(self, name))]
        return ", ".join([f"at {self.at.isoformat(timespec='minutes')}", *counts])


def inherit(catalogue: Catalogue, known: Disruptions, neighbours: Neighbours) -> Disruptions:
    """Take in what the neighbouring periods know about this game's flights."""
    theirs, flights = neighbours.known, catalogue.by_id
    delayed = {leg.id: leg for leg in theirs.delayed if _differs(leg, flights.get(leg.id))}
    update = {
        "cancelled": sorted({*known.cancelled, *(f for f in theirs.cancelled if f in flights)}),
        "cover": sorted({*known.cover, *(f for f in theirs.cover if f in flights)}),
        "delayed": list((delayed | {leg.id: leg for leg in known.delayed}).values()),
    }
    return known.model_copy(update=update)


def absorb(
    catalogue: Catalogue,
    known: Disruptions,
    change: Change,
    people: CrewNames,
    inherited: list[Outage],
) -> Disruptions:
    """What is known once the change is. Raises `InvalidInput` if it contradicts the past.

    `inherited` are the outages that began in an earlier period.
    """
    moment = catalogue.aware(change.at)
    at = math.ceil(moment.timestamp() / 60)
    if not catalogue.span[0] <= at <= catalogue.span[1]:
        raise InvalidInput("is far from this deployment's flights; check the date", ("at",))
    # News may come out of order, but what an earlier change took as flown stays flown.
    now = datetime.fromtimestamp(at * 60, moment.tzinfo).isoformat(timespec="minutes")
    if known.at and minute_of(known.at) > at:
        now = known.at

    delayed = {leg.id: leg for leg in known.delayed}
    for index, delay in enumerate(change.delayed):
        loc: Location = ("delayed", index, "flight")
        planned = catalogue.find(delay.flight, loc)
        old, new = delayed.get(planned.id, planned), later_by(planned, delay.minutes)
        leaves, was_to_leave = minute_of(new.departure), minute_of(old.departure)
        if leaves < min(was_to_leave, minute_of(now)):
            raise InvalidInput(f"would then have left at {new.departure}, which is past", loc)
        if leaves != was_to_leave and minute_of(new.arrival or new.departure) < at:
            raise InvalidInput("had landed by `at` even so; give a time before it landed", loc)
        delayed[planned.id] = new

    cancelled = set(known.cancelled)
    for index, flight in enumerate(change.cancelled):
        leg = delayed.get(flight) or catalogue.find(flight, ("cancelled", index))
        if flight not in cancelled and minute_of(leg.departure) < at:
            raise InvalidInput(
                f"{flight!r} left at {leg.departure}, before `at`. If it is still on the ground, "
                "list it under `delayed` too, with the minutes that it has waited",
                ("cancelled", index),
            )
        cancelled.add(flight)
    for index, flight in enumerate(change.cover):
        if catalogue.find(flight, ("cover", index)).id in cancelled:
            raise InvalidInput(f"{flight!r} is cancelled", ("cover", index))
    update = {
        "at": now,
        "cancelled": sorted(cancelled),
        "delayed": sorted(delayed.values(), key=lambda leg: leg.id),
        "cover": sorted({*known.cover, *change.cover}),
        "out": _outages(known.out, inherited, change, people, now),
    }
    return known.model_copy(update=update)


def _outages(
    own: list[Outage], inherited: list[Outage], change: Change, people: CrewNames, now: str
) -> list[Outage]:
    absent, back = (
        {people.marshal(name, (field, index)): index for index, name in enumerate(names)}
        for field, names in [("absent", change.absent), ("back", change.back)]
    )
    mentioned = {(outage.marshals, outage.marshal) for outage in own}
    # The end of an inherited outage is recorded here, where the next period will look for it.
    out = own + [o for o in inherited if (o.marshals, o.marshal) in back.keys() - mentioned]
    still_out = {(o.marshals, o.marshal): o.cause for o in out if o.end is None}
    for who, index in back.items():
        if who in absent:
            raise InvalidInput("is listed under `absent` too", ("back", index))
        if who not in still_out:
            raise InvalidInput("is neither absent nor stranded", ("back", index))
    out = [
        o.model_copy(update={"end": now}) if not o.end and (o.marshals, o.marshal) in back else o
        for o in out
    ]
    already = {(o.marshals, o.marshal) for o in out if o.end is None and o.cause == "absent"}
    return out + [
        Outage(marshals=group, marshal=number, cause="absent", start=now)
        for group, number in sorted(absent.keys() - already)
    ]


def _differs(leg: Leg, planned: Leg | None) -> bool:
    return planned is not None and minute_of(leg.departure) != minute_of(planned.departure)
