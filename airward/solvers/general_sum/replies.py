"""What each reply could be worth to the defender, as a function of the attacker's level.

If target t is the reply at level z, its coverage c has `uncovered[t] - loss[t] * c == z`. So the
defender's utility is a straight line in z, between the least and the most coverage that t can have.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from airward.arrays import BoolArray, FloatArray, IntArray
from airward.solvers.core.problem import FeasibleSet, Problem
from airward.solvers.core.tolerances import LP_TOLERANCE, ROUNDOFF, TIE_MARGIN

OPEN = -1
# An envelope is raised where it would be steeper than this, since an LP cannot follow a cliff.
_STEEPEST = 1e4


@dataclass(frozen=True, eq=False)
class Region:
    """The plans under which each type's level is from `low` to `high`, and his reply is as given.

    Where the reply is `OPEN`, it may be any of his targets that is not `excluded`.
    """

    low: FloatArray
    high: FloatArray
    replies: IntArray
    excluded: tuple[int, ...] = ()

    def split_at_level(self, kind: int, level: float) -> list["Region"]:
        own = np.arange(len(self.low)) == kind
        return [
            replace(self, low=np.where(own, level, self.low)),
            replace(self, high=np.where(own, level, self.high)),
        ]

    def split_at_reply(self, kind: int, target: int) -> list["Region"]:
        own = np.arange(len(self.low)) == kind
        return [
            replace(self, excluded=(*self.excluded, target)),
            replace(self, replies=np.where(own, target, self.replies)),
        ]


class Choices(NamedTuple):
    """A type's possible replies in a region, with their least and most coverage as two rows."""

    targets: IntArray
    coverage: FloatArray


class Envelope(NamedTuple):
    """The corners of a concave function of the level, from the lowest level to the highest."""

    levels: FloatArray
    values: FloatArray


class Replies:
    """Types are numbered among those that have a probability. `kind` is `OPEN` for other targets.

    `base + gain * c` is the defender's scaled utility, times the probability of the target's type.
    """

    def __init__(self, problem: Problem) -> None:
        payoffs, attacker = problem.objective.payoffs, problem.objective.attacker_payoffs
        assert attacker is not None
        self.problem = problem
        self.uncovered, self.loss = attacker.uncovered_utility, attacker.loss
        weight = payoffs.probability[payoffs.attacker]
        self.base, self.gain = weight * payoffs.uncovered_utility, weight * payoffs.gain
        self.counted: BoolArray = problem.objective.live & (weight > 0)
        present, index = np.unique(payoffs.attacker[self.counted], return_inverse=True)
        self.types, self.kind = len(present), np.full(len(weight), OPEN)
        self.kind[self.counted] = index
        self._own = [np.flatnonzero(self.kind == kind) for kind in range(self.types)]
        self.coverage_range = _coverage_range(problem.feasible)

    def everywhere(self, replies: IntArray | None = None) -> Region:
        chosen = np.full(self.types, OPEN) if replies is None else replies
        return Region(np.zeros(self.types), np.ones(self.types), chosen)

    def level(self, targets: IntArray, coverage: FloatArray) -> FloatArray:
        return self.uncovered[targets] - self.loss[targets] * coverage

    def worth(self, targets: IntArray, coverage: FloatArray) -> FloatArray:
        return self.base[targets] + self.gain[targets] * coverage

    def choices(self, region: Region, to_beat: float) -> list[Choices] | None:
        """Each type's replies that could be part of a scaled value above `to_beat`, if all have."""
        found = []
        for kind, reply in enumerate(region.replies.tolist()):
            own = self._own[kind]
            targets = own[~np.isin(own, region.excluded)] if reply == OPEN else np.array([reply])
            found.append(self.between(targets, region.low[kind], region.high[kind]))
        if not all(len(own.targets) for own in found):
            return None
        best = [self.worth(own.targets, own.coverage[1]).max() for own in found]
        if (room := sum(best) - to_beat + ROUNDOFF) < 0:
            return None
        for kind, (targets, (least, most)) in enumerate(found):
            enough = _ratio(best[kind] - room - self.base[targets], self.gain[targets], -np.inf)
            kept = self.worth(targets, most) >= best[kind] - room
            coverage = np.array([np.clip(enough, least, most), most])
            found[kind] = Choices(targets[kept], coverage[:, kept])
        return found

    def between(self, targets: IntArray, low: float, high: float) -> Choices:
        """Those of the targets that can pay the attacker from `low` to `high`."""
        low, high = low - LP_TOLERANCE, high + LP_TOLERANCE
        limits = self.coverage_range[:, targets]
        highest, lowest = self.level(targets, limits)
        kept = (highest >= low) & (lowest <= high)
        ends = self.uncovered[targets] - np.array([[high], [low]])
        coverage = np.clip(_ratio(ends, self.loss[targets], [[0], [1]]), *limits)
        return Choices(targets[kept], coverage[:, kept])

    def envelope(self, choices: Choices) -> Envelope:
        """The least concave function that is nowhere below any of these replies' lines."""
        levels, values = self.level(*choices).ravel(), self.worth(*choices).ravel()
        order = np.lexsort((-values, levels))
        levels, values = levels[order], values[order]
        for end in 0, -1:
            values[end] = (values - _STEEPEST * np.abs(levels - levels[end])).max()
        # A corner is higher than all points on one side of it.
        rising = np.diff(np.maximum.accumulate(values), prepend=-np.inf) > 0
        falling = np.diff(np.maximum.accumulate(values[::-1]), prepend=-np.inf)[::-1] > 0
        corners: list[tuple[float, float]] = []
        for z, v in zip(levels[rising | falling], values[rising | falling], strict=True):
            if corners and z == corners[-1][0]:
                continue
            while len(corners) > 1:
                (z0, v0), (z1, v1) = corners[-2:]
                if (v1 - v0) * (z - z0) > (v - v0) * (z1 - z0):
                    break
                corners.pop()
            corners.append((z, v))
        return Envelope(*np.array(corners).T)

    def best_at(self, choices: Choices, level: float, coverage: FloatArray) -> tuple[int, float]:
        """The defender's best reply at this level, or else near it, and what it is worth.

        Among equals it is the one whose `coverage` has to change least.
        """
        targets, (least, most) = choices
        needed = _ratio(self.uncovered[targets] - level, self.loss[targets], 1)
        needed = np.clip(needed, least, most)
        distance = np.maximum(np.abs(self.level(targets, needed) - level) - LP_TOLERANCE, 0)
        worth = self.worth(targets, needed) - _STEEPEST * distance
        change = np.abs(coverage[targets] - needed)
        best = int(np.where(worth >= worth.max() - ROUNDOFF, change, np.inf).argmin())
        return int(targets[best]), float(worth[best])

    def margins(self, replies: IntArray) -> FloatArray:
        """How far below the reply each target is to stay, so that rounding cannot turn him to it.

        A target needs no margin if a tie with it could never cost the defender anything.
        """
        reply, own = replies[self.kind], np.arange(len(self.kind))
        harmless = np.ones(len(own), bool)
        for coverage in self.coverage_range[:, reply]:
            tied = _ratio(self.uncovered - self.level(reply, coverage), self.loss, 0)
            harmless &= self.worth(own, tied) >= self.worth(reply, coverage) - ROUNDOFF
        return TIE_MARGIN * (self.counted & ~harmless & (own != reply))

    def zero_sum_game(self, replies: IntArray, coverage: FloatArray) -> Problem:
        """The search for the best worst case, among the plans that give these replies as well.

        Standing orders hold each reply at its `coverage`, and every other target below its level.
        """
        feasible, objective = self.problem.feasible, self.problem.objective
        coverage = np.clip(coverage, feasible.min_coverage, feasible.max_coverage)
        lead = self.uncovered - self.level(replies, coverage[replies])[self.kind]
        needed = _ratio(lead + self.margins(replies), self.loss * self.counted, 0)
        least = np.clip(needed, feasible.min_coverage, coverage)
        most = feasible.max_coverage.copy()
        least[replies] = most[replies] = coverage[replies]
        # Costs come off the equilibrium's value too, so a better worst case must not buy any.
        return Problem(
            replace(feasible, min_coverage=least, max_coverage=most),
            replace(objective, attacker_payoffs=None, cost=objective.cost * _STEEPEST),
        )


def _ratio(above: FloatArray, below: FloatArray, otherwise: object) -> FloatArray:
    return np.divide(above, below, out=np.full(above.shape, otherwise, float), where=below > 0)


def _coverage_range(feasible: FeasibleSet) -> FloatArray:
    """Limits on each target's coverage under any plan, as two rows.

    An equality's units, such as a category's passengers, give it between their number times the
    lightest of the cells' weights and that times the heaviest.
    """
    rows, usable = feasible.rows, np.flatnonzero(feasible.cell_max)
    cover = feasible.cover[:, usable]
    least: NDArray[Any] = np.zeros(feasible.targets)
    most = cover @ feasible.cell_max[usable].astype(float)
    chosen = (rows.lower == rows.upper) & (rows.lower > 0)
    equalities = sparse.csc_array(rows.matrix[chosen][:, usable])
    if cover.nnz and (np.diff(equalities.indptr) == 1).all() and (equalities.data == 1).all():
        entries, sizes = cover.tocoo(), np.bincount(equalities.indices)
        pair = entries.row.astype(np.int64) * len(sizes) + equalities.indices[entries.col]
        order = np.argsort(pair)
        pairs, starts, counts = np.unique(pair[order], return_index=True, return_counts=True)
        target, equality = np.divmod(pairs, len(sizes))
        totals = entries.data[order] * rows.lower[chosen][equality].repeat(counts)
        lightest = np.minimum.reduceat(totals, starts) * (counts == sizes[equality])
        least = np.bincount(target, lightest, feasible.targets)
        most = np.bincount(target, np.maximum.reduceat(totals, starts), feasible.targets)
    return np.clip([least, most], feasible.min_coverage, feasible.max_coverage)
