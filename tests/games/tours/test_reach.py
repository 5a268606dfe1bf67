"""A flight that no tour reaches is found exactly, with its reason."""

import pytest

from airward.games import parse_game
from tests import tour_oracle as oracle
from tests.seeds import staged
from tests.tour_oracle import at, flight, tours_game

OUT, BACK = flight("out", "AB", 8, 10), flight("back", "BA", 11, 13)
DAY_BEFORE, DAY_AFTER = flight("early", "XY", -20, -19, None), flight("late", "XY", 40, 41, None)


def reasons(game):
    return parse_game(game)._unreachable_reasons()


@pytest.mark.parametrize("seed", staged(range(200)))
def test_reach_equals_brute_force(seed):
    game = oracle.random_game(seed, flights=20, orders=seed % 2)
    missed = {f["id"] for f in game["flights"]} - oracle.reachable(game)
    assert set(parse_game(game).unreachable()) == missed
    assert sorted(name for ids in reasons(game).values() for name in ids) == sorted(missed)


@pytest.mark.parametrize(
    ("game", "why", "ids"),
    [
        (tours_game([BACK]), "lacks the day before: set `repeat`", ["back"]),
        (tours_game([OUT]), "lacks the day after: set `repeat`", ["out"]),
        (tours_game([BACK, DAY_BEFORE]), "no flights lead from a base to them", ["back"]),
        (tours_game([OUT, DAY_AFTER]), "no flights lead from them back", ["out"]),
        (tours_game([OUT, BACK], max_tour_hours=4.9), "`max_tour_hours`", ["out", "back"]),
        (tours_game([OUT, BACK], {"A": 0}), "no marshals", ["out", "back"]),
        (tours_game([OUT, BACK, OUT | {"id": "x", "arrival": None}]), "arrival time", ["x"]),
        (tours_game([OUT | {"max_coverage": 0}, BACK]), "`max_coverage` is 0", ["back"]),
        (
            tours_game([OUT, BACK]) | {"marshals": [{"id": "A", "count": 1, "not_before": at(9)}]},
            "`not_before`",
            ["out", "back"],
        ),
    ],
)
def test_the_reason_names_what_to_change(game, why, ids):
    ((reason, found),) = reasons(game).items()
    assert why in reason
    assert found == ids
    assert why in parse_game(game).warnings()[0]


def test_a_duty_of_one_leg_may_be_of_any_length():
    far = [flight("out", "AB", 0, 16), flight("back", "BA", 26, 42)]
    assert parse_game(tours_game(far)).unreachable() == []
    assert parse_game(tours_game(far, min_rest_hours=10.1)).unreachable() == ["out", "back"]


def test_a_copy_does_not_keep_the_reach_of_the_original():
    game = parse_game(tours_game([OUT | {"max_coverage": 0}, BACK]))
    assert game.unreachable() == ["back"]
    assert game.without_orders().unreachable() == []
