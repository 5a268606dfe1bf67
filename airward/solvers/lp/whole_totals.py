"""Makes some sums of an LP's variables whole, while the variables themselves stay fractional.

The program gains a column T[k] and the row `sum of x[j] over the j in set k == T[k]` for each
set, and is then solved with T integer. Callers choose the sets so that, once T is whole, the
remaining rows are a bihierarchy, and any fractional x can be decomposed into deployments.
"""

from collections.abc import Callable

import numpy as np

from airward.arrays import FloatArray, IntArray
from airward.solvers.core.tolerances import NEGLIGIBLE
from airward.solvers.lp.highs import Program, Solution

_DIVES = 3


def _better(first: Solution | None, second: Solution | None) -> Solution | None:
    return max(filter(None, (first, second)), key=lambda found: found.objective, default=None)


def _next_to_round(values: FloatArray, priority: FloatArray) -> int | None:
    fractional = np.abs(values - np.rint(values)) > NEGLIGIBLE
    return int((priority * fractional).argmax()) if fractional.any() else None


class WholeTotals:
    """`member` gives the set of each column in `parts`. Total k is at most `upper[k]`."""

    def __init__(
        self, program: Program, parts: IntArray, member: IntArray, upper: FloatArray
    ) -> None:
        self._program, self._upper = program, upper
        self.columns = program.add_columns(len(upper), upper)
        program.add_terms(
            len(upper), 0, 0, (member, parts, 1.0), (np.arange(len(upper)), self.columns, -1.0)
        )

    def solve(
        self,
        relaxed: Solution,
        solve_lp: Callable[[], Solution | None],
        priority: FloatArray,
        tolerance: float,
        nodes: int,
        *,
        essential: bool,
        incumbent: Solution | None = None,
    ) -> Solution | None:
        """A solution with whole totals, starting from the `relaxed` optimum.

        It dives first, and uses branch and bound if that loses more than `tolerance` of the
        objective. `solve_lp` solves the program as it stands, and may add cuts to it.
        An `incumbent` with feasible whole totals guides a dive that has met a dead end.
        """
        start, best = relaxed, None
        for _ in range(_DIVES):
            rows = self._program.rows
            totals = self._dive(start, priority, tolerance)
            if totals is None and incumbent:
                totals = self._guided_dive(start, priority, incumbent.x[self.columns])
            best = _better(best, self._fixed_at(totals, solve_lp))
            if best and relaxed.objective - best.objective <= tolerance:
                return best
            # New cuts show that the dive was misled, and the next one will see them.
            if self._program.rows == rows or not (again := solve_lp()):
                break
            start = again
        needed = essential and best is None
        totals = self.branch_and_bound(tolerance, None if needed else nodes, essential=needed)
        return _better(best, self._fixed_at(totals, solve_lp))

    def branch_and_bound(
        self, tolerance: float, nodes: int | None, *, essential: bool = False
    ) -> FloatArray | None:
        """The best whole totals that the integer program finds, if it finds any."""
        self._program.set_integer(self.columns)
        found = self._program.solve_mip(tolerance, nodes, essential=essential)
        self._program.set_integer(self.columns, False)
        return None if found is None else np.rint(found.x[self.columns])

    def _dive(
        self, solution: Solution, priority: FloatArray, tolerance: float
    ) -> FloatArray | None:
        """Fix the fractional total of highest priority, down or up as loses less, and repeat.

        The second way is not tried if the nearer loses no more than its share of `tolerance`.
        Priorities must be positive. None means that the dive met a dead end.
        """
        program, totals = self._program, self.columns
        for _ in range(len(totals) + 1):
            values = solution.x[totals]
            if (index := _next_to_round(values, priority)) is None:
                return np.rint(values)
            trials = []
            nearer = np.rint(values[index])
            for whole in nearer, nearer + np.sign(values[index] - nearer):
                program.set_column_bounds(totals[[index]], whole, whole)
                if found := program.solve():
                    trials.append((found, whole))
                    if solution.objective - found.objective <= tolerance / len(totals):
                        break
            if not trials:
                break
            solution, whole = max(trials, key=lambda trial: trial[0].objective)
            program.set_column_bounds(totals[[index]], whole, whole)
        return None

    def _guided_dive(
        self, start: Solution, priority: FloatArray, guide: FloatArray
    ) -> FloatArray | None:
        """Bound each fractional total on one side only, so that `guide` always stays feasible."""
        low, high = np.zeros(len(guide)), self._upper.astype(float)
        solution: Solution | None = start
        for _ in range(2 * len(guide) + 1):
            if solution is None:
                break
            values = solution.x[self.columns]
            if (index := _next_to_round(values, priority)) is None:
                return np.rint(values)
            if guide[index] > values[index]:
                low[index] = np.ceil(values[index])
            else:
                high[index] = np.floor(values[index])
            self._program.set_column_bounds(self.columns, low, high)
            solution = self._program.solve()
        return None

    def _fixed_at(
        self, totals: FloatArray | None, solve_lp: Callable[[], Solution | None]
    ) -> Solution | None:
        """The optimum with these totals. Afterwards they are all free again."""
        found = None
        if totals is not None:
            self._program.set_column_bounds(self.columns, totals, totals)
            found = solve_lp()
        self._program.set_column_bounds(self.columns, 0, self._upper)
        return found
