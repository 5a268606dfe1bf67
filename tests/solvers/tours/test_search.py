"""Tours on the generated demo timetable, which is too large to price exactly."""

import random
from collections import defaultdict
from dataclasses import replace
from datetime import date, timedelta
from functools import cache

import numpy as np
import pytest

import airward
from airward.games import parse_game
from airward.games.options import Options
from airward.planning import deal
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.params import Params
from airward.solvers.solve import solve_with
from airward.timetables import FamsToursGame, demo_timetable
from tests import tour_oracle as oracle
from tests import work_oracle
from tests.known_tours import known_tours
from tests.tour_oracle import flight, tours_game

START = date(2030, 6, 14)
STANDARD = {"preset": "standard"}


def demo(marshals=None, earlier=None, **settings):
    bases = [{"airport": a, "marshals": n} for a, n in (marshals or {"ATL": 6, "ORD": 3}).items()]
    game = FamsToursGame(**{"timetable": "demo", "start": START, "bases": bases} | settings)
    return game.build(demo_timetable(), earlier).game


def quickly(game, slots=240, crowded=0.5, **more):
    """With fewer deployments than a user gets, on two threads."""
    tours = Params().tours
    search = replace(tours.search, most_slots=slots, tours_per_thread=500, crowded=crowded)
    bound = replace(tours.bound, cheap_iteration_nodes=0, iteration_nodes=300_000)
    params = replace(Params(), tours=replace(tours, search=search, bound=bound))
    return solve_with(game, Monitor(Options(seed=1), params=params, **more))


def plain(game):
    return game.model_dump(exclude_none=True)


@cache
def one_day():
    return quickly(demo())


def test_the_value_is_that_of_legal_deployments_and_near_the_bound():
    plan = airward.Plan.from_bytes(one_day().to_bytes())
    _, utility = oracle.utilities(plain(plan.game), plan.deployments(limit=len(plan)))
    assert plan.value == pytest.approx(min(utility.values()))
    assert plan.result.unreachable is None
    assert 0 < plan.gap < 0.03
    assert plan.result.stop_reason == "stalled"


def test_a_seed_repeats_the_plan_on_several_threads():
    assert quickly(demo()).deployments(limit=5) == one_day().deployments(limit=5)


def test_more_marshals_give_a_better_plan_by_about_their_estimated_worth():
    before, after = one_day(), quickly(demo({"ATL": 8, "ORD": 3}))
    worth = 2 * before.explanation.resources[0].estimated_worth
    assert after.value > before.bound
    assert after.value - before.value == pytest.approx(worth, rel=0.35)
    assert before.explanation.gain_over_even > 0


@pytest.mark.slow
def test_a_week_has_several_tours_for_each_marshal():
    plan = quickly(demo(days=7))
    tours = plan.sample(0)
    oracle.assert_legal(plain(plan.game), tours)
    assert len(tours) >= 2 * 9
    assert plan.gap < 0.08


@pytest.mark.slow
def test_standing_orders_hold():
    orders = [
        {"flight": "ZZ101", "min_coverage": 1},
        {"flight": "ZZ105", "min_coverage": 0.37, "max_coverage": 0.37},
        {"origin": "ORD", "destination": "BNA", "min_coverage": 0.5},
        {"destination": "STL", "max_coverage": 0},
        {"origin": "ATL", "destination": "BOS", "flight": "ZZ103", "max_coverage": 0.05},
    ]
    plan = quickly(demo(orders=orders))
    game = plain(plan.game)
    coverage, _ = oracle.utilities(game, plan.deployments(limit=len(plan)))
    ordered = [f for f in game["flights"] if f.keys() & {"min_coverage", "max_coverage"}]
    assert len(ordered) > 10
    for f in ordered:
        assert (
            f.get("min_coverage", 0) - 1e-9 <= coverage[f["id"]] <= f.get("max_coverage", 1) + 1e-9
        )
    assert plan.result.orders.cost > 0


def test_orders_for_more_marshals_than_there_are_prove_infeasible():
    with pytest.raises(
        airward.Infeasible, match=r"min_coverage 0\.9 on flight .* too few marshals"
    ):
        quickly(demo(orders=[{"min_coverage": 0.9}]))


def test_an_order_on_a_named_flight_out_of_reach_says_why():
    game = tours_game([flight("back", "BA", 11, 13, min_coverage=0.5)])
    with pytest.raises(airward.Infeasible, match=r"'back'.*lacks the day before"):
        airward.check(game)


@pytest.mark.slow
@pytest.mark.parametrize("cap", [0, 0.1])
def test_a_flight_that_cannot_be_helped_leaves_the_others_as_well_served(cap):
    dearest = {"flight": "ZZ101"}
    settings = {"payoffs": [dearest | {"undefended": -50}]}
    plan = quickly(demo(orders=[dearest | {"max_coverage": cap}], **settings))
    worst, second = sorted(target.utility for target in plan.targets())[:2]
    assert plan.value == worst == pytest.approx(-50 * (1 - cap))
    assert plan.result.stop_reason == "optimal"
    assert second > one_day().value * 1.08


@pytest.mark.slow
def test_a_small_base_that_sets_the_value_is_bounded_apart_and_the_rest_still_fly():
    game = plain(demo())
    island = [
        flight(f"{way}{hour}", way, hours, hours + 1, 40)
        for hour in range(4)
        for way, hours in [("XY", 3950 + hour / 10), ("YX", 3952 + hour / 10)]
    ]
    game["flights"] += island
    game["marshals"].append({"id": "X", "count": 1})
    plan = quickly(airward.games.parse_game(game))
    assert (plan.value, plan.bound) == pytest.approx((-30, -30), rel=0.02)
    assert sorted(target.utility for target in plan.targets())[8] > one_day().value * 1.08


def test_enough_marshals_cover_everything():
    plan = quickly(demo({"ATL": 120, "ORD": 60}))
    assert (plan.value, plan.result.stop_reason) == (0, "optimal")


@pytest.mark.slow
@pytest.mark.parametrize("rules", [{}, STANDARD])
def test_a_timetable_made_of_tours_is_covered_whole_by_as_many_marshals(rules):
    game, known = known_tours(days=6, marshals=9, rules=rules)
    work_oracle.assert_legal(game, known)
    plan = quickly(parse_game(game))
    assert len(game["flights"]) > 100 and plan.value == plan.bound == 0
    assert set(work_oracle.utilities(game, plan.deployments()).values()) == {0}


@pytest.mark.slow
@pytest.mark.parametrize("cap", [1, 0.5])
def test_with_a_marshal_too_few_a_pass_for_each_team_beats_shared_passes(cap):
    game, _ = known_tours(days=6, marshals=12, rules={})
    game["marshals"][0]["count"] -= 1
    game["flights"][0] |= {"max_coverage": cap, "undefended": -0.1}
    plan, shared = quickly(parse_game(game)), quickly(parse_game(game), crowded=2)
    assert shared.value + 0.01 < plan.value <= plan.bound and plan.targets()[0].coverage <= cap
    for seed in range(5):
        work_oracle.assert_legal(game, plan.sample(seed))


def test_stopping_keeps_the_plan_that_progress_showed():
    seen = []
    plan = quickly(
        demo(), on_progress=seen.append, should_stop=lambda: bool(seen and seen[-1].value)
    )
    assert plan.result.stop_reason == "stopped"
    assert plan.value == pytest.approx(seen[-1].value)
    assert plan.bound >= one_day().value


@pytest.mark.slow
def test_a_handover_protects_the_next_first_morning_like_any_other():
    marshals, earlier, tours = {"ATL": 14, "ORD": 8}, None, []
    for period in range(3):
        start = START + timedelta(2 * period)
        plan = quickly(demo(marshals, earlier, start=start, days=2, handover=True))
        earlier = plan.game, plan.sample(period)
        tours += earlier[1]
        targets = plan.targets()
        assert plan.value > 0.7 * min(target.undefended for target in targets)
        morning = [
            t
            for t, f in zip(targets, plan.game.flights, strict=True)
            if f.departure < f"{start}T09"
        ]
        assert np.mean([t.coverage for t in morning]) > 0.8 * np.mean([t.coverage for t in targets])
    legs = {leg["id"]: leg for tour in tours for leg in tour["flights"]}
    oracle.assert_legal(tours_game(list(legs.values()), marshals), tours)


def weeks_in_a_row(periods, days, **settings):
    """Under the standard rules: each period's plan, and each person's tours in all their draws."""
    earlier, plans, flown = None, [], defaultdict(list)
    for period in range(periods):
        dates = {"start": START + timedelta(days * period), "days": days}
        game = demo(
            {"ATL": 14, "ORD": 8}, earlier, rules=STANDARD, handover=True, **dates, **settings
        )
        plans.append(quickly(game, slots=60))
        earlier = game, deal(game, plans[-1].sample(period), random.Random(period))
        work_oracle.assert_legal(plain(game), earlier[1])
        for tour in earlier[1]:
            flown[tour["marshals"], tour["marshal"]].append(tour["flights"])
    assert [f for own in flown.values() for f in work_oracle.itinerary_faults(STANDARD, own)] == []
    return plans


@pytest.mark.slow
def test_five_weeks_in_a_row_keep_the_limits_and_none_is_left_short_of_hours():
    values = [plan.value for plan in weeks_in_a_row(5, 7)]
    assert min(values) > 1.15 * max(values)


@pytest.mark.slow
def test_a_short_period_spends_only_its_share_of_the_hours():
    first, _ = weeks_in_a_row(2, 2, team_size=2, standby={"ATL": 2})
    rules, minutes = work_oracle.full_rules(STANDARD), 0
    for deployment in first.deployments(limit=len(first)):
        jobs = (work_oracle.job_of(rules, tour["flights"]) for tour in deployment["assignments"])
        minutes += deployment["probability"] * sum(b - a for job in jobs for a, b in job)
    assert 0.7 < minutes / 60 / 22 / (190 * 2 / 28) < 1.05


def test_a_plan_with_no_limit_on_hours_says_what_it_asks_of_people():
    (warning,) = one_day().warnings
    most, rules = 0, work_oracle.full_rules({})
    for deployment in one_day().deployments(limit=len(one_day())):
        hours = defaultdict(int)
        for tour in deployment["assignments"]:
            job = work_oracle.job_of(rules, tour["flights"])
            hours[tour["marshals"], tour["marshal"]] += sum(b - a for a, b in job) / 60
        most = max(most, *hours.values())
    assert f"for up to {most:.0f}." in warning


def test_a_flight_that_nobody_is_qualified_for_is_out_of_reach_for_that_reason():
    game = demo(requirements=[{"destination": "DCA", "qualification": "Capital"}])
    (why, ids), *others = game._unreachable_reasons().items()
    assert "qualifications" in why and not others
    assert {f.id for f in game.flights if f.destination == "DCA"} <= set(ids)


def test_without_a_handover_the_next_period_says_what_to_change():
    first = one_day()
    following = demo(start=START + timedelta(1), earlier=(first.game, first.sample(0)))
    assert "plan the earlier period with `handover`" in " ".join(airward.check(following))


@pytest.mark.parametrize(
    ("call", "why"),
    [
        (lambda game: airward.solve(game, method="exact"), "too many tours"),
        (lambda game: airward.solve(game, method="rand"), "does not apply"),
        (lambda game: airward.best_response(game, {"a": 1}), "every possible assignment listed"),
        (airward.is_bihierarchical, "every possible assignment listed"),
    ],
)
def test_what_needs_the_tours_listed_is_refused(call, why):
    with pytest.raises(airward.MethodNotApplicable, match=why):
        call(demo())


def test_exact_solves_a_small_game_and_rand_does_not():
    game = oracle.random_game(0)
    assert airward.solve(game, method="exact", gap=0).value == pytest.approx(oracle.optimum(game))
    with pytest.raises(airward.MethodNotApplicable, match="share a flight"):
        airward.solve(game, method="rand")
