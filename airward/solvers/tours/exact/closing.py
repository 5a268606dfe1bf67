"""Closes the gap of a small game by column generation, starting from the local search's plan."""

import numpy as np

from airward.plans.lottery import Lottery
from airward.solvers.column_generation.loop import ColumnGeneration
from airward.solvers.core.incumbent import Incumbent
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.tolerances import DRIFT
from airward.solvers.core.tour_params import SearchParams
from airward.solvers.tours.dual.incumbent import TourIncumbent
from airward.solvers.tours.exact.arc_flow import ArcFlow
from airward.solvers.tours.exact.itineraries import ListedItineraries
from airward.solvers.tours.exact.program import ExactModel
from airward.solvers.tours.model.instance import Instance
from airward.solvers.tours.model.slots import Itineraries

_SEEDS = 100


def exact_model(instance: Instance, params: SearchParams) -> ExactModel | None:
    """An integer program for the game's deployments, or None if the game is too large for one."""
    if len(instance.target) > params.exact_targets:
        return None
    layout = instance.layout
    is_personal = layout.is_limited or layout.team_size > 1 or layout.requires or layout.standby
    return (ListedItineraries if is_personal else ArcFlow)(instance, params.exact_arcs) or None


def solve_exactly(
    instance: Instance, model: ExactModel, names: list[str], found: TourIncumbent, monitor: Monitor
) -> None:
    """Improve the plan and the bound in `found` by column generation.

    Raises `Infeasible` if no plan obeys the orders. Column generation maximizes, so levels change
    their sign on the way in and out.
    """
    problem = model.problem(names)
    incumbent = Incumbent(monitor, problem.objective.payoffs.units, lambda: problem, -found.bound)
    incumbent.tolerance = found.tolerance_in_levels()
    start = None
    if (best := found.best) and model.counts(best.of_slot(0)) is not None:
        slots = monitor.rng.permutation(len(best.weights))[:_SEEDS].tolist()
        counts = np.array([model.counts(best.of_slot(slot)) for slot in slots])
        cells = np.arange(counts.shape[1])
        start = Lottery.from_counts(np.ones(len(slots), np.int64), counts, cells, 0 * cells)
    for _ in ColumnGeneration(incumbent, start, tuned=True).run():
        found.raise_bound(-incumbent.bound)
    found.raise_bound(-incumbent.bound)
    if -incumbent.value < found.level - DRIFT and (lottery := incumbent.best):
        plans = [model.itineraries(lottery.counts(k), monitor.rng) for k in range(len(lottery))]
        found.best, found.level = Itineraries.of(plans, lottery.weights), -incumbent.value
