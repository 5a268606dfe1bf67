import json
import re

import pytest
from playwright.sync_api import expect

from airward.timetables import demo_marshal_game
from tests.needs import real_data
from tests.planning.games import general_game, marshal_game, screening_game

MARKUP = '<img src=x onerror="alert(1)">'


def test_one_click_solves_the_demo(user):
    user.open("")
    user.press("Solve the demo")
    user.sees("expected loss from the worst attack")
    user.sees("Tours · submitted")


def test_day_trips_are_dealt_to_names_and_their_roster_prints_whole(user):
    game = demo_marshal_game().model_dump(mode="json") | {"date": "2030-03-04"}
    user.open("new/game")
    user.field("Game in JSON").fill(json.dumps(game))
    user.press("Solve")
    user.sees("expected loss from the worst attack")
    user.sees("no threat assessment")
    expect(user.page.get_by_role("img", name="coverage against what is at stake")).to_be_visible()

    user.follow("Deployment")
    user.press("Draw a sample")
    user.sees("A sample only")
    user.press("Draw the official deployment")
    user.choose("Give marshals' names")
    user.field("DEN: 6 trips").fill("Ada\nBen")
    user.press("Deal the trips")
    user.sees_error("DEN: 6 trips", "6 trips need as many names")
    user.field("DEN: 6 trips").fill("\n".join(f"Marshal {n}" for n in range(7)))
    user.press("Deal the trips")
    expect(user.field("Search by name, base or flight")).to_be_visible()
    expect(user.page.get_by_role("img", name="on a timeline")).to_be_visible()
    assert b"Marshal 6" in user.download("Export CSV")

    expect(user.rows()).to_have_count(15)
    user.page.evaluate("dispatchEvent(new Event('beforeprint'))")
    user.page.emulate_media(media="print")
    expect(user.rows()).to_have_count(14 + 8 + 7)
    expect(user.page.get_by_role("button")).to_have_count(0)


@pytest.mark.slow
def test_the_us_day_goes_from_a_file_to_a_searchable_plan(user):
    user.open("new")
    user.field("Timetable file").set_input_files(real_data("timetables/us_2015-01-02.csv"))
    user.press("Upload and read")
    user.sees("16,466")
    expect(user.rows().first).to_have_text(re.compile("Cancelled.*257"))

    user.choose("Everyone is home")
    user.field("Base").fill("QQZ")
    user.field("Longest trip (hours)").fill("12")
    user.press("Solve")
    user.sees_error("Base", "QQZ")
    user.page.reload()
    expect(user.field("Longest trip (hours)")).to_have_value("12")
    user.field("Base").fill("ATL")
    user.press("Solve")
    user.sees("loss from the worst attack is 28.1, the same as with no marshals")
    user.sees("For Jan 2, 2015")
    user.sees("Unreachable flights")
    routes = user.page.get_by_role("img", name="A map of routes").locator(".route")
    expect(routes).to_have_count(1931)
    user.field("Routes").select_option("HNL")
    expect(routes.filter(has_not_text="HNL")).to_have_count(0)
    expect(routes.filter(has_text="HNL \u2013 JFK: 4 flights, 0% covered")).to_have_count(1)

    user.follow("Coverage")
    user.sees("1 to 25 of 16,466")
    user.field("Search flights").fill("dl1402 atl las")
    expect(user.rows()).to_have_text([re.compile("Jan 2, 11:02 UTC\u22125")])
    user.field("Search flights").fill("dl1402 atl las Jan 2, 11:02")
    assert user.download("Export CSV of the matches").count(b"\n") == 2


def test_a_file_that_cannot_be_read_says_why_and_a_setting_mends_it(user):
    file = b"flight,from,to,date,departure\nXX1,ATL,JFK,01/02/2025,10:00\n"
    user.open("new")
    user.field("Timetable file").set_input_files(
        {"name": MARKUP, "mimeType": "text/csv", "buffer": file}
    )
    user.press("Upload and read")
    user.sees_error("01/02/25 means", "01/02/2025")
    user.field("01/02/25 means").select_option("dmy")
    user.press("Upload and read")
    user.sees(MARKUP)
    user.choose("Passenger screening")
    expect(user.field("Start")).to_have_value("2025-02-01T08:00")
    user.press("Solve")
    user.sees("Team mix by risk level")


def test_a_pasted_game_keeps_its_text_and_its_ids_stay_text(user):
    game = json.dumps(marshal_game()).replace('"F1"', json.dumps(MARKUP))
    mistaken = game.replace("count", "cuont", 1)
    user.open("new/game")
    user.field("Game in JSON").fill(mistaken)
    user.press("Solve")
    user.sees_error("Game in JSON", "marshals[0].cuont: unknown field; did you mean 'count'?")
    expect(user.field("Game in JSON")).to_have_value(mistaken)
    user.field("Game in JSON").fill(game)
    user.press("Check without solving")
    user.sees("The game is valid")
    user.press("Solve")
    user.sees("Most exposed flights")
    user.follow("Coverage")
    user.sees(MARKUP)
    expect(user.page.locator("main img")).to_have_count(0)


def test_a_general_game_is_uploaded_as_windows_saves_it(user):
    file = {
        "name": "g.json",
        "mimeType": "text/plain",
        "buffer": json.dumps(general_game()).encode("utf-16"),
    }
    user.open("new/game")
    user.field("Or choose a file").set_input_files(file)
    user.press("Solve")
    user.sees("Use of each constraint")
    user.follow("Deployment")
    user.press("Draw a sample")
    expect(user.rows()).to_have_text([re.compile("guard(gate|hall)1")])


def test_a_what_if_is_compared_and_a_sweep_is_drawn(user, server):
    job = server.solve(screening_game())["id"]
    user.open(f"jobs/{job}/what-if")
    user.field("How many").fill("9")
    user.press("Solve and compare")
    user.sees_error("How many", "only 4")
    user.field("How many").fill("1")
    user.page.get_by_role("group", name="Risk level high").get_by_label("basic").uncheck()
    user.press("Solve and compare")
    user.sees("scanner with 1 lane closed, high risk to full")
    user.sees("The value over the forecast passengers falls")
    user.sees("Cost of orders")

    user.open(f"jobs/{job}/what-if")
    user.field("Amounts to try").fill("2 12")
    user.press("Sweep")
    expect(user.rows().filter(has_text="Succeeded")).to_have_count(2)
    expect(user.page.get_by_role("img", name="Value against capacity")).to_be_visible()


def test_no_page_leads_with_the_value_within_reach(user, server):
    game = marshal_game()
    game["flights"][4]["undefended"] = -10
    job = server.solve(game, gap=0)["id"]
    user.open(f"jobs/{job}/what-if")
    user.field("Base").select_option("ATL")
    user.field("How many").fill("1")
    user.press("Solve and compare")
    user.sees("stays at -10. The share of all risk that is covered rises from 56.1% to 77.3%")
    expect(user.page.get_by_role("img", name="with the plan and without")).to_be_visible()
    user.follow("Jobs")
    expect(user.rows().first).to_have_text(re.compile("ATL \\+1.*Mar 1, 2025.*\u22121077.3%"))


def test_an_infeasible_job_says_what_is_short_and_offers_a_change(user, server):
    game = screening_game()
    game["resources"][1]["capacity"] = [20, 12]
    user.open(f"jobs/{server.solve(game)['id']}")
    expect(user.page.get_by_role("alert")).to_have_text(re.compile("No plan can obey.*arch"))
    user.field("Resource").select_option("arch")
    user.field("Change").select_option("add")
    user.field("How many").fill("8")
    user.press("Solve and compare")
    user.sees("Succeeded")


def test_the_api_reference_works_offline(user):
    user.open("jobs/absent")
    user.sees("Not found")
    user.follow("API reference")
    expect(user.text("/v1/jobs")).to_be_visible()
