from datetime import UTC, datetime, timedelta

import pytest

import airward
from airward.errors import Infeasible, InvalidInput
from tests.timetables.files import HEADER, marshal_game, read, table

ROWS = [
    "DL1,ATL,ORD,2030-06-14,0800,0900,200,",
    "DL2,ORD,ATL,2030-06-14,1000,1300,100,",
    "UA3,ATL,MIA,2030-06-14,0900,1100,150,-50",
    "UA4,MIA,ATL,2030-06-14,1200,1400,150,-40",
    "UA5,ORD,DEN,2030-06-14,1000,1130,,",
]


def day(*more, **options):
    return table(*ROWS, *more, header=f"{HEADER},seats,undefended", **options)


def by_name(built, field):
    return {flight.id.split("-")[0]: getattr(flight, field) for flight in built.game.flights}


def test_deployments_show_each_flight_s_airports_and_local_times():
    game = marshal_game(orders=[{"carrier": "DL", "max_coverage": 0}]).build(day()).game
    [trip] = airward.solve(game).sample()
    assert trip["flights"][0] == {
        "id": "UA3-ATL-2030-06-14",
        "origin": "ATL",
        "destination": "MIA",
        "departure": "2030-06-14T09:00:00-04:00",
        "arrival": "2030-06-14T11:00:00-04:00",
    }


def test_payoffs_come_from_the_file_or_a_stand_in_that_is_warned_of():
    built = marshal_game().build(day())
    payoffs = by_name(built, "undefended")
    assert payoffs["UA3"] == -50
    assert payoffs["DL1"] < payoffs["UA5"] < payoffs["DL2"] < 0
    assert "3 of 5 flights" in built.warnings[0] and "no threat assessment" in built.warnings[0]


def test_payoff_rules_apply_in_order_over_the_file():
    rules = [
        {"undefended": -1},
        {"carrier": "ua", "origin": ["KORD", "MIA"], "undefended": -7, "defended": -1},
        {"min_seats": 150, "max_seats": 150, "destination": "ATL", "factor": 2},
        {"flight": "DL 001", "undefended": -9},
        {"origin": "SEA", "factor": 2},
    ]
    built = marshal_game(payoffs=rules).build(day())
    assert by_name(built, "undefended") == {"DL1": -9, "DL2": -1, "UA3": -1, "UA4": -14, "UA5": -7}
    assert by_name(built, "defended")["UA4"] == -2
    assert built.warnings == [
        "payoffs[2] uses estimated seats where the file has none.",
        "payoffs[4] matches no flight in this game.",
        "Some flights lie on no trip from a base. A fams_tours game may reach them, because its "
        "marshals stay overnight and fly more legs.",
    ]
    with pytest.raises(InvalidInput, match=r"payoffs: flight 'DL1-ATL.*a loss is negative"):
        marshal_game(payoffs=[{"carrier": "DL", "undefended": 5}]).build(day())


def test_orders_by_rule_are_obeyed_and_waived_only_where_no_trip_goes():
    orders = [{"origin": "ORD", "min_coverage": 0.25}, {"carrier": "UA", "max_coverage": 0.9}]
    built = marshal_game(orders=orders).build(day())
    assert {name: c for name, c in by_name(built, "min_coverage").items() if c} == {"DL2": 0.25}
    assert any("orders[0] is not applied" in w and "UA5-ORD" in w for w in built.warnings)
    coverage = {target.id: target.coverage for target in airward.solve(built.game).targets()}
    assert coverage["DL2-ORD-2030-06-14"] == pytest.approx(0.25, abs=1e-3)


@pytest.mark.parametrize("name", ["UA5", "UA5-ORD-2030-06-14"])
def test_an_order_that_names_an_unreachable_flight_is_not_waived(name):
    with pytest.raises(Infeasible, match="UA5-ORD"):
        airward.solve(marshal_game(orders=[{"flight": name, "min_coverage": 1}]).build(day()).game)


def test_orders_that_clash_are_named():
    orders = [{"carrier": "DL", "max_coverage": 0.5}, {"destination": "ATL", "min_coverage": 1}]
    with pytest.raises(InvalidInput, match=r"orders\[1\].*DL2-ORD.*orders\[0\]"):
        marshal_game(orders=orders).build(day())


def test_an_overnight_trip_brings_in_only_the_later_flights_that_it_uses():
    later = "ZZ7,ORD,ATL,2030-06-15,0700,1000,,", "ZZ8,ATL,MIA,2030-06-15,0700,0900,,"
    rules = {"max_connection_minutes": 24 * 60, "max_trip_hours": 30}
    built = marshal_game(rules=rules).build(day(*later))
    assert by_name(built, "id").keys() == {"DL1", "DL2", "UA3", "UA4", "UA5", "ZZ7"}
    assert "another date" in built.warnings[-1]
    assert "ZZ7" not in by_name(marshal_game().build(day(*later)), "id")


@pytest.mark.parametrize("date", ["2021-01-09", "2031-03-09", "2031-11-02", "2044-02-29"])
def test_a_daily_timetable_keeps_its_local_times_on_any_date(date):
    built = marshal_game(date=date).build(day(repeat="daily"))
    assert by_name(built, "id")["DL1"] == f"DL1-ATL-{date}"
    assert by_name(built, "departure")["DL1"].startswith(f"{date}T08:00")
    assert by_name(built, "arrival")["DL1"].startswith(f"{date}T09:00")
    assert len(built.game.schedules) == 2


def test_a_weekly_timetable_repeats_each_weekday():
    timetable = day("ZZ7,ATL,MIA,2030-06-15,0700,0900,,", repeat="weekly")
    for friday, saturday in ("2030-05-31", "2030-06-01"), ("2030-12-13", "2030-12-14"):
        assert len(marshal_game(date=friday).build(timetable).game.flights) == 5
        assert list(by_name(marshal_game(date=saturday).build(timetable), "id")) == ["ZZ7"]
    with pytest.raises(InvalidInput, match="no flight in the timetable departs on 2030-06-17"):
        marshal_game(date="2030-06-17").check(timetable)


def test_a_base_with_nothing_to_fly_is_warned_of():
    built = marshal_game({"ATL": 1, "ORD": 2}).build(day())
    assert "No legal trip starts and ends at ORD" in built.warnings[-1]


def test_a_cron_s_day_is_that_of_its_zone():
    moment, zone = datetime(2030, 11, 4, 3, tzinfo=UTC), "America/New_York"
    start, end = marshal_game(date=None).at(moment, day(), zone).period(day(), zone)
    assert (start.isoformat(), end - start) == ("2030-11-03T00:00:00-04:00", timedelta(hours=25))


@pytest.mark.parametrize(
    ("settings", "fault"),
    [
        ({"date": None}, "date: required"),
        ({"date": "2030-06-15"}, "date: 2030-06-15 is outside.*only 2030-06-14"),
        ({"date": "0001-01-01"}, "date: must be in the years"),
        ({"bases": {"SEA": 1}}, r"bases\[0\].airport: no flight .* leaves 'SEA'; try ATL"),
        ({"bases": {"ATL": 1, "katl": 1}}, r"bases\[1\].airport: 'ATL' is repeated"),
        ({"rules": {"max_legs": 1}}, "rules.max_legs: must be at least 2"),
        ({"rules": {"max_leg": 3}}, "did you mean 'max_legs'"),
        ({"rules": {"min_connection_minutes": 300}}, "above max_connection_minutes"),
        ({"orders": [{"origin": "ATL"}]}, r"orders\[0\]: give min_coverage or max_coverage"),
    ],
)
def test_a_fault_names_its_field(settings, fault):
    with pytest.raises(InvalidInput, match=fault):
        marshal_game(**settings).check(day())


def test_a_departures_only_file_is_refused_for_marshals():
    with pytest.raises(InvalidInput, match="arrival times"):
        marshal_game().check(read("from,departure\nATL,2030-06-14 08:00"))
