"""Every kind has a formulation, and one with no `Problem` gets the same verification."""

from typing import get_args

import numpy as np
import pytest

import airward
from airward.games import Game, options, parse_game
from airward.plans.lottery import Lottery
from airward.plans.record import Economics
from airward.solvers.core.candidate import Candidate
from airward.solvers.formulations import FORMULATIONS
from airward.solvers.formulations.base import ImplicitFormulation
from airward.solvers.methods import METHODS
from tests.tiny_games import RING, fams


def test_every_kind_of_game_has_a_formulation():
    assert set(FORMULATIONS) == {model.model_fields["kind"].default for model in get_args(Game)}


def test_every_method_in_the_options_is_declared():
    assert set(METHODS) == set(get_args(options.Method))


def test_a_kind_without_a_formulation_is_named(monkeypatch):
    monkeypatch.delitem(FORMULATIONS, "fams")
    with pytest.raises(NotImplementedError, match="'fams' have no entry in FORMULATIONS"):
        airward.solve(RING)


BARE = fams([], [1], a={}, b={})


class FindsSchedules(ImplicitFormulation):
    """Adds a schedule for each of two flights, and plays `deployments` equally often."""

    deployments = ((1, 0), (0, 1))

    def __init__(self, game):
        pass

    def infeasibility(self, monitor):
        return None

    def search(self, monitor):
        counts, cells = np.array(self.deployments), np.arange(2)
        lottery = Lottery.from_counts(np.ones(2, np.int64), counts, cells, 0 * cells)
        longer, keys = parse_game(fams(["a", "b"], [1])), np.array([[0, 0], [0, 1]])
        return Candidate(longer, keys, lottery, -0.5, None, Economics(np.ones(1), np.zeros(1)))


@pytest.fixture
def implicit(monkeypatch):
    monkeypatch.setitem(FORMULATIONS, "fams", FindsSchedules)


def test_generated_cells_are_kept_in_the_plans_game(implicit):
    plan = airward.Plan.from_bytes(airward.solve(BARE).to_bytes())
    assert (plan.value, plan.result.stop_reason) == (-0.5, "optimal")
    assert [schedule.id for schedule in plan.game.schedules] == ["a", "b"]
    assert plan.result.unreachable is None


def test_generated_deployments_are_verified(implicit, monkeypatch):
    monkeypatch.setattr(FindsSchedules, "deployments", ((1, 1), (0, 1)))
    with pytest.raises(airward.VerificationFailed):
        airward.solve(BARE)


@pytest.mark.parametrize(
    "call",
    [
        lambda game: airward.solve(game, method="exact"),
        lambda game: airward.solve(game, method="rand"),
        lambda game: airward.best_response(game, {"a": 1}),
        airward.is_bihierarchical,
    ],
)
def test_what_needs_the_cells_listed_is_refused(implicit, call):
    with pytest.raises(airward.MethodNotApplicable, match="every possible assignment listed"):
        call(BARE)
