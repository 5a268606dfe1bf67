"""Hours, long rests, teams, qualifications and standby, against one LP over every legal roster."""

import pytest

import airward
from tests import work_oracle as oracle
from tests.seeds import seeds, staged
from tests.solvers.tours.test_brute_force import as_if_large

SEEDS = seeds(45)


def checked(game, plan):
    """The figures over the reachable flights, once they agree with the plan's own deployments."""
    missed = {f["id"] for f in game["flights"]} - oracle.reachable(game)
    assert set(plan.result.unreachable or ()) == missed
    utility = oracle.utilities(game, plan.deployments(limit=len(plan)))
    assert {target.id: target.utility for target in plan.targets()} == pytest.approx(utility)
    return plan.result.reachable or plan.result


@pytest.mark.parametrize("seed", staged(SEEDS, 6))
def test_a_gap_of_zero_gives_the_optimum(seed):
    game = oracle.random_game(seed)
    plan = airward.solve(game, gap=0, seed=seed)
    quality, best = checked(game, plan), oracle.optimum(game)
    assert (plan.value, plan.bound) == pytest.approx((best, best), abs=1e-6)
    if reachable := oracle.reachable(game):
        best = oracle.optimum(game, reachable)
        assert (quality.value, quality.bound) == pytest.approx((best, best), abs=1e-6)


@pytest.mark.parametrize("seed", staged(SEEDS, 1))
def test_the_search_for_large_games_is_legal_and_its_bound_is_never_below(seed):
    game = oracle.random_game(1000 + seed)
    quality = checked(game, as_if_large(game, seed, 30))
    if reachable := oracle.reachable(game):
        assert quality.value - 1e-7 <= oracle.optimum(game, reachable) <= quality.bound + 1e-7


@pytest.mark.parametrize("rule", oracle.LIFTED)
def test_each_rule_lowers_the_optimum_of_some_of_those_games(rule):
    def binds(game):
        reachable = oracle.reachable(freer := oracle.LIFTED[rule](game))
        return (
            reachable and oracle.optimum(freer, reachable) > oracle.optimum(game, reachable) + 1e-6
        )

    assert any(binds(oracle.random_game(seed)) for seed in range(60))
