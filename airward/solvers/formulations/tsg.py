"""The screening game as arrays, and its fast path."""

import numpy as np
from scipy import sparse

from airward.arrays import FloatArray, IntArray
from airward.errors import Infeasible
from airward.games import TsgGame
from airward.solvers.core.incumbent import Incumbent
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.problem import Problem
from airward.solvers.core.sparse_rows import incidence
from airward.solvers.formulations.base import ExplicitFormulation
from airward.solvers.screening.arrays import Checkpoint
from airward.solvers.screening.capacity_lp import find_shortage
from airward.solvers.screening.lexicographic import Planner


class TsgFormulation(ExplicitFormulation):
    """The rows are each resource in each window, then the categories.

    After the assignments come cells for what a resource carries over to the next window.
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
        targets = categories * methods

        def category_name(index: int) -> str:
            flight, level = (
                point.game.flights[point.flight[index]],
                point.game.risk_levels[point.level[index]],
            )
            return f"risk level {level.id!r} of flight {flight.id!r}"

        def row_name(row: int) -> str:
            return (
                point.resource_name(*divmod(row, point.windows))
                if row < rows
                else category_name(row - rows)
            )

        return Problem(
            matrix=sparse.vstack([load, screened], format="csr"),
            lower=np.concatenate(
                [np.where(point.may_overflow.ravel(), -np.inf, 0), point.passengers]
            ),
            upper=np.concatenate([point.capacity.ravel(), point.passengers]).astype(float),
            cell_max=np.concatenate([room, np.full(len(waits), point.passengers.sum())]),
            cost=np.concatenate([np.zeros(assignable), point.overflow_cost.ravel()[waits]]),
            cover=incidence(
                (category[:, None] * methods + np.arange(methods)).ravel(),
                np.arange(assignable).repeat(methods),
                (targets, cells),
                (point.detection[team] / point.passengers[category, None]).ravel(),
            ),
            payoffs=point.payoffs.subset(np.arange(categories).repeat(methods)),
            live=np.ones(targets, bool),
            min_coverage=np.zeros(targets),
            max_coverage=np.ones(targets),
            row_name=row_name,
            target_name=lambda target: category_name(target // methods),
        )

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
