"""The paper's marginalLP: the best mean counts, whether or not a lottery can produce them."""

from typing import NamedTuple

import numpy as np

from airward.arrays import FloatArray
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.problem import Problem
from airward.solvers.lp.highs import UNLIMITED, Solution, weak_duality
from airward.solvers.lp.infeasibility import diagnose
from airward.solvers.lp.maximin import Maximin

# Lifting is worth a bounded amount of work, counted as rounds times the program's entries.
_LIFTING_WORK = 220_000
_MOST_ROUNDS = 40
# The simplex method is quick on most large games and all but stalls on some. After this many
# pivots the interior-point method, whose time is steady, takes over.
_PIVOTS = 9000
# Past this size a fresh start, which presolves, measures faster than a warm one.
_WARM_ENTRIES = 30_000
_DEVEX = 1


class Relaxation(NamedTuple):
    """The LP's answer. If time ran out first, the bound is infinite and the rest is None."""

    marginals: FloatArray | None
    bound: float
    shadow_prices: FloatArray | None


class MarginalLP:
    """The maximin LP over the cells' means, kept for refinement after it is solved."""

    def __init__(self, problem: Problem, monitor: Monitor) -> None:
        self._problem, self._monitor = problem, monitor
        self._lp = Maximin(
            problem, monitor, problem.feasible.rows.lower, problem.feasible.rows.upper
        )
        self._lp.add(
            problem.feasible.rows.matrix,
            problem.feasible.cover,
            problem.objective.cost,
            problem.feasible.cell_max,
        )
        self._stalled = False
        self._solution: Solution | None = None

    def solve(self) -> Relaxation:
        """The optimum. Raises `Infeasible` if not even fractions meet the constraints."""
        problem, lp = self._problem, self._lp
        self._monitor.report("linear program")
        self._solution = solution = self._solve(essential=True)
        if lp.program.infeasible:
            raise diagnose(problem, self._monitor)
        if solution is None:
            return Relaxation(None, np.inf, None)
        # The bound uses the problem's own arrays, since HiGHS drops their tiniest entries.
        duals = solution.duals[: len(problem.feasible.rows)]
        cells = np.zeros(problem.feasible.cells), problem.feasible.cell_max
        rows = problem.feasible.rows.lower, problem.feasible.rows.upper
        best = weak_duality(
            lp.pricing_objective(solution), problem.feasible.rows.matrix, duals, rows, cells
        )
        prices = np.maximum(duals, 0) * problem.objective.payoffs.units.size
        return Relaxation(self._marginals(solution), lp.lagrangian_bound(solution, best), prices)

    @property
    def secured_utility(self) -> FloatArray:
        """The scaled utility that `refine` has guaranteed each target."""
        return self._lp.secured_utility

    def refine(self) -> FloatArray | None:
        """After `solve`: optimal marginals that also serve the lesser targets, by leximin.

        For a packing problem a last LP then minimizes sum(x) with every level kept, since
        needless assignments crowd the slots and make packing lose value.
        """
        problem, lp = self._problem, self._lp
        if (solution := self._solution) is None:
            return None
        rounds = min(_LIFTING_WORK // (problem.feasible.entries + 1), _MOST_ROUNDS)
        if rounds < _MOST_ROUNDS and self._nothing_spare(solution):
            return self._marginals(solution)
        for rounds_left in range(rounds, -1, -1):
            any_free = lp.fix_blocking_targets(
                solution, problem.feasible.cover @ self._marginals(solution)
            )
            if not any_free or not rounds_left or self._stalled:
                break
            if not (raised := self._solve_again()):
                return self._marginals(solution)
            solution = raised
        if problem.is_packing:
            lp.program.set_objective(lp.first + np.arange(problem.feasible.cells), -1)
            solution = self._solve_again() or solution
        return self._marginals(solution)

    def _marginals(self, solution: Solution) -> FloatArray:
        return np.minimum(self._lp.amounts(solution), self._problem.feasible.cell_max)

    def _nothing_spare(self, solution: Solution) -> bool:
        """Whether every cell draws on something that each optimum uses up."""
        scarce = solution.duals[: len(self._problem.feasible.rows)] > 1e-9
        return self._problem.is_packing and bool(
            (self._problem.feasible.rows.matrix.T @ scarce).all()
        )

    def _solve(self, essential: bool) -> Solution | None:
        program = self._lp.program
        if self._problem.feasible.entries > _WARM_ENTRIES:
            program.forget_basis()
        program.set(simplex_dual_edge_weight_strategy=_DEVEX, simplex_iteration_limit=_PIVOTS)
        solution = None if self._stalled else program.solve(essential=essential)
        if solution is None and not program.infeasible and self._monitor.grace_left > 0:
            self._stalled = True
            program.set(solver="ipm", simplex_iteration_limit=UNLIMITED)
            solution = program.solve(essential=essential)
        return solution

    def _solve_again(self) -> Solution | None:
        return None if self._monitor.expired() else self._solve(essential=False)
