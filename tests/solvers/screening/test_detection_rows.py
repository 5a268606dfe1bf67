"""Majorization cuts and aggregated rows are two statements of one LP."""

import pytest

from airward.games import parse_game
from airward.games.options import Options
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.params import Params, ScreeningParams
from airward.solvers.formulations import explicit_formulation_of
from airward.solvers.lp.marginal import MarginalLP
from airward.solvers.screening import lexicographic
from airward.solvers.screening.detection_rows import AggregatedRows
from tests import oracle
from tests.solvers.auditing import SEEDS, audited, spy, without_column_generation
from tests.tiny_games import random_tsg

NO_CUTS = Params(screening=ScreeningParams(max_cut_entries=0))


def test_both_give_the_bound_of_the_plain_marginal_lp(monkeypatch):
    games = [game for game in map(random_tsg, SEEDS) if "attack_methods" not in game]
    games = [game for game in games if oracle.optimum(game) is not None]
    kinds = spy(monkeypatch, lexicographic, "detection_rows")
    without_column_generation(monkeypatch)
    for game in games:
        problem = explicit_formulation_of(parse_game(game)).problem
        bound = MarginalLP(problem, Monitor(Options())).solve().bound
        assert bound >= oracle.optimum(game) - 1e-7
        for params in Params(), NO_CUTS:
            assert audited(game, params).bound == pytest.approx(bound, abs=1e-7)
    assert len(games) >= 5
    assert [isinstance(kind, AggregatedRows) for kind in kinds] == [False, True] * len(games)
