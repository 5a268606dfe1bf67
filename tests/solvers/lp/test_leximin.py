"""With the value held, what is spare goes to the next worst targets."""

import pytest

import airward
from airward.games import to_ara
from airward.games.generators import random_fams, random_tsg
from tests import oracle, tiny_games
from tests.tiny_games import RING, fams


def as_part(game, prefix, scale=1):
    """A marshal game's lists with ids of their own."""
    every = [s["id"] for s in game["schedules"]]
    return {
        "flights": [
            {
                "id": prefix + f["id"],
                "defended": f["defended"] * scale,
                "undefended": f["undefended"] * scale,
            }
            for f in game["flights"]
        ],
        "schedules": [
            {"id": prefix + s["id"], "flights": [prefix + f for f in s["flights"]]}
            for s in game["schedules"]
        ],
        "marshals": [
            {
                "id": prefix + g["id"],
                "count": g["count"],
                "schedules": [prefix + s for s in g.get("schedules", every)],
            }
            for g in game["marshals"]
        ],
    }


def joined(*parts):
    return {"kind": "fams"} | {key: [x for part in parts for x in part[key]] for key in parts[0]}


def worst(plan, prefix):
    return min(t.utility for t in plan.targets() if t.id.startswith(prefix) and t.reachable)


def generated(flights, **options):
    return random_fams(flights, **options).model_dump(exclude_none=True)


@pytest.mark.slow
@pytest.mark.parametrize("general", [False, True])
@pytest.mark.parametrize(
    ("first", "second", "scale"),
    [
        (generated(400, schedules=200), generated(60, schedules=80, marshals=5), 1),
        (generated(300), RING, 1e-6),
        (RING, generated(300), 0.01),
    ],
)
def test_each_unconnected_part_gets_its_own_optimum(first, second, scale, general):
    parts = {"A": as_part(first, "A"), "B": as_part(second, "B", scale)}
    game = joined(*parts.values())
    plan = airward.solve(to_ara(game) if general else game, seed=0)
    for prefix, part in parts.items():
        assert worst(plan, prefix) == pytest.approx(airward.solve(joined(part)).bound, rel=0.005)


def test_many_small_parts_each_get_their_optimum():
    parts = [as_part(fams(list("abc"), [1], (0, -k)), f"P{k}-") for k in range(1, 121)]
    plan = airward.solve(joined(*parts), seed=0)
    for k in range(1, 121):
        assert worst(plan, f"P{k}-") == pytest.approx(-k * 2 / 3, rel=0.005)


def test_spare_marshals_of_a_shared_group_reach_the_optimum_of_the_rest():
    rest = as_part(generated(200, schedules=150, marshals=6), "B")
    stuck = as_part(fams(["x"], [1], (-20, -30)), "A")
    game = joined(stuck, rest) | {"marshals": [{"id": "all", "count": 7}]}
    plan = airward.solve(game, seed=0)
    assert plan.value == pytest.approx(-20, rel=0.001)
    assert worst(plan, "B") == pytest.approx(airward.solve(joined(rest)).bound, rel=0.005)


@pytest.mark.parametrize("gap", [0, 0.001])
@pytest.mark.parametrize("seed", range(15))
def test_no_deployment_has_room_for_a_helpful_marshal(seed, gap):
    game = tiny_games.random_fams(seed)
    helped = {f["id"] for f in game["flights"] if f["defended"] > f["undefended"]}
    plan = airward.solve(game, gap=gap)
    extras = [
        {"marshals": g["id"], "schedule": s["id"]}
        for g in game["marshals"]
        for s in game["schedules"]
        if helped & set(s["flights"])
    ]
    for deployment in plan.deployments(limit=len(plan)):
        for extra in extras:
            with pytest.raises(oracle.Illegal):
                oracle.play(game, [*deployment["assignments"], extra])


def checkpoint(flights, capacity, methods=False, **more):
    def rate(share):
        return {"body": share, "bag": share} if methods else share

    return {
        "kind": "tsg",
        "resources": [{"id": "xray", "capacity": capacity}],
        "teams": [
            {"id": "scan", "resources": ["xray"], "effectiveness": rate(0.8)},
            {"id": "wave", "resources": [], "effectiveness": rate(0.2)},
        ],
        "risk_levels": [{"id": "all", "probability": 1}],
        "flights": [
            {"id": f"F{k}", "undefended": loss, "passengers": {"all": count}}
            for k, (loss, count) in enumerate(flights)
        ],
        **({"attack_methods": ["body", "bag"]} if methods else {}),
        **more,
    }


@pytest.mark.parametrize("form", ["one method", "two methods", "general"])
def test_spare_capacity_levels_the_next_worst_categories(form):
    game = checkpoint([(-100, 10), (-10, 10), (-5, 10)], 20, methods=form == "two methods")
    plan = airward.solve(to_ara(game) if form == "general" else game)
    # F0 takes ten places. 10 (0.8 - 0.06 x) = 5 (0.8 - 0.06 (10 - x)) shares out the other ten.
    assert [worst(plan, f"F{k}") for k in range(3)] == pytest.approx(
        [-20, -10 / 3, -10 / 3], rel=0.005
    )


@pytest.mark.parametrize("methods", [False, True])
def test_each_window_gets_its_own_optimum(methods):
    flights = [(-10, [30, 4]), (-6, [25, 9]), (-3, [7, 11])]
    plan = airward.solve(checkpoint(flights, [9, 12], methods, windows=["a", "b"]))
    for step, window in enumerate("ab"):
        alone = airward.solve(checkpoint([(u, n[step]) for u, n in flights], [9, 12][step]))
        found = min(t.utility for t in plan.targets() if t.window == window)
        assert found == pytest.approx(alone.bound, rel=0.005)


def test_ample_capacity_sends_everyone_to_the_best_team():
    game = random_tsg(5).model_dump(exclude_none=True)
    for resource in game["resources"]:
        resource["capacity"] = 10_000
    best = max(team["effectiveness"] for team in game["teams"])
    assert min(t.coverage for t in airward.solve(game).targets()) == pytest.approx(best)


def test_flights_that_hundreds_of_groups_may_fly_are_all_covered():
    plan = airward.solve(fams(list("abcdef"), [1] * 300, z={"undefended": -2}))
    assert [t.coverage for t in plan.targets() if t.reachable] == [1] * 6
