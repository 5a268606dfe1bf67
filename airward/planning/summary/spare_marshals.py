"""What day trips could achieve with marshals to spare, proved without solving the game again.

More marshals need not help, because a flight carries only so many: four flights that share the one
flight home get a marshal a quarter of the time each, however many wait at the base.
"""

import random
from functools import cached_property

import numpy as np

from airward.arrays import BoolArray, FloatArray
from airward.games import FamsGame
from airward.plans.lottery import unpack_bits
from airward.plans.record import Record

# These keep the work far below a solve's. Past them a proof is only not found.
_ORDERS = 12
_TRIPS_TRIED = 40
_MOST_PROGRAM_TRIPS = 20_000
_FLIGHTS_A_CHUNK = 256


class SpareMarshals:
    def __init__(self, game: FamsGame, record: Record) -> None:
        self._game, self._record, self._targets = game, record, record.targets
        self._place = {flight.id: place for place, flight in enumerate(game.flights)}

    @cached_property
    def _trips(self) -> list[list[int]]:
        """The flights of each schedule that some group may fly, even a group of nobody."""
        lists = [group.schedules for group in self._game.marshals]
        anything, flown = None in lists, {name for names in lists for name in names or ()}
        trips = (trip for trip in self._game.schedules if anything or trip.id in flown)
        return [[self._place[name] for name in trip.flights] for trip in trips]

    def reachable(self) -> BoolArray:
        reached = np.zeros(len(self._place), bool)
        reached[[flight for trip in self._trips for flight in trip]] = True
        return reached

    def enough(self) -> bool:
        """Whether each group alone could fly as many trips at once as the flights have room for."""
        flights = (self._game.flights[place] for place in np.flatnonzero(self.reachable()))
        room = sum(len(flight.protection or [1]) for flight in flights)
        at_once = room // min(map(len, self._trips), default=1)
        return all(group.count >= at_once for group in self._game.marshals)

    def can_beat(self, value: float) -> bool:
        """Whether a better plan than this is found by adding trips to the plan's own deployments.

        Each flight that is no better takes trips, wherever all their flights are empty. Those that
        come first may leave nothing for the rest, so several orders are mixed.
        """
        targets, flights = self._targets, self._game.flights
        needy = np.flatnonzero(targets.utility <= value)
        offers: dict[int, list[list[int]]] = {flight: [] for flight in needy.tolist()}
        capped = {place for place, f in enumerate(flights) if f.coverage_range[1] < 1}
        for trip in filter(capped.isdisjoint, self._trips):
            for flight in filter(offers.__contains__, trip):
                offers[flight].append(trip)
        if not all(offers.values()):
            return False
        alone = np.array([(flights[place].protection or [1.0])[0] for place in offers])
        gain = (targets.defended - targets.undefended)[needy] * alone
        before, added = self._aboard(), np.zeros(len(needy))
        everywhere = (1 << len(self._record.lottery)) - 1
        order, dice = list(offers), random.Random(0)
        for tried in range(1, _ORDERS + 1):
            aboard = before.copy()
            for flight in order:
                for trip in offers[flight][:_TRIPS_TRIED]:
                    free = everywhere
                    for leg in trip:
                        free &= ~aboard[leg]
                    for leg in trip:
                        aboard[leg] |= free
            added += self._chances([aboard[flight] & ~before[flight] for flight in offers])
            if (targets.utility[needy] + gain * added / tried > value).all():
                return True
            dice.shuffle(order)
            order.sort(key=dict(zip(offers, (added > 0).tolist(), strict=True)).__getitem__)
        return False

    def _aboard(self) -> list[int]:
        """For each flight, a number whose bit k says that deployment k puts a marshal on it."""
        lottery = self._record.lottery
        flown = [(1 << len(lottery)) - 1 if count else 0 for count in lottery.base.tolist()]
        for cell, bits in zip(lottery.cell.tolist(), lottery.bits, strict=True):
            flown[cell] |= int.from_bytes(bits.tobytes(), "little")
        aboard = [0] * len(self._place)
        for schedule, when in zip(self._record.cells[:, 1].tolist(), flown, strict=True):
            for name in self._game.schedules[schedule].flights:
                aboard[self._place[name]] |= when
        return aboard

    def _chances(self, sets: list[int]) -> FloatArray:
        """The probability of each set of deployments."""
        weights = self._record.lottery.weights
        size, chances = -(-len(weights) // 64) * 8, weights / weights.sum()
        data = b"".join(each.to_bytes(size, "little") for each in sets)
        rows = np.frombuffer(data, np.uint64).reshape(len(sets), -1)
        chunks = np.split(rows, range(_FLIGHTS_A_CHUNK, len(rows), _FLIGHTS_A_CHUNK))
        return np.concatenate([unpack_bits(chunk, len(weights)) @ chances for chunk in chunks])

    def ceiling(self, among: BoolArray) -> float:
        """No head count gives the worst of these flights more: the marginal LP without groups."""
        chosen = np.flatnonzero(among)
        wanted = set(chosen.tolist())
        trips = [trip for trip in self._trips if not wanted.isdisjoint(trip)]
        if not 0 < len(trips) <= _MOST_PROGRAM_TRIPS:
            return np.inf
        # Imported only here, since most plans never need it and it is slow to load.
        from scipy import optimize, sparse

        legs = np.concatenate(trips)
        columns = np.repeat(np.arange(len(trips)), list(map(len, trips)))
        shape = len(self._place), len(trips)
        aboard = sparse.csr_array((np.ones(len(legs)), (legs, columns)), shape)
        curves = [flight.protection or [1.0] for flight in self._game.flights]
        caps = [flight.coverage_range[1] for flight in self._game.flights]
        room = [
            cap if curve == [1] else len(curve) * (cap > 0)
            for curve, cap in zip(curves, caps, strict=True)
        ]
        # No marshal aboard adds more coverage than this, on average.
        slope = [max(p / n for n, p in enumerate(curves[place], 1)) for place in chosen.tolist()]
        targets, unit = self._targets, self._targets.spread
        gain = (targets.defended - targets.undefended)[chosen] * slope / unit
        floor = targets.undefended[chosen].min()
        rise = sparse.diags_array(gain) @ aboard[chosen]
        found = optimize.linprog(
            np.append(np.zeros(len(trips)), -1),
            A_ub=sparse.block_array([[aboard, None], [-rise, np.ones((len(chosen), 1))]]),
            b_ub=np.append(room, (targets.undefended[chosen] - floor) / unit),
        )
        return float(floor - found.fun * unit) if found.success else np.inf
