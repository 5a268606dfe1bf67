"""A job's marginal LP."""

from dataclasses import asdict

import pytest

import airward
from app.api.input import examples
from tests.api.client import fields, last, refusal
from tests.tiny_games import RING, example


@pytest.mark.parametrize("method", ["rand", "auto"])
def test_the_rings_lp_is_a_bound_that_its_plan_misses(api, method):
    job = api.solve(RING, method=method)
    lp = api.get(f"{job}/marginals").json()
    assert lp["value"] == pytest.approx(1) and api.get(job).json()["result"]["value"] < 0
    assert lp["sampled"] == (method == "rand") and "is a bound" in lp["note"]
    assert lp["assignments"] == [
        {"marshals": "G0", "schedule": each["id"], "mean": pytest.approx(0.5)}
        for each in RING["schedules"]
    ]
    page = api.get(f"{job}/marginals", params={"offset": 3, "limit": 1}).json()
    assert page == lp | {"total": 5, "assignments": lp["assignments"][3:4]}
    assert fields(api.get(f"{job}/marginals?limit=1001")) == ["limit"]


@pytest.mark.parametrize("name", ["marshals from a timetable", "screening from a timetable"])
def test_a_timetables_job_gives_what_its_plan_file_holds(api, name):
    job = api.solve(examples.GAMES[name], method="rand", samples=5)
    lp = airward.marginal_lp(airward.Plan.from_bytes(api.get(f"{job}/plan/file").content))
    assert lp.sampled and lp.assignments
    assert api.get(f"{job}/marginals").json() == asdict(lp) | {"total": len(lp.assignments)}


def test_tours_and_general_sum_games_are_refused_with_the_reason(api):
    for game, reason in (examples.TOURS, "too many to list"), (example("attacker"), "zero-sum"):
        answer = api.get(f"{api.solve(game)}/marginals")
        assert reason in refusal(answer, 422, "method_not_applicable")["detail"]


def test_only_planners_read_it_and_each_reading_is_audited(api):
    job, queued = api.solve(), api.submit()
    operator, planner, admin = map(api.key, ("operator", "planner", "admin"))
    api.headers.update(planner)
    for _ in range(2):
        assert api.get(f"{job}/marginals").is_success
    refusal(api.get(f"{job}/marginals", headers=operator), 403)
    refusal(api.get(f"{queued}/marginals"), 409, "no_plan")
    api.headers.update(admin)
    api.delete(job).raise_for_status()
    refusal(api.get(f"{job}/marginals"), 404)
    entries = api.items("/v1/audit", action="plan.read")
    read = [(entry["actor"], entry["subject"], entry["detail"]) for entry in entries]
    assert read == [("planner", last(job), "marginals")] * 2
