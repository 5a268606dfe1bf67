"""The LP for the defender's maximin strategy, shared by the marginal LP and the master.

The caller's variables v are cells in the marginal LP, and deployments in the master. Each brings
its coverage and its cost, so c = cover @ v. There is a level z[k] for each attacker type k.

    maximize   probability @ z - cost @ v
    such that  lower <= own @ v <= upper                                 (the caller's rows)
               uncovered_utility[t] + gain[t] * c[t] >= z[type of t]     (each live target)
               min_coverage[t] <= c[t] + a[t] - b[t] <= max_coverage[t]  (each standing order)
               0 <= z <= 1,  v >= 0

The artificials a and b are 0 except in phase one. The duals of the targets' rows are the
attacker's mixed strategy. One more row, idle until leximin refinement, limits `cost @ v`.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from airward.arrays import FloatArray, IntArray
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.problem import Problem
from airward.solvers.core.tolerances import ROUNDOFF
from airward.solvers.lp.highs import Program, Solution
from airward.solvers.lp.leximin import LevelRows, refinement_weights


class Maximin:
    """The caller's rows come first, and its variables start at the column `first`.

    `secured_utility` is the scaled utility that refinement has so far guaranteed each target.
    """

    def __init__(
        self, problem: Problem, monitor: Monitor, lower: FloatArray, upper: FloatArray
    ) -> None:
        self.problem = problem
        self.program = program = Program(monitor)
        feasible, payoffs = problem.feasible, problem.objective.payoffs
        self._feasible, self._payoffs, orders = feasible, payoffs, feasible.with_orders
        self._levels = program.add_columns(len(payoffs.probability), 1, payoffs.probability)
        self._artificials = program.add_columns(2 * len(orders), 0)
        self.first = program.columns
        program.add_rows(sparse.csr_array((len(lower), self.first)), lower, upper)
        self._targets = LevelRows(
            program,
            self._levels[payoffs.attacker],
            payoffs.uncovered_utility,
            live=problem.objective.live,
        )
        self._order_rows = program.add_terms(
            len(orders),
            np.where(feasible.min_coverage > 0, feasible.min_coverage, -np.inf)[orders],
            np.where(feasible.max_coverage < 1, feasible.max_coverage, np.inf)[orders],
            (np.arange(len(orders)), self._artificials.reshape(2, -1), [[1.0], [-1.0]]),
        )
        self._cost_row = int(
            program.add_rows(sparse.csr_array((1, self.first)), -np.inf, np.inf)[0]
        )
        self._costs = np.zeros(0)
        self._cost_weight = 1.0
        self.secured_utility = np.zeros(feasible.targets)

    def add(self, own: Any, cover: Any, cost: FloatArray, upper: ArrayLike) -> None:
        """Add variables, given their entries in the caller's rows, their coverage and cost."""
        cost = cost / self._payoffs.units.size
        gain, cover = sparse.diags_array(self._payoffs.gain), sparse.csr_array(cover)
        parts = [own, gain @ cover, cover[self._feasible.with_orders], sparse.csr_array(cost[None])]
        self.program.add_columns(len(cost), upper, -self._cost_weight * cost, sparse.vstack(parts))
        self._costs = np.concatenate([self._costs, cost])

    def drop(self, variables: IntArray) -> None:
        self.program.drop_columns(self.first + variables)
        self._costs = np.delete(self._costs, variables)

    def amounts(self, solution: Solution) -> FloatArray:
        """The values of the caller's variables."""
        return np.maximum(solution.x[self.first :], 0)

    def cap_levels(self, cap: float) -> None:
        self.program.set_column_bounds(self._levels, 0, cap)

    def start_phase_one(self) -> None:
        """Maximize -sum(a + b) instead, which reaches 0 exactly when the orders can be met."""
        self._cost_weight = 0.0
        self.program.set_column_bounds(self._artificials, 0, 1)
        self.program.set_objective(self._artificials, -1)

    def start_phase_two(self) -> None:
        """Fix the artificials at 0 again, and restore the real objective."""
        self._cost_weight = 1.0
        self.program.set_column_bounds(self._artificials, 0, 0)
        objective = np.concatenate(
            [self._payoffs.probability, np.zeros(len(self._artificials)), -self._costs]
        )
        self.program.set_objective(np.arange(len(objective)), objective)

    def order_duals(self, solution: Solution) -> FloatArray:
        """The price of coverage in each order: positive at a minimum, negative at a maximum."""
        return -solution.duals[self._order_rows]

    def pricing_objective(self, solution: Solution) -> FloatArray:
        """Each cell's reduced cost, leaving out the caller's rows: what one unit in it adds.

        With the attack y and the orders' duals u, it is `cover.T @ (y * gain + u) - cost`.
        """
        weights = self._attack(solution) * self._payoffs.gain
        weights[self._feasible.with_orders] += self.order_duals(solution)
        cost_weight = self._cost_weight + max(solution.duals[self._cost_row], 0)
        cost = cost_weight * self.problem.objective.cost / self._payoffs.units.size
        return self._feasible.cover.T @ weights - cost

    def lagrangian_bound(self, solution: Solution, pricing_bound: float) -> float:
        """An upper bound on any plan's value, given one on `pricing_objective @ deployment`.

        The targets' and orders' rows move into the objective, priced at the duals y and u:

            y @ uncovered_utility - u @ (each order's active limit) + pricing_bound
                + sum over types k of max(probability[k] - sum of y over k's targets, 0)

        Any prices give a bound, so inexact ones only loosen it. It is not valid after refinement.
        """
        feasible, payoffs = self._feasible, self._payoffs
        attack, duals = self._attack(solution), self.order_duals(solution)
        orders, types = feasible.with_orders, len(payoffs.probability)
        limits = np.where(duals > 0, feasible.min_coverage[orders], feasible.max_coverage[orders])
        unspent = payoffs.probability - np.bincount(payoffs.attacker, attack, types)
        scaled = attack @ payoffs.uncovered_utility - duals @ limits + np.maximum(unspent, 0).sum()
        return payoffs.units.payoff(float(scaled + pricing_bound))

    def fix_blocking_targets(self, solution: Solution, coverage: FloatArray) -> bool:
        """Set up the next leximin round, in which no level may fall and the cost may not rise.

        Returns whether any target is still free.
        """
        payoffs, program, free = self._payoffs, self.program, self._targets.free
        levels = payoffs.levels(coverage, free)
        reached = levels[payoffs.attacker]
        self.secured_utility[free] = reached[free]
        # A target that has all the coverage it may get blocks too, even if its dual is 0.
        highest = payoffs.uncovered_utility + payoffs.gain * self._feasible.max_coverage
        self._targets.fix_blocking_targets(solution, reached, also=highest <= reached + ROUNDOFF)
        self._cost_weight = 0.0
        program.set_row_bounds(self._cost_row, -np.inf, float(self._costs @ self.amounts(solution)))
        program.set_column_bounds(self._levels, levels, 1)
        program.set_objective(self._levels, refinement_weights(payoffs.probability))
        return bool(self._targets.free.any())

    def _attack(self, solution: Solution) -> FloatArray:
        """The attacker's mixed strategy: the probability of each target, with its type's."""
        return np.maximum(-solution.duals[self._targets.rows], 0) * self.problem.objective.live
