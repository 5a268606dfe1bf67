"""Games that no plan satisfies are explained in their own words."""

import pytest

import airward
from tests.tiny_games import CROSS, fams


@pytest.mark.parametrize("call", [airward.solve, airward.check])
def test_conflicting_orders_are_named_and_innocent_ones_are_not(call):
    groups = [(1, ["a", "b"]), (1, ["c"])]
    game = fams(
        list("abc"),
        groups,
        a={"min_coverage": 0.7},
        b={"min_coverage": 0.6},
        c={"min_coverage": 0.5},
    )
    with pytest.raises(airward.Infeasible) as caught:
        call(game)
    for part in "0.7 on flight 'a'", "0.6 on flight 'b'", "group 'G0' (at most 1)", "by 0.3":
        assert part in str(caught.value)
    assert "'c'" not in str(caught.value)


@pytest.mark.parametrize("banned", [0, 0.2])
def test_a_floor_and_a_ceiling_on_one_trip_conflict(banned):
    with pytest.raises(airward.Infeasible) as caught:
        airward.solve(fams(["ab"], [1], a={"min_coverage": 0.5}, b={"max_coverage": banned}))
    assert "min_coverage 0.5 on flight 'a'" in str(caught.value)
    assert f"max_coverage {banned} on flight 'b'" in str(caught.value)


def test_an_order_on_an_unreachable_flight_is_explained():
    with pytest.raises(airward.Infeasible, match="flight 'z', which no allowed assignment covers"):
        airward.solve(fams(["a"], [1], z={"min_coverage": 0.1}))


@pytest.mark.parametrize("least", [0.9, 1])
def test_orders_that_only_fractions_could_meet_are_infeasible(least):
    game = CROSS | {"flights": [flight | {"min_coverage": least} for flight in CROSS["flights"]]}
    assert airward.check(game) == []
    with pytest.raises(airward.Infeasible, match=f"min_coverage {least} on flight"):
        airward.solve(game)


SHORT = {
    "kind": "tsg",
    "windows": ["06:00", "07:00"],
    "resources": [{"id": "xray", "capacity": 10}, {"id": "hands", "capacity": 3}],
    "teams": [
        {"id": "scan", "resources": ["xray"], "effectiveness": 0.5},
        {"id": "pat-down", "resources": ["hands"], "effectiveness": 0.9},
    ],
    "risk_levels": [{"id": "high", "probability": 1, "teams": ["pat-down"]}],
    "flights": [{"id": "F", "undefended": -1, "passengers": {"high": [2, 8]}}],
}


@pytest.mark.parametrize("method", ["auto", "exact", "rand", None])
def test_a_shortage_names_the_resource_the_window_and_the_amount(method):
    with pytest.raises(
        airward.Infeasible, match=r"'hands' in window '07:00' is short by 5 .*'high'"
    ):
        airward.solve(SHORT, method=method) if method else airward.check(SHORT)


def test_conflicting_constraints_are_named():
    game = {
        "kind": "ara",
        "assets": ["A"],
        "objects": ["O", "P"],
        "constraints": [
            {"id": "few", "cells": [["A", "O"], ["A", "P"]], "max": 1},
            {"id": "many", "cells": [["A", "O"]], "min": 3},
        ],
        "targets": [{"id": "T", "cells": [["A", "P", 1]], "undefended": -1}],
    }
    with pytest.raises(airward.Infeasible, match=r"'many' \(at least 3\) is short by 2.*'few'"):
        airward.solve(game)
