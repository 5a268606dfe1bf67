"""MGA, the marginal guided algorithm for screening, by Brown, Sinha, Schlenker and Tambe (2016).

This follows an outline of the method, not its authors' code or their full text.

    solve the marginal LP
    while two capacity limits cross, cut them along their intersection, guided by its total n:
        if n is whole, fix the intersection's limit at n
        if one of the two has the slack, cut only that one, at the ceiling of n
        otherwise branch on the floor and the ceiling of n, and solve the LP again
    optimize over the convex hull of the leaves, and split each leaf exactly

A leaf's limits nest or are disjoint, so with the categories they form a bihierarchy.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np
from scipy import sparse

from airward.arrays import FloatArray, IntArray
from airward.plans.lottery import Lottery
from airward.solvers.core.incumbent import Incumbent
from airward.solvers.core.problem import Block, FeasibleSet, Rows
from airward.solvers.core.sparse_rows import incidence
from airward.solvers.core.tolerances import COARSE, NEGLIGIBLE
from airward.solvers.decomposition.bihierarchy import split_exactly
from airward.solvers.lotteries.combine import blend
from airward.solvers.lp.highs import UNLIMITED
from airward.solvers.lp.marginal import MarginalLP
from airward.solvers.lp.maximin import Maximin

# The most passengers that each set of teams may take. A team counts anew in each window.
Limits = dict[frozenset[int], int]
# The hull's LP has a copy of the cells for each leaf, so it takes only the best leaves that fit.
_HULL_VARIABLES = 100_000


class MarginalGuided:
    """`team` numbers each cell's team and window, from 0."""

    def __init__(self, incumbent: Incumbent, team: IntArray) -> None:
        self._incumbent, self._monitor, self._team = incumbent, incumbent.monitor, team
        self._problem, self._lp = (
            incumbent.problem,
            MarginalLP(incumbent.problem, incumbent.monitor),
        )
        self._teams = incidence(team, np.arange(len(team)), (team.max() + 1, len(team)))
        self._rows: dict[frozenset[int], int] = {}

    def run(self) -> Iterator[None]:
        """Depth first. The hull is tried whenever the leaves have doubled, and at the end."""
        incumbent, monitor, rows = self._incumbent, self._monitor, self._problem.feasible.rows
        relaxation = self._lp.solve()
        incumbent.update_bound(relaxation.bound, relaxation.shadow_prices)
        root: Limits = {}
        for row in rows.indices("capacity").tolist():
            if teams := frozenset(self._team[rows.matrix[[row]].indices].tolist()):
                root = _with(root, {teams: int(rows.upper[row])})
        stack = [root]
        leaves: list[tuple[float, FeasibleSet]] = []
        while stack and not incumbent.done:
            if monitor.expired() and (leaves or monitor.grace_left <= 0):
                return
            monitor.report("cutting the constraints")
            limits = stack.pop()
            if (marginals := self._solve(limits, essential=not leaves)) is None:
                continue
            if _crossing(limits):
                stack += _cut(limits, self._teams @ marginals)
            elif (lottery := self._split(leaf := self._leaf(limits), marginals)) is not None:
                incumbent.update_if_feasible(lottery)
                leaves.append((self._problem.value(marginals), leaf))
                if len(leaves).bit_count() == 1:
                    self._hull(leaves)
            yield
        self._hull(leaves)

    def _solve(self, limits: Limits, essential: bool) -> FloatArray | None:
        lp = self._lp.maximin
        for teams in limits.keys() - self._rows.keys():
            cells = lp.first + self._teams[sorted(teams)].indices
            self._rows[teams] = int(lp.program.add_terms(1, -np.inf, np.inf, (0, cells, 1.0))[0])
        for teams, row in self._rows.items():
            lp.program.set_row_bounds(row, -np.inf, limits.get(teams, np.inf))
        lp.program.set(solver="simplex", simplex_iteration_limit=UNLIMITED)
        solution = lp.program.solve(essential=essential)
        return None if solution is None else lp.amounts(solution)

    def _leaf(self, limits: Limits) -> FeasibleSet:
        feasible, members = self._problem.feasible, [t for teams in limits for t in teams]
        rows, own = feasible.rows, feasible.rows.blocks["categories"]
        owner = np.repeat(np.arange(len(limits)), np.array(list(map(len, limits)), int))
        sets = incidence(owner, members, (len(limits), self._teams.shape[0])) @ self._teams
        most = np.array(list(limits.values()), float)
        blocks = Rows.of(
            categories=Block(rows.matrix[own], rows.lower[own], rows.upper[own], str),
            capacity=Block(sets, np.zeros(len(most)), most, str),
        )
        return replace(feasible, rows=blocks)

    def _split(self, leaf: FeasibleSet, marginals: FloatArray) -> Lottery | None:
        family = np.isin(np.arange(len(leaf.rows)), leaf.rows.indices("categories"))
        return split_exactly(leaf, family, marginals, self._monitor.params.decomposition)

    def _hull(self, found: list[tuple[float, FeasibleSet]]) -> None:
        """Each leaf gets a share, and marginals within that share of its limits."""
        feasible, cells = self._problem.feasible, self._problem.feasible.cells
        best = sorted(found, key=lambda pair: -pair[0])[: _HULL_VARIABLES // cells]
        leaves = [leaf for _, leaf in best]
        if len(leaves) < 2 or self._incumbent.done or self._monitor.expired():
            return
        self._monitor.report("convex hull")
        blocks = [sparse.hstack([f.rows.matrix, -f.rows.upper[:, None]]) for f in leaves]
        is_share = np.tile(np.arange(cells + 1) == cells, len(leaves))
        own = sparse.vstack([sparse.block_diag(blocks), sparse.csr_array(is_share[None] * 1.0)])
        lower = np.concatenate([np.where(f.rows.lower > 0, 0, -np.inf) for f in leaves])
        lp = Maximin(
            self._problem, self._monitor, np.append(lower, 1), np.append(0 * (lower > 0), 1)
        )
        cover = [feasible.cover, sparse.csr_array((feasible.targets, 1))] * len(leaves)
        most = np.tile(np.append(feasible.cell_max, 1), len(leaves))
        lp.add(own, sparse.hstack(cover), np.zeros(len(most)), most)
        if not (solution := lp.program.solve()):
            return
        mixed, total = None, 0.0
        for leaf, amounts in zip(leaves, lp.amounts(solution).reshape(-1, cells + 1), strict=True):
            share = amounts[-1]
            if share > COARSE and (part := self._split(leaf, amounts[:-1] / share)) is not None:
                total += share
                mixed = part if mixed is None else blend(part, mixed, share / total)
        if mixed is not None:
            self._incumbent.update_if_feasible(mixed)


def _crossing(limits: Limits) -> tuple[frozenset[int], frozenset[int]] | None:
    pairs = combinations(limits, 2)
    return next(((a, b) for a, b in pairs if a & b and not (a <= b or b <= a)), None)


def _with(limits: Limits, more: Limits) -> Limits:
    return limits | {teams: min(most, limits.get(teams, most)) for teams, most in more.items()}


def _cut(limits: Limits, totals: FloatArray) -> list[Limits]:
    """Cut while these totals stay feasible. Returns a leaf, or two branches, the nearer last."""

    def at(whole: int, shared: frozenset[int], *cut: frozenset[int]) -> Limits:
        kept = {teams: most for teams, most in limits.items() if teams not in cut}
        return _with(kept, {shared: whole} | {t - shared: limits[t] - whole for t in cut})

    while pair := _crossing(limits):
        shared = pair[0] & pair[1]
        total = float(totals[list(shared)].sum())
        up = math.ceil(total - NEGLIGIBLE)
        slack = [t for t in pair if totals[list(t - shared)].sum() + up <= limits[t] + NEGLIGIBLE]
        if up - total <= NEGLIGIBLE:
            limits = at(up, shared, *pair)
        elif slack:
            limits = at(up, shared, slack[0])
        else:
            return [
                at(n, shared, *pair) for n in sorted([up - 1, up], key=lambda n: -abs(n - total))
            ]
    return [limits]
