"""The clock of steps that the tests' solves run on, by `repeatable_solves` in conftest.py."""

import random

import pytest

import airward
from airward.games.generators import random_fams, random_tsg, with_attacker
from airward.games.options import Options
from airward.solvers.core import compilation
from airward.solvers.core.monitor import STEP_SECONDS, Monitor
from airward.solvers.lp.highs import Program
from tests.solvers.screening.test_budget import tiny
from tests.solvers.tours.test_search import demo

# None of these can close its gap in the steps that it gets.
GAMES = {
    "packing": (lambda: random_fams(40, marshals=100, schedules=150), 20),
    "general sum": (lambda: with_attacker(random_fams(20, marshals=3, schedules=40)), 5),
    "screening": (lambda: random_tsg(10), 2),
    "budget": (lambda: tiny(0) | {"budget": {"officer_hours": 12}}, 1),
    "tours": (lambda: demo({"ATL": 3}), 12),
}


@pytest.mark.parametrize("name", GAMES)
def test_a_solve_that_runs_out_of_steps_repeats_whatever_the_real_clock_says(name, monkeypatch):
    make, steps = GAMES[name]

    def solved():
        reports = []
        limit = steps * STEP_SECONDS
        plan = airward.solve(make(), gap=0, time_limit=limit, on_progress=reports.append)
        reports = [report for report in reports if report.stage != "compiling"]
        return plan.result, plan.deployments(limit=len(plan)), reports[-1]

    first = solved()
    assert first[0].stop_reason == "time_limit"
    monkeypatch.setattr(compilation, "clock", lambda: random.uniform(0, 1e6))
    assert solved() == first


def test_the_limit_allows_its_steps_and_a_stages_steps_count_for_the_whole():
    whole = Monitor(Options(time_limit=5 * STEP_SECONDS))
    stage = Monitor(Options(time_limit=3 * STEP_SECONDS))
    assert [stage.expired() for _ in range(3)] == [False, False, True]
    assert [whole.expired() for _ in range(2)] == [False, True]


def test_highs_gets_no_limit_in_real_seconds(monkeypatch):
    options, set_options = {}, Program.set
    monkeypatch.setattr(
        Program, "set", lambda p, **new: options.update(new) or set_options(p, **new)
    )
    airward.solve(random_tsg(2))
    assert options and "time_limit" not in options


def test_the_solver_behind_the_api_repeats_too(api):
    game = GAMES["packing"][0]().model_dump(mode="json", exclude_none=True)
    options = {"gap": 0, "time_limit": 10 * STEP_SECONDS}
    result, here = (
        api.get(api.solve(game, **options)).json()["result"],
        airward.solve(game, **options),
    )
    assert (result["value"], result["seconds"]) == (here.value, here.result.seconds)


def test_in_production_the_clock_is_real_and_each_solve_has_a_new_seed(real_clock, monkeypatch):
    monkeypatch.setattr(compilation, "clock", lambda: 0)
    first, second = Monitor(Options(time_limit=1)), Monitor(Options())
    assert first.rng.random() != second.rng.random()
    assert not any(first.expired() for _ in range(1000))
    monkeypatch.setattr(compilation, "clock", lambda: 1)
    assert first.expired()
