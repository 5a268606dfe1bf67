"""Fills in a `Guide`'s labels, for a batch of teams or for one team in its own deployment."""

import numpy as np
from numpy.typing import NDArray

from airward.games.tours.network import NodeArray
from airward.solvers.core.kernels import inner, kernel
from airward.solvers.tours.pricing.labels import NO_WAY, ZERO, Labels, Layer, label
from airward.solvers.tours.pricing.lanes import Float32Array
from airward.solvers.tours.search.market import Market, price_at
from airward.solvers.tours.search.walk import Guide, value_at_home


@kernel
def price_for_batch(
    guide: Guide, market: Market, urgent: bool, bars_capped: bool, rate: float, prize: Float32Array
) -> None:
    """Price for many deployments at once, as if none of them had a marshal on any flight yet.

    With `urgent`, the prizes include the kink and the bonuses. With `bars_capped`, a flight that
    has reached its `max_coverage` is closed.
    """
    price = market.price if urgent else market.usual_price
    for place in range(*_nodes_of(guide)):
        own = np.uint32(place)
        node = guide.node[own]
        is_barred = guide.closed[node] or (
            bars_capped and market.covered[node] >= market.most[node]
        )
        prize[own] = NO_WAY if is_barred else price[node] - market.fare[node]
    _price_layers(guide, prize, rate)


@kernel
def price_for_team(
    guide: Guide,
    market: Market,
    aboard: NDArray[np.uint8],
    legs: NodeArray,
    rate: float,
    prize: Float32Array,
) -> None:
    """Price for one team, which now flies `legs` in a deployment with the counts `aboard`.

    A flight that another team covers has no prize. The guide must be on the whole network.
    """
    low, high = _nodes_of(guide)
    for place in range(low, high):
        node = np.uint32(place)
        is_barred = guide.closed[node]
        prize[node] = -market.fare[node]
        if aboard[node] == 0:
            is_barred |= market.covered[node] >= market.most[node]
            prize[node] += market.price[node]
        if is_barred:
            prize[node] = NO_WAY
    for node in legs:
        if low <= node < high and aboard[node] == 1:
            prize[node] = price_at(market, node, market.covered[node] - 1)[0] - market.fare[node]
    _price_layers(guide, prize, rate)


@inner
def _nodes_of(guide: Guide) -> tuple[int, int]:
    departure, start, deadline = guide.network.departure, guide.start[0], guide.deadline[-1]
    return np.searchsorted(departure, start), np.searchsorted(departure, deadline)


@kernel
def _price_layers(guide: Guide, prize: Float32Array, rate: float) -> None:
    """Fill in the guide's labels, and its clock at this price for a minute of duty."""
    network, start, rules = guide.network, guide.start[0], guide.network.rules
    low, high = _nodes_of(guide)
    for place in range(low, high if rate else low):
        node = np.uint32(place)
        guide.clock[node, 0] = rate * (network.departure[node] - rules.report - start)
        guide.clock[node, 1] = rate * (network.arrival[node] + rules.release - start)
    home, rests = np.arange(len(guide.way_home)) == guide.base, 1 * guide.long_rests
    for place in range(len(guide.start) - 1, -1, -1):
        layer = Layer(guide.start[place], 0, guide.deadline[place], guide.round_up, 0, rests)
        labels = Labels(guide.rested[place], guide.landed[place], guide.on_duty[place])
        label(network, layer, prize, guide.clock, home, guide.later[place + 1], ZERO, labels)
        if place:
            value_at_home(guide, place)
