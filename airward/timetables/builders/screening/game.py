"""The screening game of some hours at one airport of a timetable."""

import datetime as dt
import math
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from airward import zones
from airward.errors import InvalidInput
from airward.games import TsgGame
from airward.games import limits as game_limits
from airward.games.checks import Checks
from airward.games.fields import Count, Id, Model, is_none
from airward.games.queues.operation import STEPS, Budget, Operation, WaitMinutes
from airward.games.reading import validated
from airward.games.tsg.capacity import with_capacities
from airward.timetables import limits
from airward.timetables.builders.base import BuiltGame, TimetableGameModel
from airward.timetables.builders.payoffs import FlightPayoffs, GeneralSumRule
from airward.timetables.builders.screening.checkpoint import Checkpoint
from airward.timetables.builders.screening.hours import hour_edges, hours_touched
from airward.timetables.builders.screening.lanes import with_recommended_lanes
from airward.timetables.builders.screening.passengers import Demand, PassengerSettings
from airward.timetables.builders.selectors import GameFlights, OneOrMoreIds
from airward.timetables.model import clock
from airward.timetables.model.fields import AirportCode, Between, Moment
from airward.timetables.model.flight_array import FlightArray, FlightRecords
from airward.timetables.model.timetable import Timetable, flight_array_of


class CategoryPayoffRule(GeneralSumRule):
    """A payoff rule for screening. With `risk_level`, it applies only to that level."""

    risk_level: OneOrMoreIds | None = None


class TeamOrder(Model):
    """Passengers of a risk level may be sent only to these teams."""

    risk_level: Id
    teams: OneOrMoreIds


class TsgTimetableGame(TimetableGameModel):
    """A screening game, built from a timetable.

    It covers the people who reach an airport's checkpoint in the `hours` hours from `start`.
    """

    _start_field: ClassVar[str] = "start"
    _start_has_time: ClassVar[bool] = True

    kind: Literal["tsg_timetable"] = "tsg_timetable"
    timetable: Id
    airport: AirportCode
    start: Moment | None = Field(None, description="Required, except in a cron, which fills it in.")
    hours: Annotated[Count, Between(1, limits.MAX_HOURS)] = 1
    window_minutes: Annotated[Count, Between(5, limits.MAX_HOURS * 60)] = 60
    wait_minutes: WaitMinutes | None = Field(
        None,
        description="The longest that 19 passengers in 20 should wait. If this is set, each "
        "window opens only the lanes that it needs, and the plan keeps spare capacity for random "
        "arrivals.",
    )
    budget: Budget | None = Field(None, exclude_if=is_none)
    passengers: PassengerSettings = PassengerSettings()
    checkpoint: Checkpoint = Checkpoint()
    payoffs: list[CategoryPayoffRule] = Field([], max_length=limits.MAX_RULES)
    orders: list[TeamOrder] = Field([], max_length=limits.MAX_RULES)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        checks = Checks()
        windows, rest = divmod(self.hours * 60, self.window_minutes)
        if rest:
            checks.fail(("window_minutes",), f"must divide the game's {self.hours * 60} minutes")
        checks.limit("window_minutes", windows, game_limits.MAX_WINDOWS, "windows")
        if self.budget and self.wait_minutes is None:
            checks.fail(("budget",), "needs `wait_minutes`, which says how full a lane may be")
        levels = {level.id for level in self.checkpoint.risk_levels}
        teams = {team.id for team in self.checkpoint.teams}
        for index, rule in enumerate(self.payoffs):
            loc = ("payoffs", index, "risk_level")
            checks.refer(loc, rule.risk_level or [], levels, "risk level")
        for index, order in enumerate(self.orders):
            checks.refer(("orders", index, "teams"), order.teams, teams, "team")
            if order.risk_level not in levels:
                message = f"unknown risk level {order.risk_level!r}"
                checks.fail(("orders", index, "risk_level"), message)
        checks.finish()
        for own in self.checkpoint.risk_levels:
            allowed = self._teams_by_level()[own.id]
            if allowed == []:
                checks.fail(("orders",), f"together they leave risk level {own.id!r} no team")
            elif barred := [t for t in own.min_shares or () if t not in (allowed or teams)]:
                message = f"they keep risk level {own.id!r} from team {barred[0]!r}, which is in "
                checks.fail(("orders",), message + "its min_shares")
        checks.finish()
        return self

    def at(self, moment: dt.datetime, timetable: Timetable, zone: str) -> Self:
        """The same game from the start of the hour, on `zone`'s clock, that holds a moment."""
        start = clock.utc_minute(moment) - moment.astimezone(zones.zone(zone)).minute
        return self.model_copy(
            update={"start": clock.local_time(start, self._zone(flight_array_of(timetable)))}
        )

    def period(self, timetable: Timetable, zone: str) -> tuple[dt.datetime, dt.datetime]:
        """The start and the end of the game's hours, local to its airport."""
        flight_array = flight_array_of(timetable)
        edges, local = self._edges(flight_array), self._zone(flight_array)
        return clock.local_time(edges[0], local), clock.local_time(edges[-1], local)

    def _longer(self, more: dt.timedelta) -> Self:
        """By whole hours and whole windows. A game that would pass a limit stays as it is."""
        step = math.lcm(60, self.window_minutes) // 60
        hours = self.hours + step * math.ceil(more / dt.timedelta(hours=step))
        if hours > limits.MAX_HOURS or hours * 60 > game_limits.MAX_WINDOWS * self.window_minutes:
            return self
        return self.model_copy(update={"hours": hours})

    def _from(self, moment: dt.datetime, timetable: Timetable) -> Self:
        zone = self._zone(flight_array_of(timetable))
        return self.model_copy(update={"start": clock.local_time(clock.utc_minute(moment), zone)})

    def check(self, timetable: Timetable) -> None:
        """Raise `InvalidInput` for the faults that show without building the game."""
        self._departures(flight_array_of(timetable))

    def build(self, timetable: Timetable) -> BuiltGame:
        """The explicit game. Raises `InvalidInput`."""
        flight_array = flight_array_of(timetable)
        flights = GameFlights(flight_array, self._departures(flight_array))
        edges = self._edges(flight_array)
        shares = [level.share for level in self.checkpoint.risk_levels]
        counted = self._counted(flight_array)
        demand = Demand(flights, self.passengers, self.airport, shares, np.array(edges), counted)
        in_game = demand.present
        peak = int(demand.counts.sum(axis=(0, 1)).max())
        payoffs = self._payoffs(flights)
        game = self.checkpoint.game_fields(peak, self.window_minutes, len(edges) - 1)
        teams = self._teams_by_level()
        for level in game["risk_levels"]:
            level["teams"] = teams[level["id"]]
            level["selectee"] = level["id"] == self.checkpoint._riskiest()
        hours = hours_touched(edges, self._zone(flight_array))
        for own, resource in zip(self.checkpoint.resources, game["resources"], strict=True):
            _limit_lanes(resource, self.checkpoint._limits(own, hours))
        game["budget"] = self.budget
        game["flights"] = self._flights(flights, demand, payoffs)
        codeshares = flight_array.other_names(flights.rows[in_game])
        for flight, names in zip(game["flights"], codeshares, strict=True):
            flight["codeshares"] = names or None
        game["windows"] = _window_names(edges, self._zone(flight_array))
        game["unknown_flight"] = self._unknown_flight(flight_array)
        game["operation"] = operation = self._operation(flight_array, flights)
        built = validated(TsgGame, game)
        if self.wait_minutes is not None:
            built = with_recommended_lanes(built, self.checkpoint, operation)
        warnings = [
            *flight_array.warnings(),
            *self._edge_warnings(flight_array),
            *payoffs.warnings(in_game),
            *flights.rule_warnings("payoffs", self.payoffs, in_game),
            *demand.warnings(),
            *self.checkpoint._warnings(built),
        ]
        return BuiltGame(with_capacities(built), warnings)

    def _operation(self, flight_array: FlightArray, flights: GameFlights) -> Operation:
        edges = self._edges(flight_array)
        steps = np.linspace(edges[0], edges[-1], (len(edges) - 1) * STEPS + 1)
        counted = self._counted(flight_array)
        arrivals = Demand(flights, self.passengers, self.airport, [1.0], steps, counted).counts
        start = clock.local_time(edges[0], self._zone(flight_array))
        return Operation(
            # With a bare offset, since times in a named zone are subtracted by the wall clock.
            start=dt.datetime.fromisoformat(start.isoformat()),
            window_minutes=self.window_minutes,
            wait_minutes=self.wait_minutes,
            arrivals=arrivals.sum(axis=(0, 1)).tolist(),
        )

    def _counted(self, flight_array: FlightArray) -> dict[int, int]:
        """The manager's counts for the game's hours, by the UTC minute at which each starts."""
        edges, zone = self._edges(flight_array), self._zone(flight_array)
        starts = hour_edges(edges[0], edges[-1], zone)[:-1]
        counts = {at: self.passengers._counted(clock.local_time(at, zone)) for at in starts}
        return {at: count for at, count in counts.items() if count is not None}

    def _unknown_flight(self, flight_array: FlightArray) -> dict[str, dict[str, float]] | None:
        """By level, the worst payoffs of the flights that leave up to a day after the game's end.

        The game lists only flights with passengers in its hours, but an attacker may come early.
        """
        edges = self._edges(flight_array)
        origin = flight_array.airport(self.airport, ("airport",))[0]
        rows = flight_array.departing(edges[0], edges[-1] + clock.DAY, origin)
        if not len(rows):
            return None
        flights = GameFlights(flight_array, rows)
        by_level = {r.id: self._payoffs(flights, r.id) for r in self.checkpoint.risk_levels}
        return {
            level: {
                "defended": own.defended.min().item(),
                "undefended": own.undefended.min().item(),
            }
            for level, own in by_level.items()
        }

    def _payoffs(self, flights: GameFlights, level: str | None = None) -> FlightPayoffs:
        """Those of one risk level, or else the flights' own."""
        rules = [rule for rule in self.payoffs if not rule.risk_level or level in rule.risk_level]
        general_sum = any(rule.attacker and flights.matching(rule).any() for rule in self.payoffs)
        return FlightPayoffs(flights, rules, general_sum=general_sum)

    def _zone(self, flight_array: FlightArray) -> str:
        return flight_array.airport(self.airport, ("airport",))[1]

    def _edges(self, flight_array: FlightArray) -> range:
        """The UTC minutes at which the windows start, and the last one ends."""
        if self.start is None:
            raise InvalidInput("required, except in a cron", ("start",))
        zone = zones.zone(self._zone(flight_array))
        start = clock.utc_minute(self.start.replace(tzinfo=self.start.tzinfo or zone))
        return range(start, start + self.hours * 60 + 1, self.window_minutes)

    def _dates(self, flight_array: FlightArray) -> list[dt.date]:
        """The dates of the flights whose passengers may come in the game's hours."""
        edges, zone = self._edges(flight_array), self._zone(flight_array)
        ends = edges[0], edges[-1] + self.passengers.earliest - 1
        first, last = (clock.to_local(minute, zone) // clock.DAY for minute in ends)
        return [clock.day_date(day) for day in range(first, last + 1)]

    def _departures(self, flight_array: FlightArray) -> FlightRecords:
        edges, dates = self._edges(flight_array), self._dates(flight_array)
        origin = flight_array.airport(self.airport, ("airport",))[0]
        start, end = edges[0], edges[-1] + self.passengers.earliest
        if counted := self._counted(flight_array):
            # A count is spread over its whole hour's flights, or else over the next that leave.
            last = max(counted) + 60
            later = flight_array.departing(last, last + clock.DAY, origin)["departure"]
            start = min(start, *counted)
            end = max(
                end, last + self.passengers.earliest, int(later.min()) + 61 if len(later) else 0
            )
        rows = flight_array.departing(start, end, origin)
        if not len(rows) and not flight_array.covers(dates[0]):
            raise flight_array.outside(dates[0], ("start",))
        limits.enforce(len(rows), game_limits.MAX_FLIGHTS, "flights", ("hours",))
        size = len(rows) * len(self.checkpoint.risk_levels) * (len(edges) - 1)
        what = "flights x risk levels x windows"
        limits.enforce(size, game_limits.MAX_CATEGORIES, what, ("hours",))
        return rows

    def _edge_warnings(self, flight_array: FlightArray) -> list[str]:
        return [
            f"The timetable does not cover {date}, so that day's passengers are missing."
            for date in self._dates(flight_array)
            if not flight_array.covers(date)
        ]

    def _teams_by_level(self) -> dict[str, list[str] | None]:
        allowed = {level.id: level.teams for level in self.checkpoint.risk_levels}
        for order in self.orders:
            before = allowed[order.risk_level]
            allowed[order.risk_level] = [t for t in order.teams if before is None or t in before]
        return allowed

    def _flights(self, flights: GameFlights, demand: Demand, payoffs: FlightPayoffs) -> list[Any]:
        levels = [level.id for level in self.checkpoint.risk_levels]
        special = {
            level: self._payoffs(flights, level)
            for level in levels
            if any(level in (rule.risk_level or ()) for rule in self.payoffs)
        }
        counts = demand.counts if demand.counts.shape[2] > 1 else demand.counts[:, :, 0]
        items = []
        for index in np.flatnonzero(demand.present).tolist():
            usual = payoffs.of(index)
            own = {level: p.of(index) for level, p in special.items() if p.of(index) != usual}
            passengers = dict(zip(levels, counts[index].tolist(), strict=True))
            items.append(
                flights.labels(index) | usual | {"passengers": passengers, "payoffs": own or None}
            )
        return items


def _limit_lanes(resource: dict[str, Any], limit: list[int | None]) -> None:
    """Keep a resource's open lanes within those that exist in each window."""
    if set(limit) != {resource["lanes"] or 0}:
        staffing = resource["staffing"]
        pairs = zip(limit, staffing["open"], strict=True)
        staffing |= {"limit": limit, "open": [usual if n is None else n for n, usual in pairs]}
        resource["lanes"] = max(staffing["open"]) or None


def _window_names(edges: range, zone: str) -> list[str] | None:
    """Clock times, with date and offset where those repeat. One window needs no name."""
    starts = [clock.local_time(minute, zone) for minute in edges[:-1]]
    names = [f"{start:%H:%M}" for start in starts]
    if len(set(names)) < len(names):
        names = [start.isoformat(timespec="minutes") for start in starts]
    return names if len(names) > 1 else None
