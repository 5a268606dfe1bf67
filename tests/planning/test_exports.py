import csv
import io

import openpyxl
import pytest

import airward
from airward.errors import LimitExceeded
from airward.planning import (
    Table,
    coverage_table,
    deployment_table,
    plan_table,
    roster,
    roster_table,
)
from tests.planning.games import general_game, marshal_game, screening_game

FORMULAS = ["=1+1", "+1", "-1", "@SUM(A1)", "  =1", "\uff1d1"]


def records(table):
    return list(csv.DictReader(io.StringIO(table.to_bytes("csv").decode("utf-8-sig"))))


def test_csv_disarms_formulas_and_keeps_numbers():
    rows = records(Table("T", ["id", "loss"], [[text, -1.5] for text in [*FORMULAS, 'é;"=1']]))
    assert [row["id"] for row in rows] == [*(f"'{text}" for text in FORMULAS), 'é;"=1']
    assert {row["loss"] for row in rows} == {"-1.5"}


def test_xlsx_keeps_text_as_text_and_numbers_as_numbers():
    texts = [*FORMULAS, "#N/A", "007"]
    data = Table("T", ["id", "loss"], [[text, -1.5] for text in texts]).to_bytes("xlsx")
    rows = list(openpyxl.load_workbook(io.BytesIO(data))["T"].iter_rows(min_row=2))
    assert [(name.value, name.data_type) for name, _ in rows] == [(text, "s") for text in texts]
    assert {loss.value for _, loss in rows} == {-1.5}


def test_a_workbook_too_large_points_to_csv():
    with pytest.raises(LimitExceeded, match="CSV"):
        Table("T", ["n"], [[1]] * 200_001).to_bytes("xlsx")


def test_a_plan_too_large_to_list_is_refused(monkeypatch):
    monkeypatch.setattr("airward.planning.exports.MAX_ROWS", 5)
    with pytest.raises(LimitExceeded, match="export its coverage"):
        plan_table(airward.solve(marshal_game()))


def test_a_marshal_roster_has_a_row_a_leg_and_one_for_standby():
    game = marshal_game()
    duties = roster(game, [{"marshals": "ATL", "schedule": "S1"}], names={"ATL": ["Ada", "Ben"]})
    rows = records(roster_table(game, duties))
    assert sorted((row["leg"], row["flight"], row["origin"]) for row in rows) == [
        ("", "", ""),
        ("1", "F1", "ATL"),
        ("2", "F2", "ATL"),
    ]


def test_screening_exports_hold_every_passenger():
    plan = airward.solve(screening_game())
    drawn = plan.sample()
    assert sum(int(row["passengers"]) for row in records(deployment_table(plan.game, drawn))) == 37
    assert len(records(roster_table(plan.game, roster(plan.game, drawn)))) == 37


def test_coverage_keeps_each_flights_airports_and_times():
    game = marshal_game()
    game["flights"][2] |= {"destination": "BOS", "arrival": "2025-03-01T11:00-05:00"}
    rows = {row["id"]: row for row in records(coverage_table(airward.solve(game)))}
    for flight in game["flights"]:
        for label in "origin", "destination", "departure", "arrival":
            assert rows[flight["id"]][label] == flight[label]


@pytest.mark.parametrize("game", [marshal_game, screening_game, general_game])
def test_plan_exports_agree_with_the_plan(game):
    plan = airward.solve(game())
    coverage = {row["id"]: float(row["coverage"]) for row in records(coverage_table(plan))}
    assert coverage == {target.id: target.coverage for target in plan.targets()}
    odds = {row["deployment"]: float(row["probability"]) for row in records(plan_table(plan))}
    assert len(odds) == len(plan)
    assert sum(odds.values()) == pytest.approx(1)
