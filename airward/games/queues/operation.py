"""What a screening game may say about the checkpoint's lanes and clock. No solver reads it."""

from typing import Annotated

from pydantic import AwareDatetime, Field

from airward.games.fields import Capacity, Count, Many, Model

# The parts into which `Operation.arrivals` cuts each window.
STEPS = 6
# Keeps a whole throughput from being rounded down where floating point leaves it just short.
_ROUNDING = 1e-9

Rate = Annotated[
    float, Field(strict=True, ge=1, le=10_000, description="Passengers a lane an hour.")
]
WaitMinutes = Annotated[float, Field(strict=True, ge=1, le=240)]


class Staffing(Model):
    """A resource's open lanes. A what-if works out the resource's `capacity` from them."""

    rate: Rate
    open: Many[Count] = Field(description="The lanes that are open, with one entry a window.")

    def throughput(self, minutes: int) -> list[int]:
        """The passengers whom the open lanes can screen in each window."""
        return [int(lanes * self.rate * minutes / 60 + _ROUNDING) for lanes in self.open]


class Operation(Model):
    """When the checkpoint runs, and how long its passengers should wait."""

    start: AwareDatetime | None = Field(None, description="Of the first window, in local time.")
    window_minutes: Count = Field(60, ge=1)
    wait_minutes: WaitMinutes | None = Field(
        None, description="What 19 passengers in 20 wait at most. Without it, no headroom is kept."
    )
    arrivals: Many[Capacity] | None = Field(
        None, description="How arrivals rise and fall: the people in each sixth of each window."
    )
