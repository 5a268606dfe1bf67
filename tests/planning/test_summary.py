import copy
import os

import pytest

import airward
from airward.games.generators import random_fams
from airward.planning import Policy, apply_changes, compare, exposure, summarize
from airward.planning.summary import planned
from tests import oracle, tiny_games, tour_oracle
from tests.planning.games import general_game, marshal_game, screening_game
from tests.tiny_games import fams
from tests.tour_oracle import flight, tours_game

PLENTY = 1000
SEEDS = int(os.environ.get("AIRWARD_TEST_SEEDS", 8))


def solved(game):
    return airward.solve(game, gap=0, seed=0)


def with_plenty(game):
    game = copy.deepcopy(game)
    for group in game.get("marshals", ()):
        group["count"] += 12
    for resource in game.get("resources", ()):
        resource["capacity"] = PLENTY
    return game


def checked_by_solving_again(game):
    """The summary, once its claim about more marshals or capacity has been tried."""
    summary = summarize(solved(game))
    if summary is not None and summary.more_helps is not None:
        gain = summarize(solved(with_plenty(game))).value - summary.value
        slack = 0.001 * max(abs(summary.value), 0.25)
        assert gain > 1e-7 if summary.more_helps else gain <= slack, summary.limit
    return summary


def test_the_figures_count_every_flight():
    game = marshal_game()
    game["flights"][4]["undefended"] = -10
    game["marshals"][0]["count"] = 3
    plan = solved(game)
    summary = summarize(plan)
    assert plan.result.reachable.value == 0
    assert (summary.value, summary.baseline.value) == (-10, -10)
    assert (summary.targets, summary.never_covered) == (6, 1)
    assert (summary.coverage, summary.risk_covered) == pytest.approx((5 / 6, 34 / 44))
    assert (summary.baseline.name, summary.baseline.risk_covered) == ("no marshals", 0)
    assert "flight F5 from ATL to JFK, which no marshal can reach" in summary.limit


def test_the_curve_ranks_each_side_by_itself():
    curve = exposure(solved(marshal_game()))
    for point in curve:
        place = min(int(point.share * 6 - 1e-9), 5)
        assert point.baseline == pytest.approx([-8, -8, -8, -6, -4, -1][place])
        assert point.payoff == pytest.approx([-8 / 3, -8 / 3, -8 / 3, -4 / 3, -1, 0][place])
    assert (curve[0].share, curve[-1].share) == (0, 1)


def test_screening_is_measured_against_the_weakest_team():
    plan = solved(screening_game())
    summary = summarize(plan)
    assert summary.baseline.value == pytest.approx(-8 * 0.6)
    assert summary.baseline.risk_covered == pytest.approx(0.4)
    assert summary.baseline.name == "only basic screening (Arch)"
    means = {
        level: sum(t.coverage for t in plan.targets() if t.risk_level == level) / 4
        for level in ("high", "low")
    }
    assert summary.coverage == pytest.approx(0.7 * means["high"] + 0.3 * means["low"])
    assert exposure(plan)[0].payoff == pytest.approx(plan.value)


def test_a_flight_that_was_not_forecast_lowers_the_value_at_the_podium():
    game = screening_game()
    game["flights"].append({"id": "F3", "undefended": -100, "passengers": {}})
    plan = solved(game)
    summary = summarize(plan)
    assert summary.podium_value == Policy(plan).value == pytest.approx(-100 * 0.1)
    assert summary.value == plan.value > -4
    assert "the policy's value is -10" in summary.caution
    without = solved(screening_game())
    assert "podium policy's value, over every flight, goes" in compare(without, plan).verdict


def test_a_game_with_no_passengers_has_no_summary():
    plan = solved(screening_game() | {"flights": []})
    assert (summarize(plan), exposure(plan), planned(plan)) == (None, [], None)


def test_a_general_sum_baseline_is_the_attackers_own_choice():
    own = {"a": {"attacker": {"undefended": 5}}, "b": {"attacker": {"undefended": 1}}}
    own["b"]["undefended"] = -9
    summary = summarize(solved(fams(["a", "b"], [1], **own)))
    assert (summary.baseline.value, summary.more_helps) == (-1, None)


ROUND_TRIPS = [flight("out", "AB", 1, 2), flight("back", "BA", 3, 4)]
ROUND_TRIPS += [flight("away", "AC", 1, 2), flight("home", "CA", 3, 4)]
THERE_AND_BACK = [flight("there", "AD", -2, -1), flight("again", "EA", 3, 4)]
ORDERED_TO_BASIC = screening_game()
ORDERED_TO_BASIC["resources"][0]["capacity"] = PLENTY
ORDERED_TO_BASIC["risk_levels"][1]["teams"] = ["basic"]
LIMITS = {
    "too few": (fams(["a", "b"], [1]), True, "number of marshals"),
    "one flight home": (fams(["az", "bz", "cz", "dz"], [2]), False, "no further marshal"),
    "no trip": (fams(["a"], [1], b={}), False, "no marshal can reach"),
    "an empty base": (fams(["a", "b"], [(1, ["a"]), (0, ["b"])]), True, "free to reach"),
    "a cap": (fams(["a"], [1], a={"max_coverage": 0.5}), False, "standing order"),
    "always aboard": (fams(["a"], [1], (-1, -5)), False, "fullest protection"),
    "an odd ring": (tiny_games.RING, False, "no further marshal"),
    "two bases that cross": (tiny_games.CROSS, True, "number of marshals"),
    "too few for tours": (tours_game(ROUND_TRIPS), True, "number of marshals"),
    "no tour": (tours_game([*ROUND_TRIPS, flight("x", "DE", 1, 2)]), False, "can reach"),
    "an empty base for tours": (tours_game(ROUND_TRIPS, {"A": 0}), True, "free to reach"),
    "capacity": (screening_game(), True, "the tightest is scanner"),
    "the best team": (with_plenty(screening_game()), False, "better detection"),
    "orders on teams": (ORDERED_TO_BASIC, False, "unless they are lifted"),
    "constraints": (general_game(), None, "constraints limit"),
}


@pytest.mark.parametrize(("game", "more_helps", "words"), LIMITS.values(), ids=LIMITS)
def test_each_limit_is_named(game, more_helps, words):
    summary = checked_by_solving_again(game)
    assert summary.more_helps is more_helps
    assert words in summary.limit


SHARPER = with_plenty(screening_game())
SHARPER["teams"][0]["effectiveness"] = 0.95
REMEDIES = {
    "one flight home": fams(["az", "bz", "cz", "dz", "ab", "cd"], [2]),
    "no trip": fams(["a", "b"], [1]),
    "a cap": fams(["a"], [1]),
    "no tour": tours_game([*ROUND_TRIPS, flight("x", "DE", 1, 2), *THERE_AND_BACK], {"A": 9}),
    "capacity": apply_changes(screening_game(), {"resources": [{"id": "scanner", "add": 1}]}),
    "the best team": SHARPER,
    "orders on teams": apply_changes(ORDERED_TO_BASIC, {"lift_orders": True}),
}


@pytest.mark.parametrize("limit", REMEDIES)
def test_the_change_that_a_limit_names_raises_the_value(limit):
    assert solved(REMEDIES[limit]).value > solved(LIMITS[limit][0]).value + 0.01


FAMILIES = {
    "fams": tiny_games.random_fams,
    "rings": tiny_games.random_ring,
    "teams": lambda seed, orders: tiny_games.with_protection(
        tiny_games.random_fams(seed, orders), seed
    ),
    "tsg": tiny_games.random_tsg,
    "tours": lambda seed, orders: tour_oracle.random_game(seed, orders=orders),
}


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_the_limit_is_true_of_random_games(family):
    claims = set()
    for seed in range(SEEDS):
        try:
            summary = checked_by_solving_again(FAMILIES[family](seed, seed % 2))
        except airward.Infeasible:
            continue
        claims.add(summary and summary.more_helps)
    assert claims - {None}


def test_a_general_games_limit_needs_no_more_than_its_targets_can_have():
    game = general_game()
    game["targets"].append({"id": "roof", "cells": [], "undefended": -9})
    summary = summarize(solved(game))
    assert (summary.value, summary.more_helps) == (oracle.optimum(game), False)
    assert "no cells" in summary.limit


def test_a_plan_far_from_its_bound_does_not_blame_the_head_count():
    plan = airward.solve(fams(["ab", "a", "b", "bc", "c"], [9]), method="rand", seed=0)
    assert summarize(plan).more_helps is not True


def test_a_search_cut_short_is_named_beside_the_head_count():
    game = random_fams(100, marshals=5)
    plan = airward.solve(game, method="rand", samples=20, seed=0)
    summary = summarize(plan)
    assert plan.gap > 0.01
    assert summary.more_helps
    assert "the search ended short of its bound" in summary.limit
    assert "search" not in summarize(airward.solve(game, gap=0.05)).limit


def test_marshals_come_with_a_caution_about_watchers_and_only_tours_need_a_secret_plan():
    tours, trips = (summarize(solved(g)).caution for g in (tours_game(ROUND_TRIPS), marshal_game()))
    assert "who can spot marshals" in tours and "who can spot marshals" in trips
    assert "this plan too" in tours and "this plan too" not in trips
    assert summarize(solved(general_game())).caution is None


def test_a_trip_past_midnight_does_not_add_a_day():
    game = marshal_game()
    game["flights"][1]["departure"] = "2025-03-02T00:30-05:00"
    game["flights"][2]["departure"] = "early"
    when = planned(solved(game))
    assert (str(when.first), str(when.last), when.hours) == ("2025-03-01", "2025-03-01", None)
