"""The screening game as arrays, and its fast path."""

import numpy as np

from airward.arrays import FloatArray, IntArray
from airward.errors import Infeasible
from airward.games import TsgGame
from airward.solvers.core.incumbent import Incumbent
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.problem import Block, FeasibleSet, Objective, Problem, Rows
from airward.solvers.core.sparse_rows import incidence
from airward.solvers.formulations.base import ExplicitFormulation
from airward.solvers.screening.arrays import Checkpoint
from airward.solvers.screening.capacity_lp import find_shortage
from airward.solvers.screening.lexicographic import Planner


class TsgFormulation(ExplicitFormulation):
    """x[c, t] is the number of category c's passengers whom team t screens.

    A category is one flight's passengers of one risk level in one window. The last cells are
    o[r, w], what resource r carries over from window w to the next, at `overflow_cost` each.

        capacity:     sum of x[c, t] over c in w, and t that uses r
                          + o[r, w - 1] - o[r, w]  <= capacity[r, w]
        categories:   sum of x[c, t] over t        == passengers[c]

    A target is a category and an attack method m. Its coverage is the sum over t of
    detection[t, m] * x[c, t] / passengers[c], and its attacker type is the risk level.
    """

    def __init__(self, game: TsgGame) -> None:
        self._checkpoint = Checkpoint.of(game)

    def _compile(self) -> Problem:
        point, assignable = self._checkpoint, self.assignable
        categories, methods = len(point.passengers), point.detection.shape[1]
        category, team = np.divmod(np.arange(assignable), point.teams)
        waits = np.flatnonzero(point.may_overflow)
        cells, rows = assignable + len(waits), point.capacity.size
        carry = np.arange(assignable, cells)
        resource, cell = np.nonzero(point.uses[:, team])
        load = incidence(
            resource * point.windows + point.window[category[cell]], cell, (rows, cells)
        )
        load += incidence(waits + 1, carry, (rows, cells)) - incidence(waits, carry, (rows, cells))
        screened = incidence(category, np.arange(assignable), (categories, cells))
        room = point.passengers[category] * point.allowed[point.level[category], team]
        targets, sizes = categories * methods, point.passengers.astype(float)

        def category_name(index: int) -> str:
            flight, level = (
                point.game.flights[point.flight[index]],
                point.game.risk_levels[point.level[index]],
            )
            return f"risk level {level.id!r} of flight {flight.id!r}"

        blocks = Rows.of(
            capacity=Block(
                load,
                np.where(point.may_overflow.ravel(), -np.inf, 0),
                point.capacity.ravel().astype(float),
                lambda row: point.resource_name(*divmod(row, point.windows)),
            ),
            categories=Block(screened, sizes, sizes, category_name),
        )
        cover = incidence(
            (category[:, None] * methods + np.arange(methods)).ravel(),
            np.arange(assignable).repeat(methods),
            (targets, cells),
            (point.detection[team] / point.passengers[category, None]).ravel(),
        )
        feasible = FeasibleSet(
            blocks,
            cell_max=np.concatenate([room, np.full(len(waits), point.passengers.sum())]),
            cover=cover,
            min_coverage=np.zeros(targets),
            max_coverage=np.ones(targets),
            target_name=lambda target: category_name(target // methods),
        )
        objective = Objective(
            point.payoffs.subset(np.arange(categories).repeat(methods)),
            live=np.ones(targets, bool),
            cost=np.concatenate([np.zeros(assignable), point.overflow_cost.ravel()[waits]]),
        )
        return Problem(feasible, objective)

    def keys(self, cells: IntArray) -> IntArray:
        return self._in_category(*np.divmod(cells, self._checkpoint.teams))

    def target_keys(self) -> IntArray:
        point, methods = self._checkpoint, self._checkpoint.detection.shape[1]
        return self._in_category(*np.divmod(np.arange(len(point.flight) * methods), methods))

    def _in_category(self, category: IntArray, last: IntArray) -> IntArray:
        point = self._checkpoint
        return np.column_stack(
            [point.flight[category], point.level[category], point.window[category], last]
        )

    def resource_rows(self) -> IntArray:
        return np.arange(self._checkpoint.capacity.size)

    @property
    def assignable(self) -> int:
        return len(self._checkpoint.passengers) * self._checkpoint.teams

    @property
    def has_targets(self) -> bool:
        return self.assignable > 0

    def incumbents(self, monitor: Monitor) -> tuple[list[Incumbent], float]:
        payoffs = self._checkpoint.payoffs
        bound = payoffs.value(np.ones(len(payoffs.uncovered_utility)))
        return [Incumbent(monitor, payoffs.units, lambda: self.problem, bound)], np.inf

    def initial_plan(self, incumbent: Incumbent) -> bool:
        Planner(self._checkpoint, incumbent).run()
        return True

    def infeasibility(self, monitor: Monitor) -> Infeasible | None:
        return find_shortage(self._checkpoint, monitor)

    def _use(self, mean: FloatArray) -> FloatArray:
        return (self._checkpoint.uses @ self._team_totals(mean).T).ravel()

    def even_value(self, mean: FloatArray) -> float:
        """The value if every passenger in a window had the same chance of each team."""
        point, totals = self._checkpoint, self._team_totals(mean)
        mix = totals[point.window] / totals.sum(axis=1)[point.window, None]
        return point.value(mix * point.passengers[:, None], point.carried(totals))

    def _team_totals(self, mean: FloatArray) -> FloatArray:
        return self._checkpoint.team_totals(
            mean[: self.assignable].reshape(-1, self._checkpoint.teams)
        )
