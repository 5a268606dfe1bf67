"""Two ways to tie a level of utility for each cohort to the amounts in `CapacityLP`."""

from typing import Protocol

import numpy as np

from airward.arrays import FloatArray, IntArray
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.tolerances import NEGLIGIBLE, ROUNDOFF, VIOLATION
from airward.solvers.lp.highs import Solution
from airward.solvers.lp.leximin import LevelRows
from airward.solvers.screening.arrays import ScreeningArrays
from airward.solvers.screening.capacity_lp import CapacityLP
from airward.solvers.screening.water_filling import water_fill

# How far a level may be off before that is worth a cut.
_LEVEL_ERROR = 10 * ROUNDOFF


class DetectionRows(Protocol):
    """Adds a column z[q] for each cohort q, its `levels`: the utility of its worst category."""

    lp: CapacityLP
    levels: IntArray

    def add_violated_cuts(self, solution: Solution, levels: FloatArray) -> bool:
        """Add the rows that the solution breaks at these levels; False if there are none."""
        return False

    def fix_blocking_targets(self, solution: Solution) -> bool:
        """A round of leximin refinement within the cohorts; False if another could gain nothing."""
        return False

    def by_category(self, solution: Solution) -> FloatArray:
        """How many passengers of each category each team screens, on average."""


def detection_rows(arrays: ScreeningArrays, monitor: Monitor) -> DetectionRows:
    """Cuts where they apply and are few enough, since their LP hardly grows with the flights."""
    small = (arrays.cohort[-1] + 1) * arrays.teams**2 <= monitor.params.screening.max_cut_entries
    kind = MajorizationCuts if small and arrays.detection.shape[1] == 1 else AggregatedRows
    return kind(arrays, monitor)


class AggregatedRows(DetectionRows):
    """A pool is the categories of one cohort that have the same payoffs.

    They lose nothing by getting the same mix of teams. For each pool p and attack method m:

        sizes[p] * uncovered_utility[p] + gain[p] * sum of detection[t, m] * a[p, t] over t
            >= sizes[p] * z[cohort of p]
    """

    def __init__(self, arrays: ScreeningArrays, monitor: Monitor) -> None:
        payoffs = arrays.payoffs
        alike = np.column_stack([arrays.cohort, payoffs.uncovered_utility, payoffs.gain])
        pool = np.unique(alike, axis=0, return_inverse=True)[1].ravel()
        self.lp = lp = CapacityLP(arrays, pool, monitor)
        self.levels = lp.program.add_columns(arrays.cohort[-1] + 1, 1)
        methods, first = arrays.detection.shape[1], lp.first
        rows = np.arange(len(first) * methods).reshape(-1, methods)
        gains = payoffs.gain[first, None, None] * arrays.detection
        self._targets = LevelRows(
            lp.program,
            self.levels[arrays.cohort[first]].repeat(methods),
            payoffs.uncovered_utility[first].repeat(methods),
            (rows[:, None, :], lp.amounts[:, :, None], gains),
            scale=lp.sizes.repeat(methods),
        )

    def fix_blocking_targets(self, solution: Solution) -> bool:
        targets = self._targets
        fixed = targets.fix_blocking_targets(solution, solution.x[targets.levels])
        return fixed and bool(targets.free.any())

    def by_category(self, solution: Solution) -> FloatArray:
        lp = self.lp
        mix = np.maximum(solution.x[lp.amounts], 0)
        mix /= mix.sum(axis=1, keepdims=True)
        return mix[lp.pool] * lp.arrays.passengers[:, None]


class MajorizationCuts(DetectionRows):
    """With one attack method, a whole cohort is one pool, however many flights it holds.

    At the level z, category c needs the mean detection rate
    e[c] = (z - uncovered_utility[c]) / gain[c]. The pool's amounts can be shared out to give every
    category its rate exactly when they weakly majorize the needs: for each team's rate h,

        sum of a[t] * max(rate[t] - h, 0) over t  >=  sum of passengers[c] * max(e[c] - h, 0) over c

    The right side is convex in z, so each of its tangents is a valid row. They are added as they
    are violated. Leximin within a pool is left to `water_fill`.
    """

    def __init__(self, arrays: ScreeningArrays, monitor: Monitor) -> None:
        self.lp = lp = CapacityLP(arrays, arrays.cohort, monitor)
        payoffs, self._rates = arrays.payoffs, arrays.detection[:, 0]
        best = (arrays.allowed * self._rates).max(axis=1)[arrays.risk_level]
        highest = np.minimum.reduceat(payoffs.uncovered_utility + payoffs.gain * best, lp.first)
        self.levels = lp.program.add_columns(len(highest), highest)
        self._thresholds = np.unique(self._rates)
        self._above = np.maximum(self._rates - self._thresholds[:, None], 0)
        self._per_level = np.divide(
            1, payoffs.gain, out=np.zeros(len(best)), where=payoffs.gain > NEGLIGIBLE
        )
        # Each tangent that is there from the start saves a round of solving and cutting.
        lowest = np.minimum.reduceat(
            payoffs.uncovered_utility + payoffs.gain * self._thresholds[0], lp.first
        )
        for share in monitor.params.screening.first_cuts:
            self._cut(np.zeros(lp.amounts.shape), lowest + share * (highest - lowest))

    def add_violated_cuts(self, solution: Solution, levels: FloatArray) -> bool:
        return self._cut(solution.x[self.lp.amounts], levels)

    def _cut(self, amounts: FloatArray, levels: FloatArray) -> bool:
        """Add the tangent at `levels` for each pool and rate h at which the amounts fall short."""
        lp, arrays = self.lp, self.lp.arrays
        rate = (levels[lp.pool] - arrays.payoffs.uncovered_utility) * self._per_level
        width = len(self._thresholds) + 1
        bucket = lp.pool * width + np.searchsorted(self._thresholds, rate)

        def over_thresholds(each: FloatArray) -> FloatArray:
            """By pool and threshold, the sum over the passengers who need a higher rate."""
            sums = np.bincount(bucket, each * arrays.passengers, len(levels) * width)
            return sums.reshape(-1, width)[:, :0:-1].cumsum(axis=1)[:, ::-1]

        needed = over_thresholds(rate) - over_thresholds(np.ones(len(rate))) * self._thresholds
        slope = over_thresholds(self._per_level)
        lacking = needed - amounts @ self._above.T
        pool, threshold = np.nonzero((lacking > _LEVEL_ERROR * slope + VIOLATION) & (slope > 0))
        if len(pool):
            rows, steep = np.arange(len(pool)), slope[pool, threshold]
            lp.program.add_terms(
                len(pool),
                needed[pool, threshold] - steep * levels[pool],
                np.inf,
                (rows[:, None], lp.amounts[pool], self._above[threshold]),
                (rows, self.levels[pool], -steep),
            )
        return bool(len(pool))

    def by_category(self, solution: Solution) -> FloatArray:
        arrays, order = self.lp.arrays, np.argsort(self._rates)
        supply = np.maximum(solution.x[self.lp.amounts], 0)
        amounts = np.empty((len(arrays.passengers), arrays.teams))
        ends = [*self.lp.first[1:], len(amounts)]
        for pool, span in enumerate(map(slice, self.lp.first, ends)):
            amounts[span, order] = water_fill(
                supply[pool, order],
                self._rates[order],
                arrays.passengers[span],
                arrays.payoffs.uncovered_utility[span],
                self._per_level[span],
            )
        return amounts
