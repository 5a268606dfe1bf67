"""Any game as arrays: whole counts in cells, limits on sums of cells, and targets they cover."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from airward.arrays import BoolArray, FloatArray, IntArray


@dataclass(frozen=True)
class Units:
    """Maps payoffs to [0, 1], the only range in which HiGHS can be trusted."""

    lowest: float
    spread: float

    @classmethod
    def of(cls, defended: FloatArray, undefended: FloatArray) -> "Units":
        lowest = float(undefended.min())
        return cls(lowest, float(defended.max()) - lowest)

    @property
    def size(self) -> float:
        return self.spread or abs(self.lowest) or 1.0

    def scaled(self, payoff: Any) -> Any:
        return (payoff - self.lowest) / self.size

    def payoff(self, scaled: float) -> float:
        return self.lowest + scaled * self.size


@dataclass(frozen=True, eq=False)
class Stakes:
    """What each target is worth, and which attacker type may pick it."""

    defended: FloatArray
    undefended: FloatArray
    attacker: IntArray
    probability: FloatArray  # One entry a type. Every type has a target, and they sum to 1.

    @classmethod
    def of(
        cls, defended: ArrayLike, undefended: ArrayLike, attacker: ArrayLike, probability: ArrayLike
    ) -> "Stakes":
        """Leaves out the types that have no target, and rescales the others."""
        present, index = np.unique(np.asarray(attacker, np.int64), return_inverse=True)
        weights = np.asarray(probability, float)[present]
        weights = weights if weights.any() else np.ones(len(weights))
        return cls(
            np.asarray(defended, float),
            np.asarray(undefended, float),
            index,
            weights / weights.sum(),
        )

    def subset(self, targets: IntArray) -> "Stakes":
        return Stakes.of(
            self.defended[targets],
            self.undefended[targets],
            self.attacker[targets],
            self.probability,
        )

    @cached_property
    def units(self) -> Units:
        return Units.of(self.defended, self.undefended)

    @cached_property
    def floor(self) -> FloatArray:
        """Scaled utility at no coverage."""
        return self.units.scaled(self.undefended)

    @cached_property
    def gain(self) -> FloatArray:
        """What full coverage adds to `floor`."""
        return (self.defended - self.undefended) / self.units.size

    def levels(self, coverage: FloatArray, among: BoolArray | slice = slice(None)) -> FloatArray:
        """For each type, the scaled utility of his best target among these; 1 if he has none."""
        levels = np.ones(len(self.probability))
        np.minimum.at(levels, self.attacker[among], (self.floor + self.gain * coverage)[among])
        return levels

    def value(self, coverage: FloatArray, among: BoolArray | slice = slice(None)) -> float:
        return self.units.payoff(float(self.probability @ self.levels(coverage, among)))


@dataclass(frozen=True, eq=False)
class Problem:
    """A deployment is a whole x with `0 <= x <= cell_max` and `lower <= matrix @ x <= upper`.

    A plan with mean x has coverage `cover @ x`, which must lie between `least` and `most`, and
    pays `cost @ x`. Only `live` targets count toward its value.
    """

    matrix: Any
    lower: FloatArray
    upper: FloatArray
    cell_max: IntArray
    cost: FloatArray
    cover: Any
    stakes: Stakes
    live: BoolArray
    least: FloatArray
    most: FloatArray
    row_name: Callable[[int], str]
    target_name: Callable[[int], str]

    @property
    def cells(self) -> int:
        return len(self.cell_max)

    @property
    def entries(self) -> int:
        return self.matrix.nnz + self.cover.nnz

    @cached_property
    def ordered(self) -> IntArray:
        """The targets that have a standing order."""
        return np.flatnonzero((self.least > 0) | (self.most < 1))

    @cached_property
    def is_packing(self) -> bool:
        """Whether cells are yes-or-no choices, and dropping one never breaks a constraint."""
        return bool(
            (self.cell_max <= 1).all()
            and (self.lower <= 0).all()
            and (self.matrix.data == 1).all()
            and not self.cost.any()
            and len(self.stakes.probability) == 1
        )

    @cached_property
    def rules(self) -> tuple[Any, FloatArray, FloatArray]:
        """The constraints, with the orders of full coverage, which bind every deployment."""
        always = np.flatnonzero(self.least == 1)
        return (
            sparse.vstack([self.matrix, self.cover[always]], format="csr"),
            np.concatenate([self.lower, np.full(len(always), 1 - 1e-9)]),
            np.concatenate([self.upper, np.full(len(always), np.inf)]),
        )

    def allows(self, counts: IntArray) -> bool:
        """Whether this is a legal deployment."""
        matrix, lower, upper = self.rules
        totals = matrix @ counts
        in_range = ((counts >= 0) & (counts <= self.cell_max)).all()
        return bool(in_range and (totals >= lower).all() and (totals <= upper).all())

    def obeys_orders(self, mean: FloatArray) -> bool:
        coverage = self.cover @ mean
        slack = np.where(self.least == 1, 1e-11, 2e-8)
        return bool((coverage >= self.least - slack).all() and (coverage <= self.most + 2e-8).all())

    def value(self, mean: FloatArray) -> float:
        return self.stakes.value(self.cover @ mean, self.live) - float(self.cost @ mean)


def incidence(
    rows: ArrayLike, columns: ArrayLike, shape: tuple[int, int], values: ArrayLike = 1.0
) -> Any:
    """A sparse matrix with these entries, less the zeros."""
    rows, columns = np.asarray(rows, np.int64), np.asarray(columns, np.int64)
    matrix = sparse.csr_array((np.full(len(rows), values, float), (rows, columns)), shape=shape)
    matrix.eliminate_zeros()
    return matrix


def adjacency(matrix: Any) -> tuple[IntArray, IntArray, FloatArray]:
    """A matrix's rows as (starts, columns, values), in the types that the kernels are built for."""
    rows = sparse.csr_array(matrix)
    return rows.indptr.astype(np.int64), rows.indices.astype(np.int64), rows.data.astype(float)


def neighbours(matrix: Any) -> tuple[IntArray, IntArray]:
    """`adjacency` without the values."""
    return adjacency(matrix)[:2]
