"""A plan in a planner's terms: its value over every target, what it covers, and what limits it."""

import numpy as np
from pydantic import Field

from airward.arrays import FloatArray
from airward.base_model import BaseModel
from airward.games.kinds import for_every_kind
from airward.planning.summary.appraisal import Appraisal, Planned
from airward.planning.summary.general import GeneralAppraisal
from airward.planning.summary.marshals import ToursAppraisal, TripsAppraisal
from airward.planning.summary.screening import ScreeningAppraisal
from airward.plans.plan import Plan
from airward.plans.targets import Targets

_APPRAISALS: dict[str, type[Appraisal]] = for_every_kind(
    fams=TripsAppraisal, tsg=ScreeningAppraisal, ara=GeneralAppraisal, tours=ToursAppraisal
)
# Less coverage than this is rounding.
_NO_COVERAGE = 1e-9
_CURVE_STEPS = 200


class Figures(BaseModel):
    """In the two shares, each type of attacker's targets count by his probability."""

    value: float = Field(description="Over every target, whether or not it can be reached.")
    coverage: float = Field(
        description="The targets' mean coverage. For marshals, the share of flights that are "
        "protected in an average deployment."
    )
    risk_covered: float = Field(
        description="The same mean, with each target weighted by `defended` - `undefended`."
    )


class Baseline(Figures):
    """The same figures without the plan."""

    name: str = Field(description="In words: no marshals, basic screening, or nothing assigned.")
    podium_value: float | None = Field(
        None, description="For screening, the value over every flight, forecast or not."
    )


class Summary(Figures):
    """What to tell a planner first. Every figure comes from the verified coverage."""

    headline: str | None = Field(
        None, description="The plan's worth in one sentence that needs no glossary."
    )
    loss_cut: float | None = Field(
        None,
        description="The share of the baseline's expected loss that the plan removes, as in "
        "`headline`. For screening it goes by `podium_value`. Null if the payoffs are not losses.",
    )
    over: str = Field(description="In words, the targets that `value` counts.")
    podium_value: float | None = Field(
        description="For screening, the podium policy's value: over every flight, forecast or not."
    )
    baseline: Baseline
    targets: int
    never_covered: int = Field(
        description="How many targets get no more coverage than they would without the plan."
    )
    limit: str = Field(description="A sentence on what limits the value, and what would raise it.")
    more_helps: bool | None = Field(
        description="Whether enough more marshals or capacity would raise the value. Null if the "
        "plan proves neither."
    )
    caution: str | None = Field(description="When the value may not hold.")


class ExposurePoint(BaseModel):
    """A point on the exposure curve.

    The targets are ranked by the defender's expected payoff, worst first. `payoff` belongs to the
    target that is `share` of the way along that ranking.
    """

    share: float
    payoff: float
    baseline: float = Field(
        description="The payoff at the same place in the ranking without the plan."
    )


def summarize(plan: Plan) -> Summary | None:
    """What to tell a planner first. None for a game with no targets."""
    if plan.value is None:
        return None
    appraisal = _appraisal(plan)
    targets, bare, limit = appraisal.targets, appraisal.bare, appraisal.limit()
    headline = appraisal.headline()
    return Summary(
        value=appraisal.value,
        **_shares(targets),
        headline=headline.sentence,
        loss_cut=headline.loss_cut,
        over=appraisal.over,
        podium_value=appraisal.podium_value,
        baseline=Baseline(
            value=bare.value() or 0.0,
            **_shares(bare),
            name=appraisal.bare_name,
            podium_value=appraisal.bare_podium_value,
        ),
        targets=len(targets.keys),
        never_covered=int((targets.coverage <= bare.coverage + _NO_COVERAGE).sum()),
        limit=limit.sentence,
        more_helps=limit.more_helps,
        caution=appraisal.caution,
    )


def exposure(plan: Plan) -> list[ExposurePoint]:
    """The curve of the targets' payoffs, with the plan and without.

    With several types of attacker it is the mean of their curves, as the value is of their worst.
    """
    if plan.value is None:
        return []
    appraisal = _appraisal(plan)
    # The points crowd towards the worst targets, where the curve is steepest.
    shares = (np.arange(_CURVE_STEPS + 1) / _CURVE_STEPS) ** 2
    curves = (_ranked(targets, shares).tolist() for targets in (appraisal.targets, appraisal.bare))
    return [
        ExposurePoint(share=share, payoff=payoff, baseline=bare)
        for share, payoff, bare in zip(shares.tolist(), *curves, strict=True)
    ]


def planned(plan: Plan) -> Planned | None:
    """The dates that the plan is for, if its game has any."""
    return _appraisal(plan).planned()


def _appraisal(plan: Plan) -> Appraisal:
    return _APPRAISALS[plan.game.kind](plan)


def _weights(targets: Targets) -> FloatArray:
    """Each type's probability, shared equally among his targets."""
    chances = targets.probability[targets.attacker]
    weights = (chances if chances.any() else 1) / np.bincount(targets.attacker)[targets.attacker]
    return weights / weights.sum()


def _shares(targets: Targets) -> dict[str, float]:
    weights = _weights(targets)
    risk = weights * (targets.defended - targets.undefended)
    return {
        "coverage": float(np.average(targets.coverage, weights=weights)),
        "risk_covered": float(np.average(targets.coverage, weights=risk)) if risk.any() else 0.0,
    }


def _ranked(targets: Targets, shares: FloatArray) -> FloatArray:
    weights, utility, curve = _weights(targets), targets.utility, np.zeros(len(shares))
    for kind in np.unique(targets.attacker):
        own = targets.attacker == kind
        curve += weights[own].sum() * np.quantile(utility[own], shares, method="inverted_cdf")
    return curve
