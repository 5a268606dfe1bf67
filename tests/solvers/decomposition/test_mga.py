import pytest

import airward
from airward.games import generators
from tests import oracle
from tests.solvers.auditing import SEEDS, audited
from tests.tiny_games import example, random_tsg, with_attacker


@pytest.mark.parametrize("seed", SEEDS)
def test_plans_are_legal_and_the_optimum_is_between_value_and_bound(seed):
    game = random_tsg(seed, orders=seed % 2)
    for resource in game["resources"]:
        resource.pop("overflow_cost", None)
    if (best := oracle.optimum(game)) is None:
        with pytest.raises(airward.Infeasible):
            airward.solve(game, method="mga")
    else:
        plan = audited(game, method="mga", gap=0)
        assert plan.value - 1e-7 <= best <= plan.bound + 1e-7


def test_a_benchmark_game_comes_near_its_bound():
    assert airward.solve(generators.random_tsg(10), method="mga", gap=0.01).gap <= 0.01


def test_other_games_are_refused_with_the_reason():
    for game, reason in [
        (example("marshals"), "only tsg games"),
        (with_attacker(example("screening"), 0), "zero-sum"),
    ]:
        with pytest.raises(airward.MethodNotApplicable, match=reason):
            airward.solve(game, method="mga")
