"""What a what-if may change in a game."""

from typing import Annotated, Any, Self

from pydantic import Field, JsonValue, field_validator, model_validator

from airward.games import limits
from airward.games.fields import (
    Attacker,
    Capacity,
    Count,
    Difference,
    Id,
    Many,
    Model,
    Payoff,
    Protection,
    Share,
    is_none,
)
from airward.games.tours.parts import TeamSize

MAX_RESOURCE_CHANGES = 1000

DemandFactor = Annotated[float, Field(strict=True, gt=0, le=100)]


class ResourceChange(Model):
    """A new head count for a group, capacity for a resource, or `max` for a constraint.

    In a screening game, the id `officer_hours` sets its `budget`.
    """

    id: Id | None = Field(
        None,
        description="The id of what to change. Without an id, the change is to the total number "
        "of marshals, who are shared among the groups in their present proportions.",
    )
    window: Id | None = Field(None, description="The window to change. Default: every window.")
    set: Capacity | None = None
    add: Difference | None = Field(
        None, description="How many to add. A negative number takes some away."
    )
    close_lanes: Count | None = Field(
        None, description="How many lanes to close. The resource must state its `lanes`."
    )
    open_lanes: Count | None = Field(
        None, description="How many more lanes to open. The resource must state its `lanes`."
    )

    @model_validator(mode="after")
    def _one_change(self) -> Self:
        if [self.set, self.add, self.close_lanes, self.open_lanes].count(None) != 3:
            raise ValueError("give exactly one of set, add, close_lanes and open_lanes")
        return self


def more_lanes(change: ResourceChange) -> int | None:
    """Negative for lanes that close. None if the change is not in lanes."""
    return change.open_lanes if change.close_lanes is None else -change.close_lanes


class TargetChange(Model):
    """New payoffs or standing orders for a flight, or for a target of a general game."""

    id: Id
    risk_level: Id | None = Field(
        None, description="For screening: change the flight's payoffs only at this risk level."
    )
    defended: Payoff | None = None
    undefended: Payoff | None = None
    min_coverage: Share | None = Field(None, description="0 lifts the order.")
    max_coverage: Share | None = Field(None, description="1 lifts the order.")
    attacker: Attacker = None
    protection: Protection = None

    @property
    def values(self) -> dict[str, Any]:
        """The fields to change."""
        return self.model_dump(exclude={"id", "risk_level"}, exclude_none=True)

    @model_validator(mode="after")
    def _some_change(self) -> Self:
        if not self.values:
            raise ValueError(
                "give defended, undefended, attacker, protection, min_coverage or max_coverage"
            )
        return self


class RiskLevelChange(Model):
    """A standing order: the teams that a risk level may be sent to."""

    id: Id
    teams: list[Id] | None = Field(
        None,
        min_length=1,
        max_length=limits.MAX_TEAMS,
        description="The teams that are allowed. Default: any team.",
    )


class CheckpointChange(Model):
    """A checkpoint's real lanes, queues and demand.

    Each list has one entry for each window. This change removes the game's `budget`, if it has one.
    """

    lanes: dict[Id, Many[Count]] = Field(
        {}, max_length=limits.MAX_RESOURCES, description="By resource, the lanes that are open."
    )
    waiting: dict[Id, Many[Capacity]] = Field(
        {},
        max_length=limits.MAX_RESOURCES,
        description="For each resource, how many people from its queue each window must screen.",
    )
    demand: Many[DemandFactor] | None = Field(None, description="Multiplies the passengers.")


class Changes(Model):
    """The changes that a what-if makes to a game.

    Orders are lifted before the other changes. Flights are cancelled after resources, targets and
    risk levels have changed.
    """

    lift_orders: bool = Field(False, strict=True, description="Lifts every standing order.")
    resources: list[ResourceChange] = Field([], max_length=MAX_RESOURCE_CHANGES)
    targets: list[TargetChange] = Field([], max_length=limits.MAX_TARGETS)
    risk_levels: list[RiskLevelChange] = Field([], max_length=limits.MAX_RISK_LEVELS)
    rules: dict[Id, JsonValue] = Field(
        {},
        max_length=20,
        description="For tours, the rules that change. Null lifts the `preset`, `max_hours`, the "
        "long rests, or the report or release time.",
        exclude_if=lambda rules: not rules,
    )
    team_size: TeamSize | None = Field(None, exclude_if=lambda size: size is None)
    standby: dict[Id, Count] = Field(
        {},
        max_length=limits.MAX_BASES,
        description="For tours, by base, the people who are kept at home each day.",
        exclude_if=lambda standby: not standby,
    )
    cancel_flights: list[Id] = Field([], max_length=limits.MAX_FLIGHTS, fail_fast=True)
    demand: DemandFactor | None = Field(
        None, description="Multiplies a screening game's passengers. The lanes stay as they are."
    )
    from_window: Id | None = Field(None, description="Leaves out the windows before this one.")
    checkpoint: CheckpointChange | None = Field(None, exclude_if=is_none)

    @field_validator("resources")
    @classmethod
    def _one_total(cls, changes: list[ResourceChange]) -> list[ResourceChange]:
        # Each shares a total among every group, so many would be much work for a small request.
        if sum(change.id is None for change in changes) > 1:
            raise ValueError("only one change may leave out its id")
        return changes
