from pathlib import Path

import openpyxl
import pytest

from tests.oracle import play
from tests.planning.games import marshal_game, screening_game


@pytest.fixture(autouse=True)
def saved(airward):
    airward("solve", marshal_game(), "--gap", 0, "--save", "day.plan")


def test_only_its_owner_can_read_a_saved_plan():
    assert Path("day.plan").stat().st_mode & 0o077 == 0


def test_a_draw_is_legal(airward):
    assignments = airward("draw", "day.plan", "--json").json()["assignments"]
    play(marshal_game(), assignments)
    assert len(assignments) == 3


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_roster_takes_names_from_a_file(airward, encoding):
    Path("names.txt").write_bytes(' Zoë\r\n\r\n"Lee, Ben"\r\nCy\r\n'.encode(encoding))
    airward("draw", "day.plan", "--names", "ATL=names.txt", "--output", "roster.xlsx")
    names = {row[0] for row in openpyxl.load_workbook("roster.xlsx").active.values}
    assert names == {"name", "Zoë", "Lee, Ben", "Cy", "JFK 1"}


def test_explain_and_export_give_the_plans_figures(airward):
    assert "F1      66.7%    -2.66667" in airward("explain", "day.plan").out
    airward("export", "day.plan", "coverage.csv")
    assert len(Path("coverage.csv").read_text().splitlines()) == 7
    assert ".csv or .xlsx" in airward("export", "day.plan", "coverage.pdf", status=1).err


def test_a_what_if_is_compared_and_can_be_kept(airward):
    answer = airward("what-if", "day.plan", "--add", "ATL=1", "--gap", 0, "--save", "more.plan")
    assert answer.out.startswith("What if: ATL +1\n")
    before, after = answer.out.split("\n\n")[1:3]
    assert before.startswith("Before:\nMarshals cut") and before.endswith("to 2.667.")
    assert after.startswith("After:\nMarshals cut") and after.endswith("to 1.")
    assert "The value over every flight rises from -2.667 to -1." in answer.out
    assert "changes by +2.66667" in answer.out
    change = airward("compare", "more.plan", "day.plan", "--json").json()["change"]
    assert change == pytest.approx(-8 / 3)


def test_a_what_if_shows_what_an_order_costs(airward):
    order = {"targets": [{"id": "F1", "min_coverage": 1}]}
    answer = airward("what-if", "day.plan", "--changes", order, "--gap", 0)
    assert "standing orders cost 1.33333" in answer.out


def test_only_screening_has_a_column_for_the_podium(airward):
    assert "podium" not in airward("compare", "day.plan", "day.plan").out
    airward("solve", screening_game(), "--save", "hour.plan")
    assert "at the podium" in airward("sweep", "hour.plan", 8, "--resource", "scanner").out
    assert "at the podium" in airward("compare", "hour.plan", "hour.plan").out


def test_a_sweep_lists_a_value_for_each_amount(airward):
    points = airward("sweep", "day.plan", 1, 3, "--resource", "ATL", "--gap", 0, "--json").json()
    assert [point["value"] for point in points["points"]] == pytest.approx([-16 / 3, 0])
