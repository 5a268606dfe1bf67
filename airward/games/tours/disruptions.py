"""What has become known since a deployment of tours was drawn."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from pydantic import Field

from airward.games.base import Assignment
from airward.games.fields import Id, Many, Model
from airward.games.tours.parts import Leg, MarshalNumber, Time


class Outage(Model):
    """A marshal who starts no tour from `start` until `end`, or with no `end`, until reported back.

    A stranded marshal's last tour stops away from the base.
    """

    marshals: Id
    marshal: MarshalNumber
    cause: Literal["absent", "stranded"]
    start: Time
    end: Time | None = None


class Disruptions(Model):
    """Every change to one deployment so far, added up."""

    at: Time | None = Field(None, description="Flights that left before this are in the past.")
    cancelled: Many[Id] = Field([], description="Flights that do not fly.")
    delayed: Many[Leg] = Field([], description="Each with its new times.")
    cover: Many[Id] = Field([], description="Flights that must carry a marshal.")
    out: Many[Outage] = Field([], description="Marshals who are, or were, absent or stranded.")
    dropped: Many[Id] = Field([], description="Flights that had a marshal, and now have none.")


class Unmet(Model):
    """Something that a repair could not put right."""

    kind: Literal["stranded", "overrun", "cover", "order", "handover", "other_period"]
    message: str = Field(description="It names nobody, so that it may be stored.")
    marshals: Id | None = None
    marshal: MarshalNumber | None = None
    flight: Id | None = None
    way_home: list[Leg] = Field(
        [], description="For a stranded marshal, the soonest way that keeps the rules for duties."
    )


@dataclass(frozen=True)
class Neighbours:
    """The deployments in force before and after this one, with marshals by this one's numbers.

    `earlier` is None where the game's `standing` is all that is known.
    """

    earlier: Sequence[Assignment] | None = None
    later: Sequence[Assignment] = ()
    # Their cancellations, delays and flights to cover, and the earlier ones' outages.
    known: Disruptions = field(default_factory=Disruptions)
