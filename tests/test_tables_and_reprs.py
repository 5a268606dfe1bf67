"""What Python's users get back goes into a DataFrame, and prints briefly."""

import csv
import dataclasses
import io
import json
import pickle
import pprint
import subprocess
import sys
from importlib import import_module

import pandas as pd
import pydantic
import pytest

import airward
from airward import planning
from airward.base_model import BaseModel
from airward.games import parse_game, to_ara
from airward.planning.repairs import Deployment
from airward.timetables import FamsToursGame, read_staff, read_timetable
from tests.compatibility import surface
from tests.needs import ROOT

EXAMPLES = ROOT / "examples"


@pytest.fixture(scope="module")
def results():
    """One of most things that the public API returns, by name."""
    timetable = read_timetable(EXAMPLES / "timetable.csv")
    staff = read_staff(b"name,base\n" + b"".join(b"Marshal %c,ATL\n" % c for c in b"ABCDEF"))
    settings = FamsToursGame(timetable="file", staff="file", start="2030-06-14")
    built = settings.build(timetable, staff=staff)
    found = {"timetable": timetable, "staff": staff, "settings": settings, "built": built}
    games = {name: parse_game(EXAMPLES / f"{name}.json") for name in ("marshals", "screening")}
    games |= {"tours": built.game, "general": to_ara(games["marshals"])}
    for kind, game in games.items():
        plan = airward.solve(game, gap=0.5, seed=1)
        drawn = plan.sample(1)
        own = {
            "game": game,
            "plan": plan,
            "result": plan.result,
            "explanation": plan.explanation,
            "summary": planning.summarize(plan),
            "comparison": planning.compare(plan, plan),
            "targets": plan.targets(),
            "sample": drawn,
            "expected": plan.expected_assignments(),
            "deployments": plan.deployments(),
            "exposure": planning.exposure(plan),
            "coverage table": planning.coverage_table(plan),
            "plan table": planning.plan_table(plan),
            "deployment table": planning.deployment_table(game, drawn),
        }
        found |= {f"{kind} {name}": value for name, value in own.items()}
    plan, drawn = found["tours plan"], found["tours sample"]
    roster = planning.roster(built.game, drawn, staff=staff)
    news = {"at": "2030-06-14T00:00-04:00", "reason": "Sick", "absent": ["ATL 1"]}
    found["deployment"], found["report"] = Deployment(plan, drawn).repair(news)
    found["workload"] = planning.workload(plan, roster)
    found |= {f"workload {table.title}": table for table in found["workload"].tables()}
    return found | {
        "flights": timetable.flights(),
        "reading": timetable.report,
        "roster": roster,
        "roster table": planning.roster_table(built.game, roster),
        "sheets": planning.Sheets.of(roster, game=built.game),
        "policy": planning.Policy(found["screening plan"]).items(),
        "marginal LP": airward.marginal_lp(EXAMPLES / "marshals.json"),
        "best response": airward.best_response(games["marshals"], {"ATL-BOS": 1.0}),
    }


def lists_of_records(name, value):
    """Every list of models or dicts in a result, however deep."""
    if isinstance(value, list) and value and isinstance(value[0], pydantic.BaseModel | dict):
        yield name, value
        yield from lists_of_records(f"{name}[0]", value[0])
    elif isinstance(value, pydantic.BaseModel):
        for field, part in value:
            yield from lists_of_records(f"{name}.{field}", part)
    elif dataclasses.is_dataclass(value):
        for field, part in vars(value).items():
            yield from lists_of_records(f"{name}.{field}", part)


def test_every_list_of_records_has_the_columns_and_values_of_its_json(results):
    tables = dict(table for item in results.items() for table in lists_of_records(*item))
    assert {"tours game.flights", "staff.people", "deployment.assignments"} <= set(tables)
    assert list(pd.DataFrame(tables["marginal LP.assignments"])) == ["marshals", "schedule", "mean"]
    for name, rows in tables.items():
        frame = pd.DataFrame(rows)
        assert len(frame) == len(rows), name
        for row, cells in zip(rows, frame.to_dict("records"), strict=True):
            for field, value in (row if isinstance(row, dict) else row.model_dump()).items():
                if isinstance(value, str | int | float):
                    assert cells[field] == value, (name, field)
                else:
                    assert field in cells, (name, field)


def test_targets_have_only_the_columns_that_apply_to_the_game(results):
    common = ["id", "coverage", "utility", "defended", "undefended", "reachable"]
    marshals = pd.DataFrame(results["marshals targets"])
    assert list(marshals) == common
    assert marshals["utility"].min() == pytest.approx(results["marshals plan"].value)
    assert {*common, "flight", "risk_level"} <= set(pd.DataFrame(results["screening targets"]))


def test_an_export_gives_the_frame_that_its_csv_holds(results):
    tables = [each for each in results.values() if isinstance(each, planning.Table) and each.rows]
    assert len(tables) > 12
    for table in tables:
        header, *rows = csv.reader(io.StringIO(table.to_bytes("csv").decode("utf-8-sig")))
        frame = pd.DataFrame(table)
        assert (list(frame), len(frame)) == (header, len(rows))
        assert list(map(str, frame.iloc[:, 0])) == [row[0] for row in rows]


def test_a_timetable_gives_all_its_flights_and_not_one_page():
    hours = pd.date_range("2030-06-14", periods=2500, freq="h")
    timetable = read_timetable(pd.DataFrame({"origin": "ATL", "departure": hours}))
    assert list(pd.DataFrame(timetable)["departure"].dt.tz_localize(None)) == list(hours)


def test_a_secret_is_no_column(results):
    passenger = {"risk_level": "high", "flight": "F1", "passenger": "Passenger A"}
    answer = planning.Policy(results["screening plan"]).answer(passenger, bytes(32))
    assert answer.pseudonym and "pseudonym" not in pd.DataFrame([answer])


def test_rows_are_still_the_lists_and_models_that_programs_expect(results):
    targets = results["marshals targets"]
    first = targets[0]
    assert type(targets) is list and pickle.loads(pickle.dumps(targets)) == targets
    assert next(iter(first)) == ("id", "ATL-BOS") and dict(first)["flight"] is None
    assert json.loads(first.model_dump_json()) == first.model_dump()
    assert pprint.pformat(first, width=20) == repr(first)
    assert type(first).model_json_schema()["description"].startswith("One target")


def test_reprs_are_short(results):
    assert len(results["tours game"].model_dump_json()) > 10_000
    for name, value in results.items():
        if not isinstance(value, list):
            assert max(len(repr(value)), len(str(value))) < 1500, name
            assert " object at 0x" not in repr(value), name


def test_a_repr_keeps_what_is_small_and_counts_what_is_long(results):
    game = results["marshals game"]
    assert "kind='fams', " in repr(game) and "flights=<8 items>, " in repr(game)
    assert "flights=<8 items> " in str(game)
    assert repr(game.schedules[0]) == "Schedule(id='Boston return', flights=['ATL-BOS', 'BOS-ATL'])"
    assert repr(results["built"]).startswith("BuiltGame(game=ToursGame(...), ")
    assert "Marshal A" not in repr(results["staff"].people)
    assert results["deployment"].seed not in repr(results["deployment"])


def test_every_public_model_has_the_common_base():
    modules = map(import_module, surface.PUBLIC_MODULES)
    things = [getattr(module, name) for module in modules for name in module.__all__]
    for thing in things:
        reached = []
        surface._describe(thing, reached)
        things += {kind for kind in reached if kind not in things}
    models = [t for t in things if isinstance(t, type) and issubclass(t, pydantic.BaseModel)]
    assert len(models) > 50
    assert [model for model in models if not issubclass(model, BaseModel)] == []


@pytest.mark.slow
def test_airward_does_not_import_pandas():
    code = (
        "import sys, pathlib, airward.planning; from airward import games, timetables\n"
        "repr(list(timetables.read_timetable('timetable.csv')))\n"
        "games.parse_game(games.parse_game(pathlib.Path('marshals.json')).model_dump())\n"
        "assert 'pandas' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], cwd=EXAMPLES, check=True)
