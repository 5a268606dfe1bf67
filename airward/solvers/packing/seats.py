"""A packing problem whose plans are also plans of a game with protection curves.

Marshals fly in teams of one size. A flight has a seat for each team that it may carry, and a team
keeps the same seat on all its flights. Seat k is credited with what the k-th team adds to the
curve, or less where that would be more than seat k - 1 has. Whichever seats are taken, the true
coverage is then at least the credit. It is equal if they fill in order and the curve is concave.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from airward.arrays import BitArray, IntArray
from airward.plans.lottery import Lottery, pack_bits
from airward.solvers.core.problem import Block, Curves, Problem, Rows
from airward.solvers.core.sparse_rows import incidence


def team_sizes(curves: Curves) -> list[int]:
    """The sizes worth trying: 1, and those that give some target the most for each marshal."""
    each = curves.table / np.arange(1, curves.table.shape[1] + 1)
    best = np.bincount(np.nanargmax(each, axis=1))
    return list(dict.fromkeys([*(np.argsort(-best)[: np.count_nonzero(best)] + 1).tolist(), 1]))


class Seating:
    """`problem` has a cell for each of the game's cells and each seat that it may take."""

    def __init__(self, game: Problem, size: int) -> None:
        feasible, curves = game.feasible, game.feasible.curves
        assert curves is not None
        self._curves, self._size, self._cells = curves, size, feasible.cells
        by_teams = curves.table[:, size - 1 :: size]
        credit = np.minimum.accumulate(np.diff(by_teams, prepend=0), axis=1)
        # A target with a maximum gets one seat, so that its credit is its true coverage.
        further = (credit[:, 1:] > 0) & (feasible.max_coverage[curves.targets, None] == 1)
        seats = ~np.isnan(credit[:, 0]) + further.sum(axis=1)
        self._seats = most = credit.shape[1]

        room = np.where(feasible.cell_max[: curves.first] >= size, most, 0)
        aboard = curves.aboard.tocoo()
        np.minimum.at(room, aboard.col, seats[aboard.row])
        self._origin, seat = np.nonzero(np.arange(most) < room[:, None])
        seated, cells = curves.aboard[:, self._origin].tocoo(), len(seat)
        place = seated.row, seat[seated.col]
        self._seated = incidence(place[0] * most + place[1], seated.col, (credit.size, cells))
        cover = feasible.cover[:, self._origin] * size + incidence(
            curves.targets[seated.row], seated.col, (feasible.targets, cells), credit[place]
        )

        rows, given = feasible.rows, feasible.rows.blocks["given"]
        matrix = rows.matrix[given][:, self._origin]
        blocks = Rows.of(
            given=Block(matrix, rows.lower[given], np.floor(rows.upper[given] / size), rows.name),
            seats=Block(
                self._seated,
                np.zeros(credit.size),
                np.ones(credit.size),
                lambda row: f"a seat of {feasible.target_name(int(curves.targets[row // most]))}",
            ),
        )
        self.problem = Problem(
            replace(
                feasible,
                rows=blocks,
                cell_max=np.ones(cells, np.int64),
                cover=sparse.csr_array(cover),
                curves=None,
            ),
            replace(game.objective, cost=game.objective.cost[self._origin] * size),
        )

    def in_game(self, lottery: Lottery) -> Lottery:
        """The same deployments in the game's cells, the auxiliary ones included."""
        everyone = pack_bits(np.ones((1, len(lottery)), bool))
        always = np.flatnonzero(lottery.base)
        used = np.concatenate([lottery.cell, always])
        bits = np.concatenate([lottery.bits, everyone.repeat(len(always), axis=0)])
        planes = [plane for plane in range(self._size.bit_length()) if self._size >> plane & 1]
        parts = [(self._origin[used], plane, bits) for plane in planes]
        for teams, slots in enumerate(self._slots_by_teams(used, bits, everyone), 1):
            targets = np.flatnonzero(slots.any(axis=1))
            parts.append((self._curves.cell_of(targets, teams * self._size), 0, slots[targets]))
        return Lottery(
            lottery.weights,
            np.zeros(self._cells, np.int64),
            np.concatenate([cells for cells, _, _ in parts]),
            np.concatenate([np.full(len(cells), plane) for cells, plane, _ in parts]),
            np.concatenate([rows for _, _, rows in parts]),
        )

    def _slots_by_teams(self, used: IntArray, bits: BitArray, everyone: BitArray) -> list[BitArray]:
        """For one team, two and so on: by target, the deployments that put just so many aboard."""
        seated = self._seated[:, used].tocoo()
        taken = np.zeros((seated.shape[0], bits.shape[1]), np.uint64)
        np.bitwise_or.at(taken, seated.row, bits[seated.col])
        exactly = [everyone]
        for seat in range(self._seats):
            own = taken[seat :: self._seats]
            stay, rise = [slots & ~own for slots in exactly], [slots & own for slots in exactly]
            exactly = [stay[0], *map(np.bitwise_or, stay[1:], rise), rise[-1]]
        return exactly[1:]
