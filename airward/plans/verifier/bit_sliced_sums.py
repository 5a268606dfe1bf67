"""Sums of bit rows for all deployments at once: plane p holds bit p of every deployment's sum."""

import numpy as np
from numba import njit

from airward.arrays import BitArray, IntArray


@njit(cache=True, nogil=True)
def add_up(bits: BitArray, shift: IntArray, rows: IntArray) -> BitArray:
    """The planes of the sum of the given rows, each worth `2 ** shift`."""
    most = 0
    for row in rows:
        most += 1 << shift[row]
    depth = 0
    while most >> depth:
        depth += 1
    words = bits.shape[1]
    planes = np.zeros((depth, words), np.uint64)
    carry = np.empty(words, np.uint64)
    for row in rows:
        for word in range(words):
            carry[word] = bits[row, word]
        for plane in range(shift[row], depth):
            pending = np.uint64(0)
            for word in range(words):
                both = planes[plane, word] & carry[word]
                planes[plane, word] ^= carry[word]
                carry[word] = both
                pending |= both
            if not pending:
                break
    return planes


@njit(cache=True, nogil=True)
def _highest(planes: BitArray, everyone: BitArray, flip: np.uint64) -> int:
    """Narrow the deployments, top plane first, to those with the highest (flipped) sum."""
    leaders = everyone.copy()
    total = 0
    for plane in range(len(planes) - 1, -1, -1):
        found = np.uint64(0)
        for word in range(len(leaders)):
            found |= leaders[word] & (planes[plane, word] ^ flip)
        if found:
            total += 1 << plane
            for word in range(len(leaders)):
                leaders[word] &= planes[plane, word] ^ flip
    return total


@njit(cache=True, nogil=True)
def extremes(
    bits: BitArray, shift: IntArray, starts: IntArray, rows: IntArray, everyone: BitArray
) -> IntArray:
    """For each set `rows[starts[i]:starts[i + 1]]`, its lowest and highest sum in a deployment."""
    found = np.zeros((2, len(starts) - 1), np.int64)
    for index in range(len(starts) - 1):
        if starts[index] < starts[index + 1]:
            planes = add_up(bits, shift, rows[starts[index] : starts[index + 1]])
            found[0, index] = (1 << len(planes)) - 1 - _highest(planes, everyone, ~np.uint64(0))
            found[1, index] = _highest(planes, everyone, np.uint64(0))
    return found
