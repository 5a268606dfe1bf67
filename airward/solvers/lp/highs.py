"""A linear or integer program on HiGHS, kept between solves so that each starts warm."""

from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from airward.arrays import FloatArray, IntArray
from airward.solvers.core.monitor import Monitor

# A stop request costs a Python call for each pivot, which small programs would feel.
_INTERRUPTIBLE_ENTRIES = 50_000
_FEASIBLE = 2
_Status = highspy.HighsModelStatus
_BREAKDOWNS = _Status.kNotset, _Status.kUnknown, _Status.kSolveError
# No program here is unbounded.
_INFEASIBLE = _Status.kInfeasible, _Status.kUnboundedOrInfeasible


@dataclass(frozen=True)
class Solution:
    """`ceiling` bounds an integer program's optimum; `duals` are a linear program's."""

    x: FloatArray
    objective: float
    duals: FloatArray
    ceiling: float


def weak_duality(
    gains: FloatArray,
    matrix: Any,
    duals: FloatArray,
    rows: tuple[Any, Any],
    columns: tuple[Any, Any],
) -> float:
    """A ceiling on `gains @ x` within the (lower, upper) limits, however inexact the duals are."""
    side = np.where(duals > 0, rows[1], rows[0])
    usable = np.isfinite(side)
    margin = gains - matrix.T @ np.where(usable, duals, 0)
    return float(
        duals[usable] @ side[usable] + margin @ np.where(margin > 0, columns[1], columns[0])
    )


def _filled(values: ArrayLike, size: int) -> FloatArray:
    return np.full(size, values, float)


def _entries(matrix: Any) -> tuple[int, Any, Any, FloatArray]:
    index = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
    return matrix.nnz, *index, matrix.data.astype(float)


class Program:
    """Always maximizes. After a solve that returns None, `infeasible` says if that was proven."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor
        self._highs: Any = highspy.Highs()
        # Several threads hang a process that forks later.
        self.set(output_flag=False, threads=1, small_matrix_value=1e-12)
        self.set(primal_feasibility_tolerance=1e-9, dual_feasibility_tolerance=1e-9)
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
        self, size: int, upper: ArrayLike, gains: ArrayLike = 0, matrix: Any = None
    ) -> IntArray:
        """Add variables from 0 to `upper`, with `matrix` as their entries in the rows."""
        first = self.columns
        block = sparse.csc_array((self.rows, size) if matrix is None else matrix)
        self._highs.addCols(
            size, _filled(gains, size), np.zeros(size), _filled(upper, size), *_entries(block)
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
        parts = [[part.ravel() for part in np.broadcast_arrays(*term)] for term in terms]
        row, column, value = map(np.concatenate, zip(*parts, strict=True))
        kept = value != 0
        matrix = sparse.csr_array(
            (value[kept], (row[kept], column[kept])), shape=(size, self.columns)
        )
        return self.add_rows(matrix, lower, upper)

    def drop_columns(self, columns: IntArray) -> None:
        self._highs.deleteCols(len(columns), columns.astype(np.int32))

    def limit_columns(self, columns: IntArray, lower: ArrayLike, upper: ArrayLike) -> None:
        size = len(columns)
        self._highs.changeColsBounds(
            size, columns.astype(np.int32), _filled(lower, size), _filled(upper, size)
        )

    def limit_row(self, row: int, lower: float, upper: float) -> None:
        self._highs.changeRowBounds(row, lower, upper)

    def drop_entry(self, row: int, column: int) -> None:
        self._highs.changeCoeff(row, column, 0.0)

    def aim(self, columns: IntArray, gains: ArrayLike) -> None:
        """Make the objective these gains on these columns, and nothing else."""
        objective = np.zeros(self.columns)
        objective[columns] = gains
        self._highs.changeColsCost(
            len(objective), np.arange(len(objective), dtype=np.int32), objective
        )

    def make_whole(self, columns: IntArray, whole: bool = True) -> None:
        kinds = np.full(len(columns), whole, np.uint8)
        self._highs.changeColsIntegrality(len(columns), columns.astype(np.int32), kinds)

    def forget_basis(self) -> None:
        self._highs.clearSolver()

    def solve(self, *, essential: bool = False) -> Solution | None:
        """A linear program's optimum, or None if there is none or the search must end."""
        status = self._run(essential, whole=False)
        return self._solution() if status == _Status.kOptimal else None

    def solve_whole(
        self, tolerance: float, nodes: int | None = None, *, essential: bool = False
    ) -> Solution | None:
        """The best whole-number solution found, within `tolerance` unless a limit ends it."""
        self.set(mip_rel_gap=0.0, mip_abs_gap=tolerance, mip_max_nodes=nodes or 2**31 - 1)
        self._run(essential, whole=True)
        found = self._highs.getInfo().primal_solution_status == _FEASIBLE
        return self._solution() if found else None

    def proven_ceiling(self, solution: Solution) -> float:
        """A ceiling on the objective. Every column must have finite limits."""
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

    def _run(self, essential: bool, whole: bool) -> Any:
        monitor, highs = self._monitor, self._highs
        self.infeasible = False
        # Small programs still get their moment when a large one has used up the grace.
        seconds = max(monitor.grace_left, 0.5) if essential else max(monitor.seconds_left, 1e-3)
        # HiGHS counts a linear program's limit over all runs, and an integer program's over one.
        self.set(time_limit=seconds + (0 if whole else highs.getRunTime()))
        start = monitor.seconds

        def interrupt(event: Any) -> None:
            spared = essential and (monitor.grace_left > 0 or monitor.seconds < start + 0.5)
            event.interrupt(monitor.expired() and not spared)

        hooks = []
        if whole:
            hooks = [highs.cbMipInterrupt]
        elif monitor.should_stop and highs.getNumNz() > _INTERRUPTIBLE_ENTRIES:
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
