"""A tours game as the search sees it: losses by node, and teams with their free windows."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, TypeVar

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from airward.arrays import BoolArray, FloatArray, IntArray
from airward.games.tours.free_time import Window
from airward.games.tours.game import ToursGame, layout_of, reach_of
from airward.games.tours.layout import Layout
from airward.games.tours.network import Network, airport_count
from airward.games.tours.people import Person, form_teams
from airward.games.tours.reach import Reach, find_reach
from airward.games.tours.rules import NEVER
from airward.solvers.core.payoffs import Units
from airward.solvers.tours.model.crew import Crew, as_one, crew_of
from airward.solvers.tours.pricing.labels import ZERO, Layer, empty_labels, grid_step, label
from airward.solvers.tours.pricing.lanes import WIDTH


@dataclass(frozen=True, eq=False)
class Demand:
    """Flights whose coverage matters. At coverage c, the one at `node[i]` has `loss - gain * c`.

    A loss is a negated payoff, shifted and scaled to lie from 0 to 1. A level is the highest loss
    that a plan allows, so the search lowers it.
    """

    node: IntArray
    loss: FloatArray
    gain: FloatArray
    minimum: FloatArray
    maximum: FloatArray

    def need(self, level: float) -> FloatArray:
        """The coverage that brings each flight's loss down to `level`.

        It is negative for a flight that is already below the level, or that a marshal does not
        help.
        """
        helped = self.gain > 0
        return np.divide(self.loss - level, self.gain, out=np.full(len(helped), -1.0), where=helped)

    @property
    def lowest_level(self) -> float:
        """The level with as much coverage everywhere as the orders allow."""
        return float((self.loss - self.gain * self.maximum).max(initial=0))


_Table = TypeVar("_Table", Demand, Reach)


def subset(table: _Table, rows: IntArray | BoolArray) -> _Table:
    return type(table)(*(column[rows] for column in vars(table).values()))


@dataclass(frozen=True, eq=False)
class Instance:
    layout: Layout
    demand: Demand
    # For each flight in `demand`, `target` has its place in the game. `reach` has the base, start
    # and end of one legal tour that takes it, if there is such a tour.
    target: IntArray
    reach: Reach
    units: Units
    # The highest loss among reachable flights that no plan changes, or None if there is none.
    fixed_level: float | None
    # By base, who flies with whom in the search. The bounds allow any teams.
    teams: list[list[tuple[int, ...]]]
    # By base, the most minutes of duty that its teams may do on average, if that is limited.
    budget: FloatArray | None = None

    @classmethod
    def of(cls, game: ToursGame) -> Self:
        layout, reach = layout_of(game), reach_of(game)
        table = np.array([(f.defended, f.undefended, *f.coverage_range) for f in game.flights])
        defended, undefended, minimum, maximum = table.T
        units = Units.of(defended, undefended)
        loss, gain = 1 - units.scaled(undefended), (defended - undefended) / units.size
        is_open = (reach.group >= 0) & ~layout.escorted & (maximum > 0)
        target = np.flatnonzero(is_open)
        fixed = (loss - gain * layout.escorted)[reach.reached & ~is_open]
        # A shorter duty gives pricing a finer grid.
        network = layout.network
        rules = network.rules._replace(duty=min(network.rules.duty, network.rules.tour))
        period = _period(network, layout.node[target]) if len(target) else (0, 0)
        return cls(
            replace(layout, network=network._replace(rules=rules)),
            subset(Demand(layout.node, loss, gain, minimum, maximum), target),
            target,
            subset(reach, target),
            units,
            float(fixed.max()) if len(fixed) else None,
            [form_teams(people, layout.team_size, period) for people in layout.people],
        )

    @property
    def network(self) -> Network:
        return self.layout.network

    @property
    def banned(self) -> BoolArray:
        return self.layout.banned

    def with_people(self, people: list[list[Person]]) -> Self:
        """A copy in which these people, who have less free time, replace the game's. Teams stay."""
        changed = replace(self, layout=replace(self.layout, people=people))
        return replace(changed, reach=changed.reach_of(self.demand.node))

    @cached_property
    def whole_teams(self) -> list[list[Person]]:
        """By base, each team as if it were one person."""
        return [
            [as_one([people[place] for place in team]) for team in teams]
            for people, teams in zip(self.layout.people, self.teams, strict=True)
        ]

    def reach_of(self, nodes: IntArray, teams: list[list[Person]] | None = None) -> Reach:
        """Which of these nodes the search's teams can reach, or else the given `teams` can."""
        return find_reach(
            replace(self.layout, people=teams or self.whole_teams, team_size=1), nodes
        )

    def payoff(self, level: float) -> float:
        """The value over the reachable flights, if the highest loss in `demand` is `level`."""
        return self.units.payoff(1 - max(level, self.fixed_level or 0))

    @cached_property
    def period(self) -> Window:
        """From the first target's departure to the last arrival of one."""
        return _period(self.network, self.demand.node)

    @cached_property
    def profiles(self) -> list[frozenset[str]]:
        """Each set of qualifications that some team holds."""
        return list(dict.fromkeys(team.qualifications for own in self.whole_teams for team in own))

    @cached_property
    def closed(self) -> list[BoolArray]:
        """By profile and node: such a team may not ride the flight."""
        return list(map(self.layout.closed_to, self.profiles))

    @cached_property
    def crew(self) -> Crew:
        tour = self.network.rules.tour
        return crew_of(self.layout.people, self.teams, self.profiles, self.period, tour)

    @cached_property
    def seats(self) -> tuple[IntArray, IntArray]:
        """Two arrays over the people of all the bases: each one's base, and place in that base."""
        sizes = list(map(len, self.layout.people))
        return np.repeat(np.arange(len(sizes)), sizes), np.concatenate(list(map(np.arange, sizes)))

    @cached_property
    def team_of(self) -> IntArray:
        """For each person their team in `crew`, or -1."""
        (base, _), crew = self.seats, self.crew
        found = np.full(len(base), -1)
        people = np.searchsorted(base, crew.base)[:, None] + crew.members
        found[people] = np.arange(len(people))[:, None]
        return found

    @cached_property
    def way_home(self) -> IntArray:
        """By base and airport, roughly the fewest minutes of duty in which to get home."""
        network, airports = self.network, airport_count(self.network)
        routes = network.destination[:-1], network.origin[:-1]
        minutes, flights = (
            sparse.csr_array((values[:-1], routes), (airports, airports), float)
            for values in (network.arrival - network.departure, np.ones(len(network.origin)))
        )
        minutes.data = minutes.data / flights.data + network.rules.report + network.rules.release
        return dijkstra(minutes, indices=range(len(self.teams))).clip(0, NEVER).astype(np.int64)

    @cached_property
    def most_legs(self) -> int:
        """A limit on the legs of any itinerary. It holds even under the bounds' relaxed rules."""
        network, nodes = self.network, len(self.network.origin)
        layer = Layer(0, 0, NEVER, grid_step(network.rules, WIDTH) - 1, ends_anywhere=1)
        home, labels = np.ones(airport_count(network), bool), empty_labels(network, WIDTH)
        prize, later = np.ones(nodes, np.float32), np.zeros(nodes, np.float32)
        label(network, layer, prize, np.zeros((nodes, 2), np.float32), home, later, ZERO, labels)
        return int(labels.rested.max())

    @cached_property
    def days_outside(self) -> FloatArray:
        """How long before or after the period each node departs."""
        (start, end), departure = self.period, self.network.departure
        return np.maximum(np.maximum(start - departure, departure - end), 0) / (24 * 60)


def _period(network: Network, nodes: IntArray) -> Window:
    return int(network.departure[nodes].min()), int(network.arrival[nodes].max())
