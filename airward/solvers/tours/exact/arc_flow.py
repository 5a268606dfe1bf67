"""A small tours game as an integer flow, so that column generation can price it exactly.

It serves where marshals fly alone, and nothing but time limits which tours one of them may join.
A state is a marshal aboard a flight, with all that limits what may follow: when the tour and the
duty must end, and the legs flown in the duty. Marshals with the same base and windows form a pool.
x[a] marshals take arc a, which starts a tour, joins two states, or ends a tour. c[f] is 1 if
flight f counts as covered.

    states:       the arcs into a state carry as many as the arcs out
    head_counts:  tours of a pool begun by t, less those ended and rested by t,  <= its size
    covered:      c[f] <= marshals aboard f, and with a max_coverage also aboard <= all * c[f]
"""

from bisect import bisect_right
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy import sparse

from airward.arrays import IntArray
from airward.games.tours.free_time import Window
from airward.games.tours.rules import NEVER, State, ready_at, set_out, step
from airward.solvers.core.problem import Problem
from airward.solvers.core.sparse_rows import incidence
from airward.solvers.tours.exact.program import Itinerary, covering_problem
from airward.solvers.tours.model.instance import Instance

# Most arcs never lead home, and are dropped afterward. So the exploration may find this many times
# the limit on arcs.
_EXPLORED = 10


class Aboard(NamedTuple):
    pool: int
    node: int
    state: State


# None stands for the base.
Arc = tuple[Aboard | None, Aboard | None]


class ArcFlow:
    """The flow model of a game. It has no arcs if it would need more than `most_arcs`."""

    def __init__(self, instance: Instance, most_arcs: int) -> None:
        self._instance, self._rules = instance, instance.network.rules
        network, crew = instance.network, instance.crew
        self._origin, self._destination = network.origin.tolist(), network.destination.tolist()
        self._departure, self._arrival = network.departure.tolist(), network.arrival.tolist()
        self._arrivals = sorted(self._arrival)
        members: dict[tuple[int, tuple[Window, ...]], list[int]] = defaultdict(list)
        for marshal, base in enumerate(crew.base.tolist()):
            windows = crew.windows[crew.first[marshal] : crew.first[marshal + 1]].tolist()
            members[base, tuple(map(tuple, windows))].append(marshal)
        self._pools, self._members = list(members), list(members.values())
        arcs = self._explore(most_arcs * _EXPLORED) if len(self._origin) <= most_arcs else []
        self.arcs: list[Arc] = arcs if len(arcs) <= most_arcs else []
        self._place = {arc: place for place, arc in enumerate(self.arcs)}

    def __len__(self) -> int:
        return len(self.arcs)

    def _latest(self, deadline: int) -> int:
        """The last arrival by a deadline. Rounding deadlines to this merges equivalent states."""
        place = bisect_right(self._arrivals, deadline)
        return self._arrivals[place - 1] if place else -1

    def _ready(self, node: int) -> int:
        return ready_at(self._rules, self._arrival[node])

    def _board(self, pool: int, before: Aboard | None, node: int) -> Aboard | None:
        """The state aboard a flight from where the marshal is, or None if the rules forbid it."""
        rules, leaves, lands = self._rules, self._departure[node], self._arrival[node]
        if before is None:
            windows = self._pools[pool][1]
            closes = max((end for start, end in windows if start <= leaves), default=-1)
            state = set_out(rules, leaves, closes)
        else:
            state = before.state
        state, broken = step(rules, state, leaves, lands)
        if broken or self._instance.banned[node]:
            return None
        tour_end = self._latest(state.tour_end)
        duty_end = min(self._latest(state.duty_end), tour_end)
        return Aboard(pool, node, state._replace(tour_end=tour_end, duty_end=duty_end))

    def _explore(self, most: int) -> list[Arc]:
        leaving = defaultdict(list)
        for node, airport in enumerate(self._origin[:-1]):
            leaving[airport].append(node)
        arcs: list[Arc] = []
        pending: list[tuple[int, Aboard | None]] = [
            (pool, None) for pool in range(len(self._pools))
        ]
        seen = set()
        for pool, state in pending:
            airport = base = self._pools[pool][0]
            if state is not None and (airport := self._destination[state.node]) == base:
                arcs.append((state, None))
            for node in leaving[airport]:
                if after := self._board(pool, state, node):
                    arcs.append((state, after))
                    if after not in seen:
                        seen.add(after)
                        pending.append((pool, after))
            if len(arcs) > most:
                return arcs
        gets_home: set[Aboard | None] = {None}
        for tail, head in sorted(arcs, key=lambda arc: -arc[0].node if arc[0] else 1):
            if head in gets_home:
                gets_home.add(tail)
        return [arc for arc in arcs if arc[1] in gets_home]

    def problem(self, names: list[str]) -> Problem:
        """The cells are the arcs, and then the flights in `demand`, which `names` names."""
        demand, arcs = self._instance.demand, self.arcs
        states = {state: row for row, state in enumerate({head: 0 for _, head in arcs if head})}
        ends = [
            (states[state], cell, sign)
            for cell, arc in enumerate(arcs)
            for state, sign in zip(arc, (-1, 1), strict=True)
            if state
        ]
        row, column, sign = zip(*ends, strict=True)
        conserved = incidence(row, column, (len(states), len(arcs)), sign)

        # Each arc's pool, when it takes a marshal from the base, and when it gives one back.
        pool = np.array([next(filter(None, arc)).pool for arc in arcs])
        takes = np.array([self._departure[h.node] if h and not t else NEVER for t, h in arcs])
        gives = np.array([self._ready(t.node) if t and not h else NEVER for t, h in arcs])
        own, moment = np.unique(np.array([pool, takes])[:, takes < NEVER], axis=1)[:, :, None]
        away = (pool == own) * (1.0 * (takes <= moment) - (gives <= moment))
        sizes = np.array([len(members) for members in self._members])

        boards = np.array([head.node if head else -1 for _, head in arcs])
        aboard = sparse.csr_array(1.0 * (boards == demand.node[:, None]))
        return covering_problem(
            self._instance,
            names,
            aboard,
            sizes[pool],
            states=(conserved, 0, 0, "the rules for tours"),
            head_counts=(away, -np.inf, sizes[own[:, 0]], "the number of marshals"),
        )

    def counts(self, itineraries: list[Itinerary]) -> IntArray:
        """The value of each cell of `problem`, for a deployment with these itineraries."""
        counts = np.zeros(len(self.arcs), np.int64)
        for pool, members in enumerate(self._members):
            for legs in (itineraries[marshal] for marshal in members):
                state = None
                for node, following in zip(legs, [*legs[1:], -1], strict=False):
                    after = self._board(pool, state, node)
                    counts[self._place[state, after]] += 1
                    state, has_rested = after, self._departure[following] >= self._ready(node)
                    if self._destination[node] == self._pools[pool][0] and has_rested:
                        counts[self._place[state, None]] += 1
                        state = None
        flown = [node for legs in itineraries for node in legs]
        return np.concatenate([counts, np.isin(self._instance.demand.node, flown)])

    def itineraries(self, counts: IntArray, rng: np.random.Generator) -> list[Itinerary]:
        """The inverse of `counts`. A tour that adds nothing to the coverage is left out."""
        onward: dict[Aboard | None, list[Aboard | None]] = defaultdict(list)
        for (tail, head), count in zip(self.arcs, counts.tolist(), strict=False):
            onward[tail] += [head] * count
        found: list[Itinerary] = [[] for _ in self._instance.crew.base]
        bare = set(self._instance.demand.node.tolist())
        for first in sorted(filter(None, onward[None]), key=lambda state: state.node):
            tour: Itinerary = []
            state: Aboard | None = first
            while state:
                tour.append(state.node)
                state = onward[state].pop()
            if not bare.isdisjoint(tour):
                bare.difference_update(tour)
                leaves, members = self._departure[first.node], self._members[first.pool]
                free = [m for m in members if not found[m] or self._ready(found[m][-1]) <= leaves]
                found[rng.choice(free)] += tour
        return found
