"""Proof that no deployment of a general game covers a target more than fully."""

import time
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

Cell = tuple[str, str]

_FULL = 1 + 1e-9
# An integer program's bound is rougher than a sum. The verifier allows as much.
MAX_COVERAGE = 1 + 1e-6
_SEARCH_SECONDS = 5.0


class CoverageCeiling:
    """Tries cheap ceilings first, and searches the deployments only where those pass 1."""

    def __init__(self, constraints: Sequence[tuple[Sequence[Cell], int, int | None]]) -> None:
        self._constraints = constraints
        self._most = {row: most for row, (*_, most) in enumerate(constraints) if most is not None}
        self._rows: dict[Cell, list[int]] = defaultdict(list)
        for row in self._most:
            for cell in constraints[row][0]:
                self._rows[cell].append(row)
        self._seconds_left = _SEARCH_SECONDS

    def fault(self, weights: Mapping[Cell, float]) -> str | None:
        """Why a target with these weights is refused, or None if it is sound."""
        weights = {cell: weight for cell, weight in weights.items() if weight}
        if self._quick(weights) <= _FULL:
            return None
        found, ceiling = self._search(weights)
        if found > _FULL:
            return f"the coverage could reach {found:.6g}, above 1; lower a weight or add a limit"
        if ceiling > MAX_COVERAGE:
            return "the coverage could not be shown to stay within 1; add a limit on these cells"
        return None

    def _quick(self, weights: Mapping[Cell, float]) -> float:
        """Charge each cell to its tightest constraint, or all to one that holds them all."""
        heaviest: dict[int, float] = defaultdict(float)
        held: dict[int, int] = defaultdict(int)
        for cell, weight in weights.items():
            tightest = min(self._rows[cell], key=self._most.__getitem__)
            heaviest[tightest] = max(heaviest[tightest], weight)
            for row in self._rows[cell]:
                held[row] += 1
        top = max(weights.values(), default=0.0)
        whole = [self._most[row] * top for row, count in held.items() if count == len(weights)]
        return min([sum(self._most[row] * weight for row, weight in heaviest.items()), *whole])

    @cached_property
    def _program(self) -> Any:
        from scipy import optimize, sparse

        column = {cell: index for index, cell in enumerate(self._rows)}
        cells, least, most = zip(*self._constraints, strict=True)
        rows = [row for row, members in enumerate(cells) for _ in members]
        columns = [column[cell] for members in cells for cell in members]
        matrix = sparse.csc_array(([1.0] * len(rows), (rows, columns)))
        return optimize.LinearConstraint(matrix, least, [1e30 if m is None else m for m in most])

    def _search(self, weights: Mapping[Cell, float]) -> tuple[float, float]:
        """The highest coverage found, and a ceiling on it."""
        from scipy.optimize import milp

        if self._seconds_left <= 0:
            return 0.0, float("inf")
        start = time.monotonic()
        costs = [-weights.get(cell, 0.0) for cell in self._rows]
        options = {"time_limit": self._seconds_left, "mip_rel_gap": 0}
        answer = milp(costs, constraints=self._program, integrality=1, options=options)
        self._seconds_left -= time.monotonic() - start
        if answer.status == 2:  # No deployment at all, which solving will explain.
            return 0.0, 0.0
        if answer.x is None:
            return 0.0, float("inf")
        return -float(answer.x.round() @ costs), -float(answer.mip_dual_bound)
