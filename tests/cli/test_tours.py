import json
import zipfile
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from tests.api.test_chains import assert_rested, times
from tests.tour_oracle import long_tour

QUICK = ["--gap", 0.5, "--time-limit", 1]


@pytest.mark.slow
def test_named_people_go_from_one_period_to_the_next(airward):
    Path("old.csv").write_text("name,base,days_off\nB,ATL,Tue\nC,ATL,\nD,ATL,\nE,ATL,\n")
    Path("new.csv").write_text(Path("old.csv").read_text() + "A,ATL,\n")
    tours, after = [], []
    for name, date in ("old", "2030-03-04"), ("new", "2030-03-06"):
        staff = "--staff", f"{name}.csv"
        airward("plan", "demo", "--days", 2, "--date", date, *staff, *after, *QUICK, "--save", name)
        drawn = airward("draw", name, *staff, "--json")
        Path(f"{name}.json").write_text(drawn.out)
        tours += [duty for duty in drawn.json()["roster"] if duty["schedule"]]
        after = ["--after", name, f"{name}.json"]
    assert_rested(tours, who=lambda tour: tour["name"])

    def earlier_tours_shown(deployment):
        airward("sheets", "new", deployment, "all.html")
        return Path("all.html").read_text().count("from an earlier deployment")

    old, new = (json.loads(Path(f"{name}.json").read_text()) for name in ("old", "new"))
    start = min(times(tour)[0] for tour in new["assignments"])
    still_out = [tour for tour in old["assignments"] if times(tour)[1] > start]
    assert earlier_tours_shown(new) == len(still_out)
    # The draw need not leave any still out. With no tour of its own, a sheet shows them all.
    assert earlier_tours_shown(new | {"assignments": []}) == len(old["assignments"]) > 0
    airward("sheets", "new", "new.json", "all.zip")
    assert zipfile.ZipFile("all.zip").namelist()[0] == "ATL/1 A.ics"
    assert "was made with" in airward("draw", "old", "--staff", "new.csv", status=1).err
    new["assignments"][0]["marshal"] = 9
    assert "not drawn from" in airward("sheets", "new", new, "x.html", status=1).err


@pytest.mark.parametrize(("days", "warned"), [(1, False), (-1, True), (-4, False)])
def test_tours_that_have_left_get_a_warning_unless_the_period_is_over(airward, days, warned):
    game = long_tour(datetime.now(UTC) + timedelta(days)) | {"rules": {"preset": "standard"}}
    assert ("start in the past" in airward("solve", game, "--save", "plan").err) == warned
    assert len(airward("solve", game, "--json").json()["warnings"]) == warned
    drawn = airward("draw", "plan", "--json")
    assert ("1 of 1 tour left before" in drawn.err) == ("`not_before`" in drawn.err) == warned
    assert list(drawn.json()) == ["assignments"]


def test_days_means_tours_and_says_why_flights_are_out_of_reach(airward):
    late = "--set", "not_before=2030-03-04T12:00"
    shown = airward("plan", "demo", "--days", 1, "--date", "2030-03-04", *late, *QUICK).out
    assert "because" in shown
    assert "--screening" in airward("plan", "demo", "--days", 1, "--screening=ATL", status=1).err


def test_work_rules_go_from_flags_to_a_workload_report_and_a_what_if(airward):
    rules = "--rule", "preset=standard", "--rule", "max_hours=20/7,60/28"
    teams = "--marshals", "ATL=5", "--team-size", 2, "--standby", "ATL=1"
    airward(
        "plan", "demo", "--days", 1, "--date", "2030-03-04", *rules, *teams, *QUICK, "--save", "p"
    )
    Path("d.json").write_text(airward("draw", "p", "--json").out)
    drawn = airward("workload", "p", "d.json", "--json").json()
    assert drawn["with_breaches"] == 0 and sum(own["standby_days"] for own in drawn["items"]) == 1
    assert 0 < max(own["most_hours_in_7_days"] for own in drawn["items"]) <= 20

    flown = json.loads(Path("d.json").read_text())["assignments"][0]["flights"][0]["id"]
    airward(
        "repair", "p", "d.json", "--at", "2030-02-20T00:00Z", "--reason", "x", "--cancel", flown
    )
    repaired = airward("workload", "p", "d.json", "--json", "--output", "w.xlsx").json()
    assert repaired["coverage"]["total"]["drawn"] == drawn["coverage"]["total"]["drawn"] > 0
    assert Path("w.xlsx").read_bytes().startswith(b"PK")
    assert "Carrier ZZ" in airward("workload", "p", "d.json", "--from", "2030-03-04").out
    airward("sheets", "p", "d.json", "all.html")
    assert "With ATL" in Path("all.html").read_text()

    changes = "--rule", "max_hours=none", "--team-size", 1, "--add", "ORD=2"
    shown = " ".join(airward("what-if", "p", *changes, *QUICK).out.split())
    assert "60 in 28 days to none; `team_size` from 2 to 1; a base of 2 at ORD" in shown
    assert "--days" in airward("plan", "demo", "--rule", "preset=standard", status=1).err
    assert "rules.preset" in airward("what-if", "p", "--rule", "preset=x", status=1).err


def test_a_what_if_that_limits_the_hours_drops_its_parents_warning(airward):
    game = long_tour(datetime(2040, 1, 1, tzinfo=UTC))
    assert "No rule limits" in airward("solve", game, "--save", "p").err
    assert "No rule limits" not in airward("what-if", "p", "--rule", "preset=standard").err
    assert airward("what-if", "p", "--add", "A=1").err.count("No rule limits") == 1


def test_a_staff_list_is_read_with_its_columns_and_filters(airward):
    Path("crew.csv").write_text("Wer,base,Unit,status\nA,ATL,Air,Left\nB,ATL,Air,\nC,SYD,Desk,\n")
    plan = ["plan", "demo", "--days", 1, "--date", "2030-03-04", "--staff", "crew.csv", *QUICK]
    assert "columns.name" in airward(*plan, status=1).err
    settings = "columns.name=Wer", "keep.Unit=Air", "columns.status="
    reading = [part for setting in settings for part in ("--read-staff", setting)]
    airward(*plan, *reading, "--save", "plan")
    drawn = airward("draw", "plan", "--staff", "crew.csv", *reading, "--json").json()
    assert {duty["name"] for duty in drawn["roster"]} == {"A", "B"}
