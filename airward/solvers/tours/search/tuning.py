"""Fits the search's numbers to a game: how it prices, and how many deployments it makes."""

from dataclasses import replace

from airward.solvers.core.tolerances import COARSE
from airward.solvers.core.tour_params import SearchParams
from airward.solvers.tours.model.instance import Instance
from airward.solvers.tours.search.prices import order_counts


def tuned(instance: Instance, level: float, params: SearchParams) -> SearchParams:
    """Adjust `params` to the game's size, rules and crowding. `level` estimates the best level."""
    (start, end), network, rate_step = instance.period, instance.network, params.rate_step
    if len(network.origin) > params.thinned_nodes:
        params = params.when_large()
    if instance.layout.is_limited:
        params = params.under_limits(len(network.origin))
        shortest = instance.crew.limits[:, :, 0].min(initial=end - start)
        if end - start > params.long_period * shortest:
            params = params.over_many_spans()
    # The chance that a flight which a team would like to take has a marshal already.
    need = instance.demand.need(level).clip(0, 1)
    crowding = need @ need / max(need.sum(), COARSE)
    nodes_a_pass = len(network.origin) * min(network.rules.tour / (network.departure[-2] + 1), 1)
    slots = int(params.singly_nodes / max(nodes_a_pass * _tours(instance), 1))
    if crowding >= params.crowded and slots >= 2 * params.fewest_slots:
        params = replace(params.when_crowded(), most_slots=min(params.most_slots, slots))
    # Only a moving price for hours keeps a base within a handover's budget.
    return params if instance.budget is None else replace(params, rate_step=rate_step)


def slot_counts(instance: Instance, params: SearchParams, *, is_brief: bool) -> tuple[int, int]:
    """The first number of deployments, and the most that the stored plan has room for."""
    tours = _tours(instance)
    most_slots = params.fewest_slots if is_brief else params.most_slots
    room = min(most_slots, params.most_tours / tours, (params.most_bits / tours) ** 0.5)
    first = most = max(int(room), params.fewest_slots)
    while first >= 2 * params.fewest_slots:
        first //= 2
    # A narrow order, such as exactly 0.37, can be met only with certain numbers of deployments.
    for count in range(first, max(most, params.most_slots_for_orders) + 1):
        fewest, highest = order_counts(instance, count)
        if (fewest <= highest).all():
            return count, most
    return first, most


def _tours(instance: Instance) -> float:
    """Roughly how many tours one deployment has, counting each person's separately."""
    (start, end), rules = instance.period, instance.network.rules
    return instance.crew.members.size * (1 + (end - start) / (rules.tour + rules.home_rest))
