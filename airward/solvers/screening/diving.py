"""Makes each team's total in each window a whole number, at the least loss it can find."""

from collections.abc import Callable

import numpy as np

from airward.arrays import FloatArray
from airward.solvers.lp.highs import Solution
from airward.solvers.screening.capacity_lp import Staffing

_WHOLE = 1e-7
_NODES = 300


def make_whole(
    staffing: Staffing,
    solve: Callable[[], Solution | None],
    relaxed: Solution,
    tolerance: float,
    *,
    essential: bool,
) -> Solution | None:
    """A solution with whole totals. Rounding comes first; an integer program, if that loses more
    than `tolerance`. `solve` solves the staffing program as it stands.
    """
    program, totals = staffing.program, staffing.totals

    def with_totals(fixed: FloatArray | None) -> Solution | None:
        found = None
        if fixed is not None:
            program.set_column_bounds(totals, fixed, fixed)
            found = solve()
        program.set_column_bounds(totals, 0, staffing.everyone)
        return found

    best = with_totals(_round(staffing, relaxed))
    if best is None or relaxed.objective - best.objective > tolerance:
        needed = essential and best is None
        program.set_integer(totals)
        found = program.solve_mip(tolerance, None if needed else _NODES, essential=needed)
        program.set_integer(totals, False)
        exact = with_totals(None if found is None else np.rint(found.x[totals]))
        if exact and (best is None or exact.objective > best.objective):
            best = exact
    return best


def _round(staffing: Staffing, solution: Solution) -> FloatArray | None:
    """Fix one total after another, down or up as costs less, until all are whole.

    The best teams go first, so that the weakest, whose places matter least, absorb the rounding.
    """
    program, totals, checkpoint = staffing.program, staffing.totals, staffing.checkpoint
    strength = np.tile(checkpoint.detection.mean(axis=1), checkpoint.windows) + 1
    for _ in range(len(totals) + 1):
        values = solution.x[totals]
        fractional = np.abs(values - np.rint(values)) > _WHOLE
        if not fractional.any():
            return np.rint(values)
        index = int((strength * fractional).argmax())
        trials = []
        for whole in np.floor(values[index]), np.ceil(values[index]):
            program.set_column_bounds(totals[[index]], whole, whole)
            if found := program.solve():
                trials.append((found, whole))
        if not trials:
            break
        solution, whole = max(trials, key=lambda trial: trial[0].objective)
        program.set_column_bounds(totals[[index]], whole, whole)
    return None
