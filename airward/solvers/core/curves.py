"""Coverage that is not linear in the number aboard, made linear by auxiliary cells.

A target with the curve p gets a yes-or-no cell y[n] for each number n that it may carry:

    totals:      sum of x over its cells == sum of n * y[n]
    one_total:   sum of y[n] <= 1
    coverage  =  sum of p[n] * y[n]

That is exact in each deployment, so a plan's coverage is the mean of the curve, whatever its shape.
The marginal LP sees the curve's concave envelope, and so stays a bound.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from airward.solvers.core.problem import Block, Curves, FeasibleSet, Rows
from airward.solvers.core.sparse_rows import incidence

Curve = Sequence[float] | None


def with_protection(feasible: FeasibleSet, curves: Sequence[Curve]) -> FeasibleSet:
    """`feasible.cover` must count the units aboard each target that has a curve.

    A curve of one value is only a weight, and the caller's rows must hold its target to one unit.
    """
    if not any(curves):
        return feasible
    weights = [1.0 if not curve else curve[0] * (len(curve) == 1) for curve in curves]
    linear = sparse.csr_array(sparse.diags_array(weights) @ feasible.cover)
    linear.eliminate_zeros()
    bent = {target: curve for target, curve in enumerate(curves) if curve and len(curve) > 1}
    if not bent:
        return replace(feasible, cover=linear)

    targets, rows = np.array(list(bent)), feasible.rows
    table = np.full((len(bent), max(map(len, bent.values()))), np.nan)
    for row, curve in enumerate(bent.values()):
        table[row, : len(curve)] = curve
    owner, place = np.nonzero(~np.isnan(table))
    extra, aboard = np.arange(len(owner)), feasible.cover[targets]
    shape, zeros = (len(bent), len(owner)), np.zeros(len(bent))

    def name(row: int) -> str:
        return f"the protection of {feasible.target_name(int(targets[row]))}"

    def joined(left: object, right: object) -> object:
        return sparse.hstack([left, right], format="csr")

    padded = joined(rows.matrix, sparse.csr_array((len(rows), len(owner))))
    totals = joined(aboard, incidence(owner, extra, shape, -(place + 1.0)))
    one_total = joined(sparse.csr_array(aboard.shape), incidence(owner, extra, shape))
    more = Rows.of(
        given=Block(padded, rows.lower, rows.upper, rows.name),
        totals=Block(totals, zeros, zeros, name),
        one_total=Block(one_total, zeros, zeros + 1, name),
    )
    stopped = incidence(targets[owner], extra, (len(curves), len(owner)), table[owner, place])
    return replace(
        feasible,
        rows=replace(more, blocks={**rows.blocks, **more.blocks}),
        cell_max=np.concatenate([feasible.cell_max, np.ones(len(owner), np.int64)]),
        cover=joined(linear, stopped),
        curves=Curves(targets, aboard, table),
    )
