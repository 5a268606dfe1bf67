"""The console once keys exist."""

import re
from datetime import datetime, timedelta
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.faults.stack import Stack
from tests.harness.server import until
from tests.planning.games import screening_game
from tests.tiny_games import RING

pytestmark = pytest.mark.usefixtures("keys")


def test_a_key_signs_in_and_is_kept_nowhere_in_the_browser(user, keys):
    user.open("new/game")
    user.sign_in("wrong")
    user.sees_error("Key", "unknown or revoked")
    user.field("Key").clear()
    user.sign_in(keys["planner"])
    user.field("Game in JSON").fill("half typed")
    (cookie,) = user.page.context.cookies()
    assert (cookie["httpOnly"], cookie["sameSite"]) == (True, "Strict")
    assert keys["planner"] not in user.page.evaluate(
        "JSON.stringify([localStorage, sessionStorage])"
    )

    user.page.context.clear_cookies()
    user.press("Solve")
    user.sign_in(keys["planner"])
    expect(user.field("Game in JSON")).to_have_value("half typed")

    user.page.context.clear_cookies()
    user.press("Solve")
    user.sign_in(keys["operator"])
    expect(user.field("Game in JSON")).to_have_value("")

    user.press("Sign out")
    user.sees("Plans are secret")
    assert user.page.evaluate("sessionStorage.length") == 0


def test_the_console_is_served_under_a_strict_policy(server):
    for path in "/", "/console/js/main.js":
        policy = server.client.get(path).headers["Content-Security-Policy"]
        assert "default-src 'none'" in policy
        assert "require-trusted-types-for 'script'" in policy
        assert "unsafe" not in policy


def test_an_operator_sees_deployments_and_no_figures(user, server, keys):
    job = server.solve(screening_game(), label="Morning")
    user.open("jobs")
    user.sign_in(keys["operator"])
    user.follow("Morning")
    user.press("Draw the official deployment")
    user.sees("by operator")
    expect(user.page.locator("body")).not_to_contain_text(re.compile("New plan|Value|Draw again"))
    redraw = {"reason": "The sheet was lost."}
    server.client.post(f"/v1/jobs/{job['id']}/deployment/redraw", json=redraw).raise_for_status()
    user.press("Order of passengers")
    user.sees("The sheet was lost.")
    user.open("new")
    user.sees("Your key does not allow this")


def test_an_operator_can_tell_a_what_if_from_its_plan(user, server, keys):
    job = server.solve(screening_game())["id"]
    changed = server.client.post(f"/v1/jobs/{job}/what-if", json={"demand": 0.5}).json()["id"]
    user.open(f"jobs/{changed}")
    user.sign_in(keys["operator"])
    expect(user.page.get_by_role("heading", level=1)).to_have_text("Screening what-if")


def test_a_live_list_that_the_key_may_not_read_does_not_keep_trying(user, keys):
    user.open("jobs")
    user.sign_in(keys["podium"])
    user.sees("Your key does not allow this")
    expect(user.page.get_by_text("Trying again")).to_have_count(0)


def test_the_board_drops_an_expired_deployment_and_moves_on_by_itself(user, server, keys):
    week = timedelta(weeks=1)
    body = {"name": "Gate", "cron": "@weekly", "lead_minutes": 10080, "game": screening_game()}
    cron = server.client.post("/v1/crons", json=body).json()
    coming = datetime.fromisoformat(cron["next_due"][0])
    path = f"/v1/crons/{cron['id']}/deployment"
    until(lambda: server.client.post(path, params={"at": coming.isoformat()}).is_success)

    def heading(start):
        return f"{start:%b} {start.day}, {start.year}, 00:00 UTC to"

    user.page.clock.install()
    user.open(f"crons/{cron['id']}/now")
    user.sign_in(keys["operator"])
    user.sees(heading(coming - week))
    user.press("Order of passengers")
    user.sees("in order of arrival")

    user.page.route(f"**{path}?*", lambda route: route.abort())
    user.page.clock.fast_forward(int(week.total_seconds() * 1000))
    user.sees("That period has ended")
    user.sees("cannot be reached")
    expect(user.page.locator("table")).to_have_count(0)

    # The server's clock cannot be wound on, so the question is asked about the coming week.
    def ask_later(route):
        route.continue_(url=f"{route.request.url}at={coming:%Y-%m-%dT%H:%MZ}")

    for asked in path, f"{path}/roster":
        user.page.route(f"**{asked}?*", ask_later)
    user.page.clock.fast_forward(5000)
    user.sees(heading(coming))
    user.sees("in order of arrival")


def test_a_crons_times_follow_the_servers_zone_rules_not_the_browsers(user, server, keys):
    body = {"name": "Far", "cron": "@daily", "timezone": "Asia/Tokyo", "game": screening_game()}
    url = server.client.post("/v1/crons", json=body).headers["Location"]
    cron = server.client.get(url).json()
    # As if Japan had moved its clocks, and only the server knew.
    cron["utc_offsets"][0]["offset"] = "+10:00"
    user.page.route(f"**{url}?*", lambda route: route.fulfill(json=cron))
    user.open(f"crons/{cron['id']}")
    user.sign_in(keys["operator"])
    user.sees(re.compile(r"Coming periods start .* 01:00 GMT\+10"))


@pytest.mark.slow
def test_the_console_says_when_no_worker_is_there_and_when_it_is_compiling(browser, tmp_path):
    with Stack(tmp_path) as stack:
        stack.use_a_broker()
        assert stack.run("migrate").returncode == 0
        page = stack.enter_context(browser.new_context(base_url=stack.serve().url)).new_page()
        page.goto(stack.submit(RING).replace("/v1", "/#"))
        banner = page.get_by_text("No worker is available")
        expect(banner).to_be_visible()
        expect(page.get_by_text("No worker is there to take this job")).to_be_visible()

        worker = stack.start("worker")
        # Held in its warm-up, which is all that a long compilation looks like from outside.
        (solver,) = until(worker.children)
        until(lambda: "solver_main" in Path(f"/proc/{solver}/cmdline").read_text())
        stack.freeze(solver)

        expect(page.get_by_text("Compiling the solver")).to_be_visible()
        expect(banner).to_have_count(0)
