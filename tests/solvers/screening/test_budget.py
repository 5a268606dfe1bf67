"""Lanes and least shares against brute force, which lists every staffing and every deployment."""

import random
from functools import cache
from itertools import product
from math import ceil, floor

import numpy as np
import pytest
from scipy.optimize import linprog

import airward
from airward.errors import Infeasible, InvalidInput, NoPlanFound, VerificationFailed
from airward.games import parse_game
from airward.games.queues.operation import Operation
from airward.games.queues.waits import allowance
from airward.planning import Policy, apply_changes, staffing_sheet, sweep
from airward.plans.verifier import verify
from airward.plans.verifier.budget import verify_budget
from airward.solvers.screening.lane_program import LaneProgram
from airward.solvers.screening.lane_search import LaneSearch
from airward.timetables import demo_timetable
from tests.timetables.files import screening_game

OPERATION = {"window_minutes": 60, "wait_minutes": 240}
TEAMS = {"light": ["gate"], "bags": ["belt"], "full": ["belt", "hands"]}
LEVELS = "low", "high"
MOST = 2


def tiny(seed, shares=None):
    rng = random.Random(seed)
    rates = {"gate": rng.choice([3, 5]), "belt": rng.choice([3, 4]), "hands": rng.choice([2, 3])}
    detection = sorted(rng.sample(range(5, 96, 5), 3))
    return {
        "kind": "tsg",
        "windows": ["a", "b"],
        "operation": OPERATION,
        "resources": [
            {
                "id": name,
                "capacity": 0,
                "lanes": MOST,
                "staffing": {"rate": rate, "open": [1, 1], "officers": rng.choice([1, 1, 2, 1.5])},
            }
            for name, rate in rates.items()
        ],
        "teams": [
            {"id": name, "resources": uses, "effectiveness": rate / 100}
            for (name, uses), rate in zip(TEAMS.items(), detection, strict=True)
        ],
        "risk_levels": [
            {"id": "low", "probability": 0.3, "min_shares": shares},
            {"id": "high", "probability": 0.7},
        ],
        "flights": [
            {
                "id": name,
                "undefended": -rng.randint(2, 10),
                "passengers": {"low": [rng.randint(1, 2), 1], "high": [1, rng.randint(0, 2)]},
            }
            for name in "FG"
        ],
    }


def capacity_of(resource, lanes):
    return int(
        allowance(np.array([lanes]), resource["staffing"]["rate"], Operation(**OPERATION))[0]
    )


def brute_force(game):
    """A function from each window's capacities to the optimum, or None if there is no plan."""
    rates = [team["effectiveness"] for team in game["teams"]]
    uses = np.array([[r["id"] in t["resources"] for t in game["teams"]] for r in game["resources"]])
    shares = [(game["risk_levels"][0]["min_shares"] or {}).get(name, 0) for name in TEAMS]

    @cache
    def deployments(window, capacity):
        """Each legal deployment's utilities, and the risk level of each of those."""
        groups = [
            (level, f["undefended"], n)
            for f in game["flights"]
            for level, name in enumerate(LEVELS)
            if (n := f["passengers"][name][window])
        ]
        splits = [[s for s in product(range(n + 1), repeat=3) if sum(s) == n] for *_, n in groups]
        low = sum(n for level, _, n in groups if level == 0)
        rounded = ceil if sum(ceil(s * low) for s in shares) <= low else floor
        found = set()
        for sent in product(*splits):
            of_low = sum(np.array(s) for s, g in zip(sent, groups, strict=True) if g[0] == 0)
            is_ordered = (of_low >= [rounded(s * low) for s in shares]).all()
            if is_ordered and (uses @ np.sum(sent, axis=0) <= capacity).all():
                pairs = zip(sent, groups, strict=True)
                found.add(tuple(loss * (1 - np.dot(s, rates) / n) for s, (_, loss, n) in pairs))
        return np.array(list(found)), [level for level, *_ in groups]

    @cache
    def optimum(*capacities):
        (a, a_levels), (b, b_levels) = (deployments(*each) for each in enumerate(capacities))
        if not (len(a) and len(b)):
            return None
        # The variables are each level's value, and the odds of each window's deployments.
        first = np.hstack([np.eye(2)[a_levels], -a.T, np.zeros((len(a_levels), len(b)))])
        second = np.hstack([np.eye(2)[b_levels], np.zeros((len(b_levels), len(a))), -b.T])
        ones = [[0, 0] + [w == 0] * len(a) + [w == 1] * len(b) for w in (0, 1)]
        return -linprog(
            [-0.3, -0.7] + [0] * (len(a) + len(b)),
            A_ub=np.vstack([first, second]),
            b_ub=np.zeros(len(a_levels) + len(b_levels)),
            A_eq=ones,
            b_eq=[1, 1],
            bounds=[(None, None)] * 2 + [(0, 1)] * (len(a) + len(b)),
        ).fun

    return optimum


def every_staffing(game):
    """The officer-hours and the optimum of each. The strongest team always has a lane."""
    optimum, resources, cheapest = brute_force(game), game["resources"], {}
    for lanes in product(range(MOST + 1), range(1, MOST + 1), range(1, MOST + 1)):
        # No window has more than six passengers.
        capacity = tuple(min(capacity_of(r, n), 6) for r, n in zip(resources, lanes, strict=True))
        hours = sum(r["staffing"]["officers"] * n for r, n in zip(resources, lanes, strict=True))
        cheapest[capacity] = min(hours, cheapest.get(capacity, hours))
    pairs = ((h + k, optimum(c, d)) for (c, h), (d, k) in product(cheapest.items(), repeat=2))
    return [(hours, value) for hours, value in pairs if value is not None]


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 9))]
)
def test_a_budget_is_spent_as_well_as_brute_force_can(seed):
    game = tiny(seed)
    options = every_staffing(game)
    least, values = min(hours for hours, _ in options), sorted({round(v, 9) for _, v in options})
    with pytest.raises(Infeasible, match=f"it takes {least:g} officer-hours"):
        airward.solve(game | {"budget": {"officer_hours": least - 0.25}})
    for hours in least, least + 2, least + 4.5, 100:
        best = max(value for spent, value in options if spent <= hours)
        plan = airward.solve(game | {"budget": {"officer_hours": hours}}, gap=0)
        assert plan.result.budget.officer_hours <= hours
        assert plan.value == pytest.approx(best, abs=2e-3) and plan.bound >= best - 1e-6
        assert plan.bound == pytest.approx(best, abs=1e-4)
    for target in values[0] - 1, values[len(values) // 2] - 0.005, values[-1] - 0.005:
        fewest = min(spent for spent, value in options if value >= target)
        # The proof starts only while most of the steps are left, and takes many tiny ones.
        plan = airward.solve(game | {"budget": {"value": target}}, gap=0, time_limit=3600)
        assert plan.value >= target and plan.result.budget.officer_hours == fewest
        assert plan.result.budget.least_officer_hours == pytest.approx(fewest, abs=1e-4)
        assert plan.bound >= max(value for spent, value in options if spent <= fewest) - 1e-6
    with pytest.raises(Infeasible, match="No lanes reach"):
        airward.solve(game | {"budget": {"value": values[-1] + 0.01}})


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_boxes_of_levels_alone_prove_the_fewest_officer_hours(seed, monkeypatch):
    monkeypatch.setattr(LaneSearch, "_may_branch", lambda _: False)
    game = tiny(seed)
    options = every_staffing(game)
    for target in np.quantile([value for _, value in options], [0.3, 0.6, 0.9]) - 0.005:
        fewest = min(spent for spent, value in options if value >= target)
        plan = airward.solve(game | {"budget": {"value": target}}, gap=0)
        spent = plan.result.budget
        assert fewest - 1 <= spent.least_officer_hours <= fewest <= spent.officer_hours
        assert plan.bound >= max(v for hours, v in options if hours <= spent.officer_hours) - 1e-6


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize("seed", range(4))
def test_least_shares_hold_in_every_deployment_at_the_best_value(seed, method):
    game = tiny(seed, [{"full": 0.3}, {"light": 0.5, "full": 0.25}][seed % 2])
    for resource, capacity in zip(game["resources"], (6, 3, 2), strict=True):
        resource["capacity"] = capacity
    plan = airward.solve(game, method=method, gap=0)
    assert plan.value == pytest.approx(brute_force(game)((6, 3, 2), (6, 3, 2)), abs=2e-3)
    assert plan.result.orders.cost >= 0
    for deployment in plan.deployments(0, 20):
        sent = {(a["window"], a["risk_level"], a["team"]) for a in deployment["assignments"]}
        assert {("a", "low", "full"), ("b", "low", "full")} <= sent
    unknown = [item for item in Policy(plan).items() if not item.flight]
    assert all(item.teams["full"] > 0 for item in unknown if item.risk_level == "low")


def test_the_verifier_rejects_a_missed_share_and_a_broken_budget():
    game = tiny(0)
    plan = airward.solve(game | {"budget": {"officer_hours": 100}})
    record, levels = plan._record, plan.game.model_dump(exclude_none=True)["risk_levels"]
    levels[0]["min_shares"] = {"light": 1.0}
    stricter = plan.game.model_dump(exclude_none=True) | {"risk_levels": levels}
    stricter["resources"][0]["staffing"]["open"] = [1, 1]
    with pytest.raises(VerificationFailed, match="least share"):
        verify(parse_game(stricter), record.cells, record.lottery)
    for budget in {"officer_hours": 1}, {"value": plan.value + 0.1}:
        with pytest.raises(VerificationFailed, match="budget"):
            verify_budget(parse_game(game | {"budget": budget}), plan.game, plan.value, 0)
    game["resources"][1]["lanes"] = 1
    with pytest.raises(VerificationFailed, match="only 1 exist"):
        verify_budget(parse_game(game | {"budget": {"value": -99}}), plan.game, plan.value, 0)


def test_questions_about_a_budgets_game_do_not_take_its_given_lanes_for_chosen():
    game = tiny(0) | {"budget": {"officer_hours": 100}}
    plan = airward.solve(game)
    assert airward.check(game) == plan.warnings
    attack = {plan.targets()[0].id: 1.0}
    with pytest.raises(InvalidInput, match=r"^budget: a best response needs fixed lanes"):
        airward.best_response(game, attack)
    fixed = apply_changes(plan.game, {"checkpoint": {}})
    assert airward.best_response(fixed, attack).value >= plan.targets()[0].utility - 1e-9


def demo(**settings):
    settings = {"hours": 2, "wait_minutes": 10} | settings
    return screening_game("2030-06-14T07:00", **settings).build(demo_timetable()).game


@pytest.mark.slow
def test_a_budget_keeps_the_shares_value_on_fewer_officers_and_survives_saving():
    by_shares = airward.solve(demo())
    plan = airward.solve(demo(budget={"value": by_shares.value}), gap=0.01)
    sheet, policy = staffing_sheet(plan), Policy(plan)
    assert sheet.officer_hours == plan.result.budget.officer_hours
    assert sheet.officer_hours < staffing_sheet(by_shares).officer_hours
    assert plan.value >= by_shares.value and policy.value >= Policy(by_shares).value - 1e-3
    assert max(row.wait_minutes for row in sheet.rows) <= 11
    # Two hours lack the day's dearest flights, which a podium may still be shown.
    (warning,) = policy.warnings
    assert "holds only for the forecast passengers" in warning
    assert airward.Plan.from_bytes(plan.to_bytes()).result == plan.result

    hours = [round(sheet.officer_hours * part) for part in (0.1, 1, 9)]
    none, less, more = sweep(plan.game, hours, resource="officer_hours", gap=0.05)
    assert "too small" in none.error and less.value <= more.bound


def test_a_search_whose_bound_runs_out_of_time_has_a_finite_gap_and_warns(monkeypatch):
    def relaxed(self, hours=np.inf, value=None):
        self._program._monitor.ended = "time_limit"
        return self._outcome(None, np.inf, value is not None)

    monkeypatch.setattr(LaneProgram, "relaxed", relaxed)
    plan = airward.solve(demo(budget={"officer_hours": 60}))
    assert plan.value < plan.bound <= 0 and np.isfinite(plan.gap)
    (warning,) = Policy(plan).warnings
    assert "ended early" in warning
    assert [row[-1] for row in staffing_sheet(plan).table().rows] == [warning] * 2
    with pytest.raises(NoPlanFound, match="time limit"):
        airward.solve(demo(budget={"value": -9}))


def test_a_sheet_warns_of_each_wait_that_is_over_the_aim():
    late = apply_changes(demo(), {"checkpoint": {"demand": [1, 2]}})
    rows = staffing_sheet(airward.solve(late)).rows
    assert [row.warnings for row in rows] == [[], ["The wait may be over the aim of 10 minutes."]]


def test_a_budget_keeps_to_the_lanes_that_exist_and_counts_their_officers():
    checkpoint = {"lanes": {"trace": 2}, "hourly_lanes": {"ct_scanner": {"07:00": 0, "08:00": 1}}}
    plan = airward.solve(demo(budget={"officer_hours": 500}, checkpoint=checkpoint), gap=0.01)
    lanes = {r.id: r.staffing.open for r in plan.game.resources}
    assert lanes["ct_scanner"] == [0, 1] and max(lanes["trace"]) <= 2
    closed = apply_changes(plan.game, {"resources": [{"id": "trace", "close_lanes": 1}]})
    assert airward.solve(closed, gap=0.01).game.resources[4].staffing.open[1] == 1


def test_where_too_few_lanes_exist_a_budget_opens_them_all_and_warns():
    one = {"resources": [{"id": "a", "rate": 60, "lanes": 2, "officers": 3}]}
    one["teams"] = [{"id": "t", "resources": ["a"], "effectiveness": 0.5}]
    plan = airward.solve(demo(checkpoint=one, budget={"officer_hours": 50}))
    assert plan.result.budget.officer_hours == 12 and "queue" in plan.warnings[0]


def test_a_budget_with_no_passengers_keeps_only_the_strongest_team_open():
    plan = airward.solve(demo(passengers={"load_factor": 0}, budget={"value": -1}))
    assert staffing_sheet(plan).officer_hours == 8


@pytest.mark.parametrize(
    ("settings", "field"),
    [
        ({"budget": {"value": -2}, "wait_minutes": None}, "budget: needs"),
        ({"budget": {}}, "budget: give either"),
        ({"budget": {"value": -2, "officer_hours": 5}}, "budget: give either"),
        ({"budget": {"officer_hours": 0}}, "budget.officer_hours"),
    ],
)
def test_a_bad_budget_names_its_field(settings, field):
    with pytest.raises(InvalidInput, match=field):
        demo(**settings)
