"""Pieces: the parts of two deployments that a child must take from one parent or the other."""

import numpy as np

from airward.arrays import BoolArray, IntArray
from airward.plans.draws.dice import Dice


def joined(root: IntArray, one: IntArray, other: IntArray) -> IntArray:
    """Each item's root once these pairs are joined too: connected components by pointer jumping."""
    while (apart := (left := root[one]) != (right := root[other])).any():
        one, other, left, right = one[apart], other[apart], left[apart], right[apart]
        root[np.maximum(left, right)] = np.minimum(left, right)
        while not np.array_equal(above := root[root], root):
            root = above
    return root


def toss(root: IntArray, dice: Dice) -> BoolArray:
    """A fair coin for each item, the same for all that have one root."""
    pieces = (root == np.arange(len(root))).cumsum()
    return dice.coins(int(pieces[-1]))[pieces[root] - 1]
