"""The workload report and the sheets for a draw, against the oracle and known values."""

from collections import Counter, defaultdict
from datetime import date

import pytest
from icalendar import Calendar

import airward
from airward.errors import InvalidInput
from airward.games.tours.disruptions import Disruptions
from airward.planning import Sheets, deal, roster, workload
from tests import work_oracle
from tests.seeds import staged
from tests.tour_oracle import at, flight, tours_game

WEEK = 7 * 24 * 60
ALWAYS = {"first": date(2029, 1, 1), "last": date(2031, 1, 1)}


def within(duties, first, last):
    return sum(max(min(end, last) - max(start, first), 0) for start, end in duties) / 60


def tour(marshal, *legs):
    flights = [{k: v for k, v in leg.items() if k != "undefended"} for leg in legs]
    return {"marshals": "A", "marshal": marshal, "schedule": legs[0]["id"], "flights": flights}


def late(leg, hours):
    times = (
        work_oracle.minute(leg[end]) - work_oracle.minute(at(0)) for end in ("departure", "arrival")
    )
    return flight(
        leg["id"], (leg["origin"], leg["destination"]), *(t / 60 + hours for t in times), None
    )


OUT, BACK = flight("out", "AB", 6.5, 9), flight("back", "BA", 27, 29)
THERE, HOME = flight("there", "AB", 60, 62), flight("home", "BA", 68, 70)


def week(marshals=1, **more):
    game = tours_game([OUT, BACK, THERE, HOME], {"A": marshals}, preset="standard")
    return game | more


@pytest.fixture(scope="module")
def plan():
    game = week()
    training = {"duties": [{"start": at(96 + 9), "end": at(96 + 17)}]}
    game["marshals"][0]["people"] = [
        {"marshal": 1, "worked": [training], "max_hours": [{"days": 7, "hours": 27}]}
    ]
    return airward.solve(game, gap=0)


def test_the_figures_of_a_known_week(plan):
    (own,) = workload(plan, [tour(1, OUT, BACK), tour(1, THERE, HOME)], **ALWAYS).items
    # The duties are 05:30 to 09:15, 02:00 to 05:15 and 11:00 to 22:15, and then the training.
    assert (own.duty_hours, own.most_hours_in_7_days) == (3.75 + 3.25 + 11.25 + 8,) * 2
    assert own.training_hours == 8
    assert (own.longest_duty_hours, own.shortest_rest_hours) == (11.25, 16.75)
    assert (own.nights_away, own.night_duties, own.early_starts, own.breaches) == (1, 1, 1, [])


def test_some_dates_have_their_own_hours_but_the_whole_weeks_peak(plan):
    tours, day = [tour(1, OUT, BACK), tour(1, THERE, HOME)], date(2030, 1, 2)
    report = workload(plan, tours, first=day, last=day)
    (own,) = report.items
    assert (own.duty_hours, own.most_hours_in_7_days, own.early_starts) == (3.25, 26.25, 0)
    assert (report.coverage.total.flights, report.coverage.total.to_fly) == (1, 1)
    with pytest.raises(InvalidInput, match="before"):
        workload(plan, tours, first=day, last=date(2030, 1, 1))


def test_a_delay_is_blamed_only_for_the_breaches_that_it_caused(plan):
    delayed = late(HOME, 1)
    news = Disruptions(at=at(80), delayed=[delayed], planned=[late(HOME, 0)])
    first = [tour(1, OUT, BACK), tour(1, THERE, HOME)]
    report = workload(plan, [first[0], tour(1, THERE, delayed)], disruptions=news, drawn=first)
    found = {(each.rule, each.flight, each.by_delay) for each in report.items[0].breaches}
    assert found == {("max_duty_hours", "home", True), ("max_hours", "out", True)}
    assert (report.with_breaches, report.coverage.total.flown) == (1, 4)

    harmless = Disruptions(at=at(80), delayed=[late(OUT, 0.1)], planned=[late(OUT, 0)])
    assert not workload(plan, [tour(1, late(OUT, 0.1), BACK)], disruptions=harmless).with_breaches

    # A wait of 15 minutes was too short to begin with.
    rushed = flight("rushed", "BA", 62.25, 64, None)
    news = Disruptions(at=at(80), delayed=[late(rushed, 0.1)], planned=[rushed])
    report = workload(plan, [tour(1, THERE, late(rushed, 0.1))], disruptions=news)
    (breach,) = report.items[0].breaches
    assert (breach.rule, breach.by_delay) == ("min_connection_minutes", False)
    assert report.coverage.total.drawn is None


def test_half_a_team_is_no_cover():
    plan = airward.solve(week(2, team_size=2), gap=0)
    tours = [tour(1, OUT, BACK), tour(2, OUT, BACK), tour(1, THERE, HOME)]
    total = workload(plan, tours).coverage.total
    assert (total.flights, total.planned, total.drawn, total.to_fly) == (4, 4, 2, 2)


@pytest.mark.parametrize("seed", staged(range(20), 4))
def test_the_report_agrees_with_the_oracle_on_tours_that_are_handed_out_blindly(seed):
    game = work_oracle.random_game(seed)
    plan, rules = airward.solve(game, gap=0.3), work_oracle.full_rules(game["rules"])
    assert workload(plan, deal(game, plan.sample())).with_breaches == 0
    # Each base's first marshal takes every tour of the plan that does not overlap another.
    taken = defaultdict(list)
    every = (t for each in plan.deployments(0, len(plan)) for t in each["assignments"])
    for each in sorted(every, key=lambda t: t["flights"][0]["departure"]):
        own = taken[each["marshals"]]
        start = work_oracle.job_of(rules, each["flights"])[0][0]
        if not own or work_oracle.job_of(rules, own[-1]["flights"])[-1][1] <= start:
            own.append(each | {"marshal": 1})
    items = workload(plan, [each for own in taken.values() for each in own], **ALWAYS).items
    for group in game["marshals"]:
        oracle = work_oracle.Marshal(game, group, 1)
        legs = [each["flights"] for each in taken[group["id"]]]
        duties = [d for own in legs for d in work_oracle.job_of(rules, own)]
        if any(within(duties, *duty) for job in oracle.fixed for duty in job):
            continue  # The oracle would count the shared time twice.
        duties += [duty for job in oracle.fixed for duty in job]
        (own,) = (each for each in items if each.person == f"{group['id']} 1")
        assert own.duty_hours == pytest.approx(within(duties, 0, 1 << 40))
        peak = max((within(duties, start, start + WEEK) for start, _ in duties), default=0)
        assert own.most_hours_in_7_days == pytest.approx(peak)
        found = {"absent" if each.rule == "day_off" else each.rule for each in own.breaches}
        expected = set(oracle.faults(legs)) - {"qualification"}
        # To the oracle, the rest round other work is an absence too.
        vague = {"absent"} if oracle.fixed else set()
        assert found - vague == expected - vague


def test_sheets_show_duties_team_mates_days_off_standby_and_totals():
    game = week(3, team_size=2)
    game["marshals"][0] |= {
        "absences": [{"marshal": 3, "start": at(0), "end": at(48)}],
        "people": [{"marshal": 3, "worked": [{"duties": [{"start": at(33), "end": at(36)}]}]}],
        "standby": [{"start": at(48), "end": at(72), "count": 1}],
    }
    game = airward.games.parse_game(game)
    first = [tour(n, *legs) for n in (1, 2) for legs in ([OUT, BACK], [THERE, HOME])]
    names = {"A": ["<Ann>", "Bo", "Cy"]}
    sheets = Sheets.of(roster(game, first, names=names), game=game)
    _, ann, bo, cy = sheets.to_html().decode().split("<section>")
    assert "With Bo" in ann and "With &lt;Ann&gt;" in bo and "tandby" not in ann
    for text in "A, Tue 01 Jan 2030, 05:30", "Layover at B</td><td>16 h 45 min", "Duty of 11 h 15":
        assert text in ann
    assert "18 h 15 min on duty, 2 tours, 4 flights, 1 night away." in ann
    for text in "Day off: Tue 01 Jan", "Training: Wed 02 Jan 2030, 09:00", "at home: Thu 03 Jan":
        assert text in cy

    def events(sheets, place):
        return Calendar.from_ical(sheets.calendar(sheets.people[place])).walk("VEVENT")

    assert "With Bo\nReport at A at 05:30" in events(sheets, 0)[0]["description"]
    _, standby = events(sheets, 2)
    called = [*first[:3], tour(3, THERE, HOME)]
    revised = Sheets.of(roster(game, called, names=names), game=game, drawn=first)
    assert "tandby" not in revised.to_html().decode()
    statuses = Counter(e["status"] for e in events(revised, 2) if e["uid"] == standby["uid"])
    assert (standby["status"], statuses) == ("CONFIRMED", {"CANCELLED": 1})
