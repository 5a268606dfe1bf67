"""A first plan for general games that have a screening game's shape: disjoint equalities.

Cells that are in just the same inequalities form a class, as a team's cells do in screening. The
integer program is the marginal LP with a whole total T[k] for each class:

    maximize   the value, plus a slight reward for coverage
    such that  the rows of the marginal LP hold
               sum of x over class k == T[k],  and T is integer

With T fixed, the inequalities hold by themselves. The equalities and the classes are each a
laminar family, so what remains is a bihierarchy, and its marginals decompose exactly.
"""

from dataclasses import replace

import numpy as np

from airward.arrays import FloatArray, IntArray
from airward.plans.lottery import Lottery
from airward.solvers.core.incumbent import Incumbent
from airward.solvers.core.problem import Block, FeasibleSet, Rows
from airward.solvers.core.sparse_rows import incidence
from airward.solvers.decomposition.bihierarchy import split_exactly
from airward.solvers.lp.marginal import MarginalLP
from airward.solvers.lp.maximin import Maximin
from airward.solvers.lp.whole_totals import WholeTotals


def classes_of(incumbent: Incumbent) -> IntArray | None:
    """Each cell's class, or None if the problem lacks that shape or is too small to gain by it."""
    feasible, monitor = incumbent.problem.feasible, incumbent.monitor
    rows, params = feasible.rows, monitor.params.decomposition
    is_equality = rows.lower == rows.upper
    equalities, others = rows.matrix[is_equality], rows.matrix[~is_equality]
    if (
        feasible.cells < params.classes_from_cells
        or feasible.curves
        or np.bincount(equalities.indices).max(initial=0) > 1
    ):
        return None
    # A random hash of each cell's column in the inequalities.
    signature = others.T.astype(np.int64) @ monitor.rng.integers(2**62, size=others.shape[0])
    classes, member = np.unique(signature, return_inverse=True)
    return None if len(classes) * params.min_cells_per_class > feasible.cells else member


def plan_by_classes(incumbent: Incumbent) -> Lottery | None:
    """A lottery near the bound, or None if the problem lacks that shape."""
    if (member := classes_of(incumbent)) is None:
        return None
    problem, monitor = incumbent.problem, incumbent.monitor
    feasible, rows, payoffs = problem.feasible, problem.feasible.rows, problem.objective.payoffs
    params = monitor.params.decomposition
    monitor.report("whole totals")
    tolerance = incumbent.slack * params.mip_gap_share
    lp = Maximin(problem, monitor, rows.lower, rows.upper)
    # A slight reward for coverage anywhere puts spare capacity to work.
    reward = feasible.cover.T @ payoffs.gain * (tolerance / feasible.targets)
    lp.add(rows.matrix, feasible.cover, -reward * payoffs.units.size, feasible.cell_max)
    cells, upper = lp.first + np.arange(feasible.cells), np.bincount(member, feasible.cell_max)
    totals = WholeTotals(lp.program, cells, member, upper.astype(float)).branch_and_bound(
        tolerance, params.mip_nodes
    )
    return None if totals is None else _with_totals(incumbent, member, totals)


def split(
    incumbent: Incumbent, member: IntArray, totals: FloatArray, marginals: FloatArray
) -> Lottery | None:
    """Deployments with these marginals, whose classes have these whole totals."""
    feasible = _totals_fixed(incumbent.problem.feasible, member, totals)
    family = np.isin(np.arange(len(feasible.rows)), feasible.rows.indices("equalities"))
    return split_exactly(feasible, family, marginals, incumbent.monitor.params.decomposition)


def _with_totals(incumbent: Incumbent, member: IntArray, totals: FloatArray) -> Lottery | None:
    """Solve the marginal LP again, with these totals."""
    feasible = _totals_fixed(incumbent.problem.feasible, member, totals)
    lp = MarginalLP(replace(incumbent.problem, feasible=feasible), incumbent.monitor)
    if lp.solve().marginals is None or (marginals := lp.refine()) is None:
        return None
    return split(incumbent, member, totals, marginals)


def _totals_fixed(feasible: FeasibleSet, member: IntArray, totals: FloatArray) -> FeasibleSet:
    """The classes' totals take the place of the inequalities."""
    rows = feasible.rows
    kept = np.flatnonzero(rows.lower == rows.upper)
    in_class = incidence(member, np.arange(len(member)), (len(totals), len(member)))
    fixed = Rows.of(
        equalities=Block(
            rows.matrix[kept], rows.lower[kept], rows.upper[kept], lambda i: rows.name(int(kept[i]))
        ),
        classes=Block(in_class, totals, totals, lambda index: f"class {index} of the cells"),
    )
    return replace(feasible, rows=fixed)
