"""Divides itineraries into stretches to reroute, and batches those that can share a pass.

A stretch is a span of one team's time in one slot. A task is the row that describes a stretch.
"""

import numpy as np

from airward.arrays import BitArray, IntArray
from airward.games.tours.network import Network
from airward.solvers.core.bitsets import below
from airward.solvers.core.kernels import kernel
from airward.solvers.tours.model.crew import Crew
from airward.solvers.tours.model.slots import Slots, tour_end
from airward.solvers.tours.search.long_rests import work_windows

# The columns of a task. Its stretch ends at `DEADLINE`, within a window that opens at `OPENS`.
SLOT, MARSHAL, OPENS, DEADLINE = range(4)
# Deadlines this close always share a pass.
_NARROW = 120
_MOST_WINDOWS = 1000


@kernel
def stretches(
    network: Network,
    crew: Crew,
    slots: Slots,
    chosen: IntArray,
    period: tuple[int, int],
    span: int,
    state: BitArray,
    scratch: IntArray,
) -> IntArray:
    """Tasks for the chosen slots: stretches of at most `span` minutes that end between tours.

    A stretch is placed at random within the free time round its tours, so that a new route can
    start earlier or later than the old one. `state` is the random generator's, and `scratch` must
    have room for any team's duties.
    """
    departure, arrival, rules = network.departure, network.arrival, network.rules
    tasks, count = np.empty((1024, 4), np.int64), 0
    placed = np.empty((_MOST_WINDOWS, 2), np.int64)
    for slot in chosen:
        for marshal in range(len(crew.base)):
            legs, base = (
                slots.legs[slot, marshal, : slots.length[slot, marshal]],
                crew.base[marshal],
            )
            place, windows = 0, crew.windows[crew.first[marshal] : crew.first[marshal + 1]]
            if rules.long_rest:
                size = work_windows(network, crew, marshal, legs, period, state, scratch, placed)
                windows = placed[:size]
            for window in range(len(windows)):
                opens, closes = windows[window, 0], windows[window, 1]
                while place < len(legs) and departure[legs[place]] < opens:
                    place += 1
                ready = opens
                while ready < min(closes, period[1]):
                    earliest = max(ready, period[0] - rules.tour * 3 // 4)
                    latest = max(ready, period[0])
                    if place < len(legs) and departure[legs[place]] < min(earliest + span, closes):
                        end = arrival[legs[tour_end(network, base, legs, place) - 1]]
                        earliest, latest = max(ready, end - span), departure[legs[place]]
                    start = earliest + below(state, max(latest - earliest, 0) + 1)
                    deadline = min(start + span, closes)
                    while place < len(legs) and departure[legs[place]] < deadline + rules.home_rest:
                        after = tour_end(network, base, legs, place)
                        if arrival[legs[after - 1]] > deadline:
                            deadline = departure[legs[place]] - rules.home_rest
                            break
                        place = after
                    if deadline > max(ready, period[0]):
                        if count == len(tasks):
                            tasks = np.concatenate((tasks, tasks))
                        tasks[count, SLOT], tasks[count, MARSHAL] = slot, marshal
                        tasks[count, OPENS], tasks[count, DEADLINE] = opens, deadline
                        count += 1
                    ready = max(deadline + rules.home_rest, ready + 1)
    return tasks[:count]


def whole_windows(crew: Crew, chosen: IntArray, period: tuple[int, int], block: int) -> IntArray:
    """A task for each free window of the chosen slots that is too long for one work block."""
    team = np.repeat(np.arange(len(crew.base)), np.diff(crew.first))
    is_long = np.diff(crew.windows.clip(*period))[:, 0] > block
    own = np.column_stack([team, crew.windows])[is_long]
    return np.column_stack([np.repeat(chosen, len(own)), np.tile(own, (len(chosen), 1))])


def batches(
    tasks: IntArray, crew: Crew, size: int, widest: int, rng: np.random.Generator
) -> list[IntArray]:
    """Split the tasks into batches, and return those in random order.

    A batch has at most `size` tasks, all of one base and profile. It is priced for its earliest
    deadline, so the other tasks lose their last minutes. Deadlines in a batch are therefore at most
    `_NARROW` minutes apart, or up to `widest` if the batch would otherwise be small.
    """
    kind = crew.profile * (crew.base.max() + 1) + crew.base
    keys = (kind[tasks[:, MARSHAL]] << 32) + tasks[:, DEADLINE]
    shuffled = rng.permutation(len(tasks))
    order = shuffled[np.argsort(keys[shuffled], kind="stable")]
    tasks, keys, found, first = tasks[order], keys[order], [], 0
    while first < len(tasks):
        narrow, wide = np.searchsorted(keys, keys[first] + [_NARROW, widest], side="right")
        # The first batch is cut short at random, so that the same tasks do not always meet.
        most = size if first else rng.integers(1, size + 1)
        last = int(min(max(narrow, min(wide, first + size // 3)), first + most))
        found.append(rng.permutation(tasks[first:last]))
        first = last
    return [found[place] for place in rng.permutation(len(found))]
