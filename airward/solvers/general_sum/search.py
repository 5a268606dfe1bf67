"""Branch and price, best bound first.

    take the region with the highest bound, and solve its marginal LP
    if an envelope promises more than any reply gives at the LP's level, split the region there
    otherwise split it on the best reply of one type: either that is his reply, or it is not

A region in which every type has a reply is a leaf. A leaf is first deployed from its marginals,
and then gets column generation for as long as its bound is the highest.
"""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count

import numpy as np

from airward.arrays import FloatArray, IntArray
from airward.solvers.core.incumbent import Incumbent
from airward.solvers.core.tolerances import LP_TOLERANCE, NEGLIGIBLE
from airward.solvers.general_sum.deploying import Deployer, ZeroSumPlanner, serve_lesser_targets
from airward.solvers.general_sum.pricing import ReplyMaster
from airward.solvers.general_sum.program import MarginalReplyLP
from airward.solvers.general_sum.replies import OPEN, Envelope, Region, Replies
from airward.solvers.lp.highs import Solution


@dataclass(order=True)
class _Node:
    """The lowest `rank` goes first, and among equals the latest."""

    rank: float
    age: int
    bound: float = field(compare=False)
    region: Region = field(compare=False)
    # A leaf's marginal LP, until it has been deployed: the marginals, and the rows' duals.
    relaxed: tuple[FloatArray, FloatArray] | None = field(default=None, compare=False)


class BranchAndPrice:
    """Improves an incumbent that already has a plan. Bounds here are in scaled utility.

    With no `planner` it is the plain baseline, after ASPEN: a leaf has only column generation.
    """

    def __init__(self, incumbent: Incumbent, planner: ZeroSumPlanner | None) -> None:
        self._incumbent, self._monitor = incumbent, incumbent.monitor
        self._params = incumbent.monitor.params.general_sum
        self._replies = Replies(incumbent.problem)
        self._lp = MarginalReplyLP(self._replies, self._monitor)
        self._deployer = None if planner is None else Deployer(self._lp, incumbent, planner)
        self._queue: list[_Node] = []
        self._ages = count(0, -1)
        self._leaves: set[bytes] = set()
        # The highest bound among the regions that have left the queue unsplit.
        self._abandoned = -np.inf
        self._regions = 0
        self._next_trial = self._params.first_trial
        self._trial_seconds = 0.0

    def run(self) -> Iterator[None]:
        incumbent, monitor = self._incumbent, self._monitor
        root = self._root()
        self._push(root, incumbent.units.scaled(incumbent.bound))
        while self._queue and not incumbent.done and not monitor.expired():
            node, value = heapq.heappop(self._queue), self._value
            if node.bound <= self._value + incumbent.slack * self._params.pruning_share:
                self._abandoned = max(self._abandoned, node.bound)
            elif OPEN in node.region.replies:
                self._branch(node)
                self._try_best_leaf()
            elif node.relaxed is not None:
                self._deploy(node)
                heapq.heappush(self._queue, node)
            else:
                yield from self._generate_columns(node)
            bound = max(value, self._value, self._abandoned, *(n.bound for n in self._queue))
            incumbent.update_bound(incumbent.units.payoff(bound))
            yield
        incumbent.overall_bound = self._overall_bound(float(root.low[0]))
        if self._deployer is not None:
            yield from serve_lesser_targets(self._replies, incumbent)

    @property
    def _value(self) -> float:
        return self._incumbent.units.scaled(self._incumbent.value)

    @cached_property
    def _master(self) -> ReplyMaster:
        return ReplyMaster(self._replies, self._incumbent, tuned=self._deployer is not None)

    def _root(self) -> Region:
        """With one type, no plan holds him below the level that the marginal LP can."""
        lp, region = self._lp, self._replies.everywhere()
        if self._replies.types > 1 or self._monitor.expired():
            return region
        self._monitor.report("linear program")
        objective = lp.problem.objective
        falling = Envelope(np.array([0.0, 1.0]), np.array([0.0, -1.0]))
        lp.configure(region, {0: falling}, reward=objective.cost / objective.payoffs.units.size)
        solution = lp.solve()
        return replace(region, low=np.clip([-lp.bound(solution)], 0, 1)) if solution else region

    def _push(self, region: Region, bound: float) -> None:
        if OPEN in region.replies:
            heapq.heappush(self._queue, _Node(-bound, next(self._ages), bound, region))
        else:
            self._add_leaf(region.replies, bound)

    def _add_leaf(self, replies: IntArray, bound: float = -np.inf) -> None:
        """A leaf holds its replies at every level, so it needs adding only once.

        `bound` is that of the region which it replaces, if it replaces one.
        """
        if replies.tobytes() in self._leaves:
            return
        lp, region = self._lp, self._replies.everywhere(replies)
        lp.configure(region)
        solution = self._solve(bound)
        if solution or lp.program.infeasible:
            self._leaves.add(replies.tobytes())
        if solution and (bound := lp.bound(solution)) > self._value:
            # A leaf that could close the gap goes before the regions that are slightly better.
            rank = -bound - self._incumbent.slack * self._params.concession - LP_TOLERANCE
            relaxed = lp.marginals(solution), lp.row_prices(solution)
            heapq.heappush(self._queue, _Node(rank, next(self._ages), bound, region, relaxed))

    def _solve(self, bound: float) -> Solution | None:
        """A region whose LP is neither solved nor infeasible keeps its old `bound` for good."""
        solution = self._lp.solve()
        if solution is None and not self._lp.program.infeasible:
            self._abandoned = max(self._abandoned, bound)
        return solution

    def _branch(self, node: _Node) -> None:
        lp, lines, region = self._lp, self._replies, node.region
        self._monitor.report("branching on the attacker's reply")
        self._regions += 1
        if (choices := lines.choices(region, self._value)) is None:
            return
        undecided = np.flatnonzero(region.replies == OPEN).tolist()
        envelopes = {kind: lines.envelope(choices[kind]) for kind in undecided}
        lp.configure(region, envelopes)
        if not (solution := self._solve(node.bound)):
            return
        if (bound := min(node.bound, lp.bound(solution))) <= self._value:
            return
        levels, replies = solution.x[lp.levels], region.replies.copy()
        coverage = lp.problem.feasible.cover @ lp.marginals(solution)
        excess = np.zeros(lines.types)
        for kind in undecided:
            replies[kind], worth = lines.best_at(choices[kind], levels[kind], coverage)
            excess[kind] = np.interp(levels[kind], *envelopes[kind]) - worth
        excess[np.minimum(levels - region.low, region.high - levels) < NEGLIGIBLE] = 0
        tight = excess.sum() <= self._incumbent.slack * self._params.envelope_share + NEGLIGIBLE
        if tight or self._regions % self._params.regions_per_leaf == 1:
            self._add_leaf(replies)
        if tight:
            overcovered = levels - lines.level(replies, coverage[replies])
            kind = undecided[int(overcovered[undecided].argmax())]
            children = region.split_at_reply(kind, int(replies[kind]))
        else:
            kind = int(excess.argmax())
            children = region.split_at_level(kind, levels[kind])
        for child in children:
            self._push(child, bound)

    def _try_best_leaf(self) -> None:
        """Now and then, and before time is up, deploy a leaf out of turn, to have a good plan."""
        closing = self._monitor.seconds_left < self._params.last_trial_factor * self._trial_seconds
        if self._regions < self._next_trial and not closing:
            return
        waiting = [node for node in self._queue if node.relaxed is not None]
        if waiting and (best := min(waiting)).bound > self._value + self._incumbent.slack:
            self._next_trial = self._regions * self._params.trial_growth
            self._deploy(best)

    def _deploy(self, node: _Node) -> None:
        assert node.relaxed is not None
        (marginals, prices), node.relaxed = node.relaxed, None
        incumbent, start, before = self._incumbent, self._monitor.seconds, self._value
        if self._deployer is not None:
            self._deployer.deploy(node.region.replies, node.bound, marginals, prices)
            self._trial_seconds = self._monitor.seconds - start
        if self._value > before or incumbent.shadow_prices is None:
            incumbent.shadow_prices = np.maximum(prices, 0) * incumbent.units.size

    def _generate_columns(self, node: _Node) -> Iterator[None]:
        bound, unfinished = yield from self._master.improve(node.region.replies, node.bound)
        if unfinished:
            # Its bound may be far too high, so it must not starve the other leaves.
            rank = max((node.rank - self._value) / 2, -bound)
            heapq.heappush(self._queue, replace(node, rank=rank, bound=bound))
        else:
            self._abandoned = max(self._abandoned, bound)

    def _overall_bound(self, lowest_level: float) -> float:
        """The bound if the attacker may also pick the flights that no marshal reaches.

        Either he takes the best of those, or a reachable flight pays him at least as much. Only
        games with one type have such flights.
        """
        lines, incumbent = self._replies, self._incumbent
        if not len(beyond := np.flatnonzero(~incumbent.problem.objective.live)):
            return incumbent.bound
        level = float(lines.uncovered[beyond].max())
        lures = lines.between(np.flatnonzero(lines.counted), level, np.inf)
        bound = lines.worth(lures.targets, lures.coverage[1]).max(initial=-np.inf)
        bound = min(bound, incumbent.units.scaled(incumbent.bound))
        if lowest_level <= level + LP_TOLERANCE:
            best = beyond[lines.uncovered[beyond] >= level - LP_TOLERANCE]
            bound = max(bound, lines.base[best].max())
        return incumbent.units.payoff(float(bound))
