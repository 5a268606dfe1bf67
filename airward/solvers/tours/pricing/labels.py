"""Pricing: the most prize that one marshal can collect, from every node and state at once.

It is a longest-path recursion over the network, backward in time. For the flight at node n,

    rested[n]        = max(rested[wait[n]],        board(n, K - 1, departure[n] + longest duty)
                                                   + clock[n, 0])
    on_duty[n, k, d] = max(on_duty[wait[n], k, d], board(n, k - 1, d) if it lands by d)
    board(n, k, d)   = prize[n] + max(landed[n], on_duty[connect[n], k, d] if k > 0)
    landed[n]        = max(rested[after_rest[n]], later[after_home_rest[n]] if it lands at home)
                       - clock[n, 1]

where a marshal has k of at most K legs left, in a duty that must end by d. Duty ends lie on a
grid, one to a SIMD lane. Rounding them up admits every legal duty, which a bound needs. `clock`
is the price of all the time up to a flight's report and up to its release, so that each duty pays
for its own hours.

A tour's length is no part of the state. Instead a pass covers one layer: the tours that lie
between two moments. Layers chain through `later`, the most that a marshal at home can collect in
the layers after this one.

At a temperature above 0 each max is a smooth one. The value is then differentiable in the prizes,
and `flow` computes its gradient.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from airward.arrays import BoolArray
from airward.games.tours.network import Network
from airward.games.tours.rules import NEVER, Rules
from airward.solvers.core.kernels import inline, kernel
from airward.solvers.tours.pricing.lanes import WIDTH, Float32Array, if_at_least, load, store

# The value of a state from which there is no way home, and the prize of a barred flight.
NO_WAY = np.float32(-1e30)
ZERO, _HALF, _ONE = np.float32(0), np.float32(0.5), np.float32(1)
_LOG_2 = np.float32(np.log(2))


class Layer(NamedTuple):
    """Tours that leave at or after `start`, and are home after `ends_after` and by `deadline`.

    `round_up` minutes are added to a duty's end before it is rounded down to the grid. With
    `ends_anywhere`, a tour need not come home. With `long_rest`, the marshal must take a long rest
    before the next layer.
    """

    start: int
    ends_after: int
    deadline: int
    round_up: int
    ends_anywhere: int = 0
    long_rest: int = 0


class Labels(NamedTuple):
    """One number for each state: its value, or in `flow` the marshals who pass through it."""

    rested: Float32Array
    landed: Float32Array
    on_duty: Float32Array  # By node, legs left less one, and lane.


def empty_labels(network: Network, lanes: int, *layers: int) -> Labels:
    """With a number of `layers`, each array has the layer as its first index."""
    shape = *layers, len(network.origin), network.rules.legs - 1, lanes
    memory = np.zeros(math.prod(shape) + WIDTH, np.float32)
    # Each vector then lies in one cache line.
    aligned = memory[-memory.ctypes.data % 64 // 4 :][: math.prod(shape)]
    rested, landed = np.zeros((2, *shape[:-2]), np.float32)
    return Labels(rested, landed, aligned.reshape(shape))


@kernel
def grid_step(rules: Rules, lanes: int) -> int:
    """The minutes between duty ends, on the finest grid whose lanes span a whole duty."""
    return max(-(-rules.duty // (lanes - 1)), 1)


@inline
def _closeness(left: Any, right: Any, temperature: Any) -> Any:
    """1 for equal values, falling to 0 where the lower no longer matters."""
    distance = if_at_least(left, right, left - right, right - left)
    near = _ONE - distance * (_ONE / (np.float32(16) * _LOG_2 * temperature))
    return if_at_least(near, ZERO, near, ZERO)


@inline
def smooth_max(left: Any, right: Any, temperature: Any) -> Any:
    """A convex polynomial stand-in for log-sum-exp, which would cost many times as much."""
    highest = if_at_least(left, right, left, right)
    if temperature > 0:
        near = _closeness(left, right, temperature)
        squared = near * near
        fourth = squared * squared
        return highest + fourth * fourth * (_LOG_2 * temperature)
    return highest


@inline
def share(left: Any, right: Any, temperature: Any) -> Any:
    """The derivative of `smooth_max` in `left`."""
    near = _closeness(left, right, temperature)
    cubed = near * near * near
    lesser = cubed * cubed * near * _HALF
    return if_at_least(left, right, _ONE - lesser, lesser)


@inline
def set_duty_ends(ends: Float32Array, now: int, step: int) -> int:
    """Write the grid's next times from `now` on into `ends`, by lane. Returns the soonest.

    Grid point p always has lane p modulo the number of lanes. So when `now` moves by one step, only
    one lane changes its meaning.
    """
    point = -(-now // step)
    lane = point % len(ends)
    for ahead in range(len(ends)):
        ends[lane] = (point + ahead) * step
        lane = lane + 1 if lane + 1 < len(ends) else 0
    return point * step


@kernel
def label(
    network: Network,
    layer: Layer,
    prize: Float32Array,
    clock: Float32Array,
    home: BoolArray,
    later: Float32Array,
    temperature: np.float32,
    labels: Labels,
) -> None:
    """Fill in the value of every state at the nodes that depart within the layer."""
    _, depth, lanes = labels.on_duty.shape
    ends = np.empty(lanes, np.float32)
    # With constants, the compiler unrolls the loops of the case that takes most of the time.
    if depth == 3 and lanes == WIDTH and temperature == 0:
        three, width = np.int64(3), np.int64(WIDTH)
        _label(network, layer, prize, clock, home, later, labels, ends, ZERO, three, width)
    else:
        _label(network, layer, prize, clock, home, later, labels, ends, temperature, depth, lanes)


@inline
def _label(
    network: Network,
    layer: Layer,
    prize: Float32Array,
    clock: Float32Array,
    home: BoolArray,
    later: Float32Array,
    labels: Labels,
    ends: Float32Array,
    temperature: np.float32,
    depth: int,
    lanes: int,
) -> None:
    rested, landed, on_duty = labels
    departure, stride, step = network.departure, depth * lanes, grid_step(network.rules, lanes)
    low, high = np.searchsorted(departure, layer.start), np.searchsorted(departure, layer.deadline)
    # The labels past the deadline are left over from other passes. So a link to any such node is
    # replaced by a link to the last node, which leads nowhere.
    never = np.uint32(len(departure) - 1)
    rested[never] = NO_WAY
    next_layer = network.after_long_rest if layer.long_rest else network.after_home_rest
    soonest_end, first_lane, first_lane_from = 2 * NEVER, np.uint32(0), NEVER
    for place in range(high - 1, low - 1, -1):
        node = np.uint32(place)
        leaves, lands, gain = departure[node], network.arrival[node], prize[node]
        if leaves <= soonest_end - step:
            soonest_end = set_duty_ends(ends, leaves, step)
        if leaves < first_lane_from:
            point = (leaves + network.rules.duty + layer.round_up) // step
            first_lane = np.uint32(point % lanes)
            first_lane_from = point * step - network.rules.duty - layer.round_up
        following = network.wait[node] if network.wait[node] < high else never
        onward = network.connect[node] if network.connect[node] < high else never
        connects, waits = np.float32(departure[onward]), np.float32(departure[following])

        rest, back = network.after_rest[node], network.after_home_rest[node]
        is_home = home[network.destination[node]]
        rest = min(rest, back) if is_home else rest
        may_end = (is_home | layer.ends_anywhere) & (layer.ends_after < lands <= layer.deadline)
        finish = later[next_layer[node]] if may_end else NO_WAY
        end = smooth_max(rested[rest if rest < high else never], finish, temperature)
        end = landed[node] = end - clock[node, 1]

        for lane in range(0, lanes, WIDTH):
            due = load(ends, lane)
            last = take = if_at_least(due, lands, gain + end, NO_WAY)
            for legs in range(depth):
                column = legs * lanes + lane
                wait = if_at_least(due, waits, load(on_duty, following * stride + column), NO_WAY)
                store(on_duty, node * stride + column, smooth_max(take, wait, temperature))
                if legs + 1 < depth:
                    more = load(on_duty, onward * stride + column) + gain
                    take = smooth_max(last, if_at_least(due, connects, more, NO_WAY), temperature)

        if depth and ends[first_lane] >= connects:
            end = smooth_max(end, on_duty[onward, depth - 1, first_lane], temperature)
        rested[node] = smooth_max(gain + end + clock[node, 0], rested[following], temperature)
