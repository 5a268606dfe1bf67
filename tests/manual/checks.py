"""What must hold after a page's examples, beyond the outputs that the page shows."""

import json

import airward
from tests import work_oracle

CHECKS = {}


def after(page):
    return lambda check: CHECKS.setdefault(page, check)


@after("README.md")
def the_tours_are_legal(reader):
    drawn = json.loads((reader.folder / "tours.json").read_text())
    game = reader.server.client.get(f"/v1/jobs/{drawn['job']}/game").json()
    assert len(drawn["assignments"]) >= 14
    work_oracle.assert_legal(game, drawn["assignments"])


@after("docs/tutorial.md")
def the_tutorial_cleans_up_after_itself(reader):
    assert {path.name for path in reader.folder.iterdir()} == {".variables", ".venv", "examples"}


@after("docs/reference/command-line.md")
def the_commands_write_their_files(reader):
    written = {path.name for path in reader.folder.iterdir()}
    assert {"roster.xlsx", "coverage.csv", "closed.plan"} <= written


@after("docs/reference/python.md")
def the_python_example_names_a_marshal_and_a_lane(reader):
    printed = "".join(reader.printed)
    assert "Marshal A" in printed and "instruction" in printed
    assert (reader.folder / "coverage.xlsx").read_bytes().startswith(b"PK")


@after("docs/how-to/plan-tours.md")
def everyone_has_a_sheet_and_the_second_week_follows(reader):
    sheets = (reader.folder / "sheets.html").read_text()
    assert all(f"Marshal {letter}" in sheets for letter in "ABCDEFGHIJ")
    periods = reader.answer_with("periods")["periods"]
    assert [period["first"] for period in periods] == ["2030-06-03", "2030-06-10"]


@after("docs/how-to/change-a-roster.md")
def an_absence_lasts_from_one_period_to_the_next(reader):
    assert reader.answer_with("with_breaches")["with_breaches"] == 0
    client = reader.server.client
    roster = "/v1/rosters/" + client.get("/v1/rosters").json()["items"][0]["id"]
    job = reader.server.solve(client.get(f"{roster}/next-request").json(), time_limit=2)
    client.post(f"/v1/jobs/{job['id']}/deployment").raise_for_status()
    tours = client.get(f"{roster}/tours").json()["items"]
    assert len({tour["job"] for tour in tours}) == 2
    assert "Marshal A" not in {tour["name"] for tour in tours}


@after("docs/reference/checkpoint.md")
def an_alert_is_accepted(reader):
    assert "Lanes to open until 09:00" in "".join(reader.printed)


@after("docs/reference/podium.md")
def a_typed_name_gets_the_team_of_its_pass(reader):
    scanned, typed = map(json.loads, reader.printed)
    assert scanned == typed


@after("docs/how-to/run-a-checkpoint.md")
def the_record_has_the_passengers_and_the_reports(reader):
    record = reader.answer_with("replans")
    assert record["passengers"] == 121
    reasons = [r["conditions"]["reason"] for r in record["replans"] if r["cause"] == "manager"]
    assert reasons == ["An alert was accepted.", "Scanner 2 is repaired.", "Scanner 2 is down."]
    assert "working" not in {fact["kind"] for fact in record["facts"]}


@after("docs/reference/games.md")
def each_kind_of_game_solves(reader):
    games = [json.loads(path.read_text()) for path in reader.folder.glob("*.json")]
    assert {game["kind"] for game in games} == {"fams", "tsg", "ara"}
    assert all(airward.solve(game).gap <= 0.001 for game in games)
