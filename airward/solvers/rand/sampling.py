"""The paper's RAND (its Algorithm 1): comb-sample the marginals, then alter what is illegal."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from airward.arrays import FloatArray, IntArray
from airward.errors import LimitExceeded
from airward.plans.lottery import Lottery
from airward.solvers.core.bitsets import seeded
from airward.solvers.core.features import Feature, objection
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.problem import FeasibleSet
from airward.solvers.core.sparse_rows import csr_pattern
from airward.solvers.core.tolerances import LP_TOLERANCE
from airward.solvers.lotteries.combine import from_deployments
from airward.solvers.rand import alteration

# Given the marginals, makes a function that draws one deployment, which may come out illegal.
Sampler = Callable[[FeasibleSet, FloatArray, np.random.Generator], Callable[[], IntArray]]

# Sampling gives up after this many draws in a row that alteration could not make legal.
FAILURES_IN_A_ROW = 200
# A limit on memory: the samples times the cells that vary.
_MOST_COUNTS = 100_000_000


def comb_round(amounts: FloatArray, comb: IntArray, offsets: FloatArray) -> IntArray:
    """Comb sampling: round each amount up or down, keeping each comb's total if whole.

    A comb's fractions are laid end to end, and an amount is rounded up if its stretch holds one of
    the marks, which are 1 apart. `comb` gives each amount's comb, in rising order. With each comb's
    offset uniform on [0, 1), each result's mean is its amount.
    """
    whole = np.floor(amounts + LP_TOLERANCE)
    fraction = np.maximum(amounts - whole, 0)
    ends = np.cumsum(fraction)
    starts = ends - fraction
    shift = offsets[comb] - starts[np.searchsorted(comb, comb)]
    return (whole + np.floor(ends + shift) - np.floor(starts + shift)).astype(np.int64)


def applies(feasible: FeasibleSet) -> bool:
    """Whether the problem is in the paper's class PE0, for which Algorithm 1 is stated.

    Cells outside every equality are allowed: a dummy cell completes theirs, as for marshals.
    """
    return not any(objection(feasible, feature) for feature in Feature)


def sample_batch(
    feasible: FeasibleSet, mean: FloatArray, sampler: Sampler, samples: int, monitor: Monitor
) -> Lottery | None:
    """Equally likely legal draws. It stops early when time is up or too many in a row fail."""
    if samples * np.count_nonzero(mean % 1) > _MOST_COUNTS:
        most = _MOST_COUNTS // np.count_nonzero(mean % 1)
        raise LimitExceeded(f"over the limit of {most:,} for a game of this size", ("samples",))
    draw, base = sampler(feasible, mean, monitor.rng), np.floor(mean).astype(np.int64)
    cells: list[IntArray] = []
    changes: list[IntArray] = []
    failures = 0
    while (
        len(cells) < samples and failures < FAILURES_IN_A_ROW and not (cells and monitor.expired())
    ):
        counts = draw()
        failures = 0 if feasible.allows(counts) else failures + 1
        if not failures:
            cells.append(np.flatnonzero(counts != base))
            changes.append((counts - base)[cells[-1]])
        monitor.report("sampling")
    if not cells:
        return None
    entries = np.concatenate(changes), np.concatenate(cells), np.cumsum([0, *map(len, cells)])
    rows = sparse.csr_array(entries, shape=(len(cells), feasible.cells))
    return from_deployments(np.ones(len(cells), np.int64), rows, base)


def equality_sampler(
    feasible: FeasibleSet, mean: FloatArray, rng: np.random.Generator
) -> Callable[[], IntArray]:
    """One comb for each equality, and the paper's alterations for screening.

    A cell outside every equality joins the comb of one of its inequalities.
    """
    is_equality = feasible.rows.lower > 0
    equalities, limits = feasible.rows.matrix[is_equality], feasible.rows.matrix[~is_equality]
    totals = feasible.rows.lower[is_equality].astype(np.int64)
    comb = np.full(feasible.cells, len(feasible.rows))
    entries = feasible.rows.matrix.tocoo()
    for chosen in ~is_equality[entries.row], is_equality[entries.row]:
        comb[entries.col[chosen]] = entries.row[chosen]
    support = np.flatnonzero(mean > 0)
    support = support[np.argsort(comb[support], kind="stable")]

    # Alteration takes from the largest categories first, and refills the smallest first.
    crowd = equalities.T @ totals
    starts, cells = csr_pattern(limits)
    by_crowd = np.lexsort(
        (
            -crowd[cells],
            -(mean[cells] > 0).astype(int),
            np.repeat(np.arange(len(starts) - 1), np.diff(starts)),
        )
    )
    largest_first, columns = cells[by_crowd], csr_pattern(limits.T)
    smallest_first = np.argsort(totals, kind="stable")
    sets = csr_pattern(equalities[smallest_first])

    def draw() -> IntArray:
        counts = np.zeros(feasible.cells, np.int64)
        counts[support] = comb_round(
            mean[support], comb[support], rng.random(len(feasible.rows) + 1)
        )
        slack = feasible.rows.upper[~is_equality] - limits @ counts
        alteration.lower_to_capacity(counts, slack, starts, largest_first, *columns)
        alteration.restore_totals(
            counts, slack, totals[smallest_first], feasible.cell_max, *sets, *columns
        )
        return counts

    return draw


def marshal_sampler(
    feasible: FeasibleSet, mean: FloatArray, rng: np.random.Generator
) -> Callable[[], IntArray]:
    """One comb for each marshal, and the paper's alteration for flights with several aboard.

    A group's marginals are laid end to end, and its k-th marshal gets the stretch from k to k + 1.
    That is an optimum of the paper's LP, which has variables for every marshal.
    """
    groups = feasible.rows.matrix[feasible.rows.blocks["groups"]]
    support = groups.indices[mean[groups.indices] > 0].astype(np.int64)
    ends = np.cumsum(mean[support])
    totals = groups @ mean
    marshals = np.ceil(totals - LP_TOLERANCE).astype(np.int64)
    group = np.repeat(np.arange(len(totals)), marshals)
    turn = np.arange(len(group)) - (np.cumsum(marshals) - marshals)[group]
    begins = np.cumsum(totals) - totals
    flights, state = csr_pattern(feasible.cover.T), seeded(rng)

    def draw() -> IntArray:
        marks = turn + rng.random(len(turn))
        # A mark past the group's total falls on the marshal's dummy schedule.
        marks = (marks + begins[group])[marks < totals[group] - LP_TOLERANCE]
        flown = support[np.searchsorted(ends, marks).clip(max=len(support) - 1)]
        kept = alteration.drop_conflicts(flown, *flights, feasible.targets, state)
        return np.bincount(flown[kept], minlength=feasible.cells)

    return draw
