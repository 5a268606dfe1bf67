"""Fresh draws are legal, and have exactly the plan's coverage: proved by enumerating the coins."""

import gzip
import random
import sqlite3
import subprocess
import sys
from collections import Counter
from contextlib import closing
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import airward
from airward.games import parse_game
from airward.games.generators import random_fams as large_fams
from airward.plans.draws import crossing_of, fresh
from airward.plans.draws.trip_rules import TripRules
from airward.plans.draws.trips import TripCrossing
from airward.plans.naming import assignments, naming_of
from airward.plans.plan import record_of
from tests import oracle
from tests.needs import ROOT
from tests.tiny_games import KNOWN, fams, random_fams, random_ring


class Scripted:
    """Dice that fall as a script says, and then on their first face."""

    def __init__(self, script):
        self.script, self.faces = script, []

    def below(self, total):
        self.faces.append(total)
        return self.script[len(self.faces) - 1] if len(self.faces) <= len(self.script) else 0

    def coins(self, count):
        return np.array([self.below(2) for _ in range(count)], bool)


def every_outcome(draw):
    """Each way that the dice can fall: its exact probability, and what `draw(dice)` then gives."""
    scripts = [[]]
    while scripts:
        dice = Scripted(script := scripts.pop())
        outcome = draw(dice)
        yield Fraction(1, int(np.prod(dice.faces, dtype=object))), outcome
        for place in range(len(script), len(dice.faces)):
            zeros = [0] * (place - len(script))
            scripts += [[*script, *zeros, face] for face in range(1, dice.faces[place])]


def named(plan, crossing, child):
    keys, counts = crossing.verified(child)
    return assignments(naming_of(plan.game), keys.tolist(), counts.tolist())


def assert_crosses_exactly(plan, covered, rng, pairs):
    """Each child is legal, and the children's mean is the parents'. Returns how many were new."""
    record, new = record_of(plan), 0
    if (crossing := crossing_of(record)) is None:
        return 0
    listed = [crossing.parent(record.lottery.counts(k)) for k in rng.choices(range(len(plan)), k=8)]
    for _ in range(pairs):
        one, other = rng.sample(listed, 2)
        parents = [covered(named(plan, crossing, parent)) for parent in (one, other)]
        mean, total = Counter(), 0
        for chance, child in every_outcome(lambda dice: crossing.cross(one, other, dice)):  # noqa: B023
            flights = covered(named(plan, crossing, child))
            mean.update(dict.fromkeys(flights, chance))
            total, new = total + chance, new + (flights not in parents)
        assert total == 1
        assert mean == {f: Fraction(sum(f in p for p in parents), 2) for f in set.union(*parents)}
        # Children are parents too, in the later rounds of a tournament.
        listed.append(child)
    return new


def roomy_fams(seed, orders):
    """Large enough for two deployments to differ in several pieces."""
    rng, flights = random.Random(seed), "abcdefghijklmnop"
    trips = sorted({"".join(rng.sample(flights, rng.randint(1, 2))) for _ in range(22)})
    stakes = {flight: {"undefended": -rng.randint(5, 9)} for flight in sorted(set("".join(trips)))}
    limits = [{"min_coverage": 1}, {"min_coverage": 0.5}, {"max_coverage": 0.25}] * orders
    for flight, limit in zip(rng.sample(sorted(stakes), 3), limits, strict=False):
        stakes[flight] |= limit
    return fams(trips, [(2, rng.sample(trips, 10)), (2, rng.sample(trips, 10)), 1], **stakes)


@pytest.mark.slow
def test_crossing_trips_is_exact_with_groups_and_orders():
    new = 0
    for seed, make, orders in product(
        range(6), [random_fams, random_ring, roomy_fams], [False, True]
    ):
        game = make(seed, orders)
        try:
            plan = airward.solve(game, method=["auto", "exact"][seed % 2], seed=0)
        except airward.Infeasible:
            continue

        def covered(drawn, game=game):
            return set(oracle.play(game, drawn)[0])

        new += assert_crosses_exactly(plan, covered, random.Random(seed), 10)
    assert new > 20


@pytest.mark.parametrize("name", KNOWN)
def test_a_whole_tournament_has_exactly_the_plans_coverage(name):
    game = KNOWN[name][0]
    plan = airward.solve(game, method="exact", gap=0)
    record, shares = record_of(plan), Counter()
    for index, weight in enumerate(record.lottery.weights.tolist()):
        shares[tuple(record.lottery.counts(index))] += Fraction(
            weight, int(record.lottery.weights.sum())
        )
    listed, crossing, coverage = list(shares), crossing_of(record), Counter()
    crossing.parents = 4 if len(listed) <= 4 else 2

    def draw(dice):
        parents = []

        def parent():
            parents.append(listed[dice.below(len(listed))])
            return np.array(parents[-1])

        keys, counts = fresh(crossing, parent, dice)
        weight = np.prod([shares[each] * len(listed) for each in parents])
        return weight, assignments(naming_of(plan.game), keys.tolist(), counts.tolist())

    for chance, (weight, drawn) in every_outcome(draw):
        coverage.update(dict.fromkeys(oracle.play(game, drawn)[0], chance * weight))
    exact = Counter()
    for deployment, weight in zip(
        plan.deployments(limit=len(plan)), record.lottery.weights, strict=True
    ):
        flights = oracle.play(game, deployment["assignments"])[0]
        exact.update(
            dict.fromkeys(flights, Fraction(int(weight), int(record.lottery.weights.sum())))
        )
    assert coverage == exact


def test_several_marshals_on_a_flight_keep_their_distribution():
    game = parse_game(fams(["ab", "bc", "d", "e", "f"], [5]))
    cells = np.array([[0, schedule] for schedule in range(5)])
    aboard = np.array([[1, 1, 0, 0, 0, 0], [0, 1, 1, 0, 0, 0], *np.eye(6, dtype=int)[3:]])
    crossing, rng = TripCrossing(game, cells), np.random.default_rng(0)
    for _ in range(30):
        one, other = (rng.multinomial(rng.integers(6), [0.2] * 5) for _ in "12")
        seen = Counter()
        for chance, child in every_outcome(lambda dice: crossing.cross(one, other, dice)):  # noqa: B023
            assert child.sum() <= max(one.sum(), other.sum())
            seen.update(dict.fromkeys(enumerate(child @ aboard), chance))
        parents = Counter([*enumerate(one @ aboard), *enumerate(other @ aboard)])
        assert seen == {state: Fraction(times, 2) for state, times in parents.items()}


def test_draws_are_new_unless_listed_ones_are_asked_for():
    def key(drawn):
        return frozenset((a["marshals"], a["schedule"]) for a in drawn)

    game = large_fams(400)
    plan, rand = airward.solve(game, seed=0), airward.solve(game, method="rand", samples=20)
    listed = {key(d["assignments"]) for d in plan.deployments(limit=len(plan))}
    assert all(key(plan.sample(seed, listed=True)) in listed for seed in range(10))
    assert sum(key(plan.sample(seed)) in listed for seed in range(10)) <= 2
    assert rand.sample() in [d["assignments"] for d in rand.deployments()]


@pytest.mark.parametrize(
    ("keys", "fault"),
    [
        ([[0, 0], [0, 1]], "flight 'b' gets 2"),
        ([[0, 0], [0, 2], [0, 3]], "too few marshals"),
        ([[0, 0], [1, 2]], "may not fly"),
        ([[0, 2]], "flight 'a' gets 0"),
        ([[0, 0], [0, 3]], "flight 'e' gets 1"),
    ],
)
def test_an_illegal_draw_never_leaves(keys, fault):
    orders = {"a": {"min_coverage": 1}, "e": {"max_coverage": 0}}
    rules = TripRules(parse_game(fams(["ab", "bc", "d", "e"], [2, (1, ["ab"])], **orders)))
    with pytest.raises(airward.VerificationFailed, match=fault):
        rules.check(np.array(keys), np.ones(len(keys), int))


def test_the_first_releases_plan_is_crossed_with_no_solver_loaded(tmp_path):
    recorded = ROOT / "tests" / "compatibility" / "releases" / "1.0.0" / "airward.db.gz"
    (tmp_path / "db").write_bytes(gzip.decompress(recorded.read_bytes()))
    with closing(sqlite3.connect(tmp_path / "db")) as database:
        stored = [data for (data,) in database.execute("SELECT data FROM plans")]
    path = tmp_path / "plan"
    path.write_bytes(next(d for d in stored if crossing_of(record_of(airward.Plan.from_bytes(d)))))
    code = (
        "import sys, airward; from airward.plans.draws import crossing_of;"
        f"plan = airward.Plan.from_bytes(open({str(path)!r}, 'rb').read());"
        "assert plan.sample() and crossing_of(plan._record); print(*sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert not {"airward.solvers", "highspy", "numba", "scipy"} & set(done.stdout.split())
