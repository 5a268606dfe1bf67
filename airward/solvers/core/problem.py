"""Any game as arrays: whole counts in cells, limits on sums of cells, and targets they cover."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from airward.arrays import BoolArray, FloatArray, IntArray
from airward.solvers.core.payoffs import Payoffs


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
    payoffs: Payoffs
    live: BoolArray
    min_coverage: FloatArray
    max_coverage: FloatArray
    row_name: Callable[[int], str]
    target_name: Callable[[int], str]

    @property
    def cells(self) -> int:
        return len(self.cell_max)

    @property
    def entries(self) -> int:
        return self.matrix.nnz + self.cover.nnz

    @cached_property
    def with_orders(self) -> IntArray:
        """The targets that have a standing order."""
        return np.flatnonzero((self.min_coverage > 0) | (self.max_coverage < 1))

    @cached_property
    def is_packing(self) -> bool:
        """Whether cells are yes-or-no choices, and dropping one never breaks a constraint."""
        return bool(
            (self.cell_max <= 1).all()
            and (self.lower <= 0).all()
            and (self.matrix.data == 1).all()
            and not self.cost.any()
            and len(self.payoffs.probability) == 1
        )

    @cached_property
    def rules(self) -> tuple[Any, FloatArray, FloatArray]:
        """The constraints, with the orders of full coverage, which bind every deployment."""
        always = np.flatnonzero(self.min_coverage == 1)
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
        slack = np.where(self.min_coverage == 1, 1e-11, 2e-8)
        return bool(
            (coverage >= self.min_coverage - slack).all()
            and (coverage <= self.max_coverage + 2e-8).all()
        )

    def value(self, mean: FloatArray) -> float:
        return self.payoffs.value(self.cover @ mean, self.live) - float(self.cost @ mean)
