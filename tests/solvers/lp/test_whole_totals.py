"""Whole totals against trying every choice of them."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

from airward.games.options import Options
from airward.solvers.core.monitor import Monitor
from airward.solvers.lp.highs import Program
from airward.solvers.lp.whole_totals import WholeTotals

MEMBER = np.array([0, 0, 1, 1, 2, 2])


@pytest.mark.parametrize("seed", range(8))
def test_with_no_tolerance_the_best_whole_totals_are_found(seed):
    rng = np.random.default_rng(seed)
    objective, matrix, limits = rng.random(6), rng.random((3, 6)), rng.uniform(1, 3, 3)
    sums = np.equal.outer(np.arange(3), MEMBER)
    answers = [
        linprog(-objective, matrix, limits, sums, totals, bounds=(0, 1))
        for totals in itertools.product(range(3), repeat=3)
    ]
    best = max(-answer.fun for answer in answers if answer.success)

    program = Program(Monitor(Options()))
    parts = program.add_columns(6, 1, objective)
    program.add_rows(matrix, -np.inf, limits)
    totals = WholeTotals(program, parts, MEMBER, np.full(3, 2.0))
    relaxed = program.solve()
    found = totals.solve(relaxed, program.solve, np.ones(3), 0, 1000, essential=True)
    assert found.objective == pytest.approx(best, abs=1e-7)
    assert sums @ found.x[parts] == pytest.approx(np.rint(found.x[totals.columns]))
    assert program.solve().objective == pytest.approx(relaxed.objective)
