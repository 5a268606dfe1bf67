"""What a solve reports: while it runs, and when it ends."""

from typing import Literal

from pydantic import BaseModel, Field

from airward.games.options import Method

StopReason = Literal["optimal", "gap_reached", "time_limit", "stopped", "sampled", "stalled"]

# Gaps this small are rounding in the linear programs.
OPTIMAL_GAP = 1e-9


def gap_scale(bound: float, spread: float) -> float:
    """What a gap is a share of: |bound|, or 1% of the payoffs' spread if that is more."""
    return max(abs(bound), spread / 100)


def relative_gap(value: float, bound: float, spread: float) -> float:
    """(bound - value) over the gap's scale, and 0 once the bound is met."""
    scale = gap_scale(bound, spread) or abs(value)
    return (bound - value) / scale if bound > value else 0.0


class Quality(BaseModel):
    """A plan's value, a proven ceiling on any plan's, and the relative gap between them."""

    value: float | None = None
    bound: float | None = None
    gap: float | None = None
    worst_case: float | None = Field(
        None,
        exclude_if=lambda value: value is None,
        description="If the attacker has payoffs of his own: the same plan's value, should he "
        "pick the defender's worst target instead.",
    )


class Progress(Quality):
    """The state of a search, over the reachable targets. Its value is not yet verified."""

    stage: str
    seconds: float


class OrdersCost(BaseModel):
    """What the standing orders take off the value, over the reachable targets."""

    value_without: float = Field(description="The value of a plan that ignores the orders.")
    cost: float


class Result(Quality):
    """A verified plan in figures. Value, bound and gap are null for a game with no targets."""

    method: Method
    stop_reason: StopReason = Field(description="Why the search stopped.")
    deployments: int
    seconds: float
    unreachable: list[str] | None = Field(None, exclude_if=lambda value: value is None)
    unreachable_reasons: dict[str, list[str]] | None = Field(
        None,
        exclude_if=lambda value: value is None,
        description="For tours: the ids in `unreachable`, under the reason for each.",
    )
    reachable: Quality | None = Field(None, exclude_if=lambda value: value is None)
    orders: OrdersCost | None = Field(None, exclude_if=lambda value: value is None)
    bound_covers: str | None = Field(None, exclude_if=lambda value: value is None)
