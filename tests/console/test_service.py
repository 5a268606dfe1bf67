"""Pages that follow the service: in one process on SQLite, and on Postgres, Redis and Celery."""

import re

import pytest
from playwright.sync_api import expect

from airward.games.generators import random_fams
from tests.faults.stack import Stack, hard_game
from tests.harness.server import until
from tests.planning.games import marshal_game, screening_game


@pytest.fixture(scope="module", params=["embedded", pytest.param("celery", marks=pytest.mark.slow)])
def server(request, server, tmp_path_factory):
    if request.param == "embedded":
        yield server
        return
    # A short lease, as in the tests of faults, could lapse on a loaded machine.
    with Stack(tmp_path_factory.mktemp("celery"), lease_seconds=30) as stack:
        stack.use_a_broker()
        assert stack.run("migrate").returncode == 0
        stack.start("worker")
        stack.start("beat")
        yield stack.serve()


def test_one_job_is_stopped_with_its_best_plan_and_another_is_cancelled(user, server, keys):
    hard = random_fams(100, marshals=19).model_dump(mode="json")
    options = {"gap": 0, "time_limit": 600}
    first, second = (server.client.post("/v1/jobs", json=hard, params=options).json() for _ in "12")
    user.open(f"jobs/{second['id']}")
    user.sign_in(keys["planner"])
    user.sees("Waiting for a solver")
    user.press("Cancel")
    user.press("Cancel the job")
    user.sees("This job was cancelled")

    user.follow("Jobs")
    user.rows().filter(has_text="Running").get_by_role("link").click()
    expect(user.page).to_have_url(re.compile(first["id"]))
    expect(user.page.get_by_role("img", name="The value and the bound")).to_be_visible()
    user.press("Stop and keep the best")
    user.sees("The search was stopped early")
    user.follow("Jobs")
    expect(user.rows().filter(has_text=first["id"][:8])).to_contain_text("Stopped early")


def test_a_planner_creates_pauses_and_deletes_a_cron(user, keys):
    user.open("crons/new")
    user.sign_in(keys["planner"])
    user.follow("Generated demo")
    user.choose("Passenger screening")
    user.field("Schedule").fill("61 * * * *")
    user.press("Create the cron")
    user.sees_error("Schedule", "minute")
    user.field("Schedule").clear()
    user.press("Create the cron")
    user.sees("Every hour, America/New_York")
    expect(user.rows().last).to_have_text(re.compile(r":00 E[SD]TSucceeded"))
    user.press("Pause")
    user.sees("This cron is paused")
    user.press("Delete")
    user.press("Delete the cron")
    user.sees("A cron solves each coming period")
    expect(user.page.get_by_role("link", name="Screening at ATL")).to_have_count(0)


def test_a_failed_run_shows_in_the_history_and_leaves_the_board_empty(user, server, keys):
    game = screening_game()
    game["resources"][1]["capacity"] = 1
    cron = server.client.post("/v1/crons", json={"name": "Short", "cron": "@yearly", "game": game})
    user.open(f"crons/{cron.json()['id']}")
    user.sign_in(keys["planner"])
    expect(user.rows()).to_have_text([re.compile("Failed.*arch")])
    user.follow("Operator's page")
    user.sees("No deployment is in force")


def test_a_revoked_keys_idle_tab_drops_its_plan_and_what_was_typed(user, server, keys):
    key = server.client.post("/v1/keys", json={"name": "leaver", "role": "planner"}).json()["key"]
    job = server.solve(marshal_game())["id"]
    user.open("new/game")
    user.sign_in(key)
    user.field("Game in JSON").fill("half typed")
    user.open(f"jobs/{job}/coverage")
    user.sees("F5")
    server.client.delete("/v1/keys/leaver").raise_for_status()
    user.sees("Plans are secret")
    assert user.page.evaluate("sessionStorage.length") == 0


def test_a_page_outlasts_an_outage_still_signed_in_and_catches_up(user, server, keys):
    job = server.client.post("/v1/jobs?gap=0&time_limit=600", json=hard_game()).json()["id"]
    user.open(f"jobs/{job}")
    user.sign_in(keys["planner"])
    user.sees("Running")
    outage = {"code": "database_unavailable", "detail": "the database is unavailable"}
    with user.page.expect_response("**/v1/session*"):
        user.page.route("**/v1/**", lambda route: route.fulfill(status=503, json=outage))
    user.sees("The database is unavailable. Trying again")
    server.client.post(f"/v1/jobs/{job}/cancel").raise_for_status()
    user.page.unroute("**/v1/**")
    user.sees("This job was cancelled")


@pytest.mark.parametrize("is_running", [True, False])
def test_a_job_that_is_deleted_elsewhere_says_so(user, server, keys, is_running):
    if is_running:
        job = server.client.post("/v1/jobs?gap=0&time_limit=600", json=hard_game()).json()
    else:
        job = server.solve(marshal_game())
    user.open(f"jobs/{job['id']}")
    user.sign_in(keys["planner"])
    user.sees("Running" if is_running else "expected loss from the worst attack")
    server.client.delete(f"/v1/jobs/{job['id']}").raise_for_status()
    user.sees("This job has been deleted")
    expect(user.page.locator("main .badge, main .figures")).to_have_count(0)


def test_every_page_of_a_cron_follows_what_is_done_to_it_elsewhere(user, server, keys):
    game = {"kind": "tsg_timetable", "timetable": "demo", "airport": "BOS", "wait_minutes": 10}
    body = {"name": "Hall", "cron": "@hourly", "game": game, "options": {"gap": 0.5}}
    path = f"crons/{server.client.post('/v1/crons', json=body).json()['id']}"
    until(lambda: server.client.get(f"/v1/{path}/checkpoint").is_success)
    user.open(path)
    user.sign_in(keys["planner"])
    user.sees("Active")
    tabs = [user]
    for page in "now", "checkpoint", "staffing", "edit":
        tabs.append(tab := user.another_tab())
        tab.open(f"{path}/{page}")
        tab.sees("Hall")
    server.client.patch(f"/v1/{path}", json={"paused": True}).raise_for_status()
    user.sees("Resume")
    server.client.delete(f"/v1/{path}").raise_for_status()
    for tab in tabs:
        tab.sees("This cron has been deleted")


def test_a_timetable_a_staff_list_and_a_roster_that_are_deleted_elsewhere_say_so(
    user, server, keys
):
    def made(kind, **body):
        return server.client.post(f"/v1/{kind}", **body).raise_for_status().json()

    flights = "flight,origin,destination,departure,arrival\n"
    flights += "ZZ1,ATL,BOS,2030-03-04 08:00,2030-03-04 10:30\n"
    timetable = made("timetables", content=flights)["id"]
    staff = made("staff", content="name,base\nAnn Lee,ATL\n")["id"]
    game = {"kind": "fams_tours", "timetable": "demo", "bases": [{"airport": "ATL", "marshals": 3}]}
    cron = made("crons", json={"name": "Atlanta", "cron": "@daily", "game": game, "paused": True})
    roster = f"rosters/{cron['roster']}"
    user.open(roster)
    user.sign_in(keys["planner"])
    user.sees("Nothing drawn yet")
    people, form = user.another_tab(), user.another_tab()
    people.open(f"staff/{staff}")
    people.sees("Ann Lee")
    form.open(f"new/timetable/{timetable}")
    form.sees("Busiest: ATL")
    for path in f"crons/{cron['id']}", roster, f"staff/{staff}", f"timetables/{timetable}":
        server.client.delete(f"/v1/{path}").raise_for_status()
    for tab, name in (people, "staff list"), (form, "timetable"), (user, "roster"):
        tab.sees(f"This {name} has been deleted")
    form.follow("See the other timetables")
    form.sees("Upload a timetable")


def test_a_stopped_job_is_marked_in_a_crons_history_and_in_a_sweep(user, server, keys):
    def stop(job):
        path = f"/v1/jobs/{job}"
        until(lambda: (server.client.get(path).json()["progress"] or {}).get("value") is not None)
        server.client.post(f"{path}/stop").raise_for_status()

    game, options = hard_game(), {"gap": 0, "time_limit": 600}
    body = {"name": "Slow", "cron": "@yearly", "game": game, "options": options}
    path = f"crons/{server.client.post('/v1/crons', json=body).json()['id']}"
    (run,) = until(lambda: server.client.get(f"/v1/{path}/runs").json()["items"])
    stop(run["job"])
    user.open(path)
    user.sign_in(keys["planner"])
    expect(user.rows()).to_contain_text(["Stopped early"])

    sweep = f"/v1/jobs/{run['job']}/sweep"
    stop(server.client.post(sweep, json={"amounts": [999]}).json()["points"][0]["job"])
    user.open(f"jobs/{run['job']}/what-if")
    expect(user.page.get_by_role("cell", name="Stopped early")).to_be_visible()
