"""The restricted master: the best mixed strategy over the deployments found so far.

It is `Maximin` with a probability p[k] for each deployment d[k] as its variables, and one row of
its own:

    sum(p) == 1,   so that the marginals are the sum of p[k] * d[k]
"""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from airward.arrays import FloatArray, IntArray
from airward.plans.lottery import Lottery
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.problem import Problem
from airward.solvers.core.tolerances import ROUNDOFF
from airward.solvers.lotteries.combine import blend, from_deployments, whole_weights
from airward.solvers.lp.highs import Program, Solution
from airward.solvers.lp.maximin import Maximin

_PRIMAL_SIMPLEX = 4


class DeploymentColumns:
    """Makes deployments the variables of an LP that has `Maximin`'s interface.

    A whole lottery, `bulk`, may be the first column, with its marginals as the entries.
    """

    problem: Problem
    program: Program
    if TYPE_CHECKING:

        def add(self, own: Any, cover: Any, cost: FloatArray, upper: ArrayLike) -> None: ...
        def drop(self, variables: IntArray) -> None: ...
        def amounts(self, solution: Solution) -> FloatArray: ...

    def __init__(self, monitor: Monitor, bulk: Lottery | None) -> None:
        # New columns leave the last solution feasible, which suits the primal simplex.
        self.program.set(simplex_strategy=_PRIMAL_SIMPLEX, presolve="off")
        self._bulk, self._params = bulk, monitor.params.column_generation
        self._rng = monitor.rng
        self._columns = sparse.csr_array((0, self.problem.feasible.cells))
        self._known: list[bytes] = []
        if bulk is not None:
            self.extend([bulk.mean])

    def __len__(self) -> int:
        return len(self._known)

    def seed(self, start: Lottery, large: bool) -> None:
        """Add some of a lottery's deployments: fewer if the game is `large`."""
        count = self._params.bulk_seed_columns if large else self._params.seed_columns
        drawn = map(start.counts, self._rng.permutation(len(start))[:count].tolist())
        self.extend(counts for counts in drawn if self.problem.feasible.allows(counts))

    def totals(self, by_cell: FloatArray) -> FloatArray:
        """What each column collects of these values."""
        return self._columns @ by_cell

    def extend(self, deployments: Iterable[IntArray | FloatArray]) -> int:
        """Add the deployments that are new, and return how many were."""
        known, cells, counts = set(self._known), [], []
        for deployment in deployments:
            used = np.flatnonzero(deployment)
            key = used.tobytes() + deployment[used].tobytes()
            if key not in known:
                known.add(key)
                self._known.append(key)
                cells.append(used)
                counts.append(deployment[used].astype(float))
        if cells:
            starts = np.cumsum([0, *map(len, cells)])
            shape = len(cells), self.problem.feasible.cells
            block = sparse.csr_array((np.concatenate(counts), np.concatenate(cells), starts), shape)
            self._columns = sparse.vstack([self._columns, block], format="csr")
            ones = sparse.csr_array(np.ones((1, len(cells))))
            self.add(
                ones,
                self.problem.feasible.cover @ block.T,
                block @ self.problem.objective.cost,
                np.inf,
            )
        return len(cells)

    def prune(self, solution: Solution, objective: FloatArray) -> None:
        """Once there are far more columns than a basis holds, drop those of lowest reduced cost."""
        room = self.problem.feasible.targets + self._params.spare_columns
        if len(self) < self._params.prune_at * room:
            return
        promise = np.where(self.amounts(solution) > 0, np.inf, self.totals(objective))
        promise[0] = np.inf  # It may be the bulk column, which must stay first.
        kept = np.sort(np.argsort(-promise)[: self._params.prune_to * room])
        self.drop(np.setdiff1d(np.arange(len(self)), kept))
        self._columns, self._known = self._columns[kept], [self._known[index] for index in kept]

    def marginals(self, solution: Solution) -> FloatArray:
        return self._shares(solution) @ self._columns

    def lottery(self, solution: Solution) -> Callable[[], Lottery]:
        """A way to build this solution's lottery later, should it prove the best."""
        shares, columns, bulk = self._shares(solution), self._columns, self._bulk

        def build() -> Lottery:
            if bulk is None or shares[0] == 0:
                return from_deployments(whole_weights(shares), columns)
            if not shares[1:].any():
                return bulk
            return blend(bulk, from_deployments(whole_weights(shares[1:]), columns[1:]), shares[0])

        return build

    def _shares(self, solution: Solution) -> FloatArray:
        shares = self.amounts(solution)
        shares[shares < ROUNDOFF] = 0
        return shares / shares.sum()


class Master(DeploymentColumns, Maximin):
    def __init__(self, problem: Problem, monitor: Monitor, bulk: Lottery | None = None) -> None:
        Maximin.__init__(self, problem, monitor, np.ones(1), np.ones(1))
        DeploymentColumns.__init__(self, monitor, bulk)
