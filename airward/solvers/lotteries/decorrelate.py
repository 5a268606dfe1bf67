"""Makes a lottery's assignments as independent as the rows allow, keeping the marginals.

A basic solution of the master has few deployments, so an attacker who sees one assignment may
infer all the others. Two equally likely deployments can swap the counts in any set of cells that
leaves both legal. That changes no marginal, and many such swaps remove the correlation.
"""

import numpy as np
from numpy.typing import NDArray

from airward.arrays import BitArray, FloatArray, IntArray
from airward.plans.lottery import Lottery
from airward.solvers.core.bitsets import SLOTS, below, seeded, shuffle
from airward.solvers.core.kernels import kernel
from airward.solvers.core.params import DecorrelationParams
from airward.solvers.core.problem import FeasibleSet
from airward.solvers.core.sparse_rows import csr_arrays
from airward.solvers.lotteries.combine import slices


def decorrelate(
    feasible: FeasibleSet, lottery: Lottery, rng: np.random.Generator, params: DecorrelationParams
) -> Lottery:
    """A lottery of legal deployments with the same marginals."""
    if len(lottery) == 1 or len(lottery.cell) * len(lottery) > params.skip_above_counts:
        return lottery
    cells, extra = lottery.varying()
    halvings = min(int(SLOTS * len(cells) // params.max_counts).bit_length(), params.max_halvings)
    source, weights = slices(lottery.weights, SLOTS >> halvings, rng)
    counts = extra[source]
    fixed = feasible.rows.matrix @ lottery.base
    matrix = feasible.rows.matrix[:, cells]
    touched = np.diff(matrix.indptr) > 0
    limits = (feasible.rows.lower - fixed)[touched], (feasible.rows.upper - fixed)[touched]
    columns, state = csr_arrays(matrix[touched].T), seeded(rng)
    for _ in range(params.passes):
        order = np.lexsort((rng.random(len(weights)), weights))
        pairs = order[len(order) % 2 :].reshape(-1, 2)
        _swap(counts, pairs[weights[pairs[:, 0]] == weights[pairs[:, 1]]], *columns, *limits, state)
    return Lottery.from_counts(weights, counts, cells, lottery.base)


@kernel
def _swap(
    counts: NDArray[np.int32],
    pairs: IntArray,
    starts: IntArray,
    rows: IntArray,
    values: FloatArray,
    lower: FloatArray,
    upper: FloatArray,
    state: BitArray,
) -> None:
    """Each pair of deployments swaps about half of the cells in which the two differ.

    If a swap breaks a row, another cell of that row is swapped to mend it, and so on. That always
    ends with both legal, because at worst they swap everything. Cell c has the coefficients
    `values` in the `rows` at `starts[c]:starts[c + 1]`.
    """
    totals = np.empty((2, len(lower)))
    # For each row, the differing cells in it as a linked list, with what swapping each would add.
    head = np.empty(len(lower), np.int64)
    link, member, effect = (
        np.empty(len(rows), np.int64),
        np.empty(len(rows), np.int64),
        np.empty(len(rows)),
    )
    differing = np.empty(counts.shape[1], np.int64)
    swapped = np.zeros(counts.shape[1], np.bool_)
    suspects = np.empty(len(rows) + 1, np.int64)
    for pair in range(len(pairs)):
        one, two = counts[pairs[pair, 0]], counts[pairs[pair, 1]]
        totals[:], head[:] = 0, -1
        count = 0
        for cell in range(len(one)):
            if one[cell] or two[cell]:
                for place in range(starts[cell], starts[cell + 1]):
                    totals[0, rows[place]] += values[place] * one[cell]
                    totals[1, rows[place]] += values[place] * two[cell]
                if one[cell] != two[cell]:
                    differing[count], swapped[cell] = cell, False
                    count += 1
        shuffle(state, differing[:count], count)
        for cell in differing[:count]:
            for place in range(starts[cell], starts[cell + 1]):
                link[place], head[rows[place]] = head[rows[place]], place
                member[place], effect[place] = cell, values[place] * (two[cell] - one[cell])

        left = (count + below(state, 2)) // 2
        for cell in differing[:count]:
            if left <= 0:
                break
            pending = 0
            while cell >= 0 and not swapped[cell]:
                one[cell], two[cell], swapped[cell] = two[cell], one[cell], True
                left -= 1
                for place in range(starts[cell], starts[cell + 1]):
                    totals[0, rows[place]] += effect[place]
                    totals[1, rows[place]] -= effect[place]
                    suspects[pending] = rows[place]
                    pending += 1
                cell = -1
                while pending and cell < 0:
                    row = suspects[pending - 1]
                    too_high = totals[0, row] > upper[row] or totals[1, row] < lower[row]
                    if too_high or totals[0, row] < lower[row] or totals[1, row] > upper[row]:
                        place = head[row]
                        while swapped[member[place]] or (effect[place] < 0) != too_high:
                            place = link[place]
                        cell = member[place]
                    else:
                        pending -= 1
