"""An officer and a manager at one checkpoint."""

import pytest
from playwright.sync_api import expect

from tests.planning.passes import CHECKPOINT, bar_code, leg


def scan(user, text, end="Enter"):
    user.page.keyboard.type(text)
    user.page.keyboard.press(end)


def test_the_policys_value_is_labelled_beside_the_plans(user, server):
    dear = {"id": "dear", "undefended": -1000, "passengers": {}}
    job = server.solve({**CHECKPOINT, "flights": [*CHECKPOINT["flights"], dear]})
    user.open(f"jobs/{job['id']}")
    user.sees("Over the forecast passengers")
    user.sees("where he may present any flight, the policy's value is -50")
    user.follow("Jobs")
    user.sees("\N{MINUS SIGN}50 at the podium")


def test_a_manager_closes_a_lane_and_sees_the_count(user, server):
    job = f"jobs/{server.solve(CHECKPOINT)['id']}"
    user.open(f"{job}/checkpoint")
    user.field("Pat-down: lanes that work").fill("0")
    user.field("Reason").fill("<b>Nobody</b> to do it")
    user.press("Plan again")
    user.sees("The podiums follow the new plan. Pat-down: no lane works.")
    user.sees("For the rest of the period only. The first plan's, for all of it:")
    user.sees("<b>Nobody</b> to do it")
    body = {"risk_level": "high", "boarding_pass": bar_code()}
    assert server.client.post(f"/v1/{job}/passengers", json=body).json()["team"] == "bags"
    user.sees("On flights not in the plan")
    user.field("Passengers (%)").fill("500")
    user.press("Plan again")
    user.sees("No plan was found for this: Passengers: 500% of the forecast")
    user.press("End")
    user.sees("The podiums follow the new plan. One report was ended.")
    assert [f["kind"] for f in server.client.get(f"/v1/{job}/checkpoint").json()["facts"]] == [
        "working"
    ]
    user.press("Go back to the plan")
    user.sees("The podiums follow the new plan. Back to the plan.")
    expect(user.text("What differs from the plan")).to_be_hidden()


def test_another_level_corrects_the_passenger_on_the_screen_and_not_the_next(user, server):
    job = f"jobs/{server.solve(CHECKPOINT)['id']}"
    user.open(f"{job}/podium")
    user.press("Low")
    scan(user, bar_code())
    user.sees("DOE/JANE MS · DL315 to DEN at 10:35 · Risk level: Low")
    user.press("High")
    user.sees("DOE/JANE MS · DL315 to DEN at 10:35 · Risk level: High (corrected)")
    scan(user, bar_code(name="ROE/JO"))
    user.sees("Choose the risk level")
    user.press("Low")
    user.sees("ROE/JO · DL315 to DEN at 10:35 · Risk level: Low")
    user.choose("Keep this level")
    user.press("High")
    user.sees("Risk level: High (corrected)")
    scan(user, bar_code(name="POE/AL"))
    user.sees("POE/AL · DL315 to DEN at 10:35 · Risk level: Low")
    scan(user, bar_code(leg(more=">5000E00612345678901"), name="LOE/MO"))
    user.sees("LOE/MO · DL315 to DEN at 10:35 · Risk level: High (selectee)")
    assert server.client.get(f"/v1/{job}/checkpoint").json()["passengers"] == 4


def test_a_podium_with_no_plan_gives_a_fallback(user, server):
    cron = {"name": "gate", "cron": "@yearly", "game": CHECKPOINT, "paused": True}
    user.open(f"crons/{server.client.post('/v1/crons', json=cron).json()['id']}/podium")
    user.sees("No plan is in force.")
    scan(user, bar_code())
    user.sees("Your most thorough screening")


@pytest.mark.quick
def test_an_officer_scans_types_and_loses_the_service(user, server):
    """Last, since from its first key on the server wants one."""
    job = server.solve(CHECKPOINT)["id"]
    key = server.client.post("/v1/keys", json={"name": "one", "role": "podium"}).json()["key"]
    user.open(f"jobs/{job}/podium")
    user.field("Key").fill(key)
    user.press("Sign in")
    user.sees("High")
    sign = user.page.locator(".instruction")

    scan(user, bar_code())
    user.sees("Choose the risk level")
    scan(user, "2")
    user.sees("DOE/JANE MS · DL315 to DEN at 10:35 · Risk level: High")
    scanned = sign.inner_text()
    assert scanned in ("Metal detector + X-ray", "X-ray + pat-down")

    user.choose("The pass will not scan")
    scan(user, bar_code()[:30], "Tab")
    user.sees("The scan is cut short")
    user.press("High")
    user.field("Flight").fill("af 8315")
    user.field("Name, as on the pass").fill("Jane Doe")
    user.press("Get the lane")
    user.sees("Jane Doe · DL315")
    expect(sign).to_have_text(scanned)

    user.page.context.set_offline(True)
    user.press("Next passenger")
    user.press("Low")
    user.field("Flight").focus()
    scan(user, bar_code(name="ROE/RICHARD"))
    user.sees("Airward cannot be reached. To be safe, send to")
    expect(sign).to_have_text("X-ray + pat-down")
