"""Reroutes teams one at a time, each with a pass of pricing of its own.

Where nearly every flight is covered, the labels that a batch shares lead to flights that already
carry a marshal. A team's own pass gives prizes only to the flights that no other team covers in its
deployment.
"""

from typing import NamedTuple

import numpy as np

from airward.arrays import BoolArray, FloatArray, IntArray
from airward.games.tours.network import Network, NodeArray
from airward.solvers.core.kernels import kernel
from airward.solvers.tours.model.crew import Crew
from airward.solvers.tours.model.slots import Slots
from airward.solvers.tours.pricing.lanes import Float32Array
from airward.solvers.tours.search.guides import price_for_team
from airward.solvers.tours.search.ledgers import Ledgers
from airward.solvers.tours.search.market import Market
from airward.solvers.tours.search.reroute import reroute
from airward.solvers.tours.search.tasks import MARSHAL, SLOT
from airward.solvers.tours.search.walk import Guide


class Passes(NamedTuple):
    """What goes into each task's `Guide`."""

    start: IntArray
    deadline: IntArray
    round_up: IntArray
    rate: FloatArray
    charge: Float32Array
    is_bold: BoolArray
    evicts: BoolArray
    long_rests: bool = False


@kernel
def reroute_singly(
    network: Network,
    crew: Crew,
    nodes: NodeArray,
    passes: Passes,
    labels: tuple[Float32Array, Float32Array, Float32Array, Float32Array],
    closed: BoolArray,
    way_home: IntArray,
    clock: Float32Array,
    prize: Float32Array,
    tasks: IntArray,
    slots: Slots,
    market: Market,
    ledgers: Ledgers,
    budget: FloatArray,
) -> IntArray:
    """Returns, by task, 1 if the team ran out of hours."""
    rested, landed, on_duty, later = labels
    short = np.zeros(len(tasks), np.int64)
    for task in range(len(tasks)):
        slot, team = tasks[task, SLOT], tasks[task, MARSHAL]
        base = crew.base[team]
        guide = Guide(
            network, nodes, base, passes.start[task], passes.deadline[task], passes.round_up[task],
            passes.long_rests, rested, landed, on_duty, later, closed[crew.profile[team]],
            way_home[base] * (not passes.is_bold[task]), clock, passes.charge[task],
        )  # fmt: skip
        legs = slots.legs[slot, team, : slots.length[slot, team]]
        price_for_team(guide, market, slots.aboard[slot], legs, passes.rate[task], prize)
        own, evicts = tasks[task : task + 1], passes.evicts[task]
        short[task] = reroute(network, crew, guide, own, evicts, slots, market, ledgers, budget)
    return short
