from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from tests.harness.server import until
from tests.tour_oracle import long_tour

STAFF = "name,base,days_off\n" + "".join(f"<b>Marshal {n},ATL,Sun\n" for n in range(6))


def solve(user):
    if not user.field("Time limit (seconds)").is_visible():
        user.choose("Search settings")
    user.field("Time limit (seconds)").fill("1")
    user.press("Solve")
    user.sees("expected loss from the worst attack")


def test_a_staff_list_goes_to_sheets_and_on_to_the_next_period(user):
    def upload(text):
        file = {"name": "crew.csv", "mimeType": "text/csv", "buffer": text.encode()}
        user.field("Staff file").set_input_files(file)
        user.press("Upload and read")

    user.open("staff")
    upload(STAFF.replace("Sun", "Someday", 1))
    user.sees("row 2")
    upload(STAFF)
    user.sees("<b>Marshal 5")

    user.open("new/timetable/demo")
    user.field("Date").fill("2030-03-04")
    user.field("Days").fill("40")
    user.field("Staff").select_option(label="crew.csv (6)")
    user.press("Solve")
    user.sees_error("Days", "28")
    user.field("Days").fill("2")
    user.field("No tour starts before").fill("2030-03-04T09:00")
    solve(user)
    user.sees("flights, because")
    first = user.page.url.partition("#/")[2]

    user.follow("Deployment")
    user.press("Draw the official deployment")
    user.sees("<b>Marshal 0")
    assert user.download("Everyone's calendars").startswith(b"PK")
    with user.page.expect_popup() as opened:
        user.follow("Everyone's sheets")
    expect(opened.value.get_by_role("heading", level=1)).to_have_count(6)

    user.press("Carry on from this job")
    expect(user.field("Date")).to_have_value("2030-03-06")
    solve(user)
    second = user.page.url.partition("#/")[2]
    user.page.request.post(f"/v1/{first}/deployment/redraw", data={"reason": "a leak"})
    user.open(f"{second}/coverage")
    user.sees("This plan is outdated")
    user.follow("What-if")
    user.field("How many").fill("2")
    user.press("Solve and compare")
    user.sees("What if: ATL +2")


def test_the_operators_page_has_the_roster_and_points_to_the_coming_periods(user, server):
    game = {"kind": "fams_tours", "timetable": "demo", "bases": [{"airport": "ATL", "marshals": 4}]}
    body = {"name": "n", "cron": "@daily", "game": game, "options": {"time_limit": 0.5}}
    cron = server.client.post("/v1/crons", json=body).json()["id"]
    until(lambda: server.client.get(f"/v1/jobs?cron={cron}&status=succeeded").json()["total"] > 2)
    with user.page.expect_request(f"**/crons/{cron}/deployment/roster*"):
        user.open(f"crons/{cron}/now")
    user.sees("Hand these periods out now")
    user.sees("ATL 4")


def test_a_tour_that_left_before_the_draw_is_pointed_out(user, server):
    job = server.solve(long_tour(datetime.now(UTC) - timedelta(days=1)), gap=0)
    user.open(f"jobs/{job['id']}/deployment")
    user.press("Draw the official deployment")
    user.sees("1 of 1 tour left before this was drawn")
