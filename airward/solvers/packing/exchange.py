"""Repair's main move: a cell takes the place of one rival, in many slots at once."""

from typing import NamedTuple

import numpy as np

from airward.arrays import BitArray, BoolArray, FloatArray, IntArray
from airward.solvers.core.bitsets import below, members, popcount, take_random
from airward.solvers.core.kernels import inline, inner
from airward.solvers.core.tolerances import COARSE
from airward.solvers.packing.goals import Goals, move, pull
from airward.solvers.packing.slots import Slots, headroom


class Scratch(NamedTuple):
    """Working space for repair's moves. Kernels call it `w`."""

    free: BitArray
    taken: BitArray
    chosen: IntArray  # Room for a list of slots,
    evicted: IntArray  # and for one of cells.
    gets: FloatArray  # By target: the coverage of the cell that is moving in, and otherwise 0.
    freed: BoolArray  # By row: whether the cell that is moving out is in it.


def scratch_for(s: Slots) -> Scratch:
    return Scratch(
        np.empty_like(s.all_slots),
        np.empty_like(s.all_slots),
        np.empty(len(s.share), np.int64),
        np.empty(len(s.capacity) + 1, np.int64),
        np.zeros(len(s.coverage)),
        np.zeros(len(s.capacity), bool),
    )


@inner
def exchange(s: Slots, g: Goals, w: Scratch, cell: int, rivals: int) -> float:
    """Try up to `rivals` cells from each of this cell's rows, and return the penalty's change.

    This is coordinate descent on pairs of marginals. The penalty's slope is the difference of the
    two cells' pulls, and its curvature is at most the number of targets that they cover, so their
    ratio is a safe number of slots to exchange. An exchange that leaves the penalty as it is goes
    ahead too, since the shortfall may be easier to mend in its new place.
    """
    own_pull, change = pull(s, g, cell), 0.0
    first, end = s.covers_start[cell], s.covers_start[cell + 1]
    for place in range(first, end):
        w.gets[s.covers[place]] = s.covers_weight[place]
    for row in s.rows[s.rows_start[cell] : s.rows_start[cell + 1]]:
        start, size = s.cells_start[row], s.cells_start[row + 1] - s.cells_start[row]
        index = below(s.state, size)
        for _ in range(min(size, rivals)):
            index = index + 1 if index + 1 < size else 0
            rival = s.cells[start + index]
            if not s.held[rival]:
                continue
            slope = own_pull - pull(s, g, rival)
            if slope <= 0 or _rise(s, g, w, cell, rival) > 0:
                continue
            curvature = end - first + s.covers_start[rival + 1] - s.covers_start[rival]
            count = min(max(int(slope / curvature), 1), _allowed(s, g, w, cell, rival))
            if count > 0:
                count = min(count, _exchangeable(s, w, cell, rival))
            if count > 0:
                take_random(s.state, w.free, count, w.taken)
                at = w.chosen[: members(w.taken, w.chosen)]
                change += move(s, g, rival, at, -1) + move(s, g, cell, at, 1)
                own_pull = pull(s, g, cell)
    for place in range(first, end):
        w.gets[s.covers[place]] = 0
    return change


@inline
def _rise(s: Slots, g: Goals, w: Scratch, cell: int, rival: int) -> float:
    """What an exchange in one slot would add to the penalty."""
    rise = 0.0
    for place in range(s.covers_start[cell], s.covers_start[cell + 1]):
        short = g.short[s.covers[place]]
        rise += max(short - s.covers_weight[place], 0.0) ** 2 - max(short, 0.0) ** 2
    for place in range(s.covers_start[rival], s.covers_start[rival + 1]):
        short = g.short[s.covers[place]] - w.gets[s.covers[place]]
        rise += max(short + s.covers_weight[place], 0.0) ** 2 - max(short, 0.0) ** 2
    return rise


@inline
def _allowed(s: Slots, g: Goals, w: Scratch, cell: int, rival: int) -> int:
    """The most slots to exchange that take no target below `keep`, or above its maximum."""
    most = headroom(s, cell)
    for place in range(s.covers_start[rival], s.covers_start[rival + 1]):
        target = s.covers[place]
        loss = (s.covers_weight[place] - w.gets[target]) * s.max_share
        if loss > 0 and g.keep[target] > 0:
            most = int(min(most, (s.coverage[target] - g.keep[target]) / loss + COARSE))
    return most


@inline
def _exchangeable(s: Slots, w: Scratch, cell: int, rival: int) -> int:
    """Put in `w.free` the slots where only the rival is in the cell's way, and count them."""
    own, full, out = s.own, s.full, w.free
    for place in range(s.rows_start[rival], s.rows_start[rival + 1]):
        w.freed[s.rows[place]] = True
    for word in range(len(out)):
        out[word] = own[rival, word] & ~own[cell, word]
    for place in range(s.rows_start[cell], s.rows_start[cell + 1]):
        row = s.rows[place]
        if not w.freed[row]:
            for word in range(len(out)):
                out[word] &= ~full[row, word]
    for place in range(s.rows_start[rival], s.rows_start[rival + 1]):
        w.freed[s.rows[place]] = False
    count = 0
    for word in range(len(out)):
        count += popcount(out[word])
    return count
