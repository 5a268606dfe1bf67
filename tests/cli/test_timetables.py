from pathlib import Path

import pytest

from airward import Plan
from airward.planning.podium.staffing import staffing_sheet
from tests.needs import real_data

FILE = """\
Nr;Von;Nach;Tag;Ab;An
XX1;ATL;JFK;01/02/2025;08:00;10:10
XX2;JFK;ATL;01/02/2025;11:30;14:00
XX3;ATL;QQZ;01/02/2025;09:00;10:00
"""
COLUMNS = {
    "flight": "Nr",
    "origin": "Von",
    "destination": "Nach",
    "date": "Tag",
    "departure": "Ab",
    "arrival": "An",
}
READ = [f"--read=columns.{field}={header}" for field, header in COLUMNS.items()]


def test_the_demo_needs_nothing(airward):
    assert airward("plan", "demo", "--json").json()["gap"] <= 0.001
    assert "generated" in airward("plan", "demo", "--screening", "ATL").err


def test_a_budget_prints_the_lanes_that_it_chose(airward):
    hour = "plan", "demo", "--screening=ATL", "--date=2030-06-14", "--start=8:00"
    assert "Lanes to open" not in airward(*hour).out
    budget = "--set=wait_minutes=10", "--set=budget.officer_hours=50", "--set=hours=2"
    text = airward(*hour, *budget, "--gap=0.1", "--save=hour.plan").out
    header, *rows = (line.split() for line in text.partition("Lanes to open\n")[2].splitlines())
    sheet = staffing_sheet(Plan.from_bytes(Path("hour.plan").read_bytes()))
    printed = [dict(zip(header[1:], map(int, row[1:]), strict=True)) for row in rows]
    assert printed == [row.lanes for row in sheet.rows]


def test_reading_settings_reach_the_reader_and_skipped_rows_are_shown(airward):
    Path("day.csv").write_text(FILE)
    assert "date_order" in airward("timetable", "day.csv", *READ, status=1).err
    read = [*READ, "--read=date_order=dmy"]
    shown = airward("timetable", "day.csv", *read).out
    assert "2 from 3 rows" in shown
    assert "2025-02-01T08:00:00-05:00" in shown
    assert "unknown_airport" in shown

    answer = airward("plan", "day.csv", *read, "--marshals", "ATL=1", "--json").json()
    assert answer["value"] == 0
    assert "Rows left out: unknown_airport 1" in answer["warnings"][0]
    tight = ["--marshals", "ATL=1", "--set", "rules.max_connection_minutes=60", "--json"]
    assert len(airward("plan", "day.csv", *read, *tight).json()["unreachable"]) == 2


def test_one_command_plans_an_hour_at_atlanta_under_an_order(airward):
    file = real_data("timetables/atl_2015-01-02.csv")
    orders = {"orders": [{"risk_level": "high", "teams": ["pat_down", "full"]}]}
    airward("plan", file, "--screening", "ATL", "--start", "8:00", "--game", orders, "--save", "p")
    drawn = airward("draw", "p", "--json").json()["assignments"]
    assert {a["team"] for a in drawn if a["risk_level"] == "high"} <= {"pat_down", "full"}
    assert "Orders cost" in airward("explain", "p").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--marshals", "ATL"], "NAME=VALUE"),
        (["--marshals", "ATL=many"], "not a whole number"),
        (["--marshals", "ATL=1", "--screening", "ATL"], "not both"),
        (["--screening", "ATL", "--date", "2025-02-01"], "--start"),
        (["--set", "rules.max_leg=3"], "did you mean 'max_legs'"),
        (["--set", "bases.ATL=3"], "give it whole"),
    ],
)
def test_a_mistaken_flag_is_named(airward, arguments, message):
    assert message in airward("plan", "demo", *arguments, status=1).err
