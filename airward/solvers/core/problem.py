"""Any game as arrays: a feasible set of deployments, and an objective over their marginals.

A cell is one variable of a deployment, such as whether a group flies a schedule. A plan's
marginals are its mean counts in the cells.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from airward.arrays import BoolArray, FloatArray, IntArray
from airward.solvers.core.payoffs import AttackerPayoffs, Payoffs
from airward.solvers.core.sparse_rows import columns_of
from airward.solvers.core.tolerances import LP_TOLERANCE, ROUNDOFF, VIOLATION

# How far a plan may miss a standing order. Both are stricter than the verifier.
_ORDER_SLACK = 2 * VIOLATION
_FULL_COVERAGE_SLACK = 10 * ROUNDOFF
# Targets tie for the attacker if so small a change of coverage would level them. That too is
# stricter than the verifier.
_TIE_SLACK = 5 * ROUNDOFF


@dataclass(frozen=True, eq=False)
class Block:
    """Rows of one sort: `lower <= matrix @ x <= upper`. `name` words a row for error messages."""

    matrix: Any
    lower: FloatArray
    upper: FloatArray
    name: Callable[[int], str]


@dataclass(frozen=True, eq=False)
class Rows:
    """Named blocks, one under another. `blocks` has each one's stretch of the rows."""

    matrix: Any
    lower: FloatArray
    upper: FloatArray
    name: Callable[[int], str]
    blocks: Mapping[str, slice]

    @classmethod
    def of(cls, **blocks: Block) -> "Rows":
        parts = list(blocks.values())
        names, starts = [b.name for b in parts], np.cumsum([0, *(len(b.lower) for b in parts)])

        def name(row: int) -> str:
            index = int(np.searchsorted(starts, row, side="right")) - 1
            return names[index](row - int(starts[index]))

        return cls(
            sparse.vstack([block.matrix for block in parts], format="csr"),
            np.concatenate([block.lower for block in parts], dtype=float),
            np.concatenate([block.upper for block in parts], dtype=float),
            name,
            dict(zip(blocks, map(slice, starts, starts[1:]), strict=True)),
        )

    def __len__(self) -> int:
        return len(self.lower)

    def indices(self, block: str) -> IntArray:
        return np.arange(len(self))[self.blocks[block]]

    def subset(self, rows: IntArray, cells: IntArray) -> "Rows":
        """These rows over these cells, both in rising order. Each row stays in its block."""
        return Rows(
            columns_of(self.matrix[rows], cells),
            self.lower[rows],
            self.upper[rows],
            lambda row: self.name(int(rows[row])),
            {
                name: slice(*np.searchsorted(rows, [span.start, span.stop]))
                for name, span in self.blocks.items()
            },
        )


@dataclass(frozen=True, eq=False)
class Curves:
    """The targets whose coverage is not linear. `core.curves` has their rows and auxiliary cells.

    `aboard` has a row for each, over the cells that are assignments. `table` has their curves,
    padded with NaN.
    """

    targets: IntArray
    aboard: Any
    table: FloatArray

    @property
    def first(self) -> int:
        """The first auxiliary cell."""
        return self.aboard.shape[1]

    def cell_of(self, rows: IntArray, total: int) -> IntArray:
        """The auxiliary cells that say that these rows' targets carry just `total`."""
        lengths = (~np.isnan(self.table)).sum(axis=1)
        return self.first + (np.cumsum(lengths) - lengths)[rows] + total - 1

    def steady_coverage(self, marginals: FloatArray) -> FloatArray:
        """The targets' coverage if each always carried its mean number, rounded down or up."""
        totals = np.minimum(self.aboard @ marginals, (~np.isnan(self.table)).sum(axis=1))
        distance = np.abs(totals[:, None] - np.arange(1, self.table.shape[1] + 1))
        return np.nansum(np.maximum(1 - distance, 0) * self.table, axis=1)


@dataclass(frozen=True, eq=False)
class FeasibleSet:
    """What the defender may do, whatever the payoffs are.

    A deployment is a whole x with `0 <= x <= cell_max` and
    `rows.lower <= rows.matrix @ x <= rows.upper`. A plan with marginals x has the coverage
    `cover @ x`, which the standing orders keep between `min_coverage` and `max_coverage`.
    """

    rows: Rows
    cell_max: IntArray
    cover: Any
    min_coverage: FloatArray
    max_coverage: FloatArray
    target_name: Callable[[int], str]
    curves: Curves | None = None

    @property
    def cells(self) -> int:
        return len(self.cell_max)

    @property
    def targets(self) -> int:
        return len(self.min_coverage)

    @property
    def entries(self) -> int:
        """The number of nonzeros, as a measure of an LP's size."""
        return self.rows.matrix.nnz + self.cover.nnz

    @cached_property
    def with_orders(self) -> IntArray:
        """The targets that have a standing order."""
        return np.flatnonzero((self.min_coverage > 0) | (self.max_coverage < 1))

    @cached_property
    def deployment_rows(self) -> tuple[Any, FloatArray, FloatArray]:
        """(matrix, lower, upper): `rows`, and orders of full coverage, which bind every draw."""
        always = np.flatnonzero(self.min_coverage == 1)
        return (
            sparse.vstack([self.rows.matrix, self.cover[always]], format="csr"),
            np.concatenate([self.rows.lower, np.full(len(always), 1 - LP_TOLERANCE)]),
            np.concatenate([self.rows.upper, np.full(len(always), np.inf)]),
        )

    def allows(self, counts: IntArray) -> bool:
        """Whether this is a legal deployment."""
        matrix, lower, upper = self.deployment_rows
        totals = matrix @ counts
        in_range = ((counts >= 0) & (counts <= self.cell_max)).all()
        return bool(in_range and (totals >= lower).all() and (totals <= upper).all())

    def obeys_orders(self, marginals: FloatArray) -> bool:
        coverage = self.cover @ marginals
        slack = np.where(self.min_coverage == 1, _FULL_COVERAGE_SLACK, _ORDER_SLACK)
        return bool(
            (coverage >= self.min_coverage - slack).all()
            and (coverage <= self.max_coverage + _ORDER_SLACK).all()
        )

    def subset(self, cells: IntArray, rows: IntArray, targets: IntArray) -> "FeasibleSet":
        """Of a set without curves."""
        return FeasibleSet(
            self.rows.subset(rows, cells),
            self.cell_max[cells],
            columns_of(self.cover[targets], cells),
            self.min_coverage[targets],
            self.max_coverage[targets],
            lambda target: self.target_name(int(targets[target])),
        )


@dataclass(frozen=True, eq=False)
class Objective:
    """The defender's aim.

    The value of marginals x is the mean, over the attacker types, of the utility at a type's best
    `live` target, less `cost @ x`. A target that no plan can help is not live. Without
    `attacker_payoffs` the game is zero-sum, and his best target is the defender's worst.
    """

    payoffs: Payoffs
    live: BoolArray
    cost: FloatArray
    attacker_payoffs: AttackerPayoffs | None = None

    def value(self, coverage: FloatArray) -> float:
        """Before costs."""
        payoffs = self.payoffs
        if self.attacker_payoffs is None:
            return payoffs.value(coverage, self.live)
        replies = self.replies(coverage)
        utility = (payoffs.uncovered_utility + payoffs.gain * coverage)[replies]
        return payoffs.units.payoff(float(payoffs.probability @ utility))

    def replies(self, coverage: FloatArray) -> IntArray:
        """In a general-sum game, each type's best target, and among equals the defender's best."""
        payoffs, attacker, kind = self.payoffs, self.attacker_payoffs, self.payoffs.attacker
        assert attacker is not None
        his = np.where(self.live, attacker.uncovered_utility - attacker.loss * coverage, -np.inf)
        level = np.full(len(payoffs.probability), -np.inf)
        np.maximum.at(level, kind, his - attacker.loss * _TIE_SLACK)
        tied = np.flatnonzero(his + attacker.loss * _TIE_SLACK >= level[kind])
        tied = tied[np.argsort(-(payoffs.uncovered_utility + payoffs.gain * coverage)[tied])]
        return tied[np.unique(kind[tied], return_index=True)[1]]

    def subset(self, cells: IntArray, targets: IntArray) -> "Objective":
        """Of a zero-sum game."""
        return Objective(self.payoffs.subset(targets), self.live[targets], self.cost[cells])


@dataclass(frozen=True, eq=False)
class Problem:
    """Find the mixed strategy over the feasible set's deployments with the highest objective."""

    feasible: FeasibleSet
    objective: Objective

    @cached_property
    def is_packing(self) -> bool:
        """Whether cells are free yes-or-no choices under upper limits, against one attacker type.

        Dropping a cell then never breaks a row, and adding one never lowers the value.
        """
        return bool(
            (self.feasible.cell_max <= 1).all()
            and (self.feasible.rows.lower <= 0).all()
            and (self.feasible.rows.matrix.data == 1).all()
            and not self.objective.cost.any()
            and len(self.objective.payoffs.probability) == 1
        )

    def value(self, marginals: FloatArray) -> float:
        cost = float(self.objective.cost @ marginals)
        return self.objective.value(self.feasible.cover @ marginals) - cost
