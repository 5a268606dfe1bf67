"""Gives whatever is still idle to the worst-off target that can use it, until none can."""

import heapq

import numpy as np

from airward.arrays import FloatArray, IntArray
from airward.solvers.core.bitsets import below, kernel, members, take_random
from airward.solvers.packing.slots import Slots, toggle, vacancies

# A target's step is this share of its lead over the value, so steps are finest where it counts.
_STEP = 0.2
# Games this small can afford steps that also shrink with the room, so that rivals end level.
_FINE_TARGETS = 2000
_WEIGHED = 64


@kernel
def fill(s: Slots, floor: FloatArray, gain: FloatArray) -> None:
    """Afterwards no slot has room for a cell that would help a target with a positive gain."""
    queue = [(floor[t] + gain[t] * s.coverage[t], t) for t in range(len(gain)) if gain[t] > 0]
    if not queue:
        return
    heapq.heapify(queue)
    value = queue[0][0]
    fine = len(gain) <= _FINE_TARGETS and len(s.held) <= 10 * _FINE_TARGETS
    # Each target's cells that may still have room come first in its stretch of `options`.
    options, ends = s.options.copy(), s.options_start[1:].copy()
    free, taken = np.empty_like(s.every), np.empty_like(s.every)
    chosen = np.empty(len(s.share), np.int64)
    while queue:
        recorded, target = heapq.heappop(queue)
        utility = floor[target] + gain[target] * s.coverage[target]
        if utility <= recorded:
            room, first = 0, s.options_start[target]
            while room == 0 and ends[target] > first:
                place = first + _best_option(s, utility, options[first : ends[target]], floor, gain)
                cell = options[place]
                room = vacancies(s, cell, free)
                if room == 0:
                    ends[target] -= 1
                    options[place] = options[ends[target]]
            if room == 0:
                continue
            step = min(_STEP * (utility - value) / gain[target], 1 / 16) * len(s.share)
            if fine:
                step = min(step, room / 32)
            take_random(s.state, free, min(max(int(step), 1), room), taken)
            toggle(s, cell, chosen[: members(taken, chosen)], 1)
        heapq.heappush(queue, (floor[target] + gain[target] * s.coverage[target], target))


@kernel
def _best_option(
    s: Slots, utility: float, options: IntArray, floor: FloatArray, gain: FloatArray
) -> int:
    """Which option does most for targets about this badly off. Of many, it weighs only some."""
    best, best_score = 0, -1.0
    for turn in range(min(len(options), _WEIGHED)):
        index = turn if len(options) <= _WEIGHED else below(s.state, len(options))
        cell = options[index]
        score = 0.0
        for place in range(s.covers_start[cell], s.covers_start[cell + 1]):
            other = s.covers[place]
            lead = max(floor[other] + gain[other] * s.coverage[other] - utility, 0.0)
            score += gain[other] * s.covers_weight[place] / (1 + 50 * lead)
        # A cell already in use adds no row to the stored plan.
        score *= 1.25 if s.held[cell] else 1.0
        if score > best_score:
            best, best_score = index, score
    return best
