"""Readers take paths and DataFrames, and give what they give for a file's bytes."""

import json
from datetime import date, time

import numpy as np
import pandas as pd
import pytest

import airward
from airward import InvalidInput, LimitExceeded
from airward.games import parse_game
from airward.timetables import ReadOptions, Timetable, read_counts, read_staff, read_timetable
from tests.needs import ROOT, real_data

TIMETABLE, GAME = ROOT / "examples/timetable.csv", ROOT / "examples/marshals.json"
# Id, destination, departure, arrival and seats.
FLIGHTS = [
    ("ZZ7-ATL-2030-06-14", "BOS", "2030-06-14T00:05:00-04:00", "2030-06-14T02:35:00-04:00", 180),
    ("ZZ1200-ORD-2030-06-14", "ATL", "2030-06-14T08:30:00-05:00", None, None),
    ("ZZ33-ATL-2030-06-14", "ORD", "2030-06-14T23:50:00-04:00", "2030-06-15T00:55:00-05:00", 90),
]
ZONES = ["America/New_York", "America/Chicago", "America/New_York"]


def flights_of(timetable):
    return [
        (f.id, f.destination, f.departure.isoformat(), f.arrival and f.arrival.isoformat(), f.seats)
        for f in timetable
    ]


@pytest.fixture
def frame():
    return pd.DataFrame(
        {
            "date": "2030-06-14",
            "carrier": "ZZ",
            "number": [7, 1200, 33],
            "origin": ["ATL", "ORD", "ATL"],
            "destination": ["BOS", "ATL", "ORD"],
            "departure": ["00:05", "08:30", "23:50"],
            "arrival": ["02:35", None, "00:55"],
            "seats": [180, np.nan, 90],
        }
    )


def moments(frame):
    return pd.to_datetime(frame["date"] + " " + frame["departure"])


def zoned(frame):
    return [at.tz_localize(zone) for at, zone in zip(moments(frame), ZONES, strict=True)]


SHAPES = {
    "text": lambda f: f,
    "nullable": lambda f: f.convert_dtypes(),
    "objects": lambda f: f.astype(object),
    "categories": lambda f: f.astype("category"),
    "floats": lambda f: f.astype({"number": float, "seats": "float32"}),
    "hhmm": lambda f: f.assign(departure=[5, 830, 2350], arrival=[235, np.nan, 55]),
    "dates": lambda f: f.assign(date=date(2030, 6, 14)),
    "midnights": lambda f: f.assign(date=pd.to_datetime(f["date"])),
    "zoned midnights": lambda f: f.assign(date=pd.Timestamp("2030-06-14", tz="Asia/Tokyo")),
    "periods": lambda f: f.assign(date=pd.Period("2030-06-14", "D")),
    "times": lambda f: f.assign(arrival=[time(2, 35), pd.NaT, time(0, 55)]),
    "timedeltas": lambda f: f.assign(
        departure=pd.to_timedelta(f["departure"] + ":00"),
        arrival=pd.to_timedelta(["02:35:00", None, "1 day 00:55:00"]),
    ),
    "durations": lambda f: f.drop(columns="arrival").assign(
        duration=pd.to_timedelta([150, None, 125], unit="min")
    ),
    "naive": lambda f: f.assign(departure=moments(f)).drop(columns="date"),
    "own zones": lambda f: f.assign(departure=zoned(f)).drop(columns="date"),
    "utc": lambda f: f.assign(departure=pd.to_datetime(zoned(f), utc=True)),
    "index": lambda f: f.assign(departure=moments(f)).set_index("departure"),
    "two indexes": lambda f: f.set_index(["carrier", "number"]),
    "index and column": lambda f: f.set_index("origin", drop=False),
    "shuffled": lambda f: f.iloc[[2, 0, 1]],
    "two headers": lambda f: f.set_axis(pd.MultiIndex.from_product([f.columns, [""]]), axis=1),
    "header as a row": lambda f: pd.DataFrame([list(f), *f.to_numpy()]),
    "awkward text": lambda f: f.assign(notes=['a;b;c;d;e;f;g;h\n"', "|" * 50, b"\xff"]),
    "our own": lambda f: pd.DataFrame(read_timetable(f)),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_timetable_in_each_shape(frame, shape):
    given = SHAPES[shape](frame)
    before = given.copy()
    assert flights_of(read_timetable(given)) == FLIGHTS
    assert given.equals(before)


def test_a_delay_as_a_timedelta_moves_an_actual_time_across_midnight():
    delays = pd.to_timedelta([20, -10], unit="min")
    columns = {"atd": [10, 2355], "dep_delay": delays, "date": "2030-06-14", "origin": "ATL"}
    times = [f"{f.departure:%d %H:%M}" for f in read_timetable(pd.DataFrame(columns))]
    assert times == ["13 23:55", "15 00:10"]


def test_a_float_with_three_decimals_has_no_thousands(frame):
    timetable = read_timetable(frame.assign(undefended=[-1.234, -2.0, -7.125]))
    assert [flight.undefended for flight in timetable] == [-1.234, -2, -7.125]


def test_a_whole_hour_among_floats_is_not_taken_for_minutes_past_midnight(frame):
    timetable = read_timetable(frame.assign(departure=[8.3, 9.0, 10.15]).drop(columns="arrival"))
    assert [f"{flight.departure:%H:%M}" for flight in timetable] == ["10:15"]
    assert timetable.report.skipped_rows == {"bad_departure": [0, 1]}


def test_faults_name_the_column_and_the_position(frame):
    frame.index = [70, 80, 90]
    with pytest.raises(InvalidInput, match="row 2 has 'high' under 'undefended'"):
        read_timetable(frame.assign(undefended=[-1, -2, "high"]))
    report = read_timetable(frame.assign(departure=[pd.NA, "08:30", "soon"])).report
    assert report.skipped_rows == {"no_departure": [0], "bad_departure": [2]}
    with pytest.raises(InvalidInput, match=r"columns\.departure: .* The DataFrame has 'date', "):
        read_timetable(frame.drop(columns="departure"))
    with pytest.raises(InvalidInput, match="base: row 0: "):
        read_staff(pd.DataFrame({"name": ["Marshal A", "Marshal B"], "base": [None, "ATL"]}))
    for empty in pd.DataFrame(), frame[:0]:
        with pytest.raises(InvalidInput):
            read_timetable(empty)


def test_a_frame_with_no_header_keeps_its_first_row(frame):
    options = ReadOptions(columns={name: str(at) for at, name in enumerate(frame, 1)})
    assert flights_of(read_timetable(pd.DataFrame(frame.to_numpy()), options)) == FLIGHTS


@pytest.mark.parametrize(
    "name",
    [
        "timetables/atl_2015-01-02.csv",
        "layouts/bts_FL_DATE_2019_trailing_comma.csv",
        "layouts/bts_2017_actual_times_only.csv",
        "layouts/nycflights13_2013-01-01.csv",
        "layouts/pandas_datetimes_2015.csv",
    ],
)
def test_a_real_timetable_is_the_same_through_pandas(name):
    file = real_data(name)
    direct, through = read_timetable(file.read_bytes()), read_timetable(pd.read_csv(file))
    assert list(through) == list(direct)
    assert through.report.skipped_rows == {
        reason: [line - 2 for line in lines] for reason, lines in direct.report.skipped_rows.items()
    }


def test_a_staff_list():
    columns = {
        "name": ["Marshal A", "Marshal B"],
        "base": pd.Categorical(["ATL", "ATL"]),
        "employee_number": [1041, np.nan],
        "days_off": [np.array(["Mon", "Tue"]), [date(2030, 6, 3), pd.Timestamp("2030-06-05")]],
        "leave_from": pd.to_datetime(["2030-07-01", None]),
        "leave_to": pd.to_datetime(["2030-07-02", None]),
        "partner": [None, 1041.0],
    }
    a, b = read_staff(pd.DataFrame(columns).set_index("name")).people
    assert (a.name, a.employee, a.weekdays_off) == ("Marshal A", "1041", ["Mon", "Tue"])
    assert a.dates_off == [date(2030, 7, 1), date(2030, 7, 2)]
    assert (b.employee, b.partner) == (None, "Marshal A")
    assert b.dates_off == [date(2030, 6, 3), date(2030, 6, 5)]


def test_a_staff_list_goes_through_a_frame_whole():
    staff = read_staff(
        b"name,base,employee_number,days_off,training,qualifications,partner\n"
        b'Marshal A,ATL,17,"Mon, 2030-06-05",2030-06-06,"intl, lead",Marshal B\n'
        b"Marshal B,ATL,18,,,,\n"
    )
    assert read_staff(pd.DataFrame(staff.people)).people == staff.people


def test_a_grid_of_days_under_timestamps():
    grid = pd.DataFrame(
        [[None, "OFF", *[None] * 5]], columns=pd.date_range("2030-06-03", periods=7)
    )
    (person,) = read_staff(grid.assign(name="Marshal A", base="ATL")).people
    assert person.dates_off == [date(2030, 6, 4)]


def test_hourly_counts(tmp_path):
    hours = pd.date_range("2030-06-03 06:00", periods=2, freq="h", name="datetime")
    counts = pd.DataFrame({"North": [100, 300], "South": [50, np.nan]}, hours)
    counts.to_csv(tmp_path / "counts.csv")
    assert list(read_counts(counts).hourly.values()) == [150, 300]
    assert read_counts(str(tmp_path / "counts.csv")) == read_counts(counts)


def test_a_game_with_frames_for_its_lists():
    data = json.loads(GAME.read_text())
    data["flights"][1]["min_coverage"] = 0.25
    data["flights"][2]["departure"] = "2030-06-14T08:00:00-04:00"
    flights = pd.DataFrame(data["flights"]).set_index("id")
    flights["departure"] = pd.to_datetime(flights["departure"])
    marshals = pd.DataFrame(data["marshals"]).astype({"count": float})
    assert parse_game(data | {"flights": flights, "marshals": marshals}) == parse_game(data)
    flights.loc["DCA-ATL", "undefended"] = np.nan
    with pytest.raises(InvalidInput, match=r"flights\[3\]\.undefended: .*'DCA-ATL'"):
        parse_game(data | {"flights": flights})
    with pytest.raises(InvalidInput, match="marshals: has two columns called 'count'"):
        parse_game(data | {"marshals": marshals[["id", "count", "count"]]})


@pytest.mark.parametrize("name", ["marshals", "screening", "attacker", "patrols"])
def test_a_game_goes_through_frames_whole(name):
    game = parse_game(ROOT / f"examples/{name}.json")
    lists = {
        field: pd.DataFrame(value)
        for field, value in game
        if isinstance(value, list) and value and hasattr(value[0], "model_dump")
    }
    assert lists and parse_game(game.model_dump() | lists) == game


@pytest.mark.parametrize("given", [str, lambda path: path], ids=["str", "Path"])
def test_paths(given, tmp_path):
    timetable = read_timetable(given(TIMETABLE))
    assert timetable.to_bytes() == read_timetable(TIMETABLE.read_bytes()).to_bytes()
    file, plan = tmp_path / "saved", airward.solve(GAME)
    file.write_bytes(timetable.to_bytes())
    assert list(Timetable.from_bytes(given(file))) == list(timetable)
    file.write_bytes(plan.to_bytes())
    assert airward.Plan.from_bytes(given(file)).targets() == plan.targets()
    file.write_text("name,base\nMarshal A,ATL\n")
    assert read_staff(given(file)).names() == {"ATL": ["Marshal A"]}
    with pytest.raises(FileNotFoundError, match="absent"):
        read_timetable(given(tmp_path / "absent.csv"))


def test_a_games_str_is_still_json_and_opens_no_file():
    assert parse_game(GAME.read_text()) == parse_game(GAME) == parse_game(GAME.read_bytes())
    with pytest.raises(InvalidInput, match=r"JSON text; .* Path\("):
        parse_game(str(GAME))


def test_what_is_no_path_is_refused(frame, monkeypatch):
    with pytest.raises(InvalidInput, match="contents as bytes"):
        read_timetable(TIMETABLE.read_text())
    with pytest.raises(TypeError, match="Series"):
        read_timetable(frame["origin"])
    monkeypatch.setattr("airward.timetables.limits.MAX_UNPACKED_BYTES", 100)
    with pytest.raises(LimitExceeded, match="100 bytes"):
        read_timetable(TIMETABLE)
