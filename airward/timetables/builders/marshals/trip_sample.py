"""Chooses a bounded, well-spread set of trips where the full list would run to millions."""

from collections.abc import Mapping

import numpy as np

from airward.arrays import BoolArray, FloatArray, IntArray
from airward.timetables.builders.marshals.connections import Network, Reach, Side

NO_LEG = -1
_CANDIDATES = 12
_BATCH = 256
_LONGER_ODDS = 8.0
_MOST_SEEDS = 200


class Sampler:
    """Grows each trip both ways from one flight. The same input gives the same trips.

    Flights with more at stake seed more trips, from different bases. Partners are preferred that
    have much at stake and are on few trips so far, so that no flight is a needless bottleneck.
    """

    def __init__(self, network: Network, marshals: Mapping[int, int], stakes: FloatArray) -> None:
        self._network = network
        self._staff = {base: count for base, count in marshals.items() if count}
        # Ranks, so that the payoffs' unit and outliers change nothing.
        ranks = np.searchsorted(np.sort(stakes), stakes, side="right") / len(stakes)
        self._need = ranks**2 + 0.05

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
        `evenly` sets aside the preference for high stakes and long trips, to find rare ones.
        """
        found, rng = [listed[:0]], np.random.default_rng(0)
        if not self._staff:
            return found[0]
        reached = np.array([Reach(self._network, base, allowed).flights() for base in self._staff])
        targets = np.flatnonzero(reached.any(axis=0) & wanted)
        need = np.ones(len(self._need)) if evenly else self._need
        spare = max(count - len(targets), 0) * need[targets] / need[targets].sum()
        quota = 1 + np.minimum(spare + rng.random(len(targets)), _MOST_SEEDS).astype(np.int64)
        staff = np.array(list(self._staff.values()), float)
        seeds, homes = _deal_bases(targets, quota, reached, staff, rng)
        grower = _Grower(self._network, need, listed, rng)
        for home, base in enumerate(self._staff):
            # Worked out again, since keeping every base's would take too much memory.
            reach = Reach(self._network, base, allowed)
            found += grower.grow(
                reach, rng.permutation(seeds[homes == home]), 1 if evenly else _LONGER_ODDS
            )
        return np.concatenate(found)


def _deal_bases(
    flights: IntArray,
    quota: IntArray,
    reached: BoolArray,
    staff: FloatArray,
    rng: np.random.Generator,
) -> tuple[IntArray, IntArray]:
    """A base for each seed: larger ones more often, and a flight's seeds at different ones."""
    seeds, homes = [flights[:0]], [flights[:0]]
    for start in range(0, len(flights), 4096):
        part, counts = flights[start : start + 4096], quota[start : start + 4096]
        options = reached[:, part].T
        waits = np.where(options, rng.exponential(size=options.shape) / staff, np.inf)
        ranked = np.argsort(waits, axis=1)
        places = np.repeat(np.arange(len(part)), counts)
        turns = np.arange(len(places)) - np.repeat(np.cumsum(counts) - counts, counts)
        seeds.append(part[places])
        homes.append(ranked[places, turns % options.sum(axis=1)[places]])
    return np.concatenate(seeds), np.concatenate(homes)


class _Grower:
    """Grows trips around seed flights, keeping count of how many use each flight."""

    def __init__(
        self, network: Network, need: FloatArray, listed: IntArray, rng: np.random.Generator
    ) -> None:
        self._network, self._need, self._rng = network, need, rng
        self._uses = np.bincount(listed[listed != NO_LEG], minlength=network.size)

    def grow(self, reach: Reach, seeds: IntArray, longer_odds: float) -> list[IntArray]:
        """One trip through each seed, with each further leg `longer_odds` times as likely."""
        fits = np.array([reach.fits(*shape) for shape in reach.shapes])
        odds = np.array([longer_odds ** sum(shape) for shape in reach.shapes])[:, None]
        waits = self._rng.exponential(size=(len(odds), len(seeds))) / odds
        chosen = np.where(fits[:, seeds], waits, np.inf).argmin(axis=0)
        return [
            self._around(reach, seeds[chosen == index], *shape)
            for index, shape in enumerate(reach.shapes)
        ]

    def _around(self, reach: Reach, seeds: IntArray, before: int, after: int) -> IntArray:
        limit = self._network.max_minutes
        trips = np.full((len(seeds), self._network.max_legs), NO_LEG)
        trips[:, before] = seeds
        slack = limit - reach.onward.ends[after][seeds]
        for leg in range(before - 1, -1, -1):
            fitting = reach.fits(leg, before + after - leg)
            trips[:, leg] = self._step(reach.back, trips[:, leg + 1], leg, slack, fitting)
        slack = limit + self._network.departure[trips[:, 0]]
        for leg in range(before + 1, before + after + 1):
            left = before + after - leg
            fitting = reach.fits(leg, left)
            trips[:, leg] = self._step(reach.onward, trips[:, leg - 1], left, slack, fitting)
        np.add.at(self._uses, seeds, 1)
        return trips

    def _step(
        self, side: Side, flights: IntArray, left: int, latest: IntArray, fitting: BoolArray
    ) -> IntArray:
        """A next flight for each, from which `left` more legs reach the base by `latest`."""
        links = side.links.only(fitting)
        chosen = np.empty_like(flights)
        for start in range(0, len(flights), _BATCH):
            batch = slice(start, start + _BATCH)
            low, high = links.low[flights[batch], None], links.high[flights[batch], None]
            drawn = links.order[self._rng.integers(low, high, (len(low), _CANDIDATES))]
            # The quickest way home is always among the candidates, so one of them is in time.
            candidates = np.column_stack([side.via[left + 1][flights[batch]], drawn])
            crowding = (1 + self._uses[candidates]) / self._need[candidates]
            crowding *= self._rng.uniform(1, 2, candidates.shape)
            crowding[side.ends[left][candidates] > latest[batch, None]] = np.inf
            chosen[batch] = candidates[np.arange(len(low)), crowding.argmin(axis=1)]
            np.add.at(self._uses, chosen[batch], 1)
        return chosen
