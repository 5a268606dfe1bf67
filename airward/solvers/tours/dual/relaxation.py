"""Ceilings on the prize that all the marshals can collect together.

Each team is priced as if it were alone, so several teams may collect the same flight's prize.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from functools import partial
from typing import TypeVar

import numpy as np
from scipy.linalg import block_diag

from airward.arrays import FloatArray
from airward.solvers.tours.dual.chains import Chain
from airward.solvers.tours.dual.hour_prices import HourPrices
from airward.solvers.tours.dual.passes import ChainPricer
from airward.solvers.tours.model.instance import Instance
from airward.solvers.tours.pricing.labels import NO_WAY
from airward.solvers.tours.pricing.lanes import WIDTH, Float32Array

# Before a proof, the weights are rounded to multiples of this share of the largest possible sum.
# Their sums are then exact in 32-bit floats.
_EXACT_SUMS = 2.0**-23

_Result = TypeVar("_Result")


class Relaxation:
    """A set of chains, priced together.

    The methods take one vector of `rates` for all the chains. `hours` gives the slice of it that
    belongs to each `HourPrices`. The columns of `allowed` are in the same order.
    """

    def __init__(
        self, instance: Instance, chains: list[Chain], lanes: int = WIDTH, threads: int = 1
    ) -> None:
        self.instance, self.chains = instance, chains
        self.pricers = [ChainPricer(instance.network, lanes) for _ in chains[:threads]]
        self._free_time = np.zeros((len(instance.network.origin), 2), np.float32)
        self.hours: dict[HourPrices, slice] = {}
        spans = 0
        for hours in dict.fromkeys(chain.hours for chain in chains if chain.hours):
            self.hours[hours], spans = slice(spans, spans + len(hours)), spans + len(hours)
        nothing = np.zeros((len(instance.teams), 0))
        self.allowed = np.hstack([nothing, *(hours.allowed for hours in self.hours)])
        self.overlap = block_diag(np.zeros((0, 0)), *(hours.overlap for hours in self.hours))

    def rates_like(self, other: "Relaxation | None", rates: FloatArray) -> FloatArray:
        """Convert another relaxation's rates, by copying from the most similar people."""
        found = np.zeros(self.allowed.shape[1])
        if other and other.hours:
            for hours, own in self.hours.items():
                nearest = max(other.hours, key=hours.likeness)
                found[own] = hours.like(nearest, rates[other.hours[nearest]])
        return found

    def ceiling(self, weights: FloatArray, rates: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Round the weights. Returns them, and a proven ceiling on what each group can collect."""
        # An itinerary has at most `most_legs` legs, so it collects at most that many of the largest
        # weights.
        most = np.sort(weights)[-self.instance.most_legs :].sum()
        most += max((hours.highest(rates[own]) for hours, own in self.hours.items()), default=0)
        unit = 2.0 ** np.ceil(np.log2(max(most, 1e-30))) * _EXACT_SUMS
        weights = np.rint(weights / unit) * unit
        prize = np.where(self.instance.banned, NO_WAY, np.float32(0))
        prize[self.instance.demand.node] = weights

        def best(pricer: ChainPricer, chain: Chain) -> FloatArray:
            hours = chain.hours
            clock = hours.clock(rates[self.hours[hours]], unit) if hours else self._free_time
            each = pricer.best(chain, prize, clock) * chain.count
            return np.bincount(chain.group, each, len(self.allowed)).astype(float)

        return weights, sum(self._each(best), self.allowed @ rates)

    def coverage(
        self, prize: Float32Array, rates: FloatArray, temperature: float
    ) -> tuple[Float32Array, FloatArray]:
        """Under smooth pricing, the mean teams aboard each node, and the duty done in each span."""
        clocks = defaultdict[HourPrices | None, Float32Array](lambda: self._free_time)
        for hours, own in self.hours.items():
            clocks[hours] = hours.clock(rates[own])

        def send(pricer: ChainPricer, chain: Chain) -> tuple[Float32Array, FloatArray]:
            aboard, duties = pricer.send(chain, prize, clocks[chain.hours], np.float32(temperature))
            worked = np.zeros(len(rates))
            if chain.hours:
                worked[self.hours[chain.hours]] = chain.hours.worked(duties)
            return aboard, worked

        aboard, worked = np.zeros(len(prize), np.float32), np.zeros(len(rates))
        for more_aboard, more_worked in self._each(send):
            aboard, worked = aboard + more_aboard, worked + more_worked
        return aboard, worked

    def _each(self, run: Callable[[ChainPricer, Chain], _Result]) -> Iterator[_Result]:
        """Call `run` for each chain, on several threads. Yields results in the chains' order.

        The fixed order makes floating-point sums the same for any number of threads.
        """
        size = len(self.pricers)
        with ThreadPoolExecutor(max(size - 1, 1)) as pool:
            for first in range(0, len(self.chains), max(size, 1)):
                own, *rest = zip(self.pricers, self.chains[first:], strict=False)
                others = [pool.submit(copy_context().run, partial(run, *each)) for each in rest]
                yield from [run(*own), *(other.result() for other in others)]
