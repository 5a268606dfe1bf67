"""A first plan for general games that have a screening game's shape.

Cells that the inequalities cannot tell apart form a class. Once each class has a whole total,
only those totals and the disjoint equalities remain, and they are a bi-hierarchy.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from airward.plans.lottery import Lottery
from airward.solvers.core.incumbent import Incumbent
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
    is_equality = problem.lower == problem.upper
    equalities, others = problem.matrix[is_equality], problem.matrix[~is_equality]
    if problem.cells < _FEWEST_CELLS or np.bincount(equalities.indices).max(initial=0) > 1:
        return None
    signature = others.T.astype(np.int64) @ monitor.rng.integers(2**62, size=others.shape[0])
    names, member = np.unique(signature, return_inverse=True)
    if len(names) * _CELLS_A_CLASS > problem.cells:
        return None
    cells, count = np.arange(problem.cells), len(names)

    monitor.report("whole totals")
    lp = Maximin(problem, monitor, problem.lower, problem.upper)
    # A slight reward for coverage anywhere puts spare capacity to work.
    reward = (
        problem.cover.T @ problem.payoffs.gain * (incumbent.slack / 4 / len(problem.min_coverage))
    )
    lp.add(problem.matrix, problem.cover, -reward * problem.payoffs.units.size, problem.cell_max)
    totals = lp.program.add_columns(count, np.bincount(member, problem.cell_max))
    lp.program.add_terms(
        count, 0, 0, (member, lp.first + cells, 1.0), (np.arange(count), totals, -1.0)
    )
    lp.program.set_integer(totals)
    if not (solution := lp.program.solve_mip(incumbent.slack / 4, _NODES)):
        return None

    sums = np.concatenate([problem.upper[is_equality], np.rint(solution.x[totals])])
    matrix = sparse.vstack(
        [equalities, incidence(member, cells, (count, len(cells)))], format="csr"
    )
    fixed = replace(problem, matrix=matrix, lower=sums, upper=sums)
    marginal_lp = MarginalLP(fixed, monitor)
    if marginal_lp.solve().marginals is None:
        return None
    marginals = marginal_lp.refine()
    family = np.arange(len(sums)) < equalities.shape[0]
    return None if marginals is None else split_exactly(fixed, family, marginals)
