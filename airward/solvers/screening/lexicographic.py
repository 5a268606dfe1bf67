"""Chooses a staffing by priorities: the value, each queue's level, then what is spare."""

from dataclasses import replace

import numpy as np

from airward.arrays import FloatArray, IntArray
from airward.solvers.core.incumbent import Incumbent
from airward.solvers.lp.highs import Solution
from airward.solvers.lp.leximin import refinement_weights
from airward.solvers.screening.arrays import ScreeningArrays
from airward.solvers.screening.capacity_lp import find_shortage
from airward.solvers.screening.dependent_rounding import round_dependently
from airward.solvers.screening.detection_rows import FLAT, detection_rows

_CUT_ROUNDS = 80
_NODES = 300
_LIFTING_ROUNDS = 6
# Whole totals are cheap to get this near the bound, whatever gap was asked for.
_ROUNDING_GAP = 5e-5
# A lesser priority must gain this much scaled utility to be worth rounding again.
_WORTHWHILE = 1e-4


class LexicographicSolver:
    """Gives a search its bound and, nearly always, a plan that meets it."""

    def __init__(self, arrays: ScreeningArrays, incumbent: Incumbent) -> None:
        self._arrays, self._incumbent = arrays, incumbent
        self._rows = rows = detection_rows(arrays, incumbent.monitor)
        self._lp = lp = rows.lp
        self._program = program = lp.program
        program.set(presolve="off" if program.columns < 5000 else "choose")
        cohorts = np.arange(len(rows.levels))
        self._attacker = arrays.payoffs.attacker[np.searchsorted(arrays.cohort, cohorts)]
        self._values = program.add_columns(len(arrays.payoffs.probability), 1)
        program.add_terms(
            len(cohorts),
            0,
            np.inf,
            (cohorts, rows.levels, 1.0),
            (cohorts, self._values[self._attacker], -1.0),
        )
        self._costs = arrays.overflow_cost.ravel() / arrays.payoffs.units.size
        # The columns whose levels the queues must really reach.
        self._required_levels = self._values[self._attacker]
        self._essential = True

    def run(self) -> None:
        incumbent = self._incumbent
        incumbent.monitor.report("linear program")
        solution = self._best_value()
        if solution is None:
            if fault := find_shortage(self._arrays, incumbent.monitor):
                raise fault
            return
        self._essential = False
        self._update_incumbent(self._refine(solution))

    def _best_value(self) -> Solution | None:
        lp, incumbent, payoffs = self._lp, self._incumbent, self._arrays.payoffs
        self._set_objective(
            np.concatenate([self._values, lp.carried]),
            np.concatenate([payoffs.probability, -self._costs]),
        )
        if not (relaxed := self._solve()):
            return None
        incumbent.update_bound(
            payoffs.units.payoff(self._program.proven_bound(relaxed) / lp.passengers)
        )
        incumbent.shadow_prices = (
            np.maximum(relaxed.duals[lp.capacity_rows], 0) * payoffs.units.size / lp.passengers
        )
        incumbent.monitor.report("whole team totals")
        loss = incumbent.slack * min(0.5, _ROUNDING_GAP / incumbent.tolerance) * lp.passengers
        return self._with_whole_totals(relaxed, loss, essential=True)

    def _refine(self, solution: Solution) -> Solution:
        """Hold the value. Raise each queue's worst category, then let no useful place idle."""
        lp, program, levels = self._lp, self._program, self._rows.levels
        arrays, payoffs = self._arrays, self._arrays.payoffs
        program.set_column_bounds(self._values, solution.x[self._values], solution.x[self._values])
        paid = float(self._costs @ solution.x[lp.carried])
        program.add_terms(1, -np.inf, paid, (0, lp.carried, self._costs))
        weights = refinement_weights(payoffs.probability)

        x = solution.x.copy()
        x[levels] = x[self._required_levels]
        solution, self._required_levels = replace(solution, x=x), levels
        for _ in range(_LIFTING_ROUNDS):
            solution, relaxed = self._improve(solution, levels, weights[self._attacker])
            if relaxed is None or not self._rows.fix_blocking_targets(
                replace(solution, duals=relaxed.duals)
            ):
                break
            program.set_column_bounds(levels, solution.x[levels], 1)
        program.set_column_bounds(levels, solution.x[levels], solution.x[levels])

        effort = np.bincount(
            lp.pool,
            arrays.passengers / np.maximum(payoffs.gain, FLAT) * (payoffs.gain > FLAT),
        )
        weight_per_rate = np.divide(
            weights[payoffs.attacker[lp.first]],
            effort,
            out=np.zeros(len(effort)),
            where=effort > 0,
        )
        objective = np.outer(weight_per_rate, arrays.detection.mean(axis=1))
        return self._improve(solution, lp.amounts.ravel(), objective.ravel())[0]

    def _improve(
        self, solution: Solution, columns: IntArray, objective: FloatArray
    ) -> tuple[Solution, Solution | None]:
        """The better of `solution` and a new one with whole totals; and the fractional optimum."""
        self._set_objective(columns, objective)
        passengers = self._lp.passengers
        now = float(objective @ solution.x[columns]) * passengers
        relaxed = None if self._incumbent.monitor.expired() else self._solve()
        if relaxed is None or relaxed.objective - now < _WORTHWHILE * passengers:
            return solution, relaxed
        tolerance = max(_WORTHWHILE * passengers, (relaxed.objective - now) / 100)
        whole = self._with_whole_totals(relaxed, tolerance, essential=False)
        return whole if whole and whole.objective > now else solution, relaxed

    def _with_whole_totals(
        self, relaxed: Solution, tolerance: float, *, essential: bool
    ) -> Solution | None:
        # The best teams are rounded first, so that the weakest absorb the rounding.
        priority = np.tile(self._arrays.detection.mean(axis=1), self._arrays.windows) + 1
        return self._lp.totals.solve(
            relaxed, self._solve, priority, tolerance, _NODES, essential=essential
        )

    def _set_objective(self, columns: IntArray, objective: FloatArray) -> None:
        # Counted for every passenger, so that one passenger's effect is not lost as rounding.
        self._program.set_objective(columns, objective * self._lp.passengers)

    def _solve(self) -> Solution | None:
        for _ in range(_CUT_ROUNDS):
            solution = self._program.solve(essential=self._essential)
            if solution is None or not self._rows.add_violated_cuts(
                solution, solution.x[self._required_levels]
            ):
                return solution
        return self._program.solve(essential=self._essential)

    def _update_incumbent(self, solution: Solution) -> None:
        arrays, incumbent = self._arrays, self._incumbent
        incumbent.monitor.report("dealing deployments")
        totals = (
            np.rint(solution.x[self._lp.totals.columns])
            .astype(np.int64)
            .reshape(arrays.windows, -1)
        )
        lottery = round_dependently(
            arrays, self._rows.by_category(solution), totals, incumbent.monitor.rng
        )
        if lottery is not None:
            carried = arrays.carried(totals)
            base = np.concatenate([lottery.base, carried[arrays.may_overflow]])
            lottery = replace(lottery, base=base)
            amounts = lottery.mean[: len(arrays.passengers) * arrays.teams].reshape(
                -1, arrays.teams
            )
            incumbent.update(arrays.value(amounts, carried), lottery, decorrelated=True)
