"""Every kind has a formulation, and every method is declared."""

from typing import get_args

import pytest

import airward
from airward.games import Game, options
from airward.solvers.formulations import FORMULATIONS
from airward.solvers.methods import METHODS
from tests.tiny_games import RING


def test_every_kind_of_game_has_a_formulation():
    assert set(FORMULATIONS) == {model.model_fields["kind"].default for model in get_args(Game)}


def test_every_method_in_the_options_is_declared():
    assert set(METHODS) == set(get_args(options.Method))


def test_a_kind_without_a_formulation_is_named(monkeypatch):
    monkeypatch.delitem(FORMULATIONS, "fams")
    with pytest.raises(NotImplementedError, match="'fams' have no entry in FORMULATIONS"):
        airward.solve(RING)
