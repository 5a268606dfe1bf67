"""What a screening game is made of: resources, teams, risk levels and flights."""

from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Discriminator, Field, Tag

from airward.games import limits
from airward.games.fields import (
    Attacker,
    AttackerStakes,
    Capacity,
    Cost,
    Count,
    Id,
    Many,
    Model,
    Payoffs,
    Share,
    Text,
    is_none,
)
from airward.games.queues.operation import Budget, Operation, Staffing


def _shape(value: Any) -> str:
    return "<many>" if isinstance(value, list | tuple | dict) else "<one>"


# Tags give one error for the form that was sent, where a plain union gives one for each form.
_ONE, _MANY, _BY_SHAPE = Tag("<one>"), Tag("<many>"), Discriminator(_shape)
Capacities = Annotated[Annotated[Capacity, _ONE] | Annotated[Many[Capacity], _MANY], _BY_SHAPE]
Counts = Annotated[Annotated[Count, _ONE] | Annotated[Many[Count], _MANY], _BY_SHAPE]
Effectiveness = Annotated[Annotated[Share, _ONE] | Annotated[dict[Id, Share], _MANY], _BY_SHAPE]


class Resource(Model):
    """Equipment or staff that can take `capacity` passengers in a window."""

    id: Id
    capacity: Capacities
    lanes: Count | None = Field(
        None,
        description="The number of lanes, which share the capacity equally. A what-if may close "
        "lanes.",
    )
    overflow_cost: Cost | None = None
    effectiveness: Effectiveness | None = None
    label: Text | None = Field(None, description="What officers call it.")
    staffing: Staffing | None = None


class Team(Model):
    """A combination of resources that a passenger is sent through.

    Without `effectiveness`, the team's resources are taken to detect an attacker independently.
    """

    id: Id
    resources: Many[Id]
    effectiveness: Effectiveness | None = None
    label: Text | None = Field(
        None, exclude_if=is_none, description="What a podium shows. Default: its resources."
    )


class RiskLevel(Model):
    """A class of passengers.

    `probability` is the chance that the attacker has this level. `teams` lists the only teams that
    these passengers may be sent to. `teams` and `min_shares` are standing orders.
    """

    id: Id
    probability: Share
    teams: Many[Id] | None = Field(None, min_length=1)
    min_shares: dict[Id, Share] | None = Field(
        None,
        exclude_if=is_none,
        description="For each team, the least share of this level's passengers that the team must "
        "get in each window.",
    )
    selectee: bool = Field(
        False,
        strict=True,
        exclude_if=lambda value: not value,
        description="Marks the riskiest level. A passenger whose boarding pass has the selectee "
        "flag gets this level.",
    )


class CategoryPayoffs(Payoffs):
    """The payoffs for one risk level of a flight. `attacker` defaults to the flight's."""

    # Plain `Payoffs` are accepted in its place.
    model_config = ConfigDict(from_attributes=True)

    attacker: Attacker = None


class TsgFlight(Payoffs):
    """A flight, with its passengers at each risk level.

    `payoffs` overrides the flight's payoffs for particular risk levels.
    """

    id: Id
    passengers: dict[Id, Counts]
    payoffs: dict[Id, CategoryPayoffs] | None = None
    attacker: Attacker = None
    origin: Text | None = None
    destination: Text | None = None
    departure: Text | None = None
    codeshares: Many[Id] | None = Field(
        None, description="The flight's other names, by which a podium can also find it."
    )

    def payoffs_of(self, risk_level: str) -> Payoffs:
        """The payoffs of this flight's category at a risk level."""
        return self.payoffs.get(risk_level, self) if self.payoffs else self

    def attacker_of(self, risk_level: str) -> AttackerStakes | None:
        """The attacker's payoffs at that category, if the game is general-sum."""
        return (self.payoffs or {}).get(risk_level, self).attacker or self.attacker


class TsgFields(Model):
    """The fields of a `TsgGame`, for the modules that its methods call."""

    kind: Literal["tsg"] = "tsg"
    resources: Many[Resource] = Field(max_length=limits.MAX_RESOURCES)
    teams: Many[Team] = Field(min_length=1, max_length=limits.MAX_TEAMS)
    risk_levels: Many[RiskLevel] = Field(min_length=1, max_length=limits.MAX_RISK_LEVELS)
    flights: Many[TsgFlight] = Field(max_length=limits.MAX_FLIGHTS)
    windows: Many[Id] | None = Field(None, min_length=1, max_length=limits.MAX_WINDOWS)
    attack_methods: Many[Id] | None = Field(
        None, min_length=1, max_length=limits.MAX_ATTACK_METHODS
    )
    operation: Operation | None = None
    unknown_flight: dict[Id, Payoffs] | None = Field(
        None,
        description="For each risk level, the payoffs of the costliest flight that the game does "
        "not list. A podium uses them for passengers on unknown flights.",
    )
    budget: Budget | None = Field(None, exclude_if=is_none)
