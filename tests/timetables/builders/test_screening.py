from collections import Counter
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

import airward
from airward.errors import Infeasible, InvalidInput
from airward.timetables import demo_timetable
from tests.oracle import play
from tests.timetables.files import HEADER, screening_game, table

ROWS = [
    "ZZ1,ATL,ORD,2030-06-14,0930,1030,200,137",
    "ZZ2,ATL,MIA,2030-06-14,1000,1200,200,",
    "ZZ3,ATL,LAX,2030-06-15,0030,0200,,201",
    "ZZ4,ORD,ATL,2030-06-14,0900,1200,200,",
]


def days(**options):
    return table(*ROWS, header=f"{HEADER},seats,passengers", **options)


def people(game):
    """Passengers by flight name and risk level, over all windows."""
    return Counter(
        {
            (flight.id.split("-")[0], level): int(np.sum(count))
            for flight in game.flights
            for level, count in flight.passengers.items()
        }
    )


def by_flight(counts):
    return {name: sum(n for (f, _), n in counts.items() if f == name) for name, _ in counts}


def test_totals_are_kept_however_the_day_is_cut():
    settings = {"passengers": {"load_factor": 0.8, "connecting_share": 0.25}}
    whole = screening_game("2030-06-14T00:00", hours=25, window_minutes=15, **settings)
    total = people(whole.build(days()).game)
    assert by_flight(total) == {"ZZ1": 137, "ZZ2": 120, "ZZ3": 201}
    assert abs(total["ZZ3", "low"] - 0.42 * 201) < 1
    starts = [datetime(2030, 6, 14, tzinfo=UTC) + timedelta(hours=4 + hour) for hour in range(25)]
    hourly = [people(screening_game(start, **settings).build(days()).game) for start in starts]
    assert sum(hourly, Counter()) == total


def test_the_hour_holds_those_who_reach_the_checkpoint_in_it():
    curve = [{"minutes_before": 60, "share": 0}, {"minutes_before": 120, "share": 1}]
    settings = {"passengers": {"show_up": curve, "load_factor": 1, "connecting_share": 0}}
    found = by_flight(people(screening_game(**settings).build(days()).game))
    assert found == {"ZZ1": pytest.approx(137 / 2, abs=2), "ZZ2": 200}
    late = screening_game("2030-06-14T22:30", **settings).build(days()).game
    assert by_flight(people(late)) == {"ZZ3": 201}
    assert late.flights[0].departure == "2030-06-15T00:30:00-04:00"


def test_every_assumption_is_warned_of():
    warnings = " ".join(screening_game().build(days()).warnings)
    for words in "no threat assessment", "connecting_share of 0.63", "illustrative", "lanes":
        assert words in warnings
    last_hour = screening_game("2030-06-15T23:00").build(days())
    assert "does not cover 2030-06-16" in last_hour.warnings[0]


@pytest.mark.parametrize("airport", ["ATL", "BNA"])
@pytest.mark.parametrize("hour", [0, 3, 8, 13, 22])
def test_the_default_checkpoint_screens_everyone_at_any_airport_and_hour(airport, hour):
    game = screening_game(f"2030-06-14T{hour:02}:00", airport).build(demo_timetable()).game
    assert (game.windows, game.attack_methods) == (None, None)
    plan = airward.solve(game)
    drawn = plan.sample()
    play(game.model_dump(mode="json", exclude_none=True), drawn)
    count = people(game).total()
    assert sum(assignment["passengers"] for assignment in drawn) == count
    assert (plan.value is None) == (count == 0)
    if count > 30:
        assert len({assignment["team"] for assignment in drawn}) > 1


def test_a_checkpoint_of_one_s_own():
    checkpoint = {
        "attack_methods": ["body", "bag"],
        "resources": [
            {"id": "md", "rate": 300, "lanes": 2, "effectiveness": {"body": 0.5, "bag": 0}},
            {"id": "xray", "rate": 25, "share": 0.5, "effectiveness": {"body": 0.2, "bag": 0.6}},
        ],
        "teams": [{"id": "md", "resources": ["md"]}, {"id": "both", "resources": ["md", "xray"]}],
        "risk_levels": [{"id": "all", "share": 1, "probability": 1}],
    }
    game = screening_game(checkpoint=checkpoint, window_minutes=30).build(days()).game
    assert game.windows == ["08:00", "08:30"]
    assert game.detection(game.teams[1]) == pytest.approx([0.6, 0.6])
    detector, xray = game.resources
    assert (detector.lanes, detector.capacity) == (2, 300)
    peak = np.sum([flight.passengers["all"] for flight in game.flights], axis=0).max()
    assert peak / 2 <= xray.capacity < peak / 2 + 13


def test_too_few_lanes_are_explained():
    game = screening_game(checkpoint={"lanes": {"xray": 0, "ct_scanner": 0}}).build(days()).game
    with pytest.raises(Infeasible, match="xray"):
        airward.solve(game)


def test_a_risk_level_goes_only_to_the_teams_that_an_order_allows():
    orders = [{"risk_level": "high", "teams": ["pat_down", "ct"]}]
    orders += [{"risk_level": "high", "teams": ["pat_down", "full"]}]
    plan = airward.solve(screening_game(orders=orders).build(demo_timetable()).game)
    assert {a["team"] for a in plan.sample() if a["risk_level"] == "high"} == {"pat_down"}


def test_a_rule_may_set_one_category_s_payoffs():
    rules = [{"undefended": -2}, {"flight": "ZZ1", "risk_level": "high", "undefended": -30}]
    first, second = screening_game(payoffs=[*rules, {"factor": 2}]).build(days()).game.flights
    assert [first.payoffs_of(level).undefended for level in ("low", "high")] == [-4, -60]
    assert second.payoffs is None


def test_a_cron_gets_each_hour_once_when_clocks_go_back():
    timetable, game = days(repeat="daily"), screening_game(None)
    moments = [datetime(2030, 11, 3, hour, 20, tzinfo=UTC) for hour in (5, 6)]
    stored = [game.at(moment, timetable, "UTC").model_dump(mode="json") for moment in moments]
    assert [g["start"] for g in stored] == [
        "2030-11-03T01:00:00-04:00",
        "2030-11-03T01:00:00-05:00",
    ]
    first, second = (screening_game(**g).period(timetable, "UTC") for g in stored)
    assert first[1] == second[0] == first[0] + timedelta(hours=1)
    windows = screening_game("2030-11-03T00:00", hours=3).build(timetable).game.windows
    assert windows[1:] == ["2030-11-03T01:00-04:00", "2030-11-03T01:00-05:00"]


@pytest.mark.parametrize(
    ("settings", "fault"),
    [
        ({"start": None}, "start: required"),
        ({"start": 1_900_000_000}, "start: must be written as"),
        ({"start": "2030-07-01T08:00"}, "start: 2030-07-01 is outside"),
        ({"airport": "SEA"}, "airport: no flight"),
        ({"window_minutes": 25}, "window_minutes: must divide"),
        ({"passengers": {"show_up": [{"minutes_before": 60, "share": 0.5}]}}, "sum to 0.5"),
        ({"checkpoint": {"lanes": {"xrai": 1}}}, "checkpoint.lanes.xrai: unknown resource"),
        ({"checkpoint": {"resources": [{"id": "a", "rate": 9}]}}, "checkpoint.teams: required"),
        (
            {"checkpoint": {"teams": [{"id": "a", "resources": ["dog"]}]}},
            r"checkpoint.teams\[0\].resources\[0\]: unknown resource 'dog'",
        ),
        ({"orders": [{"risk_level": "high", "teams": "dog"}]}, r"teams\[0\]: unknown team"),
        ({"orders": [{"risk_level": "low", "teams": t} for t in ("ct", "full")]}, "no team"),
        ({"payoffs": [{"risk_level": "vip", "factor": 2}]}, "unknown risk level 'vip'"),
    ],
)
def test_a_fault_names_its_field(settings, fault):
    with pytest.raises(InvalidInput, match=fault):
        screening_game(**settings).check(days())
