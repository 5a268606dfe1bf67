"""A plan records whom its handover frees, and says when the handover has failed."""

from datetime import datetime, timedelta

import airward
from airward.planning import summarize
from airward.solvers.tours.dual.handover import Prepared
from tests.solvers.tours.test_search import START, demo, quickly

MARSHALS = {"ATL": 14, "ORD": 8}


def hurried(marshals):
    return airward.solve(demo(marshals, days=2, handover=True), time_limit=0.01, seed=1)


def test_the_shortest_time_limit_still_frees_the_marshals_whom_the_plan_lists():
    plan = hurried(MARSHALS)
    handover = plan.result.handover
    assert handover.freed and not handover.missed and not handover.cut_short
    assert "come home early" in plan.warnings[-1]
    assert "The handover may also cost value" in summarize(plan).limit
    free_from = {
        (m.marshals, m.marshal): datetime.fromisoformat(m.free_from) for m in handover.freed
    }
    for seed in range(20):
        for tour in plan.sample(seed):
            rested = datetime.fromisoformat(tour["flights"][-1]["arrival"]) + timedelta(hours=10)
            assert rested <= free_from.get((tour["marshals"], tour["marshal"]), rested)


def test_a_handover_that_the_clock_cuts_short_says_so(monkeypatch):
    monkeypatch.setattr("airward.solvers.tours.dual.descent._GRACE_KEPT", float("inf"))
    plan = hurried(MARSHALS)
    assert plan.result.handover.cut_short
    assert "The handover failed, because the time ran out" in plan.warnings[-1]
    assert not any("come home early" in warning for warning in plan.warnings)


def test_the_flights_that_a_handover_misses_are_named(monkeypatch):
    # As if it had brought nobody home early.
    monkeypatch.setattr(
        "airward.solvers.formulations.tours.with_handover", lambda _, own, *__: Prepared(own, [])
    )
    plan = quickly(demo({"ATL": 3}, days=2, handover=True))
    missed = plan.result.handover.missed
    assert missed[0] in plan.warnings[-1] and "The handover failed" in plan.warnings[-1]
    following = demo({"ATL": 3}, start=START + timedelta(2))
    assert set(missed) <= {flight.id for flight in following.flights}
