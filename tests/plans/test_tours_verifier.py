"""The verifier rejects each way in which a tours plan can be illegal, and counts shared flights."""

from itertools import permutations

import numpy as np
import pytest

import airward
from airward.games import parse_game
from airward.plans.lottery import Lottery
from airward.plans.verifier import verify
from airward.plans.verifier.row_totals import RowTotals
from tests import tour_oracle as oracle
from tests.tour_oracle import at, flight, tours_game

FLIGHTS = [
    flight("a", "AB", 0, 2),
    flight("b", "BA", 3, 5),
    flight("c", "AB", 14, 16),
    flight("d", "BA", 17, 19),
]
OLD = {
    "marshals": "A",
    "marshal": 1,
    "schedule": "old",
    "flights": [flight("z", "BA", -9, -8, None)],
}


def verified(game, *deployments, weights=None):
    """A deployment is a list of (marshal from 0, the flights' ids)."""
    place = {f["id"]: index for index, f in enumerate(game["flights"] + game["other_flights"])}
    tours = sorted({(m, tuple(legs)) for deployment in deployments for m, legs in deployment})
    keys = [[0, m, *(place[leg] for leg in legs), *[-1] * (6 - len(legs))] for m, legs in tours]
    counts = np.array(
        [[[(m, tuple(x)) for m, x in d].count(t) for t in tours] for d in deployments]
    )
    cells, weights = np.arange(len(tours)), np.array(weights or [1] * len(deployments))
    lottery = Lottery.from_counts(weights, counts, cells, 0 * cells)
    return verify(parse_game(game), np.array(keys), lottery)


def with_group(**fields):
    return tours_game(FLIGHTS) | {"marshals": [{"id": "A", "count": 1} | fields]}


@pytest.mark.parametrize(
    ("game", "deployment", "why"),
    [
        (tours_game(FLIGHTS), [(0, "a")], "does not end at its base"),
        (tours_game(FLIGHTS), [(0, "b")], "where its marshal is not"),
        (tours_game(FLIGHTS), [(0, "cb")], "misses a connection"),
        (tours_game(FLIGHTS, min_connection_minutes=61), [(0, "ab")], "misses a connection"),
        (tours_game(FLIGHTS, max_legs_per_duty=1), [(0, "ab")], "too many legs"),
        (tours_game(FLIGHTS, max_duty_hours=4.99), [(0, "ab")], "too long a duty"),
        (tours_game(FLIGHTS), [(0, "abcd")], "too long a duty"),
        (tours_game(FLIGHTS, max_tour_hours=18.9), [(0, "ad")], "is too long"),
        (tours_game(FLIGHTS), [(0, "ab"), (0, "cd")], "before resting"),
        (tours_game(FLIGHTS), [(0, "ab"), (0, "ab")], "before resting"),
        (tours_game(FLIGHTS), [(0, "ab"), (1, "cd")], "no such marshal"),
        (with_group(not_before=at(0.1)), [(0, "ab")], "not_before"),
        (
            with_group(absences=[{"marshal": 1, "start": at(4), "end": at(9)}]),
            [(0, "ab")],
            "absent",
        ),
        (tours_game(FLIGHTS, standing=[OLD]), [(0, "ab")], "still away"),
        (tours_game(FLIGHTS, standing=[OLD | {"marshal": 2}]), [(0, "ab")], "away at once"),
        (tours_game([FLIGHTS[0] | {"min_coverage": 1}, *FLIGHTS[1:]]), [(0, "cd")], "its orders"),
        (tours_game([FLIGHTS[0] | {"max_coverage": 0}, *FLIGHTS[1:]]), [(0, "ab")], "its orders"),
    ],
)
def test_one_illegal_deployment_discards_the_plan(game, deployment, why):
    with pytest.raises(airward.VerificationFailed, match=why):
        verified(game, [], deployment, weights=[999, 1])


def test_limits_may_be_met_exactly():
    rules = {"min_connection_minutes": 60, "max_duty_hours": 5, "max_tour_hours": 5}
    game = tours_game(FLIGHTS, min_home_rest_hours=9, max_legs_per_duty=2, **rules)
    assert verified(game, [(0, "ab"), (0, "cd")]).value == 0


def test_a_shared_flight_counts_once_in_each_deployment():
    game = tours_game(FLIGHTS, {"A": 2})
    targets = verified(game, [(0, "ab"), (1, "ad")], [(1, "cd")], weights=[1, 3]).targets
    assert targets.coverage.tolist() == [0.25, 0.25, 0.75, 1]


@pytest.mark.parametrize("seed", range(6))
def test_it_accepts_exactly_the_tours_that_brute_force_lists(seed):
    game = oracle.random_game(seed, flights=6) | {"marshals": [{"id": "A", "count": 1}]}
    game["standing"], ids = [], [f["id"] for f in game["flights"] + game["other_flights"]]
    legal = {tuple(leg["id"] for leg in tour) for tour in oracle.all_tours(game, "A")}
    for legs in {*permutations(ids, 2), *permutations(ids[:6], 3), *legal}:
        if legs in legal:
            verified(game, [(0, legs)])
        else:
            with pytest.raises(airward.VerificationFailed):
                verified(game, [(0, legs)])


@pytest.mark.parametrize("seed", range(5))
def test_protection_is_the_mean_of_the_curve_over_the_deployments(seed):
    rng = np.random.default_rng(seed)
    counts, weights = rng.integers(0, 3, (70, 6)) + (rng.random(6) < 0.3), rng.integers(1, 9, 70)
    cells, members = np.arange(6), rng.random((4, 6)) < 0.4
    totals = RowTotals(cells[:, None], Lottery.from_counts(weights, counts, cells, 0 * cells))
    curves, aboard = rng.random((4, 3)), np.minimum(counts @ members.T, 3)
    expected = [
        weights @ np.append(0, c)[n] / weights.sum() for c, n in zip(curves, aboard.T, strict=True)
    ]
    found = totals.mean_protection(totals.sets(*np.nonzero(members), 4), curves)
    assert found == pytest.approx(expected)
