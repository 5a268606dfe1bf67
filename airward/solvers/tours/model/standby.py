"""Reserves people for standby before the search. Each stands by for a run of consecutive days.

The search then plans round those runs as it does round any other fixed work. The bound ignores
standby, so it is true wherever the runs are placed.
"""

from collections import Counter
from itertools import groupby

from airward.games.tours.layout import StandbyDay
from airward.games.tours.people import Person, can_stand_by
from airward.games.tours.rules import DAY, Rules, ready_at
from airward.solvers.tours.model.instance import Instance

# The most days in a run. Someone who is called on the first of them is free for a whole tour.
_LONGEST_RUN = 4


def with_standby(instance: Instance) -> Instance:
    rules, people = instance.network.rules, [list(own) for own in instance.layout.people]
    for base, own in groupby(instance.layout.standby, lambda day: day.group):
        days, teams = sorted(own, key=lambda day: day.day), instance.teams[base]
        alone = set(range(len(people[base]))).difference(*teams)
        for place, runs in _rota(rules, people[base], alone, teams, days).items():
            for run in runs:
                people[base][place] = _reserved(rules, people[base][place], run)
    return instance.with_people(people) if instance.layout.standby else instance


def _rota(
    rules: Rules,
    people: list[Person],
    alone: set[int],
    teams: list[tuple[int, ...]],
    days: list[StandbyDay],
) -> dict[int, list[list[StandbyDay]]]:
    """Choose who stands by on each day. Returns each person's runs, by their place in the base.

    The people in `alone` are in no team and get no tours, so they are preferred for a new run.
    """
    spans = (span // DAY - 2 for person in people for span, _ in person.limits)
    longest = max(min([_LONGEST_RUN, *spans]), 1)
    runs: dict[int, list[list[StandbyDay]]] = {place: [] for place in range(len(people))}
    served = Counter[int]()
    for yesterday, day in zip([None, *days], days, strict=False):
        is_next = yesterday is not None and yesterday.day[1] == day.day[0]
        on = {p: own[-1] for p, own in runs.items() if is_next and own and own[-1][-1] is yesterday}
        going_on = {place for place, run in on.items() if len(run) < longest}
        units = [*((place,) for place in sorted(alone)), *teams]
        units.sort(
            key=lambda unit: (
                going_on.isdisjoint(unit),
                any(place in on for place in unit),
                alone.isdisjoint(unit),
                max(served[place] for place in unit),
                len(people[unit[0]].qualifications),
            )
        )
        able = (
            p
            for unit in units
            for p in unit
            if can_stand_by(rules, people[p], (), day.day, day.minutes)
        )
        for _, place in zip(range(day.people), able, strict=False):
            served[place] += 1
            if place not in going_on:
                runs[place].append([])
            runs[place][-1].append(day)
    return runs


def _reserved(rules: Rules, person: Person, run: list[StandbyDay]) -> Person:
    """The person with no tour during the run, and with the hours for one duty kept free in it.

    The hours are reserved on the run's first day and on its last. A run is shorter than the span of
    any limit on hours, so a span that overlaps the run holds at least one of those two days.
    """
    start, end = run[0].day[0], run[-1].day[1]
    minutes = max(day.minutes for day in run)
    days = sorted({run[0].day, run[-1].day})
    duties = [(first, min(first + minutes, last), int(first == start)) for first, last in days]
    away = start + rules.report - ready_at(rules, 0), end + rules.report
    return person.also_working([*duties, (end, end, 0)], away)
