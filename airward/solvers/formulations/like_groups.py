"""Groups of marshals that may fly the same schedules are solved as one, and then told apart.

Their marshals are interchangeable, so the merged game has the same plans with far fewer cells.
"""

from dataclasses import replace

import numpy as np

from airward.arrays import BitArray, FloatArray, IntArray
from airward.games import FamsGame
from airward.plans.lottery import Lottery, pack_bits
from airward.plans.record import Economics, Marginals
from airward.solvers.core.bitsets import bit, lowest
from airward.solvers.core.candidate import Candidate
from airward.solvers.core.kernels import kernel
from airward.wording import listed


class LikeGroups:
    """`merged` has a group for each set of schedules, and `cells_saved` fewer cells."""

    def __init__(self, game: FamsGame) -> None:
        self._counts, every = np.array([g.count for g in game.marshals]), len(game.schedules)
        alike: dict[frozenset[str] | None, list[int]] = {}
        for place, group in enumerate(game.marshals):
            names = group.schedules
            key = None if names is None or len(names) == every else frozenset(names)
            alike.setdefault(key, []).append(place)
        self._members = [np.array(places) for places in alike.values()]
        self.cells_saved = sum(
            (len(places) - 1) * (every if key is None else len(key))
            for key, places in alike.items()
        )
        groups = []
        for key, places in alike.items():
            first = game.marshals[places[0]]
            changes = {
                "id": listed(game.marshals[place].id for place in places),
                "count": int(self._counts[places].sum()),
                "schedules": None if key is None else first.schedules,
            }
            groups.append(first.model_copy(update=changes))
        self.merged = game.model_copy(update={"marshals": groups})

    def dealt(self, found: Candidate) -> Candidate:
        """The same deployments, with each trip given to one of the original groups."""
        found = replace(found, marginals=found.marginals and self.shared(found.marginals))
        if not len(found.cells):
            nothing = np.zeros(len(self._counts))
            return replace(found, economics=Economics(nothing, self._worth(found)))
        lottery = found.lottery
        # One bit row for each marshal that a cell may hold.
        everyone = pack_bits(np.ones((1, len(lottery)), bool))
        bits = np.concatenate([lottery.bits, everyone])
        always = np.repeat(np.arange(len(lottery.base)), lottery.base)
        row = np.repeat(np.arange(len(lottery.cell)), 1 << lottery.shift)
        merged, schedule = found.cells[np.append(lottery.cell[row], always)].T
        row = np.append(row, np.full(len(always), len(lottery.cell)))
        keys, parts = [], []
        for index in np.unique(merged).tolist():
            own, members = np.flatnonzero(merged == index), self._members[index]
            members = members[self._counts[members] > 0]
            origin, group, shares = _deal(bits[row[own]], self._counts[members])
            keys.append(np.column_stack([members[group], schedule[own[origin]]]))
            parts.append(shares)
        cells, cell = np.unique(np.concatenate(keys), axis=0, return_inverse=True)
        base = np.zeros(len(cells), np.int64)
        lottery = Lottery.from_bits(lottery.weights, base, cell.ravel(), np.concatenate(parts))
        used = np.bincount(cells[:, 0], lottery.mean, len(self._counts)).astype(float)
        return replace(
            found, cells=cells, lottery=lottery, economics=Economics(used, self._worth(found))
        )

    def shared(self, found: Marginals) -> Marginals:
        """The same solution of the marginal LP, over the original groups.

        A merged group's means are laid end to end, as `rand` lays them, and each of its members
        takes a stretch as long as its head count.
        """
        keys, means = [found.cells[:0]], [found.means[:0]]
        for index in np.unique(found.cells[:, 0]).tolist():
            own, members = np.flatnonzero(found.cells[:, 0] == index), self._members[index]
            members = members[self._counts[members] > 0]
            ends, borders = np.cumsum(found.means[own]), np.cumsum(self._counts[members])[:-1]
            cuts = np.union1d(ends, borders[borders < ends[-1]])
            group, cell = members[borders.searchsorted(cuts)], own[ends.searchsorted(cuts)]
            keys.append(np.column_stack([group, found.cells[cell, 1]]))
            means.append(np.diff(cuts, prepend=0))
        return replace(found, cells=np.concatenate(keys), means=np.concatenate(means), pooled=True)

    def _worth(self, found: Candidate) -> FloatArray:
        worth = np.zeros(len(self._counts))
        for members, price in zip(self._members, found.economics.worth, strict=True):
            worth[members] = price
        return worth


def _deal(bits: BitArray, counts: IntArray) -> tuple[IntArray, IntArray, BitArray]:
    """Split each row among groups of these sizes. Returns each part's row, its group and its bits.

    A row starts at its home group, and its other slots move on to the next that has room. Homes
    share the work by the groups' sizes, and keep the parts few.
    """
    work = np.cumsum(np.bitwise_count(bits).sum(axis=1, dtype=np.int64))
    home = np.searchsorted(np.cumsum(counts) / counts.sum(), work / max(work[-1], 1))
    parts, size = np.zeros((0, bits.shape[1]), np.uint64), len(bits)
    # If there are more parts than rows, the first run only counts them.
    while size > len(parts):
        parts, keys = np.zeros((size, bits.shape[1]), np.uint64), np.zeros((2, size), np.int64)
        size = _probe(bits, counts, home, parts, keys)
    return keys[0, :size], keys[1, :size], parts[:size]


@kernel
def _probe(
    bits: BitArray, counts: IntArray, home: IntArray, parts: BitArray, keys: IntArray
) -> int:
    """Write as many parts as there is room for, and return how many there are."""
    words, size = bits.shape[1], 0
    load = np.zeros((len(counts), 64 * words), np.int32)
    full, left = np.zeros((len(counts), words), np.uint64), np.empty(words, np.uint64)
    for row in range(len(bits)):
        for word in range(words):
            left[word] = bits[row, word]
        for step in range(len(counts)):
            group, took, waiting = (home[row] + step) % len(counts), False, False
            for word in range(words):
                taken = left[word] & ~full[group, word]
                left[word] ^= taken
                took, waiting = took or taken != 0, waiting or left[word] != 0
                if size < len(parts):
                    parts[size, word], keys[0, size], keys[1, size] = taken, row, group
                while taken:
                    slot = 64 * word + lowest(taken)
                    taken ^= bit(slot)
                    load[group, slot] += 1
                    if load[group, slot] == counts[group]:
                        full[group, word] |= bit(slot)
            size += took
            if not waiting:
                break
    return size
