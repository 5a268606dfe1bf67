import threading
from collections import Counter

import pytest

from airward.games import parse_game
from airward.store import jobs
from app.api.input.examples import ARA, FAMS, TSG
from tests.api.client import INFEASIBLE, fields, last, refusal
from tests.store.rows import get_job


@pytest.mark.quick
@pytest.mark.parametrize("game", [FAMS, TSG, ARA], ids=lambda game: game["kind"])
def test_a_game_goes_from_submission_to_a_draw(api, game):
    url = api.submit(game, label="night shift")
    queued = api.get(url).json()
    assert (queued["status"], queued["kind"], queued["label"]) == (
        "queued",
        game["kind"],
        "night shift",
    )
    assert api.service.dispatcher == [queued["id"]]
    refusal(api.get(f"{url}/sample"), 409, "no_plan")

    api.work()

    job = api.get(url).json()
    assert (job["status"], job["attempts"], job["error"]) == ("succeeded", 1, None)
    assert parse_game(api.get(f"{url}/game").content) == parse_game(game)
    assert api.get(f"{url}/plan").json()["result"] == job["result"]
    deployments = api.items(f"{url}/plan/deployments")
    assert sum(d["probability"] for d in deployments) == pytest.approx(1)
    sample = api.get(f"{url}/sample")
    assert sample.headers["Cache-Control"] == "no-store"
    assert sample.json()["assignments"] in [d["assignments"] for d in deployments]


def test_a_job_is_committed_before_it_is_announced_or_acknowledged(api):
    seen = []
    api.service.dispatcher.announce = lambda job_id: seen.append(get_job(api.database, job_id).id)
    assert [last(api.submit())] == seen


@pytest.mark.slow
def test_draws_follow_the_plan_even_when_the_search_was_seeded(api):
    url = api.solve(seed=1)
    # The optimum puts the marshal on S1 with probability 7/12.
    assert api.get(url).json()["result"]["value"] == pytest.approx(-8 + 7 * 7 / 12, rel=1e-3)
    draws = Counter(
        api.get(f"{url}/sample").json()["assignments"][0]["schedule"] for _ in range(120)
    )
    assert 70 - 33 < draws["S1"] < 70 + 33  # Six standard deviations.


def test_options_reach_the_solver_and_deployments_come_in_pages(api):
    flights = [{"id": f"F{n}", "undefended": -1 - n / 100} for n in range(30)]
    schedules = [{"id": f"S{n}", "flights": [f"F{n}"]} for n in range(30)]
    url = api.solve(
        {**FAMS, "flights": flights, "schedules": schedules, "marshals": [{"id": "M", "count": 9}]},
        method="rand",
    )
    result = api.get(url).json()["result"]
    assert result["method"] == "rand"
    whole = api.get(f"{url}/plan/deployments", params={"limit": 1000}).json()
    assert whole["total"] == len(whole["items"]) == result["deployments"] > 20
    assert api.items(f"{url}/plan/deployments", offset=3, limit=15) == whole["items"][3:18]
    assert api.items(f"{url}/plan/deployments", offset=5000) == []


def test_unreachable_flights_are_named_in_the_job_but_not_in_lists(api):
    url = api.solve({**FAMS, "flights": [*FAMS["flights"], {"id": "far", "undefended": -20}]})
    job = api.get(url).json()
    assert job["result"]["unreachable"] == ["far"]
    assert job["result"]["reachable"]["value"] > job["result"]["value"]
    assert job["warnings"]
    assert "unreachable" not in api.items("/v1/jobs")[0]["result"]


def test_an_infeasible_game_fails_with_its_reason(api):
    job = api.get(api.solve(INFEASIBLE)).json()
    assert (job["status"], job["error"]["code"]) == ("failed", "infeasible")
    assert "md" in job["error"]["message"]


def test_a_game_with_no_passengers_has_an_empty_plan(api):
    url = api.solve({**TSG, "flights": [{"id": "F1", "undefended": -8, "passengers": {}}]})
    assert api.get(url).json()["result"]["value"] is None
    assert api.get(f"{url}/sample").json() == {"assignments": []}
    assert api.post(f"{url}/deployment").json()["assignments"] == []


def test_wait_holds_the_answer_until_the_job_ends(api):
    url = api.submit()
    assert api.get(url, params={"wait": 0.05}).json()["status"] == "queued"
    worker = threading.Timer(0.1, api.work)
    worker.start()
    assert api.get(url, params={"wait": 600}).json()["status"] == "succeeded"
    worker.join()


def test_jobs_are_listed_newest_first_and_filtered(api):
    parent = last(api.solve())
    children = [last(api.submit(parent=parent)) for _ in range(3)]
    assert [job["id"] for job in api.items("/v1/jobs", parent=parent)] == children[::-1]
    assert [job["id"] for job in api.items("/v1/jobs", status="succeeded")] == [parent]
    page = api.get("/v1/jobs", params={"offset": 1, "limit": 2}).json()
    assert (page["total"], [job["id"] for job in page["items"]]) == (4, children[1::-1])
    refusal(api.post("/v1/jobs?parent=nobody", json=FAMS), 404)

    api.delete(f"/v1/jobs/{parent}")
    assert [job["parent"] for job in api.items("/v1/jobs")] == [None] * 3


def test_a_cancelled_job_is_never_solved_and_an_ended_one_cannot_be_cancelled(api):
    cancelled = api.submit()
    assert api.post(f"{cancelled}/cancel").json()["status"] == "cancelled"
    solved = api.solve()
    again = api.post(f"{cancelled}/cancel").json()
    assert (again["status"], again["attempts"]) == ("cancelled", 0)
    refusal(api.post(f"{solved}/cancel"), 409, "job_ended")
    assert api.post(f"{solved}/stop").json()["status"] == "succeeded"


def test_deleting_a_job_removes_all_of_it(api):
    url = api.solve()
    api.post(f"{url}/deployment")
    assert api.delete(url).status_code == 204
    for part in ("", "/game", "/request", "/plan", "/plan/deployments", "/sample", "/deployment"):
        refusal(api.get(url + part), 404, "not_found")


def test_a_cached_plan_is_not_served_after_another_process_deletes_its_job(api):
    url = api.solve()
    assert api.get(f"{url}/sample").is_success
    with api.database.write() as session:
        jobs.remove(session, last(url))
    refusal(api.get(f"{url}/sample"), 404)


def test_validation_reports_errors_and_warnings_and_stores_nothing(api):
    def validate(game):
        return api.post("/v1/validate", json=game).raise_for_status().json()

    warned = validate({**FAMS, "schedules": FAMS["schedules"][:1]})
    assert warned["valid"] and "1 of 3 flights" in warned["warnings"][0]
    wrong = validate({**FAMS, "schedules": [{"id": "S", "flights": ["F9"]}]})
    assert not wrong["valid"] and wrong["errors"][0]["field"] == "schedules[0].flights[0]"
    assert validate(INFEASIBLE)["code"] == "infeasible"
    hour = {"kind": "tsg_timetable", "timetable": "demo", "airport": "ATL"}
    assert validate(hour)["errors"][0]["field"] == "start"
    assert any(
        "generated" in w for w in validate({**hour, "start": "2030-01-01T08:00"})["warnings"]
    )
    assert api.items("/v1/jobs") == []


@pytest.mark.parametrize("query", ["method=best", "gap=nan", "time_limit=0", "time_limt=5"])
def test_a_bad_option_is_named(api, query):
    assert fields(api.post(f"/v1/jobs?{query}", json=FAMS)) == [query.partition("=")[0]]
