"""`marginal_lp` against scipy's LP, written here from the game's own fields."""

import random
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

import airward
from airward.games import generators
from airward.plans.plan import record_of
from airward.solvers.rand import sampling
from app.api.input import examples
from tests import oracle, tiny_games
from tests.solvers.screening.test_budget import tiny as with_lanes
from tests.tiny_games import KNOWN, RING, example, fams


def key(assignment):
    return tuple(value for name, value in assignment.items() if name != "mean")


def marshal_terms(game):
    """Rows, as (terms, least, most); each target's coverage; and the cost of each variable."""
    legs, rows, aboard = {s["id"]: s["flights"] for s in game["schedules"]}, [], defaultdict(dict)
    for group in game["marshals"]:
        cells = {(group["id"], name): 1 for name in group.get("schedules", legs)}
        rows.append((cells, 0, group["count"]))
        for cell in cells:
            for flight in legs[cell[1]]:
                aboard[flight][cell] = 1
    return rows + [(terms, 0, 1) for terms in aboard.values()], aboard, {}


def screening_terms(game):
    rows, cover, load, cost = [], {}, defaultdict(dict), {}
    allowed = {level["id"]: level.get("teams") for level in game["risk_levels"]}
    for flight, level, window, count in oracle.categories(game):
        category = tuple(filter(None, (flight["id"], level, window)))
        teams = [t for t in game["teams"] if t["id"] in (allowed[level] or [t["id"]])]
        rows.append(({(*category, team["id"]): 1 for team in teams}, count, count))
        for method in game.get("attack_methods", [None]):
            rates = {(*category, t["id"]): oracle._rate(game, t, method) / count for t in teams}
            cover["/".join(filter(None, (*category, method)))] = rates
        for team in teams:
            for resource in team["resources"]:
                load[resource, window][(*category, team["id"])] = 1
    windows = game.get("windows", [None])
    for resource in game["resources"]:
        for step, window in enumerate(windows):
            terms, most = load[resource["id"], window], resource["capacity"]
            if "overflow_cost" in resource and window != windows[-1]:
                queue = f"queue for {resource['id']} after {window}"
                terms[queue], load[resource["id"], windows[step + 1]][queue] = -1, 1
                cost[queue] = resource["overflow_cost"]
            rows.append((terms, None, most[step] if isinstance(most, list) else most))
    return rows, cover, cost


def general_terms(game):
    rows = [
        (dict.fromkeys(map(tuple, c["cells"]), 1), c.get("min", 0), c.get("max"))
        for c in game["constraints"]
    ]
    return rows, {t["id"]: {(a, o): w for a, o, w in t["cells"]} for t in game["targets"]}, {}


def optimum(game, assignments=None):
    """The LP's value, or None if it is infeasible. `assignments` fixes the means."""
    terms_of = {"fams": marshal_terms, "tsg": screening_terms, "ara": general_terms}
    rows, cover, cost = terms_of[game["kind"]](game)
    targets = oracle.targets(game)
    cost |= {f"z {kind}": -chance for kind, chance in oracle._chances(game, targets).items()}
    for name, (kind, target) in targets.items():
        terms, gain = cover.get(name, {}), oracle.utility(target, 1) - oracle.utility(target, 0)
        rows.append((terms, target.get("min_coverage"), target.get("max_coverage")))
        below = {cell: -gain * weight for cell, weight in terms.items()} | {f"z {kind}": 1}
        rows.append((below, None, target["undefended"]))
    names = list(dict.fromkeys(name for terms, *_ in rows for name in terms))
    limits = [
        (sign * np.array([terms.get(name, 0) for name in names]), sign * limit + 1e-9)
        for terms, *pair in rows
        for sign, limit in zip((-1, 1), pair, strict=True)
        if limit is not None
    ]
    bounds = {name: (None if name[:2] == "z " else 0, None) for name in names}
    if assignments is not None:
        means = {key(each): each["mean"] for each in assignments}
        assert len(means) == len(assignments) and means.keys() <= set(names)
        bounds |= {n: (means.get(n, 0),) * 2 for n in names if isinstance(n, tuple)}
    costs = [cost.get(name, 0) for name in names]
    found = linprog(costs, *zip(*limits, strict=True), bounds=list(bounds.values()))
    return -found.fun if found.success else None


def assert_solves(game, lp):
    assert lp.value == pytest.approx(optimum(game), abs=1e-6)
    assert optimum(game, lp.assignments) == pytest.approx(lp.value, abs=1e-6)
    assert lp.gap == 0 and "is a bound" in lp.note


def as_json(game):
    return game.model_dump(mode="json", exclude_none=True)


@pytest.mark.parametrize("orders", [False, True])
@pytest.mark.parametrize("kind", ["fams", "ring", "tsg", "ara"])
def test_the_value_and_the_means_are_an_independent_lps_optimum(kind, orders):
    solved = 0
    for seed in range(25):
        game = getattr(tiny_games, f"random_{kind}")(seed, orders)
        if optimum(game) is None:
            with pytest.raises(airward.Infeasible):
                airward.marginal_lp(game)
        else:
            assert_solves(game, airward.marginal_lp(game))
            solved += 1
    assert solved >= 8


@pytest.mark.parametrize("name", KNOWN)
def test_known_values_which_no_plan_reaches(name):
    game, best_plan, value = KNOWN[name]
    lp = airward.marginal_lp(game)
    assert lp.value == pytest.approx(value, abs=1e-9) and lp.value > best_plan
    assert [each["mean"] for each in lp.assignments] == pytest.approx(
        [0.5] * len(game["schedules"])
    )
    assert not lp.sampled and len(repr(lp)) < 150


def test_a_flight_out_of_reach_sets_the_value_as_it_does_a_plans():
    lp = airward.marginal_lp(fams(["a", "b"], [1], z={"undefended": -7}))
    assert (lp.value, lp.reachable_value) == pytest.approx((-7, -0.5))
    assert airward.marginal_lp(RING).reachable_value is None


def test_games_with_nothing_to_cover():
    plan = airward.solve(fams(["ab"], [0]), method="rand")
    lp = airward.marginal_lp(plan)
    assert (lp.value, lp.assignments, lp.sampled) == (-1, [], False) and "release" not in lp.note
    assert airward.marginal_lp(examples.TSG | {"flights": []}).value is None


def test_a_protection_curve_counts_by_its_concave_envelope():
    # One marshal on each flight is, to the LP, a pair on each for half of the time.
    lp = airward.marginal_lp(example("teams"))
    assert lp.value == pytest.approx(-10 * (1 - 0.9 / 2))
    assert [each["mean"] for each in lp.assignments] == pytest.approx([1, 1])


@pytest.fixture
def sampled(monkeypatch):
    """The marginals that reach the sampler."""
    seen, sample_batch = [], sampling.sample_batch

    def watched(feasible, mean, *rest):
        seen.append(mean)
        return sample_batch(feasible, mean, *rest)

    monkeypatch.setattr(sampling, "sample_batch", watched)
    return seen


@pytest.mark.parametrize("name", ["marshals", "screening"])
def test_a_rand_plan_keeps_the_solution_that_it_sampled(name, sampled, monkeypatch):
    game = example(name)
    plan = airward.solve(game, method="rand", samples=20)
    monkeypatch.delattr("airward.solvers.marginals._solved")
    lp = airward.marginal_lp(airward.Plan.from_bytes(plan.to_bytes()))
    assert lp.sampled and lp == airward.marginal_lp(plan)
    assert [each["mean"] for each in lp.assignments] == sampled[0][sampled[0] > 0].tolist()
    assert lp.value == pytest.approx(plan.bound)
    assert_solves(game, lp)


def test_groups_that_were_solved_as_one_share_the_sampled_solution(sampled):
    game, rng = as_json(generators.random_fams(40, schedules=300)), random.Random(0)
    game["marshals"] = [{"id": f"G{k}", "count": rng.choice([0, 0, 0, 1])} for k in range(20)]
    lp = airward.marginal_lp(airward.solve(game, method="rand", samples=5))
    totals = Counter()
    for each in lp.assignments:
        totals[each["schedule"]] += each["mean"]
    assert totals == pytest.approx({f"S{k}": mean for k, mean in enumerate(sampled[0]) if mean})
    assert lp.sampled and "solved as one" in lp.note
    assert_solves(game, lp)
    assert airward.marginal_lp(game).assignments == lp.assignments


def test_a_solution_that_was_not_sampled_is_never_said_to_be():
    forgetful = replace(record_of(airward.solve(RING, method="rand")), marginals=None)
    for plan, words in (airward.Plan(forgetful), "did not keep"), (airward.solve(RING), "not sam"):
        lp = airward.marginal_lp(airward.Plan.from_bytes(plan.to_bytes()))
        assert not lp.sampled and words in lp.note
        assert_solves(RING, lp)


@pytest.mark.slow
def test_a_large_game_owns_up_to_its_gap_and_closes_it_on_request():
    game = as_json(generators.random_fams(120, schedules=3200))
    near, exact = airward.marginal_lp(game), airward.marginal_lp(game, gap=0)
    assert_solves(game, exact)
    assert 0 < near.gap <= 0.001 and "not solved to the end" in near.note
    reached = optimum(game, near.assignments)
    assert reached <= exact.value <= near.value
    assert near.gap == pytest.approx((near.value - reached) / abs(near.value), abs=1e-7)


def test_a_budget_is_refused_until_a_plan_has_chosen_its_lanes():
    game = with_lanes(1) | {"budget": {"officer_hours": 14}}
    with pytest.raises(airward.MethodNotApplicable, match="fixed lanes"):
        airward.marginal_lp(game)
    for method in "auto", "rand":
        plan = airward.solve(game, method=method)
        lp = airward.marginal_lp(plan)
        assert lp.sampled == (method == "rand") and "lanes that the plan" in lp.note
        assert_solves(as_json(plan.game), lp)


@pytest.mark.parametrize(
    ("game", "error", "reason"),
    [
        (examples.TOURS, airward.MethodNotApplicable, "tours are too many to list"),
        (example("attacker"), airward.MethodNotApplicable, "zero-sum"),
        (examples.GAMES["marshals from a timetable"], airward.InvalidInput, "kind: must be"),
    ],
)
def test_refusals_give_the_reason(game, error, reason):
    with pytest.raises(error, match=reason):
        airward.marginal_lp(game)


def test_an_lp_that_gets_no_time_is_an_error_and_not_an_answer(monkeypatch, real_clock):
    # A first LP normally gets a few seconds past the limit.
    monkeypatch.setattr("airward.solvers.core.monitor._GRACE_SECONDS", 0)
    monkeypatch.setattr("airward.solvers.lp.highs._ESSENTIAL_SECONDS", 0)
    with pytest.raises(airward.LimitExceeded, match="not solved in the limit of 1e-09 seconds"):
        airward.marginal_lp(generators.random_tsg(30), time_limit=1e-9)
