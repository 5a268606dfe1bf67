"""What the exact models share: the rows that tie a flight's coverage to the teams aboard."""

from typing import Any, Protocol

import numpy as np
from scipy import sparse

from airward.arrays import IntArray
from airward.solvers.core.payoffs import Payoffs
from airward.solvers.core.problem import Block, FeasibleSet, Objective, Problem, Rows
from airward.solvers.tours.model.instance import Instance

Itinerary = list[int]
# A matrix, its lower and upper limits, and its name in messages.
RowSet = tuple[Any, Any, Any, str]


class ExactModel(Protocol):
    """An integer program whose solutions are the legal deployments. Itineraries are by person."""

    def __len__(self) -> int: ...

    def problem(self, names: list[str]) -> Problem: ...

    def counts(self, itineraries: list[Itinerary]) -> IntArray | None: ...

    def itineraries(self, counts: IntArray, rng: np.random.Generator) -> list[Itinerary]: ...


def covering_problem(
    instance: Instance, names: list[str], aboard: Any, cell_max: IntArray, **own: RowSet
) -> Problem:
    """Complete a model: add a cell for each flight in `demand`, which is 1 if it is covered.

    `own` has the model's rows, and `cell_max` the upper limits of its cells. The matrix `aboard`
    turns those cells into the number of teams on each flight. `names` names the flights in
    messages.
    """
    demand, everyone = instance.demand, sum(map(len, instance.layout.people))
    flights, capped = len(demand.node), demand.maximum < 1
    cells, scale = len(cell_max) + flights, sparse.eye_array(flights)
    within_cap = sparse.csr_array(sparse.hstack([aboard, -everyone * scale]))[capped]
    own["covered"] = sparse.hstack([-aboard, scale]), -np.inf, 0, "the flights of tours"
    own["capped"] = within_cap, -np.inf, 0, "a max_coverage"

    def block(matrix: Any, lower: Any, upper: Any, name: str) -> Block:
        rows = sparse.csr_array(matrix)
        rows.resize(size := rows.shape[0], cells)
        return Block(rows, np.full(size, lower), np.full(size, upper), lambda _: name)

    rows = Rows.of(**{name: block(*each) for name, each in own.items()})
    cover = sparse.eye_array(flights, cells, k=len(cell_max), format="csr")
    cell_max = np.concatenate([cell_max, np.ones(flights, np.int64)])
    payoffs = Payoffs.of(demand.gain - demand.loss, -demand.loss, np.zeros(flights), [1])
    return Problem(
        FeasibleSet(rows, cell_max, cover, demand.minimum, demand.maximum, names.__getitem__),
        Objective(payoffs, live=np.ones(flights, bool), cost=np.zeros(cells)),
    )
