"""Runs a method on each independent component of a game, and joins their lotteries."""

import heapq
import math
from dataclasses import dataclass

import numpy as np

from airward.arrays import FloatArray
from airward.errors import Infeasible, NoPlanFound
from airward.plans.lottery import Lottery
from airward.plans.result import Quality, relative_gap
from airward.solvers import packing
from airward.solvers.core import components
from airward.solvers.core.incumbent import Incumbent
from airward.solvers.core.monitor import Monitor
from airward.solvers.formulations.base import ExplicitFormulation
from airward.solvers.lotteries.combine import side_by_side
from airward.solvers.lotteries.decorrelate import decorrelate
from airward.solvers.methods import Method


@dataclass(frozen=True)
class Outcome:
    """A lottery over all of a formulation's cells.

    `bound` is over the live targets, if there are any. `worth` has the shadow prices, by row.
    """

    lottery: Lottery
    bound: float | None
    worth: dict[int, float]
    overall_bound: float | None = None
    sampled: FloatArray | None = None


def run(formulation: ExplicitFormulation, method: Method, monitor: Monitor) -> Outcome:
    """Below, `constant` is the lowest payoff among the targets that no plan changes."""
    if not formulation.has_targets:
        if fault := formulation.infeasibility(monitor):
            raise fault
        return Outcome(Lottery.certain(np.zeros(formulation.assignable, np.int64)), None, {})
    if method.splits_components:
        incumbents, constant = formulation.incumbents(monitor)
    else:
        incumbents, constant = [components.incumbent_for(formulation.problem, monitor)], math.inf

    def quality() -> Quality:
        value = min(constant, *(incumbent.value for incumbent in incumbents))
        bound = _bound(incumbents, constant)
        if value == -math.inf:
            return Quality(bound=bound)
        spread = max(incumbent.units.spread for incumbent in incumbents)
        return Quality(value=value, bound=max(bound, value), gap=relative_gap(value, bound, spread))

    monitor.quality = quality
    try:
        _take_turns(formulation, method, incumbents, constant)
    except Infeasible as fault:
        # The kind may be able to name the cause in its own terms.
        raise formulation.infeasibility(monitor) or fault from None
    for incumbent in incumbents:
        _finish(incumbent, method)
    return Outcome(
        _joined(formulation, incumbents),
        _bound(incumbents, constant),
        _shadow_prices(incumbents, constant),
        incumbents[0].overall_bound,
        incumbents[0].sampled,
    )


def _bound(incumbents: list[Incumbent], constant: float) -> float:
    return min([constant, *(incumbent.bound for incumbent in incumbents)])


def _take_turns(
    formulation: ExplicitFormulation, method: Method, incumbents: list[Incumbent], constant: float
) -> None:
    """Always step the component that has had the least time, so that a hard one starves none."""
    monitor = incumbents[0].monitor
    steps = [method.steps(formulation, incumbent) for incumbent in incumbents]
    queue = [(0.0, index) for index in range(len(incumbents))]
    while queue:
        spent, index = heapq.heappop(queue)
        incumbent, start = incumbents[index], monitor.seconds
        if incumbent.value > _bound(incumbents, constant) + incumbent.slack * incumbent.units.size:
            incumbent.tolerance = max(incumbent.tolerance, monitor.params.components.lesser_gap)
        if next(steps[index], StopIteration) is None:
            heapq.heappush(queue, (spent + monitor.seconds - start, index))


def _finish(incumbent: Incumbent, method: Method) -> None:
    """Remove needless correlation between assignments, and put idle resources to work."""
    if incumbent.decorrelated or incumbent.best is None:
        return
    problem, monitor = incumbent.problem, incumbent.monitor
    lottery = decorrelate(
        problem.feasible, incumbent.best, monitor.rng, monitor.params.decorrelation
    )
    if problem.objective.attacker_payoffs:
        # More coverage could change the attacker's reply, so the search has placed all it may.
        incumbent.update_if_better(lottery.mean, lottery, decorrelated=True)
        return
    if problem.is_packing and method.fills_idle_resources:
        lottery = packing.topped_up(problem, lottery, monitor)
    incumbent.update_if_feasible(lottery, decorrelated=True)


def _joined(formulation: ExplicitFormulation, incumbents: list[Incumbent]) -> Lottery:
    monitor, found = incumbents[0].monitor, []
    for incumbent in incumbents:
        if incumbent.best is None:
            advice = " Allow a longer time_limit." if monitor.poll() == "time_limit" else ""
            raise NoPlanFound(f"The search ended before it had a legal plan.{advice}")
        if incumbent.cells is None:
            return incumbent.best
        found.append((incumbent.cells, incumbent.best))
    return side_by_side(found, formulation.assignable, monitor.rng)


def _shadow_prices(incumbents: list[Incumbent], constant: float) -> dict[int, float]:
    """By row. The game's value is the lowest of the components' values.

    So only the weakest component's rows have a price, and it ends where the next weakest begins.
    """
    weakest, *others = sorted(incumbents, key=lambda incumbent: incumbent.bound)
    if weakest.shadow_prices is None:
        return {}
    headroom = max(_bound(others, constant) - weakest.bound, 0)
    rows = np.arange(len(weakest.shadow_prices)) if weakest.rows is None else weakest.rows
    return dict(
        zip(rows.tolist(), np.minimum(weakest.shadow_prices, headroom).tolist(), strict=True)
    )
