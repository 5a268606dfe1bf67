"""Staggers the long rests at the join between two periods.

Left to itself, a plan has everyone work up to the period's end, and so rest on the next one's first
days. So each team that the handover frees keeps some of its work block for the next period:

- A team with an early cut comes to it from a long rest, and keeps a whole block.
- A team with a cut near the join keeps the end of its block. Those ends are spread over some days.
- A team that flies this period's last evening is not freed, and rests when it is home.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from airward.games.tours.hours import around, latest_return
from airward.games.tours.people import Person, free_from
from airward.games.tours.rules import DAY, NEVER, Rules
from airward.solvers.core.tour_params import StaggerParams
from airward.solvers.tours.model.instance import Instance

# The fractional parts of this number's multiples are spread evenly from 0 to 1, however many are
# taken. They stand in for random numbers.
_GOLDEN = 0.618


class Kept(NamedTuple):
    """For the next period, a team is free from `cut`, and needs no long rest before `until`."""

    cut: int
    until: int


def staggered(
    instance: Instance, cuts: list[list[int]], join: int, params: StaggerParams
) -> list[list[Kept]]:
    """By base and team, what to keep for the next period.

    `cuts` are the cuts that the teams would have if nobody needed a long rest. `join` is about when
    the next period begins.
    """
    rules, found, serial = instance.network.rules, [], 0
    for people, teams, own in zip(instance.layout.people, instance.teams, cuts, strict=True):
        members = [[people[place] for place in team] for team in teams]
        kept = [Kept(cut, cut) for cut in own]
        if rules.long_rest and teams:
            luck = (serial + np.arange(len(own))) * _GOLDEN % 1
            kept = [
                _with_block(rules, *each, join, params)
                for each in zip(sorted(own), luck, strict=True)
            ]
            kept, serial = _matched(instance, members, kept, join), serial + len(own)
        found.append([_as_allowed(rules, *each) for each in zip(members, kept, strict=True)])
    return found


def _with_block(rules: Rules, cut: int, luck: float, join: int, params: StaggerParams) -> Kept:
    whole = cut - rules.report + rules.block
    if cut >= NEVER or (cut >= join + params.late and luck > params.late_share):
        return Kept(NEVER, join + DAY)
    if cut < join + params.early:
        return Kept(cut, whole)
    return Kept(cut, min(cut + int(np.interp(luck, (0, 1), params.left)), whole))


def _matched(
    instance: Instance, members: list[list[Person]], kept: list[Kept], join: int
) -> list[Kept]:
    """Share out `kept` among a base's teams, and return it in the teams' order.

    The assignment has the least conflict with the teams' days off, and with the cycle of work and
    long rest that their recent duties follow.
    """
    rules, (cut, until) = instance.network.rules, np.array(kept).T
    cycle, clash = rules.block + rules.long_rest, np.zeros((len(kept), len(kept)))
    for row, (person, *_) in zip(clash, members, strict=True):
        for start, end, _ in person.worked:
            if end > join - 2 * cycle:
                into_rest = ((start + end) // 2 - until) % cycle
                row += np.minimum(into_rest, rules.long_rest - into_rest).clip(0)
        free = sum(((np.minimum(b, until) - np.maximum(a, cut)).clip(0) for a, b in person.windows))
        row += (until - cut).clip(0) - free
    return [kept[place] for place in linear_sum_assignment(clash)[1]]


def _as_allowed(rules: Rules, members: list[Person], kept: Kept) -> Kept:
    """Adjust `kept` to the limits on hours and long rests, given the members' fixed duties."""
    if kept.cut >= NEVER:
        return kept
    cut = max(free_from(rules, person, (), kept.cut, kept.cut + 7 * DAY) for person in members)
    start = cut - rules.report
    latest = (latest_return(rules, *around(each.worked, start), start) for each in members)
    return Kept(cut, min(max(kept.until, cut + DAY), *latest))
