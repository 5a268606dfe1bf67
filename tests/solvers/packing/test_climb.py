"""`climb`, which by default only large games reach, against brute force."""

import pytest

from airward.solvers import packing
from airward.solvers.core.params import AutoParams, PackingParams, Params, RepairParams
from tests import oracle
from tests.solvers.auditing import SEEDS, assert_optimal, audited, spy, without_column_generation
from tests.tiny_games import random_fams, random_ring

# Tiny games need little patience.
BRIEF = PackingParams(repair=RepairParams(patience=100), step_decay=0.2)
PACKING = Params(packing=BRIEF)
CLIMBING = Params(packing=BRIEF, auto=AutoParams(climb_above_targets=0))


@pytest.mark.parametrize("orders", [False, True], ids=["free", "ordered"])
def test_the_optimum_is_still_found_and_proven_after_climbing(monkeypatch, orders):
    climbs = spy(monkeypatch, packing, "climb")
    for seed in SEEDS[:8]:
        assert_optimal(random_ring(seed, orders), CLIMBING)
        assert_optimal(random_fams(seed, orders), CLIMBING)
    assert len(climbs) >= 8


@pytest.mark.parametrize("seed", range(6))
def test_climbing_alone_comes_near_the_optimum_that_packing_misses(monkeypatch, seed):
    without_column_generation(monkeypatch)
    game = random_ring(seed)
    best = oracle.optimum(game)
    assert audited(game, PACKING).value < best - 0.5
    assert best - 0.01 < audited(game, CLIMBING).value <= best + 1e-9
