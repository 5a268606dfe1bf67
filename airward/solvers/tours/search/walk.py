"""Builds one team's route through layers that have been priced.

Many teams share the labels. So the labels know neither who else is in this deployment, nor what
other teams have just taken. The walk therefore uses them only to estimate the future. It picks each
next flight by its true prize now, plus the label where it lands, and it checks the rules exactly.

The labels also do not know how many hours the team has left. So the walk keeps back enough hours
for the way home.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from airward.arrays import BoolArray, IntArray
from airward.games.tours.network import Network, NodeArray
from airward.games.tours.rules import DAY, EVER, NEVER, State
from airward.solvers.core.kernels import inline, inner, kernel
from airward.solvers.tours.model.compiled_rules import ready_at, set_out, step
from airward.solvers.tours.model.slots import FULL
from airward.solvers.tours.pricing.labels import NO_WAY, ZERO, grid_step
from airward.solvers.tours.pricing.lanes import WIDTH, Float32Array
from airward.solvers.tours.search.ledgers import Ledgers, home_by, record, spare_minutes
from airward.solvers.tours.search.market import Market

# While the walk compares departures, it works out the team's spare hours again only for a report
# that is this many minutes later.
_STALE = 6 * 60


class Guide(NamedTuple):
    """Priced layers for one base, which guide the walks of that base's teams.

    `network` may have only some of the flights. Its node n is `node[n]` in the whole network.
    `closed` is indexed by node of the whole network, and `way_home` by airport.

    The first index of each array of labels is the layer. `later[j]` is the most that a team at home
    can collect from layer j on. With `long_rests`, a team takes a long rest between any two layers.

    Hours are charged in two ways. The labels paid for duties by `clock`. A finished route is judged
    after paying `charge` for each minute of its duties.
    """

    network: Network
    node: NodeArray
    base: int
    start: IntArray
    deadline: IntArray
    round_up: int
    long_rests: bool
    rested: Float32Array
    landed: Float32Array
    on_duty: Float32Array
    later: Float32Array
    closed: BoolArray
    way_home: IntArray
    clock: Float32Array
    charge: np.float32


class Route(NamedTuple):
    """`worth` is its prize less the charge for its `minutes` of duty."""

    length: int
    worth: np.float32
    minutes: int
    ran_out_of_hours: bool


# Compiled tuples must have one type throughout.
_wide: Any = np.int64


@inline
def first_node(network: Network, airport: int, moment: int) -> int:
    key = airport * 2 * NEVER + min(max(moment, 0), NEVER)
    return network.by_airport[np.searchsorted(network.keys, key)]


@kernel
def value_at_home(guide: Guide, layer: int) -> None:
    """Fill in `later[layer]` at the base, from that layer's labels."""
    network, later = guide.network, guide.later
    opening = first_node(network, guide.base, guide.start[layer])
    node = first_node(network, guide.base, guide.start[0])
    while network.departure[node] < NEVER:
        entry = max(node, opening)
        inside = network.departure[entry] < guide.deadline[layer]
        later[layer, node] = max(
            later[layer + 1, node], guide.rested[layer, entry] if inside else 0
        )
        node = network.wait[node]
    later[layer, node] = 0


@inner
def walk(
    guide: Guide,
    ready: int,
    limits: IntArray,
    ledgers: Ledgers,
    market: Market,
    aboard: NDArray[np.uint8],
    route: NodeArray,
) -> Route:
    """Write a legal route from the time `ready` on into `route`.

    Only the first legs may be worth keeping. The result gives the length and worth of the best such
    part that ends at the base.

    `limits` has the limits on hours for each member in `ledgers`, which `open_ledgers` has filled
    in. It is empty if the game has neither limits on hours nor long rests.
    """
    network, base, rules = guide.network, guide.base, guide.network.rules
    departure, arrival, wait = network.departure, network.arrival, network.wait
    on_duty, depth, grid = guide.on_duty, rules.legs - 1, grid_step(rules, WIDTH)
    never, members = np.uint32(len(departure) - 1), len(limits)
    length, collected, minutes, layer = 0, ZERO, 0, 0
    kept, kept_minutes, ran_out = 0, 0, False
    worth = np.float32(0)
    at_home = first_node(network, base, ready)
    while True:
        best, rest = ZERO, never
        for option in range(layer, len(guide.start)):
            node = max(at_home, first_node(network, base, guide.start[option]))
            if departure[node] < guide.deadline[option] and guide.rested[option, node] > best:
                best, layer, rest = guide.rested[option, node], option, node
        if rest == never:
            return Route(kept, worth, kept_minutes, ran_out)
        deadline = guide.deadline[layer]
        # The team may go on from `onward` in this duty, from `rest` in a new one, or finish.
        onward, legs_left, point, finish, owed = never, 0, 0, NO_WAY, ZERO
        state, next_tour = State(0, 0, 0, 0), np.int64(0)
        # This duty's report, its most minutes, and the most for it and the way home together.
        report, spare, spare_in_all = 0, EVER, EVER
        while True:
            best, chosen, prize, reached = finish - owed, never, ZERO, state
            for rested in (False, True):
                node = rest if rested else onward
                left, end, last_departure = legs_left, point, min(deadline - 1, point * grid)
                since, most, most_in_all = report, spare, spare_in_all
                if rested:
                    left, last_departure, since = depth + 1, deadline - 1, -EVER
                while left and departure[node] <= last_departure:
                    # A label is the best over this and all later departures.
                    if rested:
                        promise = guide.rested[layer, node] - owed
                        end = (departure[node] + rules.duty + guide.round_up) // grid
                    else:
                        promise = on_duty[layer, node, left - 1, end % WIDTH]
                    if promise <= best:
                        break
                    flight, connection = guide.node[node], network.connect[node]
                    gain = -market.fare[flight]
                    if aboard[flight] == 0:
                        is_open = market.covered[flight] < market.most[flight]
                        gain += market.price[flight] if is_open else NO_WAY
                    elif aboard[flight] == FULL:
                        gain = NO_WAY
                    future = guide.landed[layer, node]
                    if left > 1 and departure[connection] <= min(deadline - 1, end * grid):
                        future = max(future, on_duty[layer, connection, left - 2, end % WIDTH])
                    future += guide.clock[node, 0] - owed if rested else ZERO
                    if gain + future > best and not guide.closed[flight]:
                        leaves, lands = _wide(departure[node]), _wide(arrival[node])
                        before = set_out(rules, leaves, deadline) if leaves >= next_tour else state
                        after, broken = step(rules, before, leaves, lands)
                        if members and not broken:
                            start = leaves - rules.report if after.legs == 1 else report
                            if not since <= start < since + _STALE:
                                since, most = start, spare_minutes(limits, ledgers, start)
                                most_in_all = spare_minutes(limits, ledgers, start + DAY)
                            duty = lands + rules.release - start
                            home = guide.way_home[network.destination[node]]
                            broken = duty > most or (home > 0 and duty + home > most_in_all)
                            ran_out |= broken > 0
                        if not broken:
                            best, chosen, prize, reached = gain + future, node, gain, after
                    node = wait[node]
            if best < NO_WAY / 2 or (chosen != never and length == len(route)):
                return Route(kept, worth, kept_minutes, ran_out)
            if chosen == never:
                break
            is_new, from_home = reached.legs == 1, departure[chosen] >= next_tour
            if is_new:
                report = departure[chosen] - rules.report
            minutes += reached.landed - (report - rules.release if is_new else state.landed)
            if members:
                if from_home:
                    latest = min(reached.tour_end, home_by(rules, members, ledgers, report))
                    reached = State(reached.landed, latest, reached.duty_end, reached.legs)
                if is_new:
                    spare = spare_minutes(limits, ledgers, report)
                    spare_in_all = spare_minutes(limits, ledgers, report + DAY)
                release = reached.landed + rules.release
                if release - report > spare or reached.landed > reached.tour_end:
                    return Route(kept, worth, kept_minutes, ran_out)
                record(members, ledgers, is_new, report, release, from_home)
            route[length], length, collected = guide.node[chosen], length + 1, collected + prize
            state, next_tour, owed = reached, np.int64(NEVER), guide.clock[chosen, 1]
            legs_left, point = rules.legs - state.legs, (state.duty_end + guide.round_up) // grid
            onward, rest, finish = network.connect[chosen], network.after_rest[chosen], NO_WAY
            if network.destination[chosen] == base:
                at_home = network.after_home_rest[chosen]
                rest, next_tour = min(rest, at_home), ready_at(rules, state.landed)
                at_home = network.after_long_rest[chosen] if guide.long_rests else at_home
                finish = guide.later[layer + 1, at_home]
                net = collected - guide.charge * np.float32(minutes)
                if net > worth:
                    kept, worth, kept_minutes = length, net, minutes
        layer += 1
