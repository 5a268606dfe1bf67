"""Column generation for fixed replies: the best plan under which the attacker makes them.

One master serves every choice of replies, so each starts from the deployments found for the others.
"""

from collections.abc import Generator

import numpy as np

from airward.arrays import IntArray
from airward.solvers.column_generation.master import DeploymentColumns
from airward.solvers.column_generation.pricing import Pricing
from airward.solvers.core.incumbent import Incumbent
from airward.solvers.core.tolerances import LP_TOLERANCE, ROUNDOFF
from airward.solvers.general_sum.program import ReplyProgram
from airward.solvers.general_sum.replies import Replies


class ReplyMaster(DeploymentColumns, ReplyProgram):
    """With `tuned` off it prices only by the integer program, and drops no column."""

    def __init__(self, replies: Replies, incumbent: Incumbent, *, tuned: bool) -> None:
        problem, monitor = incumbent.problem, incumbent.monitor
        ReplyProgram.__init__(self, replies, monitor, np.ones(1), np.ones(1))
        large = problem.feasible.targets > monitor.params.column_generation.bulk_above_targets
        DeploymentColumns.__init__(self, monitor, incumbent.best if large else None)
        self._incumbent, self._tuned, self._pricing = incumbent, tuned, Pricing(problem, monitor)
        assert incumbent.best is not None
        self.seed(incumbent.best, large)

    def improve(self, replies: IntArray, bound: float) -> Generator[None, None, tuple[float, bool]]:
        """Some rounds. Returns the replies' new bound, and whether more rounds could help."""
        incumbent, monitor = self._incumbent, self._incumbent.monitor
        region = self.replies.everywhere(replies)
        for _ in range(monitor.params.general_sum.pricing_rounds):
            monitor.report("column generation")
            self.configure(region, margins=True)
            solution = self.program.solve()
            if phase_one := solution is None:
                self.configure(region, phase_one=True)
                solution = self.program.solve()
            if solution is None or monitor.expired():
                return bound, False
            marginals, objective = self.marginals(solution), self.pricing_objective(solution)
            if not phase_one:
                incumbent.update_if_better(marginals, self.lottery(solution))
            if bound <= incumbent.units.scaled(incumbent.value) + incumbent.slack:
                return bound, False
            to_beat = float(objective @ marginals) + ROUNDOFF
            guesses = self._pricing.heuristic(objective) if self._tuned else ()
            better = [counts for counts in guesses if objective @ counts > to_beat]
            if self._tuned:
                self.prune(solution, objective)
            if not self.extend(better):
                best, highest = self._pricing.exact(objective)
                proven = self.lagrangian_bound(solution, highest)
                if not phase_one:
                    bound = min(bound, proven)
                elif proven < -LP_TOLERANCE:
                    return -np.inf, False
                if best is None or objective @ best <= to_beat or not self.extend([best]):
                    return bound, False
            yield
        return bound, True
