"""Seeing one assignment should say little about unrelated ones."""

import itertools
import random
from collections import Counter

import numpy as np
import pytest

import airward
from airward.games import to_ara
from airward.games.generators import random_fams
from tests import oracle
from tests.tiny_games import RING, fams

RINGS = ["ab", "bc", "cd", "de", "ea"], ["vw", "wx", "xy", "yz", "zv"]
UNCONNECTED = {
    "singles": fams(list("abcxyz"), [(1, list("abc")), (1, list("xyz"))]),
    "rings": fams(RINGS[0] + RINGS[1], [(3, RINGS[0]), (3, RINGS[1])]),
    "rings sharing ample marshals": fams(RINGS[0] + RINGS[1], [6]),
}


def correlations(plan, names):
    game, listed = plan.game.model_dump(exclude_none=True), plan.deployments(limit=len(plan))
    played = [oracle.play(game, d["assignments"])[0] for d in listed]
    covered = [[coverage.get(name, 0) for coverage in played] for name in names]
    covariance = np.cov(covered, aweights=[d["probability"] for d in listed], bias=True)
    return covariance / np.sqrt(np.outer(*[covariance.diagonal()] * 2))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *itertools.product(UNCONNECTED, [{}, {"gap": 0}, {"method": "exact"}]),
        ("rings", {"method": "rand", "samples": 4000}),
    ],
    ids=str,
)
def test_unconnected_flights_are_covered_independently(name, options):
    plan = airward.solve(UNCONNECTED[name], seed=1, **options)
    assert np.abs(correlations(plan, "abcxyz")[:3, 3:]).max() < 0.06


def test_unconnected_targets_of_different_attacker_types_are_independent():
    game = to_ara(UNCONNECTED["singles"]).model_dump(exclude_none=True)
    game["attacker_types"] = [{"id": "near", "probability": 0.5}, {"id": "far", "probability": 0.5}]
    for target in game["targets"]:
        target["attacker_type"] = "near" if target["id"] in "abc" else "far"
    assert np.abs(correlations(airward.solve(game, seed=1), "abcxyz")[:3, 3:]).max() < 0.06


@pytest.mark.parametrize("options", [{}, {"method": "exact"}], ids=str)
def test_one_group_covers_every_pair_about_equally(options):
    plan = airward.solve(fams(list("abcdefghijkl"), [4]), seed=1, **options)
    between = correlations(plan, "abcdefghijkl")[~np.eye(12, dtype=bool)]
    # Drawing four of twelve at random gives -1/11.
    assert np.abs(between + 1 / 11).max() < 0.06


@pytest.mark.slow
def test_screening_windows_and_flights_are_dealt_independently():
    flights = [{"id": f"F{k}", "undefended": -1, "passengers": {"all": [1, 1]}} for k in range(9)]
    game = {
        "kind": "tsg",
        "windows": ["a", "b"],
        "resources": [{"id": "xray", "capacity": 4}],
        "teams": [
            {"id": "scan", "resources": ["xray"], "effectiveness": 1},
            {"id": "wave", "resources": [], "effectiveness": 0},
        ],
        "risk_levels": [{"id": "all", "probability": 1}],
        "flights": flights,
    }
    names = [f"F{k}/all/{window}" for window, k in itertools.product("ab", range(9))]
    matrix = correlations(airward.solve(game, seed=1), names)
    assert np.abs(matrix[:9, 9:]).max() < 0.06
    assert np.abs(matrix[:9, :9] + 1 / 8)[~np.eye(9, dtype=bool)].max() < 0.15


@pytest.mark.slow
def test_draws_follow_the_probabilities():
    plan = airward.solve(fams(["a", "b"], [1], a={"undefended": -3}), gap=0)
    rng = random.Random(0)
    seen = Counter(plan.sample(rng)[0]["schedule"] for _ in range(4000))
    assert seen["a"] / 4000 == pytest.approx(0.75, abs=0.03)


def test_a_seed_repeats_the_plan_but_not_the_draws():
    first, second = (airward.solve(random_fams(400), seed=7) for _ in "12")
    assert first.deployments(limit=20) == second.deployments(limit=20)
    assert [first.sample() for _ in range(3)] != [second.sample() for _ in range(3)]


@pytest.mark.parametrize("make", [random.Random, np.random.default_rng, int])
def test_a_given_generator_repeats_a_draw(make):
    plan = airward.solve(RING)
    assert all(plan.sample(make(seed)) == plan.sample(make(seed)) for seed in range(10))
