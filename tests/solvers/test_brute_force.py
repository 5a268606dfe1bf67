"""Every method against an LP over all legal deployments. AIRWARD_TEST_SEEDS widens the search."""

import pytest

import airward
from airward.games import to_ara
from tests import oracle
from tests.seeds import staged
from tests.solvers.auditing import FAMILIES, SEEDS, audited
from tests.tiny_games import KNOWN, random_fams, random_tsg


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize("name", KNOWN)
def test_known_answers_come_out_proven(name, method):
    game, best, _ = KNOWN[name]
    plan = audited(game, method=method, gap=0)
    assert (plan.value, plan.bound) == pytest.approx((best, best), abs=1e-9)
    assert plan.result.stop_reason == "optimal"


@pytest.mark.parametrize("name", KNOWN)
def test_rand_is_bounded_by_the_marginal_lp(name):
    game, best, marginal = KNOWN[name]
    plan = audited(game, method="rand")
    assert plan.bound == pytest.approx(marginal, abs=1e-9)
    assert plan.value <= best + 1e-9


@pytest.mark.parametrize("orders", [False, True], ids=["free", "ordered"])
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seed", staged(SEEDS))
def test_every_method_agrees_with_brute_force(seed, family, orders):
    game = family(seed, orders)
    best = oracle.optimum(game)
    if best is None:
        for method in "auto", "exact":
            with pytest.raises(airward.Infeasible):
                airward.solve(game, method=method)
        return
    airward.check(game)

    for method in "auto", "exact":
        plan = audited(game, method=method, gap=0)
        assert (plan.value, plan.bound) == pytest.approx((best, best), abs=1e-7)
        assert plan.result.stop_reason == "optimal"
        if plan.result.reachable and plan.result.reachable.value is not None:
            among_reachable = oracle.optimum(game, ignoring=plan.result.unreachable)
            assert plan.result.reachable.value == pytest.approx(among_reachable, abs=1e-7)

    plan = audited(game)
    assert plan.value - 1e-7 <= best <= plan.bound + 1e-7
    assert plan.gap <= 0.001


@pytest.mark.parametrize("orders", [False, True], ids=["free", "ordered"])
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seed", staged(SEEDS))
def test_rand_solves_every_game_in_its_class_and_refuses_the_others(seed, family, orders):
    game = family(seed, orders)
    best = oracle.optimum(game)
    if best is None:
        error = airward.Infeasible, airward.MethodNotApplicable, airward.NoPlanFound
    elif not oracle.is_pe0(game):
        error = airward.MethodNotApplicable
    else:
        plan = audited(game, method="rand", samples=30)
        assert plan.value - 1e-7 <= best <= plan.bound + 1e-7
        return
    with pytest.raises(error):
        audited(game, method="rand", samples=30)


@pytest.mark.parametrize("family", [random_fams, random_tsg])
@pytest.mark.parametrize("seed", staged(SEEDS))
def test_the_general_form_has_the_same_optimum(seed, family):
    game = family(seed, orders=seed % 2)
    for resource in game.get("resources", []):
        resource.pop("overflow_cost", None)
    best = oracle.optimum(game)
    if best is None:
        with pytest.raises(airward.Infeasible):
            airward.solve(to_ara(game))
    else:
        assert airward.solve(to_ara(game), gap=0).value == pytest.approx(best, abs=1e-7)
