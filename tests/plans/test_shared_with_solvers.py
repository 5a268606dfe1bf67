"""What the verifier shares with the solvers, against answers worked out another way.

A mistake in these would be made alike on both sides, so verifying could not catch it.
"""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest

from airward.games import parse_game
from airward.games.fields import Ordered
from airward.plans import lottery as lottery_module
from airward.plans.lottery import Lottery, pack_bits, unpack_bits
from airward.plans.naming import assignments, naming_of
from airward.plans.result import relative_gap
from airward.plans.targets import Targets

# On both sides of the ends of a byte and of a 64-bit word.
LENGTHS = [1, 7, 8, 9, 63, 64, 65, 130]


@pytest.mark.parametrize("length", LENGTHS)
def test_flag_k_is_bit_k_of_the_words(length):
    flags = np.random.default_rng(length).integers(2, size=(3, length))
    words = pack_bits(flags)
    for row, packed in zip(flags.tolist(), words.tolist(), strict=True):
        number = sum(word << 64 * place for place, word in enumerate(packed))
        assert number == sum(flag << place for place, flag in enumerate(row))
    assert unpack_bits(words, length).tolist() == flags.tolist()


def random_lottery(length, equal):
    """A lottery, with its weights and its deployments as plain lists."""
    rng = random.Random(length)
    weights = [3 if equal else rng.choice([1, 5, 2**40]) for _ in range(length)]
    base, spans = [4, 0, 9, 0, 1, 0], {5: 1, 0: 1000, 2: 0, 3: 2}
    added = [[2 + rng.randint(0, span) for span in spans.values()] for _ in weights]
    deployments = [
        [count + dict(zip(spans, row, strict=True)).get(cell, 0) for cell, count in enumerate(base)]
        for row in added
    ]
    arrays = map(np.array, (weights, added, list(spans), base))
    return Lottery.from_counts(*arrays), weights, deployments


@pytest.mark.parametrize("equal", [True, False])
@pytest.mark.parametrize("length", LENGTHS)
def test_the_mean_is_that_of_the_deployments_that_are_drawn(length, equal, monkeypatch):
    monkeypatch.setattr(lottery_module, "_CHUNK_BYTES", 200)
    lottery, weights, deployments = random_lottery(length, equal)
    assert [lottery.counts(k).tolist() for k in range(length)] == deployments
    exact = [
        Fraction(sum(w * count for w, count in zip(weights, cell, strict=True)), sum(weights))
        for cell in zip(*deployments, strict=True)
    ]
    assert lottery.mean.tolist() == pytest.approx(list(map(float, exact)), rel=1e-13)


def test_one_deployment_is_its_own_mean():
    assert Lottery.certain(np.array([3, 0, 7])).mean.tolist() == [3, 0, 7]


def screening(resources, teams, **fields):
    levels = [{"id": "low", "probability": 0.5}, {"id": "high", "probability": 0.5}]
    game = {"kind": "tsg", "resources": resources, "teams": teams, "risk_levels": levels}
    return parse_game(game | {"flights": []} | fields)


@pytest.mark.parametrize("seed", range(20))
def test_a_team_detects_when_any_of_its_resources_does(seed):
    rng, methods = random.Random(seed), ["knife", "bomb"]
    rates = {
        name: {m: rng.choice([0, 1, 0.2, 0.35, 0.9]) for m in methods[::-1]} for name in "abcd"
    }
    rates["a"] = dict.fromkeys(methods, 0.4)
    written = rates | {"a": 0.4}
    resources = [{"id": name, "capacity": 1, "effectiveness": written[name]} for name in rates]
    members = rng.sample(list(rates), rng.randint(1, 4))
    game = screening(resources, [{"id": "T", "resources": members}], attack_methods=methods)

    def chance(method):
        """Adds up every outcome in which some alarm rings."""
        return sum(
            math.prod(
                rates[name][method] if rings else 1 - rates[name][method]
                for name, rings in zip(members, outcome, strict=True)
            )
            for outcome in itertools.product([False, True], repeat=len(members))
            if any(outcome)
        )

    assert game.detection(game.teams[0]) == pytest.approx(list(map(chance, methods)), abs=1e-14)


@pytest.mark.parametrize(
    ("stated", "methods", "expected"),
    [
        (0, None, [0]),
        (0.3, None, [0.3]),
        (0.3, ["x", "y"], [0.3, 0.3]),
        ({"y": 0.1, "x": 0.8}, ["x", "y"], [0.8, 0.1]),
    ],
)
def test_a_teams_own_effectiveness_outranks_its_resources(stated, methods, expected):
    resources = [{"id": "a", "capacity": 1, "effectiveness": 0.9}]
    teams = [{"id": "T", "resources": ["a"], "effectiveness": stated}]
    game = screening(resources, teams, attack_methods=methods)
    assert game.detection(game.teams[0]) == expected


@pytest.mark.parametrize(
    ("overrides", "high"),
    [(None, (2, -5)), ({}, (2, -5)), ({"high": {"undefended": -9}}, (0, -9))],
)
def test_a_risk_levels_payoffs_replace_both_of_the_flights(overrides, high):
    flight = {"id": "F", "defended": 2, "undefended": -5, "passengers": {}, "payoffs": overrides}
    teams = [{"id": "T", "resources": [], "effectiveness": 0}]
    (flight,) = screening([], teams, flights=[flight]).flights
    found = [(p.defended, p.undefended) for p in map(flight.payoffs_of, ["low", "high"])]
    assert found == [(2, -5), high]


@pytest.mark.parametrize(
    ("orders", "expected"),
    [
        ({}, (0, 1)),
        ({"max_coverage": 0}, (0, 0)),
        ({"min_coverage": 1}, (1, 1)),
        ({"min_coverage": 0.2, "max_coverage": 0.7}, (0.2, 0.7)),
    ],
)
def test_the_range_that_orders_allow(orders, expected):
    assert Ordered(undefended=-1, **orders).coverage_range == expected


@pytest.mark.parametrize("seed", range(40))
def test_a_flight_is_unreachable_unless_some_marshal_may_fly_it(seed):
    rng, flights = random.Random(seed), list("ABCDEF")
    trips = {f"S{k}": rng.sample(flights, 2) for k in range(4)}
    groups = [
        {"id": name, "count": rng.choice([0, 1]), "schedules": rng.choice([None, [], some, some])}
        for name in "GH"
        for some in [rng.sample(list(trips), 2)]
    ]
    game = {
        "kind": "fams",
        "flights": [{"id": name, "undefended": -1} for name in flights],
        "schedules": [{"id": name, "flights": legs} for name, legs in trips.items()],
        "marshals": groups,
    }
    left = flights
    for group, trip in itertools.product(groups, trips):
        if group["count"] and (group["schedules"] is None or trip in group["schedules"]):
            left = [flight for flight in left if flight not in trips[trip]]
    assert parse_game(game).unreachable() == left


def test_the_value_weighs_each_attackers_best_target():
    targets = Targets(
        keys=np.arange(3)[:, None],
        coverage=np.array([0.5, 0.0, 0.25]),
        defended=np.array([2.0, 0.0, 0.0]),
        undefended=np.array([-10.0, -3.0, -8.0]),
        reachable=np.ones(3, bool),
        attacker=np.array([0, 0, 2]),
        probability=np.array([0.1, 0.6, 0.3]),
    )
    # The utilities are -4, -3 and -6. The second type has no target, so the rest weigh 1 to 3.
    assert targets.value() == pytest.approx(-5.5)
    assert targets.value(np.array([False, True, False])) == -3
    assert targets.value(np.zeros(3, bool)) is None


@pytest.mark.parametrize(
    ("value", "bound", "spread", "gap"),
    [(-5, -4, 10, 0.25), (3, 4, 10, 0.25), (-0.05, 0, 10, 0.5), (-4, -4, 10, 0), (-3, -4, 10, 0)],
)
def test_gaps_worked_by_hand(value, bound, spread, gap):
    assert relative_gap(value, bound, spread) == pytest.approx(gap)


def test_a_verified_key_is_named_in_the_order_that_the_verifier_reads_it():
    teams = [{"id": f"T{k}", "resources": [], "effectiveness": 0} for k in range(4)]
    flights = [{"id": "F", "undefended": -1, "passengers": {"high": [0, 0, 5]}}]
    game = screening([], teams, flights=flights, windows=["6", "7", "8"])
    assert assignments(naming_of(game), [[0, 1, 2, 3]], [5]) == [
        {"flight": "F", "risk_level": "high", "window": "8", "team": "T3", "passengers": 5}
    ]
