"""Games small enough for brute force: the examples, the known answers, and seeded random ones."""

import json
import random

from tests.needs import ROOT


def example(name):
    return json.loads((ROOT / "examples" / f"{name}.json").read_text())


def fams(schedules, groups, payoffs=(0, -1), **by_flight):
    """`schedules` are strings of one-letter flights; `groups` are counts or (count, schedules)."""
    flights = sorted({flight for schedule in schedules for flight in schedule} | set(by_flight))
    stakes = dict(zip(("defended", "undefended"), payoffs, strict=True))
    return {
        "kind": "fams",
        "flights": [{"id": flight, **stakes, **by_flight.get(flight, {})} for flight in flights],
        "schedules": [{"id": schedule, "flights": list(schedule)} for schedule in schedules],
        "marshals": [
            {"id": f"G{k}", "count": g}
            if isinstance(g, int)
            else {"id": f"G{k}", "count": g[0], "schedules": g[1]}
            for k, g in enumerate(groups)
        ],
    }


RING = fams(["ab", "bc", "cd", "de", "ea"], [3], (1, -5))
CROSS = fams(["ab", "cd", "ac", "bd"], [(1, ["ab", "cd"]), (1, ["ac", "bd"])])
TRIANGLE = fams(["ab", "bc", "ca"], [2])
# Each with its optimum and its marginal LP's.
KNOWN = {"ring": (RING, -0.2, 1), "cross": (CROSS, -0.5, 0), "triangle": (TRIANGLE, -1 / 3, 0)}


def _stakes(rng):
    undefended = rng.choice([-rng.randint(1, 10), round(rng.uniform(-10, 2), 3)])
    return {"defended": undefended + rng.choice([0, 1, 3, 5, 8, 10, 12]), "undefended": undefended}


def _orders(rng, targets):
    for target in rng.sample(targets, min(2, len(targets))):
        target[rng.choice(["min_coverage", "max_coverage"])] = rng.choice([0, 0.25, 0.413, 0.6, 1])


def _chances(rng, names):
    weights = [rng.randint(1, 9) for _ in names]
    return [{"id": n, "probability": w / sum(weights)} for n, w in zip(names, weights, strict=True)]


def random_fams(seed, orders=False):
    rng = random.Random(seed)
    flights = "abcdefg"[: rng.randint(3, 7)]
    schedules = sorted(
        {"".join(sorted(rng.sample(flights, rng.choice([1, 2, 2, 2, 3])))) for _ in range(7)}
    )
    groups = [
        rng.choice(
            [rng.randint(0, 3), (rng.randint(1, 2), rng.sample(schedules, len(schedules) // 2))]
        )
        for _ in range(rng.randint(1, 2))
    ]
    game = fams(schedules, groups, **{flight: _stakes(rng) for flight in flights})
    if orders:
        _orders(rng, game["flights"])
    return game


def random_ring(seed, orders=False):
    """An odd ring of flights with marshals to spare, so that the marginal LP promises too much."""
    rng = random.Random(seed)
    flights = "abcdefg"[: rng.choice([3, 5, 7])]
    schedules = [one + two for one, two in zip(flights, flights[1:] + "a", strict=True)]
    game = fams(schedules, [4], **{f: {"undefended": -rng.randint(2, 9)} for f in flights})
    if orders:
        rng.choice(game["flights"])["min_coverage"] = 0.9
        rng.choice(game["flights"])["max_coverage"] = 0.95
    return game


def random_tsg(seed, orders=False):
    rng = random.Random(seed)
    windows, methods = rng.random() < 0.5, rng.random() < 0.4

    def each_window(low, high):
        return [rng.randint(low, high) for _ in "ab"] if windows else rng.randint(low, high + 1)

    def rate():
        return (
            {m: round(rng.random(), 2) for m in ("body", "bag")}
            if methods
            else round(rng.random(), 2)
        )

    # Teams that overlap in pairs make the marginal LP's optimum fractional.
    mixes = rng.choice([["xy", "yz", "zx", ""], ["x", "xy", "z"], ["xy", "yz", "zx"]])
    game = {
        "kind": "tsg",
        "resources": [{"id": name, "capacity": each_window(1, 3)} for name in "xyz"],
        "teams": [
            {"id": f"T{mix}", "resources": list(mix), "effectiveness": rate() if mix else 0}
            for mix in mixes
        ],
        "risk_levels": _chances(rng, ["high", "low"]),
        "flights": [
            {
                "id": "F",
                **_stakes(rng),
                "passengers": {"high": each_window(1, 1), "low": each_window(0, 1)},
            },
            {"id": "G", **_stakes(rng), "passengers": {"high": each_window(0, 1)}},
        ],
    }
    if windows:
        game["windows"] = ["early", "late"]
        for resource in rng.sample(game["resources"], rng.randint(0, 2)):
            resource["overflow_cost"] = rng.choice([0, 0.05, 1])
    if methods:
        game["attack_methods"] = ["body", "bag"]
    if orders:
        game["risk_levels"][0]["teams"] = [team["id"] for team in rng.sample(game["teams"], 2)]
        game["flights"][0]["payoffs"] = {"low": _stakes(rng)}
    return game


def random_ara(seed, orders=False):
    rng = random.Random(seed)
    cells = [[asset, thing] for asset in "AB" for thing in "OPQ"]
    constraints = [
        {"id": asset, "cells": [c for c in cells if c[0] == asset], "max": 2} for asset in "AB"
    ]
    for index in range(rng.randint(1, 4)):
        least = rng.choice([0, 0, 0, 1, 2])
        limits = {"min": least, "max": min(max(least, rng.randint(1, 2)), 2)}
        constraints.append(
            {"id": f"C{index}", "cells": rng.sample(cells, rng.randint(2, 3)), **limits}
        )
    types = ["one", "two"][: rng.randint(1, 2)]
    targets = [
        {
            "id": f"T{index}",
            "cells": [
                [*cell, rng.choice([0.1, 0.25])] for cell in rng.sample(cells, rng.randint(1, 4))
            ],
            "attacker_type": types[index % len(types)],
            **_stakes(rng),
        }
        for index in range(rng.randint(2, 4))
    ]
    if orders:
        _orders(rng, targets)
    return {
        "kind": "ara",
        "assets": list("AB"),
        "objects": list("OPQ"),
        "constraints": constraints,
        "attacker_types": _chances(rng, types),
        "targets": targets,
    }


def with_attacker(game, seed):
    """Small whole payoffs make many ties, some of which no plan can break."""
    rng = random.Random(seed)
    whole = rng.random() < 0.6

    def stakes():
        gain = rng.randint(0, 4) if whole else round(rng.uniform(-2, 10), 3)
        loss = rng.choice([0, 1, 2, 4, 4]) if whole else round(rng.uniform(0, 12), 3)
        return {"defended": gain - loss, "undefended": gain}

    for target in game.get("flights") or game["targets"]:
        target["attacker"] = stakes()
        for category in target.get("payoffs", {}).values():
            category.update({"attacker": stakes()} if rng.random() < 0.5 else {})
    return game


def negated(game):
    """The same zero-sum game, with the attacker's payoffs written out."""
    for target in game.get("flights") or game["targets"]:
        for own in target, *target.get("payoffs", {}).values():
            own["attacker"] = {
                "defended": -own.get("defended", 0),
                "undefended": -own["undefended"],
            }
    return game


def with_protection(game, seed):
    """Concave, convex and falling curves, on most targets or on all."""
    rng = random.Random(seed)
    curves = [[0.6, 0.85], [0.2, 0.9], [0, 1], [0.7], [0.5, 0.6, 1], [0.8, 0.3], [1, 1], None]
    curves = rng.sample(curves, rng.choice([1, 2, 8]))
    for target in game.get("flights") or game["targets"]:
        if curve := rng.choice(curves):
            target["protection"] = curve
    return game
