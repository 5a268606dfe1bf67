"""Two ways to tell a staffing program what a queue needs to reach a level of utility."""

from typing import Protocol

import numpy as np

from airward.arrays import FloatArray, IntArray
from airward.solvers.core.monitor import Monitor
from airward.solvers.lp.highs import Solution
from airward.solvers.screening.arrays import Checkpoint
from airward.solvers.screening.capacity_lp import Staffing
from airward.solvers.screening.water_filling import share_out

# Below this gain, screening does nothing that a linear program can see.
FLAT = 1e-7
_MOST_CUT_ENTRIES = 5_000_000


class Demands(Protocol):
    """`levels` are the staffing's columns for each queue's worst scaled utility."""

    staffing: Staffing
    levels: IntArray

    def tighten(self, solution: Solution, levels: FloatArray) -> bool:
        """Add rows that the solution breaks at these levels; False if there are none."""
        return False

    def settle(self, solution: Solution) -> bool:
        """Fix the categories that keep their queue's level down; False if none can be."""
        return False

    def by_category(self, solution: Solution) -> FloatArray:
        """How many passengers of each category each team screens, on average."""


def demands_of(checkpoint: Checkpoint, monitor: Monitor) -> Demands:
    small = (checkpoint.queue[-1] + 1) * checkpoint.teams**2 <= _MOST_CUT_ENTRIES
    kind = _Pooled if small and checkpoint.detection.shape[1] == 1 else _Merged
    return kind(checkpoint, monitor)


class _Merged(Demands):
    """Categories of one queue with the same payoffs get the same mix of teams, at no loss."""

    def __init__(self, checkpoint: Checkpoint, monitor: Monitor) -> None:
        payoffs = checkpoint.payoffs
        alike = np.column_stack([checkpoint.queue, payoffs.uncovered_utility, payoffs.gain])
        pool = np.unique(alike, axis=0, return_inverse=True)[1].ravel()
        self.staffing = staffing = Staffing(checkpoint, pool, monitor)
        self.levels = staffing.program.add_columns(checkpoint.queue[-1] + 1, 1)
        methods, first, sizes = checkpoint.detection.shape[1], staffing.first, staffing.sizes
        rows = np.arange(len(first) * methods).reshape(-1, methods)
        self._level_of = self.levels[checkpoint.queue[first]].repeat(methods)
        self._sizes, self._floors = (
            sizes.repeat(methods),
            payoffs.uncovered_utility[first].repeat(methods),
        )
        self._rows = staffing.program.add_terms(
            rows.size,
            -self._floors * self._sizes,
            np.inf,
            (
                rows[:, None, :],
                staffing.amounts[:, :, None],
                payoffs.gain[first, None, None] * checkpoint.detection,
            ),
            (rows.ravel(), self._level_of, -self._sizes),
        )
        self._open = np.ones(rows.size, bool)

    def settle(self, solution: Solution) -> bool:
        program = self.staffing.program
        blocking = np.flatnonzero(self._open & (solution.duals[self._rows] < -1e-9))
        self._open[blocking] = False
        for index in blocking.tolist():
            row, level = int(self._rows[index]), int(self._level_of[index])
            program.drop_entry(row, level)
            needed = (solution.x[level] - self._floors[index]) * self._sizes[index]
            program.set_row_bounds(row, needed, np.inf)
        return bool(len(blocking) and self._open.any())

    def by_category(self, solution: Solution) -> FloatArray:
        staffing = self.staffing
        mix = np.maximum(solution.x[staffing.amounts], 0)
        mix /= mix.sum(axis=1, keepdims=True)
        return mix[staffing.pool] * staffing.checkpoint.passengers[:, None]


class _Pooled(Demands):
    """With one attack method, a whole queue is one pool, however many flights it holds.

    At a level z, a category needs the mean detection rate e = (z - floor) / gain. A pool can give
    every category its rate exactly when, for each team's rate t, it offers at least as much
    detection above t as is needed: sum(amount * max(rate - t, 0)) >= sum(passengers * max(e - t,
    0)). The right side is convex in z, so its tangents are valid rows, added as they are broken.
    """

    def __init__(self, checkpoint: Checkpoint, monitor: Monitor) -> None:
        self.staffing = staffing = Staffing(checkpoint, checkpoint.queue, monitor)
        payoffs, self._rates = checkpoint.payoffs, checkpoint.detection[:, 0]
        best = (checkpoint.allowed * self._rates).max(axis=1)[checkpoint.level]
        ceilings = np.minimum.reduceat(
            payoffs.uncovered_utility + payoffs.gain * best, staffing.first
        )
        self.levels = staffing.program.add_columns(len(ceilings), ceilings)
        self._thresholds = np.unique(self._rates)
        self._above = np.maximum(self._rates - self._thresholds[:, None], 0)
        self._per_level = np.divide(
            1, payoffs.gain, out=np.zeros(len(best)), where=payoffs.gain > FLAT
        )
        # Starting with a few tangents saves as many rounds.
        lowest = np.minimum.reduceat(
            payoffs.uncovered_utility + payoffs.gain * self._thresholds[0], staffing.first
        )
        for share in 0.3, 0.6, 1.0:
            self._cut(np.zeros(staffing.amounts.shape), lowest + share * (ceilings - lowest))

    def tighten(self, solution: Solution, levels: FloatArray) -> bool:
        return self._cut(solution.x[self.staffing.amounts], levels)

    def _cut(self, amounts: FloatArray, levels: FloatArray) -> bool:
        staffing, checkpoint = self.staffing, self.staffing.checkpoint
        rate = (levels[staffing.pool] - checkpoint.payoffs.uncovered_utility) * self._per_level
        width = len(self._thresholds) + 1
        bucket = staffing.pool * width + np.searchsorted(self._thresholds, rate)

        def over_thresholds(each: FloatArray) -> FloatArray:
            """By pool and threshold, the sum over the passengers who need a higher rate."""
            sums = np.bincount(bucket, each * checkpoint.passengers, len(levels) * width)
            return sums.reshape(-1, width)[:, :0:-1].cumsum(axis=1)[:, ::-1]

        needed = over_thresholds(rate) - over_thresholds(np.ones(len(rate))) * self._thresholds
        slope = over_thresholds(self._per_level)
        lacking = needed - amounts @ self._above.T
        pool, threshold = np.nonzero((lacking > 1e-11 * slope + 1e-8) & (slope > 0))
        if len(pool):
            rows, steep = np.arange(len(pool)), slope[pool, threshold]
            staffing.program.add_terms(
                len(pool),
                needed[pool, threshold] - steep * levels[pool],
                np.inf,
                (rows[:, None], staffing.amounts[pool], self._above[threshold]),
                (rows, self.levels[pool], -steep),
            )
        return bool(len(pool))

    def by_category(self, solution: Solution) -> FloatArray:
        checkpoint, order = self.staffing.checkpoint, np.argsort(self._rates)
        supply = np.maximum(solution.x[self.staffing.amounts], 0)
        amounts = np.empty((len(checkpoint.passengers), checkpoint.teams))
        ends = [*self.staffing.first[1:], len(amounts)]
        for pool, span in enumerate(map(slice, self.staffing.first, ends)):
            amounts[span, order] = share_out(
                supply[pool, order],
                self._rates[order],
                checkpoint.passengers[span],
                checkpoint.payoffs.uncovered_utility[span],
                self._per_level[span],
            )
        return amounts
