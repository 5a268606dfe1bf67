"""Brings marshals home in time for the next period's first flights.

The next plan is made once this one is drawn, and may not change its tours. An early flight far
from any base needs a marshal who sets out a day or more before, so some must be free by then in
every deployment. This solves the pooled relaxation of both periods together, with each tour
serving only one of them, and reads off when marshals pass from the first to the second.
"""

from collections import Counter
from dataclasses import replace

import numpy as np

from airward.arrays import BoolArray, FloatArray, IntArray
from airward.games.tours.game import ToursGame, layout_of
from airward.games.tours.layout import Window
from airward.games.tours.network import NEVER, airport_count
from airward.games.tours.reach import Reach, find_reach
from airward.solvers.core.monitor import Monitor
from airward.solvers.tours.dual import descend
from airward.solvers.tours.instance import Demand, Instance, subset
from airward.solvers.tours.pricing import Layer
from airward.solvers.tours.relaxation import Chain, Relaxation


def with_handover(game: ToursGame, instance: Instance, monitor: Monitor) -> Instance:
    """The same game, with each marshal's windows closed in time for the next period."""
    following = _next_demand(game, instance)
    rules, barred = instance.network.rules, instance.banned
    reach = find_reach(instance.network, instance.windows, following.node, barred)
    if not reach.reached.any():
        return instance
    following, reach = subset(following, reach.reached), subset(reach, reach.reached)
    both = Demand(
        *map(
            np.concatenate,
            zip(vars(instance.demand).values(), vars(following).values(), strict=True),
        )
    )
    joint = replace(instance, demand=both)
    relaxation = Relaxation(joint, [_chain(joint, instance, following.node)])
    level = descend(relaxation, None, monitor, params=monitor.params.tours.handover)[1]

    rested = _rested_by(instance, relaxation.first_returns)
    _keep_in_reach(instance, rested, following, reach, level)
    last_useful = instance.network.departure[following.node].max()
    windows = [
        [
            own if time > last_useful else _closed(own, time - rules.home_rest)
            for own, time in zip(group, times, strict=True)
        ]
        for group, times in zip(instance.windows, rested, strict=True)
    ]
    return replace(instance, windows=windows)


def _next_demand(game: ToursGame, instance: Instance) -> Demand:
    layout, units = layout_of(game), instance.units
    first = len(game.flights)
    position = {flight.id: first + place for place, flight in enumerate(game.other_flights)}
    node = np.full(first + len(position), -1)
    node[layout.flight] = np.arange(len(layout.flight))
    escorted = {leg.id for tour in game.standing for leg in tour.flights}
    rows = [
        (node[position[f.id]], f.defended, f.undefended)
        for f in game.handover
        if f.id not in escorted
    ]
    nodes, defended, undefended = np.array(rows).reshape(-1, 3).T
    loss, gain = 1 - units.scaled(undefended), (defended - undefended) / units.size
    return Demand(nodes.astype(np.int64), loss, gain, 0 * loss, 0 * loss + 1)


def _chain(joint: Instance, own: Instance, next_nodes: IntArray) -> Chain:
    network, crew, tour = joint.network, joint.crew, joint.network.rules.tour
    is_next: BoolArray = np.isin(np.arange(len(network.origin)), next_nodes)
    working = np.flatnonzero(np.diff(crew.first))
    opens = np.maximum(crew.windows[crew.first[working], 0], own.period[0] - tour // 2)
    counts = Counter(zip(crew.base[working].tolist(), opens.clip(0).tolist(), strict=True))
    group, ready = np.array(list(counts)).T
    layers = [
        Layer(int(ready.min()), 0, own.period[1] + tour // 2, 0),
        Layer(int(network.departure[next_nodes].min()) - tour, 0, joint.period[1], 0, 1),
    ]
    home = np.arange(airport_count(network)) < len(own.windows)
    return Chain(home, layers, group, ready, np.array(list(counts.values())), [~is_next, is_next])


def _rested_by(instance: Instance, returns: FloatArray) -> list[list[int]]:
    """By group and marshal, when to be home and rested: the flow's quantiles, rounded earlier.

    A time goes to the base with the most flow still unserved, and there to whoever is free first.
    """
    network, windows = instance.network, instance.windows
    opens = [[own[0][0] if own else NEVER for own in group] for group in windows]
    waiting = [np.argsort(times, kind="stable")[::-1].tolist() for times in opens]
    rested = [[NEVER] * len(group) for group in windows]
    unserved = np.zeros(len(windows))
    sizes = np.array([len(group) for group in windows])
    for node in np.flatnonzero(returns[:-1] > 0).tolist():
        unserved[network.origin[node]] += returns[node]
        while unserved.sum() > 0.1 and any(waiting):
            # The pooled flow may favour a small base, so each also keeps to its own share.
            left = np.array([len(queue) for queue in waiting])
            claim = np.where(left > 0, (unserved + left) / np.maximum(sizes, 1), -np.inf)
            group = int(claim.argmax())
            rested[group][waiting[group].pop()] = int(network.departure[node])
            unserved[group] -= 1
    return rested


def _keep_in_reach(
    instance: Instance, rested: list[list[int]], following: Demand, reach: Reach, level: float
) -> None:
    """Bring more marshals home early, until every next flight in need has a legal tour.

    The pooled flow forgets bases and the length of tours, which matter for the remotest flights.
    """
    need, spoken_for = following.need(level), set()
    free = [
        [_opened(own, time) for own, time in zip(group, times, strict=True)]
        for group, times in zip(instance.windows, rested, strict=True)
    ]
    wanted = np.flatnonzero(need > 0)
    missed = wanted[
        ~find_reach(instance.network, free, following.node[wanted], instance.banned).reached
    ]
    for flight in missed[np.argsort(reach.start[missed])].tolist():
        group, start, end = (
            int(values[flight]) for values in (reach.group, reach.start, reach.end)
        )
        able = [
            marshal
            for marshal, own in enumerate(instance.windows[group])
            if (group, marshal) not in spoken_for and any(a <= start and end <= b for a, b in own)
        ]
        if able:
            marshal = min(able, key=rested[group].__getitem__)
            rested[group][marshal] = min(rested[group][marshal], start)
            spoken_for.add((group, marshal))


def _closed(windows: tuple[Window, ...], time: int) -> tuple[Window, ...]:
    return tuple((opens, min(closes, time)) for opens, closes in windows if opens < time)


def _opened(windows: tuple[Window, ...], time: int) -> tuple[Window, ...]:
    return tuple((max(opens, time), closes) for opens, closes in windows if closes > time)
