"""A plan in the terms that a planner must defend it in."""

from pydantic import Field

from airward.base_model import BaseModel


class TargetReport(BaseModel):
    """One target under a plan. A screening target also names its category."""

    id: str
    coverage: float = Field(description="The chance that an attack on it is stopped.")
    utility: float = Field(description="The defender's expected payoff if it is attacked.")
    defended: float
    undefended: float
    reachable: bool
    attacker_utility: float | None = Field(
        None,
        exclude_if=lambda value: value is None,
        description="The attacker's expected payoff, if the attacker has separate payoffs.",
    )
    attacker_type: str | None = Field(None, exclude_if=lambda value: value is None)
    flight: str | None = Field(None, exclude_if=lambda value: value is None)
    risk_level: str | None = Field(None, exclude_if=lambda value: value is None)
    window: str | None = Field(None, exclude_if=lambda value: value is None)
    attack_method: str | None = Field(None, exclude_if=lambda value: value is None)


class Attack(BaseModel):
    """The best attacks for one type of attacker, among the reachable targets."""

    attacker_type: str | None
    probability: float
    utility: float = Field(
        description="The defender's expected payoff at the target that the attacker picks."
    )
    ties: int = Field(description="How many targets are as good for the attacker, to within 0.1%.")
    targets: list[TargetReport] = Field(
        description="The attacker's ten best targets. The attacker picks the first."
    )


class ResourceUse(BaseModel):
    """A group of marshals, a screening resource in one window, or a general constraint."""

    id: str
    window: str | None = None
    capacity: int
    used: float = Field(description="The amount used, on average over the plan's deployments.")
    estimated_worth: float = Field(
        description="An estimate of how much the value would rise with one more unit. It comes "
        "from the linear program's duals. A what-if gives the true figure."
    )


class Explanation(BaseModel):
    """Figures are over the reachable targets, and null where there are none."""

    value: float | None
    attacks: list[Attack]
    resources: list[ResourceUse]
    even_value: float | None = Field(
        description="The value if the same resources were spread evenly."
    )
    gain_over_even: float | None
