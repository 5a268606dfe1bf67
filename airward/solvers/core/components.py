"""Cuts a game into independent components, so that each is solved to its own optimum."""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from airward.arrays import IntArray
from airward.solvers.core.incumbent import Incumbent
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.problem import Problem
from airward.solvers.core.sparse_rows import columns_of


def split(problem: Problem, monitor: Monitor) -> tuple[list[Incumbent], float]:
    """An incumbent for each component, and the lowest payoff among targets that no plan changes.

    The game's value is the lowest of that payoff and the components' values. Several attacker
    types, or costs, add the components' values together instead, so such a game stays whole.
    So does a general-sum game, in which the attacker's choice ties the components together,
    and one with protection curves.
    """
    feasible, objective, payoffs = problem.feasible, problem.objective, problem.objective.payoffs
    if problem.is_packing:
        monitor.reserve_for_finishing(feasible.entries, feasible.targets)
    whole = objective.attacker_payoffs or feasible.curves
    if whole or len(payoffs.probability) > 1 or objective.cost.any():
        return [incumbent_for(problem, monitor)], np.inf
    usable = np.flatnonzero(feasible.cell_max)
    fixed = (payoffs.gain == 0) | (feasible.cover @ feasible.cell_max == 0)
    constant = float(payoffs.undefended[objective.live & fixed].min(initial=np.inf))
    live = objective.live & ~fixed

    # The graph joins each usable cell to its rows and to the targets that it covers.
    matrix, cover = columns_of(feasible.rows.matrix, usable), columns_of(feasible.cover, usable)
    graph = sparse.vstack([sparse.csr_array((len(usable),) * 2), matrix, cover], format="csr")
    graph.resize(graph.shape[0], graph.shape[0])
    count, label = csgraph.connected_components(graph, directed=False)
    of_cell, of_row, of_target = np.split(label, [len(usable), len(usable) + matrix.shape[0]])

    # Largest first. One with no live target or no cell only has to be feasible, and joins the last.
    weight = np.bincount(of_cell, minlength=count) * np.isin(np.arange(count), of_target[live])
    last = min(max(int(np.count_nonzero(weight)), 1), monitor.params.components.max_components) - 1
    rank = np.minimum(np.argsort(np.argsort(-weight, kind="stable")), last)
    binding = (np.diff(matrix.indptr) > 0) | (feasible.rows.lower > 0)
    relevant = live | (feasible.min_coverage > 0) | (feasible.max_coverage < 1)
    if not live.any():
        # The LPs need a live target. Those that set the constant leave the value as it is.
        live = payoffs.undefended == constant
        relevant |= live
    objective = replace(objective, live=live)
    incumbents = []
    for index in range(last + 1):
        cells = usable[rank[of_cell] == index]
        rows = np.flatnonzero(binding & (rank[of_row] == index))
        targets = np.flatnonzero(relevant & (rank[of_target] == index))
        component = Problem(feasible.subset(cells, rows, targets), objective.subset(cells, targets))
        incumbents.append(incumbent_for(component, monitor, cells, rows))
    return incumbents, constant


def incumbent_for(
    problem: Problem, monitor: Monitor, cells: IntArray | None = None, rows: IntArray | None = None
) -> Incumbent:
    """An incumbent with no plan yet. Its bound gives every target all the coverage it can get."""
    feasible, payoffs = problem.feasible, problem.objective.payoffs
    reach = np.minimum(feasible.cover @ feasible.cell_max, feasible.max_coverage)
    bound = payoffs.value(reach, problem.objective.live)
    if problem.objective.attacker_payoffs:
        bound = float(payoffs.defended.max())
    return Incumbent(monitor, payoffs.units, lambda: problem, bound, cells, rows)
