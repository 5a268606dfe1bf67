"""Two relaxations of the marshals' itineraries. Each admits every legal itinerary, and more.

A chain is a sequence of layers that some teams pass through, so pricing it takes one pass for each
layer.

- The pooled relaxation lets a tour end at any base, and be of any length. One layer then serves the
  marshals of all the bases.
- The separate relaxation has chains for each base. Each layer is a little longer than the longest
  tour, and the layers overlap, so that every legal tour lies within one of them.

Where either relaxation allows for long rests, a layer stands for a work block and not for a tour.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from airward.arrays import BoolArray, FloatArray, IntArray
from airward.games.tours.free_time import Window
from airward.games.tours.network import Network, airport_count
from airward.games.tours.people import Person
from airward.games.tours.rules import DAY
from airward.solvers.tours.dual.hour_prices import HourPrices
from airward.solvers.tours.model.crew import near
from airward.solvers.tours.model.instance import Instance
from airward.solvers.tours.pricing.labels import Layer

# In the pooled relaxation, a marshal who is free this long before the period starts anywhere.
_HEAD_START = DAY
# The separate relaxation charges for duty, and keeps work blocks apart, up to this long before and
# after the period.
_MARGIN = 36 * 60
# This many of the most common profiles get chains of their own. Everyone else is taken to hold
# every qualification that is in any of the rarer profiles.
_MOST_PROFILES = 3

_People = list[tuple[int, Person]]


@dataclass(frozen=True, eq=False)
class Chain:
    """Layers in order of time, and the teams who may pass through them.

    `count[i]` teams of `group[i]` are free at their base from the time `ready[i]`. If that time is
    negative, they may start at any airport. A count may be a fraction, because each person counts
    as a share of a team.

    `home` marks the airports at which a tour may end. `closed` marks the nodes that need a
    qualification which these people lack. If there is a `prized`, it marks for each layer the nodes
    whose prizes that layer may collect. Chains of the same people share one `hours`.
    """

    home: BoolArray
    layers: list[Layer]
    group: IntArray
    ready: IntArray
    count: FloatArray
    closed: BoolArray | None = None
    hours: HourPrices | None = None
    prized: list[BoolArray] | None = None


def nodes_priced(network: Network, chains: list[Chain]) -> int:
    """The work of one pass over every layer."""
    edges = np.array([(la.start, la.deadline) for chain in chains for la in chain.layers], int)
    return int(np.diff(np.searchsorted(network.departure, edges.reshape(-1, 2))).sum())


def pooled_chains(instance: Instance, most_ends: int, steps: int = 0) -> list[Chain]:
    """The chains of the pooled relaxation, in which all the bases are priced together.

    Windows get a chain for each time at which they end, after rounding to at most `most_ends`
    times. With `steps`, the chains allow for long rests, with layers as in `separate_chains`.
    """
    (start, end), rules, chains = instance.period, instance.network.rules, []
    home = np.arange(airport_count(instance.network)) < len(instance.teams)
    for people, closed in _by_profile(instance):
        hours = _hours(instance, people, (start - rules.report, end + rules.release))
        for closes, group, ready, count in _by_end(instance, people, most_ends, end):
            ready[ready <= start - _HEAD_START] = -1
            opens = int(np.where(ready < 0, start, ready).min())
            layers = [Layer(opens, 0, closes, 0)]
            if steps and _needs_long_rest(instance, opens, closes):
                layers = _layers(instance, opens, closes, steps)
            # A tour that is under way when the period ends need not come home to keep its prizes.
            layers[-1] = layers[-1]._replace(ends_after=0, ends_anywhere=int(closes >= end))
            chains.append(Chain(home, layers, group, ready, count, closed, hours))
    return chains


def separate_chains(instance: Instance, most_ends: int, steps: int) -> list[Chain]:
    """The chains of the separate relaxation, in which each base is priced apart.

    A layer may be longer than the longest tour, or work block, by one part in `steps`. More steps
    give a tighter bound, but more layers to price.
    """
    (start, end), tour, chains = instance.period, instance.network.rules.tour, []
    for everyone, closed in _by_profile(instance):
        for base in sorted({group for group, _ in everyone}):
            people = [each for each in everyone if each[0] == base]
            hours = _hours(instance, people, (start - _MARGIN, end + _MARGIN))
            home = np.arange(airport_count(instance.network)) == base
            for closes, group, ready, count in _by_end(instance, people, most_ends, end + tour):
                layers = _layers(instance, int(ready.min()), closes, steps)
                chains.append(Chain(home, layers, group, ready, count, closed, hours))
    return chains


def _needs_long_rest(instance: Instance, opens: int, closes: int) -> bool:
    (start, end), rules = instance.period, instance.network.rules
    length = min(closes, end) - max(opens, start) + rules.report + rules.release
    return rules.long_rest > 0 and length > rules.block


def _layers(instance: Instance, opens: int, closes: int, steps: int) -> list[Layer]:
    (start, end), rules = instance.period, instance.network.rules
    first, last, length = min(max(start, opens), closes), closes, rules.tour
    if in_blocks := _needs_long_rest(instance, opens, closes):
        length = rules.block - rules.report - rules.release
        # One layer serves for all the blocks that begin early, and one for all that end late.
        first, last = min(max(opens, start - _MARGIN) + length, closes), min(closes, end + _MARGIN)
    ends = [*range(first, last, max(length // steps, 1)), closes]
    return [
        Layer(max(after + 1 - length, opens), after, deadline, 0, long_rest=int(in_blocks))
        for after, deadline in zip([max(start, opens), *ends], ends, strict=False)
        if deadline > after
    ]


def _by_profile(instance: Instance) -> Iterator[tuple[_People, BoolArray | None]]:
    """For each profile, its people and the nodes that are closed to them, or None if none is.

    A base with too few people for one team is left out.
    """
    layout, found = instance.layout, defaultdict(list)
    bases = [(g, own) for g, own in enumerate(layout.people) if len(own) >= layout.team_size]
    counts = Counter(person.qualifications for _, own in bases for person in own)
    common = dict(counts.most_common(_MOST_PROFILES))
    others = frozenset().union(*(profile for profile in counts if profile not in common))
    for group, own in bases:
        for person in own:
            is_common = person.qualifications in common
            found[person.qualifications if is_common else others].append((group, person))
    for profile, people in found.items():
        yield people, closed if (closed := layout.closed_to(profile)).any() else None


def _hours(instance: Instance, people: _People, horizon: Window) -> HourPrices | None:
    if not any(person.limits for _, person in people):
        return None
    groups, size = len(instance.teams), instance.layout.team_size
    return HourPrices(instance.network, people, horizon, groups, size)


def _by_end(
    instance: Instance, people: _People, most_ends: int, latest: int
) -> Iterator[tuple[int, IntArray, IntArray, FloatArray]]:
    """Sort the people's free windows by when they end, since each end needs a chain of its own.

    Ends are rounded up until at most `most_ends` differ. For each end, this yields that time and
    three arrays: a group, a time at which windows open, and the number of teams with such a window.
    """
    period, tour = instance.period, instance.network.rules.tour
    rows = [(g, *window) for g, person in people for window in near(person.windows, period, tour)]
    table, grid = np.array(rows, np.int64).reshape(-1, 3), 60
    ends = np.minimum(table[:, 2], latest)
    while len(np.unique(ends)) > most_ends:
        cell = ends // grid
        highest = np.zeros(cell.max() + 1, np.int64)
        np.maximum.at(highest, cell, ends)
        ends, grid = highest[cell], grid * 2
    for closes in np.unique(ends).tolist():
        starts, count = np.unique(table[ends == closes, :2], axis=0, return_counts=True)
        yield closes, starts[:, 0], starts[:, 1], count / instance.layout.team_size
