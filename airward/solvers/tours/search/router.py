"""One thread of the local search: prices a batch's layers, and reroutes its teams."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from airward.arrays import IntArray
from airward.games.tours.network import Network, NodeArray
from airward.games.tours.rules import Rules
from airward.solvers.core.tour_params import SearchParams
from airward.solvers.tours.model.instance import Instance
from airward.solvers.tours.model.slots import Slots
from airward.solvers.tours.pricing.labels import empty_labels, grid_step
from airward.solvers.tours.pricing.lanes import WIDTH
from airward.solvers.tours.search.guides import price_for_batch
from airward.solvers.tours.search.ledgers import empty_ledgers
from airward.solvers.tours.search.market import Market
from airward.solvers.tours.search.reroute import reroute
from airward.solvers.tours.search.singly import Passes, reroute_singly
from airward.solvers.tours.search.tasks import DEADLINE, MARSHAL, OPENS
from airward.solvers.tours.search.walk import Guide

MOST_LAYERS = 3
# The least distance between two layers' deadlines, as a share of a tour with its home rest.
_LEAST_SPACING = 0.6
# The price of a minute changes by factors, so it must stay above 0.
_LEAST_RATE = 1e-6


def spacing(rules: Rules) -> int:
    """The fewest minutes between the deadlines of two consecutive layers.

    A stretch with one layer is as long as the longest tour. Each further layer lengthens the
    stretch by at least this much.
    """
    return max(int(_LEAST_SPACING * (rules.tour + rules.home_rest)), 1)


@dataclass(frozen=True, eq=False)
class Subnetwork:
    """A network with only some of the flights. Its node n is `node[n]` in the whole network."""

    network: Network
    node: NodeArray


class _Layers(NamedTuple):
    start: IntArray
    deadline: IntArray
    long_rests: bool


class Router:
    """One thread's arrays for pricing, and its random numbers.

    `rate` is the first price of a minute of duty, which is then adjusted for each base and profile.
    `budget` has the minutes of duty that each base may still add.
    """

    def __init__(
        self, instance: Instance, rate: float, params: SearchParams, rng: np.random.Generator
    ) -> None:
        self.rng, self._instance, self._params = rng, instance, params
        network = instance.network
        nodes = len(network.origin)
        self._whole = Subnetwork(network, np.arange(nodes, dtype=np.uint32))
        self._rested, self._landed, self._on_duty = empty_labels(network, WIDTH, MOST_LAYERS)
        self._prize = np.zeros(nodes, np.float32)
        self._later = np.zeros((MOST_LAYERS + 1, nodes), np.float32)
        self._clock = np.zeros((nodes, 2), np.float32)
        self._ledgers = empty_ledgers(instance.crew, instance.most_legs)
        self.scratch = self._ledgers.duties[0, 0]
        self.budget = np.full(len(instance.teams), np.inf)
        self._has_hours = instance.crew.limits.size > 0
        self._rates = np.full((len(instance.teams), len(instance.profiles)), max(rate, _LEAST_RATE))
        self._closed = np.array(instance.closed)
        self.thrift = 1.0

    def improve(
        self, batch: IntArray, layers: int, thinned: Subnetwork | None, slots: Slots, market: Market
    ) -> None:
        rules, rng = self._instance.network.rules, self.rng
        gaps = rng.integers(spacing(rules), rules.tour + rules.home_rest + 1, layers - 1)
        deadlines = batch[:, DEADLINE].min() - np.cumsum([0, *gaps]).astype(np.int64)[::-1]
        urgent = rng.random() < self._params.urgent_share
        if thinned is None or rng.random() < self._params.unthinned_share:
            thinned = self._whole
        self._reroute(
            batch, self._by_tours(batch, deadlines), thinned, urgent, False, slots, market
        )

    def improve_singly(self, tasks: IntArray, layers: int, slots: Slots, market: Market) -> None:
        """Reroute each task with its own pass of pricing, which knows what is already covered."""
        instance, params, rng, count = self._instance, self._params, self.rng, len(tasks)
        rules, crew, team = instance.network.rules, instance.crew, tasks[:, MARSHAL]
        gaps = rng.integers(spacing(rules), rules.tour + rules.home_rest + 1, (count, layers))
        gaps[:, 0] = 0
        deadlines = tasks[:, DEADLINE, None] - gaps.cumsum(axis=1)[:, ::-1]
        kinds = crew.base[team], crew.profile[team]
        usual = self._rates[kinds] * self._has_hours
        passes = Passes(
            np.maximum(deadlines - rules.tour, tasks[:, OPENS, None]),
            deadlines,
            rng.integers(grid_step(rules, WIDTH), size=count),
            usual * rng.uniform(*params.rate_range, count),
            (usual * self.thrift).astype(np.float32),
            self._has_hours & (rng.random(count) < params.bold_share),
            rng.random(count) < params.evicting_share,
        )
        labels = self._rested, self._landed, self._on_duty, self._later[MOST_LAYERS - layers :]
        short = reroute_singly(
            instance.network, crew, self._whole.node, passes, labels, self._closed,
            instance.way_home, self._clock, self._prize, tasks, slots, market, self._ledgers,
            self.budget,
        )  # fmt: skip
        change = params.rate_step * (short - params.short_share) / params.smallest_batch
        np.multiply.at(self._rates, kinds, np.exp(change))
        np.maximum(self._rates, _LEAST_RATE, out=self._rates)

    def rebuild(
        self, batch: IntArray, thinned: Subnetwork | None, slots: Slots, market: Market
    ) -> None:
        """Reroute whole windows, with their long rests at new times. Each layer is a work block."""
        rules, rng, (start, end) = self._instance.network.rules, self.rng, self._instance.period
        ground = rules.report + rules.release
        length = (
            rules.tour if rng.random() < self._params.short_block_share else rules.block - ground
        )
        cycle = length + rules.long_rest + ground - int(rng.integers(self._params.rest_play))
        first, closes = max(start, batch[:, OPENS].min()), batch[:, DEADLINE].min()
        deadlines = first + rng.integers(1, cycle) + cycle * np.arange(MOST_LAYERS)
        deadlines = deadlines[deadlines - length < min(end, closes)]
        starts = np.maximum(deadlines - length, batch[:, OPENS].min())
        if len(deadlines):
            layers = _Layers(starts, np.minimum(deadlines, closes), True)
            urgent = rng.random() < self._params.urgent_share
            self._reroute(batch, layers, thinned or self._whole, urgent, False, slots, market)

    def _by_tours(self, batch: IntArray, deadlines: IntArray) -> _Layers:
        tour = self._instance.network.rules.tour
        return _Layers(np.maximum(deadlines - tour, batch[:, OPENS].min()), deadlines, False)

    def rescue(self, batch: IntArray, slots: Slots, market: Market) -> None:
        """Reroute toward a flight under its quota, whatever tours are in the way."""
        layers = self._by_tours(batch, batch[:1, DEADLINE].copy())
        self._reroute(batch, layers, self._whole, True, True, slots, market)

    def _reroute(
        self,
        batch: IntArray,
        layers: _Layers,
        part: Subnetwork,
        urgent: bool,
        evicts: bool,
        slots: Slots,
        market: Market,
    ) -> None:
        (starts, deadlines, long_rests), network = layers, part.network
        count = len(deadlines)
        instance, params, crew = self._instance, self._params, self._instance.crew
        base, profile = int(crew.base[batch[0, MARSHAL]]), int(crew.profile[batch[0, MARSHAL]])
        usual = rate = 0.0
        if self._has_hours:
            usual = self._rates[base, profile]
            rate = usual * self.rng.uniform(*params.rate_range)
        # Rounding down never leads to a dead end, and rounding up never hides a legal duty.
        round_up = int(self.rng.integers(grid_step(network.rules, WIDTH)))
        later = self._later[MOST_LAYERS - count :]
        labels = self._rested, self._landed, self._on_duty
        charge = np.float32(usual * self.thrift)
        # A route keeps back the hours for the way home. That estimate can be too high, so some
        # passes keep back none.
        way_home = instance.way_home[base] * (
            not self._has_hours or self.rng.random() > params.bold_share
        )
        guide = Guide(
            network, part.node, base, starts, deadlines, round_up, long_rests, *labels, later,
            instance.closed[profile], way_home, self._clock, charge,
        )  # fmt: skip
        # A flight at its `max_coverage` is still open in the deployments that already cover it. So
        # half of the passes price it as open, and half as closed.
        bars_capped = bool(self.rng.integers(2))
        price_for_batch(guide, market, urgent, bars_capped, rate, self._prize)
        short = reroute(
            instance.network, crew, guide, batch, evicts, slots, market, self._ledgers, self.budget
        )
        if self._has_hours and not evicts:
            change = params.rate_step * (short / len(batch) - params.short_share)
            self._rates[base, profile] = max(usual * math.exp(change), _LEAST_RATE)
