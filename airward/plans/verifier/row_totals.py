"""Questions about sums of cells, answered for every deployment of a lottery."""

from collections.abc import Callable, Sequence
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from airward.arrays import BoolArray, FloatArray, IntArray
from airward.errors import VerificationFailed
from airward.games.fields import AttackerStakes, Ordered
from airward.plans.lottery import Lottery, pack_bits, unpack_bits
from airward.plans.targets import Targets
from airward.plans.verifier import bit_sliced_sums

# An order between 0 and 1 is met by a linear program, so only to its rounding.
_ORDER_TOLERANCE = 1e-7


def reject(fault: str) -> NoReturn:
    raise VerificationFailed(f"The plan was discarded: {fault}.")


def require(holds: BoolArray, fault: Callable[[int], str]) -> None:
    """Fail with the first entry that does not hold."""
    if not holds.all():
        reject(fault(int(holds.argmin())))


class RowTotals:
    """A lottery whose shape is sound. Sets of cells are rows of a sparse matrix of ones."""

    def __init__(self, cells: IntArray, lottery: Lottery) -> None:
        self.cells, self.lottery = cells, lottery
        self._everyone = pack_bits(np.ones((1, len(lottery)), bool))[0]
        sound = (
            len(lottery) > 0
            and len(cells) == len(lottery.base)
            and lottery.bits.shape == (len(lottery.cell), len(self._everyone))
            and len(lottery.shift) == len(lottery.cell)
            and all(a.dtype == np.int64 for a in (lottery.weights, lottery.base, lottery.shift))
            and bool(lottery.weights.min() > 0 and lottery.weights.sum(dtype=float) < 2**53)
            and bool(((lottery.base >= 0) & (lottery.base < 2**40)).all())
            and bool(((lottery.shift >= 0) & (lottery.shift < 32)).all())
            and bool(((lottery.cell >= 0) & (lottery.cell < len(cells))).all())
            and not (lottery.bits[:, -1] & ~self._everyone[-1]).any()
        )
        if not sound:
            reject("its deployments or probabilities are malformed")
        size = len(lottery.cell)
        self._bit_rows = self.sets(lottery.cell, np.arange(size), len(cells), size)

    def positions(self, *sizes: int) -> list[IntArray]:
        """The columns of `cells`, each within the list of the game that it points into."""
        inside = (self.cells >= 0) & (self.cells < sizes)
        require(inside, lambda _: "an assignment names something that is not in the game")
        return list(self.cells.T)

    def sets(self, row: ArrayLike, cell: ArrayLike, rows: int, width: int | None = None) -> Any:
        """The matrix in which set `row[i]` holds `cell[i]`."""
        row, cell = np.asarray(row, np.int64), np.asarray(cell, np.int64)
        shape = rows, len(self.cells) if width is None else width
        return sparse.csr_array((np.ones(len(row), np.int64), (row, cell)), shape=shape)

    def extremes(self, sets: Any) -> IntArray:
        """Each set's lowest and highest total over the deployments."""
        starts, rows = self._rows_of(sets)
        lottery = self.lottery
        varying = bit_sliced_sums.extremes(
            lottery.bits, lottery.shift, starts, rows, self._everyone
        )
        return varying + sets @ lottery.base

    def by_deployment(self, one_set: Any) -> IntArray:
        """A set's total in each deployment."""
        planes = bit_sliced_sums.add_up(
            self.lottery.bits, self.lottery.shift, self._rows_of(one_set)[1]
        )
        place_values = 1 << np.arange(len(planes))
        return place_values @ unpack_bits(planes, len(self.lottery)) + one_set @ self.lottery.base

    def mean_protection(self, sets: Any, curves: FloatArray) -> FloatArray:
        """The mean over the deployments of `curves[i, total of set i - 1]`, with 0 for none.

        A total past the end of a curve gets its last value.
        """
        lottery = self.lottery
        weights = bit_sliced_sums.weights_by_total(
            lottery.bits,
            lottery.shift,
            *self._rows_of(sets),
            sets @ lottery.base,
            lottery.weights,
            curves.shape[1],
        )
        return (weights[:, 1:] * curves).sum(axis=1) / lottery.weights.sum()

    def memberships(self) -> tuple[IntArray, IntArray]:
        """A (deployment, cell) pair for each unit that a deployment puts in a cell."""
        lottery, size = self.lottery, len(self.lottery)
        row, word = np.nonzero(lottery.bits)
        entry, place = np.nonzero(unpack_bits(lottery.bits[row, word][:, None], 64))
        units = 1 << lottery.shift[row[entry]]
        always = np.repeat(np.arange(len(lottery.base)), lottery.base)
        return (
            np.append(
                np.repeat(64 * word[entry] + place, units), np.tile(np.arange(size), len(always))
            ),
            np.append(np.repeat(lottery.cell[row[entry]], units), np.repeat(always, size)),
        )

    def within(
        self, sets: Any, least: ArrayLike, most: ArrayLike, name: Callable[[int], str]
    ) -> None:
        """Every deployment must keep every set's total within its limits."""
        low, high = self.extremes(sets)
        require(low >= np.asarray(least), lambda i: f"{name(i)} gets only {low[i]} in a deployment")
        require(high <= np.asarray(most), lambda i: f"{name(i)} gets {high[i]} in a deployment")

    def _rows_of(self, sets: Any) -> tuple[IntArray, IntArray]:
        rows = sets @ self._bit_rows
        return rows.indptr.astype(np.int64), np.repeat(rows.indices, rows.data).astype(np.int64)


def check_orders(
    targets: Sequence[Ordered], coverage: FloatArray, name: Callable[[int], str]
) -> FloatArray:
    """Coverage must obey each target's orders. Returns their least and most, as two rows."""
    orders = np.array([target.coverage_range for target in targets]).T
    slack = np.where(orders[1] > 0, _ORDER_TOLERANCE, 0)
    obeyed = (coverage >= orders[0] - _ORDER_TOLERANCE) & (coverage <= orders[1] + slack)
    require(obeyed, lambda i: f"{name(i)} has coverage {coverage[i]:.9g}, against its orders")
    return orders


def protected_coverage(
    totals: RowTotals, aboard: Any, targets: Sequence[Any], name: Callable[[int], str]
) -> FloatArray:
    """Coverage by each target's `protection`, which also limits its set's total in `aboard`."""
    curves = [target.protection or [1.0] for target in targets]
    table = np.zeros((len(curves), max(map(len, curves))))
    for row, curve in enumerate(curves):
        table[row, : len(curve)] = curve
    least, most = np.array([target.coverage_range for target in targets]).T
    totals.within(aboard, least == 1, np.array(list(map(len, curves))) * (most > 0), name)
    return totals.mean_protection(aboard, table)


def attacker_payoffs(stakes: Sequence[AttackerStakes | None]) -> FloatArray | None:
    """As `Targets` holds them."""
    pairs = [(own.defended, own.undefended) for own in stakes if own is not None]
    return np.array(pairs).T if pairs else None


def flight_targets(
    flights: Sequence[Ordered],
    coverage: FloatArray,
    reachable: BoolArray,
    attacker: FloatArray | None = None,
) -> Targets:
    """For a game of marshals, which has one type of attacker. `attacker` holds his payoffs."""
    return Targets(
        keys=np.arange(len(flights))[:, None],
        coverage=coverage,
        defended=np.array([flight.defended for flight in flights]),
        undefended=np.array([flight.undefended for flight in flights]),
        reachable=reachable,
        attacker=np.zeros(len(flights), np.int64),
        probability=np.ones(1),
        attacker_payoffs=attacker,
    )
