"""The search's prizes: what one more deployment with a marshal aboard is worth to each flight.

A flight's count is the number of deployments that cover it. The search maximizes a concave function
of the counts, and a flight's price is that function's slope. The price is about

    exp(multiplier + u),   where u = (expected loss - common level) / softness

As in an augmented Lagrangian, the multiplier rises while its flight is above the common level, and
falls while it is below. Far from the level, the exponential gives way to a square or an inverse
square, so that prices stay in range. Far below the level, a small price that grows with the loss
sends spare marshals to the next worst flights.

The very worst flight alone sets the value, and a smooth price neglects it. So the price has a kink
just above the level, beyond which it rises more steeply. A flight also earns a bonus while it is
under its quota, which is the count that it needs to beat the best plan so far. A larger bonus
enforces the standing orders.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from airward.arrays import FloatArray, IntArray
from airward.solvers.core.kernels import inline, inner, kernel
from airward.solvers.tours.pricing.labels import NO_WAY, ZERO
from airward.solvers.tours.pricing.lanes import Float32Array

# The columns of `Market.terms`. At count n, u is `_EXCESS - _SLOPE * n`.
_MULTIPLIER, _EXCESS, _SLOPE, _QUOTA, _BONUS = range(5)
_LARGEST_U, _LEAST_SPARE, _ONE = np.float32(300), np.float32(0.4), np.float32(1)


class Market(NamedTuple):
    """One thread's copy of the flights' counts and prices, by node.

    `covered` is the number of deployments that cover each flight. Standing orders give it a range.
    A flight below `least` earns `order_bonus`, and a flight at `most` is closed to more
    deployments.
    """

    covered: NDArray[np.int32]
    least: NDArray[np.int32]
    most: NDArray[np.int32]
    # For one more deployment: the whole price, and the same without the kink and the bonuses.
    price: Float32Array
    usual_price: Float32Array
    fare: Float32Array
    terms: Float32Array
    order_bonus: np.float32
    kink: np.float32
    kink_steepness: np.float32
    spare_price: np.float32
    # The softness as a share of the level.
    relative_softness: np.float32


def flat_terms(nodes: int, priced: IntArray, price: FloatArray) -> Float32Array:
    """`Market.terms` for prices that do not fall as more deployments cover a flight."""
    terms = np.zeros((nodes, 5), np.float32)
    terms[priced, _QUOTA], terms[priced, _BONUS] = np.inf, price
    return terms


@inline
def _curve(x: np.float32) -> np.float32:
    """exp(2 asinh(x / 2))."""
    x = min(max(x, -_LARGEST_U), _LARGEST_U)
    root = (abs(x) + np.sqrt(x * x + np.float32(4))) * np.float32(0.5)
    return root * root if x > 0 else np.float32(1) / (root * root)


@inline
def price_at(market: Market, node: int, covered: int) -> tuple[np.float32, np.float32]:
    """A flight's price if `covered` deployments cover it: in full, and without kink or bonuses."""
    terms, count = market.terms, np.float32(covered)
    price = usual = ZERO
    if covered >= market.most[node]:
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
    if covered < market.least[node]:
        price += market.order_bonus
    return price, usual


@inline
def reprice(market: Market, node: int) -> None:
    market.price[node], market.usual_price[node] = price_at(market, node, market.covered[node])


@kernel
def reprice_all(market: Market) -> None:
    _reprice_all(market)


@inner
def _reprice_all(market: Market) -> None:
    for node in range(len(market.price)):
        reprice(market, node)
