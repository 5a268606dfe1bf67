"""A mistake leads to the place where it can be mended."""

import json
import os

import pytest
from playwright.sync_api import expect

from tests.planning.games import marshal_game, screening_game


@pytest.mark.parametrize(
    ("address", "name", "button"),
    [("new", "label", "Solve"), ("new", "gap", "Solve"), ("crons/new", "name", "Create the cron")],
)
def test_an_unknown_field_of_a_game_does_not_mark_the_box_of_that_name(user, address, name, button):
    user.open(f"{address}/game")
    user.field("Game in JSON").fill(json.dumps(marshal_game() | {name: 1}))
    user.field("Name (optional)" if address == "new" else "Name").fill("Monday")
    user.press(button)
    user.sees_error("Game in JSON", f"{name}: unknown field")
    expect(user.page.locator("[aria-invalid]")).to_have_count(1)


def test_a_mistake_is_marked_in_the_further_settings_or_on_the_form_as_it_was_made(user):
    user.open("new/timetable/demo")
    user.choose("Further settings")
    further = user.field("Further settings in JSON")
    further.fill('{"label": "Monday", "days": 99}')
    user.press("Solve")
    user.sees_error("Further settings in JSON", "days: ")
    expect(user.page.locator("[aria-invalid]")).to_have_count(1)

    further.fill('{"payoffs": [{"origin": "ATL", "factor": 2}]}')
    user.page.get_by_text("Payoffs", exact=True).click()
    user.press("Add a payoff rule")
    user.field("Or multiply by").fill("-1")
    user.press("Solve")
    user.sees_error("Or multiply by", "0")


def mend(file, text):
    file.write_text(text)
    os.utime(file, (0, file.stat().st_mtime + 60))


def test_a_game_that_is_mended_on_disk_is_asked_for_again(user, tmp_path):
    (file := tmp_path / "game.json").write_text("{")
    user.open("new/game")
    user.field("Or choose a file").set_input_files(file)
    user.press("Check without solving")
    user.sees("Correct the marked fields")
    mend(file, json.dumps(marshal_game()))
    user.press("Check without solving")
    user.sees_error("Or choose a file", "Choose it again")
    user.field("Or choose a file").set_input_files(file)
    user.press("Check without solving")
    user.sees("The game is valid")


def test_a_timetable_that_is_mended_on_disk_keeps_its_corrections(user, tmp_path):
    text = "flight,from,date,Los\nZZ1,ATL,2030-06-14,08:00\n"
    (file := tmp_path / "day.csv").write_text(text)
    user.open("new")
    user.field("Timetable file").set_input_files(file)
    user.field("Departure column").select_option("Los")
    user.sees("1 flight from 1 row")
    mend(file, text + "ZZ2,ATL,2030-06-14,09:00\n")
    user.press("Upload and read")
    user.sees_error("Timetable file", "Choose it again")
    user.field("Timetable file").set_input_files(file)
    user.sees("2 flights from 2 rows")


def test_back_to_the_form_opens_that_jobs_own_game(user):
    short = screening_game()
    short["resources"][1]["capacity"] = [20, 12]
    file = {"name": "short.json", "mimeType": "text/plain", "buffer": json.dumps(short).encode()}
    user.open("new/game")
    user.field("Or choose a file").set_input_files(file)
    user.field("Name (optional)").fill("First")
    user.press("Solve")
    user.sees("No plan can obey")
    failed = user.page.url

    user.open("new/game")
    user.field("Game in JSON").fill(json.dumps(marshal_game()))
    user.field("Name (optional)").fill("Second")
    user.press("Solve")
    user.sees("expected loss from the worst attack")
    user.page.goto(failed)
    user.page.reload()
    user.choose("Back to the form")
    expect(user.field("Game in JSON")).to_have_value(json.dumps(short))
    expect(user.field("Name (optional)")).to_have_value("First")
