"""Slot packing: turns mean counts into legal deployments, for games like the marshals'."""

from collections.abc import Iterator

import numpy as np

from airward.arrays import FloatArray
from airward.plans.lottery import Lottery
from airward.solvers.core.bitsets import SLOTS
from airward.solvers.core.incumbent import Incumbent
from airward.solvers.core.problem import Problem
from airward.solvers.packing.fill import fill
from airward.solvers.packing.quotas import place_quotas
from airward.solvers.packing.repair import repair
from airward.solvers.packing.slots import Slots, as_lottery, empty_slots, load_lottery

_PATIENCE = 3000
_MOVES_PER_TARGET = 60
# Repairs aim well inside the allowed gap, and lesser targets this near their promised utility.
_AIM = 0.4
_LESSER_SLACK = 2.0


def pack(incumbent: Incumbent, mean: FloatArray, promised: FloatArray) -> Lottery:
    """Equally likely legal deployments whose mean is as good as `mean`, or nearly.

    The standing orders come first, then the value, then each target's `promised` utility.
    """
    problem, monitor = incumbent.problem, incumbent.monitor
    weights = np.ones(SLOTS, np.int64)
    slots = empty_slots(problem.feasible, weights, monitor.rng)
    quota = np.floor(mean * SLOTS + 1e-6).astype(np.int64)
    demand = np.bincount(
        slots.rows, np.repeat(quota, np.diff(slots.rows_start)), len(slots.capacity)
    ).astype(np.int64)
    place_quotas(slots, quota, demand, np.argsort(-demand, kind="stable"))

    level = problem.objective.payoffs.levels(problem.feasible.cover @ mean, problem.objective.live)[
        0
    ]
    goals = [
        problem.feasible.min_coverage,
        _coverage_for(problem, level - _AIM * incumbent.slack),
        _coverage_for(problem, promised - _LESSER_SLACK * incumbent.slack),
    ]
    secured = np.zeros(problem.feasible.targets)
    for goal in goals:
        keep = np.minimum(secured, slots.coverage)
        secured = np.maximum(secured, goal)
        if goal is problem.feasible.min_coverage or not monitor.expired():
            repair(slots, secured, keep, _PATIENCE, _moves(problem))
    _fill(problem, slots)
    return as_lottery(slots, weights)


def climb(incumbent: Incumbent) -> Iterator[None]:
    """Raise the best plan by repairs toward nearer goals, for when the bound is out of reach.

    A goal that can be met lets targets above it give way. The step grows and shrinks with success.
    """
    problem, monitor, payoffs = (
        incumbent.problem,
        incumbent.monitor,
        incumbent.problem.objective.payoffs,
    )
    if incumbent.best is None:
        return
    weights = incumbent.best.weights
    slots = _loaded(problem, incumbent.best, monitor.rng)
    level = payoffs.levels(slots.coverage, problem.objective.live)[0]
    step = (incumbent.units.scaled(incumbent.bound) - level) / 4
    while step > incumbent.slack / 4 and not incumbent.done and not monitor.expired():
        keep = np.maximum(problem.feasible.min_coverage, _coverage_for(problem, level))
        goal = np.maximum(problem.feasible.min_coverage, _coverage_for(problem, level + step))
        repair(slots, goal, np.minimum(keep, slots.coverage), _PATIENCE, _moves(problem))
        _fill(problem, slots)
        reached = payoffs.levels(slots.coverage, problem.objective.live)[0]
        step, level = step * (1.3 if reached > level + step / 2 else 0.4), reached
        incumbent.update_if_feasible(as_lottery(slots, weights), decorrelated=True)
        monitor.report("repacking")
        yield


def topped_up(problem: Problem, lottery: Lottery, rng: np.random.Generator) -> Lottery:
    """The same deployments, with every idle resource that can help put to work."""
    slots = _loaded(problem, lottery, rng)
    _fill(problem, slots)
    return as_lottery(slots, lottery.weights)


def _loaded(problem: Problem, lottery: Lottery, rng: np.random.Generator) -> Slots:
    slots = empty_slots(problem.feasible, lottery.weights, rng)
    load_lottery(
        slots, np.flatnonzero(lottery.base), lottery.cell, np.ascontiguousarray(lottery.bits)
    )
    return slots


def _moves(problem: Problem) -> int:
    return _PATIENCE * 5 + _MOVES_PER_TARGET * problem.feasible.targets


def _fill(problem: Problem, slots: Slots) -> None:
    fill(
        slots,
        problem.objective.payoffs.uncovered_utility,
        problem.objective.payoffs.gain * problem.objective.live,
    )


def _coverage_for(problem: Problem, utility: FloatArray | float) -> FloatArray:
    """The coverage at which each live target reaches this scaled utility."""
    payoffs = problem.objective.payoffs
    helped = problem.objective.live & (payoffs.gain > 0)
    needed = np.divide(
        utility - payoffs.uncovered_utility, payoffs.gain, out=np.zeros(len(helped)), where=helped
    )
    return np.clip(needed, 0, problem.feasible.max_coverage)
