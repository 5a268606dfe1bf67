"""From a game to a verified plan."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from airward.errors import NoPlanFound, VerificationFailed
from airward.games import Game, parse_game
from airward.games.options import Method, Options
from airward.games.reading import validated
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
from airward.solvers.core.monitor import Monitor
from airward.solvers.formulations import form_of
from airward.solvers.lotteries.combine import distinct

_DEFAULTS = Options()
# The plan without the orders is only a comparison, so it gets no proof and little time.
_COMPARISON_GAP = 1e-4
_COMPARISON_SECONDS = 1.0


def solve(
    game: Game | Mapping[str, Any],
    *,
    method: Method = _DEFAULTS.method,
    gap: float = _DEFAULTS.gap,
    time_limit: float = _DEFAULTS.time_limit,
    samples: int = _DEFAULTS.samples,
    seed: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Plan:
    """Compute a plan. Every deployment in it is verified, and its value is computed from them.

    The search ends when `gap` is met, after `time_limit` seconds, or once `should_stop` returns
    true, and keeps its best plan. Raises `InvalidInput`, `Infeasible`, `MethodNotApplicable` or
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
    monitor = Monitor(options, on_progress, should_stop)
    record = _solve(game, monitor)
    orders = _cost_of_orders(record, monitor)
    result = record.result.model_copy(update={"orders": orders, "seconds": monitor.seconds})
    return Plan(replace(record, result=result))


def _solve(game: Game, monitor: Monitor) -> Record:
    form = form_of(game)
    outcome = run_components.run(form, monitor)
    monitor.report("verifying")
    mean = outcome.lottery.mean
    used = np.flatnonzero(mean[: form.assignable])
    cells, lottery = form.keys(used), distinct(outcome.lottery.of_cells(used))
    verdict = verify(game, cells, lottery)

    targets = verdict.targets
    spread = targets.spread if len(targets.keys) else 0.0
    beyond = float(targets.undefended[~targets.reachable].min(initial=np.inf))
    reachable = _quality(verdict.reachable_value, outcome.bound, spread)
    overall = _quality(
        verdict.value, min(beyond, np.inf if reachable.bound is None else reachable.bound), spread
    )
    unreachable = game.unreachable()
    result = Result(
        **overall.model_dump(),
        method=monitor.options.method,
        stop_reason=_stop_reason(reachable.gap or 0, monitor),
        deployments=len(lottery),
        seconds=monitor.seconds,
        unreachable=unreachable or None,
        reachable=reachable if unreachable else None,
        bound_covers=getattr(game, "bound_covers", None),
    )
    even_value = form.even_value(mean) if form.has_targets else None
    economics = form.economics(mean, outcome.worth)
    return Record(game, result, game.warnings(), even_value, cells, lottery, targets, economics)


def _quality(value: float | None, bound: float | None, spread: float) -> Quality:
    if value is None or bound is None:
        return Quality()
    if value - bound > 1e-6 * max(abs(bound), spread):
        raise VerificationFailed(
            f"The plan was discarded: its value {value} beats its bound {bound}."
        )
    return Quality(value=value, bound=max(bound, value), gap=relative_gap(value, bound, spread))


def _stop_reason(gap: float, monitor: Monitor) -> StopReason:
    if monitor.options.method == "rand":
        return monitor.ended or "sampled"
    if gap <= OPTIMAL_GAP:
        return "optimal"
    if gap <= monitor.options.gap:
        return "gap_reached"
    monitor.expired()
    return monitor.ended or "stalled"


def _cost_of_orders(record: Record, monitor: Monitor) -> OrdersCost | None:
    """Solve once more without the standing orders, and compare."""
    free, value = record.game.without_orders(), (record.result.reachable or record.result).value
    if free is None or value is None or monitor.ended == "stopped":
        return None
    monitor.report("pricing the orders")
    seconds = max(min(monitor.seconds_left, 3 * monitor.seconds), _COMPARISON_SECONDS)
    gap = max(monitor.options.gap, _COMPARISON_GAP if monitor.seconds > _COMPARISON_SECONDS else 0)
    # Compared with a better method, rand's own loss would pass for the orders' cost.
    method = "rand" if monitor.options.method == "rand" else "auto"
    changes = {"method": method, "time_limit": seconds, "gap": gap}
    options = monitor.options.model_copy(update=changes)
    try:
        result = _solve(free, Monitor(options, should_stop=monitor.should_stop)).result
    except NoPlanFound:
        return None
    # The ordered plan is legal without the orders too, so they never cost less than nothing.
    found = (result.reachable or result).value
    without = value if found is None else max(value, found)
    return OrdersCost(value_without=without, cost=without - value)
