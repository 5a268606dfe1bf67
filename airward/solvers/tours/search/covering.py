"""Looks for one deployment that covers every flight, where the bound does not rule that out.

It is the weighting method for set covering. A flight's price grows while the flight has no marshal,
until some team gives up cheaper flights for it. Many sweeps over one deployment find tight fits
that a few sweeps over many deployments miss. If no deployment covers everything, the last ones that
were tried make a good first plan.
"""

from collections import deque
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from airward.arrays import IntArray
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.tour_params import SearchParams
from airward.solvers.tours.dual.descent import Estimate
from airward.solvers.tours.model.instance import Instance
from airward.solvers.tours.model.slots import Slots
from airward.solvers.tours.pricing.lanes import Float32Array
from airward.solvers.tours.search.market import flat_terms
from airward.solvers.tours.search.prices import Prices
from airward.solvers.tours.search.router import MOST_LAYERS
from airward.solvers.tours.search.sweeps import Sweeper


class _Weights(Prices):
    """Prices that do not depend on coverage. A flight's price grows while it has no marshal."""

    def __init__(self, instance: Instance, rate: float, monitor: Monitor) -> None:
        weights, params = np.ones(len(instance.target)), monitor.params.tours
        super().__init__(instance, Estimate(weights, 0, np.zeros(0), rate), params.prices)
        self.bonus, self._least_fare = weights, self.fare
        self._rng, self._cover = monitor.rng, params.cover

    def update(self, counts: IntArray, slots: int) -> None:
        params, bare = self._cover, 1 - counts / slots
        loss = bare * self._demand.gain / self._typical_gain
        self.bonus = self.bonus + loss * (params.growth + params.interest * self.bonus)
        self.bonus /= max(self.bonus.mean() / params.highest_mean, 1)
        # Fares that vary let a team move between routes of the same worth.
        noise = params.noise * self._rng.random(len(self.fare), np.float32)
        self.fare = self._least_fare + noise

    def terms(self, slots: int, built: float = 1.0) -> Float32Array:
        return flat_terms(len(self.fare), self._demand.node, self.bonus)


def cover_all(
    instance: Instance,
    rate: float,
    count: int,
    layers: int,
    search: SearchParams,
    monitor: Monitor,
    pool: ThreadPoolExecutor,
) -> Slots:
    """One deployment that covers every flight, or else up to `count` that come close."""
    params, weights = monitor.params.tours.cover, _Weights(instance, rate, monitor)
    sweeper = Sweeper(instance, weights, params.slots, search, monitor, pool)
    sweeper.sweep(min(layers, MOST_LAYERS), building=True)
    recent = deque([_copy(sweeper.slots)], maxlen=count // params.slots)
    fewest, improved, sweeps = np.inf, 0, 0
    until = monitor.seconds + params.time_share * monitor.seconds_left
    while sweeps < params.patience + 2 * improved:
        if monitor.seconds > until or monitor.expired():
            break
        sweeper.sweep(min(layers, 1 + sweeps % MOST_LAYERS))
        sweeps += 1
        bare = (sweeper.slots.aboard[:, instance.demand.node] == 0).sum(axis=1)
        if bare.min() == 0:
            return Slots._make(array[[bare.argmin()]] for array in sweeper.slots)
        if bare.min() < fewest * (1 - params.least_progress):
            fewest, improved = bare.min(), sweeps
        # Copies are spaced out, so that they do not all miss the same flights.
        if sweeps % (1 + sweeps * params.slots // (2 * count)) == 0:
            recent.append(_copy(sweeper.slots))
    return Slots._make(map(np.concatenate, zip(*recent, strict=True)))


def _copy(slots: Slots) -> Slots:
    return Slots._make(array.copy() for array in slots)
