"""Cuts a game into parts that share nothing, so that each gets its own optimum."""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from airward.arrays import IntArray
from airward.solvers.core.incumbent import Search
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.problem import Problem

# Each part has a fixed cost, so the smallest ones past this number are solved as one.
_MOST_PARTS = 48


def split(problem: Problem, monitor: Monitor) -> tuple[list[Search], float]:
    """A search for each part, and the lowest payoff among the live targets that no plan changes.

    The game's value is the lowest of that payoff and the parts' values. That holds for one
    attacker type only: several types tie the parts together, and the game then stays whole.
    """
    stakes = problem.stakes
    if len(stakes.probability) > 1 or problem.cost.any():
        return [search_over(problem, monitor)], np.inf
    usable = np.flatnonzero(problem.cell_max)
    fixed = (stakes.gain == 0) | (problem.cover @ problem.cell_max == 0)
    constant = float(stakes.undefended[problem.live & fixed].min(initial=np.inf))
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
    relevant = problem.live | (problem.least > 0) | (problem.most < 1)
    if not problem.live.any():
        # A problem needs a live target; these leave the value as it is.
        problem = replace(problem, live=stakes.undefended == constant)
        relevant |= problem.live
    searches = []
    for index in range(last + 1):
        cells = usable[part[of_cell] == index]
        rows = np.flatnonzero(binding & (part[of_row] == index))
        targets = np.flatnonzero(relevant & (part[of_target] == index))
        searches.append(search_over(_cut(problem, cells, rows, targets), monitor, cells, rows))
    return searches, constant


def search_over(
    problem: Problem, monitor: Monitor, cells: IntArray | None = None, rows: IntArray | None = None
) -> Search:
    """A search over a problem: the whole game, unless `cells` and `rows` place it in one."""
    reach = np.minimum(problem.cover @ problem.cell_max, problem.most)
    bound = problem.stakes.value(reach, problem.live)
    return Search(monitor, problem.stakes.units, lambda: problem, bound, cells, rows)


def _cut(problem: Problem, cells: IntArray, rows: IntArray, targets: IntArray) -> Problem:
    return Problem(
        matrix=problem.matrix[rows][:, cells],
        lower=problem.lower[rows],
        upper=problem.upper[rows],
        cell_max=problem.cell_max[cells],
        cost=problem.cost[cells],
        cover=problem.cover[targets][:, cells],
        stakes=problem.stakes.subset(targets),
        live=problem.live[targets],
        least=problem.least[targets],
        most=problem.most[targets],
        row_name=lambda row: problem.row_name(int(rows[row])),
        target_name=lambda target: problem.target_name(int(targets[target])),
    )
