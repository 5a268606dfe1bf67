"""Chooses a staffing by priorities: the value, each queue's level, then what is spare."""

from dataclasses import replace

import numpy as np

from airward.arrays import FloatArray, IntArray
from airward.solvers.core.incumbent import Incumbent
from airward.solvers.lp.highs import Solution
from airward.solvers.lp.maximin import SPARE_WEIGHT
from airward.solvers.screening.arrays import Checkpoint
from airward.solvers.screening.capacity_lp import find_shortage
from airward.solvers.screening.dependent_rounding import deal
from airward.solvers.screening.detection_rows import FLAT, demands_of
from airward.solvers.screening.diving import make_whole

_CUT_ROUNDS = 80
_LIFTING_ROUNDS = 6
# Whole totals are cheap to get this near the bound, whatever gap was asked for.
_ROUNDING_GAP = 5e-5
# A lesser priority must gain this much scaled utility to be worth rounding again.
_WORTHWHILE = 1e-4


class Planner:
    """Gives a search its bound and, nearly always, a plan that meets it."""

    def __init__(self, checkpoint: Checkpoint, incumbent: Incumbent) -> None:
        self._checkpoint, self._incumbent = checkpoint, incumbent
        self._demands = demands = demands_of(checkpoint, incumbent.monitor)
        self._staffing = staffing = demands.staffing
        self._program = program = staffing.program
        program.set(presolve="off" if program.columns < 5000 else "choose")
        queues = np.arange(len(demands.levels))
        self._attacker = checkpoint.payoffs.attacker[np.searchsorted(checkpoint.queue, queues)]
        self._values = program.add_columns(len(checkpoint.payoffs.probability), 1)
        program.add_terms(
            len(queues),
            0,
            np.inf,
            (queues, demands.levels, 1.0),
            (queues, self._values[self._attacker], -1.0),
        )
        self._costs = checkpoint.overflow_cost.ravel() / checkpoint.payoffs.units.size
        # The columns whose levels the queues must really reach.
        self._wanted = self._values[self._attacker]
        self._essential = True

    def run(self) -> None:
        incumbent = self._incumbent
        incumbent.monitor.report("linear program")
        solution = self._best_value()
        if solution is None:
            if fault := find_shortage(self._checkpoint, incumbent.monitor):
                raise fault
            return
        self._essential = False
        self._offer(self._use_the_rest(solution))

    def _best_value(self) -> Solution | None:
        staffing, incumbent, payoffs = self._staffing, self._incumbent, self._checkpoint.payoffs
        self._aim(
            np.concatenate([self._values, staffing.carried]),
            np.concatenate([payoffs.probability, -self._costs]),
        )
        if not (relaxed := self._solve()):
            return None
        incumbent.update_bound(
            payoffs.units.payoff(self._program.proven_bound(relaxed) / staffing.everyone)
        )
        incumbent.shadow_prices = (
            np.maximum(relaxed.duals[staffing.capacity_rows], 0)
            * payoffs.units.size
            / staffing.everyone
        )
        incumbent.monitor.report("whole team totals")
        loss = incumbent.slack * min(0.5, _ROUNDING_GAP / incumbent.tolerance) * staffing.everyone
        return make_whole(staffing, self._solve, relaxed, loss, essential=True)

    def _use_the_rest(self, solution: Solution) -> Solution:
        """Hold the value. Raise each queue's worst category, then let no useful place idle."""
        staffing, program, levels = self._staffing, self._program, self._demands.levels
        checkpoint, payoffs = self._checkpoint, self._checkpoint.payoffs
        program.set_column_bounds(self._values, solution.x[self._values], solution.x[self._values])
        paid = float(self._costs @ solution.x[staffing.carried])
        program.add_terms(1, -np.inf, paid, (0, staffing.carried, self._costs))
        weights = payoffs.probability + SPARE_WEIGHT

        x = solution.x.copy()
        x[levels] = x[self._wanted]
        solution, self._wanted = replace(solution, x=x), levels
        for _ in range(_LIFTING_ROUNDS):
            solution, relaxed = self._improve(solution, levels, weights[self._attacker])
            if relaxed is None or not self._demands.settle(replace(solution, duals=relaxed.duals)):
                break
            program.set_column_bounds(levels, solution.x[levels], 1)
        program.set_column_bounds(levels, solution.x[levels], solution.x[levels])

        effort = np.bincount(
            staffing.pool,
            checkpoint.passengers / np.maximum(payoffs.gain, FLAT) * (payoffs.gain > FLAT),
        )
        worth = np.divide(
            weights[payoffs.attacker[staffing.first]],
            effort,
            out=np.zeros(len(effort)),
            where=effort > 0,
        )
        gains = np.outer(worth, checkpoint.detection.mean(axis=1))
        return self._improve(solution, staffing.amounts.ravel(), gains.ravel())[0]

    def _improve(
        self, solution: Solution, columns: IntArray, gains: FloatArray
    ) -> tuple[Solution, Solution | None]:
        """The better of `solution` and a new one with whole totals; and the fractional optimum."""
        self._aim(columns, gains)
        everyone = self._staffing.everyone
        now = float(gains @ solution.x[columns]) * everyone
        relaxed = None if self._incumbent.monitor.expired() else self._solve()
        if relaxed is None or relaxed.objective - now < _WORTHWHILE * everyone:
            return solution, relaxed
        tolerance = max(_WORTHWHILE * everyone, (relaxed.objective - now) / 100)
        whole = make_whole(self._staffing, self._solve, relaxed, tolerance, essential=False)
        return whole if whole and whole.objective > now else solution, relaxed

    def _aim(self, columns: IntArray, gains: FloatArray) -> None:
        # Counted for every passenger, so that one passenger's effect is not lost as rounding.
        self._program.set_objective(columns, gains * self._staffing.everyone)

    def _solve(self) -> Solution | None:
        for _ in range(_CUT_ROUNDS):
            solution = self._program.solve(essential=self._essential)
            if solution is None or not self._demands.tighten(solution, solution.x[self._wanted]):
                return solution
        return self._program.solve(essential=self._essential)

    def _offer(self, solution: Solution) -> None:
        checkpoint, incumbent = self._checkpoint, self._incumbent
        incumbent.monitor.report("dealing deployments")
        totals = (
            np.rint(solution.x[self._staffing.totals])
            .astype(np.int64)
            .reshape(checkpoint.windows, -1)
        )
        lottery = deal(
            checkpoint, self._demands.by_category(solution), totals, incumbent.monitor.rng
        )
        if lottery is not None:
            carried = checkpoint.carried(totals)
            base = np.concatenate([lottery.base, carried[checkpoint.may_overflow]])
            lottery = replace(lottery, base=base)
            amounts = lottery.mean[: len(checkpoint.passengers) * checkpoint.teams].reshape(
                -1, checkpoint.teams
            )
            incumbent.update(checkpoint.value(amounts, carried), lottery, decorrelated=True)
