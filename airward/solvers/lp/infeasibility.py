"""Why no plan exists, in the game's own words.

Each explanation comes from a program that may break some rows, and minimizes by how much. If it
cannot reach 0, the rows with nonzero duals are a proof of the conflict (a Farkas certificate).
"""

from collections.abc import Iterable

import numpy as np
from scipy import sparse

from airward.arrays import FloatArray
from airward.errors import Infeasible
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.problem import FeasibleSet, Problem, Rows
from airward.solvers.core.tolerances import COARSE, VIOLATION
from airward.solvers.lp.highs import Program
from airward.solvers.lp.maximin import Maximin
from airward.wording import listed


def diagnose(problem: Problem, monitor: Monitor) -> Infeasible:
    """Explain a problem that is known to have no plan."""
    feasible = problem.feasible
    fault = find_conflict(problem, monitor) or _broken_rows(feasible, monitor, whole=True)
    if fault is None and (always := feasible.min_coverage == 1).any():
        return conflicting_orders(feasible, always[feasible.with_orders].astype(float))
    return fault or Infeasible("No deployment in whole numbers meets every constraint.")


def find_conflict(problem: Problem, monitor: Monitor) -> Infeasible | None:
    """A conflict that shows even when fractions are allowed, if there is one.

    The rows are tried alone, and then with the standing orders, by phase one of `Maximin`.
    """
    feasible, rows = problem.feasible, problem.feasible.rows
    if fault := _broken_rows(feasible, monitor, whole=False):
        return fault
    if not feasible.min_coverage.any() and not rows.lower.any():
        return None
    lp = Maximin(problem, monitor, rows.lower, rows.upper)
    lp.add(rows.matrix, feasible.cover, problem.objective.cost, _open_ended(feasible))
    lp.start_phase_one()
    solution = lp.program.solve(essential=True)
    if solution is None or solution.objective > -VIOLATION:
        return None
    involved = np.flatnonzero(np.abs(solution.duals[: len(rows)]) > VIOLATION)
    limits = [_limit(rows, row, solution.duals[row] > 0) for row in involved.tolist()]
    return conflicting_orders(feasible, lp.order_duals(solution), limits, -solution.objective)


def conflicting_orders(
    feasible: FeasibleSet, duals: FloatArray, limits: Iterable[str] = (), short: float = 0
) -> Infeasible:
    """Name the orders whose phase-one `duals` are not 0, and the `limits` that they run into."""
    orders = []
    reach = feasible.cover @ feasible.cell_max
    # A `max_coverage` of 0 closes its cells, and so has no dual. It is to blame if it closes a
    # cell that would help with one of the minimums.
    wanted = feasible.cover[feasible.with_orders].T @ (duals > VIOLATION)
    banning = (feasible.max_coverage == 0) & (feasible.cover @ wanted > 0)
    for target, dual in zip(feasible.with_orders.tolist(), duals.tolist(), strict=True):
        name = feasible.target_name(target)
        if dual > VIOLATION:
            note = "" if reach[target] else ", which no allowed assignment covers"
            orders.append(f"min_coverage {feasible.min_coverage[target]:g} on {name}{note}")
        elif dual < -VIOLATION or banning[target]:
            orders.append(f"max_coverage {feasible.max_coverage[target]:g} on {name}")
    message = f"These standing orders cannot all be met: {listed(orders, separator='; ')}."
    if reasons := listed(limits, separator="; "):
        message += f" They run into: {reasons}."
    if short:
        message += f" Coverage falls short by {short:.4g} in all."
    return Infeasible(message)


def _open_ended(feasible: FeasibleSet) -> FloatArray:
    """No upper limit on any open cell, so that the duals fall on the rows, which have names."""
    return np.where(feasible.cell_max > 0, np.inf, 0)


def _limit(rows: Rows, row: int, at_most: bool) -> str:
    side = f"at most {rows.upper[row]:.0f}" if at_most else f"at least {rows.lower[row]:.0f}"
    return f"{rows.name(row)} ({side})"


def _broken_rows(feasible: FeasibleSet, monitor: Monitor, whole: bool) -> Infeasible | None:
    """Find the least shortfall s on the rows' minimums that lets every maximum hold.

    minimize   sum(s)
    such that  lower <= matrix @ x + s <= upper
               0 <= s <= lower,  x >= 0, and x is integer if `whole`
    """
    rows = feasible.rows
    if not rows.lower.any():
        return None
    program = Program(monitor)
    cells = program.add_columns(feasible.cells, _open_ended(feasible))
    shortfalls = program.add_columns(len(rows), rows.lower, -1)
    matrix = sparse.hstack([rows.matrix, sparse.eye_array(len(rows))])
    program.add_rows(matrix, rows.lower, rows.upper)
    if whole:
        program.set_integer(cells)
    # Whole shortfalls differ by at least 1, so a tolerance of 0.5 is exact.
    solution = program.solve_mip(0.5, essential=True) if whole else program.solve(essential=True)
    if solution is None or solution.objective > -COARSE:
        return None
    short = solution.x[shortfalls]
    faults = (
        f"{_limit(rows, row, False)} is short by {short[row]:.4g}"
        for row in np.flatnonzero(short > COARSE).tolist()
    )
    message = f"No deployment meets every constraint. At best, {listed(faults, separator='; ')}."
    blocking = [] if whole else np.flatnonzero(solution.duals > VIOLATION).tolist()
    if limits := listed((_limit(rows, row, True) for row in blocking), separator="; "):
        message += f" In the way: {limits}."
    return Infeasible(message)
