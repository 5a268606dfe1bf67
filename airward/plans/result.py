"""What a solve reports: while it runs, and when it ends."""

from typing import Literal

from pydantic import Field

from airward.base_model import BaseModel
from airward.games.options import Method
from airward.wording import listed

StopReason = Literal["optimal", "gap_reached", "time_limit", "stopped", "sampled", "stalled"]

# Gaps this small are rounding in the linear programs.
OPTIMAL_GAP = 1e-9

# How two warnings begin. A what-if must tell them from warnings about its game.
UNLIMITED_HOURS, HANDOVER_FAILED = "No rule limits everyone's hours", "The handover failed"


def gap_scale(bound: float, spread: float) -> float:
    """What a gap is a share of: |bound|, or 1% of the payoffs' spread if that is more."""
    return max(abs(bound), spread / 100)


def relative_gap(value: float, bound: float, spread: float) -> float:
    """(bound - value) over the gap's scale, and 0 once the bound is met."""
    scale = gap_scale(bound, spread) or abs(value)
    return (bound - value) / scale if bound > value else 0.0


class Quality(BaseModel):
    """A plan's value, a proven upper bound on any plan's value, and the gap between the two."""

    value: float | None = None
    bound: float | None = None
    gap: float | None = None
    worst_case: float | None = Field(
        None,
        exclude_if=lambda value: value is None,
        description="Only if the attacker has separate payoffs. It is the same plan's value if "
        "the attacker picks the defender's worst target instead.",
    )


class Progress(Quality):
    """The state of a search, over the reachable targets. Its value is not yet verified."""

    stage: str
    seconds: float


class OrdersCost(BaseModel):
    """What the standing orders take off the value, over the reachable targets."""

    value_without: float = Field(description="The value of a plan that ignores the orders.")
    cost: float


class FreedMarshal(BaseModel):
    marshals: str
    marshal: int
    free_from: str = Field(
        description="The time, in UTC, by which the marshal is home and rested in every deployment."
    )


class Handover(BaseModel):
    """Which marshals a plan of tours leaves free for the next period's first day."""

    freed: list[FreedMarshal] = Field(
        description="The marshals who are free before that day's last flight. A draw may swap "
        "their places with others of the same base."
    )
    missed: list[str] = Field(
        description="That day's flights that need a marshal, but that no marshal can reach."
    )
    cut_short: bool = Field(description="The time ran out before the handover was worked out.")

    def warnings(self) -> list[str]:
        cure = "The next period may start with flights that nobody can cover."
        if self.cut_short:
            return [
                f"{HANDOVER_FAILED}, because the time ran out. {cure} Allow a longer time limit."
            ]
        if self.missed:
            return [
                f"{HANDOVER_FAILED} for {len(self.missed):,} of the next period's first flights: "
                f"no marshal is home in time for {listed(self.missed)}. Add marshals, or allow a "
                "longer time limit."
            ]
        if not self.freed:
            return [f"{HANDOVER_FAILED}: no marshal is home in time for the next period. {cure}"]
        return [
            "Some marshals come home early, to be ready for the next period. The bound is over "
            "all legal tours, so the gap includes what that costs."
        ]


class BudgetResult(BaseModel):
    """The lanes that a screening game's `budget` chose."""

    officer_hours: float
    least_officer_hours: float | None = Field(
        description="If the budget is a `value`: it is proven that fewer officer-hours than this "
        "cannot reach that value."
    )
    gap: float = Field(
        description="How far the chosen lanes may be from the best. It is measured in "
        "officer-hours if the budget is a `value`, and otherwise in value."
    )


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
    handover: Handover | None = Field(None, exclude_if=lambda value: value is None)
    budget: BudgetResult | None = Field(None, exclude_if=lambda value: value is None)
