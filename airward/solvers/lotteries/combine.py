"""Builds lotteries out of deployments and out of other lotteries, keeping the marginals."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from airward.arrays import FloatArray, IntArray
from airward.plans.lottery import Lottery, unpack_bits
from airward.solvers.core.bitsets import SLOTS

# Probabilities are whole multiples of 1 / TOTAL, about 1e-13. One slot is exactly 2**30 of them.
TOTAL = SLOTS << 30
_DISTINCT_BITS = 256


def whole_weights(shares: FloatArray | IntArray) -> IntArray:
    """Weights in proportion to `shares` that sum to `TOTAL`. A tiny share may get 0."""
    ends = np.cumsum(shares)
    return np.diff(np.rint(ends / ends[-1] * TOTAL).astype(np.int64), prepend=0)


def from_deployments(weights: IntArray, rows: Any, base: IntArray | None = None) -> Lottery:
    """Each row of the sparse matrix, added to `base`, is one deployment."""
    rows = sparse.csr_array(rows)[weights > 0]
    cells = np.unique(rows.indices).astype(np.int64)
    base = np.zeros(rows.shape[1], np.int64) if base is None else base
    counts = rows[:, cells].astype(np.int32).toarray()
    return Lottery.from_counts(weights[weights > 0], counts, cells, base)


def blend(first: Lottery, second: Lottery, share: float) -> Lottery:
    """Draws from `first` with probability `share`, and otherwise from `second`."""
    cells = np.unique(
        np.concatenate([first.cell, second.cell, np.flatnonzero(first.base != second.base)])
    )
    blocks = []
    for lottery in first, second:
        own, extra = lottery.varying()
        block = np.tile((lottery.base - first.base)[cells].astype(np.int32), (len(lottery), 1))
        block[:, np.searchsorted(cells, own)] += extra
        blocks.append(block)
    shares = [
        part * lot.weights / lot.weights.sum()
        for part, lot in ((share, first), (1 - share, second))
    ]
    weights = whole_weights(np.concatenate(shares))
    return Lottery.from_counts(
        weights[weights > 0], np.vstack(blocks)[weights > 0], cells, first.base
    )


def slices(weights: IntArray, slots: int, rng: np.random.Generator) -> tuple[IntArray, IntArray]:
    """Spread the deployments over `slots` equally likely slots, in random order.

    The probabilities are laid end to end on [0, 1], and cut wherever a slot ends, so a deployment
    may fall into several pieces. Returns each piece's deployment and weight, slot by slot.
    """
    weights, width = whole_weights(weights), TOTAL // slots
    # Deployments that already fill whole slots go first, so that they need no further cuts.
    order = np.argsort(weights % width != 0, kind="stable")
    ends = np.cumsum(weights[order])
    cuts = np.union1d(ends[ends > 0], np.arange(1, slots + 1) * width)
    shuffled = np.argsort(rng.permutation(slots)[(cuts - 1) // width], kind="stable")
    return order[np.searchsorted(ends, cuts)][shuffled], np.diff(cuts, prepend=0)[shuffled]


def side_by_side(
    parts: Sequence[tuple[IntArray, Lottery]], cells: int, rng: np.random.Generator
) -> Lottery:
    """One lottery from lotteries over separate cells, given as (cells, lottery).

    The product would have too many deployments. So each is shuffled over the slots by itself, and
    the slots are joined, which makes the parts nearly independent.
    """
    lotteries = [lottery for _, lottery in parts]
    if len(parts) > 1:
        pieces = [slices(lottery.weights, SLOTS, rng) for lottery in lotteries]
        ends = [np.cumsum(weights) for _, weights in pieces]
        cuts = np.unique(np.concatenate(ends))
        lotteries = [
            lottery.reordered(source[np.searchsorted(end, cuts)], np.diff(cuts, prepend=0))
            for lottery, (source, _), end in zip(lotteries, pieces, ends, strict=True)
        ]
    base = np.zeros(cells, np.int64)
    for own, lottery in parts:
        base[own] = lottery.base
    return Lottery(
        lotteries[0].weights,
        base,
        np.concatenate([own[lottery.cell] for own, lottery in parts]),
        np.concatenate([lottery.shift for lottery in lotteries]),
        np.concatenate([lottery.bits for lottery in lotteries]) if parts[1:] else lotteries[0].bits,
    )


def distinct(lottery: Lottery) -> Lottery:
    """Merge equal deployments. Where many cells vary they are rare, and are not looked for."""
    if len(lottery.cell) > _DISTINCT_BITS:
        return lottery
    if len(lottery.cell) == 0:
        return Lottery.certain(lottery.base)
    rows = np.ascontiguousarray(np.packbits(unpack_bits(lottery.bits, len(lottery)).T, axis=1))
    keys = rows.view(np.dtype((np.void, rows.shape[1]))).ravel()
    _, first, same = np.unique(keys, return_index=True, return_inverse=True)
    weights = np.zeros(len(first), np.int64)
    np.add.at(weights, same, lottery.weights)
    return lottery.reordered(first, weights)
