"""The real files are read in place; these tests skip where they are absent."""

import csv
import datetime as dt

import pytest

import airward
from airward.errors import InvalidInput
from tests.needs import real_data
from tests.oracle import play
from tests.timetables.builders.legal_trips import is_legal
from tests.timetables.files import US_BASES, every, marshal_game, read, read_real, screening_game

US_DAY = "timetables/us_2015-01-02.csv"


@pytest.mark.parametrize(
    ("name", "flights", "skipped", "departure", "warning"),
    [
        (US_DAY, 16_466, {"cancelled": 257, "unknown_airport": 18}, "SCHEDULED_DEPARTURE", "ISN"),
        ("layouts/bts_12AM_dates_2020.csv", 10, {}, "DEP_TIME", "actual times"),
        ("layouts/bts_2017_actual_times_only.csv", 100, {}, "DEP_TIME", "actual times"),
        ("layouts/bts_FL_DATE_2019_trailing_comma.csv", 199, {"cancelled": 1}, "CRS_DEP_TIME", ""),
        ("layouts/bts_FlightDate_2015_prezip.csv", 9, {}, "CRSDepTime", ""),
        ("layouts/dataexpo_2008_headerless.csv", 200, {}, "CRSDepTime", "no header row"),
        ("layouts/nycflights13_2013-01-01.csv", 842, {}, "sched_dep_time", ""),
        ("layouts/pandas_datetimes_2015.csv", 100, {}, "crs_dep_time", "moved a day"),
        ("layouts/ssim_ch7_avionworx.ssim", 3065, {"no_passengers": 5}, "passenger STD", ""),
    ],
)
def test_each_layout_is_read(name, flights, skipped, departure, warning):
    timetable = read_real(name)
    report = timetable.report
    assert (report.flights, report.skipped) == (flights, skipped)
    assert report.columns["departure"] == departure
    expected = [warning] * bool(warning) + ["no number"] * (not every(timetable)[0].number)
    assert all(words in text for words, text in zip(expected, report.warnings, strict=True))
    assert len({flight.id for flight in every(timetable)}) == flights
    lengths = [flight.arrival - flight.departure for flight in every(timetable)]
    assert dt.timedelta(minutes=15) <= min(lengths) <= max(lengths) <= dt.timedelta(hours=12)


def test_a_file_with_no_times_is_refused_naming_what_is_missing():
    with pytest.raises(InvalidInput, match=r"departure times.*origin airport codes"):
        read(real_data("layouts/bts_12AM_dates_airport_ids_only.csv").read_bytes())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "headers", "disagreements"),
    [
        (US_DAY, "AIRLINE FLIGHT_NUMBER ORIGIN_AIRPORT SCHEDULED_TIME", 0),
        # Clocks went forward that day. In eight rows the file's own clock times and minutes clash.
        ("timetables/us_2008-03-09.csv", "UniqueCarrier FlightNum Origin CRSElapsedTime", 8),
    ],
)
def test_flights_last_as_long_as_the_airlines_say(name, headers, disagreements):
    *key, minutes = headers.split()
    with real_data(name).open() as file:
        stated = {tuple(row[k] for k in key): row[minutes] for row in csv.DictReader(file)}
    wrong = [
        f.id
        for f in every(read(real_data(name).read_bytes(), columns={"duration": ""}))
        if (f.arrival - f.departure).total_seconds()
        != 60 * float(stated[f.carrier, f.number, f.origin])
    ]
    assert len(wrong) == disagreements


@pytest.mark.parametrize(("legs", "reachable"), [(2, 9_494), (3, 12_384), (4, 12_488)])
@pytest.mark.slow
def test_the_us_day_s_trips_are_legal_and_reach_the_known_counts(legs, reachable):
    timetable = read_real(US_DAY)
    settings = marshal_game(
        dict.fromkeys(US_BASES.split(), 38), "2015-01-02", rules={"max_legs": legs}
    )
    game = settings.build(timetable).game
    assert len(game.flights) == 16_466
    assert len(game.flights) - len(game.unreachable()) == reachable
    assert sum(len(schedule.flights) == 2 for schedule in game.schedules) == 13_884
    assert len(game.schedules) < 60_000
    flights = {flight.id: flight for flight in every(timetable)}
    assert all(is_legal([flights[f] for f in s.flights], settings) for s in game.schedules)


def test_atlanta_s_morning_is_screened_within_capacity():
    game = screening_game("2015-01-02T08:00").build(read_real("timetables/atl_2015-01-02.csv")).game
    plan = airward.solve(game)
    coverage, _ = play(game.model_dump(mode="json", exclude_none=True), plan.sample())
    assert len(coverage) > 500
    assert plan.gap <= 0.001
