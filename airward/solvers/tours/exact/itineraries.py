"""A small game whose rules depend on the person, with every legal itinerary listed.

People who are alike form a pool, in which two partners count as one member. x[i] members fly
itinerary i, y[t] teams fly tour t, and c[f] is 1 if flight f counts as covered.

    head_counts:  the itineraries of a pool                          <= its members
    teams:        the people on tour t                                = team size * y[t]
    standby:      the people whom itineraries keep from standing by  <= those who can be spared
    covered:      c[f] <= teams aboard f, and with a max_coverage also aboard <= all * c[f]
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from airward.arrays import IntArray
from airward.games.tours.hours import in_order, overwork
from airward.games.tours.listing import ListedTour, legal_tours
from airward.games.tours.people import Person, can_stand_by
from airward.games.tours.rules import ready_at
from airward.solvers.core.problem import Problem
from airward.solvers.core.sparse_rows import incidence
from airward.solvers.tours.exact.program import Itinerary, covering_problem
from airward.solvers.tours.model.instance import Instance

# Most itineraries cover the same targets as another, and are dropped. So the listing may try this
# many times the limit on itineraries.
_EXPLORED = 10


class _Pool(NamedTuple):
    """Interchangeable members of one base. A member is one person's place, or two partners'."""

    base: int
    members: list[tuple[int, ...]]


class _Column(NamedTuple):
    pool: int
    tours: tuple[int, ...]
    # For each day of standby, how many of the member's people can then no longer stand by.
    withheld: tuple[int, ...]


class ListedItineraries:
    """The model with a column for each itinerary. It has none if it would need more than `most`."""

    def __init__(self, instance: Instance, most: int) -> None:
        self._instance, self._layout = instance, instance.layout
        self._targets = set(instance.demand.node.tolist())
        listed = legal_tours(self._layout) or []
        self._tours = [tour for tour in listed if not self._targets.isdisjoint(tour.nodes)]
        self._pools = list(self._pooled())
        found: dict[object, _Column] = {}
        for tried, column in enumerate(self._all_columns()):
            # Itineraries with the same effect on every row are interchangeable, so keep the first.
            flown = {node for tour in column.tours for node in self._tours[tour].nodes}
            seen = column.tours if self._layout.team_size > 1 else frozenset(flown & self._targets)
            found.setdefault((column.pool, seen, column.withheld), column)
            if len(found) > most or tried > most * _EXPLORED:
                found.clear()
                break
        self._columns = list(found.values())

    def __len__(self) -> int:
        return len(self._columns)

    def _pooled(self) -> Iterator[_Pool]:
        for base, people in enumerate(self._layout.people):
            alike = defaultdict[object, list[tuple[int, ...]]](list)
            for place, person in enumerate(people):
                member = (place,) if person.partner is None else (place, person.partner)
                if place == min(member):
                    alike[tuple(replace(people[each], partner=None) for each in member)].append(
                        member
                    )
            yield from (_Pool(base, members) for members in alike.values())

    def _all_columns(self) -> Iterator[_Column]:
        rules = self._layout.network.rules
        for number, (base, (member, *_)) in enumerate(self._pools):
            people = [self._layout.people[base][place] for place in member]
            own = [
                t
                for t, tour in enumerate(self._tours)
                if tour.base == base and member[0] in tour.able
            ]
            idle = self._standing_by(base, people, [])
            itineraries: list[tuple[int, ...]] = [()]
            for tours in itineraries:
                flown = [self._tours[tour] for tour in tours]
                if tours:
                    withheld = idle - self._standing_by(base, people, flown)
                    yield _Column(number, tours, tuple(withheld.tolist()))
                duties = [duty for tour in flown for duty in tour.duties]
                worked = [in_order([*person.worked, *duties]) for person in people]
                ready = ready_at(rules, duties[-1][1] - rules.release) if duties else 0
                itineraries += [
                    (*tours, following)
                    for following in own
                    if (new := self._tours[following].duties)[0][0] + rules.report >= ready
                    and not any(
                        overwork(rules, person.limits, done, new)
                        for person, done in zip(people, worked, strict=True)
                    )
                ]

    def _standing_by(
        self, base: int, people: Sequence[Person], flown: list[ListedTour]
    ) -> IntArray:
        rules, tours = self._layout.network.rules, [tour.duties for tour in flown]
        counts = [
            sum(can_stand_by(rules, person, tours, day.day, day.minutes) for person in people)
            if day.group == base
            else 0
            for day in self._layout.standby
        ]
        return np.array(counts, np.int64)

    def problem(self, names: list[str]) -> Problem:
        """The cells are the itineraries, then the tours, and then the flights in `demand`."""
        layout, columns, tours = self._layout, self._columns, len(self._tours)
        pool, cells = np.array([column.pool for column in columns]), len(columns) + tours
        members = np.array([len(each.members) for each in self._pools])
        people = np.array([len(each.members[0]) for each in self._pools])[pool]
        cell, tour = np.array([(c, t) for c, own in enumerate(columns) for t in own.tours]).T
        on_tour = incidence(tour, cell, (tours, len(columns)), people[cell])
        teams = sparse.hstack([on_tour, -layout.team_size * sparse.eye_array(tours)])
        idle = sum(self._standing_by(base, own, []) for base, own in enumerate(layout.people))
        spared = idle - np.array([day.people for day in layout.standby], np.int64)
        withheld = np.array([column.withheld for column in columns], float).T
        rides = np.array([np.isin(self._instance.demand.node, t.nodes) for t in self._tours], float)
        most_teams = [len(layout.people[each.base]) // layout.team_size for each in self._tours]
        return covering_problem(
            self._instance,
            names,
            sparse.hstack(
                [sparse.csr_array((len(names), len(columns))), sparse.csr_array(rides.T)]
            ),
            np.concatenate([members[pool], most_teams]),
            head_counts=(
                incidence(pool, np.arange(len(pool)), (len(members), cells)),
                -np.inf,
                members,
                "the number of marshals",
            ),
            teams=(teams, 0, 0, "the size of a team"),
            standby=(withheld, -np.inf, spared, "standby"),
        )

    def counts(self, itineraries: list[Itinerary]) -> None:
        """Always None: the search may use itineraries that were dropped here as duplicates."""

    def itineraries(self, counts: IntArray, rng: np.random.Generator) -> list[Itinerary]:
        """Each person's legs in the deployment with these counts, for all the bases in order."""
        found: list[list[Itinerary]] = [[[] for _ in people] for people in self._layout.people]
        waiting = [rng.permutation(pool.members).tolist() for pool in self._pools]
        for column, count in zip(self._columns, counts.tolist(), strict=False):
            legs = [node for tour in column.tours for node in self._tours[tour].nodes]
            for _ in range(count):
                for place in waiting[column.pool].pop():
                    found[self._pools[column.pool].base][place] = legs
        return [legs for base in found for legs in base]
