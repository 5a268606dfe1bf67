"""The marshal game as arrays: a cell for each group and schedule it may fly."""

import numpy as np
from scipy import sparse

from airward.arrays import IntArray
from airward.games import FamsGame
from airward.solvers.core.payoffs import Payoffs
from airward.solvers.core.problem import Problem
from airward.solvers.core.sparse_rows import incidence
from airward.solvers.formulations.base import ExplicitFormulation
from airward.solvers.rand.sampling import Sampler, marshal_sampler


class FamsFormulation(ExplicitFormulation):
    """The rows are the groups, then the flights."""

    def __init__(self, game: FamsGame) -> None:
        self._game = game
        index = {schedule.id: place for place, schedule in enumerate(game.schedules)}
        choices = [
            np.arange(len(index))
            if group.schedules is None
            else [index[s] for s in group.schedules]
            for group in game.marshals
        ]
        self._group = np.repeat(np.arange(len(choices)), [len(choice) for choice in choices])
        self._schedule = np.concatenate([[], *choices]).astype(np.int64)

    def _compile(self) -> Problem:
        game, cells = self._game, len(self._group)
        index = {flight.id: place for place, flight in enumerate(game.flights)}
        legs = incidence(
            np.repeat(np.arange(len(game.schedules)), [len(s.flights) for s in game.schedules]),
            [index[flight] for schedule in game.schedules for flight in schedule.flights],
            (len(game.schedules), len(index)),
        )
        cover = sparse.csr_array(legs[self._schedule].T)
        counts = np.array([group.count for group in game.marshals], float)
        groups = incidence(self._group, np.arange(cells), (len(counts), cells))
        table = np.array([(f.defended, f.undefended, *f.coverage_range) for f in game.flights])
        defended, undefended, least, most = np.ascontiguousarray(table.T)
        staffed = counts[self._group] > 0

        def flight_name(flight: int) -> str:
            return f"flight {game.flights[flight].id!r}"

        def row_name(row: int) -> str:
            if row < len(counts):
                return f"the marshals of group {game.marshals[row].id!r}"
            return f"the marshals aboard {flight_name(row - len(counts))}"

        return Problem(
            matrix=sparse.vstack([groups, cover], format="csr"),
            lower=np.zeros(len(counts) + len(index)),
            upper=np.concatenate([counts, np.ones(len(index))]),
            cell_max=(staffed & (cover.T @ (most == 0) == 0)).astype(np.int64),
            cost=np.zeros(cells),
            cover=cover,
            payoffs=Payoffs.of(defended, undefended, np.zeros(len(index)), [1]),
            live=cover @ staffed > 0,
            min_coverage=least,
            max_coverage=most,
            row_name=row_name,
            target_name=flight_name,
        )

    def keys(self, cells: IntArray) -> IntArray:
        return np.column_stack([self._group[cells], self._schedule[cells]])

    def resource_rows(self) -> IntArray:
        return np.arange(len(self._game.marshals))

    @property
    def sampler(self) -> Sampler:
        return marshal_sampler
