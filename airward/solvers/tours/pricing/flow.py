"""The gradient of smooth pricing: the mean number of marshals on each flight.

It is the recursion in `labels`, run forward in time. At each smooth max the marshals in a state
divide between the two choices by its derivative.
"""

import numpy as np

from airward.arrays import BoolArray
from airward.games.tours.network import Network
from airward.solvers.core.kernels import kernel
from airward.solvers.tours.pricing.labels import (
    NO_WAY,
    ZERO,
    Labels,
    Layer,
    grid_step,
    set_duty_ends,
    share,
    smooth_max,
)
from airward.solvers.tours.pricing.lanes import WIDTH, Float32Array, if_at_least, load, store, total

# A state with fewer marshals than this is taken to be empty. That is safe, because the flow only
# guides the search for weights, and no proof uses it.
_NOBODY = np.float32(1e-6)


@kernel
def flow(
    network: Network,
    layer: Layer,
    prize: Float32Array,
    clock: Float32Array,
    home: BoolArray,
    later: Float32Array,
    temperature: np.float32,
    labels: Labels,
    marshals: Labels,
    finished: Float32Array,
    aboard: Float32Array,
    duties: Float32Array,
) -> None:
    """Send the marshals in `marshals.rested` through a layer that `label` has just priced.

    The results are added to three arrays, by node. `aboard` gets the marshals on the flight.
    `finished` gets those who have ended the layer and are ready at home for that departure.
    `duties` gets those whose duty begins with the flight, and those whose duty ends with it.

    Afterward, `marshals` is zero at the layer's nodes, ready for the next call.
    """
    rested, landed, on_duty = labels
    resting, _, working = marshals
    _, depth, lanes = on_duty.shape
    departure, stride, step = network.departure, depth * lanes, grid_step(network.rules, lanes)
    low, high = np.searchsorted(departure, layer.start), np.searchsorted(departure, layer.deadline)
    never = np.uint32(len(departure) - 1)
    next_layer = network.after_long_rest if layer.long_rest else network.after_home_rest
    ends, soonest_end = np.empty(lanes, np.float32), -1
    for place in range(low, high):
        node = np.uint32(place)
        leaves, lands, gain, end = departure[node], network.arrival[node], prize[node], landed[node]
        if leaves > soonest_end:
            soonest_end = set_duty_ends(ends, leaves, step)
        following = network.wait[node] if network.wait[node] < high else never
        onward = network.connect[node] if network.connect[node] < high else never
        connects, waits = np.float32(departure[onward]), np.float32(departure[following])

        # At a low temperature, almost nobody reaches most nodes, so those are skipped.
        present = load(ends, 0) * ZERO
        for column in range(0, stride, WIDTH):
            present = present + load(working, node * stride + column)
        is_manned = total(present) > _NOBODY
        if not is_manned:
            for column in range(0, stride, WIDTH):
                store(working, node * stride + column, ZERO)
            if resting[node] <= _NOBODY:
                resting[node] = 0
                continue

        first_lane = (leaves + network.rules.duty + layer.round_up) // step % lanes
        can_connect = depth > 0 and ends[first_lane] >= connects
        carry_on = on_duty[onward, depth - 1, first_lane] if can_connect else NO_WAY
        first_leg = gain + smooth_max(end, carry_on, temperature) + clock[node, 0]
        boarding = resting[node] * share(first_leg, rested[following], temperature)
        resting[following] += resting[node] - boarding
        resting[node] = 0
        duties[node, 0] += boarding
        ending = boarding * share(end, carry_on, temperature)
        if can_connect:
            working[onward, depth - 1, first_lane] += boarding - ending

        for lane in range(0, lanes * is_manned, WIDTH):
            due = load(ends, lane)
            last = if_at_least(due, lands, gain + end, NO_WAY)
            boarded = ended = due * ZERO
            for legs in range(depth):
                column = legs * lanes + lane
                here, waiting = node * stride + column, following * stride + column
                there = onward * stride + max(column - lanes, 0)
                more = load(on_duty, there) + gain
                more = if_at_least(due, connects if legs else -NO_WAY, more, NO_WAY)
                wait = if_at_least(due, waits, load(on_duty, waiting), NO_WAY)
                present = load(working, here)
                taking = present * share(smooth_max(last, more, temperature), wait, temperature)
                stopping = taking * share(last, more, temperature)
                store(working, here, ZERO)
                store(working, waiting, load(working, waiting) + (present - taking))
                if legs:
                    store(working, there, load(working, there) + (taking - stopping))
                boarded, ended = boarded + taking, ended + stopping
            boarding += total(boarded)
            ending += total(ended)
        aboard[node] += boarding
        duties[node, 1] += ending

        rest, back = network.after_rest[node], network.after_home_rest[node]
        is_home = home[network.destination[node]]
        rest = min(rest, back) if is_home else rest
        rest, back = rest if rest < high else never, next_layer[node]
        may_end = (is_home | layer.ends_anywhere) & (layer.ends_after < lands <= layer.deadline)
        done = ending * share(later[back], rested[rest], temperature) if may_end else ZERO
        resting[rest] += ending - done
        finished[back] += done
