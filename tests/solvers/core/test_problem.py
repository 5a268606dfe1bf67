"""Named blocks of rows, and an objective that can be changed alone."""

from dataclasses import replace

import numpy as np
import pytest

from airward.games import parse_game
from airward.games.options import Options
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.payoffs import Payoffs
from airward.solvers.formulations import explicit_formulation_of
from airward.solvers.lp.marginal import MarginalLP
from tests.tiny_games import fams


def problem_of(game):
    return explicit_formulation_of(parse_game(game)).problem


def test_rows_keep_their_block_and_name_in_a_subset():
    rows = problem_of(fams(["ab", "c"], [(2, ["ab"]), (3, ["c"])])).feasible.rows
    assert rows.upper[rows.blocks["groups"]].tolist() == [2, 3]
    assert rows.indices("flights").tolist() == [2, 3, 4]

    some = rows.subset(np.array([1, 4]), np.array([1]))
    assert some.matrix.toarray().tolist() == [[1], [1]]
    assert {block: [some.name(row) for row in some.indices(block)] for block in some.blocks} == {
        "groups": ["the marshals of group 'G1'"],
        "flights": ["the marshals aboard flight 'c'"],
    }


def test_a_row_after_an_empty_block_has_its_own_name():
    rows = problem_of(fams(["a"], [])).feasible.rows
    assert rows.indices("groups").tolist() == []
    assert rows.name(0) == "the marshals aboard flight 'a'"


def test_one_feasible_set_serves_another_objective():
    problem = problem_of(fams(["a", "b"], [1]))
    objective = replace(problem.objective, payoffs=Payoffs.of([0, 0], [-3, -1], [0, 0], [1]))
    relaxation = MarginalLP(replace(problem, objective=objective), Monitor(Options())).solve()
    assert relaxation.marginals == pytest.approx([0.75, 0.25])
    assert relaxation.bound == pytest.approx(-0.75)
