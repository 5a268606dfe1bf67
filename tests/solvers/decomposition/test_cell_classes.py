"""Classes of cells, which by default only large games get, against brute force."""

import pytest

from airward.games import to_ara
from airward.solvers.core.params import AutoParams, DecompositionParams, Params
from airward.solvers.decomposition import cell_classes
from tests import oracle
from tests.solvers.auditing import SEEDS, audited, spy, without_column_generation
from tests.tiny_games import random_tsg

BY_CLASSES = Params(
    auto=AutoParams(max_row_comparisons=0),
    decomposition=DecompositionParams(classes_from_cells=0, min_cells_per_class=1),
)


def screening_games():
    """Each feasible game, in the general form, with its optimum and its best single deployment."""
    for game in map(random_tsg, SEEDS):
        for resource in game["resources"]:
            resource.pop("overflow_cost", None)
        if (best := oracle.optimum(game)) is not None:
            general = to_ara(game).model_dump(mode="json", exclude_none=True)
            yield general, best, oracle.best_single_deployment(game)


def test_the_classes_plan_is_legal_and_no_worse_than_any_single_deployment(monkeypatch):
    without_column_generation(monkeypatch)
    lotteries = spy(monkeypatch, cell_classes, "plan_by_classes")
    mixed = 0
    for game, best, single in screening_games():
        lotteries.clear()
        plan = audited(game, BY_CLASSES, gap=0)
        assert lotteries
        assert None not in lotteries
        assert single - 1e-7 <= plan.value <= best + 1e-7
        mixed += plan.value > single + 1e-3
    assert mixed >= 3


def test_the_optimum_is_still_found_and_proven_from_the_classes_plan(monkeypatch):
    lotteries = spy(monkeypatch, cell_classes, "plan_by_classes")
    for game, best, _ in screening_games():
        plan = audited(game, BY_CLASSES, gap=0)
        assert (plan.value, plan.bound) == pytest.approx((best, best), abs=1e-7)
    assert sum(lottery is not None for lottery in lotteries) >= 10
