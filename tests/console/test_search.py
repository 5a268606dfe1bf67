"""Searches find what the screen shows, and exports hold what a search has found."""

import csv
import io
import json

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

from tests.planning.games import general_game, marshal_game, screening_game

AWKWARD = '=F,"2"'


def records(file):
    return list(csv.DictReader(io.StringIO(file.decode("utf-8-sig"))))


def cells(file):
    return list(load_workbook(io.BytesIO(file)).active.values)


@pytest.fixture(scope="module")
def dated(server):
    game = json.loads(json.dumps(marshal_game()).replace('"F3"', json.dumps(AWKWARD)))
    for flight, day in zip(game["flights"], [1, 21, 2, 12, 2, 3], strict=True):
        flight |= {"departure": f"2025-03-{day:02}T08:00-05:00", "arrival": None}
    return server.solve(game)["id"]


def test_a_date_is_found_as_it_is_shown_or_spoken(user, dated):
    user.open(f"jobs/{dated}/coverage")
    for typed in "Mar 2", "Mar 2, 08:00 UTC\u22125", "2 march", "mar 02 utc-5", "2025-03-02":
        user.field("Search flights").fill(typed)
        expect(user.rows().locator("td:first-child")).to_have_text([AWKWARD, "F5"])
    user.field("Search flights").fill("unreachable mar 2")
    expect(user.rows()).to_have_count(1)


def test_an_export_holds_the_matches_exactly_as_the_whole_file_has_them(user, dated):
    user.open(f"jobs/{dated}/coverage")
    text, workbook = user.download("Export CSV"), user.download("Export Excel")
    assert len(records(text)) == 6
    user.field("Search flights").fill("2025-03-02")
    part = user.download("Export CSV of the matches")
    assert [row["id"] for row in records(part)] == [f"'{AWKWARD}", "F5"]
    assert set(part.splitlines()) < set(text.splitlines())
    assert cells(user.download("Export Excel of the matches")) == [
        row for row in cells(workbook) if row[0] in ("id", AWKWARD, "F5")
    ]
    user.field("Search flights").fill("nowhere")
    assert records(user.download("Export CSV of the matches")) == []
    user.field("Search flights").clear()
    assert user.download("Export CSV") == text


TOURS = {"kind": "fams_tours", "timetable": "demo", "start": "2030-03-04"}
TOURS["bases"] = [{"airport": base, "marshals": 2} for base in ("ATL", "ORD")]


@pytest.mark.parametrize(
    ("game", "views", "typed", "wanted"),
    [
        (screening_game(), ["Totals by team", "Order of passengers"], "F2", {"flight": "F2"}),
        (marshal_game(), ["Trips", "Roster"], "F4", {"marshals": "JFK"}),
        (TOURS, ["Tours", "Roster"], "ORD 2", {"marshals": "ORD", "marshal": "2"}),
        (general_game(), [None], "guard", {"asset": "guard"}),
    ],
    ids=["screening", "trips", "tours", "general"],
)
def test_each_view_of_a_deployment_exports_its_matches(user, server, game, views, typed, wanted):
    user.open(f"jobs/{server.solve(game, gap=0.5, time_limit=2)['id']}/deployment")
    user.press("Draw the official deployment")
    user.sees("Export CSV")
    for view in views:
        if view:
            button = user.page.get_by_role("group", name="View").get_by_role("button", name=view)
            expect(user.page.locator(".switch [aria-disabled]")).to_have_count(0)
            button.click()
            expect(button).to_have_attribute("aria-pressed", "true")
        expected = [r for r in records(user.download("Export CSV")) if wanted.items() <= r.items()]
        user.page.get_by_role("searchbox").fill(typed)
        assert records(user.download("Export CSV of the matches")) == expected != []


@pytest.mark.parametrize("rows", [[["a"]], [["a", {}]], [["a", "\x01"]]])
@pytest.mark.slow
def test_rows_that_make_no_workbook_are_refused(server, rows):
    answer = server.client.post("/v1/workbook", json={"columns": ["a", "b"], "rows": rows})
    assert answer.status_code == 422
