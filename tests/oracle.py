"""Independent answers for tiny games, worked out from their JSON with no code of Airward's."""

import itertools
from collections import Counter, defaultdict

import numpy as np
from scipy.optimize import linprog


class Illegal(AssertionError):
    pass


def need(holds, why):
    if not holds:
        raise Illegal(why)


def targets(game):
    """Each target's id, mapped to its attacker type and its entry in the game."""
    if game["kind"] != "tsg":
        listed = game.get("flights") or game["targets"]
        return {t["id"]: (t.get("attacker_type"), t) for t in listed}
    return {
        "/".join(filter(None, (flight["id"], level, window, method))): (
            level,
            {**_only(flight, "attacker"), **flight.get("payoffs", {}).get(level, flight)},
        )
        for flight, level, window, _ in categories(game)
        for method in game.get("attack_methods", [None])
    }


def _only(entry, field):
    return {field: entry[field]} if field in entry else {}


def categories(game):
    for flight in game["flights"]:
        for level, counts in flight["passengers"].items():
            for step, window in enumerate(game.get("windows", [None])):
                if count := counts[step] if window else counts:
                    yield flight, level, window, count


def play(game, assignments):
    """The coverage and the cost of one deployment. Raises Illegal if it breaks a rule."""
    return {"fams": _fams, "tsg": _tsg, "ara": _ara}[game["kind"]](game, assignments)


def _fams(game, assignments):
    legs = {s["id"]: s["flights"] for s in game["schedules"]}
    groups = {g["id"]: g for g in game["marshals"]}
    for a in assignments:
        need(a["schedule"] in groups[a["marshals"]].get("schedules", legs), "forbidden schedule")
    for name, busy in Counter(a["marshals"] for a in assignments).items():
        need(busy <= groups[name]["count"], "too many marshals")
    aboard = Counter(flight for a in assignments for flight in legs[a["schedule"]])
    return {
        f["id"]: _protection(f, aboard[f["id"]]) for f in game["flights"] if f["id"] in aboard
    }, 0


def _protection(target, aboard):
    curve = [0, *target.get("protection", [1])]
    need(aboard < len(curve), "too many aboard")
    if "protection" in target:
        need(not aboard or target.get("max_coverage", 1) > 0, "a target is to stay bare")
    return curve[aboard]


def _rate(game, team, method):
    parts = [r for r in game["resources"] if r["id"] in team["resources"]]
    rates = [part["effectiveness"] for part in ([team] if "effectiveness" in team else parts)]
    return 1 - np.prod([1 - (rate[method] if isinstance(rate, dict) else rate) for rate in rates])


def _tsg(game, assignments):
    teams = {t["id"]: t for t in game["teams"]}
    levels = {r["id"]: r for r in game["risk_levels"]}
    sizes = {(f["id"], level, window): n for f, level, window, n in categories(game)}
    screened, load, coverage = Counter(), Counter(), defaultdict(float)
    for a in assignments:
        key, count = (a["flight"], a["risk_level"], a.get("window")), a["passengers"]
        need(type(count) is int and count > 0, "a count is no positive integer")
        need(a["team"] in levels[key[1]].get("teams", teams), "forbidden team")
        screened[key] += count
        for resource in teams[a["team"]]["resources"]:
            load[resource, key[2]] += count
        for method in game.get("attack_methods", [None]):
            rate = _rate(game, teams[a["team"]], method)
            coverage["/".join(filter(None, (*key, method)))] += rate * count / sizes[key]
    need(screened == Counter(sizes), "not everyone is screened once")
    cost = 0
    for resource in game["resources"]:
        queue, most = 0, resource["capacity"]
        for step, window in enumerate(game.get("windows", [None])):
            queue += load[resource["id"], window] - (most[step] if type(most) is list else most)
            queue = max(queue, 0)
            need(not queue or "overflow_cost" in resource, "over capacity")
            cost += queue * resource.get("overflow_cost", 0)
        need(not queue, "a queue is left")
    return coverage, cost


def _ara(game, assignments):
    counts = Counter({(a["asset"], a["object"]): a["count"] for a in assignments})
    for c in game["constraints"]:
        total = sum(counts[tuple(cell)] for cell in c["cells"])
        need(c.get("min", 0) <= total <= c.get("max", total), "a constraint is broken")
    return {
        t["id"]: _protection(t, sum(counts[a, o] for a, o, _ in t["cells"]))
        if "protection" in t
        else sum(w * counts[a, o] for a, o, w in t["cells"])
        for t in game["targets"]
    }, 0


def _seats(game):
    return sum(len(flight.get("protection", [1])) for flight in game["flights"])


def _candidates(game):
    if game["kind"] == "fams":
        # Each group's marshals choose among its schedules and staying at home.
        every = [s["id"] for s in game["schedules"]]
        choices = [
            [
                [{"marshals": g["id"], "schedule": name} for name in pick if name]
                for pick in itertools.combinations_with_replacement(
                    [None, *g.get("schedules", every)], min(g["count"], _seats(game))
                )
            ]
            for g in game["marshals"]
        ]
    elif game["kind"] == "ara":
        cells = {tuple(cell) for c in game["constraints"] for cell in c["cells"]}
        most = max(c.get("max", 0) for c in game["constraints"])
        choices = [
            [[], *([{"asset": a, "object": o, "count": n + 1}] for n in range(most))]
            for a, o in sorted(cells)
        ]
    else:
        teams = [t["id"] for t in game["teams"]]
        choices = [
            [
                [
                    {
                        "flight": f["id"],
                        "risk_level": level,
                        "window": w,
                        "team": t,
                        "passengers": n,
                    }
                    for t, n in Counter(pick).items()
                ]
                for pick in itertools.combinations_with_replacement(teams, count)
            ]
            for f, level, w, count in categories(game)
        ]
    return ([a for part in pick for a in part] for pick in itertools.product(*choices))


def outcomes(game):
    """The coverage and the cost of every legal deployment."""
    found = []
    for assignments in _candidates(game):
        try:
            found.append(play(game, assignments))
        except Illegal:
            continue
    return found


def is_pe0(game):
    """Whether the paper's RAND is stated for the game, which must be feasible."""
    every = [target for _, target in targets(game).values()]
    if any(t.get("min_coverage", 0) > 0 or 0 < t.get("max_coverage", 1) < 1 for t in every):
        # With nothing that a marshal can cover, the one possible plan needs no method.
        return game["kind"] == "fams" and not _has_marshals(game)
    if any("overflow_cost" in resource for resource in game.get("resources", [])):
        return False
    minimums = [c for c in game.get("constraints", []) if c.get("min", 0) > 0]
    cells = [tuple(cell) for c in minimums for cell in c["cells"]]
    return all(c["min"] == c.get("max") for c in minimums) and len(cells) == len(set(cells))


def _has_marshals(game):
    return any(g["count"] and g.get("schedules", game["schedules"]) for g in game["marshals"])


def utility(target, coverage):
    return coverage * target.get("defended", 0) + (1 - coverage) * target["undefended"]


def _chances(game, among):
    listed = (
        game.get("risk_levels") or game.get("attacker_types") or [{"id": None, "probability": 1}]
    )
    present = {kind for kind, _ in among.values()}
    chances = {r["id"]: r["probability"] for r in listed if r["id"] in present}
    return {kind: chance / sum(chances.values()) for kind, chance in chances.items()}


def optimum(game, ignoring=()):
    """The best value of any lottery over all legal deployments, or None if there is none."""
    every, found = targets(game), outcomes(game)
    if not found:
        return None
    chances = _chances(game, every)
    rows, limits = [], []
    for name, (kind, target) in every.items():
        coverage, zeros = np.array([c.get(name, 0) for c, _ in found]), [0] * len(chances)
        rows += [[*coverage, *zeros], [*-coverage, *zeros]]
        limits += [target.get("max_coverage", 2), -target.get("min_coverage", 0)]
        if name not in ignoring:
            rows.append([*-utility(target, coverage), *(int(kind == k) for k in chances)])
            limits.append(0)
    answer = linprog(
        [*(cost for _, cost in found), *(-chance for chance in chances.values())],
        A_ub=rows,
        b_ub=limits,
        A_eq=[[1] * len(found) + [0] * len(chances)],
        b_eq=[1],
        bounds=[(0, None)] * len(found) + [(None, None)] * len(chances),
    )
    return -answer.fun if answer.status == 0 else None


def best_single_deployment(game):
    """The best value of any plan that does not randomize, with no regard for standing orders."""
    every = targets(game)

    def value(coverage, cost):
        return -cost + sum(
            chance * min(utility(t, coverage.get(n, 0)) for n, (k, t) in every.items() if k == kind)
            for kind, chance in _chances(game, every).items()
        )

    return max(value(*outcome) for outcome in outcomes(game))


def audit(game, deployments):
    """Check a plan's listed deployments. Returns its value and each target's coverage."""
    every, paid = targets(game), 0
    coverage = dict.fromkeys(every, 0.0)
    need(abs(sum(d["probability"] for d in deployments) - 1) < 1e-9, "probabilities")
    for deployment in deployments:
        need(deployment["probability"] > 0, "a probability is not positive")
        covered, cost = play(game, deployment["assignments"])
        paid += deployment["probability"] * cost
        for name, share in covered.items():
            coverage[name] += deployment["probability"] * share
    for name, (_, target) in every.items():
        least, most = target.get("min_coverage", 0), target.get("max_coverage", 1)
        need(least - 1e-7 <= coverage[name] <= most + 1e-7, f"the order on {name} is broken")
    return reply_value(game, coverage) - paid, coverage


def reply_value(game, coverage, tie=1e-9, pick=max):
    """The defender's payoff. Among targets within `tie` of the attacker's best, `pick` decides."""
    every, value = targets(game), 0
    for kind, chance in _chances(game, every).items():
        pairs = [
            (utility(t["attacker"], c) if "attacker" in t else None, utility(t, c))
            for name, (k, t) in every.items()
            for c in [coverage[name]]
            if k == kind
        ]
        if pairs[0][0] is None:
            value += chance * min(own for _, own in pairs)
        else:
            value += chance * pick(own for his, own in pairs if his >= max(pairs)[0] - tie)
    return value


def equilibrium(game, ignoring=()):
    """The strong Stackelberg value, by one LP over all legal deployments for each reply."""
    every, found = targets(game), outcomes(game)
    if not found:
        return None
    table = np.unique([[cost, *(c.get(name, 0) for name in every)] for c, cost in found], axis=0)
    costs, coverage = table[:, 0], dict(zip(every, table.T[1:], strict=True))
    orders, limits = [], []
    for name, (_, target) in every.items():
        orders += [coverage[name], -coverage[name]]
        limits += [target.get("max_coverage", 2), -target.get("min_coverage", 0)]
    his = {name: utility(t["attacker"], coverage[name]) for name, (_, t) in every.items()}
    chances = _chances(game, every)
    own = [
        [n for n, (k, _) in every.items() if k == kind and n not in ignoring] for kind in chances
    ]
    values = []
    for replies in itertools.product(*own):
        rows = [
            his[n] - his[reply] for reply, names in zip(replies, own, strict=True) for n in names
        ]
        gains = sum(
            chance * utility(every[reply][1], coverage[reply])
            for reply, chance in zip(replies, chances.values(), strict=True)
        )
        answer = linprog(
            costs - gains, orders + rows, limits + [0] * len(rows), [np.ones(len(costs))], [1]
        )
        values += [-answer.fun] if answer.status == 0 else []
    return max(values, default=None)
