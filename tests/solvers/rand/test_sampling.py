"""The paper's RAND."""

import numpy as np
import pytest

import airward
from airward.games import to_ara
from airward.games.generators import random_fams, random_tsg
from airward.solvers.rand import alteration
from airward.solvers.rand.sampling import comb_round
from tests import oracle
from tests.tiny_games import RING


def test_a_comb_keeps_each_total_and_each_mean():
    amounts, comb = np.array([0.5, 1.5, 2.25, 0.25, 3.5, 0.3]), np.array([0, 0, 1, 1, 1, 2])
    offsets = (np.arange(1000) + 0.5) / 1000
    rounded = np.array([comb_round(amounts, comb, np.full(3, offset)) for offset in offsets])
    assert (rounded[:, :2].sum(axis=1) == 2).all()
    assert (rounded[:, 2:5].sum(axis=1) == 6).all()
    assert (np.abs(rounded - amounts) < 1).all()
    assert rounded.mean(axis=0) == pytest.approx(amounts)


def test_the_schedule_whose_flights_are_all_crowded_goes_first():
    # Schedules {0, 1}, {1, 2} and {2, 3}: dropping the middle one bares no flight.
    starts, flights = np.array([0, 2, 4, 6]), np.array([0, 1, 1, 2, 2, 3])
    for seed in range(10):
        kept = alteration.drop_conflicts(
            np.arange(3), starts, flights, 4, np.array([seed], np.uint64)
        )
        assert kept.tolist() == [True, False, True]


@pytest.mark.slow
@pytest.mark.parametrize(("flights", "low", "high"), [(300, 0.15, 0.25), (900, 0.03, 0.07)])
def test_marshal_losses_are_near_the_papers(flights, low, high):
    plans = [airward.solve(random_fams(flights, seed=s), method="rand", seed=s) for s in range(3)]
    assert low < np.mean([plan.gap for plan in plans]) < high
    assert len(plans[0]) == 1000


@pytest.mark.slow
@pytest.mark.parametrize("general", [False, True])
def test_screening_samples_are_repaired_at_a_small_loss(general):
    game = to_ara(random_tsg(20)) if general else random_tsg(20)
    plan = airward.solve(game, method="rand", samples=200, seed=0)
    value, _ = oracle.audit(game.model_dump(exclude_none=True), plan.deployments(limit=200))
    assert plan.value == pytest.approx(value)
    assert plan.gap < 0.05
    assert plan.result.stop_reason == "sampled"


def test_cells_outside_any_equality_get_a_dummy():
    assert -5 < airward.solve(to_ara(RING), method="rand").value <= -0.2


def general(*constraints):
    return {
        "kind": "ara",
        "assets": ["A"],
        "objects": list("OPQR"),
        "constraints": [
            {"id": cells, "cells": [["A", c] for c in cells], "min": least, "max": most}
            for cells, least, most in constraints
        ],
        "targets": [{"id": c, "cells": [["A", c, 0.5]], "undefended": -1} for c in "OPQ"],
    }


@pytest.mark.parametrize(
    ("game", "why"),
    [
        (general(("OPQ", 1, 2)), "'OPQ' has a min above 0"),
        (general(("OP", 1, 1), ("PQ", 1, 1)), "'OP' and constraint 'PQ' overlap"),
    ],
)
def test_it_says_where_it_does_not_apply(game, why):
    with pytest.raises(airward.MethodNotApplicable, match=why):
        airward.solve(game, method="rand")


def test_fresh_samples_are_bounded():
    # Fractions can fill these pairs, and whole numbers cannot.
    game = general(("OPQR", 2, 2), *((pair, 0, 1) for pair in ("OP", "OQ", "OR", "PQ", "PR", "QR")))
    with pytest.raises(airward.NoPlanFound, match="200 samples in a row"):
        airward.solve(game, method="rand")
    with pytest.raises(airward.Infeasible):
        airward.solve(game)
