"""Cuts a game into parts that share nothing, so that each gets its own optimum."""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from airward.arrays import IntArray
from airward.solvers.core.incumbent import Incumbent
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.problem import Problem

# Each part has a fixed cost, so the smallest ones past this number are solved as one.
_MOST_PARTS = 48


def split(problem: Problem, monitor: Monitor) -> tuple[list[Incumbent], float]:
    """A search for each part, and the lowest payoff among the live targets that no plan changes.

    The game's value is the lowest of that payoff and the parts' values. That holds for one
    attacker type only: several types tie the parts together, and the game then stays whole.
    """
    payoffs = problem.payoffs
    if len(payoffs.probability) > 1 or problem.cost.any():
        return [incumbent_for(problem, monitor)], np.inf
    usable = np.flatnonzero(problem.cell_max)
    fixed = (payoffs.gain == 0) | (problem.cover @ problem.cell_max == 0)
    constant = float(payoffs.undefended[problem.live & fixed].min(initial=np.inf))
    problem = replace(problem, live=problem.live & ~fixed)

    matrix, cover = problem.matrix[:, usable], problem.cover[:, usable]
    links = sparse.vstack([matrix, cover], format="coo")
    size = len(usable) + links.shape[0]
    graph = sparse.coo_array((links.data, (links.row + len(usable), links.col)), shape=(size, size))
    count, label = csgraph.connected_components(graph, directed=False)
    of_cell, of_row, of_target = np.split(label, [len(usable), len(usable) + matrix.shape[0]])

    # What has no live target, or no cell, matters only for its minimums; it joins the last part.
    weight = np.bincount(of_cell, minlength=count) * np.isin(
        np.arange(count), of_target[problem.live]
    )
    last = min(max(int(np.count_nonzero(weight)), 1), _MOST_PARTS) - 1
    part = np.minimum(np.argsort(np.argsort(-weight, kind="stable")), last)
    binding = (np.diff(matrix.indptr) > 0) | (problem.lower > 0)
    relevant = problem.live | (problem.min_coverage > 0) | (problem.max_coverage < 1)
    if not problem.live.any():
        # A problem needs a live target; these leave the value as it is.
        problem = replace(problem, live=payoffs.undefended == constant)
        relevant |= problem.live
    incumbents = []
    for index in range(last + 1):
        cells = usable[part[of_cell] == index]
        rows = np.flatnonzero(binding & (part[of_row] == index))
        targets = np.flatnonzero(relevant & (part[of_target] == index))
        incumbents.append(incumbent_for(_cut(problem, cells, rows, targets), monitor, cells, rows))
    return incumbents, constant


def incumbent_for(
    problem: Problem, monitor: Monitor, cells: IntArray | None = None, rows: IntArray | None = None
) -> Incumbent:
    """A search over a problem: the whole game, unless `cells` and `rows` place it in one."""
    reach = np.minimum(problem.cover @ problem.cell_max, problem.max_coverage)
    bound = problem.payoffs.value(reach, problem.live)
    return Incumbent(monitor, problem.payoffs.units, lambda: problem, bound, cells, rows)


def _cut(problem: Problem, cells: IntArray, rows: IntArray, targets: IntArray) -> Problem:
    return Problem(
        matrix=problem.matrix[rows][:, cells],
        lower=problem.lower[rows],
        upper=problem.upper[rows],
        cell_max=problem.cell_max[cells],
        cost=problem.cost[cells],
        cover=problem.cover[targets][:, cells],
        payoffs=problem.payoffs.subset(targets),
        live=problem.live[targets],
        min_coverage=problem.min_coverage[targets],
        max_coverage=problem.max_coverage[targets],
        row_name=lambda row: problem.row_name(int(rows[row])),
        target_name=lambda target: problem.target_name(int(targets[target])),
    )
