"""What repair aims at. Its penalty is the sum over the targets of their squared shortfalls."""

from typing import NamedTuple

import numpy as np

from airward.arrays import BoolArray, FloatArray, IntArray
from airward.solvers.core.kernels import inline, inner
from airward.solvers.core.tolerances import COARSE
from airward.solvers.packing.slots import Slots, toggle


class Goals(NamedTuple):
    """All by target. Kernels call it `g`."""

    goal: FloatArray  # The coverage to reach.
    keep: FloatArray  # The coverage below which no move may take it.
    short: FloatArray  # How many more slots must cover it to reach the goal; negative past that.
    # The first `waiting[0]` entries of `needy` are the `queued` targets: all that may be short.
    needy: IntArray
    queued: BoolArray
    waiting: IntArray


def goals_for(s: Slots, goal: FloatArray, keep: FloatArray) -> Goals:
    short = np.ceil((goal - s.coverage) / s.max_share - COARSE)
    queued = short > 0
    return Goals(
        goal, keep, short, np.argsort(~queued, kind="stable"), queued, np.array([queued.sum()])
    )


@inline
def pull(s: Slots, g: Goals, cell: int) -> float:
    """Half the rate at which the penalty falls as the cell gets more slots."""
    total = 0.0
    for place in range(s.covers_start[cell], s.covers_start[cell + 1]):
        total += s.covers_weight[place] * max(g.short[s.covers[place]], 0.0)
    return total


@inner
def move(s: Slots, g: Goals, cell: int, at: IntArray, change: int) -> float:
    """`toggle`, keeping the shortfalls and the queue up to date. Returns the penalty's change."""
    toggle(s, cell, at, change)
    rise = 0.0
    for place in range(s.covers_start[cell], s.covers_start[cell + 1]):
        target = s.covers[place]
        short = np.ceil((g.goal[target] - s.coverage[target]) / s.max_share - COARSE)
        rise += max(short, 0.0) ** 2 - max(g.short[target], 0.0) ** 2
        g.short[target] = short
        if short > 0 and not g.queued[target]:
            g.needy[g.waiting[0]], g.queued[target] = target, True
            g.waiting[0] += 1
    return rise
