"""Column generation: add the best response to the attacker's mix until none helps."""

from collections.abc import Iterator

import numpy as np

from airward.plans.lottery import Lottery
from airward.solvers.column_generation.master import Master
from airward.solvers.column_generation.pricing import Pricing
from airward.solvers.core.incumbent import Incumbent
from airward.solvers.lp.highs import Solution
from airward.solvers.lp.infeasibility import conflicting_orders

_IMPROVEMENT = 1e-12
_SEEDS = 300
# With more targets than this a master cannot rebuild a plan in time, so it amends the best one.
_REBUILT_TARGETS = 1000
_LIFTING_ROUNDS = 60
_FRUITLESS_ROUNDS = 8
_LIFTING_SECONDS = 2.0


class ColumnGeneration:
    """Each step of `run` is one round. With `tuned` off it is the paper's plain baseline."""

    def __init__(self, incumbent: Incumbent, start: Lottery | None = None, *, tuned: bool) -> None:
        self._incumbent, self._tuned = incumbent, tuned
        self._problem, self._monitor = problem, monitor = incumbent.problem, incumbent.monitor
        self._pricing = Pricing(problem, monitor)
        large = problem.feasible.targets > _REBUILT_TARGETS
        self._master = Master(problem, monitor, incumbent.best if large else None)
        if start is not None:
            seeds = monitor.rng.permutation(len(start))[: _SEEDS // 10 if large else _SEEDS]
            drawn = map(start.counts, seeds.tolist())
            self._master.extend(counts for counts in drawn if problem.feasible.allows(counts))

    def run(self) -> Iterator[None]:
        incumbent, master = self._incumbent, self._master
        if not len(master):
            first, _ = self._pricing.best(np.zeros(self._problem.feasible.cells), essential=True)
            if first is None:
                return
            master.extend([first])
        if len(self._problem.feasible.with_orders):
            yield from self._meet_orders()
        while solution := master.program.solve(essential=incumbent.value == -np.inf):
            value = self._offer(solution)
            self._monitor.report("column generation")
            if incumbent.done:
                if self._tuned:
                    yield from self._lift(solution)
                return
            if self._monitor.expired():
                return
            unproven = (incumbent.bound - value) / incumbent.units.size
            added, ceiling = self._price(solution, unproven / 4 if self._tuned else 0)
            incumbent.update_bound(master.lagrangian_bound(solution, ceiling))
            left = (incumbent.bound - value) / incumbent.units.size
            if not added and not incumbent.done and left > unproven / 2:
                return
            yield

    def _meet_orders(self) -> Iterator[None]:
        """Generate deployments until some lottery over them obeys the standing orders."""
        master = self._master
        master.start_phase_one()
        while (solution := master.program.solve(essential=True)) and solution.objective < -1e-10:
            best = float(master.pricing_objective(solution) @ master.mean(solution))
            added, ceiling = self._price(solution, -solution.objective / 4)
            if solution.objective + ceiling - best < -1e-10:
                raise conflicting_orders(self._problem, master.order_duals(solution))
            if not added or self._monitor.expired():
                break
            self._monitor.report("meeting the orders")
            yield
        master.start_phase_two()

    def _lift(self, solution: Solution) -> Iterator[None]:
        """With the value held, raise the next worst targets, for a bounded number of rounds."""
        master, tolerance = self._master, max(self._incumbent.slack, 1e-5)
        deadline = self._monitor.seconds + max(self._monitor.seconds / 2, _LIFTING_SECONDS)
        settled, level, fruitless = True, -np.inf, 0
        for _ in range(_LIFTING_ROUNDS):
            if settled and not master.fix_blocking_targets(
                solution, self._problem.feasible.cover @ master.mean(solution)
            ):
                return
            if self._monitor.expired() or not (found := master.program.solve()):
                return
            solution = found
            self._offer(solution)
            self._monitor.report("lifting lesser targets")
            fruitless += 1
            if solution.objective > level + tolerance:
                level, fruitless = solution.objective, 0
            if fruitless >= _FRUITLESS_ROUNDS or self._monitor.seconds > deadline:
                return
            settled = not self._price(solution, tolerance, lifting=True)[0]
            yield

    def _offer(self, solution: Solution) -> float:
        """Returns the solution's value."""
        mean = self._master.mean(solution)
        value = self._problem.value(mean)
        if self._problem.feasible.obeys_orders(mean):
            self._incumbent.update(value, self._master.lottery(solution))
        return value

    def _price(
        self, solution: Solution, tolerance: float, lifting: bool = False
    ) -> tuple[int, float]:
        """Add better deployments. Returns how many, and a proven ceiling on their cell values."""
        master = self._master
        values = master.pricing_objective(solution)
        bar = float(values @ master.mean(solution)) + (tolerance if lifting else _IMPROVEMENT)
        guesses = self._pricing.guesses(values) if self._tuned else ()
        better, ceiling = [counts for counts in guesses if values @ counts > bar], np.inf
        # Lifting proves nothing, so good guesses are all that it needs.
        if not better and not (lifting and self._problem.is_packing):
            best, ceiling = self._pricing.best(values, tolerance)
            better = [best] if best is not None and values @ best > bar else []
        if better and self._tuned:
            master.prune(solution, values)
        return master.extend(better), ceiling
