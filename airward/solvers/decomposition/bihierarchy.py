"""Bi-hierarchies: constraints under which every mean is the mean of some lottery."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from airward.arrays import BoolArray, FloatArray
from airward.plans.lottery import Lottery
from airward.solvers.core.bitsets import SLOTS
from airward.solvers.core.params import DecompositionParams
from airward.solvers.core.problem import FeasibleSet
from airward.solvers.decomposition.flows import FlowNetwork
from airward.solvers.lotteries.combine import TOTAL


def laminar_bipartition(feasible: FeasibleSet) -> BoolArray | None:
    """Sort the constraints into two families, in each of which any two nest or are disjoint.

    None means that there is no such sorting. It does not mean that a given mean is out of reach.
    """
    matrix = feasible.rows.matrix
    if (matrix.data != 1).any():
        return None
    sizes = np.diff(matrix.indptr)
    shared = sparse.coo_array(matrix @ matrix.T)
    crossing = shared.data < np.minimum(sizes[shared.row], sizes[shared.col])
    # Crossing constraints must be apart. With a node for each constraint in each family, that is
    # possible unless a constraint's two nodes are connected.
    count = len(sizes)
    links = shared.row[crossing], shared.col[crossing] + count
    graph = sparse.coo_array((np.ones(len(links[0])), links), shape=(2 * count, 2 * count))
    first, second = csgraph.connected_components(graph, directed=False)[1].reshape(2, count)
    return None if (first == second).any() else first < second


def split_exactly(
    feasible: FeasibleSet, family: BoolArray, marginals: FloatArray, params: DecompositionParams
) -> Lottery | None:
    """Legal deployments with this mean, or None if it is too far outside the constraints.

    Flow runs from a root down one family's tree, across the cells, and up the other's. Every
    whole flow between the floors and ceilings of this one is a legal deployment.
    """
    matrix, root = feasible.rows.matrix, len(family)
    smallest = np.full((2, feasible.cells), root)
    parent = np.full(root, root)
    for row in np.argsort(-np.diff(matrix.indptr), kind="stable").tolist():
        cells = matrix.indices[matrix.indptr[row] : matrix.indptr[row + 1]]
        if len(cells):
            parent[row] = smallest[int(family[row]), cells[0]]
            smallest[int(family[row]), cells] = row
    rows = np.arange(root)
    tail = np.concatenate([smallest[0], np.where(family, rows, parent)])
    head = np.concatenate([smallest[1], np.where(family, parent, rows)])
    amounts = np.concatenate(
        [marginals, np.clip(matrix @ marginals, feasible.rows.lower, feasible.rows.upper)]
    )

    total = TOTAL if np.count_nonzero(amounts % 1) <= params.max_exact_edges else SLOTS
    flow = FlowNetwork(tail, head, root + 1).rounded(amounts, np.zeros(root + 1, np.int64), total)
    if flow is None:
        return None
    whole, fraction = flow
    edges = np.flatnonzero(fraction)
    weights, bits = FlowNetwork(tail[edges], head[edges], root + 1).split(fraction[edges], total)
    is_cell = edges < feasible.cells
    return Lottery.from_bits(weights, whole[: feasible.cells], edges[is_cell], bits[is_cell])
