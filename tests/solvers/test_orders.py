"""Standing orders, and what they cost."""

import pytest

import airward
from airward.games.generators import random_fams
from tests import oracle
from tests.tiny_games import fams


def test_the_result_says_what_the_orders_cost():
    plan = airward.solve(fams(list("abc"), [1], a={"min_coverage": 0.8}))
    assert plan.value == pytest.approx(-0.9)
    assert plan.result.orders.model_dump() == pytest.approx(
        {"value_without": -2 / 3, "cost": 0.9 - 2 / 3}
    )
    assert airward.solve(fams(list("abc"), [1])).result.orders is None


@pytest.mark.slow
def test_orders_hold_in_a_large_game():
    game = random_fams(900).model_dump(exclude_none=True)
    orders = [
        {"min_coverage": 1},
        {"max_coverage": 0},
        {"min_coverage": 0.4321},
        {"max_coverage": 0.01},
    ]
    for flight, order in zip(game["flights"], orders, strict=False):
        flight.update(order)
    plan = airward.solve(game, seed=0)
    _, coverage = oracle.audit(game, plan.deployments(limit=len(plan)))
    assert (coverage["F0"], coverage["F1"]) == (pytest.approx(1, abs=1e-11), 0)
    assert plan.gap <= 0.001


def test_rand_says_that_it_cannot_honour_an_order():
    with pytest.raises(airward.MethodNotApplicable, match="order on flight 'a'"):
        airward.solve(fams(list("ab"), [1], a={"min_coverage": 0.8}), method="rand")


def test_rands_own_loss_is_not_blamed_on_an_order():
    game = random_fams(300).model_dump(exclude_none=True)
    min(game["flights"], key=lambda flight: -flight["undefended"])["max_coverage"] = 0
    plan = airward.solve(game, method="rand", seed=0)
    assert plan.result.orders.cost < (plan.bound - plan.value) / 3
