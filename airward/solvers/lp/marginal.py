"""The paper's marginalLP: the best mean counts, whether or not a lottery can produce them."""

import numpy as np

from airward.arrays import FloatArray
from airward.solvers.core.incumbent import Search
from airward.solvers.lp.highs import Solution, weak_duality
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


class Marginals:
    """Solves the LP, and gives the search its bound. `mean` is None if time ran out first."""

    def __init__(self, search: Search) -> None:
        self._problem, self._monitor = problem, monitor = search.problem, search.monitor
        self._lp = lp = Maximin(problem, monitor, problem.lower, problem.upper)
        lp.add(problem.matrix, problem.cover, problem.cost, problem.cell_max)
        monitor.report("linear program")
        self._stalled = False
        self._solution = solution = self._solve(essential=True)
        if lp.program.infeasible:
            raise diagnose(problem, monitor)
        if solution:
            # From the problem's own arrays, since HiGHS drops their tiniest entries.
            duals = solution.duals[: len(problem.upper)]
            cells = np.zeros(problem.cells), problem.cell_max
            rows = problem.lower, problem.upper
            best = weak_duality(lp.cell_values(solution), problem.matrix, duals, rows, cells)
            search.tighten(lp.ceiling(solution, best))
            search.worth = np.maximum(duals, 0) * problem.stakes.units.size

    @property
    def mean(self) -> FloatArray | None:
        if self._solution is None:
            return None
        return np.minimum(self._lp.amounts(self._solution), self._problem.cell_max)

    @property
    def promised(self) -> FloatArray:
        """The scaled utility that `lift` secured for each target."""
        return self._lp.promised

    def lift(self) -> None:
        """With the value held, raise the next worst targets, then spend no more than that takes."""
        problem, lp = self._problem, self._lp
        if self._solution is None:
            return
        rounds = min(_LIFTING_WORK // (problem.entries + 1), _MOST_ROUNDS)
        if rounds < _MOST_ROUNDS and self._nothing_spare(self._solution):
            return
        while lp.hold(self._solution, problem.cover @ self.mean) and rounds and not self._stalled:
            rounds -= 1
            if not self._solve_again():
                return
        if problem.is_packing:
            # Needless effort crowds the slots, and packing then loses value.
            lp.program.aim(lp.first + np.arange(problem.cells), -1)
            self._solve_again()

    def _nothing_spare(self, solution: Solution) -> bool:
        """Whether every cell draws on something that each optimum uses up."""
        scarce = solution.duals[: len(self._problem.upper)] > 1e-9
        return self._problem.is_packing and bool((self._problem.matrix.T @ scarce).all())

    def _solve(self, essential: bool) -> Solution | None:
        program = self._lp.program
        if self._problem.entries > _WARM_ENTRIES:
            program.forget_basis()
        program.set(simplex_dual_edge_weight_strategy=_DEVEX, simplex_iteration_limit=_PIVOTS)
        solution = None if self._stalled else program.solve(essential=essential)
        if solution is None and not program.infeasible and self._monitor.grace_left > 0:
            self._stalled = True
            program.set(solver="ipm", simplex_iteration_limit=2**31 - 1)
            solution = program.solve(essential=essential)
        return solution

    def _solve_again(self) -> bool:
        solution = None if self._monitor.expired() else self._solve(essential=False)
        self._solution = solution or self._solution
        return solution is not None
