"""A first plan for general games that have a screening game's shape.

Cells that the inequalities cannot tell apart form a class. Once each class has a whole total,
only those totals and the disjoint equalities remain, and they are a bi-hierarchy.
"""

from dataclasses import replace

import numpy as np

from airward.arrays import FloatArray, IntArray
from airward.plans.lottery import Lottery
from airward.solvers.core.incumbent import Incumbent
from airward.solvers.core.problem import Block, Rows
from airward.solvers.core.sparse_rows import incidence
from airward.solvers.decomposition.bihierarchy import split_exactly
from airward.solvers.lp.marginal import MarginalLP
from airward.solvers.lp.maximin import Maximin

# Column generation does smaller games better, and the classes must be few to save anything.
_FEWEST_CELLS = 500
_CELLS_A_CLASS = 8
_NODES = 200


def plan_by_classes(incumbent: Incumbent) -> Lottery | None:
    """A lottery near the bound, or None if the problem lacks that shape."""
    problem, monitor = incumbent.problem, incumbent.monitor
    is_equality = problem.feasible.rows.lower == problem.feasible.rows.upper
    equalities, others = (
        problem.feasible.rows.matrix[is_equality],
        problem.feasible.rows.matrix[~is_equality],
    )
    if problem.feasible.cells < _FEWEST_CELLS or np.bincount(equalities.indices).max(initial=0) > 1:
        return None
    signature = others.T.astype(np.int64) @ monitor.rng.integers(2**62, size=others.shape[0])
    names, member = np.unique(signature, return_inverse=True)
    if len(names) * _CELLS_A_CLASS > problem.feasible.cells:
        return None
    cells, count = np.arange(problem.feasible.cells), len(names)

    monitor.report("whole totals")
    lp = Maximin(problem, monitor, problem.feasible.rows.lower, problem.feasible.rows.upper)
    # A slight reward for coverage anywhere puts spare capacity to work.
    reward = (
        problem.feasible.cover.T
        @ problem.objective.payoffs.gain
        * (incumbent.slack / 4 / problem.feasible.targets)
    )
    lp.add(
        problem.feasible.rows.matrix,
        problem.feasible.cover,
        -reward * problem.objective.payoffs.units.size,
        problem.feasible.cell_max,
    )
    totals = lp.program.add_columns(count, np.bincount(member, problem.feasible.cell_max))
    lp.program.add_terms(
        count, 0, 0, (member, lp.first + cells, 1.0), (np.arange(count), totals, -1.0)
    )
    lp.program.set_integer(totals)
    if not (solution := lp.program.solve_mip(incumbent.slack / 4, _NODES)):
        return None

    return _with_totals(incumbent, member, np.rint(solution.x[totals]))


def _with_totals(incumbent: Incumbent, member: IntArray, totals: FloatArray) -> Lottery | None:
    """Solve the marginal LP again with the classes' totals in place of the inequalities."""
    problem, rows = incumbent.problem, incumbent.problem.feasible.rows
    kept = np.flatnonzero(rows.lower == rows.upper)
    in_class = incidence(member, np.arange(len(member)), (len(totals), len(member)))
    fixed = Rows.of(
        equalities=Block(
            rows.matrix[kept], rows.lower[kept], rows.upper[kept], lambda i: rows.name(int(kept[i]))
        ),
        classes=Block(in_class, totals, totals, lambda index: f"class {index} of the cells"),
    )
    feasible = replace(problem.feasible, rows=fixed)
    lp = MarginalLP(replace(problem, feasible=feasible), incumbent.monitor)
    if lp.solve().marginals is None or (marginals := lp.refine()) is None:
        return None
    family = np.isin(np.arange(len(fixed)), fixed.indices("equalities"))
    return split_exactly(feasible, family, marginals)
