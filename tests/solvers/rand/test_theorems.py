"""The paper's approximation theorems, read as claims about coverage."""

import pytest

from airward.games import parse_game
from airward.games.generators import random_fams, random_tsg
from benchmarks.theorems import marshal_factor, measured_factor
from tests.tiny_games import RING, random_ring


def test_the_factor_of_a_ring():
    assert marshal_factor(parse_game(RING)) == 2**2 * 3


@pytest.mark.parametrize("seed", range(6))
def test_marshals_keep_the_promised_share_of_coverage(seed):
    for game in parse_game(random_ring(seed)), random_fams(30, seed=seed, marshals=4, schedules=12):
        assert measured_factor(game, 1000)[1] <= marshal_factor(game)


@pytest.mark.parametrize("seed", range(3))
def test_screening_loses_no_more_value_than_coverage(seed):
    game = random_tsg(3, seed=seed)
    plan, factor = measured_factor(game, 200)
    lowest = min(flight.undefended for flight in game.flights)
    assert factor < 2
    assert plan.value - lowest >= (plan.bound - lowest) / factor - 1e-9
