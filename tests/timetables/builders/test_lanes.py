import heapq
import math

import numpy as np
import pytest

import airward
from airward.errors import Infeasible, InvalidInput
from airward.games.queues.operation import Operation
from airward.games.queues.waits import allowance
from airward.planning import Policy, apply_changes
from airward.timetables import demo_timetable
from tests.timetables.files import screening_game


def built(start="2030-06-14T08:00", **settings):
    return screening_game(start, **settings).build(demo_timetable()).game


def resource(game, name):
    return next(each for each in game.resources if each.id == name)


def people(game):
    return sum(np.sum(count) for flight in game.flights for count in flight.passengers.values())


@pytest.mark.parametrize(("lanes", "rate"), [(1, 15), (4, 15), (14, 30), (3, 150)])
def test_the_allowance_keeps_a_simulated_queue_within_its_share_of_the_wait(lanes, rate):
    (hourly,) = allowance(np.array([lanes]), rate, Operation(wait_minutes=10))

    def slow_wait(load):
        free, waits = [0.0] * lanes, []
        for come in np.random.default_rng(1).exponential(60 / load, 60_000).cumsum().tolist():
            waits.append(max(free[0] - come, 0))
            heapq.heapreplace(free, come + waits[-1] + 60 / rate)
        return np.quantile(waits, 0.95)

    assert slow_wait(hourly) < 3.2 < slow_wait(hourly * 1.1 + 2)


@pytest.mark.slow
def test_lanes_follow_the_day_within_those_that_exist():
    game = built("2030-06-14T00:00", hours=24, wait_minutes=10, checkpoint={"lanes": {"trace": 2}})
    xray, trace = resource(game, "xray"), resource(game, "trace")
    assert 1 <= min(xray.staffing.open) < max(xray.staffing.open) == xray.lanes
    assert max(trace.staffing.open) == trace.lanes == 2
    assert all(np.less(xray.capacity, xray.staffing.throughput(60)))
    outlook = Policy(airward.solve(game)).outlook
    assert outlook.lane_hours < outlook.lane_hours_if_all_open
    assert max(window.wait_minutes for window in outlook.windows) < 11
    assert any(r.value_of_one_more > 0 for window in outlook.windows for r in window.resources)


def test_orders_open_more_lanes_before_anybody_queues():
    orders = [{"risk_level": "medium", "teams": ["ct"]}]
    plain, ordered = built(wait_minutes=10), built(wait_minutes=10, orders=orders)
    assert resource(ordered, "ct_scanner").lanes > resource(plain, "ct_scanner").lanes
    assert airward.solve(ordered).warnings == []


def test_a_shortage_gives_a_plan_with_the_shortest_queue():
    one = {"resources": [{"id": "a", "rate": 60, "lanes": 2}]}
    one["teams"] = [{"id": "t", "resources": ["a"], "effectiveness": 0.5}]
    game = built(checkpoint=one)
    plan, excess = airward.solve(game), people(game) - 120
    assert resource(game, "a").capacity == people(game)
    wait = Policy(plan).outlook.windows[0].wait_minutes
    assert excess / 2 <= wait <= excess / 2 + 30
    assert f"up to {math.ceil(wait):,} min" in plan.warnings[0]

    explicit = game.model_dump(exclude_none=True)
    explicit["resources"][0]["capacity"] = 120
    with pytest.raises(Infeasible):
        airward.solve(explicit)
    with pytest.raises(Infeasible):
        airward.solve(apply_changes(game, {"resources": [{"id": "a", "set": 120}]}))


def test_a_closed_checkpoint_has_no_plan():
    with pytest.raises(Infeasible):
        airward.solve(built(checkpoint={"lanes": {"xray": 0, "ct_scanner": 0}}))


@pytest.mark.parametrize("hours", [1, 3])
def test_more_demand_opens_no_lane(hours):
    game = built(hours=hours, wait_minutes=10)
    busy = apply_changes(game, {"demand": 2})
    assert people(busy) == 2 * people(game)
    assert people(apply_changes(game, {"demand": 1.2})) == pytest.approx(1.2 * people(game), abs=5)
    assert [r.staffing for r in busy.resources] == [r.staffing for r in game.resources]
    assert "queue" in airward.solve(busy).warnings[0]


def test_a_what_if_may_open_and_close_lanes_for_the_rest_of_the_period():
    game = built(hours=3, wait_minutes=10)
    lanes = [{"id": "xray", "close_lanes": 1}, {"id": "trace", "open_lanes": 2}]
    rest = apply_changes(game, {"resources": lanes, "from_window": "09:00"})
    assert rest.windows == ["09:00", "10:00"] and rest.operation.start.hour == 9
    for name, more in ("xray", -1), ("trace", 2):
        before = resource(game, name).staffing.open[1:]
        assert resource(rest, name).staffing.open == [count + more for count in before]
    assert airward.solve(rest).value is not None
    with pytest.raises(InvalidInput, match="from_window"):
        apply_changes(game, {"from_window": "07:00"})
