"""A linear or integer program on HiGHS, kept between solves so that each starts warm."""

from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from airward.arrays import FloatArray, IntArray
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.tolerances import LP_TOLERANCE, ROUNDOFF

# A stop request costs a Python call for each pivot, which small programs would feel.
_INTERRUPTIBLE_ENTRIES = 50_000
# An essential run gets this long even when an earlier, larger one has used up the grace period.
_ESSENTIAL_SECONDS = 0.5
_SHORTEST_SECONDS = 1e-3
# Presolve seldom looks at the clock, so it is dropped when there is less time a nonzero than this.
_PRESOLVE_SECONDS = 5e-6
# HiGHS's value for a limit on nodes or iterations that is never reached.
UNLIMITED = 2**31 - 1
DEVEX = 1
_FEASIBLE = 2
_Status = highspy.HighsModelStatus
_BREAKDOWNS = _Status.kNotset, _Status.kUnknown, _Status.kSolveError
# No program here is unbounded.
_INFEASIBLE = _Status.kInfeasible, _Status.kUnboundedOrInfeasible


@dataclass(frozen=True)
class Solution:
    """The columns' values `x`, and the objective there.

    A linear program has `duals`: what raising each row's active limit by one would add to the
    objective. An integer program has a `dual_bound`, which its optimum cannot exceed.
    """

    x: FloatArray
    objective: float
    duals: FloatArray
    dual_bound: float


def weak_duality(
    objective: FloatArray,
    matrix: Any,
    duals: FloatArray,
    rows: tuple[Any, Any],
    columns: tuple[Any, Any],
) -> float:
    """An upper bound on `objective @ x`, where `rows` and `columns` are (lower, upper) limits.

    For any y, c x = y (A x) + (c - y A) x, and each term is largest at one of its limits. So the
    bound holds for any `duals`, and inexact ones only loosen it.
    """
    side = np.where(duals > 0, rows[1], rows[0])
    usable = np.isfinite(side)
    reduced_costs = objective - matrix.T @ np.where(usable, duals, 0)
    return float(
        duals[usable] @ side[usable]
        + reduced_costs @ np.where(reduced_costs > 0, columns[1], columns[0])
    )


def _filled(values: ArrayLike, size: int) -> FloatArray:
    return np.full(size, values, float)


def _entries(matrix: Any) -> tuple[int, Any, Any, FloatArray]:
    index = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
    return matrix.nnz, *index, matrix.data.astype(float)


def _no_entries(size: int) -> tuple[int, Any, Any, FloatArray]:
    return 0, np.zeros(size, np.int32), np.zeros(0, np.int32), np.zeros(0)


class Program:
    """Maximize `objective @ x` within limits on each column and on each row of `matrix @ x`.

    A solve ends when the monitor expires, unless it is `essential`: there would be no plan without
    it, so it may use the grace period. After a solve that returns None, `infeasible` says whether
    that was proven.
    """

    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor
        self._highs: Any = highspy.Highs()
        # Several threads hang a process that forks later.
        self.set(output_flag=False, threads=1, small_matrix_value=ROUNDOFF)
        self.set(primal_feasibility_tolerance=LP_TOLERANCE, dual_feasibility_tolerance=LP_TOLERANCE)
        self._highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        self.infeasible = False

    @property
    def columns(self) -> int:
        return self._highs.getNumCol()

    @property
    def rows(self) -> int:
        return self._highs.getNumRow()

    def set(self, **options: object) -> None:
        for name, value in options.items():
            if self._highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise ValueError(f"HiGHS refuses the option {name}={value!r}")

    def add_columns(
        self, size: int, upper: ArrayLike, objective: ArrayLike = 0, matrix: Any = None
    ) -> IntArray:
        """Add variables from 0 to `upper`, with `matrix` as their entries in the rows."""
        first = self.columns
        entries = _no_entries(size) if matrix is None else _entries(sparse.csc_array(matrix))
        self._highs.addCols(
            size, _filled(objective, size), np.zeros(size), _filled(upper, size), *entries
        )
        return np.arange(first, first + size)

    def add_rows(self, matrix: Any, lower: ArrayLike, upper: ArrayLike) -> IntArray:
        first, size = self.rows, matrix.shape[0]
        self._highs.addRows(
            size, _filled(lower, size), _filled(upper, size), *_entries(sparse.csr_array(matrix))
        )
        return np.arange(first, first + size)

    def add_terms(
        self,
        size: int,
        lower: ArrayLike,
        upper: ArrayLike,
        *terms: tuple[ArrayLike, ArrayLike, ArrayLike],
    ) -> IntArray:
        """Add `size` rows from terms of (row among the new, column, coefficient), broadcast."""
        # Cuts are added many times in a solve, and scipy's checks would cost more than this does.
        first, width = self.rows, max(self.columns, 1)
        places, values = [], []
        for row, column, value in terms:
            zeros = np.zeros(np.broadcast(row, column, value).shape, np.int64)
            places.append(np.add(np.add(zeros, row) * width, column).ravel())
            values.append(np.add(zeros, value).ravel())
        place, same = np.unique(np.concatenate(places), return_inverse=True)
        total = np.bincount(same, np.concatenate(values), len(place)).astype(float)
        place, total = place[total != 0], total[total != 0]
        starts = np.searchsorted(place, np.arange(size) * width)
        index = starts.astype(np.int32), (place % width).astype(np.int32)
        self._highs.addRows(
            size, _filled(lower, size), _filled(upper, size), len(total), *index, total
        )
        return np.arange(first, first + size)

    def drop_columns(self, columns: IntArray) -> None:
        self._highs.deleteCols(len(columns), columns.astype(np.int32))

    def set_column_bounds(self, columns: IntArray, lower: ArrayLike, upper: ArrayLike) -> None:
        size = len(columns)
        self._highs.changeColsBounds(
            size, columns.astype(np.int32), _filled(lower, size), _filled(upper, size)
        )

    def set_row_bounds(self, row: int, lower: float, upper: float) -> None:
        self._highs.changeRowBounds(row, lower, upper)

    def drop_entry(self, row: int, column: int) -> None:
        self._highs.changeCoeff(row, column, 0.0)

    def set_objective(self, columns: IntArray, objective: ArrayLike) -> None:
        """Give these columns these coefficients in the objective, and all others 0."""
        costs = np.zeros(self.columns)
        costs[columns] = objective
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def set_integer(self, columns: IntArray, integer: bool = True) -> None:
        kinds = np.full(len(columns), integer, np.uint8)
        self._highs.changeColsIntegrality(len(columns), columns.astype(np.int32), kinds)

    def forget_basis(self) -> None:
        self._highs.clearSolver()

    def solve(self, *, essential: bool = False) -> Solution | None:
        """A linear program's optimum, or None if there is none or the search must end."""
        status = self._run(essential, integer=False)
        return self._solution() if status == _Status.kOptimal else None

    def solve_mip(
        self, tolerance: float, nodes: int | None = None, *, essential: bool = False
    ) -> Solution | None:
        """The best integer solution found, if any.

        It is within the absolute `tolerance` of the optimum, unless `nodes` or the clock ran out.
        """
        self.set(mip_rel_gap=0.0, mip_abs_gap=tolerance, mip_max_nodes=nodes or UNLIMITED)
        self._run(essential, integer=True)
        found = self._highs.getInfo().primal_solution_status == _FEASIBLE
        return self._solution() if found else None

    def proven_bound(self, solution: Solution) -> float:
        """An upper bound on an LP's optimum, by weak duality. Every column needs finite limits."""
        model = self._highs.getLp()
        stored = model.a_matrix_
        layout = (
            sparse.csc_array
            if stored.format_ == highspy.MatrixFormat.kColwise
            else sparse.csr_array
        )
        matrix = layout(
            (stored.value_, stored.index_, stored.start_), shape=(self.rows, self.columns)
        )
        rows, columns = (model.row_lower_, model.row_upper_), (model.col_lower_, model.col_upper_)
        return weak_duality(np.asarray(model.col_cost_), matrix, solution.duals, rows, columns)

    def _run(self, essential: bool, integer: bool) -> Any:
        monitor, highs = self._monitor, self._highs
        self.infeasible = False
        if essential:
            seconds = max(monitor.grace_left, _ESSENTIAL_SECONDS)
        else:
            seconds = max(monitor.seconds_left, _SHORTEST_SECONDS)
        if not monitor.counts_steps:
            # HiGHS counts a linear program's limit over all runs, and an integer one's over one.
            self.set(time_limit=seconds + (0 if integer else highs.getRunTime()))
        entries, start = highs.getNumNz(), monitor.seconds
        if seconds < entries * _PRESOLVE_SECONDS:
            self.set(presolve="off")

        def interrupt(event: Any) -> None:
            spared = essential and (
                monitor.grace_left > 0 or monitor.seconds < start + _ESSENTIAL_SECONDS
            )
            event.interrupt(monitor.expired() and not spared)

        hooks = []
        if integer:
            hooks = [highs.cbMipInterrupt]
        elif monitor.should_stop and entries > _INTERRUPTIBLE_ENTRIES:
            hooks = [highs.cbSimplexInterrupt, highs.cbIpmInterrupt]
        for hook in hooks:
            hook.subscribe(interrupt)
        try:
            highs.run()
            if highs.getModelStatus() in _BREAKDOWNS:
                # Either the warm start went bad, or the process fixed its thread count before.
                highs.clearSolver()
                self.set(threads=0)
                highs.run()
        finally:
            for hook in hooks:
                hook.unsubscribe(interrupt)
        status = highs.getModelStatus()
        self.infeasible = status in _INFEASIBLE
        return status

    def _solution(self) -> Solution:
        found, info = self._highs.getSolution(), self._highs.getInfo()
        x, duals = np.array(found.col_value), np.array(found.row_dual)
        return Solution(x, info.objective_function_value, duals, info.mip_dual_bound)
