"""Chooses a bounded, well-spread set of trips where the full list would run to millions.

Every flight that lies on a legal trip gets at least one, and those with more at stake get more.
Trips are spread over the bases, and prefer partners that few trips use yet. Where all of a flight's
trips share a partner, some that avoid it are sought. Last come trips for the flights that orders
require, and for those that a ban has cut off.
"""

from collections.abc import Mapping

import numpy as np

from airward.arrays import BoolArray, FloatArray, IntArray
from airward.timetables.builders.marshals.connections import (
    ConnectionNetwork,
    PathsToBase,
    Reachability,
)
from airward.timetables.builders.marshals.params import TripParams

NO_LEG = -1


class TripSampler:
    """Grows each trip backwards and forwards from one flight, its seed, until it meets the base.

    Flights with a greater loss seed more trips, from different bases. For the other legs it
    prefers flights with a great loss that are on few trips so far: a flight carries one marshal,
    so trips that share one exclude each other. The same input gives the same trips.
    """

    def __init__(
        self,
        network: ConnectionNetwork,
        marshals: Mapping[int, int],
        losses: FloatArray,
        params: TripParams,
    ) -> None:
        self._network, self._params = network, params
        self._marshals = {base: count for base, count in marshals.items() if count}
        # Ranks, so that the payoffs' unit and outliers change nothing.
        ranks = np.searchsorted(np.sort(losses), losses, side="right") / len(losses)
        self._priority = ranks**2 + params.min_priority

    def sample(
        self,
        count: int,
        listed: IntArray,
        wanted: BoolArray | bool = True,
        allowed: BoolArray | None = None,
        *,
        evenly: bool = False,
    ) -> IntArray:
        """About `count` trips beside those `listed`, and one at least through each wanted flight.

        They use only `allowed` flights, so a flight that no such trip reaches goes without.
        `evenly` sets aside the preference for great losses and long trips, to find rare ones.
        """
        found, rng = [listed[:0]], np.random.default_rng(0)
        if not self._marshals:
            return found[0]
        reached = np.array(
            [Reachability(self._network, base, allowed).flights() for base in self._marshals]
        )
        flights = np.flatnonzero(reached.any(axis=0) & wanted)
        priority = np.ones(len(self._priority)) if evenly else self._priority
        spare = max(count - len(flights), 0) * priority[flights] / priority[flights].sum()
        rounded = spare + rng.random(len(flights))
        quota = 1 + np.minimum(rounded, self._params.max_seeds_per_flight).astype(np.int64)
        marshals = np.array(list(self._marshals.values()), float)
        seeds, homes = _assign_bases(
            flights, quota, reached, marshals, rng, self._params.flights_per_batch
        )
        grower = _Grower(self._network, priority, listed, rng, self._params)
        for home, base in enumerate(self._marshals):
            # Worked out again, since keeping every base's would take too much memory.
            reach = Reachability(self._network, base, allowed)
            found += grower.grow(
                reach,
                rng.permutation(seeds[homes == home]),
                1 if evenly else self._params.odds_per_leg,
            )
        return np.concatenate(found)


def _assign_bases(
    flights: IntArray,
    quota: IntArray,
    reached: BoolArray,
    marshals: FloatArray,
    rng: np.random.Generator,
    batch_size: int,
) -> tuple[IntArray, IntArray]:
    """Repeat each flight `quota` times, and give each repeat a base that reaches the flight.

    Sorting exponential keys divided by head count puts a flight's bases in a random order that
    favours large ones (weighted sampling without replacement). Its repeats take them in turn.
    """
    seeds, homes = [flights[:0]], [flights[:0]]
    for start in range(0, len(flights), batch_size):
        part, counts = flights[start : start + batch_size], quota[start : start + batch_size]
        options = reached[:, part].T
        keys = np.where(options, rng.exponential(size=options.shape) / marshals, np.inf)
        ranked = np.argsort(keys, axis=1)
        places = np.repeat(np.arange(len(part)), counts)
        ordinals = np.arange(len(places)) - np.repeat(np.cumsum(counts) - counts, counts)
        seeds.append(part[places])
        homes.append(ranked[places, ordinals % options.sum(axis=1)[places]])
    return np.concatenate(seeds), np.concatenate(homes)


class _Grower:
    """Grows trips around seed flights, keeping count of how many use each flight."""

    def __init__(
        self,
        network: ConnectionNetwork,
        priority: FloatArray,
        listed: IntArray,
        rng: np.random.Generator,
        params: TripParams,
    ) -> None:
        self._network, self._priority, self._rng = network, priority, rng
        self._params = params
        self._uses = np.bincount(listed[listed != NO_LEG], minlength=network.size)

    def grow(self, reach: Reachability, seeds: IntArray, odds_per_leg: float) -> list[IntArray]:
        """One trip through each seed, with each further leg `odds_per_leg` times as likely."""
        fits = np.array([reach.fits(*shape) for shape in reach.shapes])
        odds = np.array([odds_per_leg ** sum(shape) for shape in reach.shapes])[:, None]
        keys = self._rng.exponential(size=(len(odds), len(seeds))) / odds
        chosen = np.where(fits[:, seeds], keys, np.inf).argmin(axis=0)
        return [
            self._around(reach, seeds[chosen == index], *shape)
            for index, shape in enumerate(reach.shapes)
        ]

    def _around(self, reach: Reachability, seeds: IntArray, before: int, after: int) -> IntArray:
        """A trip for each seed, with so many legs before it and after it."""
        limit = self._network.max_minutes
        trips = np.full((len(seeds), self._network.max_legs), NO_LEG)
        trips[:, before] = seeds
        latest = limit - reach.onward.ends[after][seeds]
        for leg in range(before - 1, -1, -1):
            fitting = reach.fits(leg, before + after - leg)
            trips[:, leg] = self._step(reach.back, trips[:, leg + 1], leg, latest, fitting)
        latest = limit + self._network.departure[trips[:, 0]]
        for leg in range(before + 1, before + after + 1):
            left = before + after - leg
            fitting = reach.fits(leg, left)
            trips[:, leg] = self._step(reach.onward, trips[:, leg - 1], left, latest, fitting)
        np.add.at(self._uses, seeds, 1)
        return trips

    def _step(
        self, paths: PathsToBase, flights: IntArray, left: int, latest: IntArray, fitting: BoolArray
    ) -> IntArray:
        """Extend each trip by a `fitting` flight from which `left` legs reach the base in time.

        `latest` is on the scale of `paths.ends`, so it is negated when growing backwards.
        """
        params = self._params
        connections = paths.connections.only(fitting)
        chosen = np.empty_like(flights)
        for start in range(0, len(flights), params.trips_per_batch):
            batch = slice(start, start + params.trips_per_batch)
            low, high = (
                connections.low[flights[batch], None],
                connections.high[flights[batch], None],
            )
            drawn = connections.order[
                self._rng.integers(low, high, (len(low), params.candidates_per_leg))
            ]
            # The quickest way home is always among the candidates, so one of them is in time.
            candidates = np.column_stack([paths.via[left + 1][flights[batch]], drawn])
            crowding = (1 + self._uses[candidates]) / self._priority[candidates]
            crowding *= self._rng.uniform(1, params.max_noise, candidates.shape)
            crowding[paths.ends[left][candidates] > latest[batch, None]] = np.inf
            chosen[batch] = candidates[np.arange(len(low)), crowding.argmin(axis=1)]
            np.add.at(self._uses, chosen[batch], 1)
        return chosen
