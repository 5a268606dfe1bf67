"""What one more deployment with a marshal aboard is worth to each flight.

The search maximizes a concave potential of the flights' counts, and a price is its slope. With
u = (loss - level) / softness, the price is about exp(multiplier + u). As in an augmented
Lagrangian, a multiplier rises while its flight is above the level and falls while it is below.
Far from the level the exponential gives way to a square and an inverse square, so that prices stay
in range. Below that, a small price that grows with the loss sends spare marshals to the next worst.

The value is set by the very worst flight, which a smooth price neglects. So the price has a kink
just above the level, and a flight under its quota earns a bonus. A quota is the count that a
standing order demands, or that would beat the best plan so far.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from airward.arrays import FloatArray, IntArray
from airward.solvers.core.tolerances import NEGLIGIBLE, ROUNDOFF
from airward.solvers.core.tour_params import PriceParams
from airward.solvers.tours.instance import Instance
from airward.solvers.tours.lanes import Float32Array
from airward.solvers.tours.pricing import NO_WAY, ZERO, inline, inner, kernel

# The columns of `Market.terms`. At count n, u is `_EXCESS - _SLOPE * n`.
_MULTIPLIER, _EXCESS, _SLOPE, _QUOTA, _BONUS = range(5)
_LARGEST_U, _LEAST_SPARE, _ONE = np.float32(300), np.float32(0.4), np.float32(1)


class Market(NamedTuple):
    """One thread's view of the flights, by node. `covered` counts deployments, up to `most`."""

    covered: NDArray[np.int32]
    most: NDArray[np.int32]
    # For one more deployment: the whole price, and the same without the kink and the bonus.
    price: Float32Array
    usual_price: Float32Array
    fare: Float32Array
    terms: Float32Array
    kink: np.float32
    kink_steepness: np.float32
    spare_price: np.float32
    # The softness as a share of the level.
    relative_softness: np.float32


@inline
def _curve(x: np.float32) -> np.float32:
    """exp(2 asinh(x / 2))."""
    x = min(max(x, -_LARGEST_U), _LARGEST_U)
    root = (abs(x) + np.sqrt(x * x + np.float32(4))) * np.float32(0.5)
    return root * root if x > 0 else np.float32(1) / (root * root)


@inline
def reprice(market: Market, node: int) -> None:
    terms, count = market.terms, np.float32(market.covered[node])
    price = usual = ZERO
    if market.covered[node] >= market.most[node]:
        usual = price = NO_WAY if market.most[node] == 0 else ZERO
    elif terms[node, _SLOPE] > 0:
        excess = terms[node, _EXCESS] - terms[node, _SLOPE] * count
        usual = price = _curve(terms[node, _MULTIPLIER] + excess)
        if excess > market.kink:
            steep = market.kink_steepness * (excess - market.kink)
            price = _curve(terms[node, _MULTIPLIER] + excess + steep)
        relative_loss = min(max(_ONE + excess * market.relative_softness, _LEAST_SPARE), _ONE)
        spare = market.spare_price * relative_loss * relative_loss
        usual, price = max(usual, spare), max(price, spare)
    if count < terms[node, _QUOTA]:
        price += terms[node, _BONUS]
    market.price[node], market.usual_price[node] = price, usual


@kernel
def reprice_all(market: Market) -> None:
    _reprice_all(market)


@inner
def _reprice_all(market: Market) -> None:
    for node in range(len(market.price)):
        reprice(market, node)


def order_counts(instance: Instance, slots: int) -> tuple[IntArray, IntArray]:
    """The fewest and the most deployments that may cover each flight in `demand`."""
    demand, slack = instance.demand, NEGLIGIBLE / 2
    fewest = np.ceil((demand.minimum - slack) * slots).astype(np.int64)
    return fewest, np.floor((demand.maximum + slack) * slots).astype(np.int64)


class Prices:
    """The multipliers and bonuses, which change slowly. Counts are of the flights in `demand`."""

    def __init__(
        self, instance: Instance, weights: FloatArray, level: float, params: PriceParams
    ) -> None:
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
        self.bonus = np.where(self._demand.minimum > 0, params.first_bonus, 0)
        self.fare = (params.fare * (1 + instance.days_outside)).astype(np.float32)

    def losses(self, counts: IntArray, slots: int) -> FloatArray:
        return self._demand.loss - self._demand.gain * counts / slots

    def quota(self, slots: int) -> IntArray:
        fewest, most = order_counts(self._instance, slots)
        wanted = np.ceil(self._demand.need(self.goal) * slots - NEGLIGIBLE)
        return np.clip(wanted, fewest, most).astype(np.int64)

    def update(self, counts: IntArray, slots: int) -> None:
        """Move the level to the flights' weighted middle, and each multiplier toward it."""
        params, softness = self._params, self._softness(slots)
        losses = self.losses(counts, slots)
        # Flights with no marshal and none needed, or with all they may have, say nothing of it.
        contested = ((counts > 0) | (losses > self.level)) & (self._demand.gain > 0)
        contested &= (self._multiplier < params.stuck_multiplier) | (
            losses < self.level + 2 * softness
        )
        contested &= counts < order_counts(self._instance, slots)[1]
        if contested.any():
            weights = np.exp(np.minimum(self._multiplier[contested], 1))
            order = np.argsort(losses[contested])
            middle = np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)
            median = losses[contested][order[middle]]
            near = np.clip(losses[contested], median - 2 * softness, median + 2 * softness)
            self.level = float(weights @ near / weights.sum())
        else:
            self.level = float(losses[losses < self.level].max(initial=losses.min()))
        change = params.learning_rate * np.clip((losses - self.level) / softness, -1, 1)
        self._multiplier = np.clip(
            self._multiplier + change / 4, params.lowest_multiplier, params.highest_multiplier
        )

    def update_bonuses(self, counts: IntArray, slots: int, goal: float) -> None:
        params, self.goal = self._params, goal
        fewest = order_counts(self._instance, slots)[0]
        grown = np.maximum(self.bonus * params.bonus_growth, params.first_bonus)
        # An order must outbid any number of flights that only miss the goal.
        grown = np.where(
            counts < fewest,
            np.minimum(grown * params.bonus_growth**2, params.highest_order_bonus),
            np.minimum(grown, np.maximum(self.bonus, params.highest_bonus)),
        )
        fading = np.where(fewest > 0, 1, params.bonus_decay)
        self.bonus = np.where(counts < self.quota(slots), grown, self.bonus * fading)

    def terms(self, slots: int, built: float = 1.0) -> Float32Array:
        """While only a share of the plan is `built`, flights are asked for that share of need."""
        demand, softness = self._demand, self._softness(slots)
        excess = (demand.loss - self.level) / softness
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
        self, covered: NDArray[np.int32], most: NDArray[np.int32], terms: Float32Array, slots: int
    ) -> Market:
        params, softness = self._params, self._softness(slots)
        price, usual = np.empty((2, len(covered)), np.float32)
        shape = (
            params.kink,
            params.kink_steepness * self.sharpness,
            params.spare_price,
            softness / max(self.level, softness),
        )
        market = Market(
            covered.copy(), most, price, usual, self.fare, terms, *map(np.float32, shape)
        )
        reprice_all(market)
        return market

    def _softness(self, slots: int) -> float:
        first, last = self._params.first_softness, self._params.last_softness
        return first * (last / first) ** self.sharpness * self._typical_gain / slots
