"""The best plan and the best bound found so far for one part of a game."""

import math
from collections.abc import Callable
from functools import cached_property

from airward.arrays import FloatArray, IntArray
from airward.plans.lottery import Lottery
from airward.plans.result import OPTIMAL_GAP, gap_scale, relative_gap
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.problem import Problem, Units


class Search:
    """Values and bounds are in the game's own payoffs.

    `cells` and `rows` place a part in its game; they are None when the part is the whole game.
    The problem and the lotteries are built only when asked for, since fast paths need few of them.
    """

    def __init__(
        self,
        monitor: Monitor,
        units: Units,
        problem: Callable[[], Problem],
        bound: float,
        cells: IntArray | None = None,
        rows: IntArray | None = None,
    ) -> None:
        self.monitor, self.units, self._problem = monitor, units, problem
        self.cells, self.rows = cells, rows
        self.value, self.bound = -math.inf, bound
        self.tolerance = max(monitor.options.gap, OPTIMAL_GAP)
        self.worth: FloatArray | None = None
        self.shuffled = False
        self._best: Lottery | Callable[[], Lottery] | None = None

    @cached_property
    def problem(self) -> Problem:
        return self._problem()

    @property
    def best(self) -> Lottery | None:
        if callable(self._best):
            self._best = self._best()
        return self._best

    @property
    def done(self) -> bool:
        return self._is_enough(self.value)

    @property
    def slack(self) -> float:
        """How far below the bound a plan may be, in scaled utility."""
        return self.tolerance * gap_scale(self.bound, self.units.spread) / self.units.size

    def tighten(self, bound: float) -> None:
        self.bound = min(self.bound, bound)

    def offer(
        self, value: float, lottery: Lottery | Callable[[], Lottery], *, shuffled: bool = False
    ) -> None:
        """Keep a plan that is no worse, or good enough: later ones serve lesser targets better.

        `shuffled` says that its assignments are already as independent as they can be made.
        """
        if value >= self.value - 1e-12 * self.units.size or self._is_enough(value):
            self.value, self._best, self.shuffled = value, lottery, shuffled

    def consider(self, lottery: Lottery, *, shuffled: bool = False) -> None:
        """Offer a lottery of legal deployments, if it obeys the standing orders."""
        if self.problem.obeys_orders(lottery.mean):
            self.offer(self.problem.value(lottery.mean), lottery, shuffled=shuffled)

    def _is_enough(self, value: float) -> bool:
        return relative_gap(value, self.bound, self.units.spread) <= self.tolerance
