"""The LP that bounds a region, shared by the marginal LP and the master.

The caller's variables v are cells or deployments, as in `Maximin`, and c = cover @ v. Each type k
has a level z[k].

    maximize   sum of envelope[k](z[k]) over the types whose reply is open
                   + sum of base[t] + gain[t] * c[t] over the replies t  -  cost @ v
    such that  lower <= own @ v <= upper                                 (the caller's rows)
               uncovered[t] - loss[t] * c[t] + m[t] <= z[type of t]      (equal for a reply)
               min_coverage[t] <= c[t] + a[t] - b[t] <= max_coverage[t]  (each standing order)

An envelope is concave, so it is a sum of segments, which fill in order of slope. The margins m are
0 for a bound. For a plan each earns a large reward up to its limit, so that only a tie that cannot
be avoided is left. In phase one, a, b and the replies' m are the artificials.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from airward.arrays import FloatArray, IntArray
from airward.solvers.core.monitor import Monitor
from airward.solvers.general_sum.replies import OPEN, Envelope, Region, Replies
from airward.solvers.lp.highs import UNLIMITED, Program, Solution, weak_duality

# An envelope with more segments than this has its last one extended, which only raises it.
_SEGMENTS = 16
_MARGIN_REWARD = 1e3
# The objective is scaled up, or one passenger's reduced cost could be below the tolerance.
SCALE = 1e3
_DEVEX = 1


class ReplyProgram:
    """Call `configure` before each solve. Objectives and bounds are in scaled utility."""

    def __init__(
        self, replies: Replies, monitor: Monitor, lower: FloatArray, upper: FloatArray
    ) -> None:
        self.problem, self.replies = replies.problem, replies
        self.program = program = Program(monitor)
        feasible, types = self.problem.feasible, replies.types
        orders, counted = feasible.with_orders, np.flatnonzero(replies.counted)
        self.levels = program.add_columns(types, 1)
        self._segments = program.add_columns(types * _SEGMENTS, 0).reshape(types, -1)
        self._margins = program.add_columns(feasible.targets, 0)
        self._artificials = program.add_columns(2 * len(orders), 0)
        self.first = program.columns
        program.add_rows(sparse.csr_array((len(lower), self.first)), lower, upper)
        self._target_rows = program.add_terms(
            feasible.targets,
            -np.inf,
            np.where(replies.counted, -replies.uncovered, np.inf),
            (counted, self._margins[counted], 1.0),
            (counted, self.levels[replies.kind[counted]], -1.0),
        )
        self._order_rows = program.add_terms(
            len(orders),
            feasible.min_coverage[orders],
            feasible.max_coverage[orders],
            (np.arange(len(orders)), self._artificials.reshape(2, -1), [[1.0], [-1.0]]),
        )
        kinds = np.arange(types)
        self._level_rows = program.add_terms(
            types, 0, 0, (kinds, self.levels, 1.0), (kinds[:, None], self._segments, -1.0)
        )
        self._fixed = np.zeros(0, np.int64)

    def add(self, own: Any, cover: Any, cost: FloatArray, upper: ArrayLike) -> None:
        """Add variables, given their entries in the caller's rows and their coverage."""
        cover, orders = sparse.csr_array(cover), self.problem.feasible.with_orders
        parts = [own, sparse.diags_array(-self.replies.loss) @ cover, cover[orders]]
        self.program.add_columns(len(cost), upper, 0, sparse.vstack(parts))

    def drop(self, variables: IntArray) -> None:
        self.program.drop_columns(self.first + variables)

    def amounts(self, solution: Solution) -> FloatArray:
        return np.maximum(solution.x[self.first :], 0)

    def totals(self, by_cell: FloatArray) -> FloatArray:
        """What each of the caller's variables collects of these values."""
        return by_cell

    def configure(
        self,
        region: Region,
        envelopes: dict[int, Envelope] | None = None,
        *,
        margins: bool = False,
        phase_one: bool = False,
        reward: FloatArray | float = 0.0,
    ) -> None:
        """Set the LP to a region. Its open types need `envelopes`. `reward` is paid by cell."""
        program, replies, objective = self.program, self.replies, self.problem.objective
        fixed = region.replies[region.replies != OPEN]
        for target in np.union1d(self._fixed, fixed).tolist():
            limit = -replies.uncovered[target]
            row = int(self._target_rows[target])
            program.set_row_bounds(row, limit if target in fixed else -np.inf, limit)
        self._fixed = fixed
        self._envelopes = [
            (envelopes or {}).get(kind) or Envelope(np.array(ends), np.zeros(2))
            for kind, ends in enumerate(zip(region.low, region.high, strict=True))
        ]
        limits, rewards = np.zeros((2, self.first))
        limits[self.levels] = 1
        for kind, (levels, values) in enumerate(self._envelopes):
            used = self._segments[kind, : len(levels) - 1]
            lengths = np.diff(levels)[: len(used)]
            limits[used] = np.diff([*levels[: len(used)], levels[-1]])
            rewards[used] = np.diff(values)[: len(used)] / np.where(lengths > 0, lengths, 1)
            program.set_row_bounds(int(self._level_rows[kind]), levels[0], levels[0])
        self._constant = float(replies.base[fixed].sum())
        self._by_cell = self.problem.feasible.cover[fixed].T @ replies.gain[fixed]
        self._by_cell += reward - objective.cost / objective.payoffs.units.size
        if phase_one:
            artificials = np.concatenate([self._artificials, self._margins[fixed]])
            limits[artificials], rewards[artificials] = 1, -1
            self._constant, self._by_cell = 0.0, np.zeros(len(self._by_cell))
        elif margins:
            limits[self._margins] = replies.margins(fixed)
            rewards[self._margins] = _MARGIN_REWARD * (limits[self._margins] > 0)
        program.set_column_bounds(np.arange(self.first), 0, limits)
        rewards = np.concatenate([rewards, self.totals(self._by_cell)])
        program.set_objective(np.arange(len(rewards)), rewards * SCALE)

    def pricing_objective(self, solution: Solution) -> FloatArray:
        """Each cell's reduced cost, leaving out the caller's rows."""
        attack, orders = self._duals(solution)
        weights = attack * self.replies.loss
        weights[self.problem.feasible.with_orders] -= orders
        return self._by_cell + self.problem.feasible.cover.T @ weights

    def lagrangian_bound(self, solution: Solution, pricing_bound: float) -> float:
        """An upper bound on the region, given one on `pricing_objective @ deployment`.

        The targets' and orders' rows move into the objective, with no margins, so any duals give
        a bound. After phase one, a bound below 0 proves that the region holds no plan.
        """
        feasible, replies = self.problem.feasible, self.replies
        (attack, duals), orders = self._duals(solution), feasible.with_orders
        limits = np.where(duals > 0, feasible.max_coverage[orders], feasible.min_coverage[orders])
        prices = np.bincount(replies.kind[replies.counted], attack[replies.counted])
        levels = sum(
            (own.values + price * own.levels).max()
            for own, price in zip(self._envelopes, prices, strict=True)
        )
        constant = self._constant - attack @ replies.uncovered + duals @ limits
        return float(constant + levels + pricing_bound)

    def _duals(self, solution: Solution) -> tuple[FloatArray, FloatArray]:
        """Of the targets' rows and of the orders'. Only a reply's may be negative."""
        duals = solution.duals[self._target_rows] / SCALE
        attack = np.maximum(duals, 0) * self.replies.counted
        attack[self._fixed] = duals[self._fixed]
        return attack, solution.duals[self._order_rows] / SCALE


class MarginalReplyLP(ReplyProgram):
    """Over the cells' means, which need not be those of any plan."""

    def __init__(self, replies: Replies, monitor: Monitor) -> None:
        feasible, rows = replies.problem.feasible, replies.problem.feasible.rows
        super().__init__(replies, monitor, rows.lower, rows.upper)
        self.add(rows.matrix, feasible.cover, self.problem.objective.cost, feasible.cell_max)
        self.cells = self.first + np.arange(feasible.cells)
        self._monitor = monitor
        self.program.set(simplex_dual_edge_weight_strategy=_DEVEX)

    def solve(self) -> Solution | None:
        """By the simplex method, or by the interior-point method if that stalls."""
        program, pivots = self.program, self._monitor.params.marginal_lp.simplex_pivots
        program.set(simplex_iteration_limit=pivots)
        solution = program.solve()
        program.set(simplex_iteration_limit=UNLIMITED)
        if solution is None and not program.infeasible and not self._monitor.expired():
            program.set(solver="ipm")
            solution = program.solve()
            program.set(solver="choose")
        return solution

    def marginals(self, solution: Solution) -> FloatArray:
        return np.clip(solution.x[self.cells], 0, self.problem.feasible.cell_max)

    def row_prices(self, solution: Solution) -> FloatArray:
        return solution.duals[: len(self.problem.feasible.rows)] / SCALE

    def bound(self, solution: Solution) -> float:
        feasible, rows = self.problem.feasible, self.problem.feasible.rows
        limits = (rows.lower, rows.upper), (np.zeros(feasible.cells), feasible.cell_max)
        objective, prices = self.pricing_objective(solution), self.row_prices(solution)
        return self.lagrangian_bound(
            solution, weak_duality(objective, rows.matrix, prices, *limits)
        )
