"""A checkpoint that follows the day, run from Python."""

import heapq
from datetime import datetime, timedelta
from itertools import count

import numpy as np
import pytest

import airward
from airward.errors import InvalidInput
from airward.games.queues.backlog import HeadCount, backlog
from airward.planning import LiveCheckpoint, Policy, apply_changes
from airward.planning.podium.periods import PlannedPeriod
from airward.timetables import demo_timetable
from tests.planning.passes import CHECKPOINT, SECRET, bar_code, leg
from tests.timetables.files import screening_game

START = datetime.fromisoformat("2030-06-14T08:00-04:00")
HOURLY = {"08:00": 600, "09:00": 600, "10:00": 600}
NUMBERS = count()


def at(minutes):
    return START + timedelta(minutes=minutes)


def solved(**settings):
    settings = {"hours": 3, "wait_minutes": 10, "passengers": {"hourly": HOURLY}} | settings
    return airward.solve(
        screening_game("2030-06-14T08:00", **settings).build(demo_timetable()).game
    )


@pytest.fixture(scope="module")
def plan():
    return solved()


def send(live, first, last, factor):
    """The forecast's passengers between these minutes of one window, so many times over."""
    game, window = live._period.policy.game, first // 60
    people = np.argwhere(counts := game._passengers()[:, :, window])
    people = people.repeat(counts[counts > 0], axis=0)
    steps = np.cumsum([0, *game.operation.arrivals[window * 6 : window * 6 + 6]]) * factor
    edges = np.interp([first % 60, last - window * 60], range(0, 61, 10), steps)
    rng, teams = np.random.default_rng(first), []
    for place in range(*map(round, edges)):
        flight, level = rng.choice(people)
        minute = window * 60 + np.interp(place + 0.5, steps, range(0, 61, 10))
        passenger = {"flight": game.flights[flight].id, "risk_level": game.risk_levels[level].id}
        teams.append(live.answer(passenger | {"passenger": next(NUMBERS)}, SECRET, at(minute)).team)
    return teams


def lanes(live, minutes):
    return {queue.resource: queue.lanes for queue in live.queues(at(minutes))}


def test_the_estimate_follows_a_simulated_queue_through_two_resources():
    rng = np.random.default_rng(3)
    minute = np.sort(rng.uniform(0, 60, 900))
    team, ready = rng.integers(0, 2, 900), minute.copy()
    uses, pace = np.array([[1, 1], [0, 1]], bool), [(4, 3.0), (2, 2.0)]
    for own, (servers, rate) in zip(uses, pace, strict=True):
        free = [0.0] * servers
        for person in sorted(np.flatnonzero(own[team]), key=ready.__getitem__):
            ready[person] = max(ready[person], free[0])
            heapq.heapreplace(free, ready[person] + 1 / rate)
    for now in 20, 40, 55:
        sent = np.array([np.histogram(minute[team == t], now, (0, now))[0] for t in (0, 1)])
        found = backlog(sent, uses, np.outer([12, 4], np.ones(now)), np.ones(now))
        following = [np.flatnonzero((minute > now) & (team == t))[0] for t in (0, 1)]
        assert found.team_waits == pytest.approx((ready - minute)[following], abs=1.5)


def test_a_head_count_replaces_the_estimate_and_a_closure_ends_it():
    sent, uses, steps = np.full((1, 10), 5.0), np.ones((1, 1), bool), np.ones(10)
    for people, left in (0, 15), (100, 115):
        found = backlog(sent, uses, np.full((1, 10), 2.0), steps, [HeadCount(0, 4, people)])
        assert found.people[0, [3, 4, 9]].tolist() == [12, people, left]
        assert found.team_waits[0] == pytest.approx(left / 2, abs=0.5)
    assert backlog(sent, uses, np.array([[2.0] * 9 + [0]]), steps).people[0, -1] == 0


def test_a_day_as_forecast_raises_no_alert(plan):
    live = LiveCheckpoint(plan)
    send(live, 0, 40, 1)
    assert live.alerts(at(40)) == [] and live.wait(at(40)) < 15


def test_a_crowd_raises_alerts_whose_lanes_clear_the_queue_at_the_planned_value(plan):
    live = LiveCheckpoint(plan)
    before = live.policy.value
    send(live, 0, 20, 2.3)
    over, queue = live.alerts(at(20))
    assert (over.code, queue.code) == ("over_forecast", "queue") and over.replan == queue.replan
    assert "until 09:00" in over.message and all(o.needed > o.open for o in over.lanes)
    wait = live.wait(at(20))
    live.replan(over.replan, at(20))
    assert lanes(live, 20).items() >= {o.resource: o.needed for o in over.lanes}.items()
    assert live.policy.value >= before - 0.05
    send(live, 20, 50, 2.3)
    assert live.wait(at(50)) < 10 < wait
    # The lanes close at 09:00, and the crowd has not gone.
    assert "until 10:00" in live.alerts(at(50))[0].message
    assert lanes(live, 61) == {r.id: r.staffing.open[1] for r in plan.game.resources}


def test_a_crowds_lanes_are_asked_for_again_before_a_crons_period_ends():
    live = LiveCheckpoint(solved(hours=1))
    live._period = PlannedPeriod(live.policy, (at(0), at(60)))
    send(live, 0, 15, 2)
    first = live.alerts(at(15))[0].replan
    live.replan(first, at(15))
    send(live, 15, 45, 2)
    again = live.alerts(at(45))[0].replan
    assert (first["until"], again["until"]) == (at(60).isoformat(), at(120).isoformat())
    assert again["open"]["body_scanner"] >= first["open"]["body_scanner"] - 1


def test_an_alert_says_what_accepting_it_costs_in_value(plan):
    exist = {r.id: r.lanes for r in plan.game.resources}
    live = LiveCheckpoint(solved(checkpoint={"lanes": exist}))
    send(live, 0, 15, 1.8)
    alert, before = live.alerts(at(15))[0], live.policy.value
    assert f"% of the forecast, and lowers the value from {before:.4g} to about" in alert.message
    live.replan(alert.replan, at(15))
    assert before - live.policy.value == pytest.approx(alert.value_cost, abs=0.01)
    assert alert.value_cost > 0.1


def test_windows_that_are_over_do_not_flatter_an_alerts_cost():
    # The first hour lacks the strongest team, and so sets the whole plan's value.
    game = apply_changes(solved(hours=2).game, {"checkpoint": {"lanes": {"pat_down": [0, 4]}}})
    live = LiveCheckpoint(airward.solve(game))
    send(live, 60, 75, 1.8)
    alert, before = live.alerts(at(75))[0], live.policy
    live.replan(alert.replan, at(75))
    assert before._value_from(at(0)) == pytest.approx(before.value)
    assert (left := before._value_from(at(75))) > before.value + 0.3
    assert alert.value_cost == pytest.approx(left - live.policy.value, abs=0.01)
    assert "the value of the windows that are left" in alert.message


def test_it_says_where_too_few_lanes_exist(plan):
    live = LiveCheckpoint(
        solved(checkpoint={"lanes": {r.id: r.lanes for r in plan.game.resources}})
    )
    send(live, 0, 15, 4)
    alerts = {alert.code: alert for alert in live.alerts(at(15))}
    assert "Even with every lane open" in alerts["too_few_lanes"].message
    exist = {r.id: r.lanes for r in plan.game.resources}
    assert all(o.needed <= exist[o.resource] for o in alerts["queue"].lanes)


def test_a_replan_leaves_room_for_the_queue_that_the_manager_has_counted(plan):
    live = LiveCheckpoint(plan)
    again = live.replan({"queue": {"ct_scanner": 60}}, at(0))
    assert live.queues(at(0))[3].people == 60
    assert live.queues(at(10))[3].people == 60 - 20 * lanes(live, 10)["ct_scanner"]
    before, after = (each.game.resources[3].capacity for each in (plan, again))
    assert np.subtract(before, after).tolist() == [60, 0, 0]
    assert live.replan({}, at(0)).game.resources[3].capacity == before


@pytest.mark.slow
def test_a_queues_trend_leaves_out_head_counts_and_follows_the_lanes_now_open(plan):
    live = LiveCheckpoint(plan)
    live.replan({"queue": {"xray": 600}}, at(5))
    assert "minutes, against" in live.alerts(at(5))[0].message
    assert "and shrinking" in live.alerts(at(7))[0].message

    live = LiveCheckpoint(plan)
    send(live, 0, 30, 4)
    assert "and growing" in live.alerts(at(30))[1].message
    live.replan({"queue": {"xray": 300}}, at(30))
    assert "and growing" in live.alerts(at(30))[1].message
    live.replan({"open": {name: 5 * n for name, n in lanes(live, 30).items()}}, at(30))
    assert (live._watch(at(30)).growth(10) < 0).all()


@pytest.mark.parametrize(("people", "minute"), [(400, 5), (400, 40), (1500, 25)])
def test_one_alert_asks_for_all_the_lanes_that_a_queue_needs_and_no_others(plan, people, minute):
    live = LiveCheckpoint(plan)
    live.replan({"queue": {"xray": people}}, at(minute))
    alert = live.alerts(at(minute + 1))[0]
    assert list(alert.replan["open"]) == ["xray"]
    live.replan(alert.replan, at(minute + 1))
    assert not any(again.replan for again in live.alerts(at(minute + 2)))


def test_an_alert_counts_from_the_lanes_that_are_open_now():
    live = LiveCheckpoint(solved(passengers={"hourly": HOURLY | {"09:00": 1500}}))
    live.replan({"demand": 1.01, "open": {"xray": 30}, "until": at(60).isoformat()}, at(30))
    send(live, 30, 50, 1.6)
    alert, now = live.alerts(at(50))[0], lanes(live, 50)
    assert all(opening.open == now[opening.resource] for opening in alert.lanes)
    assert f"instead of {now['ct_scanner']}" in alert.message
    assert f"X-ray {alert.replan['open']['xray']} (30 open now, but due to fall)" in alert.message


@pytest.mark.slow
def test_lanes_that_are_asked_for_again_do_not_close_those_that_are_needed_now():
    live = LiveCheckpoint(solved(passengers={"hourly": HOURLY | {"08:00": 1200}}))
    send(live, 0, 15, 2)
    live.replan(live.alerts(at(15))[0].replan, at(15))
    send(live, 15, 45, 2)
    live.replan(live.alerts(at(45))[0].replan, at(45))
    assert live.alerts(at(45)) == []


def test_a_counted_queue_is_not_put_down_to_chance(plan):
    live = LiveCheckpoint(plan)
    live.replan({"queue": {"xray": round(lanes(live, 0)["xray"] * 2.5 * 15)}}, at(0))
    assert [alert.code for alert in live.alerts(at(1))] == ["queue"]
    assert live.alerts(at(6)) == []


def test_a_shortage_that_is_still_to_come_says_when(plan):
    live = LiveCheckpoint(plan)
    live.policy = Policy(
        airward.solve(apply_changes(plan.game, {"checkpoint": {"demand": [1, 3, 1]}}))
    )
    assert live.alerts(at(30)) == [] and "X-ray from 09:00" in live.alerts(at(50))[0].message


def test_the_wait_allows_for_lanes_that_are_about_to_close(plan):
    live = LiveCheckpoint(plan)
    news = {"open": {"xray": 40}, "queue": {"xray": 2000}, "until": at(60).isoformat()}
    live.replan(news, at(50))
    later = plan.game.resources[2].staffing.open[1] * 2.5
    assert live.wait(at(50)) == pytest.approx(10 + 1000 / later, rel=0.2)


def test_a_closure_is_a_ceiling_by_time_and_outlasts_other_news(plan):
    live, planned = LiveCheckpoint(plan), plan.game.resources[1].staffing.open
    live.replan({"working": {"body_scanner": 1}}, at(5))
    live.replan({"working": {"body_scanner": 0}, "until": at(60).isoformat()}, at(10))
    again = live.replan({"demand": 1.1}, at(15))
    assert again.game.resources[1].staffing.open == [0, 1, 1]
    assert {"expedited", "trace"} >= set(send(live, 15, 20, 1))
    assert live.replan({}, at(70)).game.resources[1].staffing.open == planned[1:]
    more = live.replan({"working": {"body_scanner": 40}, "until": at(120).isoformat()}, at(70))
    assert more.game.resources[1].staffing.open == [40, planned[2]]


def test_a_closure_opens_a_way_through_where_a_budget_has_left_none():
    live = LiveCheckpoint(solved(hours=1, budget={"officer_hours": 300}))
    assert lanes(live, 0)["metal_detector"] == 0
    live.replan({"working": {"body_scanner": 0}}, at(0))
    alert, weaker = live.alerts(at(0))
    assert "at body scanner, so some passengers get weaker" in weaker.message
    assert alert.code == "short_of_lanes" and alert.replan["open"]["metal_detector"] > 1
    before = live.policy.value
    live.replan(alert.replan, at(1))
    assert before - live.policy.value == pytest.approx(alert.value_cost, abs=0.02)
    assert live.alerts(at(1)) == []


def test_when_no_plan_is_found_nobody_goes_to_a_closed_lane():
    live = LiveCheckpoint(airward.solve(CHECKPOINT))
    before = live.policy.value
    with pytest.raises(airward.Infeasible):
        live.replan({"working": {"pat_down": 0}, "demand": 5})
    assert not any("full" in item.teams for item in live.policy.items())
    assert live.policy.value < before


@pytest.mark.parametrize(
    ("conditions", "field"),
    [
        ({"working": {"door": 1}}, "working.door"),
        ({"working": {"xray": -1}}, "working.xray"),
        ({"queue": {"xray": 1.5}}, "queue.xray"),
        ({"working": {"xray": 1}, "open": {"xray": 2}}, "open.xray"),
        ({"working": {"xray": 1}, "until": "2030-06-14T07:00-04:00"}, "until"),
        ({"working": {"xray": 1}, "until": "2030-06-14T09:00"}, "until"),
    ],
)
def test_bad_news_names_its_field_and_changes_nothing(plan, conditions, field):
    live = LiveCheckpoint(plan)
    with pytest.raises(InvalidInput, match=f"^{field}"):
        live.replan(conditions, at(0))
    assert lanes(live, 0) == lanes(LiveCheckpoint(plan), 0)


def test_lanes_that_open_for_nobody_are_named():
    orders = [{"risk_level": level, "teams": ["ct", "full"]} for level in ("low", "medium", "high")]
    (warning,) = Policy(solved(hours=1, orders=orders)).warnings
    assert "opened for nobody" in warning and "metal detector (2 lane-hours)" in warning


@pytest.mark.slow
def test_a_budgets_value_that_the_podium_misses_is_warned_of():
    assert Policy(solved(hours=1, budget={"value": -9})).warnings == []
    game = solved(hours=1, budget={"value": -9}).game.model_dump(exclude_none=True)
    game["unknown_flight"] |= {"high": {"undefended": -500}}
    (warning,) = Policy(airward.solve(game)).warnings
    assert warning.startswith("The budget's value of -9 holds only for the forecast passengers")


def flagged(flag, name="DOE/JANE"):
    return bar_code(leg(more=f">5180WW0165BDL              2A0061234567890{flag}"), name=name)


def test_a_selectee_flag_raises_the_risk_level_and_nothing_lowers_it():
    live = LiveCheckpoint(airward.solve(CHECKPOINT))

    def told(level, **passenger):
        answer = live.answer({"risk_level": level, **passenger}, SECRET, START)
        return answer.risk_level, answer.selectee

    for flag in "03 ":
        assert told("low", boarding_pass=flagged(flag)) == ("low", False)
        assert told("high", boarding_pass=flagged(flag)) == ("high", False)
    assert told("low", boarding_pass=flagged("1")) == ("high", True)
    assert told("low", flight="DL315", passenger="Jane Doe") == ("high", True)
    later = bar_code(leg(more=">500"), leg("UA", "0007", more="0E00612345678901"), name="ROE/JO")
    assert told("low", boarding_pass=later) == ("high", True)
    assert live._sent.total() == 2
