"""What has become known since a deployment of tours was drawn."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, Self

from pydantic import Field

from airward.games.fields import Id, Many, Model
from airward.games.tours.parts import Leg, MarshalNumber, Time, Tour, Who


class Outage(Model):
    """A marshal who starts no tour from `start` until `end`, or with no `end`, until reported back.

    A stranded marshal's last tour stops away from the base. Before leave, a marshal must be home.
    """

    marshals: Id
    marshal: MarshalNumber
    cause: Literal["absent", "stranded", "leave"]
    start: Time
    end: Time | None = None

    @property
    def who(self) -> Who:
        return self.marshals, self.marshal

    def given_to(self, who: Who) -> Self:
        return self.model_copy(update={"marshals": who[0], "marshal": who[1]})


class Disruptions(Model):
    """Every change to one deployment, or to a roster, so far, added up."""

    at: Time | None = Field(None, description="Flights that left before this are in the past.")
    cancelled: Many[Id] = Field([], description="Flights that do not fly.")
    delayed: Many[Leg] = Field([], description="Each with its new times.")
    cover: Many[Id] = Field([], description="Flights that must carry a marshal.")
    out: Many[Outage] = Field([], description="Who is, or was, absent, stranded or on leave.")
    dropped: Many[Id] = Field([], description="Flights that had a marshal, and now have none.")
    planned: Many[Leg] = Field([], description="The delayed flights, with their timetabled times.")
    displaced: Many[Tour] = Field(
        [], description="Tours as they were before a cancellation, in case the flight is restored."
    )


class Unmet(Model):
    """Something that a repair could not put right."""

    kind: Literal["stranded", "overrun", "cover", "order", "handover", "other_period"]
    message: str = Field(
        description="What is wrong. The message names nobody, so it is safe to store."
    )
    marshals: Id | None = None
    marshal: MarshalNumber | None = None
    flight: Id | None = None
    way_home: list[Leg] = Field(
        [],
        description="For a stranded marshal: the soonest flights home that keep the rules for "
        "duties.",
    )


class Booked(NamedTuple):
    """A tour of another period, and the minutes of home rest that its period asks before it."""

    tour: Tour
    rest: int


@dataclass(frozen=True)
class Neighbours:
    """What a roster holds beside one deployment, with marshals by that deployment's numbers."""

    tours: Sequence[Booked] = ()
    # The game was built from this roster, so what it copied from the roster is superseded.
    supersedes: bool = False
    # A later period is drawn, so the handover has done its work.
    is_followed: bool = False
    # Another job has taken all its dates. Its marshals finish their tours, and get no new ones.
    is_replaced: bool = False
