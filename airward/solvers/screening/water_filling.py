"""Shares a pool's amounts among its categories in leximin order, by water-filling."""

import numpy as np

from airward.arrays import FloatArray, IntArray
from airward.solvers.core.kernels import kernel
from airward.solvers.core.tolerances import COARSE, DRIFT, ROUNDOFF

# Halving [0, 1] this often finds a level to about 14 digits.
_BISECTIONS = 46


def water_fill(
    supply: FloatArray,
    rates: FloatArray,
    passengers: IntArray,
    uncovered: FloatArray,
    per_level: FloatArray,
) -> FloatArray:
    """Amounts by category and team that use up `supply`, the pool's amount at each team.

    The worst-off category is as well off as it can be, then the next worst, and so on. Teams come
    in rising order of `rates`. To reach the utility z, a category needs the mean detection rate
    `(z - uncovered) * per_level`.
    """
    used = np.flatnonzero(supply > DRIFT)
    wanted = _fair_rates(supply[used], rates[used], passengers, uncovered, per_level)
    amounts = np.zeros((len(passengers), len(supply)))
    amounts[:, used] = _assign(supply[used], rates[used], passengers, wanted, np.argsort(-wanted))
    return amounts


@kernel
def _fair_rates(
    supply: FloatArray,
    rates: FloatArray,
    passengers: IntArray,
    uncovered: FloatArray,
    per_level: FloatArray,
) -> FloatArray:
    """The mean detection rate that each category gets.

    Bisection finds the highest common level at which the condition of `MajorizationCuts` holds. It
    is then tight at some team's rate: all better teams are used up. The categories that need more
    than that rate are fixed, and the others go on rising, with that rate as their cap.
    """
    offered = np.zeros(len(rates))
    for team in range(len(rates)):
        for better in range(team + 1, len(rates)):
            offered[team] += supply[better] * (rates[better] - rates[team])
    wanted = np.zeros(len(uncovered))
    fixed = np.zeros(len(uncovered), np.bool_)
    cap = len(rates) - 1
    while cap > 0:
        low, high, exhausted = 0.0, 1.0 + COARSE, -1
        level = high
        for _ in range(_BISECTIONS):
            for category in range(len(uncovered)):
                if not fixed[category]:
                    wanted[category] = min(
                        (level - uncovered[category]) * per_level[category], rates[cap]
                    )
            lacking = -1
            for team in range(cap):
                needed = 0.0
                for category in range(len(uncovered)):
                    needed += passengers[category] * max(wanted[category] - rates[team], 0.0)
                if needed > offered[team] * (1 + ROUNDOFF / 10) + DRIFT:
                    lacking = team
                    break
            if lacking >= 0:
                high, exhausted = level, lacking
            elif exhausted < 0:
                return wanted
            else:
                low = level
            level = (low + high) / 2
        for category in range(len(uncovered)):
            if not fixed[category]:
                wanted[category] = min(
                    (low - uncovered[category]) * per_level[category], rates[cap]
                )
                fixed[category] = wanted[category] > rates[exhausted]
        cap = exhausted
    return wanted


@kernel
def _assign(
    left: FloatArray, rates: FloatArray, passengers: IntArray, wanted: FloatArray, order: IntArray
) -> FloatArray:
    """Give each category, in `order`, teams whose mean rate is the one that it `wanted`.

    It starts with the weakest capacity that is `left`, and moves passengers from its weakest team
    to the next stronger one with room, until the rate is reached. That leaves the strongest teams
    for the others, and a category seldom ends with more than two teams.
    """
    amounts = np.zeros((len(passengers), len(rates)))
    for category in order:
        taken = amounts[category]
        unplaced = float(passengers[category])
        lacking, top = unplaced * wanted[category], 0
        for team in range(len(rates)):
            if unplaced > 0:
                taken[team], top = min(left[team], unplaced), team
                unplaced -= taken[team]
                lacking -= taken[team] * rates[team]
        bottom = 0
        while lacking > 0 and top < len(rates):
            if taken[bottom] <= 0 and bottom < top:
                bottom += 1
            elif bottom == top or left[top] - taken[top] <= 0:
                top += 1
            else:
                step, room = rates[top] - rates[bottom], left[top] - taken[top]
                moved = min(taken[bottom], room)
                if moved * step >= lacking:
                    moved, lacking = lacking / step, 0.0
                else:
                    lacking -= moved * step
                taken[bottom] -= moved
                taken[top] = left[top] if moved == room else taken[top] + moved
        for team in range(len(rates)):
            left[team] = max(left[team] - taken[team], 0.0)
    return amounts
