"""The first-order method, which by default only large games get, against exact answers."""

from dataclasses import replace

import numpy as np
import pytest

from airward.errors import Infeasible
from airward.games import parse_game
from airward.games.fams import MarshalGroup
from airward.games.generators import random_fams, with_protection
from airward.games.options import Options
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.params import FirstOrderParams, MarginalLPParams, Params
from airward.solvers.formulations import formulation_of
from airward.solvers.lp.first_order import FirstOrderLP
from airward.solvers.lp.marginal import MarginalLP
from airward.solvers.solve import solve_with
from tests import oracle, tiny_games
from tests.solvers.auditing import SEEDS, assert_optimal, audited, spy, without_column_generation

ALWAYS = FirstOrderParams(from_entries=0, network_share=1)
THEN_EXACT = Params(first_order=ALWAYS)
ALONE = Params(first_order=replace(ALWAYS, exact_entries=0))
PATIENT = replace(ALWAYS, refinement_rounds=1000)


def plain(seed):
    return random_fams(150, seed=seed, marshals=[2, 8, 20][seed % 3], schedules=300)


def ordered(seed):
    game, rng = plain(seed), np.random.default_rng(seed)
    orders = {"min_coverage": 0.3}, {"max_coverage": 0.25}, {"min_coverage": 0.45}
    for order, place in zip(orders, rng.choice(150, 3, replace=False), strict=True):
        game.flights[place] = game.flights[place].model_copy(update=order)
    return game


def grouped(seed):
    """One marshal alone may fly to the first 15 flights, so the rest have some to spare."""
    game = plain(seed)
    remote = {flight.id for flight in game.flights[:15]}
    lists = [[s.id for s in game.schedules if remote.isdisjoint(s.flights) == k] for k in (0, 1)]
    groups = [MarshalGroup(id=f"G{k}", count=1 + 7 * k, schedules=lists[k]) for k in (0, 1)]
    return game.model_copy(update={"marshals": groups})


def in_teams(seed):
    return with_protection(plain(seed), [[0.6, 0.85], [0.2, 0.9], [0.7]][seed // 2 % 3])


def both(game, params=ALONE, gap=1e-4):
    problem = formulation_of(game).problem
    monitor = Monitor(Options(), params=params)
    return problem, FirstOrderLP(problem, monitor, gap), MarginalLP(problem, monitor)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("family", [plain, ordered, grouped, in_teams])
def test_it_agrees_with_the_simplex_method(family, seed):
    problem, rough, exact = both(family(seed), gap=1e-3)
    found, best = rough.solve(), exact.solve().bound
    assert best - 1e-9 <= found.bound <= best + 1e-3 * abs(best)
    assert problem.value(found.marginals) == pytest.approx(best, rel=2e-3)
    coverage = problem.feasible.cover @ found.marginals
    assert (coverage >= problem.feasible.min_coverage - 2e-3).all()


@pytest.mark.parametrize("rounds", [1, 2, 4])
@pytest.mark.parametrize("family", [plain, ordered, grouped])
def test_an_unfinished_solve_has_a_true_bound_and_marginals_within_the_limits(family, rounds):
    for seed in range(3):
        params = Params(first_order=replace(ALWAYS, rounds=rounds))
        problem, rough, exact = both(family(seed), params)
        found, feasible = rough.solve(), problem.feasible
        assert exact.solve().bound - 1e-9 <= found.bound <= -1
        assert found.marginals.any()
        assert (feasible.rows.matrix @ found.marginals <= feasible.rows.upper + 1e-9).all()
        assert (feasible.cover @ found.marginals <= feasible.max_coverage + 1e-9).all()
        assert rounds > 2 or found.shadow_prices is None


@pytest.mark.parametrize("seed", range(3))
def test_a_marshal_is_worth_what_the_simplex_method_says(seed):
    _, rough, exact = both(plain(seed))
    assert rough.solve().shadow_prices[0] == pytest.approx(exact.solve().shadow_prices[0], rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_leximin_raises_the_lesser_targets_as_the_simplex_method_does(seed):
    problem, *methods = both(grouped(seed), Params(first_order=PATIENT))
    payoffs, ranked = problem.objective.payoffs, []
    for lp in methods:
        lp.solve()
        coverage = problem.feasible.cover @ lp.refine()
        utility = payoffs.units.payoff(payoffs.uncovered_utility + payoffs.gain * coverage)
        ranked.append(np.sort(utility[problem.objective.live])[:20])
    assert ranked[1][-1] > ranked[1][0] + 0.3
    assert ranked[0] == pytest.approx(ranked[1], abs=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("orders", [False, True], ids=["free", "ordered"])
@pytest.mark.parametrize("params", [ALONE, THEN_EXACT], ids=["alone", "then exact"])
def test_the_optimum_is_still_found_and_proven(monkeypatch, params, orders):
    solves = spy(monkeypatch, FirstOrderLP, "solve")
    for seed in SEEDS[:8]:
        assert_optimal(tiny_games.random_fams(seed, orders), params)
        assert_optimal(tiny_games.random_ring(seed, orders), params)
    assert len(solves) >= 8


@pytest.mark.parametrize("family", [plain, ordered, grouped, in_teams])
def test_packing_its_marginals_meets_the_gap(monkeypatch, family):
    without_column_generation(monkeypatch)
    plan = solve_with(family(0), Monitor(Options(seed=0), params=ALONE))
    assert plan.result.stop_reason in ("gap_reached", "optimal")


@pytest.mark.parametrize("method", ["auto", "rand"])
def test_a_plan_with_no_time_for_its_lp_is_legal_and_its_bound_true(monkeypatch, method):
    monkeypatch.setattr(Monitor, "grace_left", 0)
    for seed in range(6):
        game = tiny_games.random_fams(seed)
        plan = audited(game, ALONE, time_limit=1e-6, method=method)
        assert plan.value - 1e-9 <= oracle.optimum(game) <= plan.bound + 1e-9


def test_orders_that_conflict_are_named():
    game = tiny_games.fams(["a", "b", "c"], [1], a={"min_coverage": 0.7}, b={"min_coverage": 0.6})
    with pytest.raises(Infeasible, match=r"0\.7 on flight 'a'.*0\.6 on flight 'b'"):
        both(parse_game(game))[1].solve()


@pytest.mark.parametrize(("pivots", "first_order"), [(9000, 0), (1, 1)])
def test_round_trips_go_to_the_simplex_method_until_it_stalls(monkeypatch, pivots, first_order):
    game = plain(1)
    trips = [trip.model_copy(update={"flights": trip.flights[::4]}) for trip in game.schedules]
    solves = spy(monkeypatch, FirstOrderLP, "solve")
    params = Params(
        first_order=FirstOrderParams(from_entries=0),
        marginal_lp=MarginalLPParams(simplex_pivots=pivots, simplex_pivots_per_target=0),
    )
    monitor = Monitor(Options(seed=0), params=params)
    plan = solve_with(game.model_copy(update={"schedules": trips}), monitor)
    assert (plan.result.reachable or plan.result).gap <= 0.001
    assert len(solves) == first_order
