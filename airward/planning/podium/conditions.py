"""How a checkpoint now differs from its plan, as changes to the rest of the period."""

from datetime import datetime
from typing import Annotated

from pydantic import Field

from airward.errors import InvalidInput
from airward.games import limits
from airward.games.fields import Between, Difference, Id, Model, Text
from airward.planning.changes import Changes, DemandFactor, ResourceChange
from airward.planning.podium.policy import Policy
from airward.planning.what_if import apply_changes

_MAX_LANE_CHANGE = 10_000


class Conditions(Model):
    """All that differs from the first plan. With nothing given, the checkpoint is as planned."""

    lanes: dict[Id, Annotated[Difference, Between(-_MAX_LANE_CHANGE, _MAX_LANE_CHANGE)]] = Field(
        {},
        max_length=limits.MAX_RESOURCES,
        description="By resource, the lanes open beyond the plan's. Negative for closed lanes.",
    )
    demand: DemandFactor = Field(1.0, description="Passengers, as a multiple of the forecast.")
    reason: Text | None = None

    def changes(self, policy: Policy, moment: datetime) -> Changes:
        """The what-if from the window under way. Raises `InvalidInput`, at this model's fields."""
        game, position = policy.game, policy.position(moment)
        changes = Changes(
            resources=[
                ResourceChange(id=name, **{"open_lanes" if more > 0 else "close_lanes": abs(more)})
                for name, more in self.lanes.items()
                if more
            ],
            demand=None if self.demand == 1 else self.demand,
            from_window=game.windows[int(position)] if game.windows and position else None,
        )
        try:
            apply_changes(game, changes)
        except InvalidInput as error:
            match error.faults[0].loc:
                case ("resources", int(index), *_):
                    loc = ("lanes", str(changes.resources[index].id))
                    raise InvalidInput(error.faults[0].message, loc) from None
            raise
        return changes
