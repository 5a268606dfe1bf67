"""Deals a deployment's tours to marshals: at random, legally, and with even workloads.

Two marshals' tours fall into runs in which each tour is too close to the one before for one person
to fly both (Kempe chains). The two can swap their shares of any run, and nobody is then in two
places. Pairs do so over and over. The tours stay the same, and so does every flight's coverage.
"""

import random
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from airward.errors import AirwardError
from airward.games import Game, ToursGame, parse_game
from airward.games.tours.naming import NO_LEG
from airward.games.tours.network import Rules
from airward.games.tours.parts import minute_of
from airward.plans.verifier.tours import check_marshals, check_tours
from airward.timetables.builders.surroundings import Engagement, Surroundings, Tour, span

_ROUNDS = 24
# A pair tries every way of swapping this many runs.
_MOST_RUNS = 8


class DoesNotFit(AirwardError):
    """The tours cannot be dealt round the deployments of the other periods as they now are."""

    code = "outdated_plan"


class _Tour(NamedTuple):
    start: int
    end: int
    place: int


@dataclass
class _Marshal:
    number: int
    tours: list[_Tour] = field(default_factory=list)
    # Times that none of their tours may overlap, and the end of their last standing tour.
    busy: list[tuple[int, int]] = field(default_factory=list)
    home: int = 0

    def clashes(self, tours: Sequence[_Tour]) -> int:
        return sum(t.start < end and t.end > start for start, end in self.busy for t in tours)

    def finish(self, tours: Sequence[_Tour], earliest: int) -> int:
        return max(earliest, self.home, *(tour.end for tour in tours))


def deal(
    game: Game | Mapping[str, Any], assignments: Sequence[Tour], rng: random.Random | None = None
) -> list[Tour]:
    """A deployment of tours with its `marshal` numbers dealt afresh, and each itinerary verified.

    A workload is the time away from the base. Other kinds of deployment come back as they are.
    """
    return deal_within(parse_game(game), assignments, Surroundings(), rng)


def deal_within(
    game: Game, assignments: Sequence[Tour], around: Surroundings, rng: random.Random | None = None
) -> list[Tour]:
    """The same, round what has changed since the game was built. Raises `DoesNotFit`."""
    if not isinstance(game, ToursGame) or not assignments:
        return list(assignments)
    rules, dealt = Rules.of(game.rules), list(assignments)
    crews = _crews(game, assignments, around.engagements(rules.home_rest))
    # Whoever is home before this is as free for the next period as anyone can be.
    following = {flight.id for flight in game.handover}
    departures = [minute_of(f.departure) for f in game.other_flights if f.id in following]
    handover = min(departures) - rules.tour - rules.home_rest if departures else None
    dealer = _Dealer(rules.home_rest, handover, rng or random.SystemRandom())
    for crew in crews.values():
        dealer.deal(crew)
        for marshal in crew:
            for tour in marshal.tours:
                dealt[tour.place] = {**assignments[tour.place], "marshal": marshal.number}
    if stuck := sum(bool(m.clashes(m.tours)) for crew in crews.values() for m in crew):
        raise DoesNotFit(
            f"the plan no longer fits the deployments in force: {stuck:,} of its marshals would "
            "be in two places, short of rest or absent"
        )
    _verify(game, dealt)
    return dealt


def clashes(game: Game, assignments: Sequence[Tour], around: Surroundings) -> list[tuple[str, int]]:
    """The marshals with a tour that is too close to another of theirs, or falls in an absence.

    Their tours of other periods are taken from `around`, since the game's may be outdated.
    """
    if not isinstance(game, ToursGame):
        return []
    rest = Rules.of(game.rules).home_rest
    own = game.model_copy(update={"standing": []}) if around.earlier else game
    return [
        (group, marshal.number)
        for group, crew in _crews(own, assignments, around.engagements(rest)).items()
        for marshal in crew
        if marshal.clashes(marshal.tours)
        or len(_runs(marshal, _Marshal(0), rest)) < len(marshal.tours)
    ]


def _crews(
    game: ToursGame, assignments: Sequence[Tour], engagements: Sequence[Engagement]
) -> dict[str, list[_Marshal]]:
    rest = Rules.of(game.rules).home_rest
    crews = {g.id: [_Marshal(number) for number in range(1, g.count + 1)] for g in game.marshals}
    everyone = {(group, each.number): each for group, crew in crews.items() for each in crew}
    absences = [
        (group.id, absence.marshal, minute_of(absence.start), minute_of(absence.end))
        for group in game.marshals
        for absence in group.absences
    ]
    for group, number, start, end in [*absences, *engagements]:
        if marshal := everyone.get((group, number)):
            marshal.busy.append((start, end))
    for standing in game.standing:
        if marshal := everyone.get((standing.marshals, standing.marshal)):
            marshal.home = max(marshal.home, minute_of(standing.flights[-1].arrival or ""))
            marshal.busy.append((0, marshal.home + rest))
    for place, tour in enumerate(assignments):
        everyone[tour["marshals"], tour["marshal"]].tours.append(_Tour(*span(tour), place))
    return crews


Run = tuple[list[_Tour], list[_Tour]]


def _runs(one: _Marshal, other: _Marshal, rest: int) -> list[Run]:
    """In order of time, each as the two marshals' shares."""
    runs: list[Run] = []
    free = -np.inf
    for tour, side in sorted([*((t, 0) for t in one.tours), *((t, 1) for t in other.tours)]):
        if tour.start >= free:
            runs.append(([], []))
        runs[-1][side].append(tour)
        free = max(free, tour.end + rest)
    return runs


def _load(tours: Sequence[_Tour]) -> int:
    return sum(tour.end - tour.start for tour in tours)


@dataclass(frozen=True)
class _Dealer:
    rest: int
    handover: int | None
    rng: random.Random

    def deal(self, crew: list[_Marshal]) -> None:
        for _ in range(2):
            for marshal in crew:
                for other in (
                    self.rng.sample(crew, len(crew)) if marshal.clashes(marshal.tours) else ()
                ):
                    if other is not marshal and marshal.clashes(marshal.tours):
                        self._trade(marshal, other)
        for turn in range(_ROUNDS):
            order = self.rng.sample(crew, len(crew))
            if turn % 2:
                order.sort(key=lambda marshal: _load(marshal.tours))
            for place in range(len(order) // 2):
                self._trade(order[place], order[-1 - place])
        # Among marshals who are free at the same times, every order is equally likely.
        alike = defaultdict(list)
        for marshal in crew:
            alike[marshal.home, *sorted(marshal.busy)].append(marshal)
        for own in alike.values():
            for marshal, tours in zip(
                own, self.rng.sample([m.tours for m in own], len(own)), strict=True
            ):
                marshal.tours = tours

    def _trade(self, one: _Marshal, other: _Marshal) -> None:
        """Swap the runs that leave the fewest clashes, and then the most even workloads."""
        runs = _runs(one, other, self.rest)
        if self.handover is not None:
            # Whichever of the two is home first must stay so, though they may change places.
            first = min(each.finish(each.tours, self.handover) for each in (one, other))
            late = [run for run in runs if max(t.end for t in [*run[0], *run[1]]) > first]
            last: Run = [t for run in late for t in run[0]], [t for run in late for t in run[1]]
            runs = [*runs[: len(runs) - len(late)], last]
        self.rng.shuffle(runs)
        # By the difference between the two workloads, one way to reach it.
        ways: dict[int, Run] = {0: ([], [])}
        open_runs = 0
        for mine, theirs in runs:
            kept = one.clashes(mine) + other.clashes(theirs)
            swapped = one.clashes(theirs) + other.clashes(mine)
            choices = [(mine, theirs), (theirs, mine)]
            if kept == swapped and open_runs < _MOST_RUNS:
                open_runs += 1
                self.rng.shuffle(choices)
            else:
                choices = [choices[swapped < kept]]
            steps = [(_load(a) - _load(b), a, b) for a, b in choices]
            ways = {
                difference + step: (own[0] + a, own[1] + b)
                for step, a, b in steps
                for difference, own in ways.items()
            }
        for difference in sorted(ways, key=abs):
            if self._keeps_handover(one, other, ways[difference]):
                one.tours, other.tours = ways[difference]
                return

    def _keeps_handover(self, one: _Marshal, other: _Marshal, shares: Run) -> bool:
        """Nobody is home later than before, or two who are alike from then on change places."""
        if (time := self.handover) is None:
            return True
        pair = one, other
        before = [marshal.finish(marshal.tours, time) for marshal in pair]
        after = [marshal.finish(own, time) for marshal, own in zip(pair, shares, strict=True)]
        ahead = [{busy for busy in m.busy if busy[0] and busy[1] > min(before)} for m in pair]
        if ahead[0] == ahead[1]:
            before, after = sorted(before), sorted(after)
        return all(new <= old for new, old in zip(after, before, strict=True))


def _verify(game: ToursGame, assignments: Sequence[Tour]) -> None:
    groups = {group.id: place for place, group in enumerate(game.marshals)}
    flights = {
        flight.id: place for place, flight in enumerate([*game.flights, *game.other_flights])
    }
    legs = np.full((len(assignments), max(len(tour["flights"]) for tour in assignments)), NO_LEG)
    for row, tour in zip(legs, assignments, strict=True):
        row[: len(tour["flights"])] = [flights[leg["id"]] for leg in tour["flights"]]
    group, marshal = np.array([(groups[t["marshals"]], t["marshal"] - 1) for t in assignments]).T
    tours = np.arange(len(assignments))
    check_marshals(game, 0 * tours, tours, group, marshal, *check_tours(game, group, legs))
