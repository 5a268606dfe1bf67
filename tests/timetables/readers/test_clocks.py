import datetime as dt
import random

import pytest

from airward.timetables import demo_timetable
from airward.zones import zone
from tests.timetables.files import (
    HEADER,
    every,
    names,
    read,
    read_real,
    ssim,
    ssim_leg,
    table,
    times,
    warned,
)

WRITERS = {
    "local": lambda moment: f"{moment:%Y-%m-%d %H:%M}",
    "false offset": lambda moment: f"{moment:%Y-%m-%dT%H:%M}Z",
    "true offset": lambda moment: moment.isoformat(),
    "unix": lambda moment: str(int(moment.timestamp())),
    "UTC": lambda moment: f"{moment.astimezone(dt.UTC):%Y-%m-%d %H:%M}",
    "Chicago": lambda moment: f"{moment.astimezone(zone('America/Chicago')):%Y-%m-%d %H:%M}",
}


def written(flights, way, **options):
    write = WRITERS[way]
    rows = [
        f"{f.carrier}{f.number},{f.origin},{f.destination},{write(f.departure)},{write(f.arrival)}"
        for f in flights
    ]
    return table(
        *rows, header="flight,from,to,departure,arrival", merge_codeshares=False, **options
    )


@pytest.mark.parametrize(
    ("way", "advice", "clock"),
    [
        ("local", None, None),
        ("true offset", None, None),
        ("unix", None, None),
        ("false offset", "clock=local", "local"),
        ("UTC", "clock=UTC", "utc"),
        ("Chicago", "name the zone that the file keeps", "America/Chicago"),
    ],
)
def test_a_wrong_clock_is_named_and_the_right_one_restores_the_flights(way, advice, clock):
    flights = every(demo_timetable())
    assert warned(written(flights, way), advice or "clock") == bool(advice)
    timetable = written(flights, way, clock=clock)
    assert list(map(times, every(timetable))) == list(map(times, flights))
    assert timetable.report.warnings == []


@pytest.mark.slow
def test_samples_of_real_flights_raise_an_alarm_only_on_a_wrong_clock():
    flights, rng = every(read_real("timetables/us_2015-01-02.csv")), random.Random(0)
    for size in [1, 2, 3, 5, 10, 30, 100] * 15:
        sample = rng.sample(flights, size)
        assert not warned(written(sample, "local"), "clock")
        assert not warned(written(sample, "true offset"), "clock")
        assert size < 30 or warned(written(sample, "UTC"), "clock=UTC")
        assert size < 30 or warned(written(sample, "false offset"), "clock=local")


def test_a_board_with_no_arrivals_is_tested_by_its_hours():
    local = [f"{hour:02}:{minute}" for hour in range(6, 23) for minute in ("10", "40")]
    in_utc = [f"{(int(time[:2]) - 9) % 24:02}{time[2:]}" for time in local]
    options = {"header": "time", "origin": "HND", "repeat": "daily"}
    assert not warned(table(*local, **options), "clock")
    assert warned(table(*in_utc, **options), "clock=UTC")
    flights = every(table(*in_utc, clock="UTC", **options))
    assert list(map(times, flights)) == list(map(times, every(table(*local, **options))))


@pytest.mark.parametrize(
    ("title", "hour", "warns"),
    [
        ("All times are UTC", 8, True),
        ("Schedule (GMT)", 8, True),
        ("Local times; UTC is 4 hours ahead", 12, True),
        ("UTC schedule", 12, True),
        ("Printed in Atlanta 2030-06-01 10:15 UTC", 12, False),
        ("Times in UTC-4", 12, True),
    ],
)
def test_a_title_may_give_the_clock(title, hour, warns):
    content = f"{title}\n{HEADER}\nZZ1,ATL,BOS,2030-06-14,12:00,14:30"
    assert (every(read(content))[0].departure.hour, warned(read(content), "clock")) == (hour, warns)
    assert every(read(content, clock="local"))[0].departure.hour == 12


def test_of_local_and_utc_columns_the_local_ones_are_read():
    header = "flight,from,to,date,STD UTC,STA UTC,STD LT,STA LT"
    [flight] = every(table("ZZ1,ATL,BOS,2030-06-14,0200,0430,2200,0030", header=header))
    assert times(flight) == ("2030-06-14T22:00-04:00", "2030-06-15T00:30-04:00")


def test_a_week_in_utc_keeps_all_its_flights_within_the_week():
    timetable = table("ZZ1,ATL,Daily,0100", header="flight,from,days,departure", clock="UTC")
    assert list(timetable.report.days) == [dt.date(2024, 1, day) for day in range(1, 8)]


def test_an_ssim_file_s_clock_is_tested_and_may_be_overridden():
    content = ssim(ssim_leg(leaves="ATL0800-0400", lands="LAX0945-0700"), mode="U")
    assert warned(read(content), "clock=local")
    flight = every(read(content, clock="local"))[0]
    assert times(flight) == ("2030-06-03T08:00-04:00", "2030-06-03T09:45-07:00")


@pytest.mark.parametrize(
    ("header", "duration"),
    [
        *(("duration", text) for text in ("150", "2:30", "2h 30m", "PT2H30M", "0230", "150 min")),
        ("block hours", "2.5"),
        ("block mins", "0150"),
    ],
)
def test_durations_are_read_as_people_write_them(header, duration):
    timetable = table(f"ZZ1,ATL,BOS,2030-06-14,0800,,{duration}", header=f"{HEADER},{header}")
    assert times(every(timetable)[0])[1] == "2030-06-14T10:30-04:00"


@pytest.mark.parametrize(
    ("arrival", "duration", "warns"),
    [
        ("10:30", "125", False),
        ("22:30", "150", True),
        ("10:30", "9000", True),
        ("10:30", "2.5", True),
    ],
)
def test_an_arrival_is_checked_against_its_duration(arrival, duration, warns):
    row = f"ZZ1,ATL,BOS,2030-06-14,08:00,{arrival},{duration}"
    timetable = table(row, header=f"{HEADER},duration")
    assert times(every(timetable)[0])[1] == "2030-06-14T10:30-04:00"
    assert warned(timetable, "disagree") == warns


def test_midnights_are_placeholders_even_with_no_duration():
    rows = [f"ZZ{hour},ATL,MIA,2030-06-14,{hour}:10,00:00" for hour in (15, 18, 22)]
    assert [flight.arrival is None for flight in every(table(*rows))] == [True, True, False]


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("ZZ9,ATL,Boston, MA,BOS,2030-06-14,09:00,946,150,", "too_many_cells"),
        ("ZZ9,ATL,Los Angeles,LAX,2030-06-14,09:00,1,946,150,", "too_many_cells"),
        ("ZZ9,ATL,BOS,2030-06-14,09:00,946,150,", "too_few_cells"),
        ("ZZ9,ATL,Boston,BOS,2030-06-14,09:00,946,150,new,", None),
        ("ZZ9,ATL,Boston,BOS,2030-06-14,09:00,946", None),
    ],
)
@pytest.mark.parametrize("end", ["", ","], ids=["plain", "trailing separator"])
def test_rows_whose_cells_have_shifted_are_noticed(row, reason, end):
    sound = [f"ZZ{n},ATL,Boston,BOS,2030-06-14,0{n}:00,946,150,{end}" for n in range(1, 4)]
    header = f"flight,from,city,to,date,departure,miles,seats,note{end}"
    timetable = table(*sound, row + end, header=header)
    assert timetable.report.skipped == ({reason: 1} if reason else {})
    assert ("ZZ9" in names(timetable)) == (reason is None)
