"""The best mixed strategy and the best bound found so far for one component of a game."""

import math
from collections.abc import Callable
from functools import cached_property

from airward.arrays import FloatArray, IntArray
from airward.plans.lottery import Lottery
from airward.plans.result import OPTIMAL_GAP, gap_scale, relative_gap
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.payoffs import Units
from airward.solvers.core.problem import Problem
from airward.solvers.core.tolerances import DRIFT, ROUNDOFF


class Incumbent:
    """What every step of a method reads and improves. Values and bounds are in the game's payoffs.

    `cells` and `rows` are the component's positions in the whole problem, or None if it is the
    whole problem. `tolerance` is the gap at which it is done. `shadow_prices` are the payoff that
    one more unit in each row would add to the marginal LP. The problem and the lottery may be
    given as functions, which are called on first use: the fast paths need few of them.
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
        self.shadow_prices: FloatArray | None = None
        # In a general-sum game: the bound over all targets, live or not.
        self.overall_bound: float | None = None
        # The marginals from which `best` was sampled, if it is a batch of samples.
        self.sampled: FloatArray | None = None
        self.decorrelated = False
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
        """Whether the gap is within the tolerance."""
        return self._within_tolerance(self.value)

    @property
    def slack(self) -> float:
        """The tolerance as a distance below the bound, in scaled utility."""
        return self.tolerance * gap_scale(self.bound, self.units.spread) / self.units.size

    def update_bound(self, bound: float, shadow_prices: FloatArray | None = None) -> None:
        """Keep a proven upper bound if it is tighter, and the LP's prices if it came from one."""
        self.bound = min(self.bound, bound)
        if shadow_prices is not None:
            self.shadow_prices = shadow_prices

    def update(
        self, value: float, lottery: Lottery | Callable[[], Lottery], *, decorrelated: bool = False
    ) -> None:
        """Keep a feasible lottery that is no worse, or that is within the tolerance.

        The later of two good lotteries wins because leximin refinement has gone further in it.
        `decorrelated` says that its assignments are already as independent as they can be made.
        """
        if value >= self.value - ROUNDOFF * self.units.size or self._within_tolerance(value):
            self.value, self._best, self.decorrelated = value, lottery, decorrelated

    def update_if_feasible(self, lottery: Lottery, *, decorrelated: bool = False) -> None:
        """`update` with a lottery of legal deployments, if it obeys the standing orders."""
        if self.problem.feasible.obeys_orders(lottery.mean):
            self.update(self.problem.value(lottery.mean), lottery, decorrelated=decorrelated)

    def update_if_better(
        self,
        marginals: FloatArray,
        lottery: Lottery | Callable[[], Lottery],
        *,
        decorrelated: bool = False,
    ) -> None:
        """Keep a lottery of legal deployments if it obeys the orders and loses only rounding."""
        value = self.problem.value(marginals)
        no_worse = value >= self.value - DRIFT * self.units.size
        if no_worse and self.problem.feasible.obeys_orders(marginals):
            self.value, self._best, self.decorrelated = value, lottery, decorrelated

    def _within_tolerance(self, value: float) -> bool:
        return relative_gap(value, self.bound, self.units.spread) <= self.tolerance
