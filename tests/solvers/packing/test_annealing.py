"""Annealing, which by default only large crowded games reach, against brute force."""

from importlib import import_module

import numpy as np
import pytest

from airward.games import generators
from airward.games.options import Options
from airward.solvers.core import cores
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.params import AnnealingParams, AutoParams, Params
from airward.solvers.packing import crowded
from airward.solvers.solve import solve_with
from tests import oracle
from tests.solvers.auditing import SEEDS, assert_optimal, audited, spy, without_column_generation
from tests.tiny_games import random_fams, random_ring

# `from_gap` is a float, as by default: an int would make numba compile the kernel a second time.
BRIEF = AnnealingParams(from_gap=0.0, first_sweeps=4, most_sweeps=8, least_gain=0.05, patience=1)
ANNEALING = Params(auto=AutoParams(anneal_above_targets=0), annealing=BRIEF)
WITHOUT = Params(auto=AutoParams(anneal_above_targets=10**9))


@pytest.mark.slow
@pytest.mark.parametrize("orders", [False, True], ids=["free", "ordered"])
def test_the_optimum_is_still_found_and_proven(monkeypatch, orders):
    pools = spy(monkeypatch, crowded, "_pooled")
    for seed in SEEDS[:8]:
        assert_optimal(random_ring(seed, orders), ANNEALING)
        assert_optimal(random_fams(seed, orders), ANNEALING)
    assert len(pools) >= 8


@pytest.mark.parametrize("seed", range(6))
def test_annealing_alone_comes_near_the_optimum_that_packing_misses(monkeypatch, seed):
    without_column_generation(monkeypatch)
    game = random_ring(seed)
    best = oracle.optimum(game)
    assert audited(game, WITHOUT).value < best - 0.5
    assert best - 0.05 < audited(game, ANNEALING).value <= best + 1e-9


def crowded_plan(params, marshals=20, **order):
    game = generators.random_fams(120, marshals=marshals, schedules=200)
    cheap = next(place for place, flight in enumerate(game.flights) if flight.undefended == -2)
    game.flights[cheap] = game.flights[cheap].model_copy(update=order)
    return solve_with(game, Monitor(Options(seed=0), params=params))


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings", [{}, {"marshals": 16}, {"min_coverage": 0.9}, {"max_coverage": 0.1}], ids=str
)
def test_it_gains_where_marshals_or_orders_also_limit_the_plan(monkeypatch, settings):
    """The verifier holds each plan to the number of marshals and to the order."""
    without_column_generation(monkeypatch)
    assert crowded_plan(ANNEALING, **settings).value > crowded_plan(WITHOUT, **settings).value + 0.1


@pytest.mark.slow
def test_a_seed_gives_the_same_plan_on_any_number_of_cores(monkeypatch):
    without_column_generation(monkeypatch)
    plans = []
    for count in 1, 2, 8:
        monkeypatch.setattr(cores, "usable_cores", lambda count=count: count)
        plans.append(crowded_plan(ANNEALING)._record.lottery.bits)
    assert np.array_equal(plans[0], plans[1])
    assert np.array_equal(plans[0], plans[2])


def test_a_long_repair_stops_when_it_is_asked_to(monkeypatch):
    repair = import_module("airward.solvers.packing.repair")
    monkeypatch.setattr(repair, "_MOVES_AT_ONCE", 10)
    searches = spy(monkeypatch, repair, "_search")
    game = generators.random_fams(120, marshals=20, schedules=200)
    plan = solve_with(game, Monitor(Options(seed=0), should_stop=lambda: len(searches) > 2))
    assert (len(searches), plan.result.stop_reason) == (3, "stopped")
