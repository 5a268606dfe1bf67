"""The rising caps on the level, which by default only large games get."""

import pytest

from airward.games.generators import random_fams
from airward.games.options import Options
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.params import MarginalLPParams, Params
from airward.solvers.formulations import formulation_of
from airward.solvers.lp.marginal import MarginalLP
from airward.solvers.lp.maximin import Maximin
from benchmarks.plain_lp import plain_lp
from tests import tiny_games
from tests.solvers.auditing import SEEDS, assert_optimal, spy

CAPPED = Params(marginal_lp=MarginalLPParams(warm_start_entries=0))


def relaxation(game, **monitor):
    problem = formulation_of(game).problem
    return problem, MarginalLP(problem, Monitor(Options(), params=CAPPED, **monitor)).solve()


@pytest.mark.parametrize("orders", [False, True], ids=["free", "ordered"])
def test_the_optimum_is_still_found_and_proven(orders):
    for seed in SEEDS[:8]:
        assert_optimal(tiny_games.random_fams(seed, orders), CAPPED)


@pytest.mark.slow
def test_the_cap_rises_only_as_far_as_the_optimum_needs(monkeypatch):
    caps, rounds = spy(monkeypatch, Maximin, "cap_levels"), []
    for marshals in 1, 10, 25:
        game = random_fams(300, marshals=marshals, schedules=200)
        caps.clear()
        problem, found = relaxation(game)
        rounds.append(len(caps))
        assert (problem.value(found.marginals), found.bound) == pytest.approx(
            (plain_lp(game)[0],) * 2
        )
        assert found.shadow_prices.any()
    assert rounds[0] < rounds[1] < rounds[2]


@pytest.mark.slow
def test_a_solve_stopped_under_a_cap_has_a_true_bound_and_no_prices():
    game = random_fams(300, marshals=25, schedules=200)
    problem, found = relaxation(game, should_stop=lambda: True)
    assert problem.value(found.marginals) < plain_lp(game)[0] - 1
    assert found.bound >= plain_lp(game)[0]
    assert found.shadow_prices is None
