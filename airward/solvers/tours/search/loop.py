"""Local search on more and more deployments, until the gap is met or progress stops."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from airward.games.tours.rules import DAY
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.tolerances import COARSE
from airward.solvers.tours.dual.incumbent import TourIncumbent
from airward.solvers.tours.model.instance import Instance
from airward.solvers.tours.model.slots import Itineraries
from airward.solvers.tours.search.covering import cover_all
from airward.solvers.tours.search.prices import Prices, order_counts
from airward.solvers.tours.search.router import MOST_LAYERS, spacing
from airward.solvers.tours.search.sweeps import Sweeper
from airward.solvers.tours.search.tuning import slot_counts, tuned

# Progress is measured against the level, or against this where the level is nearly 0.
_SMALLEST_LEVEL = 0.01


class LocalSearch:
    def __init__(
        self, instance: Instance, prices: Prices, incumbent: TourIncumbent, monitor: Monitor
    ) -> None:
        self._instance, self._prices, self._incumbent = instance, prices, incumbent
        self._monitor = monitor
        self._params = tuned(instance, prices.level, monitor.params.tours.search)
        start, end = instance.period
        self._layers = 1 + (end - start) // spacing(instance.network.rules)
        rules = instance.network.rules
        # Whole windows are rerouted only where one pass can hold all their work blocks.
        most = (MOST_LAYERS - 1) * (rules.block + rules.long_rest) + DAY
        self._moves_long_rests = rules.long_rest > 0 and rules.block < end - start <= most
        # For each sweep since the plan last doubled: the best level so far, and `Prices.level`.
        self._history: list[tuple[float, float]] = []
        self.losses = instance.demand.loss

    def run(self, *, is_brief: bool) -> Iterator[None]:
        """Search until the gap is met, the time is up or progress stops.

        It yields at most once, when the plan is nearly at its best, so that the caller can tighten
        the bound. With `is_brief` the plan keeps few deployments, because an exact method follows.
        """
        params, monitor, history = self._params, self._monitor, self._history
        first, most = slot_counts(self._instance, params, is_brief=is_brief)
        teams = len(self._instance.crew.base)
        with ThreadPoolExecutor(params.most_threads) as pool:
            sweeper = self._first_plan(first, most, pool)
            self._consider(sweeper)
            if self._incumbent.best and (sweeper.counts == sweeper.size).all():
                return
            sharpened = 0
            while not monitor.expired() and self._incumbent.bound < np.inf:
                is_full, was_sharp = sweeper.size * 2 > most, self._prices.sharpness == 1
                self._sharpen(sharpened)
                sharpened += sweeper.size * params.sharpening_lead > most
                if self._moves_long_rests and sweeper.size * teams <= params.most_rebuilt:
                    sweeper.sweep(1, whole=True)
                sweeper.sweep(min(self._layers, 1 + len(history) % 2))
                if not monitor.expired():
                    sweeper.rescue()
                self._consider(sweeper)
                if self._incumbent.done and self._lesser_flights_are_served(sweeper):
                    return
                if self._prices.sharpness == 1 and not was_sharp:
                    yield
                elif not is_full and len(history) >= params.sweeps_per_doubling:
                    sweeper.double()
                    history.clear()
                elif is_full and self._has_stalled(sharpened):
                    self._polish(sweeper)
                    return

    def _first_plan(self, first: int, most: int, pool: ThreadPoolExecutor) -> Sweeper:
        instance, params, monitor = self._instance, self._params, self._monitor
        sweeper = Sweeper(instance, self._prices, first, params, monitor, pool)
        may_cover_all = (
            self._incumbent.bound <= instance.demand.lowest_level + COARSE
            and (instance.demand.maximum == 1).all()
        )
        if params.prices_singly and may_cover_all and first < most:
            rate, layers = self._prices.rate, self._layers
            sweeper.start_from(cover_all(instance, rate, most, layers, params, monitor, pool))
        else:
            sweeper.sweep(min(self._layers, MOST_LAYERS), building=True)
        return sweeper

    def _polish(self, sweeper: Sweeper) -> None:
        """Rescue only the very worst flights, again and again, since they alone set the value."""
        incumbent, params, failures = self._incumbent, self._params, 0
        while incumbent.best and failures < params.polishing_patience:
            if incumbent.done or self._monitor.expired():
                return
            behind, level = min(params.rescues // 2, len(self.losses) - 1), incumbent.level
            goal = min(np.partition(self.losses, -1 - behind)[-1 - behind], level - COARSE)
            self._prices.update_bonuses(sweeper.counts, sweeper.size, goal)
            sweeper.rescue(may_overspend=False)
            self.losses = self._prices.losses(sweeper.counts, sweeper.size)
            # A rescue takes coverage from other flights, so keep the plan only if its level fell.
            if self.losses.max() < level:
                self._keep_if_best(sweeper)
            failures = 0 if incumbent.level < level * (1 - params.least_polish) else failures + 1

    def _sharpen(self, sweeps: int) -> None:
        params, monitor = self._params, self._monitor
        by_time = np.interp(
            monitor.seconds / monitor.options.time_limit, params.sharpening_times, (0, 1)
        )
        self._prices.sharpness = min(max(sweeps / params.sharpening_sweeps, float(by_time)), 1)

    def _consider(self, sweeper: Sweeper) -> None:
        """Keep the plan if it is the best, and set the goal for the next sweep."""
        self._keep_if_best(sweeper)
        best = min(self._incumbent.level, float(self.losses.max()))
        self._prices.update_bonuses(sweeper.counts, sweeper.size, self._goal(best))
        self._history.append((self._incumbent.level, self._prices.level))

    def _keep_if_best(self, sweeper: Sweeper) -> None:
        incumbent, counts = self._incumbent, sweeper.counts
        self.losses = self._prices.losses(counts, sweeper.size)
        worst = float(self.losses.max())
        obeys_orders = (counts >= order_counts(self._instance, sweeper.size)[0]).all()
        # If two plans both meet the gap, the later one does more for the flights below the worst.
        if obeys_orders and (worst <= incumbent.level or incumbent.is_enough(worst)):
            incumbent.best = Itineraries.copy_of(sweeper.slots, self._instance.team_of)
            incumbent.level = worst

    def _goal(self, best: float) -> float:
        params, floor = self._params, max(self._prices.level, self._incumbent.bound)
        few_behind = np.quantile(self.losses, 1 - params.most_behind, method="lower")
        return min(max(best - params.ambition * (best - floor), few_behind), best) - COARSE

    def _lesser_flights_are_served(self, sweeper: Sweeper) -> bool:
        """Whether almost no flight that may get more coverage is far above the common level.

        If one flight that no plan can help sets the value, the gap is met at once. The search still
        goes on until the other flights are served.
        """
        middle = self._prices.level
        above = self.losses[sweeper.counts < order_counts(self._instance, sweeper.size)[1]]
        excess = np.quantile(above, 0.99) - middle if len(above) else 0
        tolerance = max(self._monitor.options.gap, self._params.lesser_gap)
        return bool(excess <= tolerance * max(middle, _SMALLEST_LEVEL))

    def _has_stalled(self, sharpened: int) -> bool:
        params, history = self._params, self._history
        # A plan that breaks an order is worth nothing, so it is given longer.
        patience = params.patience * (1 if self._incumbent.best else 4)
        if sharpened < params.sharpening_sweeps + patience // 2 or len(history) <= patience:
            return False
        (level, middle), (old_level, old_middle) = history[-1], history[-1 - patience]
        least = params.least_progress * max(middle, _SMALLEST_LEVEL)
        return not (level < old_level - least or middle < old_middle - 2 * least)
