"""A manager describes a checkpoint, staffs it, and runs it from a desk in another time zone."""

from datetime import timedelta

from playwright.sync_api import expect

from airward.store.db.tables import now
from airward.zones import zone

ATLANTA = zone("America/New_York")
COUNTS = "Date,Hour,North,South\n2030-06-14,08:00,700,50\n2030-06-14,09:00,500,40\n"
OWN = {
    "resources": [
        {"id": "arch", "rate": 100, "label": "The arch"},
        {"id": "dog", "rate": 20, "share": 0.1},
    ],
    "teams": [
        {"id": "quick", "resources": ["arch"], "effectiveness": 0.4},
        {"id": "slow", "resources": ["arch", "dog"], "effectiveness": 0.9},
    ],
}
GAME = {"kind": "tsg_timetable", "timetable": "demo", "airport": "ATL", "wait_minutes": 10}
GAME |= {"checkpoint": OWN, "passengers": {"hourly": {f"{h:02}:00": 120 for h in range(24)}}}


def fill_row(user, values):
    for label, value in values.items():
        user.page.get_by_label(label, exact=True).filter(visible=True).last.fill(value)


def test_a_manager_describes_a_checkpoint_staffs_it_and_makes_a_cron_of_it(user, server):
    user.open("new/timetable/demo")
    user.choose("Passenger screening")
    user.field("Airport").fill("ATL")
    user.field("Start").fill("2030-06-14T08:00")
    user.choose("Your own counts of passengers")
    file = {"name": "week.csv", "mimeType": "text/csv", "buffer": COUNTS.encode()}
    user.field("Or read them from a file").set_input_files(file)
    user.choose("South (90 a day)")
    expect(user.field("Passengers by hour")).to_have_value(
        "08:00 700\n09:00 500\nFri 08:00 700\nFri 09:00 500"
    )
    user.choose("Resources and their lanes")
    user.press("Add a resource")
    fill_row(user, {"Resource": "dog", "Rate": "60", "Officers": "2"})
    fill_row(user, {"Lanes": "3", "Detects (%)": "35"})
    user.page.get_by_text("Teams", exact=True).click()
    user.press("Add a team")
    fill_row(user, {"Team": "sniffed", "Its resources": "metal_detector, xray, dgo"})
    user.choose("Risk levels and standing orders")
    user.press("Add a least share")
    fill_row(user, {"Of risk level": "low", "Send to team": "sniffed", "At least (%)": "10"})
    user.field("Lanes to open").select_option(label="The best value for officer-hours")
    user.field("Officer-hours").fill("20")
    user.press("Solve")
    user.sees("unknown resource 'dgo'")
    fill_row(user, {"Its resources": "metal_detector, xray, dog"})
    user.press("Solve")
    user.sees("The bound is over all lanes within the budget")
    user.follow("Staffing")
    expect(user.rows()).to_contain_text(["08:00 to 09:00700"])
    assert b"lanes_dog" in user.download("Export CSV")
    user.field("Officer-hours to try").fill("3 60")
    user.press("Plot the curve")
    user.sees("The budget is too small")
    expect(user.page.get_by_role("img", name="Value against officer-hours")).to_be_visible()

    job = server.client.get(f"/v1/jobs/{user.page.url.split('/')[-2]}/request").json()
    user.follow("Make a cron")
    user.press("Create the cron")
    user.sees("Every hour, America/New_York")
    cron = server.client.get(f"/v1/crons/{user.page.url.split('/')[-1]}/game").json()
    assert cron == {name: value for name, value in job.items() if name != "start"}
    assert "connecting_share" not in cron["passengers"]
    assert cron["checkpoint"]["risk_levels"][0]["min_shares"] == {"sniffed": 0.1}
    server.client.delete(f"/v1/crons/{user.page.url.split('/')[-1]}")


def test_a_cron_is_edited_without_losing_anything_and_gives_tomorrows_sheet(user, server):
    game = GAME | {"hours": 24, "payoffs": [{"destination": "BOS", "factor": 2.0}]}
    game["checkpoint"] = OWN | {"hourly_lanes": {"dog": {"01:00": 1, "02:00": 1, "23:00": 2}}}
    body = {"name": "Hall", "cron": "@daily", "game": game, "options": {"seed": 7}}
    path = f"crons/{server.client.post('/v1/crons', json=body).json()['id']}"
    before = server.client.get(f"/v1/{path}/game").json()
    user.open(path)
    user.follow("Edit")
    user.field("Longest wait (minutes)").fill("0")
    user.press("Save the cron")
    user.sees_error("Longest wait (minutes)", "1")
    user.field("Longest wait (minutes)").fill("15")
    user.field("Name").fill("North hall")
    user.press("Save the cron")
    expect(user.page.get_by_role("link", name="Staffing sheet", exact=True).first).to_be_visible()
    assert server.client.get(f"/v1/{path}/game").json() == before | {"wait_minutes": 15}
    cron = server.client.get(f"/v1/{path}").json()
    assert (cron["name"], cron["timezone"], cron["options"]["seed"]) == ("North hall", "UTC", 7)

    user.follow("Staffing sheet")
    user.press("Plan the day")
    expect(user.text("The sheet is not complete")).to_be_hidden()
    expect(user.rows().first).to_contain_text("00:00 to 01:00")
    assert user.rows().count() >= 23
    user.sees("The arch")
    server.client.delete(f"/v1/{path}")


def test_the_sheet_names_the_hours_whose_wait_is_over_the_aim(user, server):
    game = GAME | {"start": "2030-06-14T08:00", "hours": 2}
    game["checkpoint"] = OWN | {"hourly_lanes": {"arch": {"09:00": 1}}}
    user.open(f"jobs/{server.solve(game)['id']}/staffing")
    user.sees("At 09:00: The wait may be over the aim of 10 minutes.")
    user.follow("Checkpoint")
    user.sees("Sending passengers by it now is a rehearsal.")


def test_an_alert_is_accepted_in_one_action_on_the_airports_clock(user, server):
    start = (now() - timedelta(minutes=20)).replace(second=0, microsecond=0).astimezone(ATLANTA)
    job = f"jobs/{server.solve(GAME | {'start': start.isoformat()})['id']}"
    user.open(f"{job}/checkpoint")
    user.sees(f"{start:%H:%M} GMT{start.utcoffset() // timedelta(hours=1)}")
    user.field("The arch: people in the queue").fill("150")
    user.press("Plan again")
    user.sees("There is a queue at The arch (1")
    user.sees("Lanes to open until")
    user.press("Open these lanes and plan again")
    user.sees("The podiums follow the new plan. The arch: at least")
    user.field("Dog: lanes that work").fill("0")
    user.field("Until").fill(f"{start + timedelta(hours=3):%Y-%m-%dT%H:%M}")
    user.press("Plan again")
    expect(user.rows().filter(has_text="Dog: no lane works")).to_contain_text(
        f"{start + timedelta(hours=3):%H:%M}"
    )
    user.field("Lowest value").fill("-9")
    user.press("Allow")
    user.sees("Allowed, down to \N{MINUS SIGN}9")
