"""The master as large games use it, against brute force."""

import pytest

from airward.solvers.column_generation import master
from airward.solvers.core.params import ColumnGenerationParams, Params
from tests.solvers.auditing import FAMILIES, SEEDS, assert_optimal, spy
from tests.tiny_games import random_ring

BULK = Params(column_generation=ColumnGenerationParams(bulk_above_targets=0, bulk_seed_columns=1))


@pytest.mark.slow
@pytest.mark.parametrize("orders", [False, True], ids=["free", "ordered"])
def test_a_master_with_a_bulk_column_finds_and_proves_the_optimum(monkeypatch, orders):
    blends = spy(monkeypatch, master, "blend")
    for family in random_ring, *FAMILIES:
        for seed in SEEDS[:10]:
            assert_optimal(family(seed, orders), BULK)
    # Plans that mix the bulk column with new deployments.
    assert len(blends) >= 3


def test_pruning_keeps_the_optimum(monkeypatch):
    drops = spy(monkeypatch, master.Master, "drop")
    tight = ColumnGenerationParams(
        bulk_above_targets=0, bulk_seed_columns=3, spare_columns=0, prune_at=1, prune_to=1
    )
    for seed in SEEDS[:10]:
        assert_optimal(random_ring(seed), Params(column_generation=tight))
    assert drops
