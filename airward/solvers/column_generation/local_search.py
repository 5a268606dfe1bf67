"""Heuristic pricing: iterated local search for a valuable deployment of a packing problem."""

import numpy as np

from airward.arrays import BitArray, FloatArray, IntArray
from airward.solvers.core.bitsets import below
from airward.solvers.core.kernels import inner, kernel
from airward.solvers.core.tolerances import ROUNDOFF

_TINY = float(np.finfo(float).tiny)


@kernel
def local_search(
    order: IntArray,
    values: FloatArray,
    starts: IntArray,
    rows: IntArray,
    seats: IntArray,
    kicks: int,
    state: BitArray,
) -> IntArray:
    """The best deployment met, as a 0 or 1 for each cell.

    It takes cells greedily in `order`. Then it sweeps over them, taking any cell that is worth more
    than those that it must evict, until nothing changes. Each of the `kicks` forces a random cell
    in, to leave the local optimum, and sweeps again.

    Cell c is in the rows `rows[starts[c]:starts[c + 1]]`. A row has a seat for each unit of its
    capacity: row r has `seated[seats[r]:seats[r + 1]]`. They hold its chosen cells in rising order
    of value, after the empty seats (-1), so the first seat is always the cheapest to take.
    """
    seated = np.full(seats[-1], -1, np.int64)
    chosen, best = np.zeros(len(values), np.int64), np.zeros(len(values), np.int64)
    evicted = np.empty(len(seats), np.int64)
    total, best_total = 0.0, -1.0
    for kick in range(kicks + 1):
        forced = below(state, len(order)) if kick else -1
        changed, sweep = True, 0
        while changed:
            changed = sweep == 0
            kicking = kick > 0 and sweep == 0
            for index in range(forced if kicking else 0, forced + 1 if kicking else len(order)):
                cell = order[index]
                if chosen[cell]:
                    continue
                # What the evicted cells may be worth: anything in a kick, nothing in the first
                # greedy sweep, and otherwise a little less than this cell.
                budget = np.inf if kicking else values[cell] * (1 - ROUNDOFF) if sweep else _TINY
                loss, count = 0.0, 0
                for place in range(starts[cell], starts[cell + 1]):
                    # The row's cheapest cell must go, unless an earlier eviction made room here.
                    rival = seated[seats[rows[place]]]
                    for earlier in range(count):
                        for other in range(starts[evicted[earlier]], starts[evicted[earlier] + 1]):
                            rival = -1 if rows[other] == rows[place] else rival
                    if rival >= 0:
                        evicted[count] = rival
                        count += 1
                        # The kicked-in cell is safe for one sweep, or it would go straight out.
                        loss += (
                            np.inf
                            if sweep == 1 and kick and rival == order[forced]
                            else values[rival]
                        )
                        if loss >= budget:
                            break
                if loss < budget:
                    for earlier in range(count):
                        _reseat(evicted[earlier], chosen, seated, values, starts, rows, seats)
                    _reseat(cell, chosen, seated, values, starts, rows, seats)
                    total += values[cell] - loss
                    changed = True
            sweep += 1
        if total > best_total:
            best_total = total
            for cell in order:
                best[cell] = chosen[cell]
    return best


@inner
def _reseat(
    cell: int,
    chosen: IntArray,
    seated: IntArray,
    values: FloatArray,
    starts: IntArray,
    rows: IntArray,
    seats: IntArray,
) -> None:
    """Seat a cell in each of its rows, or unseat it if it is chosen."""
    for place in range(starts[cell], starts[cell + 1]):
        first, end = seats[rows[place]], seats[rows[place] + 1]
        seat = first
        if chosen[cell]:
            previous = -1
            while previous != cell:
                previous, seated[seat] = seated[seat], previous
                seat += 1
        else:
            while seat + 1 < end and (
                seated[seat + 1] < 0 or values[seated[seat + 1]] < values[cell]
            ):
                seated[seat] = seated[seat + 1]
                seat += 1
            seated[seat] = cell
    chosen[cell] = 1 - chosen[cell]
