"""Bihierarchies: constraints under which all marginals are those of some mixed strategy.

A family of sets is laminar if any two of them are nested or disjoint. Rows whose sets of cells
fall into two laminar families are a bihierarchy. They describe a flow in a network, and a
fractional flow is always a mix of whole ones.
"""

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
    """Sort the rows into two laminar families, as a flag for each row.

    None means that this is impossible. Given marginals may then still be implementable.
    """
    matrix = feasible.rows.matrix
    if (matrix.data != 1).any():
        return None
    sizes = np.diff(matrix.indptr)
    shared = sparse.coo_array(matrix @ matrix.T)
    crossing = shared.data < np.minimum(sizes[shared.row], sizes[shared.col])
    # Rows that overlap without nesting must be in different families, so their graph must be
    # bipartite. Give each row a node for each family, and join the opposite nodes of crossing
    # rows: the graph is bipartite unless some row's two nodes are connected.
    count = len(sizes)
    links = shared.row[crossing], shared.col[crossing] + count
    graph = sparse.coo_array((np.ones(len(links[0])), links), shape=(2 * count, 2 * count))
    first, second = csgraph.connected_components(graph, directed=False)[1].reshape(2, count)
    return None if (first == second).any() else first < second


def split_exactly(
    feasible: FeasibleSet, family: BoolArray, marginals: FloatArray, params: DecompositionParams
) -> Lottery | None:
    """Legal deployments with these marginals, or None if they are too far outside the rows.

    Each family is a tree, in which a row's parent is the smallest row that contains it. Flow runs
    from a root down one tree, along an edge for each cell, and up the other tree. Every whole flow
    between the floors and the ceilings of the marginals' flow is a legal deployment.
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
