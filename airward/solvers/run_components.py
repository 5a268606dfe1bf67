"""Runs a method on every part of a game, and joins what the parts found."""

import heapq
import math
from dataclasses import dataclass

import numpy as np

from airward.errors import Infeasible, NoPlanFound
from airward.plans.lottery import Lottery
from airward.plans.result import Quality, relative_gap
from airward.solvers.core import components
from airward.solvers.core.incumbent import Search
from airward.solvers.core.monitor import Monitor
from airward.solvers.formulations.base import Form
from airward.solvers.lotteries.combine import side_by_side
from airward.solvers.methods import METHODS, finish

# A part that cannot set the game's value needs no proof of its own optimum.
_LESSER_GAP = 0.001


@dataclass(frozen=True)
class Outcome:
    """A lottery over all of a form's cells, and a bound over the live targets, if there are any."""

    lottery: Lottery
    bound: float | None
    worth: dict[int, float]


def run(form: Form, monitor: Monitor) -> Outcome:
    if not form.has_targets:
        if fault := form.conflict(monitor):
            raise fault
        return Outcome(Lottery.certain(np.zeros(form.assignable, np.int64)), None, {})
    if monitor.options.method == "rand":
        searches, constant = [components.search_over(form.problem, monitor)], math.inf
    else:
        searches, constant = form.searches(monitor)

    def quality() -> Quality:
        value = min(constant, *(search.value for search in searches))
        bound = _bound(searches, constant)
        if value == -math.inf:
            return Quality(bound=bound)
        spread = max(search.units.spread for search in searches)
        return Quality(value=value, bound=max(bound, value), gap=relative_gap(value, bound, spread))

    monitor.quality = quality
    try:
        _take_turns(form, searches, constant)
    except Infeasible as fault:
        # A kind may explain it better than its arrays can.
        raise form.conflict(monitor) or fault from None
    for search in searches:
        finish(search)
    return Outcome(_joined(form, searches), _bound(searches, constant), _worth(searches, constant))


def _bound(searches: list[Search], constant: float) -> float:
    return min([constant, *(search.bound for search in searches)])


def _take_turns(form: Form, searches: list[Search], constant: float) -> None:
    """Always step the part that has had the least time, so that a hard one starves no other."""
    monitor = searches[0].monitor
    steps = [METHODS[monitor.options.method](form, search) for search in searches]
    queue = [(0.0, index) for index in range(len(searches))]
    while queue:
        spent, index = heapq.heappop(queue)
        search, start = searches[index], monitor.seconds
        if search.value > _bound(searches, constant) + search.slack * search.units.size:
            search.tolerance = max(search.tolerance, _LESSER_GAP)
        if next(steps[index], StopIteration) is None:
            heapq.heappush(queue, (spent + monitor.seconds - start, index))


def _joined(form: Form, searches: list[Search]) -> Lottery:
    monitor, found = searches[0].monitor, []
    for search in searches:
        if search.best is None:
            monitor.expired()
            advice = " Allow a longer time_limit." if monitor.ended == "time_limit" else ""
            raise NoPlanFound(f"The search ended before it had a legal plan.{advice}")
        if search.cells is None:
            return search.best
        found.append((search.cells, search.best))
    return side_by_side(found, form.assignable, monitor.rng)


def _worth(searches: list[Search], constant: float) -> dict[int, float]:
    """Only the part that sets the value can raise it, and only until the next part does."""
    weakest, *others = sorted(searches, key=lambda search: search.bound)
    if weakest.worth is None:
        return {}
    headroom = max(_bound(others, constant) - weakest.bound, 0)
    rows = np.arange(len(weakest.worth)) if weakest.rows is None else weakest.rows
    return dict(zip(rows.tolist(), np.minimum(weakest.worth, headroom).tolist(), strict=True))
