"""What a screening game may say about the checkpoint's lanes, officers and clock."""

from typing import Annotated, Self

from pydantic import AwareDatetime, Field, model_validator

from airward.games.fields import Capacity, Count, Many, Model, Payoff, is_none

MAX_LANES = 10_000

# The parts into which `Operation.arrivals` cuts each window.
STEPS = 6
# Keeps a whole throughput from being rounded down where floating point leaves it just short.
_ROUNDING = 1e-9

Rate = Annotated[
    float,
    Field(
        strict=True, ge=1, le=10_000, description="The passengers that one lane screens in an hour."
    ),
]
WaitMinutes = Annotated[float, Field(strict=True, ge=1, le=240)]
Officers = Annotated[
    float,
    Field(
        strict=True,
        gt=0,
        le=100,
        exclude_if=lambda value: value == 1,
        description="The officers needed for each open lane.",
    ),
]


class Budget(Model):
    """Asks Airward to choose each window's lanes. Give exactly one of the two fields."""

    officer_hours: float | None = Field(
        None,
        strict=True,
        gt=0,
        le=1e9,
        description="Asks for the best value that this many officer-hours can give.",
    )
    value: Payoff | None = Field(
        None, description="Asks for the fewest officer-hours that reach this value."
    )

    @model_validator(mode="after")
    def _one_aim(self) -> Self:
        if (self.officer_hours is None) == (self.value is None):
            raise ValueError("give either officer_hours or value")
        return self


class Staffing(Model):
    """A resource's open lanes. A what-if works out the resource's `capacity` from them."""

    rate: Rate
    open: Many[Count] = Field(description="The lanes that are open, with one entry a window.")
    officers: Officers = 1
    limit: Many[Count | None] | None = Field(
        None,
        exclude_if=is_none,
        description="How many lanes exist in each window, or null where that is not known. "
        "Default: the resource's `lanes`.",
    )
    waiting: Many[Capacity] | None = Field(
        None,
        exclude_if=is_none,
        description="For each window, the people who are already in the queue and must be "
        "screened too.",
    )

    def throughput(self, minutes: int) -> list[int]:
        """The passengers whom the open lanes can screen in each window."""
        return [int(lanes * self.rate * minutes / 60 + _ROUNDING) for lanes in self.open]


class Operation(Model):
    """When the checkpoint runs, and how long its passengers should wait."""

    start: AwareDatetime | None = Field(
        None, description="When the first window starts, in local time."
    )
    window_minutes: Count = Field(60, ge=1)
    wait_minutes: WaitMinutes | None = Field(
        None,
        description="The longest that 19 passengers in 20 should wait. Without it, the plan keeps "
        "no spare capacity for random arrivals.",
    )
    arrivals: Many[Capacity] | None = Field(
        None, description="How many people arrive in each sixth of each window."
    )
