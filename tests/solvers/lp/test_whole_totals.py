"""Whole totals against trying every choice of them."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from airward.games.options import Options
from airward.solvers.core.monitor import Monitor
from airward.solvers.lp.highs import Program
from airward.solvers.lp.whole_totals import WholeTotals
from tests.solvers.auditing import spy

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


def test_a_dive_that_a_missing_cut_misled_is_repeated_without_branching(monkeypatch):
    """Rounding x up is best until the cut, which only a whole x breaks, makes it dear."""
    branched = spy(monkeypatch, WholeTotals, "branch_and_bound")
    program = Program(Monitor(Options()))
    x, y, penalty = program.add_columns(3, 9, [1, 0.7, -0.5])
    program.add_terms(1, -np.inf, 1, (0, [x, y], 1.0))
    program.add_terms(1, -np.inf, 0.6, (0, [x, penalty], [1, -1]))
    totals = WholeTotals(program, np.array([x]), np.array([0]), np.ones(1))

    def with_cuts():
        found = program.solve()
        if 10 * (found.x[x] - 0.6) > found.x[penalty] + 1e-6:
            program.add_terms(1, -np.inf, 6, (0, [x, penalty], [10, -1]))
            return program.solve()
        return found

    found = totals.solve(with_cuts(), with_cuts, np.ones(1), 0.2, 1000, essential=True)
    assert (found.x[x], found.objective) == pytest.approx((0, 0.7))
    assert not branched


def test_an_incumbent_guides_a_dive_out_of_a_dead_end(monkeypatch):
    """With x fixed at its nearer integer, 2, y must be a half. Only x = 1 leaves y whole."""
    branched = spy(monkeypatch, WholeTotals, "branch_and_bound")
    program = Program(Monitor(Options()))
    parts = program.add_columns(2, 9, [1, 0])
    program.add_terms(1, 3, 3, (0, parts, [1, 2]))
    program.add_terms(1, -np.inf, 2.4, (0, parts[0], 1.0))
    totals = WholeTotals(program, parts, np.arange(2), np.full(2, 9.0))
    relaxed = program.solve()
    known = replace(relaxed, x=np.ones(4))
    found = totals.solve(
        relaxed, program.solve, np.array([2, 1]), 2, 1000, essential=False, incumbent=known
    )
    assert found.x == pytest.approx(np.ones(4))
    assert not branched
