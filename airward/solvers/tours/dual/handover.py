"""Brings marshals home in time for the next period's first flights.

The next period is planned after this one is drawn, and may not change this period's tours. An early
flight far from any base needs a marshal who sets out a day or more before it. So some marshals must
be free by then in every deployment.

This module solves a relaxation of both periods together, in which each tour serves only one period.
The solution shows when marshals pass from the first period to the second. Rounding it gives each
team a cut: the time from which the team must be free for the next period.

Under limits on hours, a team with a cut also keeps the hours for a first tour, and the teams' long
rests are staggered. Each base may spend only this period's share of its hours.
"""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from airward.arrays import BoolArray, FloatArray
from airward.games.tours.game import ToursGame, layout_of
from airward.games.tours.network import airport_count, first_nodes, subnetwork
from airward.games.tours.parts import escorted, written
from airward.games.tours.people import Person
from airward.games.tours.reach import Reach, find_reach
from airward.games.tours.rules import DAY, NEVER
from airward.plans.result import FreedMarshal, Handover
from airward.solvers.core.monitor import Monitor
from airward.solvers.tours.dual.chains import Chain, nodes_priced
from airward.solvers.tours.dual.cuts import free_afterward, freed, keep_in_reach
from airward.solvers.tours.dual.descent import descend
from airward.solvers.tours.dual.relaxation import Relaxation
from airward.solvers.tours.dual.stagger import Kept, staggered
from airward.solvers.tours.model.instance import Demand, Instance, subset
from airward.solvers.tours.model.slots import Itineraries
from airward.solvers.tours.pricing.labels import Layer

# By group and team: when to be home and rested for the next period.
Cuts = list[list[int]]
# Only the flights of the period's last so many minutes enter the relaxation, since cuts hardly
# affect earlier ones.
_LAST_DAYS = 60 * 60
# When the flow is rounded, the earliest cut is made once this share of a marshal has come home, and
# the latest when only this share is still out.
_RAREST = 0.1
# A flight that needs less coverage than this is hardly missed.
_LEAST_NEED = 0.02


class Prepared(NamedTuple):
    """The instance with the cuts applied, and by base and team what is kept for the next period.

    `cut_short` is true if the time ran out during the descent, so that the cuts are only guesses.
    """

    instance: Instance
    kept: list[list[Kept]]
    cut_short: bool = False


def with_handover(game: ToursGame, instance: Instance, level: float, monitor: Monitor) -> Prepared:
    """Choose the teams that the next period needs early, and make them come home in time.

    Returns an instance in which those teams are free for less time, for the search to plan with.
    `level` estimates the highest loss that this period would have if no period followed it. In a
    large network, flights with a lower loss than that may be left out of the relaxation.
    """
    network, (following, reach) = instance.network, _next_in_reach(game, instance)
    instance = replace(instance, budget=_budget(instance))
    if not len(following.node):
        return Prepared(instance, [[Kept(NEVER, NEVER)] * len(own) for own in instance.teams])
    params, bases = monitor.params.tours.handover, np.arange(airport_count(network))
    joint, is_next = _joint(instance, following, level, monitor)
    working = np.unique(joint.crew.base[np.diff(joint.crew.first) > 0])
    chains = [_chain(joint, instance.period[1], is_next, bases == base) for base in working]
    if nodes_priced(joint.network, chains) > params.iteration_nodes:
        chains = [_chain(joint, instance.period[1], is_next, np.isin(bases, working))]
    relaxation = Relaxation(joint, chains)
    estimate = descend(relaxation, None, monitor, params=params)

    cuts = [[NEVER] * len(group) for group in instance.teams]
    for chain in chains:
        _read_cuts(relaxation, chain, cuts)
    last_useful = network.departure[following.node].max()
    cuts = [[NEVER if cut > last_useful else cut for cut in group] for group in cuts]
    kept = [[Kept(cut, NEVER) for cut in own] for own in cuts]
    if instance.layout.is_limited:
        join = int(np.median(network.departure[following.node])) - DAY // 2
        kept = staggered(instance, cuts, join, monitor.params.tours.stagger)
    keep_in_reach(instance, kept, following, reach, estimate.level)
    return Prepared(instance.with_people(freed(instance, kept)), kept, estimate.cut_short)


def _budget(instance: Instance) -> FloatArray | None:
    """By base, the minutes of duty that its teams may spend in this period, or None for no limit.

    A limit whose span is longer than the period is shared out evenly over that span. For example, a
    week gets a quarter of the hours that are allowed in 28 days.
    """
    departures = instance.network.departure[instance.demand.node]
    length = max(round((departures.max() - departures.min()) / DAY - 0.2), 1) * DAY

    def share(person: Person) -> float:
        return min(
            (most * length / span for span, most in person.limits if span > length), default=np.inf
        )

    budget = np.array(
        [
            sum(min(share(people[place]) for place in team) for team in teams)
            for people, teams in zip(instance.layout.people, instance.teams, strict=True)
        ],
        float,
    )
    return budget if ((budget > 0) & (budget < np.inf)).any() else None


def achieved(
    game: ToursGame, instance: Instance, prepared: Prepared, plan: Itineraries, level: float
) -> Handover:
    """Report whom a finished plan frees, and which of the next period's first flights they miss.

    A flight is missed if its loss is clearly above `level` and no free marshal can reach it.
    """
    network, layout = instance.network, instance.layout
    following = _next_in_reach(game, instance)[0]
    last = network.departure[following.node].max(initial=-NEVER)
    free = free_afterward(instance, prepared.kept, plan)
    wanted = following.node[following.need(level) > _LEAST_NEED]
    missed = wanted[~find_reach(replace(layout, people=free), wanted).reached]
    flights = [*game.flights, *game.other_flights]
    return Handover(
        freed=[
            FreedMarshal(
                marshals=group.id,
                marshal=number,
                free_from=written(layout.epoch + own.windows[0][0]),
            )
            for group, people in zip(game.marshals, free, strict=True)
            for number, own in enumerate(people, 1)
            if own.windows and own.windows[0][0] <= last
        ],
        missed=[flights[place].id for place in layout.flight[missed].tolist()],
        cut_short=prepared.cut_short,
    )


def _next_in_reach(game: ToursGame, instance: Instance) -> tuple[Demand, Reach]:
    """The next period's first flights that a marshal with no tour in this period could take."""
    following = _next_demand(game, instance)
    reach = instance.reach_of(following.node)
    return subset(following, reach.reached), subset(reach, reach.reached)


def _joint(
    instance: Instance, following: Demand, level: float, monitor: Monitor
) -> tuple[Instance, BoolArray]:
    """An instance with this period's last days and the next period's first flights.

    Also returns a mask of the nodes that belong to the next period. A large network keeps only a
    sample of the flights that need no marshal.
    """
    network, params = instance.network, monitor.params.tours.search
    recent = network.departure[instance.demand.node] >= instance.period[1] - _LAST_DAYS
    recent[network.departure[instance.demand.node].argmax()] = True
    columns = zip(
        vars(subset(instance.demand, recent)).values(), vars(following).values(), strict=True
    )
    demand = Demand(*map(np.concatenate, columns))
    kept = np.ones(len(network.origin), bool)
    if len(kept) > params.thinned_nodes:
        kept = monitor.rng.random(len(kept)) < params.first_kept_by_chance / (
            1 + instance.days_outside
        )
        kept[demand.node[(demand.loss > level) | (demand.minimum > 0)]] = True
        kept[[following.node[0], -1]] = True
    nodes, demand = np.flatnonzero(kept), subset(demand, kept[demand.node])
    layout = replace(
        instance.layout, network=subnetwork(network, nodes[:-1]), banned=instance.banned[nodes]
    )
    demand = replace(demand, node=np.searchsorted(nodes, demand.node))
    joint = replace(instance, layout=layout, demand=demand)
    return joint, np.isin(nodes, following.node)


def _next_demand(game: ToursGame, instance: Instance) -> Demand:
    layout, units, first = layout_of(game), instance.units, len(game.flights)
    position = {flight.id: first + place for place, flight in enumerate(game.other_flights)}
    node = np.full(first + len(position), -1)
    node[layout.flight] = np.arange(len(layout.flight))
    taken = escorted(game.standing, game.team_size)
    rows = [
        (node[position[flight.id]], flight.defended, flight.undefended)
        for flight in game.handover
        if flight.id not in taken
    ]
    nodes, defended, undefended = np.array(rows).reshape(-1, 3).T
    loss, gain = 1 - units.scaled(undefended), (defended - undefended) / units.size
    return Demand(nodes.astype(np.int64), loss, gain, 0 * loss, 0 * loss + 1)


def _chain(joint: Instance, end: int, is_next: BoolArray, home: BoolArray) -> Chain:
    """A chain for the bases in `home`: a layer for this period, and then one for the next.

    `end` is when this period ends. Each layer collects only its own period's prizes.
    """
    network, crew, tour = joint.network, joint.crew, joint.network.rules.tour
    working = np.flatnonzero((np.diff(crew.first) > 0) & home[crew.base])
    opens = np.maximum(crew.windows[crew.first[working], 0], joint.period[0] - tour // 3)
    counts = Counter(zip(crew.base[working].tolist(), opens.clip(0).tolist(), strict=True))
    group, ready = np.array(list(counts)).T
    layers = [
        Layer(int(ready.min()), 0, end + tour // 2, 0),
        Layer(int(network.departure[is_next].min()) - tour * 2 // 3, 0, joint.period[1], 0, 1),
    ]
    count = np.array(list(counts.values()), float)
    return Chain(home, layers, group, ready, count, prized=[~is_next, is_next])


def _read_cuts(relaxation: Relaxation, chain: Chain, cuts: Cuts) -> None:
    """Round the flow from a chain's first layer to its second, and write each team's cut to `cuts`.

    The teams that the flow keeps out of the first layer get the earliest cuts. Then the flow's
    returns home are added up in order of time, and each whole team's worth gives one more cut. That
    cut goes to the base with the most teams and returns still unassigned, relative to its size.
    Within the base, it goes to the team that was free first.
    """
    network, (pricer,) = relaxation.instance.network, relaxation.pricers
    windows = [[team.windows for team in own] for own in relaxation.instance.whole_teams]
    waiting: list[list[int]] = [[] for _ in windows]
    owed = 0.0
    for base in np.unique(chain.group).tolist():
        opens = np.array([max(own[0][0], 0) if own else NEVER for own in windows[base]], np.int64)
        nodes = first_nodes(network, base, np.maximum(opens, chain.layers[0].start))
        for marshal in np.argsort(-opens, kind="stable").tolist():
            stays = pricer.stayed[nodes[marshal]] / (nodes == nodes[marshal]).sum()
            owed += stays if network.departure[nodes[marshal]] < NEVER else 1
            if owed > 0.5:
                cuts[base][marshal] = max(int(opens[marshal]), chain.layers[0].start)
                owed -= 1
            else:
                waiting[base].append(marshal)
    unserved, sizes = np.zeros(len(windows)), np.array([max(len(group), 1) for group in windows])
    marshals = sum(map(len, waiting))
    returned = pricer.returned * chain.home[network.origin]
    for node in np.flatnonzero(returned[:-1] > 0).tolist():
        unserved[network.origin[node]] += returned[node]
        while any(waiting):
            left = np.array([len(queue) for queue in waiting])
            # Early cuts are rounded earlier and late cuts later, because a remote flight may depend
            # on the very first team or the very last.
            done = (marshals - left.sum()) / max(marshals - 1, 1)
            if unserved.sum() + owed <= _RAREST + (1 - 2 * _RAREST) * done:
                break
            base = int(np.where(left > 0, (unserved + left) / sizes, -np.inf).argmax())
            cuts[base][waiting[base].pop()] = int(network.departure[node])
            unserved[base] -= 1
