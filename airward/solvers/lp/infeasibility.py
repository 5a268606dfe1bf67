"""Why no plan exists, in the game's own words."""

from collections.abc import Iterable

import numpy as np
from scipy import sparse

from airward.arrays import FloatArray
from airward.errors import Infeasible
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.problem import Problem
from airward.solvers.lp.highs import Program
from airward.solvers.lp.maximin import Maximin

_LISTED = 8
_BREACH = 1e-8


def listed(items: Iterable[str]) -> str:
    """The first few items, and how many more there are."""
    items = list(items)
    more = f"; and {len(items) - _LISTED:,} more" if len(items) > _LISTED else ""
    return "; ".join(items[:_LISTED]) + more


def diagnose(problem: Problem, monitor: Monitor) -> Infeasible:
    """Explain a problem that is known to have no plan."""
    fault = find_conflict(problem, monitor) or _broken_constraints(problem, monitor, whole=True)
    if fault is None and (problem.feasible.min_coverage == 1).any():
        return conflicting_orders(
            problem,
            (problem.feasible.min_coverage == 1)[problem.feasible.with_orders].astype(float),
        )
    return fault or Infeasible("No deployment in whole numbers meets every constraint.")


def find_conflict(problem: Problem, monitor: Monitor) -> Infeasible | None:
    """A conflict that shows even when fractions are allowed, if there is one."""
    if fault := _broken_constraints(problem, monitor, whole=False):
        return fault
    if not problem.feasible.min_coverage.any() and not problem.feasible.rows.lower.any():
        return None
    lp = Maximin(problem, monitor, problem.feasible.rows.lower, problem.feasible.rows.upper)
    lp.add(
        problem.feasible.rows.matrix,
        problem.feasible.cover,
        problem.objective.cost,
        _open_ended(problem),
    )
    lp.start_phase_one()
    solution = lp.program.solve(essential=True)
    if solution is None or solution.objective > -_BREACH:
        return None
    rows = np.flatnonzero(np.abs(solution.duals[: len(problem.feasible.rows)]) > _BREACH)
    limits = [_limit(problem, row, solution.duals[row] > 0) for row in rows.tolist()]
    return conflicting_orders(problem, lp.order_duals(solution), limits, -solution.objective)


def conflicting_orders(
    problem: Problem, duals: FloatArray, limits: Iterable[str] = (), short: float = 0
) -> Infeasible:
    """The orders with nonzero duals cannot hold together: the duals are the proof."""
    orders = []
    reach = problem.feasible.cover @ problem.feasible.cell_max
    # A ban closes cells outright, so it has no dual; it counts if it closes a wanted one.
    wanted = problem.feasible.cover[problem.feasible.with_orders].T @ (duals > _BREACH)
    banning = (problem.feasible.max_coverage == 0) & (problem.feasible.cover @ wanted > 0)
    for target, dual in zip(problem.feasible.with_orders.tolist(), duals.tolist(), strict=True):
        name = problem.feasible.target_name(target)
        if dual > _BREACH:
            note = "" if reach[target] else ", which no allowed assignment covers"
            orders.append(f"min_coverage {problem.feasible.min_coverage[target]:g} on {name}{note}")
        elif dual < -_BREACH or banning[target]:
            orders.append(f"max_coverage {problem.feasible.max_coverage[target]:g} on {name}")
    message = f"These standing orders cannot all be met: {listed(orders)}."
    if reasons := listed(limits):
        message += f" They run into: {reasons}."
    if short:
        message += f" Coverage falls short by {short:.4g} in all."
    return Infeasible(message)


def _open_ended(problem: Problem) -> FloatArray:
    """Limits on the cells that leave the constraints, which have names, to do the limiting."""
    return np.where(problem.feasible.cell_max > 0, np.inf, 0)


def _limit(problem: Problem, row: int, at_most: bool) -> str:
    side = (
        f"at most {problem.feasible.rows.upper[row]:.0f}"
        if at_most
        else f"at least {problem.feasible.rows.lower[row]:.0f}"
    )
    return f"{problem.feasible.rows.name(row)} ({side})"


def _broken_constraints(problem: Problem, monitor: Monitor, whole: bool) -> Infeasible | None:
    """Find the least shortfall on the minimums that lets every maximum hold."""
    if not problem.feasible.rows.lower.any():
        return None
    program, rows = Program(monitor), len(problem.feasible.rows)
    cells = program.add_columns(problem.feasible.cells, _open_ended(problem))
    shortfalls = program.add_columns(rows, problem.feasible.rows.lower, -1)
    program.add_rows(
        sparse.hstack([problem.feasible.rows.matrix, sparse.eye_array(rows)]),
        problem.feasible.rows.lower,
        problem.feasible.rows.upper,
    )
    if whole:
        program.set_integer(cells)
    solution = program.solve_mip(0.5, essential=True) if whole else program.solve(essential=True)
    if solution is None or solution.objective > -1e-6:
        return None
    short = solution.x[shortfalls]
    faults = (
        f"{_limit(problem, row, False)} is short by {short[row]:.4g}"
        for row in np.flatnonzero(short > 1e-6).tolist()
    )
    message = f"No deployment meets every constraint. At best, {listed(faults)}."
    blocking = [] if whole else np.flatnonzero(solution.duals > _BREACH).tolist()
    if limits := listed(_limit(problem, row, True) for row in blocking):
        message += f" In the way: {limits}."
    return Infeasible(message)
