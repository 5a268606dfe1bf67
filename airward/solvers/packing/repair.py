"""Local search that brings targets up to the coverage they need."""

import math

import numpy as np

from airward.arrays import BitArray, FloatArray, IntArray
from airward.solvers.core.bitsets import any_member, below, bit, kernel, members, take_random
from airward.solvers.core.params import RepairParams
from airward.solvers.core.tolerances import COARSE, DRIFT
from airward.solvers.packing.slots import Slots, toggle, vacancies

# The penalty for breaking `keep` or a standing order, which no gain can outweigh.
_FORBIDDEN = 1e12


@kernel
def repair(s: Slots, goal: FloatArray, keep: FloatArray, params: RepairParams) -> None:
    """Reduce the sum of squared shortfalls from the coverage `goal`; no target sinks below `keep`.

    Each move picks a target that is short, and one of its cells. The cell takes vacant slots if
    there are any. If not, it evicts the cells that block it in one slot. An eviction that merely
    passes the shortfall to another target is kept, since that target may find room elsewhere.
    """
    needy = np.empty(len(goal), np.int64)
    queued = np.zeros(len(goal), np.bool_)
    waiting = 0
    for target in range(len(goal)):
        if _slots_short(s, target, goal) > 0:
            needy[waiting], queued[target] = target, True
            waiting += 1
    free, taken = np.empty_like(s.all_slots), np.empty_like(s.all_slots)
    chosen = np.empty(len(s.share), np.int64)
    evicted = np.empty(len(s.capacity) + 1, np.int64)
    idle, moves = 0, params.moves + params.moves_per_target * len(goal)
    while waiting and idle < params.patience and moves > 0:
        place = below(s.state, waiting)
        target = needy[place]
        short = _slots_short(s, target, goal)
        options = s.options[s.options_start[target] : s.options_start[target + 1]]
        if short == 0 or len(options) == 0:
            waiting -= 1
            needy[place], queued[target] = needy[waiting], False
            continue
        moves -= 1
        # Prefer cells already in use: the LP chose them because they use capacity well.
        cell = options[0]
        for _ in range(params.draws):
            cell = options[below(s.state, len(options))]
            if s.held[cell]:
                break
        room = vacancies(s, cell, free)
        if room:
            take_random(s.state, free, min((short + 1) // 2, room), taken)
            toggle(s, cell, chosen[: members(taken, chosen)], 1)
            idle = 0
            continue
        idle += 1
        chosen[0] = _least_blocked(s, cell, options, free, taken, params)
        if chosen[0] < 0:
            continue
        change, count = _force(s, cell, chosen[:1], goal, keep, evicted)
        if change < 0:
            idle = 0
        for other in evicted[:count]:
            for hurt in s.covers[s.covers_start[other] : s.covers_start[other + 1]]:
                if not queued[hurt]:
                    needy[waiting], queued[hurt] = hurt, True
                    waiting += 1


@kernel
def _slots_short(s: Slots, target: int, goal: FloatArray) -> int:
    """How many more slots must cover the target for it to reach its goal."""
    return max(math.ceil((goal[target] - s.coverage[target]) / s.max_share - COARSE), 0)


@kernel
def _least_blocked(
    s: Slots,
    cell: int,
    options: IntArray,
    uncovered: BitArray,
    easy: BitArray,
    params: RepairParams,
) -> int:
    """A random slot in which none of the target's `options` is held, or -1 if there is none.

    It prefers slots where at most one of the cell's rows is full. Both bit sets are scratch.
    """
    own, full = s.own, s.full
    for word in range(len(uncovered)):
        uncovered[word] = s.all_slots[word]
    for option in options:
        if s.held[option]:
            for word in range(len(uncovered)):
                uncovered[word] &= ~own[option, word]
    for word in range(len(uncovered)):
        once = twice = np.uint64(0)
        for place in range(s.rows_start[cell], s.rows_start[cell + 1]):
            blocked = full[s.rows[place], word]
            twice |= once & blocked
            once |= blocked
        easy[word] = uncovered[word] & ~twice
    # Several full rows may all be filled by one cell, which a single eviction would remove. So
    # slots with more than one full row are tried now and then too.
    slot = any_member(s.state, easy) if below(s.state, params.any_slot_one_in) else -1
    return slot if slot >= 0 else any_member(s.state, uncovered)


@kernel
def _force(
    s: Slots, cell: int, at: IntArray, goal: FloatArray, keep: FloatArray, evicted: IntArray
) -> tuple[float, int]:
    """Put the cell into the slot `at[0]`, and list in `evicted` the cells that made room for it.

    If the penalty rises, everything is undone. Returns its change, and the number evicted.
    """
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
                evicted[count] = rivals[index]
                change += _move(s, rivals[index], at, -1, goal, keep)
                count += 1
    change += _move(s, cell, at, 1, goal, keep)
    if change <= 0:
        return change, count
    _move(s, cell, at, -1, goal, keep)
    for other in evicted[:count]:
        _move(s, other, at, 1, goal, keep)
    return 0.0, 0


@kernel
def _move(
    s: Slots, cell: int, at: IntArray, change: int, goal: FloatArray, keep: FloatArray
) -> float:
    """`toggle`, returning the change in the penalty."""
    before = _penalty(s, cell, goal, keep)
    toggle(s, cell, at, change)
    return _penalty(s, cell, goal, keep) - before


@kernel
def _penalty(s: Slots, cell: int, goal: FloatArray, keep: FloatArray) -> float:
    """The sum of squared shortfalls, in slots, over the targets that the cell covers."""
    penalty = 0.0
    for place in range(s.covers_start[cell], s.covers_start[cell + 1]):
        target = s.covers[place]
        coverage = s.coverage[target]
        penalty += max(np.ceil((goal[target] - coverage) / s.max_share - COARSE), 0.0) ** 2
        if coverage < keep[target] - DRIFT or coverage > s.max_coverage[target] + DRIFT:
            penalty += _FORBIDDEN
    return penalty
