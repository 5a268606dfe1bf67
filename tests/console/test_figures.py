"""Figures that a person can read, whatever the unit of the payoffs."""

import re

from playwright.sync_api import expect

from tests.planning.games import marshal_game

MINUS = "\N{MINUS SIGN}"
FORMAT = "async ([name, value]) => (await import('/console/js/format.js'))[name](value)"
LINES = """figures => figures.map((figure) => {
  const text = new Range();
  text.selectNodeContents(figure);
  return text.getClientRects().length;
})"""


def test_payoffs_in_dollars_are_written_out_and_each_stays_on_one_line(user, server):
    game = marshal_game()
    for flight in game["flights"]:
        flight["undefended"] *= 625_000_000
    user.open(f"jobs/{server.solve(game)['id']}")
    user.sees("from 5,000,000,000 with no marshals")
    user.sees(f"{MINUS}5,000,000,000")
    user.sees("To the proven bound")
    expect(user.page.locator("main")).not_to_contain_text(re.compile(r"\dE\d"))
    assert set(user.page.locator(".figures dt + dd").evaluate_all(LINES)) == {1}


def test_extreme_payoffs_and_gaps(user):
    user.page.goto("/")
    for name, value, text in [
        ("amount", -2.5e-9, f"{MINUS}2.5 \N{MULTIPLICATION SIGN} 10⁻⁹"),
        ("amount", 1e18, "1 \N{MULTIPLICATION SIGN} 10¹⁸"),
        ("gapOf", {"value": -10.5, "bound": -10, "gap": 0.05}, "5%"),
        ("gapOf", {"value": 0, "bound": 0, "gap": 0}, "0%"),
        ("gapOf", {"value": -3.31, "bound": 0, "gap": 33.1}, "3.31 of value"),
        ("gapOf", {"value": -0.05, "bound": 0, "gap": 0.5}, "0.05 of value"),
        ("gapOf", {"value": -4, "bound": -1, "gap": 3}, "3 of value"),
        ("gapOf", {"value": None, "bound": 0, "gap": None}, "\N{EN DASH}"),
    ]:
        assert user.page.evaluate(FORMAT, [name, value]) == text


def test_a_bound_of_zero_gives_a_gap_in_the_payoffs_own_unit(user, server):
    # Each pair of trips shares a flight, so only one can fly. The bound takes half of each.
    trips = [{"id": pair, "flights": list(pair)} for pair in ("AB", "BC", "CA")]
    flights = [{"id": name, "undefended": -9} for name in "ABC"]
    game = {"kind": "fams", "flights": flights, "schedules": trips}
    job = server.solve(game | {"marshals": [{"id": "ATL", "count": 2}]}, method="rand")
    assert job["result"]["gap"] > 30
    user.open(f"jobs/{job['id']}")
    user.sees(re.compile(r"No plan is better by more than \d\.?\d* of value"))
    user.follow("Jobs")
    expect(user.rows().first).to_contain_text("of value")
