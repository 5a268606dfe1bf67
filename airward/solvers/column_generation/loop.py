"""Column generation: add the defender's best response to the attacker's mix until none helps.

    repeat
        solve the restricted master; its lottery is a plan, and its duals are an attack
        find deployments whose reduced cost under those duals is positive, and add them
        if the integer program was used, its dual bound gives a Lagrangian bound on the game
    until the gap is met

A deployment's reduced cost is its total of the pricing objective, less that of the master's own
marginals. With standing orders, a phase one first finds a lottery that obeys them.
"""

from collections.abc import Iterator

import numpy as np

from airward.plans.lottery import Lottery
from airward.solvers.column_generation.master import Master
from airward.solvers.column_generation.pricing import Pricing
from airward.solvers.core.incumbent import Incumbent
from airward.solvers.core.tolerances import DRIFT, ROUNDOFF
from airward.solvers.lp.highs import Solution
from airward.solvers.lp.infeasibility import conflicting_orders


class ColumnGeneration:
    """Each step of `run` is one round. Some of the deployments in `start` are the first columns.

    With `tuned` off it is the paper's plain baseline: it prices only by the exact integer program,
    drops no column, and does no leximin refinement.
    """

    def __init__(self, incumbent: Incumbent, start: Lottery | None = None, *, tuned: bool) -> None:
        self._incumbent, self._tuned = incumbent, tuned
        self._problem, self._monitor = problem, monitor = incumbent.problem, incumbent.monitor
        self._feasible = feasible = problem.feasible
        self._params = params = monitor.params.column_generation
        self._pricing = Pricing(problem, monitor)
        large = feasible.targets > params.bulk_above_targets
        self._master = Master(problem, monitor, incumbent.best if large else None)
        if start is not None:
            self._master.seed(start, large)

    def run(self) -> Iterator[None]:
        incumbent, master, params = self._incumbent, self._master, self._params
        if not len(master):
            first, _ = self._pricing.exact(np.zeros(self._feasible.cells), essential=True)
            if first is None:
                return
            master.extend([first])
        if len(self._feasible.with_orders):
            yield from self._phase_one()
        while solution := master.program.solve(essential=incumbent.value == -np.inf):
            value = self._update_incumbent(solution)
            self._monitor.report("column generation")
            if incumbent.done:
                if self._tuned:
                    yield from self._refine(solution)
                return
            if self._monitor.expired():
                return
            gap_before = (incumbent.bound - value) / incumbent.units.size
            tolerance = gap_before * params.pricing_gap_share if self._tuned else 0
            added, pricing_bound = self._price(solution, tolerance)
            incumbent.update_bound(master.lagrangian_bound(solution, pricing_bound))
            gap_after = (incumbent.bound - value) / incumbent.units.size
            if not added and not incumbent.done and gap_after > gap_before * params.stall_share:
                return
            yield

    def _phase_one(self) -> Iterator[None]:
        """Generate deployments until some lottery over them obeys the standing orders."""
        master = self._master
        master.start_phase_one()
        while (solution := master.program.solve(essential=True)) and solution.objective < -DRIFT:
            current = float(master.pricing_objective(solution) @ master.marginals(solution))
            tolerance = -solution.objective * self._params.pricing_gap_share
            added, pricing_bound = self._price(solution, tolerance)
            # Not even the largest reduced cost could remove the violation that is left.
            if solution.objective + pricing_bound - current < -DRIFT:
                raise conflicting_orders(self._feasible, master.order_duals(solution))
            if not added or self._monitor.expired():
                break
            self._monitor.report("meeting the orders")
            yield
        master.start_phase_two()

    def _refine(self, solution: Solution) -> Iterator[None]:
        """Leximin refinement. Blocking targets are fixed whenever pricing finds no more columns."""
        master, monitor, params = self._master, self._monitor, self._params
        tolerance = max(self._incumbent.slack, params.min_refinement_gain)
        allowed = max(monitor.seconds * params.refinement_time_share, params.refinement_seconds)
        deadline = monitor.seconds + allowed
        converged, level, fruitless = True, -np.inf, 0
        for _ in range(params.refinement_rounds):
            if converged:
                coverage = self._feasible.cover @ master.marginals(solution)
                if not master.fix_blocking_targets(solution, coverage):
                    return
            if monitor.expired() or not (found := master.program.solve()):
                return
            solution = found
            self._update_incumbent(solution)
            monitor.report("lifting lesser targets")
            fruitless += 1
            if solution.objective > level + tolerance:
                level, fruitless = solution.objective, 0
            if fruitless >= params.fruitless_rounds or monitor.seconds > deadline:
                return
            converged = not self._price(solution, tolerance, refining=True)[0]
            yield

    def _update_incumbent(self, solution: Solution) -> float:
        """Returns the solution's value."""
        marginals = self._master.marginals(solution)
        value = self._problem.value(marginals)
        if self._feasible.obeys_orders(marginals):
            self._incumbent.update(value, self._master.lottery(solution))
        return value

    def _price(
        self, solution: Solution, tolerance: float, refining: bool = False
    ) -> tuple[int, float]:
        """Add deployments with a positive reduced cost.

        Returns how many, and an upper bound on any deployment's pricing objective, which is
        infinite unless the integer program ran.
        """
        master = self._master
        objective = master.pricing_objective(solution)
        to_beat = float(objective @ master.marginals(solution))
        to_beat += tolerance if refining else ROUNDOFF
        guesses = self._pricing.heuristic(objective) if self._tuned else ()
        better, bound = [counts for counts in guesses if objective @ counts > to_beat], np.inf
        # Refinement needs no proof, so the heuristic is enough wherever there is one.
        if not better and not (refining and self._problem.is_packing):
            best, bound = self._pricing.exact(objective, tolerance)
            better = [best] if best is not None and objective @ best > to_beat else []
        if better and self._tuned:
            master.prune(solution, objective)
        return master.extend(better), bound
