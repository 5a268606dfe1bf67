"""The methods: what each one supports, and its steps on one component of a game."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from airward.arrays import FloatArray
from airward.errors import Infeasible, MethodNotApplicable, NoPlanFound
from airward.games import options
from airward.plans.lottery import Lottery
from airward.plans.result import relative_gap
from airward.solvers import packing
from airward.solvers.column_generation.loop import ColumnGeneration
from airward.solvers.core import components
from airward.solvers.core.features import Feature
from airward.solvers.core.incumbent import Incumbent
from airward.solvers.core.problem import Curves
from airward.solvers.decomposition import bihierarchy, cell_classes
from airward.solvers.decomposition.mga import MarginalGuided
from airward.solvers.formulations.base import ExplicitFormulation, Formulation
from airward.solvers.general_sum.deploying import ZeroSumPlanner
from airward.solvers.general_sum.search import BranchAndPrice
from airward.solvers.lp import choice
from airward.solvers.packing import crowded, seats
from airward.solvers.rand import sampling

Steps = Callable[[ExplicitFormulation, Incumbent], Iterator[None]]


@dataclass(frozen=True)
class Method:
    """All that other code may know of a method. Nothing branches on its name."""

    name: options.Method
    # Improves an incumbent, and yields between steps so that the components can take turns.
    steps: Steps
    # A game with any other feature is refused, so a new feature is unsupported until listed.
    supports: frozenset[Feature]
    # Whether independent components are solved apart.
    splits_components: bool
    # Whether it works until the gap is met, rather than drawing one batch of samples.
    closes_gap: bool
    # Whether resources that the optimum leaves idle are given to the lesser targets.
    fills_idle_resources: bool
    # The method that solves the game again without its standing orders, to find their cost.
    prices_orders_with: options.Method
    # The one kind of game that it is for, if it is not for all.
    only_kind: str | None = None

    def require_support(self, formulation: Formulation, kind: str) -> None:
        """Raise `MethodNotApplicable`, with the reason, if the game needs more than this has."""
        if self.only_kind not in (None, kind):
            raise MethodNotApplicable(
                f"The {self.name} method does not apply here: it solves only {self.only_kind} "
                f"games, and this is a {kind} game. Use auto."
            )
        for feature in Feature:
            if feature not in self.supports and (reason := formulation.objection(feature)):
                raise MethodNotApplicable(
                    f"The {self.name} method does not apply here: {reason}. Use auto."
                )


def _auto(formulation: ExplicitFormulation, incumbent: Incumbent) -> Iterator[None]:
    """A first plan from the marginal LP; then local search and column generation, if needed."""
    start, rough = None, False
    if formulation.initial_plan(incumbent):
        start = incumbent.best
    else:
        lp, relaxation = choice.quickly(incumbent)
        start = _deployed(incumbent, lp)
        rough = choice.worth_solving_exactly(incumbent, lp, relaxation)
    yield
    if not incumbent.done and incumbent.problem.is_packing:
        yield from _local_search(incumbent)
        start = start if incumbent.best is None else incumbent.best
    if rough and not incumbent.done and not incumbent.monitor.expired():
        start = _from_marginals(incumbent) or start
        yield
    if incumbent.done:
        return
    problem, limit = incumbent.problem, incumbent.monitor.params.auto.columns_up_to_entries
    huge = choice.packs(problem) and problem.feasible.entries > limit
    if not (incumbent.best is not None and (huge or incumbent.monitor.expired())):
        yield from ColumnGeneration(incumbent, start, tuned=True).run()


def _local_search(incumbent: Incumbent) -> Iterator[None]:
    """For a packing problem. A wide gap after packing says that the game is crowded."""
    gap = relative_gap(incumbent.value, incumbent.bound, incumbent.units.spread)
    targets, params = incumbent.problem.feasible.targets, incumbent.monitor.params
    wide = gap > max(params.annealing.from_gap, incumbent.tolerance)
    if wide and targets > params.auto.anneal_above_targets:
        yield from crowded.anneal(incumbent)
    if targets > params.auto.climb_above_targets:
        yield from packing.climb(incumbent)


def _from_marginals(incumbent: Incumbent) -> Lottery | None:
    return _deployed(incumbent, choice.exactly(incumbent)[0])


def _deployed(incumbent: Incumbent, lp: choice.LP) -> Lottery | None:
    """Try each way to turn the LP's marginals into deployments, the cheapest first.

    Returns deployments to start column generation from, even if they break the standing orders.
    """
    problem, monitor = incumbent.problem, incumbent.monitor
    if problem.feasible.curves:
        return _by_seats(incumbent, problem.feasible.curves)
    marginals = lp.refine()
    start = _packed(incumbent, marginals, lp.secured_utility) if problem.is_packing else None
    if marginals is None or incumbent.done:
        return start
    if (exact := _decompose(incumbent, marginals)) is not None:
        incumbent.update_if_feasible(exact)
        return exact
    if start is None and (start := cell_classes.plan_by_classes(incumbent)) is not None:
        incumbent.update_if_feasible(start)
    if start is None and sampling.applies(problem.feasible):
        start = sampling.sample_batch(
            problem.feasible,
            marginals,
            sampling.equality_sampler,
            monitor.params.auto.seed_samples,
            monitor,
        )
        if start is not None:
            incumbent.update_if_feasible(start)
    return start


def _packed(incumbent: Incumbent, marginals: FloatArray | None, secured: FloatArray) -> Lottery:
    """Without marginals the packing is greedy."""
    incumbent.monitor.report("packing")
    wanted = np.zeros(incumbent.problem.feasible.cells) if marginals is None else marginals
    lottery = packing.pack(incumbent, wanted, secured)
    incumbent.update_if_feasible(lottery, decorrelated=True)
    return lottery


def _by_seats(incumbent: Incumbent, curves: Curves) -> Lottery | None:
    """With protection curves: pack teams of each promising size, until the gap is met."""
    start, monitor = None, incumbent.monitor
    for size in seats.team_sizes(curves):
        seating = seats.Seating(incumbent.problem, size)
        if not seating.problem.is_packing or not seating.problem.feasible.cells:
            continue
        packed = components.incumbent_for(seating.problem, monitor)
        packed.tolerance = incumbent.tolerance
        try:
            found = _deployed(packed, choice.quickly(packed)[0])
        except Infeasible:
            continue
        deque(_local_search(packed), maxlen=0)
        if (found := found if packed.best is None else packed.best) is not None:
            start = seating.in_game(found)
            incumbent.update_if_feasible(start, decorrelated=packed.decorrelated)
        if incumbent.done or monitor.expired():
            break
    return start if incumbent.best is None else incumbent.best


def _decompose(incumbent: Incumbent, marginals: FloatArray) -> Lottery | None:
    """A lottery with exactly these marginals, if the constraints are found to be a bihierarchy."""
    feasible, params = incumbent.problem.feasible, incumbent.monitor.params
    if (np.bincount(feasible.rows.matrix.indices) ** 2).sum() > params.auto.max_row_comparisons:
        return None
    if (family := bihierarchy.laminar_bipartition(feasible)) is None:
        return None
    return bihierarchy.split_exactly(feasible, family, marginals, params.decomposition)


def _exact(formulation: ExplicitFormulation, incumbent: Incumbent) -> Iterator[None]:
    """Plain column generation. The marginal LP gives it only a bound at which to stop."""
    choice.quickly(incumbent)
    yield from ColumnGeneration(incumbent, tuned=False).run()


def _rand(formulation: ExplicitFormulation, incumbent: Incumbent) -> Iterator[None]:
    """The paper's RAND: one batch of samples from the marginal LP, each altered until legal."""
    problem, monitor = incumbent.problem, incumbent.monitor
    _, relaxation = choice.quickly(incumbent)
    if relaxation.marginals is not None:
        batch = sampling.sample_batch(
            problem.feasible,
            relaxation.marginals,
            formulation.sampler,
            monitor.options.samples,
            monitor,
        )
        if batch is None:
            raise formulation.infeasibility(monitor) or NoPlanFound(
                f"The rand method could not repair {sampling.FAILURES_IN_A_ROW} samples in a row. "
                "Use auto, which finds a plan whenever there is one."
            )
        incumbent.update_if_feasible(batch, decorrelated=True)
        incumbent.sampled = relaxation.marginals
    yield


def _mga(formulation: ExplicitFormulation, incumbent: Incumbent) -> Iterator[None]:
    """The paper's screening baseline. A cell's key ends with its window and its team."""
    keys = formulation.keys(np.arange(formulation.assignable))[:, -2:]
    yield from MarginalGuided(
        incumbent, np.unique(keys, axis=0, return_inverse=True)[1].ravel()
    ).run()
    if incumbent.best is None and not incumbent.monitor.expired():
        raise formulation.infeasibility(incumbent.monitor) or NoPlanFound(
            "The mga method cut away every legal plan. Use auto, which finds one if there is any."
        )


def _for_any_payoffs(zero_sum: Steps, planner: ZeroSumPlanner | None) -> Steps:
    """A general-sum search starts from the first plan of the zero-sum one."""

    def steps(formulation: ExplicitFormulation, incumbent: Incumbent) -> Iterator[None]:
        problem = incumbent.problem
        objective = replace(problem.objective, attacker_payoffs=None)
        cautious = components.incumbent_for(
            replace(problem, objective=objective), incumbent.monitor
        )
        cautious.tolerance = max(cautious.tolerance, incumbent.monitor.params.components.lesser_gap)
        for _ in zero_sum(formulation, cautious):
            if cautious.best is not None:
                break
            yield
        if (first := cautious.best) is not None:
            incumbent.update_if_feasible(first, decorrelated=cautious.decorrelated)
            yield from BranchAndPrice(incumbent, planner).run()

    return lambda game, incumbent: (steps if game.general_sum else zero_sum)(game, incumbent)


_ANY_CONSTRAINTS = frozenset(
    {
        Feature.GENERAL_SUM,
        Feature.NONLINEAR_COVERAGE,
        Feature.STANDING_ORDERS,
        Feature.OVERFLOW,
        Feature.MINIMUMS,
        Feature.OVERLAPPING_EQUALITIES,
    }
)
METHODS = {
    method.name: method
    for method in (
        Method(
            "auto",
            _for_any_payoffs(_auto, _from_marginals),
            supports=_ANY_CONSTRAINTS | {Feature.GENERATED_CELLS},
            splits_components=True,
            closes_gap=True,
            fills_idle_resources=True,
            prices_orders_with="auto",
        ),
        Method(
            "exact",
            _for_any_payoffs(_exact, None),
            supports=_ANY_CONSTRAINTS,
            splits_components=True,
            closes_gap=True,
            fills_idle_resources=False,
            prices_orders_with="auto",
        ),
        Method(
            "rand",
            _rand,
            supports=frozenset(),
            splits_components=False,
            closes_gap=False,
            fills_idle_resources=False,
            # Compared with a better method, rand's own loss would pass for the orders' cost.
            prices_orders_with="rand",
        ),
        Method(
            "mga",
            _mga,
            supports=frozenset(),
            splits_components=False,
            closes_gap=True,
            fills_idle_resources=False,
            prices_orders_with="mga",
            only_kind="tsg",
        ),
    )
}
