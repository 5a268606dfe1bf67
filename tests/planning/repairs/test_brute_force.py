"""Random news on seeded games, against an oracle that shares no code with the repairs."""

import random
from collections import Counter
from functools import cache

import pytest

import airward
from airward.planning.repairs.deployment import Deployment
from tests.repair_oracle import World, itineraries, legs_of, random_game, text
from tests.seeds import seeds, staged

SEEDS = seeds(6)


@cache
def planned(seed):
    game = random_game(seed)
    return game, airward.solve(game, seed=0, gap=0.5, time_limit=20)


def names_of(world):
    return [f"{g} {n + 1}" for g, group in world.groups.items() for n in range(group["count"])]


def news(rng, world, deployment, at):
    """Mostly about flights that someone rides. Some of it comes late."""
    ridden = [leg["id"] for tour in deployment.assignments for leg in tour["flights"]]
    flights = [f for f in ridden * 3 + sorted(world.planned) if f not in world.cancelled]
    ahead = [f for f in flights if at <= world.leaves(f)]
    soon = [f for f in flights if at - 120 <= world.leaves(f) <= at + 360]
    out = [f"{o.marshals} {o.marshal}" for o in deployment.disruptions.out if o.end is None]
    change = {"at": text(at), "reason": "a test"}
    for kind in rng.sample(["cancelled", "delayed", "cover", "absent", "back"], rng.randint(1, 2)):
        if kind == "delayed" and soon:
            minutes = rng.choice([0, 15, 30, 60, 120, 300, 900])
            change[kind] = [{"flight": rng.choice(soon), "minutes": minutes}]
        elif choices := {"absent": names_of(world), "back": out, "delayed": []}.get(kind, ahead):
            change[kind] = [rng.choice(choices)]
    return change


@pytest.mark.parametrize("seed", staged(SEEDS, 1))
def test_every_revision_is_legal_and_nobody_is_stranded_who_could_get_home(seed):
    game, plan = planned(seed)
    rng, revisions = random.Random(seed), 0
    for _ in range(15):
        world, deployment = World(game), Deployment(plan, plan.sample(rng), str(rng.random()))
        for hour in range(0, 42, 3):
            change = news(rng, world, deployment, hour * 60 + rng.choice([0, 0, 45, 90, -300]))
            try:
                repaired, report = deployment.repair(change)
            except airward.InvalidInput:
                continue
            world.learn(change)
            unmet = [fault.model_dump() for fault in report.unmet]
            world.check(deployment.assignments, repaired.assignments, unmet)
            old, new = itineraries(deployment.assignments), itineraries(repaired.assignments)
            for name in (
                f"{f['marshals']} {f['marshal']}" for f in unmet if f["kind"] == "stranded"
            ):
                assert next(world.futures(name, new[name], legs_of(old[name])), None) is None
            changed = {name for name in old | new if old.get(name) != new.get(name)}
            assert changed <= {f"{a.marshals} {a.marshal}" for a in report.affected}
            was, now = ({f for t in side.values() for f in legs_of(t)} for side in (old, new))
            assert set(report.uncovered) == was - now - world.cancelled
            deployment, revisions = repaired, revisions + 1
    assert revisions > 100


@pytest.mark.parametrize("seed", SEEDS)
def test_a_flight_is_covered_exactly_when_someone_could_legally_ride_it(seed):
    game, plan = planned(seed)
    rng = random.Random(seed)
    for flight in game["flights"]:
        world, deployment = World(game), Deployment(plan, plan.sample(rng))
        at = world.leaves(flight["id"]) - rng.choice([60, 240, 900])
        change = {"at": text(at), "reason": "a threat", "cover": [flight["id"]]}
        repaired, report = deployment.repair(change)
        world.learn(change)
        old = itineraries(deployment.assignments)
        world.check(deployment.assignments, repaired.assignments, [dict(u) for u in report.unmet])
        for name in names_of(world) if report.unmet else ():
            own = old.get(name, [])
            ways = world.futures(name, world.past(own), legs_of(own))
            assert not any(flight["id"] in legs for legs in ways)
        assert len(report.affected) <= 2


@pytest.mark.parametrize("seed", SEEDS)
def test_a_cancellation_costs_its_marshal_no_more_than_it_must_and_spares_the_rest(seed):
    game, plan = planned(seed)
    rng = random.Random(seed)
    for _ in range(20):
        world, deployment = World(game), Deployment(plan, plan.sample(rng))
        old = itineraries(deployment.assignments)
        aboard = Counter(f for tours in old.values() for f in legs_of(tours))
        if not aboard:
            continue
        flight = rng.choice(sorted(aboard))
        change = {"at": text(world.leaves(flight) - 120), "reason": "fog", "cancelled": [flight]}
        repaired, _ = deployment.repair(change)
        world.learn(change)
        new, hit = itineraries(repaired.assignments), [n for n in old if flight in legs_of(old[n])]
        others = [name for name in old | new if name not in hit and old.get(name) != new.get(name)]
        assert len(others) <= 2
        assert all(tour in new[name] for name in others for tour in old.get(name, []))
        if len(hit) == 1:
            # If every other leg of theirs can be kept with at most three new ones, it is.
            own = legs_of(old[hit[0]])
            sole = {f for f in own if aboard[f] == 1 and world.leaves(f) >= world.now} - {flight}
            ways = world.futures(hit[0], world.past(old[hit[0]]), own)
            if any(
                set(own) - {flight} <= {*legs, *legs_of(world.past(old[hit[0]]))}
                and len(set(legs) - set(own)) <= 3
                for legs in ways
            ):
                assert sole <= set(legs_of(new.get(hit[0], [])))
