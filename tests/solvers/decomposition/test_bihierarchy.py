"""The bi-hierarchy test, and the exact split that it allows."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

import airward
from airward.games import parse_game
from airward.solvers.core.params import DecompositionParams
from airward.solvers.decomposition.bihierarchy import laminar_bipartition, split_exactly
from airward.solvers.formulations import explicit_formulation_of
from tests.tiny_games import KNOWN, fams, random_ara


def nested_or_disjoint(sets):
    return all(a <= b or b <= a or not a & b for a, b in itertools.combinations(sets, 2))


def by_brute_force(game):
    sets = [set(map(tuple, constraint["cells"])) for constraint in game["constraints"]]
    return any(
        all(
            nested_or_disjoint(s for s, k in zip(sets, sides, strict=True) if k == side)
            for side in (0, 1)
        )
        for sides in itertools.product((0, 1), repeat=len(sets))
    )


def test_the_test_agrees_with_brute_force():
    games = [random_ara(seed) for seed in range(100)]
    answers = [by_brute_force(game) for game in games]
    assert [airward.is_bihierarchical(game) for game in games] == answers
    assert set(answers) == {True, False}


def test_single_flight_schedules_are_bihierarchical_and_the_known_gaps_are_not():
    assert airward.is_bihierarchical(fams(list("abc"), [1, 1]))
    assert not any(airward.is_bihierarchical(game) for game, *_ in KNOWN.values())


def test_any_marginal_of_a_bihierarchy_splits_exactly():
    rng, tried = np.random.default_rng(0), 0
    for game in filter(by_brute_force, map(random_ara, range(80))):
        problem = explicit_formulation_of(parse_game(game)).problem
        matrix = problem.feasible.rows.matrix.toarray()
        limits = (
            np.vstack([matrix, -matrix]),
            np.concatenate([problem.feasible.rows.upper, -problem.feasible.rows.lower]),
        )
        corners = [linprog(rng.normal(size=problem.feasible.cells), *limits).x for _ in range(4)]
        if corners[0] is None:
            continue
        mean = rng.dirichlet(np.ones(4)) @ corners
        lottery = split_exactly(
            problem.feasible, laminar_bipartition(problem.feasible), mean, DecompositionParams()
        )
        assert lottery.mean == pytest.approx(mean, abs=1e-11)
        assert all(problem.feasible.allows(lottery.counts(index)) for index in range(len(lottery)))
        tried += 1
    assert tried > 20
