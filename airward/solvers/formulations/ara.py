"""The general game as arrays: a cell for each (asset, object) pair that a constraint names."""

import numpy as np

from airward.arrays import IntArray
from airward.games import AraGame
from airward.solvers.core.curves import with_protection
from airward.solvers.core.payoffs import AttackerPayoffs, Payoffs
from airward.solvers.core.problem import Block, FeasibleSet, Objective, Problem, Rows
from airward.solvers.core.sparse_rows import incidence
from airward.solvers.formulations.base import ExplicitFormulation


class AraFormulation(ExplicitFormulation):
    """x[a, o] is the whole number of asset a given to object o.

        constraints:   min[c] <= sum of x over c's cells <= max[c]

    A target's coverage is the sum of weight * x over its cells. A `max_coverage` of 0 closes them.
    A target with protection counts the units in its cells instead, as `core.curves` describes.
    """

    def __init__(self, game: AraGame) -> None:
        self._game = game
        named = dict.fromkeys(cell for constraint in game.constraints for cell in constraint.cells)
        self._index = {cell: place for place, cell in enumerate(named)}
        assets = {name: place for place, name in enumerate(game.assets)}
        objects = {name: place for place, name in enumerate(game.objects)}
        self._keys = np.array([(assets[a], objects[o]) for a, o in named], np.int64).reshape(-1, 2)

    def _compile(self) -> Problem:
        constraints, targets, index = self._game.constraints, self._game.targets, self._index
        row = np.repeat(np.arange(len(constraints)), [len(c.cells) for c in constraints])
        cell = np.array([index[cell] for c in constraints for cell in c.cells], np.int64)
        upper = np.array([np.inf if c.max is None else c.max for c in constraints], float)
        cover = incidence(
            np.repeat(np.arange(len(targets)), [len(target.cells) for target in targets]),
            [index[asset, thing] for target in targets for asset, thing, _ in target.cells],
            (len(targets), len(index)),
            [1 if t.protection else weight for t in targets for *_, weight in t.cells],
        )
        table = np.array([(t.defended, t.undefended, *t.coverage_range) for t in targets])
        defended, undefended, min_coverage, max_coverage = np.ascontiguousarray(table.T)
        cell_max = np.where(cover.T @ (max_coverage == 0) > 0, 0, np.inf)
        np.minimum.at(cell_max, cell, upper[row])
        curves = [target.protection for target in targets]
        seats, entries = np.array([len(c) if c else np.inf for c in curves]), cover.tocoo()
        np.minimum.at(cell_max, entries.col, seats[entries.row])
        single = np.flatnonzero(seats == 1)
        chances = {kind.id: kind.probability for kind in self._game.attacker_types or []}
        types = {name: place for place, name in enumerate(chances)}
        attacker = [types.get(target.attacker_type or "", 0) for target in targets]
        rows = Rows.of(
            constraints=Block(
                incidence(row, cell, (len(constraints), len(index))),
                np.array([constraint.min for constraint in constraints], float),
                upper,
                lambda row: f"constraint {constraints[row].id!r}",
            ),
            protection=Block(
                cover[single],
                np.zeros(len(single)),
                np.ones(len(single)),
                lambda row: f"the protection of {target_name(single[row])}",
            ),
        )

        def target_name(target: int) -> str:
            return f"target {targets[target].id!r}"

        payoffs = Payoffs.of(defended, undefended, attacker, list(chances.values()) or [1])
        live = np.ones(len(targets), bool)
        stakes = AttackerPayoffs.of([t.attacker for t in targets], payoffs.attacker, live)
        limits = cell_max.astype(np.int64)
        feasible = with_protection(
            FeasibleSet(rows, limits, cover, min_coverage, max_coverage, target_name), curves
        )
        return Problem(feasible, Objective(payoffs, live, np.zeros(feasible.cells), stakes))

    def keys(self, cells: IntArray) -> IntArray:
        return self._keys[cells]

    def resource_rows(self) -> IntArray:
        rows = self.problem.feasible.rows
        return np.flatnonzero(np.isfinite(rows.upper[rows.blocks["constraints"]]))
