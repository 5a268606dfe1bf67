"""The local search's one move: take some of a team's tours out, and try a new route."""

import numpy as np
from numpy.typing import NDArray

from airward.arrays import FloatArray, IntArray
from airward.games.tours.network import Network, NodeArray
from airward.games.tours.rules import DAY
from airward.solvers.core.kernels import inline, kernel
from airward.solvers.tours.model.compiled_rules import ready_at
from airward.solvers.tours.model.crew import Crew
from airward.solvers.tours.model.slots import Slots, tour_end
from airward.solvers.tours.pricing.labels import ZERO
from airward.solvers.tours.search.ledgers import (
    Ledgers,
    home_by,
    is_limited,
    minutes_of,
    open_ledgers,
)
from airward.solvers.tours.search.market import Market, reprice
from airward.solvers.tours.search.walk import Guide, walk

_HOUR = 60


@inline
def _leave(market: Market, aboard: NDArray[np.uint8], legs: NodeArray) -> np.float32:
    """Take a team off these legs. Returns the prize that boarding them again would earn."""
    prize = ZERO
    for node in legs:
        aboard[node] -= 1
        prize -= market.fare[node]
        if aboard[node] == 0:
            market.covered[node] -= 1
            reprice(market, node)
            prize += market.price[node]
    return prize


@inline
def _board(market: Market, aboard: NDArray[np.uint8], legs: NodeArray) -> None:
    for node in legs:
        aboard[node] += 1
        if aboard[node] == 1:
            market.covered[node] += 1
            reprice(market, node)


@inline
def _rested_for(guide: Guide, members: int, ledgers: Ledgers, ready: int) -> int:
    """When a team that is `ready` should set out, so that no long rest falls due within its layer.

    The start is put off in steps of three hours, by about one long rest at most.
    """
    rules = guide.network.rules
    for layer in range(len(guide.start)):
        start = max(ready, guide.start[layer])
        if start < guide.deadline[layer]:
            while home_by(rules, members, ledgers, start - rules.report) < guide.deadline[layer]:
                if (start := start + _HOUR * 3) >= min(
                    ready + rules.long_rest, guide.deadline[layer]
                ):
                    break
            return start
    return ready


@kernel
def reroute(
    network: Network,
    crew: Crew,
    guide: Guide,
    tasks: IntArray,
    evicts: bool,
    slots: Slots,
    market: Market,
    ledgers: Ledgers,
    budget: FloatArray,
) -> int:
    """For each task, find a new route, and keep it if it is worth more than the tours it replaces.

    A task is a row with the columns in `tasks`. The team's free window must last until the guide's
    last deadline. The route replaces the team's tours between the guide's start and that deadline,
    and any tour that reaches past the deadline. A tour that began before the guide's start stays,
    unless `evicts` is true. If the guide has long rests, the route replaces all the tours in the
    task's window.

    `budget` has the minutes of duty that each base may still add, and is updated. Returns the
    number of teams that ran out of hours.
    """
    rules, base, deadline = network.rules, guide.base, guide.deadline[-1]
    limited, room = is_limited(rules, crew), slots.legs.shape[2]
    # A rescue must find the team rested, and with hours to spare.
    margin = max(rules.long_rest, DAY) * (evicts and limited)
    next_tour, route, short = ready_at(rules, deadline) + margin, np.empty(room, np.uint32), 0
    for task in range(len(tasks)):
        slot, team = tasks[task, 0], tasks[task, 1]
        legs, length = slots.legs[slot, team], slots.length[slot, team]
        ready, low, high = max(guide.start[0], tasks[task, 2]), 0, 0
        if guide.long_rests:
            ready, next_tour = tasks[task, 2], tasks[task, 3]
        while high < length and network.departure[legs[high]] < next_tour:
            first, high = high, tour_end(network, base, legs[:length], high)
            rested = ready_at(rules, network.arrival[legs[high - 1]])
            if rested + margin <= ready if evicts else network.departure[legs[first]] < ready:
                low, ready = high, max(ready, rested)

        aboard, tail, minutes = slots.aboard[slot], length - high, 0
        limits = crew.limits[crew.first_ledger[team] : crew.first_ledger[team + limited]]
        if limited:
            minutes = minutes_of(network, base, legs[low:high], ledgers.duties[0, 0])
            open_ledgers(network, crew, team, legs[:low], legs[high:length], deadline, ledgers)
        if guide.long_rests:
            ready = _rested_for(guide, len(limits), ledgers, ready)
        old_worth = _leave(market, aboard, legs[low:high]) - guide.charge * np.float32(minutes)
        new = walk(guide, ready, limits, ledgers, market, aboard, route[: room - low - tail])
        is_affordable = new.minutes - minutes <= max(budget[base], 0)
        short += new.ran_out_of_hours or not is_affordable
        if new.worth > old_worth and is_affordable:
            size = new.length
            for place in range(tail):
                route[size + place] = legs[high + place]
            for place in range(size + tail):
                legs[low + place] = route[place]
            slots.length[slot, team], high = low + size + tail, low + size
            budget[base] -= new.minutes - minutes
        _board(market, aboard, legs[low:high])
    return short


@kernel
def duty_minutes(
    network: Network, crew: Crew, slots: Slots, chosen: IntArray, scratch: IntArray
) -> IntArray:
    """Each team's total minutes of duty in the chosen slots."""
    total = np.zeros(len(crew.base), np.int64)
    for slot in chosen:
        for team in range(len(total)):
            legs = slots.legs[slot, team, : slots.length[slot, team]]
            total[team] += minutes_of(network, crew.base[team], legs, scratch)
    return total
