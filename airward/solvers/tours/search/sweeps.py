"""Sweeps of the local search over a plan, on several threads.

Each thread owns some of the slots and keeps its own copy of the counts. They exchange their
changes at fixed points, so that a seed gives the same plan however the threads are scheduled.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from airward.arrays import IntArray
from airward.games.tours.network import subnetwork
from airward.solvers.core.bitsets import seeded
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.tour_params import SearchParams
from airward.solvers.tours.model.instance import Instance
from airward.solvers.tours.model.slots import Slots, doubled, empty_slots
from airward.solvers.tours.pricing.lanes import Float32Array
from airward.solvers.tours.search.market import Market
from airward.solvers.tours.search.prices import Prices, order_counts
from airward.solvers.tours.search.reroute import duty_minutes
from airward.solvers.tours.search.router import Router, Subnetwork, spacing
from airward.solvers.tours.search.tasks import batches, stretches, whole_windows

_Result = TypeVar("_Result")
_UNLIMITED = np.iinfo(np.int32).max
# In each slot, this many teams are offered a rescue, since any of them may fail to find a route.
_RESCUERS = 3


class Sweeper:
    def __init__(
        self,
        instance: Instance,
        prices: Prices,
        slots: int,
        params: SearchParams,
        monitor: Monitor,
        pool: ThreadPoolExecutor,
    ) -> None:
        self._instance, self._prices, self._params = instance, prices, params
        self._monitor, self._pool = monitor, pool
        nodes, marshals = len(instance.network.origin), len(instance.crew.base)
        self.slots: Slots = empty_slots(slots, marshals, instance.most_legs, nodes)
        self._covered = np.zeros(nodes, np.int32)
        self._ordered = np.flatnonzero(
            (instance.demand.minimum > 0) | (instance.demand.maximum < 1)
        )
        threads = params.threads
        self._routers = [
            Router(instance, prices.rate * params.first_rate, params, rng)
            for rng in monitor.rng.spawn(threads)
        ]

    @property
    def size(self) -> int:
        return len(self.slots.length)

    @property
    def counts(self) -> IntArray:
        """For each flight in `demand`, the slots that cover it."""
        return self._covered[self._instance.demand.node].astype(np.int64)

    def start_from(self, slots: Slots) -> None:
        self.slots, self._covered = slots, np.count_nonzero(slots.aboard, axis=0).astype(np.int32)

    def double(self) -> None:
        self.slots, self._covered = doubled(self.slots), self._covered * 2

    def sweep(self, layers: int, *, building: bool = False, whole: bool = False) -> None:
        """Offer every stretch of every itinerary a new route, unless the time runs out first.

        A stretch is up to `layers` tours long. With `building`, the slots start empty, and the
        sweep may use the grace period after the time limit. With `whole`, a stretch is a whole free
        window, and its long rests move too.
        """
        instance, params, prices = self._instance, self._params, self._prices
        rules, thinned = instance.network.rules, self._thinned(building)
        span = rules.tour + (layers - 1) * spacing(rules)
        threads = min(
            len(self._routers), 1 + self.size * len(instance.crew.base) // params.tours_per_thread
        )
        singly = params.prices_singly and not (building or whole)
        if singly:
            threads = min(len(self._routers), self.size)
        nodes = len((thinned or instance).network.origin)
        share = min(rules.tour / (instance.period[1] - instance.period[0] + rules.tour), 1)
        size = max(int(nodes * share / params.nodes_per_marshal), params.smallest_batch)

        def plan(thread: int) -> list[IntArray]:
            own, rng = np.arange(thread, self.size, threads), self._routers[thread].rng
            network, crew = instance.network, instance.crew
            router = self._routers[thread]
            router.thrift = float(np.interp(prices.sharpness, (0, 1), params.thrift))
            self._set_budget(router, own, 0 if building else 1)
            if whole:
                tasks = whole_windows(crew, own, instance.period, rules.block)
                return batches(tasks, crew, size, 0, rng)
            tasks = stretches(
                network, crew, self.slots, own, instance.period, span, seeded(rng), router.scratch
            )
            if singly:
                return np.array_split(rng.permutation(tasks), 1 + len(tasks) // params.singly_batch)
            return batches(tasks, crew, size, rules.tour // 8, rng)

        work = self._each(threads, plan)
        rounds = max(min(params.exchanges, max(map(len, work)) // 4), params.price_updates)
        for turn in range(rounds):
            built = (turn + 1) / rounds if building else 1
            if building:
                terms = prices.terms(self.size, built)
            elif turn % (rounds // params.price_updates) == 0:
                prices.update(self.counts, self.size)
                terms = prices.terms(self.size)

            def improve(thread: int, market: Market, turn: int = turn) -> None:
                if building and instance.budget is not None:
                    own = len(range(thread, self.size, threads))
                    self._routers[thread].budget += instance.budget * own / rounds
                for batch in work[thread][turn::rounds]:
                    if whole:
                        self._routers[thread].rebuild(batch, thinned, self.slots, market)
                    elif singly:
                        self._routers[thread].improve_singly(batch, layers, self.slots, market)
                    else:
                        self._routers[thread].improve(batch, layers, thinned, self.slots, market)

            self._exchange(threads, terms, improve, built)
            self._monitor.report("routing")
            if self._monitor.grace_left <= 0 if building else self._monitor.expired():
                return

    def rescue(self, *, may_overspend: bool = True) -> None:
        """Try to send more teams to the flights that most urgently need coverage.

        An ordinary sweep cuts itineraries at random times, and may never leave room for the tour
        that a remote flight needs. But `Instance.reach` knows one tour that takes each flight. So
        in some slots that miss the flight, a few teams of that tour's base are rerouted over that
        tour's times. Their tours that are in the way may be dropped.

        With `may_overspend`, a rescue may exceed a handover's budget of hours, and a later sweep
        must make up for it.
        """
        instance, rng, reach = self._instance, self._monitor.rng, self._instance.reach
        crew, short = instance.crew, self._prices.quota(self.size) - self.counts
        owner = np.repeat(np.arange(len(crew.base)), np.diff(crew.first))
        urgency = self._prices.urgency(self.counts, self.size) * rng.uniform(0.5, 1, len(short))
        work = []
        for target in np.argsort(-urgency)[: self._params.rescues]:
            start, end = reach.start[target], reach.end[target]
            fits = (crew.windows[:, 0] <= start) & (end <= crew.windows[:, 1])
            fits &= ~np.array([own[instance.demand.node[target]] for own in instance.closed])[
                crew.profile[owner]
            ]
            windows = np.flatnonzero(fits & (crew.base[owner] == reach.group[target]))
            if urgency[target] and len(windows):
                bare = np.flatnonzero(self.slots.aboard[:, instance.demand.node[target]] == 0)
                slots = np.repeat(rng.permutation(bare)[: short[target] + 1], _RESCUERS)
                # One pass of pricing can serve only teams with the same qualifications.
                profile = crew.profile[owner[windows]]
                chosen = rng.choice(windows[profile == rng.choice(profile)], len(slots))
                latest = min(start + instance.network.rules.tour, crew.windows[chosen, 1].min())
                deadline = np.full(len(slots), rng.integers(end, latest + 1))
                work.append(
                    np.column_stack([slots, owner[chosen], crew.windows[chosen, 0], deadline])
                )

        def rescue(thread: int, market: Market) -> None:
            router = self._routers[thread]
            router.budget = np.full(len(instance.teams), np.inf)
            if not may_overspend:
                self._set_budget(router, np.arange(self.size), 1)
            for batch in work:
                router.rescue(batch, self.slots, market)

        self._exchange(1, self._prices.terms(self.size), rescue)

    def _set_budget(self, router: Router, slots: IntArray, share: float) -> None:
        """Set the minutes that a thread may add: `share` of its slots' budget, less their duty."""
        instance, crew = self._instance, self._instance.crew
        if instance.budget is not None:
            minutes = duty_minutes(instance.network, crew, self.slots, slots, router.scratch)
            spent = np.bincount(crew.base, minutes, len(instance.budget))
            router.budget = instance.budget * len(slots) * share - spent

    def _exchange(
        self,
        threads: int,
        terms: Float32Array,
        work: Callable[[int, Market], None],
        built: float = 1,
    ) -> None:
        """Let each thread work on a market of its own, and then add up their changes."""
        covered, lucky = self._covered, int(self._monitor.rng.integers(threads))

        def run(thread: int) -> Market:
            limits = self._limits((thread + lucky) % threads, threads, built)
            market = self._prices.market(covered, limits, terms, self.size)
            work(thread, market)
            return market

        self._covered = covered + sum(m.covered - covered for m in self._each(threads, run))

    def _limits(self, thread: int, threads: int, built: float) -> NDArray[np.int32]:
        """One thread's `Market.least` and `Market.most`, as two rows.

        The threads do not see one another's changes until they exchange counts. So each gets only a
        share of the room that an order leaves, and together they cannot break the order.
        """
        instance, covered = self._instance, self._covered
        limits = np.zeros((2, len(covered)), np.int32)
        limits[1, ~instance.banned] = _UNLIMITED
        if len(ordered := self._ordered):
            nodes = instance.demand.node[ordered]
            fewest, most = (counts[ordered] for counts in order_counts(instance, self.size))
            surplus = covered[nodes] - np.ceil(fewest * built).astype(np.int64)
            # A shortfall is not shared out: every thread may make up all of it, since perhaps only
            # one thread's slots can.
            kept = covered[nodes] - np.where(surplus > 0, (surplus + thread) // threads, surplus)
            limits[0, nodes] = kept * (fewest > 0)
            capped = covered[nodes] + (most - covered[nodes] + thread) // threads
            limits[1, nodes] = np.where(most < self.size, capped, _UNLIMITED)
        return limits

    def _each(self, threads: int, run: Callable[[int], _Result]) -> list[_Result]:
        others = [self._pool.submit(copy_context().run, run, t) for t in range(1, threads)]
        return [run(0), *(other.result() for other in others)]

    def _thinned(self, building: bool) -> Subnetwork | None:
        network, params, covered = self._instance.network, self._params, self._covered
        if len(covered) <= params.thinned_nodes:
            return None
        limits, terms = self._limits(0, 1, 1), self._prices.terms(self.size)
        price = self._prices.market(covered, limits, terms, self.size).price
        luck = params.first_kept_by_chance if building else params.kept_by_chance
        chance = (
            luck / (1 + self._instance.days_outside) ** 2 + covered / self.size / params.kept_usage
        )
        kept = (price > params.kept_price) | (self._monitor.rng.random(len(covered)) < chance)
        kept[-1] = True
        nodes = np.flatnonzero(kept)
        return Subnetwork(subnetwork(network, nodes[:-1]), nodes.astype(np.uint32))
