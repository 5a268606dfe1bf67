"""Repair's last resort: force a cell into one slot, whatever must leave to make room."""

from airward.arrays import IntArray
from airward.solvers.core.bitsets import any_member, below, bit
from airward.solvers.core.kernels import inline, inner
from airward.solvers.core.tolerances import DRIFT
from airward.solvers.packing.exchange import Scratch
from airward.solvers.packing.goals import Goals, move
from airward.solvers.packing.slots import Slots


@inner
def force(s: Slots, g: Goals, w: Scratch, cell: int, options: IntArray) -> float:
    """Put the cell into a random slot that holds none of a target's `options`.

    It is all undone if the penalty rises, or if a target falls below `keep` or passes its maximum.
    Returns the penalty's change.
    """
    for word in range(len(w.free)):
        w.free[word] = s.all_slots[word]
    for option in options:
        if s.held[option]:
            for word in range(len(w.free)):
                w.free[word] &= ~s.own[option, word]
    at = w.chosen[:1]
    at[0] = any_member(s.state, w.free)
    if at[0] < 0:
        return 0.0
    word, mask = at[0] >> 6, bit(at[0])
    change, count = 0.0, 0
    # Evict from rows of capacity 1 first, since that may also make room in the larger rows.
    for shared in range(2):
        for row in s.rows[s.rows_start[cell] : s.rows_start[cell + 1]]:
            if (s.load_line[row] >= 0) == shared and s.full[row, word] & mask:
                rivals = s.cells[s.cells_start[row] : s.cells_start[row + 1]]
                index = below(s.state, len(rivals))
                while not (s.held[rivals[index]] and s.own[rivals[index], word] & mask):
                    index = index + 1 if index + 1 < len(rivals) else 0
                w.evicted[count] = rivals[index]
                change += move(s, g, rivals[index], at, -1)
                count += 1
    change += move(s, g, cell, at, 1)
    w.evicted[count] = cell
    if change <= 0 and _within_limits(s, g, w.evicted[: count + 1]):
        return change
    move(s, g, cell, at, -1)
    for other in w.evicted[:count]:
        move(s, g, other, at, 1)
    return 0.0


@inline
def _within_limits(s: Slots, g: Goals, cells: IntArray) -> bool:
    for cell in cells:
        for target in s.covers[s.covers_start[cell] : s.covers_start[cell + 1]]:
            if not g.keep[target] - DRIFT <= s.coverage[target] <= s.max_coverage[target] + DRIFT:
                return False
    return True
