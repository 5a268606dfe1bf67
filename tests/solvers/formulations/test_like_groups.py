"""Merging groups with the same schedules, which by default only large games get."""

import random

import pytest

from airward.errors import Infeasible
from airward.games.fams import MarshalGroup
from airward.games.generators import random_fams, with_protection
from airward.games.options import Options
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.params import ComponentParams, Params
from airward.solvers.formulations.like_groups import LikeGroups
from airward.solvers.solve import solve_with
from tests import tiny_games
from tests.solvers.auditing import SEEDS, assert_optimal, audited, spy

MERGING = Params(components=ComponentParams(merge_from_cells=0))


def with_twins(game, seed):
    """Each group gets a twin, which lists the same schedules in another order."""
    rng, every = random.Random(seed), [schedule["id"] for schedule in game["schedules"]]
    twins = [
        {
            "id": f"{g['id']}b",
            "count": rng.randint(0, 1),
            "schedules": g.get("schedules", every)[::-1],
        }
        for g in game["marshals"]
    ]
    return game | {"marshals": game["marshals"] + twins}


@pytest.mark.slow
@pytest.mark.parametrize("orders", [False, True], ids=["free", "ordered"])
def test_the_optimum_is_still_found_and_proven(monkeypatch, orders):
    deals = spy(monkeypatch, LikeGroups, "dealt")
    for seed in SEEDS[:10]:
        assert_optimal(with_twins(tiny_games.random_fams(seed, orders), seed), MERGING)
    assert len(deals) >= 5


@pytest.mark.slow
@pytest.mark.parametrize("curve", [None, [0.6, 0.85], [0.2, 0.9]], ids=str)
@pytest.mark.parametrize("counts", [[1] * 8, [5, 0, 2, 1]], ids=str)
def test_busy_groups_get_what_one_group_of_them_all_would(counts, curve):
    """The verifier holds each group to its count in every deployment."""
    game = random_fams(300, marshals=8, schedules=200)
    game = with_protection(game, curve) if curve else game
    groups = [MarshalGroup(id=f"G{k}", count=count) for k, count in enumerate(counts)]
    whole, dealt = (
        solve_with(each, Monitor(Options(seed=0, gap=0.01), params=MERGING))._record
        for each in (game, game.model_copy(update={"marshals": groups}))
    )
    assert dealt.targets.coverage == pytest.approx(whole.targets.coverage)
    assert dealt.economics.used.sum() == pytest.approx(whole.economics.used[0])
    assert dealt.economics.used == pytest.approx(counts, abs=0.05)
    assert dealt.economics.worth == pytest.approx([whole.economics.worth[0]] * len(counts))


def test_groups_without_marshals_give_an_empty_plan():
    assert audited(tiny_games.fams(["a", "b"], [0, 0]), MERGING).value == -1


def test_a_conflict_names_the_merged_groups():
    orders = {flight: {"min_coverage": 0.9} for flight in "abc"}
    with pytest.raises(Infeasible, match="G0, G1"):
        audited(tiny_games.fams(["a", "b", "c"], [1, 1], **orders), MERGING)
