import itertools
import math
from collections import Counter

import numpy as np
import pytest
from scipy.optimize import linprog

import airward
from airward.errors import Infeasible, VerificationFailed
from airward.games import parse_game
from airward.planning import NoPolicy, Policy
from airward.planning.podium.mixes import CheapestMixes
from airward.plans.verifier.policy import verify_policy
from airward.timetables import Timetable, TsgTimetableGame
from tests import tiny_games
from tests.planning.passes import CHECKPOINT, SECRET
from tests.timetables.files import read_real, screening_game, table


def brute_force(game, items):
    """Try every attack: each flight's payoffs under its own odds and under an unknown flight's."""
    game = parse_game(game)
    rates = {team.id: game.detection(team) for team in game.teams}
    odds = {(item.flight, item.risk_level, item.window): item.teams for item in items}
    assert len(odds) == (len(game.flights) + 1) * len(game.risk_levels) * len(game.windows or "x")
    value = 0
    for level in game.risk_levels:
        worst = math.inf
        for flight, window in itertools.product(game.flights, game.windows or [None]):
            stakes = (flight.payoffs or {}).get(level.id, flight)
            for shown in flight.id, None:
                teams = odds[shown, level.id, window]
                assert sum(teams.values()) == pytest.approx(1) and min(teams.values()) > 0
                assert teams.keys() <= set(level.teams or rates)
                for method in range(len(game.attack_methods or "x")):
                    caught = sum(chance * rates[team][method] for team, chance in teams.items())
                    worst = min(worst, caught * stakes.defended + (1 - caught) * stakes.undefended)
        value += level.probability * worst
    return value


def every(policy):
    return policy.items(limit=len(policy))


@pytest.mark.slow
@pytest.mark.parametrize("orders", [False, True])
def test_the_value_is_that_of_the_best_attack_on_random_games(orders):
    tried = 0
    for seed in range(80):
        game = tiny_games.random_tsg(seed, orders)
        try:
            plan = airward.solve(game)
        except Infeasible:
            continue
        policy, tried = Policy(plan), tried + 1
        overflow = sum(a.probability * a.utility for a in plan.explanation.attacks) - (
            plan.value or 0
        )
        assert policy.value == pytest.approx(brute_force(game, every(policy)) - overflow), seed
        for item in filter(lambda item: item.forecast, every(policy)):
            planned = {
                a["team"]: a["expected"] / item.forecast
                for a in plan.expected_assignments()
                if (a["flight"], a["risk_level"], a.get("window"))
                == (item.flight, item.risk_level, item.window)
            }
            assert item.teams == pytest.approx(planned)
    assert tried > 30


def test_a_dear_flight_with_no_forecast_lowers_the_value_when_no_team_can_hold_it():
    empty = {"id": "dear", "undefended": -1000, "passengers": {}}
    plan = airward.solve({**CHECKPOINT, "flights": [*CHECKPOINT["flights"], empty]})
    assert plan.value > -10
    assert Policy(plan).value == pytest.approx(-1000 * 0.05)


def test_an_unknown_flight_is_screened_as_the_dearest():
    policy = Policy(airward.solve(CHECKPOINT))
    odds = {(item.flight, item.risk_level): item.teams for item in every(policy)}
    for level in "low", "high":
        assert odds[None, level] == odds["DL315-ATL-2030-06-14", level]


def test_a_dear_flight_later_in_the_day_counts_though_the_hour_does_not_list_it():
    timetable = table("DL1,ATL,DEN,2030-06-14,10:00,11:00", "DL2,ATL,DCA,2030-06-14,22:00,23:30")
    rules = [{"destination": "DCA", "undefended": -500}]
    settings = {"timetable": "t", "airport": "ATL", "start": "2030-06-14T08:00", "payoffs": rules}
    game = TsgTimetableGame(**settings).build(timetable).game
    assert [flight.destination for flight in game.flights] == ["DEN"]
    best = max(game.detection(team)[0] for team in game.teams)
    assert Policy(airward.solve(game)).value == pytest.approx(-500 * (1 - best))


def test_a_stored_timetables_code_shares_find_their_flight():
    rows = [f"{name},ATL,DEN,2030-06-14,10:00,11:00" for name in ("DL1", "AF 8315", "KL9")]
    stored = Timetable.from_bytes(table(*rows, "DL2,ATL,BOS,2030-06-14,10:00,12:30").to_bytes())
    policy = Policy(airward.solve(screening_game().build(stored).game))
    for name, found in ("af8315", "DL1"), ("KL 009", "DL1"), ("DL2", "DL2"):
        answer = policy.answer({"risk_level": "low", "flight": name, "passenger": "p"}, SECRET)
        assert answer.flight == f"{found}-ATL-2030-06-14"


def test_a_closed_team_gets_nobody_unless_the_orders_leave_no_other():
    resources = [*CHECKPOINT["resources"][:2], {"id": "pat_down", "capacity": 0}]
    levels = [*CHECKPOINT["risk_levels"], {"id": "listed", "probability": 0, "teams": ["full"]}]
    policy = Policy(airward.solve({**CHECKPOINT, "resources": resources, "risk_levels": levels}))
    assert {item.risk_level for item in every(policy) if "full" in item.teams} == {"listed"}
    assert policy.answer({"risk_level": "listed", "flight": "x", "passenger": "y"}, SECRET).closed
    assert "'listed'" in policy.warnings[0]
    assert policy.fallback("high") == "Metal detector + X-ray"


def test_answers_follow_the_odds():
    policy = Policy(airward.solve(CHECKPOINT))
    for item in every(policy):
        who = {"risk_level": item.risk_level, "flight": item.flight or "ZZ9"}
        seen = Counter(policy.answer({**who, "passenger": n}, SECRET).team for n in range(1500))
        assert seen.keys() <= item.teams.keys()
        for team, chance in item.teams.items():
            assert (
                abs(seen[team] / 1500 - chance)
                <= 4.5 * math.sqrt(chance * (1 - chance) / 1500) + 1e-9
            )


def test_the_verifier_refuses_broken_odds():
    game = parse_game(CHECKPOINT)
    odds = np.zeros((4, 2, 1, 3))
    odds[..., 2] = 1
    assert verify_policy(game, odds) == pytest.approx([-3, -3])
    for broken in odds[1:], odds * 0.9, odds[..., [0, 2, 1]]:
        with pytest.raises(VerificationFailed):
            verify_policy(game, broken)


@pytest.mark.parametrize("methods", [1, 3])
def test_mixes_are_the_cheapest_that_reach_their_rate(methods):
    rng = np.random.default_rng(methods)
    for _ in range(15):
        rates, costs, wanted = rng.random((6, methods)), rng.random(6), rng.random(5)
        mixes = CheapestMixes(rates, costs).reaching(wanted)
        for mix, rate in zip(mixes, wanted, strict=True):
            best = linprog(costs, -rates.T, [-rate] * methods, [np.ones(6)], [1])
            if best.success:
                assert (mix @ rates).min() >= rate - 1e-6
                assert mix @ costs == pytest.approx(best.fun, abs=1e-5)


def test_only_screening_has_a_policy():
    with pytest.raises(NoPolicy, match="fams"):
        Policy(airward.solve(tiny_games.RING))


def test_an_attacker_with_payoffs_of_his_own_is_refused():
    flights = [{**flight, "attacker": {"undefended": 3}} for flight in CHECKPOINT["flights"]]
    plan = airward.solve({**CHECKPOINT, "flights": flights})
    with pytest.raises(NoPolicy, match="payoffs of his own"):
        Policy(plan)


def test_atlantas_peak_has_odds_for_everyone_and_keeps_its_value():
    settings = screening_game("2015-01-02T08:00", wait_minutes=10)
    game = settings.build(read_real("timetables/atl_2015-01-02.csv")).game
    plan = airward.solve(game)
    policy = Policy(plan)
    assert sum(not item.forecast for item in every(policy)) > 190
    assert policy.value == pytest.approx(brute_force(game, every(policy)))
    assert policy.value == pytest.approx(plan.value)
