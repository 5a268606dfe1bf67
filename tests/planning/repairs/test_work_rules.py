"""Dealing and repairs under the work rules, against an oracle that shares no code with them."""

import random
from functools import cache

import pytest

import airward
from airward.planning import deal
from airward.planning.repairs import search
from airward.planning.repairs.deployment import Deployment
from tests import work_oracle as oracle
from tests.planning.repairs.test_brute_force import news
from tests.repair_oracle import World, game_of, itineraries, text
from tests.seeds import seeds, staged

SEEDS = seeds(8)


@cache
def planned(seed):
    game = oracle.random_game(seed, trips=16)
    for group in game["marshals"]:
        group["count"] += 2
    return game, airward.solve(game, seed=0, gap=0.5, time_limit=1)


@pytest.mark.parametrize("seed", staged(SEEDS, 1))
def test_every_deal_and_every_revision_is_legal(seed):
    game, plan = planned(seed)
    rng, revisions = random.Random(seed), 0
    for _ in range(10):
        dealt = deal(game, plan.sample(rng), rng)
        oracle.assert_legal(game, dealt)
        world, deployment = World(game), Deployment(plan, dealt, str(rng.random()))
        for hour in range(0, 72, 5):
            change = news(rng, world, deployment, hour * 60 + rng.choice([0, 0, 45, 90, -300]))
            try:
                deployment, report = deployment.repair(change)
            except airward.InvalidInput:
                continue
            world.learn(change)
            oracle.assert_still_legal(game, deployment.assignments, report)
            revisions += 1
    assert revisions > 50


SHUTTLE = ["out1 AB 8 2 5", "back1 BA 12 2 5", "out2 AB 32 2 5", "back2 BA 36 2 5"]


def drawn(game, tours, secret="a test"):
    """`tours` gives each marshal's number the flights of their tours."""
    plan = airward.solve(game, seed=0)
    legs = {f["id"]: {k: v for k, v in f.items() if k != "undefended"} for f in game["flights"]}
    assignments = [
        {
            "marshals": "A",
            "marshal": number,
            "schedule": ids,
            "flights": [*map(legs.get, ids.split())],
        }
        for number, own in tours.items()
        for ids in own
    ]
    return Deployment(plan, assignments, secret)


def change(hour=0, **fields):
    return {"at": text(hour * 60), "reason": "a test", **fields}


BOTH = ["out1 back1", "out2 back2"]
FLOWN = [tour.split() for tour in BOTH]


def test_a_spare_person_takes_the_place_of_an_absent_team_member():
    game = game_of(SHUTTLE, {"A": 3}) | {"team_size": 2}
    repaired, report = drawn(game, {1: BOTH, 2: BOTH}).repair(change(absent=["A 1"]))
    assert itineraries(repaired.assignments) == {"A 2": FLOWN, "A 3": FLOWN}
    assert report.uncovered == []
    assert [(each.marshal, each.role) for each in report.affected] == [(1, "hit"), (3, "stand_in")]


def test_with_nobody_spare_the_team_stands_down_and_its_flights_count_as_bare():
    game = game_of(SHUTTLE, {"A": 2}) | {"team_size": 2}
    repaired, report = drawn(game, {1: BOTH, 2: BOTH}).repair(
        change(absent=["A 1"], cover=["out2"])
    )
    assert repaired.assignments == []
    assert report.uncovered == ["out1", "back1", "out2", "back2"]
    assert [(fault.kind, fault.flight) for fault in report.unmet] == [("cover", "out2")]


def test_partners_stand_in_together_rather_than_apart():
    game = game_of(SHUTTLE, {"A": 4}) | {"team_size": 2}
    game["marshals"][0]["people"] = [{"marshal": 3, "partner": 4}, {"marshal": 4, "partner": 3}]
    repaired, _ = drawn(game, {1: BOTH, 2: BOTH}).repair(change(absent=["A 1"]))
    assert itineraries(repaired.assignments) == {"A 3": FLOWN, "A 4": FLOWN}


def test_half_a_team_is_refused():
    game = game_of(SHUTTLE, {"A": 2}) | {"team_size": 2}
    with pytest.raises(airward.InvalidInput, match="lacks a member of its team"):
        drawn(game, {1: BOTH}).repair(change())


@pytest.mark.parametrize("secret", "abcdef")
def test_a_stand_in_needs_the_qualification_and_the_hours(secret):
    game = game_of(SHUTTLE, {"A": 4})
    game["requirements"] = [{"qualification": "abroad", "flights": ["out1", "out2"]}]
    cleared, short = {"qualifications": ["abroad"]}, {"max_hours": [{"days": 7, "hours": 6}]}
    game["marshals"][0]["people"] = [{"marshal": 1} | cleared, {"marshal": 3} | cleared | short]
    repaired, report = drawn(game, {1: BOTH}, secret).repair(change(absent=["A 1"]))
    oracle.assert_legal(game, repaired.assignments)
    # Six hours allow one tour of two flights, and the secret picks among the three there are.
    tours = [*FLOWN, ["out1", "back2"]]
    assert itineraries(repaired.assignments) in [{"A 3": [tour]} for tour in tours]
    assert len(report.uncovered) == 2


@pytest.mark.parametrize("fields", [{"absent": ["A 1"]}, {"cover": ["out2"]}])
def test_standby_is_called_before_others_who_are_at_home(fields):
    game = game_of(SHUTTLE, {"A": 6})
    # Only the last marshal is free for the whole day, so only that one is on standby.
    off = [{"marshal": n, "start": text(47 * 60), "end": text(48 * 60)} for n in range(1, 6)]
    game["marshals"][0] |= {
        "absences": off,
        "standby": [{"start": text(1440), "end": text(2880), "count": 1}],
    }
    tours = BOTH[1:] if "absent" in fields else BOTH[:1]
    for _ in range(5):
        repaired, _ = drawn(game, {1: tours}).repair(change(**fields))
        assert itineraries(repaired.assignments)["A 6"] == FLOWN[1:]


def test_a_delay_that_uses_up_the_hours_costs_a_later_tour():
    game = game_of(SHUTTLE, {"A": 1}, max_hours=[{"days": 7, "hours": 12}])
    late = change(11, delayed=[{"flight": "back1", "minutes": 1}])
    repaired, report = drawn(game, {1: BOTH}).repair(late)
    assert itineraries(repaired.assignments) == {"A 1": FLOWN[:1]}
    assert (report.uncovered, report.unmet) == (["out2", "back2"], [])


def test_a_delay_that_is_known_too_late_is_reported_as_a_breach():
    game = game_of(SHUTTLE, {"A": 1}, max_hours=[{"days": 7, "hours": 6}])
    late = change(13, delayed=[{"flight": "back1", "minutes": 30}])
    _, report = drawn(game, {1: BOTH[:1]}).repair(late)
    assert [(f.kind, f.flight) for f in report.unmet] == [("overrun", "back1")]
    assert "max_hours" in report.unmet[0].message


def test_a_delay_that_cuts_a_long_rest_short_costs_the_next_tour():
    rules = {"long_rest_hours": 18, "max_hours_between_long_rests": 20}
    late = change(11, delayed=[{"flight": "back1", "minutes": 1}])
    repaired, _ = drawn(game_of(SHUTTLE, {"A": 1}, **rules), {1: BOTH}).repair(late)
    assert itineraries(repaired.assignments) == {"A 1": FLOWN[:1]}


def test_two_flights_that_only_one_marshal_can_cover_do_not_crowd_each_other_out():
    lines = [*SHUTTLE, "rich AC 8 2 9", "home CA 12 2 9"]
    game = game_of(lines, {"A": 2}, max_hours=[{"days": 7, "hours": 13}])
    game["requirements"] = [{"qualification": "abroad", "flights": ["out1", "out2"]}]
    game["marshals"][0]["people"] = [{"marshal": 1, "qualifications": ["abroad"]}]
    repaired, report = drawn(game, {1: ["rich home"]}).repair(change(cover=["out1", "out2"]))
    assert itineraries(repaired.assignments) == {"A 1": FLOWN, "A 2": [["rich", "home"]]}
    assert report.unmet == report.uncovered == []


def test_a_search_among_many_flights_still_finds_a_long_way_home(monkeypatch):
    monkeypatch.setattr(search, "FEW_FLIGHTS", 0)
    way = ["one BC 12 1 1", "two CD 14 1 1", "three DA 16 1 1"]
    game = game_of([*SHUTTLE[:2], *way], {"A": 1}, max_hours=[{"days": 7, "hours": 50}])
    repaired, report = drawn(game, {1: BOTH[:1]}).repair(change(9, cancelled=["back1"]))
    assert itineraries(repaired.assignments) == {"A 1": [["out1", "one", "two", "three"]]}
    assert report.unmet == []
