"""General-sum games against one LP for each reply. AIRWARD_TEST_SEEDS widens the search."""

from dataclasses import replace

import pytest

import airward
from airward.games import to_ara
from airward.solvers.core.params import Params
from tests import oracle
from tests.seeds import staged
from tests.solvers.auditing import FAMILIES, SEEDS, audited
from tests.tiny_games import negated, random_fams, random_ring, random_tsg, with_attacker

_USUAL = Params()
LARGE_PATHS = Params(
    auto=replace(_USUAL.auto, climb_above_targets=0),
    column_generation=replace(_USUAL.column_generation, bulk_above_targets=0),
    decomposition=replace(_USUAL.decomposition, classes_from_cells=0, min_cells_per_class=0),
    general_sum=replace(
        _USUAL.general_sum, exact_targets=0, first_trial=1, pricing_rounds=1, attempts=2
    ),
)


def assert_equilibrium(game, params=None, methods=("auto", "exact")):
    best = oracle.equilibrium(game)
    if best is None:
        with pytest.raises(airward.Infeasible):
            airward.solve(game)
        return
    for method, gap in [*((method, 0) for method in methods), ("auto", 0.02)]:
        plan = audited(game, params, method=method, gap=gap)
        assert plan.value - 1e-7 <= best <= plan.bound + 1e-7
        aim, aimed = best, plan.result.reachable or plan.result
        if aimed.value is None:
            continue
        if plan.result.unreachable:
            aim = oracle.equilibrium(game, ignoring=plan.result.unreachable)
        assert aimed.value - 1e-7 <= aim <= aimed.bound + 1e-7
        assert aimed.worst_case <= aimed.value + 1e-9
        assert aimed.gap <= max(gap, 1e-4)


@pytest.mark.parametrize("orders", [False, True], ids=["free", "ordered"])
@pytest.mark.parametrize("family", [*FAMILIES, random_ring])
@pytest.mark.parametrize("seed", staged(SEEDS[: len(SEEDS) // 2]))
def test_both_methods_agree_with_brute_force(seed, family, orders):
    assert_equilibrium(with_attacker(family(seed, orders), seed))


@pytest.mark.parametrize("family", [*FAMILIES, random_ring])
@pytest.mark.parametrize("seed", staged(SEEDS[: len(SEEDS) // 4]))
def test_the_paths_of_large_games_agree_with_brute_force(seed, family):
    assert_equilibrium(with_attacker(family(seed, seed % 2), -seed), LARGE_PATHS, ["auto"])


@pytest.mark.parametrize("family", [*FAMILIES, random_ring])
@pytest.mark.parametrize("seed", staged(SEEDS[: len(SEEDS) // 4]))
def test_negated_payoffs_give_the_zero_sum_value(seed, family):
    if (best := oracle.optimum(family(seed, seed % 2))) is not None:
        plan = audited(negated(family(seed, seed % 2)), gap=0)
        assert (plan.value, plan.result.worst_case) == pytest.approx((best, best), abs=1e-7)
        assert plan.bound >= best - 1e-7


@pytest.mark.parametrize("family", [random_fams, random_tsg])
@pytest.mark.parametrize("seed", staged(SEEDS[: len(SEEDS) // 4]))
def test_the_general_form_has_the_same_equilibrium(seed, family):
    game = with_attacker(family(seed, orders=seed % 2), seed)
    for resource in game.get("resources", []):
        resource.pop("overflow_cost", None)
    if (best := oracle.equilibrium(game)) is not None:
        assert airward.solve(to_ara(game), gap=0).value == pytest.approx(best, abs=1e-4)
