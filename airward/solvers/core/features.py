"""The features of a game that some method cannot handle. Each method lists those that it can."""

from enum import Enum, auto

import numpy as np
from scipy import sparse

from airward.solvers.core.problem import Problem


class Feature(Enum):
    """A game with none of these is in the class that the paper calls PE0."""

    # The cells are too many to list, so the game has no `Problem`.
    GENERATED_CELLS = auto()
    # A limit on coverage. An outright ban is none, since it only closes cells.
    STANDING_ORDERS = auto()
    # A queue that passes from one window to the next, which gives rows negative entries.
    OVERFLOW = auto()
    # A row with a positive lower limit that is not an equality.
    MINIMUMS = auto()
    OVERLAPPING_EQUALITIES = auto()


def objection(problem: Problem, feature: Feature) -> str | None:
    """What a method without the feature must say of this problem; None if it is not used."""
    if feature is Feature.STANDING_ORDERS:
        limited = (problem.min_coverage > 0) | (problem.max_coverage % 1 > 0)
        if len(targets := np.flatnonzero(limited)):
            return f"it cannot honour the standing order on {problem.target_name(int(targets[0]))}"
    elif feature is Feature.OVERFLOW:
        if (problem.matrix.data < 0).any():
            return "it has no notion of overflow between windows"
    elif feature is Feature.MINIMUMS:
        if len(rows := np.flatnonzero((problem.lower > 0) & (problem.lower < problem.upper))):
            return f"{problem.row_name(int(rows[0]))} has a min above 0 but is no equality"
    elif feature is Feature.OVERLAPPING_EQUALITIES:
        equalities = np.flatnonzero((problem.lower > 0) & (problem.lower == problem.upper))
        by_cell = sparse.csc_array(problem.matrix[equalities])
        if len(shared := np.flatnonzero(np.diff(by_cell.indptr) > 1)):
            pair = equalities[by_cell.indices[by_cell.indptr[shared[0]] :][:2]]
            first, second = map(problem.row_name, pair.tolist())
            return f"the equalities {first} and {second} overlap"
    return None
