"""The pricing problem, which is the defender's best response to an attacker's mixed strategy.

maximize   objective @ x
such that  rows.lower <= rows.matrix @ x <= rows.upper
           cover[t] @ x >= 1    (each target with a `min_coverage` of 1)
           0 <= x <= cell_max, and x is integer
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from airward.arrays import FloatArray, IntArray
from airward.solvers.column_generation.local_search import local_search
from airward.solvers.core.bitsets import seeded
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.problem import Problem
from airward.solvers.core.sparse_rows import csr_pattern
from airward.solvers.lp.highs import Program
from airward.solvers.lp.infeasibility import diagnose

# HiGHS prunes branches within about 1e-6 of its best, so the objective is scaled far above that.
_SCALE = 1e6


class Pricing:
    """Solves it exactly by branch and bound, or for packing problems by local search."""

    def __init__(self, problem: Problem, monitor: Monitor) -> None:
        self._problem, self._monitor = problem, monitor

    def exact(
        self, objective: FloatArray, tolerance: float = 0, *, essential: bool = False
    ) -> tuple[IntArray | None, float]:
        """A deployment within `tolerance` of the best, and a proven upper bound on the best.

        If the search must end first, the deployment may be poorer or None, and the bound higher.
        """
        problem, program = self._problem, self._program
        program.set_objective(np.arange(problem.feasible.cells), objective * _SCALE)
        solution = program.solve_mip(tolerance * _SCALE, essential=essential)
        if program.infeasible:
            raise diagnose(problem, self._monitor)
        if solution is None:
            return None, np.inf
        counts = np.rint(solution.x[: problem.feasible.cells]).astype(np.int64)
        bound = max(solution.dual_bound / _SCALE, float(objective @ counts))
        return counts if problem.feasible.allows(counts) else None, bound

    def heuristic(self, objective: FloatArray) -> Iterator[IntArray]:
        """Good legal deployments, found quickly and with no bound. Only for packing problems."""
        problem, rng = self._problem, self._monitor.rng
        params = self._monitor.params.column_generation
        if not problem.is_packing:
            return
        # Covering a target that every deployment must cover outweighs all else.
        objective = objective + self._required * (1 + np.abs(objective).sum())
        useful = np.flatnonzero((objective > 0) & (problem.feasible.cell_max > 0))
        kicks = min(params.kick_work // (problem.feasible.rows.matrix.nnz + 1), 2 * len(useful))
        for noise in np.linspace(0, params.max_noise, params.local_searches):
            order = useful[np.argsort(-objective[useful] * rng.lognormal(0, noise, len(useful)))]
            counts = local_search(order, objective, *self._structure, kicks, seeded(rng))
            if problem.feasible.allows(counts):
                yield counts

    @cached_property
    def _required(self) -> FloatArray:
        """How much each cell does for the targets that every deployment must cover."""
        return self._problem.feasible.cover.T @ (self._problem.feasible.min_coverage == 1)

    @cached_property
    def _structure(self) -> tuple[IntArray, IntArray, IntArray]:
        """`local_search`'s starts, rows and seats, over the rows that can be filled."""
        matrix, upper = self._problem.feasible.rows.matrix, self._problem.feasible.rows.upper
        # Small capacities first: evicting from those rows often makes room in the larger ones.
        rows = np.flatnonzero((upper > 0) & (upper < np.diff(matrix.indptr)))
        rows = rows[np.argsort(upper[rows], kind="stable")]
        seats = np.concatenate([[0], np.cumsum(upper[rows])]).astype(np.int64)
        return *csr_pattern(matrix[rows].T), seats

    @cached_property
    def _program(self) -> Program:
        program = Program(self._monitor)
        program.set_integer(
            program.add_columns(self._problem.feasible.cells, self._problem.feasible.cell_max)
        )
        program.set_integer(program.add_columns(1, 0))  # HiGHS will not solve an empty program.
        program.add_rows(*self._problem.feasible.deployment_rows)
        return program
