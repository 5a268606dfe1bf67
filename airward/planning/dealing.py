"""Deals a deployment's tours to marshals: at random, legally, and with even hours and nights."""

import random
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from airward.games import ToursGame, parse_game
from airward.games.base import Assignment
from airward.games.reading import GameSource
from airward.games.tours.free_time import Busy, BusyTimes, busy_in_game
from airward.games.tours.layout import standby_days
from airward.games.tours.naming import NO_LEG
from airward.games.tours.parts import Tour, minute_of, tours_of
from airward.games.tours.people import (
    Person,
    form_teams,
    people_of,
    tour_duties,
)
from airward.games.tours.rules import EVER, Rules
from airward.planning.swapping import Dealer, Team, TeamTour
from airward.plans.verifier.tours import check_marshals, check_tours

# One clash of a higher rank outweighs any number of the rank below.
_RANK = 1000


def deal(
    game: GameSource,
    assignments: Sequence[Assignment],
    rng: random.Random | None = None,
) -> list[Assignment]:
    """A deployment of tours with its `marshal` numbers dealt afresh, and each itinerary verified.

    Other kinds of deployment come back as they are.
    """
    if not isinstance(game := parse_game(game), ToursGame):
        return list(assignments)
    dealt = deal_round(game, tours_of(assignments), [], rng)
    return [old | {"marshal": new.marshal} for old, new in zip(assignments, dealt, strict=True)]


def deal_round(
    game: ToursGame,
    tours: Sequence[Tour],
    engaged: Sequence[BusyTimes],
    rng: random.Random | None = None,
) -> list[Tour]:
    """The same, clashing as little as it can with times that the game does not know of.

    The first of `engaged` matters most. The caller must deal with the clashes that remain.
    """
    if not tours:
        return []
    epoch, dealt = min(tour.start for tour in tours), list(tours)
    rules, people = Rules.of(game.rules), people_of(game, epoch)
    following = {flight.id for flight in game.handover}
    departures = [minute_of(f.departure) - epoch for f in game.other_flights if f.id in following]
    standby = standby_days(game, epoch, people)
    teams = _teams(game, tours, people, epoch, [busy_in_game(game), *engaged])
    for place, (group, own) in enumerate(teams):
        days = [day for day in standby if day.group == place]
        Dealer(rules, own, departures, days, rng or random.SystemRandom()).deal()
        for team in own:
            for tour in team.tours:
                for index, number in zip(tour.places, team.numbers, strict=True):
                    dealt[index] = tours[index].given_to((group, number))
    _verify(game, dealt)
    return dealt


def _teams(
    game: ToursGame,
    tours: Sequence[Tour],
    everyone: list[list[Person]],
    epoch: int,
    ranked: Sequence[BusyTimes],
) -> Iterator[tuple[str, list[Team]]]:
    """By base. People who have the same tours in the draw are a team, and stay one."""
    rules, span = Rules.of(game.rules), (0, max(tour.end for tour in tours) - epoch)
    required = [(each.qualification, set(each.flights)) for each in game.requirements]
    own = defaultdict(list)
    for index in sorted(range(len(tours)), key=lambda index: tours[index].start):
        own[tours[index].who].append(index)
    home = {tour.who: tour.end - epoch for tour in sorted(game.standing, key=lambda tour: tour.end)}

    def shared(places: tuple[int, ...]) -> TeamTour:
        tour = tours[places[0]]
        duties = [(a - epoch, b - epoch, first) for a, b, first in tour_duties(rules, tour)]
        requires = (name for name, ids in required if any(leg.id in ids for leg in tour.flights))
        load = sum(end - start for start, end, _ in duties), len(duties) - 1
        return TeamTour(
            tour.start - epoch, tour.end - epoch, places, duties, *load, frozenset(requires)
        )

    for group, people in zip(game.marshals, everyone, strict=True):
        alike, teams = defaultdict(list), []
        for place in range(group.count):
            alike[tuple(tours[index].schedule for index in own[group.id, place + 1])].append(place)
        for places in (
            unit for each in alike.values() for unit in _units(people, game.team_size, span, each)
        ):
            members = [(group.id, place + 1) for place in places]
            flown = [shared(each) for each in zip(*(own[who] for who in members), strict=True)]
            team = Team([number for _, number in members], [people[p] for p in places], flown)
            team.home = max(home.get(who, -EVER) for who in members)
            team.busy = [
                (Busy(start - epoch, end - epoch, cause), _RANK**rank)
                for rank, busy in enumerate(reversed(ranked))
                for start, end, cause in sorted({each for who in members for each in busy[who]})
                if end > epoch
            ]
            teams.append(team)
        yield group.id, teams


def _units(
    people: list[Person], size: int, span: tuple[int, int], among: list[int]
) -> list[tuple[int, ...]]:
    """Whole teams, and then those who are left over, with their partners."""
    teams = form_teams(people, size, span, among)
    left = set(among).difference(*teams)
    pairs = {tuple(sorted(left.intersection({place, people[place].partner}))) for place in left}
    return [*teams, *sorted(pairs)]


def _verify(game: ToursGame, dealt: Sequence[Tour]) -> None:
    groups = {group.id: place for place, group in enumerate(game.marshals)}
    flights = {
        flight.id: place for place, flight in enumerate([*game.flights, *game.other_flights])
    }
    legs = np.full((len(dealt), max(len(tour.flights) for tour in dealt)), NO_LEG)
    for row, tour in zip(legs, dealt, strict=True):
        row[: len(tour.flights)] = [flights[leg.id] for leg in tour.flights]
    group, marshal = np.array([(groups[tour.marshals], tour.marshal - 1) for tour in dealt]).T
    tours = np.arange(len(dealt))
    check_marshals(game, 0 * tours, tours, group, marshal, legs, *check_tours(game, group, legs))
