"""From itineraries to a lottery over cells, each of which is one marshal's tour."""

import numpy as np
from numpy.typing import NDArray

from airward.arrays import IntArray
from airward.games.tours.naming import NO_LEG
from airward.games.tours.network import Network
from airward.plans.lottery import Lottery
from airward.solvers.core.kernels import kernel
from airward.solvers.tours.model.instance import Instance
from airward.solvers.tours.model.slots import Itineraries, tour_end


@kernel
def _tours(network: Network, bases: IntArray, slots: Itineraries) -> NDArray[np.int32]:
    """A row of (slot, marshal, first leg's place, legs) for each tour."""
    found, count = np.empty((1024, 4), np.int32), 0
    for slot in range(len(slots.length)):
        for marshal in range(len(bases)):
            legs, first = slots.legs[slot, marshal, : slots.length[slot, marshal]], 0
            while first < len(legs):
                after = tour_end(network, bases[marshal], legs, first)
                if count == len(found):
                    found = np.concatenate((found, found))
                found[count, 0], found[count, 1] = slot, marshal
                found[count, 2], found[count, 3] = first, after - first
                first, count = after, count + 1
    return found[:count]


def cells_and_lottery(
    instance: Instance, flight: IntArray, slots: Itineraries
) -> tuple[IntArray, Lottery]:
    """A plan in its stored form: the distinct tours, and which deployments hold each.

    A tour is a row of its base, the person's place in that base, and its flights. `flight` gives
    each node's position among the game's flights.
    """
    (base, number), weights = instance.seats, slots.weights
    slot, marshal, first, size = _tours(instance.network, base, slots).T
    keys = np.full((len(slot), 2 + size.max(initial=1)), NO_LEG, np.int32)
    keys[:, 0], keys[:, 1] = base[marshal], number[marshal]
    for leg in range(keys.shape[1] - 2):
        rows = np.flatnonzero(size > leg)
        keys[rows, 2 + leg] = flight[slots.legs[slot[rows], marshal[rows], first[rows] + leg]]
    whole_rows = keys.view(np.dtype((np.void, keys.itemsize * keys.shape[1]))).ravel()
    _, kept, cell = np.unique(whole_rows, return_index=True, return_inverse=True)
    bits = np.zeros((len(kept), -(-len(weights) // 64)), np.uint64)
    np.bitwise_or.at(bits, (cell, slot >> 6), np.uint64(1) << (slot & 63).astype(np.uint64))
    count = len(kept)
    return keys[kept], Lottery.from_bits(weights, np.zeros(count, np.int64), np.arange(count), bits)
