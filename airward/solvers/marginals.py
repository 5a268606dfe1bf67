"""The paper's marginal LP as an answer of its own, for readers who want to see the first step."""

from dataclasses import dataclass, field

import numpy as np

from airward.errors import Infeasible, LimitExceeded, MethodNotApplicable
from airward.games import FamsGame, Game, TsgGame, parse_game
from airward.games.options import SAMPLING_METHODS, Options
from airward.games.reading import GameSource, validated
from airward.plans.lottery import Lottery
from airward.plans.naming import Assignment, naming_of
from airward.plans.plan import Plan, record_of
from airward.plans.record import Marginals
from airward.plans.verifier import verify
from airward.solvers.core import components
from airward.solvers.core.features import Feature
from airward.solvers.core.monitor import Monitor
from airward.solvers.formulations import formulation_of
from airward.solvers.formulations.base import ExplicitFormulation
from airward.solvers.formulations.like_groups import LikeGroups
from airward.solvers.lp import choice
from airward.solvers.lp.first_order import FirstOrderLP

_DEFAULTS = Options()

_BOUND = (
    "The LP's value is a bound, and not a plan's value: no plan can do better, and there may be no "
    "plan that does as well. The means may be fractions, so they are not a deployment."
)
_SAMPLED = "This is the solution that the plan was sampled from."
_NOT_SAMPLED = "The LP was solved for this answer. The plan was not sampled from this solution."
_NOT_KEPT = (
    "The release that made this plan did not keep the solution that it sampled. The LP was solved "
    "again for this answer, and its means may differ from those that were sampled."
)
_AT_ITS_LANES = "The LP has the lanes that the plan's budget chose. Other lanes may do better."
_POOLED = (
    "Groups that may fly the same schedules were solved as one group. Only their total for each "
    "schedule matters, and a plan may share that total among those groups in another way."
)
_INEXACT = "The LP was not solved to the end: the means fall short of the value by the gap."


@dataclass(frozen=True)
class MarginalSolution:
    """An optimum of the marginal LP. Its `value` is a bound on every plan's value.

    `assignments` has the ids and the `mean` of each assignment whose mean is above 0. `sampled`
    says whether a plan was sampled from this very solution. `reachable_value` leaves out the
    flights that no marshal can reach, and is None if there are none. `gap` is how far the means
    fall short of the bound, as a share of it. `note` says all this in words.
    """

    value: float | None
    reachable_value: float | None
    gap: float
    sampled: bool
    note: str = field(repr=False)
    assignments: list[Assignment] = field(repr=False)


def marginal_lp(
    game: GameSource | Plan,
    *,
    gap: float = _DEFAULTS.gap,
    time_limit: float = _DEFAULTS.time_limit,
) -> MarginalSolution:
    """Solve the marginal LP of a game, or of a plan's game, in which counts may be fractions.

    For a plan that `rand` made, return the solution that was sampled instead. Only a large game of
    marshals stops at `gap`: any other is solved exactly. Raises `InvalidInput`, `Infeasible`, or
    `MethodNotApplicable` for tours, a general-sum game, or a budget whose lanes are not yet chosen.
    Raises `LimitExceeded` if the time runs out before the LP has any solution.
    """
    monitor = Monitor(validated(Options, {"gap": gap, "time_limit": time_limit}))
    notes, kept = [_BOUND], None
    if isinstance(game, Plan):
        record = record_of(game)
        game, kept = record.game, record.marginals
        # With no target in reach, `rand` has nothing to sample.
        was_sampled = record.result.method in SAMPLING_METHODS and record.targets.reachable.any()
        notes.append(_SAMPLED if kept else _NOT_KEPT if was_sampled else _NOT_SAMPLED)
        if isinstance(game, TsgGame) and game.budget:
            game = game.model_copy(update={"budget": None})
            notes.append(_AT_ITS_LANES)
    else:
        game = parse_game(game)
    found, naming = kept or _solved(game, monitor), naming_of(game)
    notes += [_POOLED] * found.pooled + [_INEXACT] * (found.gap > 0)
    pairs = zip(found.cells.tolist(), found.means.tolist(), strict=True)
    return MarginalSolution(
        found.value,
        found.reachable_value,
        found.gap,
        sampled=kept is not None,
        note=" ".join(notes),
        assignments=[naming.cell(key) | {"mean": mean} for key, mean in pairs],
    )


def _solved(game: Game, monitor: Monitor) -> Marginals:
    if isinstance(game, TsgGame) and game.budget:
        raise MethodNotApplicable(
            "The marginal LP needs fixed lanes, and a budget leaves them to the solver. Solve the "
            "game, and ask for the marginal LP of the plan."
        )
    if isinstance(game, FamsGame):
        groups = LikeGroups(game)
        if groups.cells_saved > monitor.params.components.merge_from_cells:
            return groups.shared(_solved(groups.merged, monitor))
    formulation = formulation_of(game)
    if not isinstance(formulation, ExplicitFormulation):
        raise MethodNotApplicable(
            "The marginal LP has a variable for each schedule, and tours are too many to list. "
            "A plan of tours has a `bound` all the same."
        )
    if formulation.objection(Feature.GENERAL_SUM):
        raise MethodNotApplicable(
            "The marginal LP is for zero-sum games, and this attacker has separate payoffs. "
            "A plan for this game has a `bound` all the same."
        )
    if formulation.has_targets:
        try:
            return _optimum(formulation, monitor)
        except Infeasible as fault:
            # The kind may be able to name the cause in its own terms.
            raise formulation.infeasibility(monitor) or fault from None
    if conflict := formulation.infeasibility(monitor):
        raise conflict
    nothing = np.zeros(0, np.int64)
    cells = formulation.keys(nothing)
    return Marginals(cells, np.zeros(0), verify(game, cells, Lottery.certain(nothing)).value)


def _optimum(formulation: ExplicitFormulation, monitor: Monitor) -> Marginals:
    """Solved as `rand` solves it, and then by HiGHS if the first-order method misses the gap."""
    problem = formulation.problem
    incumbent = components.incumbent_for(problem, monitor)
    # The first-order method keeps to upper limits only, and these two features bring lower ones.
    strict = any(map(formulation.objection, (Feature.STANDING_ORDERS, Feature.NONLINEAR_COVERAGE)))
    lp, relaxation = (choice.exactly if strict else choice.quickly)(incumbent)
    if (means := relaxation.marginals) is None:
        seconds = monitor.options.time_limit
        raise LimitExceeded(f"the marginal LP was not solved in the limit of {seconds:g} seconds")
    if (
        isinstance(lp, FirstOrderLP)
        and formulation.marginals(means, incumbent.bound).gap > incumbent.tolerance
        and problem.feasible.entries <= monitor.params.first_order.exact_entries
        and not monitor.expired()
        and (exact := choice.exactly(incumbent)[1].marginals) is not None
    ):
        means = max(exact, means, key=problem.value)
    return formulation.marginals(means, incumbent.bound)
