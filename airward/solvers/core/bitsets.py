"""Compiled helpers for sets of slots held as 64-bit words, and the randomness they use."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from airward.arrays import BitArray, IntArray
from airward.solvers.core.kernels import inline, inner

# Plans are built from this many equally likely slots. It divides by 2 to 8, 10, 12 and 64, so
# the simple fractions that tight games need come out exact, in whole words.
SLOTS = 6720
WORDS = SLOTS // 64

ONE = np.uint64(1)


def seeded(rng: np.random.Generator) -> BitArray:
    """A state for `random_word`, drawn from `rng`."""
    return rng.integers(2**63, size=1).astype(np.uint64)


def _count_bits(_: Any, word: Any) -> Any:
    return types.int64(types.uint64), lambda _, builder, __, args: builder.ctpop(args[0])


popcount: Any = intrinsic(_count_bits)


@inline
def random_word(state: BitArray) -> np.uint64:
    """SplitMix64. It is predictable, so it only builds plans, and never draws from one."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = state[0]
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return mixed ^ (mixed >> np.uint64(31))


@inline
def below(state: BitArray, limit: int) -> int:
    """A random whole number from 0 up to, but not including, `limit`."""
    return np.int64((random_word(state) >> np.uint64(32)) * np.uint64(limit) >> np.uint64(32))  # type: ignore[return-value]


@inner
def shuffle(state: BitArray, items: IntArray, count: int) -> None:
    """Move `count` random items to the front."""
    for index in range(count):
        other = index + below(state, len(items) - index)
        items[index], items[other] = items[other], items[index]


@inline
def bit(slot: int) -> np.uint64:
    """The slot's bit within its word, which is word `slot >> 6`."""
    return ONE << np.uint64(slot & 63)


@inline
def lowest(word: np.uint64) -> int:
    """The position of a word's lowest set bit."""
    return popcount(~word & (word - ONE))


@inner
def size(slots: BitArray) -> int:
    total = 0
    for word in slots:
        total += popcount(word)
    return total


@inner
def members(slots: BitArray, out: IntArray) -> int:
    """List the set's members in `out`, and return how many there are."""
    count = 0
    for index in range(len(slots)):
        word = slots[index]
        while word:
            out[count] = index * 64 + lowest(word)
            count += 1
            word &= word - ONE
    return count


@inner
def any_member(state: BitArray, slots: BitArray) -> int:
    """The first member at or after a random place, or -1 if the set is empty."""
    start = below(state, len(slots) * 64)
    index = start >> 6
    word = slots[index] & ~(bit(start) - ONE)
    for _ in range(len(slots) + 1):
        if word:
            return index * 64 + lowest(word)
        index = index + 1 if index + 1 < len(slots) else 0
        word = slots[index]
    return -1


@inner
def take_random(state: BitArray, source: BitArray, count: int, taken: BitArray) -> None:
    """Move `count` random members of `source` into `taken`, which is emptied first.

    First every member is taken with a chance of `share` / 64, a word at a time: combining six
    random words by the binary digits of `share` sets each bit with just that chance. Then single
    members are moved, one way or the other, until the count is exact.
    """
    share = min(64 * count // max(size(source), 1), 63)
    have = 0
    for index in range(len(source)):
        mask = np.uint64(0)
        if share:
            for digit in range(6):
                noise = random_word(state)
                mask = mask | noise if share >> digit & 1 else mask & noise
        taken[index] = source[index] & mask
        source[index] &= ~mask
        have += popcount(taken[index])
    for _ in range(abs(count - have)):
        slot = any_member(state, source if have < count else taken)
        source[slot >> 6] ^= bit(slot)
        taken[slot >> 6] ^= bit(slot)
