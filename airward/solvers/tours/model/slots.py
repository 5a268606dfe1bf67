"""A plan under construction: equally likely deployments, each with every team's itinerary."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from airward.arrays import IntArray
from airward.games.tours.network import Network, NodeArray
from airward.games.tours.rules import EVER
from airward.solvers.core.kernels import inline, inner, kernel
from airward.solvers.tours.model.compiled_rules import ready_at


class Slots(NamedTuple):
    """In slot s, team t flies `legs[s, t, :length[s, t]]`, and `aboard[s, n]` ride node n."""

    legs: NodeArray
    length: NDArray[np.int32]
    aboard: NDArray[np.uint8]


# No more marshals than this ride one flight.
FULL = 255


class Itineraries(NamedTuple):
    """A finished plan: `legs` and `length` as in `Slots` but by person, and each slot's weight."""

    legs: NodeArray
    length: NDArray[np.int32]
    weights: IntArray

    @classmethod
    def copy_of(cls, slots: Slots, team: IntArray) -> Self:
        """Copy the search's slots. `team` gives each person's team, or -1 for someone in none."""
        legs = slots.legs[:, :, : slots.length.max()].take(team, axis=1)
        length = slots.length.take(team, axis=1) * (team >= 0)
        return cls(legs, length, np.ones(len(legs), np.int64))

    @classmethod
    def of(cls, deployments: list[list[list[int]]], weights: IntArray) -> Self:
        length = np.array([list(map(len, marshals)) for marshals in deployments], np.int32)
        legs = np.zeros((*length.shape, length.max()), np.uint32)
        flown = [node for marshals in deployments for own in marshals for node in own]
        legs[np.arange(length.max()) < length[:, :, None]] = flown
        return cls(legs, length, weights)

    def of_slot(self, slot: int) -> list[list[int]]:
        pairs = zip(self.legs[slot].tolist(), self.length[slot].tolist(), strict=True)
        return [legs[:length] for legs, length in pairs]


def empty_slots(slots: int, marshals: int, most_legs: int, nodes: int) -> Slots:
    return Slots(
        np.zeros((slots, marshals, most_legs), np.uint32),
        np.zeros((slots, marshals), np.int32),
        np.zeros((slots, nodes), np.uint8),
    )


def doubled(slots: Slots) -> Slots:
    """The same plan with two copies of each slot, which the search can then change separately."""
    return Slots._make(np.concatenate([array, array]) for array in slots)


@inline
def tour_end(network: Network, base: int, legs: NodeArray, first: int) -> int:
    """The place after the last leg of the tour that starts at `first`.

    Any wait at the base that is as long as the home rest ends a tour.
    """
    place = first + 1
    while place < len(legs) and not (
        network.destination[legs[place - 1]] == base
        and network.departure[legs[place]]
        >= ready_at(network.rules, network.arrival[legs[place - 1]])
    ):
        place += 1
    return place


@inner
def list_duties(network: Network, base: int, legs: NodeArray, duties: IntArray) -> int:
    """Write the duties of these legs, which are whole tours, into `duties`. Returns their number.

    A duty is a row of its report, its release, and 1 if it begins a tour.
    """
    rules, size, landed, is_home = network.rules, 0, -EVER, True
    for node in legs:
        leaves = network.departure[node]
        from_home = is_home and leaves >= ready_at(rules, landed)
        if from_home or leaves - landed >= rules.rest:
            duties[size, 0], duties[size, 2] = leaves - rules.report, from_home
            size += 1
        landed, is_home = network.arrival[node], network.destination[node] == base
        duties[size - 1, 1] = landed + rules.release
    return size


@kernel
def all_duties(
    network: Network, base: int, legs: NodeArray, length: NDArray[np.int32]
) -> tuple[IntArray, IntArray]:
    """For each row of legs: its duties, and their number."""
    duties, count = np.zeros((len(legs), legs.shape[1], 3), np.int64), np.zeros(len(legs), np.int64)
    for row in range(len(legs)):
        count[row] = list_duties(network, base, legs[row, : length[row]], duties[row])
    return duties, count
