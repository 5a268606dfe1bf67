import pytest

import airward
from airward.errors import InvalidInput, LimitExceeded
from airward.planning import apply_changes, compare, sweep
from tests.planning.games import marshal_game, screening_game


def compared(changes):
    games = marshal_game(), apply_changes(marshal_game(), changes)
    return compare(*(airward.solve(game, gap=0) for game in games))


def test_one_more_marshal_covers_the_third_trip():
    comparison = compared({"resources": [{"id": "ATL", "add": 1}]})
    assert comparison.before.value == pytest.approx(-8 / 3)
    assert comparison.change == pytest.approx(8 / 3)
    assert comparison.change_range == pytest.approx((8 / 3, 8 / 3))
    assert {target.id for target in comparison.targets} == {"F1", "F2", "F3", "F6"}
    atlanta = comparison.resources[0]
    assert (atlanta.before.capacity, atlanta.after.capacity) == (2, 3)
    assert comparison.warnings == []


def test_a_gain_below_the_worst_target_is_not_called_the_same():
    game = marshal_game()
    game["flights"][4]["undefended"] = -10
    more = apply_changes(game, {"resources": [{"id": "ATL", "add": 1}]})
    comparison = compare(airward.solve(game, gap=0), airward.solve(more, gap=0))
    # Of 44 at stake, JFK's marshal covers 6, and ATL's cover two thirds of 28 and then all of it.
    assert comparison.verdict == (
        "The value over every flight stays at -10. "
        "The share of all risk that is covered rises from 56.1% to 77.3%."
    )
    points = list(sweep(game, [2, 3], resource="ATL", gap=0))
    assert [point.summary.value for point in points] == [-10, -10]
    assert [point.summary.coverage for point in points] == pytest.approx([11 / 18, 5 / 6])


def test_flights_that_fall_out_of_reach_do_not_pass_for_a_gain():
    comparison = compared({"resources": [{"id": "ATL", "set": 0}]})
    assert comparison.targets_removed == 4
    assert "out of reach (4)" in comparison.warnings[0]
    assert "falls from -2.667 to -8" in comparison.verdict


def test_a_sweep_gives_the_curve_of_value_against_head_count():
    points = list(sweep(marshal_game(), [3, 1, 2, 1], resource="ATL", gap=0))
    assert [point.amount for point in points] == [1, 2, 3]
    assert [point.value for point in points] == pytest.approx([-16 / 3, -8 / 3, 0])


def test_a_sweep_goes_on_past_an_infeasible_amount():
    short, enough = sweep(screening_game(), [5, 30], resource="arch")
    assert short.value is None
    assert "arch" in short.error
    assert enough.value < 0


def test_a_bad_sweep_is_refused_before_any_solve():
    with pytest.raises(LimitExceeded, match="amounts"):
        sweep(marshal_game(), range(21))
    with pytest.raises(InvalidInput, match="resource: unknown group"):
        sweep(marshal_game(), [1], resource="LAX")


def test_only_other_targets_make_the_values_unlike():
    empty = apply_changes(marshal_game(), {"resources": [{"id": "ATL", "set": 0}]})
    (warning,) = compare(airward.solve(empty), airward.solve(marshal_game())).warnings
    assert "come within reach (4)" in warning
    # F5 is out of reach, but it counts in the value.
    assert compared({"cancel_flights": ["F5"]}).warnings == [
        "The two values are over different sets of targets."
    ]
