"""Solving tiny games with any parameters, and checking the plans with the oracle."""

import pytest

from airward.games import parse_game
from airward.games.options import Options
from airward.solvers.column_generation.loop import ColumnGeneration
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.params import Params
from airward.solvers.solve import solve_with
from tests import oracle
from tests.seeds import seeds
from tests.tiny_games import random_ara, random_fams, random_tsg

SEEDS = seeds(25)
FAMILIES = [random_fams, random_tsg, random_ara]


def audited(game, params=None, **options):
    """A plan whose deployments, value and coverage the oracle has confirmed."""
    monitor = Monitor(Options(seed=0, **options), params=params or Params())
    plan = solve_with(parse_game(game), monitor)
    value, coverage = oracle.audit(game, plan.deployments(limit=len(plan)))
    assert plan.value == pytest.approx(value, abs=1e-9)
    assert {t.id: t.coverage for t in plan.targets()} == pytest.approx(coverage, abs=1e-9)
    return plan


def assert_optimal(game, params):
    """With these parameters, `auto` finds and proves the optimum, if the game has one."""
    if (best := oracle.optimum(game)) is not None:
        plan = audited(game, params, gap=0)
        assert (plan.value, plan.bound) == pytest.approx((best, best), abs=1e-7)


def spy(monkeypatch, owner, name):
    """A list that gains what each call of the function returns."""
    function, results = getattr(owner, name), []

    def recorded(*arguments, **keywords):
        results.append(function(*arguments, **keywords))
        return results[-1]

    monkeypatch.setattr(owner, name, recorded)
    return results


def without_column_generation(monkeypatch):
    """Column generation would make up for any fault in the steps before it."""
    monkeypatch.setattr(ColumnGeneration, "run", lambda self: iter(()))
