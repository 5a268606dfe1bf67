"""What `solve` promises at scale, at the edges, and when it is stopped."""

import json
import random

import pytest

import airward
from airward.games import to_ara
from airward.games.generators import random_fams, random_tsg
from benchmarks.plain_lp import plain_lp
from tests import oracle, tiny_games
from tests.needs import ROOT
from tests.tiny_games import RING, fams


def plain(game):
    return game.model_dump(exclude_none=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("game", "gap"),
    [
        *((random_fams(flights), 0.001) for flights in (100, 200, 300, 900, 3500)),
        *((random_tsg(30, real_payoffs=real), 0.0001) for real in (False, True)),
    ],
)
def test_benchmark_games_come_near_the_plain_lp(game, gap):
    plan, optimum = airward.solve(game, seed=0), plain_lp(game)[0]
    assert plan.bound <= optimum + 1e-7
    assert optimum - gap * abs(optimum) <= plan.value <= plan.bound
    oracle.play(plain(game), plan.sample())


@pytest.mark.slow
def test_a_large_plan_is_legal_and_has_its_value_when_read_back():
    for game in random_fams(300), random_tsg(3):
        plan = airward.Plan.from_bytes(airward.solve(game).to_bytes())
        value, _ = oracle.audit(plain(game), plan.deployments(limit=len(plan)))
        assert plan.value == pytest.approx(value, abs=1e-9)


def test_a_screening_game_in_general_form_meets_the_gap():
    game = random_tsg(12)
    plan = airward.solve(to_ara(game), seed=0)
    assert plan.gap <= 0.001
    assert plan.bound == pytest.approx(airward.solve(game).bound, rel=1e-6)


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.json")), ids=lambda p: p.name)
def test_the_examples_solve(path, method):
    game = json.loads(path.read_text())
    plan = airward.solve(game, method=method)
    assert plan.gap <= 0.001
    assert plan.value == pytest.approx(oracle.audit(game, plan.deployments(limit=len(plan)))[0])


def rescaled(node, unit):
    if isinstance(node, list):
        return [rescaled(item, unit) for item in node]
    if not isinstance(node, dict):
        return node
    payoffs = "defended", "undefended", "overflow_cost"
    return {k: v * unit if k in payoffs else rescaled(v, unit) for k, v in node.items()}


SAMPLES = [
    RING,
    plain(random_fams(400)),
    plain(random_tsg(12, real_payoffs=True)),
    tiny_games.random_tsg(1),
    tiny_games.random_ara(2),
]


@pytest.mark.parametrize("unit", [1e-6, 1e12])
@pytest.mark.parametrize("game", SAMPLES)
def test_the_unit_of_the_payoffs_does_not_matter(game, unit):
    plan, scaled = airward.solve(game, seed=0), airward.solve(rescaled(game, unit), seed=0)
    assert scaled.gap <= 0.001
    assert scaled.value / unit == pytest.approx(plan.value, rel=0.001)


@pytest.mark.parametrize("game", SAMPLES)
def test_the_order_of_the_lists_does_not_matter(game):
    rng = random.Random(0)
    mixed = {
        k: rng.sample(v, len(v)) if isinstance(v, list) and k != "windows" else v
        for k, v in game.items()
    }
    assert airward.solve(mixed).value == pytest.approx(airward.solve(game).value, rel=0.001)


def screening(capacity, passengers, payoffs=(0, -1)):
    return {
        "kind": "tsg",
        "resources": [{"id": "xray", "capacity": capacity}],
        "teams": [
            {"id": "scan", "resources": ["xray"], "effectiveness": 0.9},
            {"id": "wave", "resources": [], "effectiveness": 0.1},
        ],
        "risk_levels": [{"id": "high", "probability": 0.7}, {"id": "low", "probability": 0.3}],
        "flights": [
            {"id": "F", "defended": payoffs[0], "undefended": payoffs[1], "passengers": passengers}
        ],
    }


EDGES = {
    "no marshals": (fams(["ab"], [0]), -1),
    "no groups": (fams(["ab"], []), -1),
    "no schedules": (fams([], [2], a={}), -1),
    "one flight": (fams(["a"], [1]), 0),
    "a million marshals": (fams(["a", "b"], [1_000_000]), 0),
    "equal payoffs": (fams(["ab", "bc"], [1], (-2, -2)), -2),
    "zero payoffs": (fams(["ab", "bc"], [1], (0, 0)), 0),
    "zero capacity": (screening(0, {"high": 2, "low": 5}), -0.9),
    "equal screening payoffs": (screening(3, {"high": 2, "low": 5}, (-4, -4)), -4),
    "a million passengers": (screening(500_000, {"high": 1_000_000}), -0.5),
    "no resources": (
        screening(0, {"low": 1})
        | {"resources": [], "teams": [{"id": "T", "resources": [], "effectiveness": 0.5}]},
        -0.5,
    ),
    "no cells": (
        {
            "kind": "ara",
            "assets": [],
            "objects": [],
            "constraints": [],
            "targets": [{"id": "T", "cells": [], "undefended": -3}],
        },
        -3,
    ),
}


@pytest.mark.parametrize("method", ["auto", "exact", "rand"])
@pytest.mark.parametrize("name", EDGES)
def test_edge_cases(name, method):
    game, value = EDGES[name]
    plan = airward.solve(game, method=method)
    assert (plan.value, plan.bound, plan.gap) == pytest.approx((value, value, 0), abs=1e-9)
    oracle.play(game, plan.sample())
    assert airward.Plan.from_bytes(plan.to_bytes()).explanation == plan.explanation


@pytest.mark.parametrize("method", ["auto", "exact", "rand"])
@pytest.mark.parametrize("game", [screening(3, {"high": 0}), screening(3, {}) | {"flights": []}])
def test_an_empty_hour_has_an_empty_plan_and_no_value(game, method):
    plan = airward.solve(game, method=method)
    assert (plan.value, plan.bound, plan.gap) == (None, None, None)
    assert plan.sample() == plan.targets() == plan.explanation.attacks == []
    assert "no passengers" in plan.warnings[0]


def test_a_risk_level_with_no_passengers_is_left_out():
    plan = airward.solve(screening(1, {"low": 2}))
    assert plan.value == pytest.approx(-0.5)
    assert "'high'" in plan.warnings[0]


def test_unreachable_flights_set_the_value_but_not_the_search():
    plan = airward.solve(fams(["a", "b"], [1], z={"undefended": -9}))
    assert (plan.value, plan.bound, plan.gap) == (-9, -9, 0)
    assert plan.result.unreachable == ["z"]
    assert plan.result.reachable.value == pytest.approx(-0.5)
    assert "unreachable" not in airward.solve(RING).result.model_dump()


def test_progress_closes_in_on_the_result():
    reports = []
    plan = airward.solve(random_fams(40), on_progress=reports.append, seed=0)
    known = [report for report in reports if report.value is not None]
    assert known[0].value < known[-1].value == pytest.approx(plan.value)
    assert all(report.value <= plan.bound + 1e-9 <= report.bound + 2e-9 for report in known)


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_stopping_keeps_the_best_plan_so_far(method):
    game, seen = random_fams(40), []

    def note(report):
        if report.value is not None:
            seen.append(report.value)

    plan = airward.solve(
        game, method=method, gap=0, on_progress=note, should_stop=lambda: bool(seen)
    )
    assert plan.result.stop_reason == "stopped"
    assert plan.value >= seen[0] - 1e-9
    oracle.play(plain(game), plan.sample())


@pytest.mark.parametrize("method", ["auto", "exact", "rand"])
@pytest.mark.parametrize("game", [random_fams(100), random_tsg(10)])
def test_even_the_shortest_time_limit_gives_a_legal_plan(game, method, real_clock):
    plan = airward.solve(game, method=method, gap=0, time_limit=1e-6)
    assert plan.result.stop_reason == "time_limit"
    oracle.play(plain(game), plan.sample())


@pytest.mark.parametrize("option", [{"method": "best"}, {"gap": -1}, {"time_limit": float("nan")}])
def test_a_bad_option_is_named(option):
    with pytest.raises(airward.InvalidInput, match=next(iter(option))):
        airward.solve(RING, **option)


@pytest.mark.parametrize("method", ["auto", "exact", "rand"])
def test_the_bound_holds_with_huge_counts_and_tiny_weights(method):
    game = {
        "kind": "ara",
        "assets": ["A"],
        "objects": ["O", "P"],
        "constraints": [{"id": "C", "cells": [["A", "O"], ["A", "P"]], "max": 10**9}],
        "targets": [{"id": t, "cells": [["A", t, 5e-10]], "undefended": -1} for t in "OP"],
    }
    plan = airward.solve(game, method=method, time_limit=5)
    assert plan.value <= -0.75 + 1e-9 <= plan.bound + 2e-9
