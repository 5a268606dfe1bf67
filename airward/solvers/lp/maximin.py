"""The linear program that makes the attacker's best target as poor as it can."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from airward.arrays import FloatArray
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.problem import Problem
from airward.solvers.lp.highs import Program, Solution

_BLOCKING_DUAL = 1e-9
# In later rounds a type with probability 0 also gets what nobody else needs.
SPARE_WEIGHT = 0.01


class Maximin:
    """Its variables are the caller's: cells in the marginal LP, deployments in a master.

    `lower` and `upper` limit the caller's own rows, which come first.
    """

    def __init__(
        self, problem: Problem, monitor: Monitor, lower: FloatArray, upper: FloatArray
    ) -> None:
        self.problem, self.program = problem, Program(monitor)
        payoffs, program, ordered = (
            problem.objective.payoffs,
            self.program,
            problem.feasible.with_orders,
        )
        targets = np.arange(len(payoffs.uncovered_utility))
        self._levels = program.add_columns(len(payoffs.probability), 1, payoffs.probability)
        # Columns that can break an order. They are shut until `seek_feasibility` opens them.
        self._breaches = program.add_columns(2 * len(ordered), 0)
        self.first = program.columns
        program.add_rows(sparse.csr_array((len(lower), self.first)), lower, upper)
        self._target_rows = program.add_terms(
            len(targets),
            np.where(problem.objective.live, -payoffs.uncovered_utility, -np.inf),
            np.inf,
            (targets, self._levels[payoffs.attacker], -1.0),
        )
        self._order_rows = program.add_terms(
            len(ordered),
            np.where(problem.feasible.min_coverage > 0, problem.feasible.min_coverage, -np.inf)[
                ordered
            ],
            np.where(problem.feasible.max_coverage < 1, problem.feasible.max_coverage, np.inf)[
                ordered
            ],
            (np.arange(len(ordered)), self._breaches.reshape(2, -1), [[1.0], [-1.0]]),
        )
        self._cost_row = int(
            program.add_rows(sparse.csr_array((1, self.first)), -np.inf, np.inf)[0]
        )
        self._costs = np.zeros(0)
        self._cost_weight = 1.0
        self.open = problem.objective.live.copy()
        self.promised = np.zeros(len(targets))

    def add(self, own: Any, cover: Any, cost: FloatArray, upper: ArrayLike) -> None:
        """Add variables, given their entries in the caller's rows, their coverage and cost."""
        payoffs, size = self.problem.objective.payoffs, len(cost)
        cost = cost / payoffs.units.size
        gain = sparse.diags_array(payoffs.gain)
        cover = sparse.csr_array(cover)
        blocks = [
            own,
            gain @ cover,
            cover[self.problem.feasible.with_orders],
            sparse.csr_array(cost[None, :]),
        ]
        self.program.add_columns(size, upper, -self._cost_weight * cost, sparse.vstack(blocks))
        self._costs = np.concatenate([self._costs, cost])

    def drop(self, variables: Any) -> None:
        self.program.drop_columns(self.first + variables)
        self._costs = np.delete(self._costs, variables)

    def amounts(self, solution: Solution) -> FloatArray:
        """The values of the caller's variables."""
        return np.maximum(solution.x[self.first :], 0)

    def seek_feasibility(self) -> None:
        """Aim only at breaking the orders as little as possible."""
        self._cost_weight = 0.0
        self.program.set_column_bounds(self._breaches, 0, 1)
        self.program.set_objective(self._breaches, -1)

    def seek_value(self) -> None:
        self._cost_weight = 1.0
        self.program.set_column_bounds(self._breaches, 0, 0)
        gains = np.concatenate(
            [
                self.problem.objective.payoffs.probability,
                np.zeros(len(self._breaches)),
                -self._costs,
            ]
        )
        self.program.set_objective(np.arange(len(gains)), gains)

    def order_duals(self, solution: Solution) -> FloatArray:
        """What a unit of coverage is worth to each order: positive at a floor."""
        return -solution.duals[self._order_rows]

    def cell_values(self, solution: Solution) -> FloatArray:
        """What one more unit in each of the problem's cells adds, at this solution's prices."""
        problem = self.problem
        weights = self._attack(solution) * problem.objective.payoffs.gain
        weights[problem.feasible.with_orders] += self.order_duals(solution)
        cost_weight = self._cost_weight + max(solution.duals[self._cost_row], 0)
        return (
            problem.feasible.cover.T @ weights
            - cost_weight * problem.objective.cost / problem.objective.payoffs.units.size
        )

    def ceiling(self, solution: Solution, best_response: float) -> float:
        """A bound on any plan's value, given one on `cell_values` over all deployments.

        It is weak duality, so inexact prices only loosen it. Valid until `hold` is called.
        """
        problem, payoffs = self.problem, self.problem.objective.payoffs
        attack, orders = self._attack(solution), self.order_duals(solution)
        sides = np.where(
            orders > 0,
            problem.feasible.min_coverage[problem.feasible.with_orders],
            problem.feasible.max_coverage[problem.feasible.with_orders],
        )
        unspent = payoffs.probability - np.bincount(
            payoffs.attacker, attack, len(payoffs.probability)
        )
        scaled = attack @ payoffs.uncovered_utility - orders @ sides + np.maximum(unspent, 0).sum()
        return payoffs.units.payoff(float(scaled + best_response))

    def hold(self, solution: Solution, coverage: FloatArray) -> bool:
        """Keep all that this solution achieves, and aim at the next worst targets.

        A target with a positive dual cannot rise unless another falls, so it is settled.
        Returns whether any target is still open.
        """
        payoffs, program = self.problem.objective.payoffs, self.program
        levels = payoffs.levels(coverage, self.open)
        level = levels[payoffs.attacker]
        self.promised[self.open] = level[self.open]
        stuck = (
            payoffs.uncovered_utility + payoffs.gain * self.problem.feasible.max_coverage
            <= level + 1e-12
        )
        settled = self.open & (stuck | (self._attack(solution) > _BLOCKING_DUAL))
        for target in np.flatnonzero(settled).tolist():
            row = int(self._target_rows[target])
            program.drop_entry(row, int(self._levels[payoffs.attacker[target]]))
            program.set_row_bounds(row, level[target] - payoffs.uncovered_utility[target], np.inf)
        self.open &= ~settled
        self._cost_weight = 0.0
        program.set_row_bounds(self._cost_row, -np.inf, float(self._costs @ self.amounts(solution)))
        program.set_column_bounds(self._levels, levels, 1)
        program.set_objective(self._levels, payoffs.probability + SPARE_WEIGHT)
        return bool(self.open.any())

    def _attack(self, solution: Solution) -> FloatArray:
        """The attacker's mix of targets, which is the duals of their rows."""
        return np.maximum(-solution.duals[self._target_rows], 0) * self.problem.objective.live
