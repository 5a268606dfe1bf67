"""What-ifs on the rules, teams and bases of tours, and summaries that stay true under them."""

from datetime import date

import pytest

import airward
from airward.errors import InvalidInput
from airward.games import parse_game
from airward.planning import apply_changes, compare, summarize
from airward.timetables.demo import demo_timetable, demo_tours_game
from tests import work_oracle
from tests.planning.games import marshal_game
from tests.seeds import staged
from tests.tour_oracle import at, flight, tours_game


def trips(marshals=None, **rules):
    """Two round trips from A of five hours each, a day apart."""
    legs = [
        flight(f"F{day}{n}", route, 24 * day + 3 * n + 8, 24 * day + 3 * n + 10, 4)
        for day in (0, 1)
        for n, route in enumerate(["AB", "BA"])
    ]
    return tours_game(legs, marshals, max_tour_hours=12, **rules)


def rules_after(game, **rules):
    return apply_changes(game, {"rules": rules}).rules


def solved(game, **changes):
    return airward.solve(apply_changes(game, changes), gap=0)


def test_a_preset_is_set_and_lifted_and_a_rule_beside_it_wins():
    plain, standard = trips(max_duty_hours=14), trips(preset="standard")
    assert rules_after(plain, preset="standard") == parse_game(standard).rules
    assert rules_after(standard, preset=None) == parse_game(plain).rules
    mixed = rules_after(plain, preset="standard", max_duty_hours=9, long_rest_hours=None)
    assert (mixed.max_duty_hours, mixed.report_minutes, mixed.long_rest_hours) == (9, 60, None)
    lifted = rules_after(standard, max_hours=None)
    assert (lifted.max_hours, lifted.long_rest_hours, lifted.max_tour_hours) == ([], 48, 12)


@pytest.mark.parametrize(
    ("game", "changes", "error"),
    [
        (trips, {"rules": {"max_duty": 9}}, "rules.max_duty: .*max_duty_hours"),
        (trips, {"rules": {"max_duty_hours": None}}, "rules.max_duty_hours"),
        (trips, {"rules": {"preset": "strict"}}, "rules.preset"),
        (trips, {"rules": {"long_rest_hours": 30}}, "rules: give both"),
        (trips, {"team_size": 0}, "team_size"),
        (trips, {"resources": [{"id": "Z", "add": 1}]}, r"resources\[0\].id: unknown"),
        (marshal_game, {"team_size": 2}, "team_size: only a what-if on tours"),
    ],
)
def test_a_change_that_cannot_be_made_names_its_place(game, changes, error):
    with pytest.raises(InvalidInput, match=error):
        apply_changes(game(), changes)


def test_the_verdict_says_what_a_rule_costs():
    game, limit = trips(), [{"days": 7, "hours": 5}]
    after = solved(game, rules={"max_hours": limit})
    assert after.value == pytest.approx(work_oracle.optimum(trips(max_hours=limit))) == -2
    comparison = compare(solved(game), after)
    assert "(`max_hours` from none to 5 in 7 days) costs 2 of value" in comparison.verdict
    assert "fully rested" in comparison.warnings[0]
    assert "gains 2 of value, or 100.0%" in compare(after, solved(game)).verdict
    more = solved(game, team_size=2, resources=[{"id": "A", "add": 1}])
    assert "other differences, makes no difference" in compare(solved(game), more).verdict


def test_a_what_if_owns_up_to_the_flights_and_the_work_that_its_game_lacks():
    game = trips()
    earlier = [flight("E", "AB", -30, -28, None), flight("G", "BA", -27, -25, None)]
    game["standing"] = [{"marshals": "A", "marshal": 1, "schedule": "T", "flights": earlier}]
    after = solved(game, rules={"preset": "standard", "max_tour_hours": 48})
    flights, work = compare(solved(game), after).warnings
    assert "too low" in flights and "likely too high" in work


def test_marshals_at_another_airport_open_a_base_that_starts_no_sooner():
    game = trips({"A": 0})
    game["marshals"][0]["not_before"] = at(1)
    opened = apply_changes(game, {"resources": [{"id": "B", "add": 1}, {"id": "B", "add": 2}]})
    assert [(g.id, g.count, g.not_before) for g in opened.marshals] == [
        ("A", 0, at(1)),
        ("B", 3, at(1)),
    ]
    game["rules"]["max_tour_hours"] = 24
    after = solved(game, resources=[{"id": "B", "set": 1}])
    assert [t.id for t in after.targets() if t.coverage] == ["F01", "F10"]
    assert "a base of 1 at B" in compare(solved(game), after).verdict


def test_standby_is_added_for_each_date_priced_and_taken_away():
    game = apply_changes(trips({"A": 2}), {"standby": {"A": 2}})
    assert [(day.start, day.count) for day in game.marshals[0].standby] == [(at(0), 2), (at(24), 2)]
    free = solved(game, standby={"A": 0})
    assert free.game == parse_game(trips({"A": 2}))
    assert "(standby at A from 0 to 2) costs 4 of value." in compare(free, solved(game)).verdict
    with pytest.raises(InvalidInput, match=r"standby\.A: is more than"):
        apply_changes(game, {"standby": {"A": 3}})


def test_longer_searches_are_not_promised_to_prove_what_standby_costs():
    # The game is too large to be solved exactly, so its bound ignores standby.
    day = demo_tours_game().model_copy(update={"start": date(2030, 6, 14), "days": 1})
    game = day.build(demo_timetable()).game
    before, after = (
        airward.solve(apply_changes(game, {"standby": {"ATL": count}}), time_limit=1)
        for count in (0, 1)
    )
    assert compare(before, after).verdict.endswith("so longer searches may not narrow that.")


def test_a_total_is_shared_in_whole_teams():
    game, previous = trips({"A": 14, "B": 6}) | {"team_size": 2}, [0, 0]
    for total in range(30):
        groups = apply_changes(game, {"resources": [{"set": total}]}).marshals
        shares = [group.count for group in groups]
        assert sum(shares) == total and sum(share % 2 for share in shares) == total % 2
        assert all(now >= before for now, before in zip(shares, previous, strict=True))
        previous = shares


@pytest.mark.parametrize("seed", staged(range(25), 4))
def test_the_summary_is_right_about_whether_more_marshals_help(seed):
    game = work_oracle.random_game(seed, trips=3)
    plan = airward.solve(game, gap=0)
    many = [{"id": group["id"], "add": 12} for group in game["marshals"]]
    rises = solved(game, resources=many).value > plan.value + 1e-6
    assert summarize(plan).more_helps in (None, rises)


def test_the_summary_knows_half_a_team_from_a_missing_qualification():
    assert summarize(solved(trips({"A": 1}), team_size=3)).more_helps is True
    game = trips() | {"requirements": [{"qualification": "abroad", "flights": ["F00"]}]}
    summary = summarize(solved(game))
    assert summary.more_helps is False and "people with the qualifications" in summary.limit
