"""Repairs whose right answers can be seen by eye."""

from dataclasses import replace
from functools import cache

import pytest

import airward
from airward.games import parse_game
from airward.games.tours.disruptions import Disruptions, Neighbours, Outage, Unmet
from airward.planning.repairs import Deployment
from airward.planning.repairs.deployment import repair_within
from airward.plans.plan import record_of
from airward.plans.verifier.repairs import verify_repair
from tests.repair_oracle import game_of, itineraries, text

FLIGHTS = [
    *("out AB 8 1 5", "home BA 10 1 5", "dull BA 12 1 1", "prime BA 13 1 9", "next BA 60 1 1"),
    *("out2 AC 30 1 5", "home2 CA 32 1 5", "early AC 9 1 5", "late CA 11 1 5"),
]
LEG = "id", "origin", "destination", "departure", "arrival"


@cache
def plan_of(handover=False):
    game = game_of(FLIGHTS, {"A": 3}, max_tour_hours=20)
    if handover:
        game["flights"] = [f for f in game["flights"] if f["id"] not in ("out2", "home2")]
        game["other_flights"] = [_leg("out2"), _leg("home2")]
    record = record_of(airward.solve(game, seed=0, gap=0.5))
    following = [{"id": "out2", "undefended": -5}] * handover
    return airward.Plan(replace(record, game=parse_game(game | {"handover": following})))


def _leg(name):
    flights = {flight["id"]: flight for flight in game_of(FLIGHTS, {})["flights"]}
    return {key: flights[name][key] for key in LEG}


def tour(number, *flights):
    return {"marshals": "A", "marshal": number, "schedule": "x", "flights": [*map(_leg, flights)]}


def drawn(*tours, seed="secret"):
    return Deployment(
        plan_of(), [*tours] or [tour(1, "out", "home"), tour(1, "out2", "home2")], seed
    )


def change(hour, **news):
    return {"at": text(hour * 60), "reason": "a test", **news}


def kinds(report):
    return [(fault.kind, fault.marshal) for fault in report.unmet]


def test_a_marshal_most_often_comes_home_on_the_more_exposed_flight():
    ways = []
    for seed in range(60):
        new, report = drawn(seed=str(seed)).repair(change(9, cancelled=["home"]))
        ((_, way), later), *others = itineraries(new.assignments).values()
        assert (later, others, report.unmet, report.uncovered) == (["out2", "home2"], [], [], [])
        ways.append(way)
    assert ways.count("prime") > 2 * ways.count("dull")


def test_chance_does_not_keep_a_marshal_away_for_another_day():
    game = game_of(["out AB 8 1 5", "home BA 10 1 5", "dull BA 12 1 5", "next BA 60 1 5"], {"A": 1})
    plan = airward.solve(game, seed=0, gap=0.5)
    for seed in "abcdefghijkl":
        old = Deployment(plan, [tour(1, "out", "home")], seed)
        new, _ = old.repair(change(9, cancelled=["home"]))
        assert itineraries(new.assignments) == {"A 1": [["out", "dull"]]}


def test_stand_ins_are_chosen_at_random_yet_no_rewording_chooses_again():
    chosen = set()
    for seed in "abcdefgh":
        first, report = drawn(seed=seed).repair(change(5, absent=["A 1"]))
        chosen |= {each.marshal for each in report.affected if each.role == "stand_in"}
        assert report.uncovered == []
        variations = [
            change(5.5, absent=["a  1", "A 1"], reason="other words"),
            change(
                5, absent=["A 1"], cancelled=["next"], delayed=[{"flight": "late", "minutes": 1}]
            ),
        ]
        idle = drawn(seed=seed).repair(change(4))[0]
        for other in [
            *(drawn(seed=seed).repair(v) for v in variations),
            idle.repair(variations[0]),
        ]:
            assert other[0].assignments == first.assignments
    assert chosen == {2, 3}


def test_an_absent_marshal_finishes_the_tour_that_is_under_way():
    new, _ = drawn().repair(change(9, absent=["Ann"]), names={"A": ["Cy", "Bo", "Ann"]})
    own = itineraries(new.assignments)
    assert own.pop("A 1") == [["out", "home"]]
    assert list(own.values()) == [[["out2", "home2"]]]


def test_a_stranded_marshal_is_named_with_a_way_home_and_flies_again_once_back():
    alone = drawn().repair(change(0, absent=["A 2", "A 3"]))[0]
    new, report = alone.repair(change(9, cancelled=["home", "dull", "prime"]))
    assert itineraries(new.assignments) == {"A 1": [["out"]]}
    assert kinds(report) == [("stranded", 1)]
    assert [leg.id for leg in report.unmet[0].way_home] == ["next"]
    assert report.uncovered == ["out2", "home2"]
    assert {"out2", "home2"} <= {each.flight for each in report.unpromised}
    assert kinds(new.repair(change(10))[1]) == [("stranded", 1)]
    for hour, tours in (20, [["out"], ["out2", "home2"]]), (20.1, [["out"]]):
        back, report = new.repair(change(hour, back=["A 1"]))
        assert (itineraries(back.assignments), report.unmet) == ({"A 1": tours}, [])


def test_a_delay_moves_the_times_and_a_missed_connection_is_replaced():
    for minutes, second in (15, "home"), (16, "dull"), (190, "prime"):
        delay = [{"flight": "out", "minutes": minutes}]
        old = drawn().repair(change(0, cancelled=["prime"] if second == "dull" else []))[0]
        new, report = old.repair(change(8.01, delayed=delay))
        assert itineraries(new.assignments)["A 1"][0] == ["out", second]
        assert new.assignments[0]["flights"][0]["arrival"] == text(9 * 60 + minutes)
        assert report.unmet == []


def test_a_breach_that_came_too_late_to_avoid_is_reported():
    new, report = drawn().repair(change(28.5, delayed=[{"flight": "home", "minutes": 18 * 60}]))
    assert itineraries(new.assignments)["A 1"] == [["out", "home"]]
    assert kinds(report) == [("overrun", 1)]
    assert "max_tour_hours" in report.unmet[0].message


def test_the_next_period_is_spared_or_told():
    later = Neighbours(later=[tour(number, "out2", "home2") for number in (1, 2, 3)])
    old = drawn(tour(1, "out", "home"))
    assert repair_within(old, change(9, cancelled=["home"]), later)[1].unmet == []
    slow = [{"flight": name, "minutes": 600} for name in ("home", "dull", "prime")]
    assert kinds(repair_within(old, change(9, delayed=slow), later)[1]) == [("other_period", 1)]
    _, report = repair_within(
        old, change(0, cover=["late"], delayed=[{"flight": "late", "minutes": 600}]), later
    )
    assert kinds(report) == [("cover", None)]
    assert len(repair_within(old, change(0, cancelled=["out2"]), later)[1].unmet) == 3


def test_the_period_before_holds_a_marshal_back():
    out = [Outage(marshals="A", marshal=2, cause="stranded", start=text(0))]
    late = tour(1, "early", "late")
    late["flights"][1]["arrival"] = text(21 * 60)
    around = Neighbours(earlier=[late], known=Disruptions(out=out, cancelled=["next"]))
    new, _ = repair_within(drawn(tour(1, "out2", "home2")), change(22), around)
    assert itineraries(new.assignments) == {"A 3": [["out2", "home2"]]}
    assert new.disruptions.cancelled == ["next"]


def test_using_a_marshal_whom_the_handover_freed_is_reported():
    old = Deployment(plan_of(handover=True), [tour(1, "out", "home")])
    slow = [{"flight": "late", "minutes": 900}]
    _, report = old.repair(change(0, cover=["late"], delayed=slow))
    assert [fault.kind for fault in report.unmet] == ["handover"]


@pytest.mark.parametrize(
    ("news", "field"),
    [
        (change(9, cancelled=["out"]), "cancelled[0]"),
        (change(9, cancelled=["hom"]), "cancelled[0]"),
        (change(9, cancelled=["home"], cover=["home"]), "cover[0]"),
        (change(20, delayed=[{"flight": "out", "minutes": 5}]), "delayed[0].flight"),
        (change(0, delayed=[{"flight": "out", "minutes": -5}]), "delayed[0].minutes"),
        (change(0, delayed=[{"flight": "out", "minutes": m} for m in (5, 6)]), "delayed[1]"),
        (change(9, absent=["A 4"]), "absent[0]"),
        (change(9, back=["A 1"]), "back[0]"),
        (change(9000), "at"),
        (change(9) | {"at": "2030-01-01"}, "at"),
        (change(9, reason=" "), "reason"),
    ],
)
def test_bad_news_is_refused_at_its_field(news, field):
    with pytest.raises(airward.InvalidInput) as error:
        drawn().repair(news)
    assert [fault.field for fault in error.value.faults] == [field]


def test_a_flight_that_waits_at_the_gate_may_still_be_cancelled():
    news = change(10.5, cancelled=["home"], delayed=[{"flight": "home", "minutes": 30}])
    new, _ = drawn().repair(news | {"at": "2030-01-01T10:30"})
    assert itineraries(new.assignments)["A 1"][0] in (["out", "dull"], ["out", "prime"])


@pytest.mark.parametrize(
    ("after", "known", "fault"),
    [
        ([tour(1, "out", "home")], {"cancelled": ["home"]}, "cancelled"),
        ([tour(1, "out", "home")], {"delayed": [_leg("home") | {"arrival": text(700)}]}, "times"),
        ([], {}, "past"),
        ([tour(2, "out", "home")], {}, "past"),
        ([tour(1, "out")], {}, "does not end at the base"),
        ([tour(1, "out", "late")], {}, "where they are not"),
        ([tour(1, "out", "next")], {}, "too long a tour"),
        ([tour(1, "out", "home"), tour(2, "early", "late")], {}, "no time"),
        ([tour(1, "out", "home"), *[tour(1, "out2", "home2")] * 2], {}, "resting"),
        ([tour(1, "out", "home"), tour(4, "out2", "home2")], {}, "no such marshal"),
        ([tour(1, "out", "home")], {"cover": ["prime"]}, "must carry"),
        (
            [tour(1, "out", "home"), tour(1, "out2", "home2")],
            {"out": [{"marshals": "A", "marshal": 1, "cause": "absent", "start": text(0)}]},
            "while absent",
        ),
    ],
)
def test_the_verifier_rejects(after, known, fault):
    before, known = [tour(1, "out", "home")], Disruptions(at=text(8.5 * 60), **known)
    # A report cannot excuse a leg that has yet to leave.
    excuse = [Unmet(kind="overrun", marshals="A", marshal=1, message="")]
    with pytest.raises(airward.VerificationFailed, match=fault):
        verify_repair(plan_of().game, before, after, known, excuse, Neighbours())


def test_only_a_deployment_of_this_plans_tours_is_repaired():
    with pytest.raises(airward.InvalidInput, match="not drawn from this plan"):
        replace(drawn(), assignments=[tour(7, "out", "home")]).repair(change(0))
