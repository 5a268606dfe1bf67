"""The teams that the search routes, as arrays. Where marshals fly alone, each is a team."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from airward.arrays import IntArray
from airward.games.tours.free_time import Window
from airward.games.tours.people import Person, shared_windows


class Crew(NamedTuple):
    """The teams, as arrays. Team t is free in `windows[first[t]:first[t + 1]]`.

    A base has the same number as its group of marshals, and as its airport.

    A ledger holds one person's limits on hours, and that person's fixed duties, such as training.
    Team t has the ledgers from `first_ledger[t]` up to `first_ledger[t + 1]`. Members with the same
    limits and duties share one. Ledger n has the rows of `worked` from `first_duty[n]` up to
    `first_duty[n + 1]`.
    """

    base: IntArray
    members: IntArray  # Their places in the base.
    profile: IntArray  # The qualifications that all hold, as a place in `Instance.profiles`.
    first: IntArray
    windows: IntArray
    first_ledger: IntArray
    limits: IntArray  # By ledger and span: the span, and the most duty in it.
    first_duty: IntArray
    worked: IntArray


def as_one(members: Sequence[Person]) -> Person:
    """A team as one person: free when all its members are, and qualified as all of them are."""
    return Person(
        shared_windows(*(member.windows for member in members)),
        qualifications=frozenset.intersection(*(member.qualifications for member in members)),
    )


def near(windows: Sequence[Window], period: Window, tour: int) -> list[Window]:
    """The windows that overlap the period, cut to reach at most `tour` minutes beyond its ends."""
    start, end = period
    return [
        (max(opens, start - tour, 0), min(closes, end + tour))
        for opens, closes in windows
        if opens < end and closes > start
    ]


def crew_of(
    people: list[list[Person]],
    teams: list[list[tuple[int, ...]]],
    profiles: list[frozenset[str]],
    period: Window,
    tour: int,
) -> Crew:
    listed = [(base, team) for base, own in enumerate(teams) for team in own]
    members = [[people[base][place] for place in team] for base, team in listed]
    whole = list(map(as_one, members))
    windows = [near(team.windows, period, tour) for team in whole]
    ledgers = [sorted({(each.limits, each.worked) for each in team}) for team in members]
    flat = [ledger for own in ledgers for ledger in own]
    spans = sorted({span for limits, _ in flat for span, _ in limits})
    limits = [(span, dict(own).get(span, span)) for own, _ in flat for span in spans]

    def table(rows: Sequence[object], *shape: int) -> IntArray:
        return np.array(rows, np.int64).reshape(shape)

    return Crew(
        table([base for base, _ in listed], -1),
        table([team for _, team in listed], len(listed), len(members[0]) if members else 1),
        table([profiles.index(team.qualifications) for team in whole], -1),
        np.cumsum([0, *map(len, windows)]),
        table([window for own in windows for window in own], -1, 2),
        np.cumsum([0, *map(len, ledgers)]),
        table(limits, len(flat), len(spans), 2),
        np.cumsum([0, *(len(worked) for _, worked in flat)]),
        table([duty for _, worked in flat for duty in worked], -1, 3),
    )
