"""The parts of the prices in `market` that change slowly: the level, multipliers and bonuses."""

import numpy as np
from numpy.typing import NDArray

from airward.arrays import FloatArray, IntArray
from airward.solvers.core.tolerances import NEGLIGIBLE, ROUNDOFF
from airward.solvers.core.tour_params import PriceParams
from airward.solvers.tours.dual.descent import Estimate
from airward.solvers.tours.model.instance import Instance
from airward.solvers.tours.pricing.lanes import Float32Array
from airward.solvers.tours.search.market import Market, reprice_all


def order_counts(instance: Instance, slots: int) -> tuple[IntArray, IntArray]:
    """The fewest and the most deployments that may cover each flight in `demand`."""
    demand, slack = instance.demand, NEGLIGIBLE / 2
    fewest = np.ceil((demand.minimum - slack) * slots).astype(np.int64)
    return fewest, np.floor((demand.maximum + slack) * slots).astype(np.int64)


class Prices:
    """The state from which each `Market` is made.

    `level` is the common level, which the contested flights' losses gather round. `goal` is the
    level that the next sweep tries to reach. `rate` is a first price for a minute of duty. In the
    methods, `counts` has the number of deployments that cover each flight in `demand`, out of
    `slots`.
    """

    def __init__(self, instance: Instance, estimate: Estimate, params: PriceParams) -> None:
        weights, level, self.rate = estimate.weights, estimate.level, estimate.rate
        self._instance, self._demand, self._params = instance, instance.demand, params
        self.level = self.goal = level
        # From 0 to 1, as the search goes on.
        self.sharpness = 0.0
        gain = self._demand.gain
        above = gain[(self._demand.loss >= level) & (gain > 0)]
        self._typical_gain = max(float(np.median(above) if len(above) else gain.max()), ROUNDOFF)
        root = np.sqrt(np.maximum(weights, ROUNDOFF))
        lowest = np.where(
            self._demand.loss > level, params.lowest_first_multiplier, params.lowest_multiplier
        )
        self._multiplier = np.clip(root - 1 / root, lowest, params.highest_multiplier)
        self.bonus, self._order_bonus = np.zeros(len(gain)), params.first_bonus
        self.fare = (params.fare * (1 + instance.days_outside)).astype(np.float32)

    def losses(self, counts: IntArray, slots: int) -> FloatArray:
        return self._demand.loss - self._demand.gain * counts / slots

    def quota(self, slots: int) -> IntArray:
        fewest, most = order_counts(self._instance, slots)
        wanted = np.ceil(self._demand.need(self.goal) * slots - NEGLIGIBLE)
        return np.clip(wanted, fewest, most).astype(np.int64)

    def update(self, counts: IntArray, slots: int) -> None:
        """Move the level to a weighted mean of the contested flights' losses.

        Then raise the multiplier of each flight above the level, and lower that of each below it.
        """
        params, softness = self._params, self._softness(slots)
        losses = self.losses(counts, slots)
        # A flight is not contested if it needs no marshal, cannot be brought down to the level, or
        # has its coverage set by an order.
        contested = ((counts > 0) | (losses > self.level)) & (self._demand.gain > 0)
        contested &= (self._multiplier < params.stuck_multiplier) | (
            losses < self.level + 2 * softness
        )
        contested &= counts < order_counts(self._instance, slots)[1]
        contested &= self._own_levels() == self.level
        if contested.any():
            weights = np.exp(np.minimum(self._multiplier[contested], 1))
            order = np.argsort(losses[contested])
            middle = np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)
            median = losses[contested][order[middle]]
            near = np.clip(losses[contested], median - 2 * softness, median + 2 * softness)
            self.level = float(weights @ near / weights.sum())
        else:
            self.level = float(losses[losses < self.level].max(initial=losses.min()))
        change = params.learning_rate * np.clip((losses - self._own_levels()) / softness, -1, 1)
        self._multiplier = np.clip(
            self._multiplier + change, params.lowest_multiplier, params.highest_multiplier
        )

    def update_bonuses(self, counts: IntArray, slots: int, goal: float) -> None:
        params, self.goal = self._params, goal
        if (counts < order_counts(self._instance, slots)[0]).any():
            grown = self._order_bonus * params.order_bonus_growth
            self._order_bonus = min(grown, params.highest_order_bonus)
        raised = np.clip(self.bonus * params.bonus_growth, params.first_bonus, params.highest_bonus)
        self.bonus = np.where(counts < self.quota(slots), raised, self.bonus * params.bonus_decay)

    def urgency(self, counts: IntArray, slots: int) -> FloatArray:
        """Each flight's bonuses for one more deployment."""
        breaks_order = counts < order_counts(self._instance, slots)[0]
        return self.bonus * (counts < self.quota(slots)) + self._order_bonus * breaks_order

    def terms(self, slots: int, built: float = 1.0) -> Float32Array:
        """The table `Market.terms`, from which kernels work out a flight's price at any count.

        It has a row for each node. While the first plan is being built, `built` is the share of the
        routing that will be done after this round. Each flight then asks for only that share of the
        coverage that it needs, so that the first teams do not all go to the same flights.
        """
        demand, softness = self._demand, self._softness(slots)
        excess = (demand.loss - self._own_levels()) / softness
        terms = np.zeros((len(self.fare), 5), np.float32)
        terms[demand.node] = np.column_stack(
            [
                self._multiplier,
                np.minimum(excess, excess * built),
                demand.gain / slots / softness,
                self.quota(slots) * built,
                self.bonus,
            ]
        )
        return terms

    def market(
        self, covered: NDArray[np.int32], limits: NDArray[np.int32], terms: Float32Array, slots: int
    ) -> Market:
        """A new market at these counts. The two rows of `limits` are its `least` and `most`."""
        params, softness = self._params, self._softness(slots)
        price, usual = np.empty((2, len(covered)), np.float32)
        shape = (
            self._order_bonus,
            params.kink,
            params.kink_steepness * self.sharpness,
            params.spare_price,
            softness / max(self.level, softness),
        )
        market = Market(
            covered.copy(),
            limits[0],
            limits[1],
            price,
            usual,
            self.fare,
            terms,
            *map(np.float32, shape),
        )
        reprice_all(market)
        return market

    def _own_levels(self) -> FloatArray:
        """The loss that each flight aims at: the level, or less if its order demands less."""
        demand = self._demand
        ordered = np.where(demand.minimum > 0, demand.loss - demand.gain * demand.minimum, np.inf)
        return np.minimum(self.level, ordered)

    def _softness(self, slots: int) -> float:
        first, last = self._params.first_softness, self._params.last_softness
        step = self._typical_gain / min(slots, self._params.finest_slots)
        return first * (last / first) ** self.sharpness * step
