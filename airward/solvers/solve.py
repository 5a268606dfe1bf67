"""From a game to a verified plan."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from airward.errors import NoPlanFound, VerificationFailed
from airward.games import FamsGame, Game, TsgGame, parse_game
from airward.games.options import Method, Options
from airward.games.reading import GameSource, validated
from airward.plans.plan import Plan
from airward.plans.record import Record
from airward.plans.result import (
    OPTIMAL_GAP,
    OrdersCost,
    Progress,
    Quality,
    Result,
    StopReason,
    relative_gap,
)
from airward.plans.verifier import verify
from airward.solvers import run_components
from airward.solvers.core import compilation
from airward.solvers.core.candidate import Candidate
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.tolerances import COARSE
from airward.solvers.formulations import formulation_of
from airward.solvers.formulations.base import ImplicitFormulation
from airward.solvers.formulations.like_groups import LikeGroups
from airward.solvers.lotteries.combine import distinct
from airward.solvers.methods import METHODS
from airward.solvers.screening.budget import solve_within_budget

_DEFAULTS = Options()
# A general-sum plan may give up this gap for the margin that keeps the attacker on his target.
_MARGIN_GAP = 1e-5


class _Fitted(float):
    """The usual time limit, in a form that shows that the caller did not choose it."""


_FITTED_TIME_LIMIT = _Fitted(_DEFAULTS.time_limit)


def solve(
    game: GameSource,
    *,
    method: Method = _DEFAULTS.method,
    gap: float = _DEFAULTS.gap,
    time_limit: float = _FITTED_TIME_LIMIT,
    samples: int = _DEFAULTS.samples,
    seed: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Plan:
    """Compute a plan. Every deployment in it is verified, and its value is computed from them.

    The search ends when `gap` is met, after `time_limit` seconds, or once `should_stop` returns
    true, and keeps its best plan. A large tours game gets longer by default. Compiling, on first
    use, does not count as time. Raises `InvalidInput`, `Infeasible`, `MethodNotApplicable` or
    `NoPlanFound`.
    """
    settings = {
        "method": method,
        "gap": gap,
        "time_limit": time_limit,
        "samples": samples,
        "seed": seed,
    }
    options, game = validated(Options, settings), parse_game(game)
    if time_limit is _FITTED_TIME_LIMIT:
        options = options.model_copy(update={"time_limit": game._default_time_limit()})
    return solve_with(game, Monitor(options, on_progress, should_stop))


def solve_with(game: Game, monitor: Monitor) -> Plan:
    """`solve`, for a checked game and a monitor of the caller's making."""
    with compilation.observed(monitor.report_compiling):
        record = _solve(game, monitor)
        orders = _cost_of_orders(record.game, record.result, monitor)
    result = record.result.model_copy(update={"orders": orders, "seconds": monitor.seconds})
    return Plan(replace(record, result=result))


def _solve(game: Game, monitor: Monitor) -> Record:
    if isinstance(game, TsgGame) and game.budget:
        return solve_within_budget(game, monitor, _solve)
    if isinstance(game, FamsGame):
        groups = LikeGroups(game)
        if groups.cells_saved > monitor.params.components.merge_from_cells:
            return _verified(game, groups.dealt(_search(groups.merged, monitor)), monitor)
    return _verified(game, _search(game, monitor), monitor)


def _search(game: Game, monitor: Monitor) -> Candidate:
    formulation, method = formulation_of(game), METHODS[monitor.options.method]
    method.require_support(formulation, game.kind)
    if isinstance(formulation, ImplicitFormulation):
        return formulation.search(monitor)
    outcome = run_components.run(formulation, method, monitor)
    mean = outcome.lottery.mean
    used = np.flatnonzero(mean[: formulation.assignable])
    marginals = None
    if outcome.sampled is not None and outcome.bound is not None:
        marginals = formulation.marginals(outcome.sampled, outcome.bound)
    return Candidate(
        formulation.keys(used),
        outcome.lottery.of_cells(used),
        outcome.bound,
        formulation.even_value(mean) if formulation.has_targets else None,
        formulation.economics(mean, outcome.worth),
        outcome.overall_bound,
        marginals=marginals,
    )


def _verified(game: Game, candidate: Candidate, monitor: Monitor) -> Record:
    """Check every deployment, and build the result from the verifier's figures."""
    monitor.report("verifying")
    cells, lottery = candidate.cells, distinct(candidate.lottery)
    verdict = verify(game, cells, lottery)

    targets = verdict.targets
    spread = targets.spread if len(targets.keys) else 0.0
    worst_unreachable = float(targets.undefended[~targets.reachable].min(initial=np.inf))
    reachable = _quality(verdict.reachable_value, candidate.bound, spread)
    bound: float | None = min(
        worst_unreachable, np.inf if reachable.bound is None else reachable.bound
    )
    if targets.general_sum:
        # With nothing in reach, every plan has the same value.
        bound = verdict.value if reachable.bound is None else candidate.overall_bound
    overall = _quality(verdict.value, bound, spread)
    overall.worst_case, reachable.worst_case = verdict.worst_case, verdict.reachable_worst_case
    unreachable = game.unreachable()
    result = Result(
        **overall.model_dump(),
        method=monitor.options.method,
        stop_reason=_stop_reason(reachable.gap or 0, monitor, targets.general_sum),
        deployments=len(lottery),
        seconds=monitor.seconds,
        unreachable=unreachable or None,
        unreachable_reasons=game._unreachable_reasons() or None,
        reachable=reachable if unreachable else None,
        bound_covers=getattr(game, "bound_covers", None),
        handover=candidate.handover,
    )
    warnings = [*game.warnings(), *candidate.warnings]
    warnings += result.handover.warnings() if result.handover else []
    even_value, economics = candidate.even_value, candidate.economics
    return Record(
        game, result, warnings, even_value, cells, lottery, targets, economics, candidate.marginals
    )


def _quality(value: float | None, bound: float | None, spread: float) -> Quality:
    """Raises if the value is above the bound, since one of the two must then be wrong."""
    if value is None or bound is None:
        return Quality()
    if value - bound > COARSE * max(abs(bound), spread):
        raise VerificationFailed(
            f"The plan was discarded: its value {value} beats its bound {bound}."
        )
    return Quality(value=value, bound=max(bound, value), gap=relative_gap(value, bound, spread))


def _stop_reason(gap: float, monitor: Monitor, general_sum: bool) -> StopReason:
    if not METHODS[monitor.options.method].closes_gap:
        return monitor.ended or "sampled"
    if gap <= OPTIMAL_GAP:
        return "optimal"
    if gap <= monitor.options.gap:
        return "gap_reached"
    return monitor.poll() or ("optimal" if general_sum and gap <= _MARGIN_GAP else "stalled")


def _cost_of_orders(game: Game, ordered: Result, monitor: Monitor) -> OrdersCost | None:
    """Solve once more without the standing orders, and compare."""
    free, value = game.without_orders(), (ordered.reachable or ordered).value
    if free is None or value is None or monitor.ended == "stopped":
        return None
    if isinstance(free, TsgGame):
        # The orders are priced at the lanes that a budget has chosen.
        free = free.model_copy(update={"budget": None})
    monitor.report("pricing the orders")
    params = monitor.params.orders_cost
    seconds = max(min(monitor.seconds_left, params.time_factor * monitor.seconds), params.seconds)
    if seconds * params.time_factor < monitor.seconds:
        # A much shorter search would find a poorer plan, and make the orders look free.
        return None
    gap = max(monitor.options.gap, params.gap if monitor.seconds > params.seconds else 0)
    method = METHODS[monitor.options.method].prices_orders_with
    changes = {"method": method, "time_limit": seconds, "gap": gap}
    options = monitor.options.model_copy(update=changes)
    try:
        result = _solve(
            free, Monitor(options, should_stop=monitor.should_stop, params=monitor.params)
        ).result
    except NoPlanFound:
        return None
    # The plan that obeys the orders is also legal without them, so their cost is never negative.
    found = (result.reachable or result).value
    without = value if found is None else max(value, found)
    return OrdersCost(value_without=without, cost=without - value)
