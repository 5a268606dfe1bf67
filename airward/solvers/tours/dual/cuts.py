"""Moves and applies the handover's cuts.

A team's cut is the time from which it must be at home, rested and free for the next period.
"""

from dataclasses import replace

import numpy as np

from airward.games.tours.people import Person, shared_windows, short_tour
from airward.games.tours.reach import Reach
from airward.games.tours.rules import DAY, NEVER, Rules
from airward.solvers.tours.dual.stagger import Kept
from airward.solvers.tours.model.instance import Demand, Instance
from airward.solvers.tours.model.slots import Itineraries


def freed(instance: Instance, kept: list[list[Kept]]) -> list[list[Person]]:
    """By base, all the people, with each team's cut applied.

    A team with a cut must be home and rested by then. Under limits on hours, it also keeps the
    hours for a short first tour, and the part of its work block that `kept` reserves.
    """
    rules, everyone = instance.network.rules, [list(own) for own in instance.layout.people]
    for people, teams, times in zip(everyone, instance.teams, kept, strict=True):
        for team, (cut, until) in zip(teams, times, strict=True):
            for place in team if cut < NEVER else ():
                tour = short_tour(rules, people[place].limits, cut) * instance.layout.is_limited
                # A duty of no length at `until` makes the search keep the work block open until
                # then.
                tour += [(until, until, 0)] * (rules.long_rest > 0)
                people[place] = people[place].also_working(tour, (cut - rules.home_rest, NEVER))
    return everyone


def free_afterward(
    instance: Instance, kept: list[list[Kept]], plan: Itineraries
) -> list[list[Person]]:
    """By base, all the people, each free only when every deployment of `plan` leaves them free."""
    network, (bases, places) = instance.network, instance.seats
    flown = np.arange(plan.legs.shape[2]) < plan.length[:, :, None]
    home = np.where(flown, network.arrival[plan.legs], -NEVER).max(axis=(0, 2), initial=-NEVER)
    by_team = [each for own in kept for each in own]
    found: list[list[Person]] = [[] for _ in instance.teams]
    for base, place, team, landed in zip(
        bases, places, instance.team_of, home.tolist(), strict=True
    ):
        times = max(landed + network.rules.home_rest, 0), NEVER
        # Someone who is home sooner than their cut may have no hours left until then.
        if instance.layout.is_limited and landed > -NEVER:
            times = _window(network.rules, by_team[team])
        found[base].append(_within(instance.layout.people[base][place], times))
    return found


def _window(rules: Rules, kept: Kept) -> tuple[int, int]:
    return kept.cut, kept.until - rules.release if rules.long_rest else NEVER


def keep_in_reach(
    instance: Instance, kept: list[list[Kept]], following: Demand, next_reach: Reach, level: float
) -> None:
    """Change `kept` in place, so that each flight that needs a marshal stays within a team's reach.

    Rounding the cuts to whole teams may leave such a flight out of everyone's reach. This checks
    this period's flights, then the next period's, and then this period's again.

    Each flight has one known tour that takes it. For a flight that is out of reach, the team whose
    cut must move least to admit that tour has its cut moved. That cut then stays fixed. Further
    flights rely on the same team where they can, as long as the coverage that they all need adds up
    to at most 1.
    """
    rules = instance.network.rules
    spare: dict[tuple[int, int], float] = {}
    for is_next in False, True, False:
        demand, reach = (following, next_reach) if is_next else (instance.demand, instance.reach)
        need = np.maximum(demand.need(level), demand.minimum)
        wanted = np.flatnonzero(need > 0)
        free = [
            [
                _within(team, _window(rules, own) if is_next else (0, own.cut - _gap(rules, own)))
                for team, own in zip(teams, times, strict=True)
            ]
            for teams, times in zip(instance.whole_teams, kept, strict=True)
        ]
        found = instance.reach_of(demand.node[wanted], free)
        missed = wanted[~found.reached & reach.reached[wanted]]
        for flight in missed[np.argsort(reach.start[missed] if is_next else -reach.end[missed])]:
            group, start, end = (
                int(column[flight]) for column in (reach.group, reach.start, reach.end)
            )
            own, node = kept[group], demand.node[flight]
            moved = {
                place: _admitting(rules, own[place], start, end, is_next)
                for place, team in enumerate(instance.whole_teams[group])
                if any(opens <= start and end <= closes for opens, closes in team.windows)
                and not instance.closed[instance.profiles.index(team.qualifications)][node]
            }
            able = [
                place
                for place, new in moved.items()
                if (group, place) not in spare
                or (new == own[place] and spare[group, place] >= need[flight])
            ]
            if able:
                distance = {p: abs(np.subtract(moved[p], own[p])).sum() for p in able}
                place = min(able, key=lambda p: ((group, p) not in spare, distance[p]))
                own[place] = moved[place]
                spare[group, place] = spare.get((group, place), 1) - need[flight]


def _gap(rules: Rules, kept: Kept) -> int:
    """The least time from a team's last arrival in this period to its cut.

    That is a home rest, or a long rest if the team keeps nearly a whole work block.
    """
    is_whole = rules.long_rest > 0 and kept.until - kept.cut > rules.block - DAY
    return max(rules.home_rest, (rules.long_rest + rules.report + rules.release) * is_whole)


def _admitting(rules: Rules, kept: Kept, start: int, end: int, is_next: bool) -> Kept:
    """Change `kept` as little as possible, so that the team can fly a tour from `start` to `end`.

    The tour belongs to the next period if `is_next`, and otherwise to this period.
    """
    if not rules.long_rest:
        return kept._replace(
            cut=min(kept.cut, start) if is_next else max(kept.cut, end + rules.home_rest)
        )
    if is_next:
        cut, until = min(kept.cut, start), max(kept.until, end + rules.release)
        cut = max(cut, end + rules.release + rules.report - rules.block)
        return Kept(cut, min(until, cut - rules.report + rules.block))
    if end + _gap(rules, kept) <= kept.cut:
        return kept
    cut = max(kept.cut, end + rules.home_rest)
    return Kept(cut, min(kept.until, start - rules.report + rules.block))


def _within(person: Person, times: tuple[int, int]) -> Person:
    return replace(person, windows=shared_windows(person.windows, [times]))
