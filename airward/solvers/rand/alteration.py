"""The paper's heuristics that turn a comb sample into a legal deployment.

Lists are sparse: constraint r has the cells `cells[starts[r]:starts[r + 1]]`, and cell c is in the
inequalities `rows[row_starts[c]:row_starts[c + 1]]`. `slack` is the room left in each inequality.
"""

import numpy as np

from airward.arrays import BitArray, BoolArray, FloatArray, IntArray
from airward.solvers.core.bitsets import below
from airward.solvers.core.kernels import kernel


@kernel
def lower_to_capacity(
    counts: IntArray,
    slack: FloatArray,
    starts: IntArray,
    cells: IntArray,
    row_starts: IntArray,
    rows: IntArray,
) -> None:
    """Lower counts until every inequality holds, mending the most violated one first.

    Its cells are lowered in their order in `cells`, where the largest categories come first.
    """
    while len(slack):
        worst = slack.argmin()
        if slack[worst] >= 0:
            return
        for cell in cells[starts[worst] : starts[worst + 1]]:
            cut = counts[cell] if counts[cell] < -slack[worst] else np.int64(-slack[worst])
            counts[cell] -= cut
            for row in rows[row_starts[cell] : row_starts[cell + 1]]:
                slack[row] += cut
            if slack[worst] >= 0:
                break


@kernel
def restore_totals(
    counts: IntArray,
    slack: FloatArray,
    totals: IntArray,
    cell_max: IntArray,
    starts: IntArray,
    cells: IntArray,
    row_starts: IntArray,
    rows: IntArray,
) -> None:
    """Raise counts until each equality has its total again, or no cell has room.

    Each unit goes to the cell whose tightest inequality has the least slack, if that is at least 1.
    """
    for index in range(len(totals)):
        members = cells[starts[index] : starts[index + 1]]
        missing = totals[index]
        for cell in members:
            missing -= counts[cell]
        for _ in range(missing):
            best, best_slack = -1, np.inf
            for cell in members:
                room = np.inf
                for row in rows[row_starts[cell] : row_starts[cell + 1]]:
                    room = min(room, slack[row])
                if room >= 1 and counts[cell] < cell_max[cell] and (best < 0 or room < best_slack):
                    best, best_slack = cell, room
            if best < 0:
                return
            counts[best] += 1
            for row in rows[row_starts[best] : row_starts[best + 1]]:
                slack[row] -= 1


@kernel
def drop_conflicts(
    flown: IntArray, starts: IntArray, flights: IntArray, flight_count: int, state: BitArray
) -> BoolArray:
    """Which of the flown schedules to keep, so that no flight has two marshals.

    A flight with several aboard is crowded. A schedule whose flights are all crowded can be dropped
    with no loss, and the longest such goes first. If there is none, one of the schedules of a
    crowded flight is dropped at random. Cell c has `flights[starts[c]:starts[c + 1]]`.
    """
    aboard = np.zeros(flight_count, np.int64)
    for cell in flown:
        for flight in flights[starts[cell] : starts[cell + 1]]:
            aboard[flight] += 1
    kept = np.ones(len(flown), np.bool_)
    suspects, count = np.arange(len(flown)), len(flown)
    while True:
        harmless, most, crowded, drawn, rivals, remaining = -1, 0, -1, -1, 0, 0
        for index in suspects[:count]:
            legs = flights[starts[flown[index]] : starts[flown[index] + 1]]
            violated = 0
            for flight in legs:
                if kept[index] and aboard[flight] > 1:
                    violated += 1
                    crowded = flight if crowded < 0 else crowded
                    if flight == crowded:
                        rivals += 1
                        drawn = index if below(state, rivals) == 0 else drawn
            if violated:
                suspects[remaining] = index
                remaining += 1
            if violated == len(legs) and violated > most:
                harmless, most = index, violated
        if remaining == 0:
            return kept
        dropped, count = harmless if harmless >= 0 else drawn, remaining
        kept[dropped] = False
        for flight in flights[starts[flown[dropped]] : starts[flown[dropped] + 1]]:
            aboard[flight] -= 1
