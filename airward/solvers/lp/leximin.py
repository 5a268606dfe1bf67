"""Leximin refinement: with the value kept, raise the worst of the other targets, and so on.

A maximin LP has a variable z, a level, for each set of targets, and for each target t the row

    utility_t(x) >= z[level of t]

By complementary slackness, a row with a nonzero dual is tight in every optimum: its target is
blocking, and can rise only if another falls. One round fixes the blocking targets, by replacing z
in their rows with the number that it reached, and maximizes z again over the targets still free.
How the LP is solved in between is the caller's affair: directly, by pricing, or in whole numbers.
"""

import numpy as np
from numpy.typing import ArrayLike

from airward.arrays import BoolArray, FloatArray, IntArray
from airward.solvers.core.tolerances import LP_TOLERANCE
from airward.solvers.lp.highs import Program, Solution

# Added to each attacker type's probability, so that one with none still gets what is spare.
_SPARE_WEIGHT = 0.01


def refinement_weights(probability: FloatArray) -> FloatArray:
    """The weight of each attacker type's levels in the objective, after the first round."""
    return probability + _SPARE_WEIGHT


class LevelRows:
    """Adds the rows `scale[t] * (uncovered_utility[t] - z[levels[t]]) + gain_t(x) >= 0`.

    `levels` are columns. `gains` are the terms of gain_t(x), as `Program.add_terms` takes them;
    columns that are added later may bring their own. A row that is not `live` binds nothing.
    """

    def __init__(
        self,
        program: Program,
        levels: IntArray,
        uncovered_utility: FloatArray,
        *gains: tuple[ArrayLike, ArrayLike, ArrayLike],
        scale: ArrayLike = 1.0,
        live: ArrayLike = True,
    ) -> None:
        size = len(levels)
        self._program, self._uncovered = program, uncovered_utility
        self._scale = np.full(size, scale, float)
        self.levels = levels
        self.free: BoolArray = np.full(size, live, bool)
        self.rows = program.add_terms(
            size,
            np.where(self.free, -uncovered_utility * self._scale, -np.inf),
            np.inf,
            *gains,
            (np.arange(size), levels, -self._scale),
        )

    def fix_blocking_targets(
        self, solution: Solution, reached: FloatArray, also: BoolArray | bool = False
    ) -> bool:
        """Hold each blocking target, and those in `also`, at the level that it has `reached`.

        Returns whether there were any.
        """
        blocking = self.free & (also | (solution.duals[self.rows] < -LP_TOLERANCE))
        needed = (reached - self._uncovered) * self._scale
        for target in np.flatnonzero(blocking).tolist():
            row = int(self.rows[target])
            self._program.drop_entry(row, int(self.levels[target]))
            self._program.set_row_bounds(row, needed[target], np.inf)
        self.free &= ~blocking
        return bool(blocking.any())
