"""The features of a game that some method cannot handle. Each method lists those that it can."""

from enum import Enum, auto

import numpy as np
from scipy import sparse

from airward.solvers.core.problem import FeasibleSet


class Feature(Enum):
    """A game with none of these is in the class that the paper calls PE0."""

    # The cells are too many to list, so the game has no `Problem`.
    GENERATED_CELLS = auto()
    # A target's coverage is not linear in the number of marshals aboard.
    NONLINEAR_COVERAGE = auto()
    # The attacker has payoffs of his own.
    GENERAL_SUM = auto()
    # A limit on coverage. An outright ban is none, since it only closes cells.
    STANDING_ORDERS = auto()
    # A queue that passes from one window to the next, which gives rows negative entries.
    OVERFLOW = auto()
    # A row with a positive lower limit that is not an equality.
    MINIMUMS = auto()
    OVERLAPPING_EQUALITIES = auto()


def objection(feasible: FeasibleSet, feature: Feature) -> str | None:
    """What a method without the feature must say of this problem; None if it is not used."""
    if feature is Feature.NONLINEAR_COVERAGE:
        if feasible.curves:
            name = feasible.target_name(int(feasible.curves.targets[0]))
            return f"it needs linear coverage, and {name} has a protection curve"
    elif feature is Feature.STANDING_ORDERS:
        limited = (feasible.min_coverage > 0) | (feasible.max_coverage % 1 > 0)
        if len(targets := np.flatnonzero(limited)):
            return f"it cannot honour the standing order on {feasible.target_name(int(targets[0]))}"
    elif feature is Feature.OVERFLOW:
        if (feasible.rows.matrix.data < 0).any():
            return "it has no notion of overflow between windows"
    elif feature is Feature.MINIMUMS:
        if len(
            rows := np.flatnonzero(
                (feasible.rows.lower > 0) & (feasible.rows.lower < feasible.rows.upper)
            )
        ):
            return f"{feasible.rows.name(int(rows[0]))} has a min above 0 but is no equality"
    elif feature is Feature.OVERLAPPING_EQUALITIES:
        equalities = np.flatnonzero(
            (feasible.rows.lower > 0) & (feasible.rows.lower == feasible.rows.upper)
        )
        by_cell = sparse.csc_array(feasible.rows.matrix[equalities])
        if len(shared := np.flatnonzero(np.diff(by_cell.indptr) > 1)):
            pair = equalities[by_cell.indices[by_cell.indptr[shared[0]] :][:2]]
            first, second = map(feasible.rows.name, pair.tolist())
            return f"the equalities {first} and {second} overlap"
    return None
