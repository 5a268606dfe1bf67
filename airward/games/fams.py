"""The air-marshal game."""

from collections.abc import Sequence
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from airward.games import limits
from airward.games.base import Assignment, GameModel, Naming
from airward.games.checks import Checks
from airward.games.fields import (
    Attacker,
    Count,
    Id,
    Many,
    Model,
    Ordered,
    Protection,
    Text,
    without_coverage_orders,
)


class FamsFlight(Ordered):
    """A flight, which is a target. Its airports and times are only labels for deployments."""

    id: Id
    origin: Text | None = None
    destination: Text | None = None
    departure: Text | None = None
    arrival: Text | None = None
    attacker: Attacker = None
    protection: Protection = None


class Schedule(Model):
    """Flights that one marshal flies as one trip."""

    id: Id
    flights: Many[Id] = Field(min_length=1)


class MarshalGroup(Model):
    """Interchangeable marshals. Without `schedules` they may fly any."""

    id: Id
    count: Count
    schedules: Many[Id] | None = None


class FamsGame(GameModel):
    """An air-marshal game.

    Each marshal flies at most one schedule. A flight carries at most one marshal, unless it has
    `protection`.
    """

    kind: Literal["fams"] = "fams"
    flights: Many[FamsFlight] = Field(min_length=1, max_length=limits.MAX_FLIGHTS)
    schedules: Many[Schedule] = Field(max_length=limits.MAX_SCHEDULES)
    marshals: Many[MarshalGroup] = Field(max_length=limits.MAX_GROUPS)
    bound_covers: Text | None = Field(
        None,
        description="In words, which of all possible trips are listed in `schedules`. The result "
        "repeats this text, since its bound holds only for those trips.",
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        checks = Checks()
        flights = checks.ids("flights", self.flights)
        schedules = checks.ids("schedules", self.schedules)
        checks.ids("marshals", self.marshals)
        checks.attackers_payoffs("flights", self.flights)
        cells = sum(len(schedules if g.schedules is None else g.schedules) for g in self.marshals)
        checks.limit("marshals", cells, limits.MAX_CELLS, "cells (group and schedule pairs)")
        repeats = sum(group.schedules is None for group in self.marshals) - 1
        what = "cells repeated by groups that may fly any schedule (merge those groups)"
        checks.limit("marshals", repeats * len(schedules), limits.MAX_REPEATED_CELLS, what)
        for index, schedule in enumerate(self.schedules):
            checks.refer(("schedules", index, "flights"), schedule.flights, flights, "flight")
        for index, group in enumerate(self.marshals):
            loc = ("marshals", index, "schedules")
            checks.refer(loc, group.schedules or [], schedules, "schedule")
        checks.finish()

        listing = self.schedules if any(group.schedules for group in self.marshals) else []
        legs = {schedule.id: len(schedule.flights) for schedule in listing}
        every = sum(len(schedule.flights) for schedule in self.schedules)
        entries = sum(
            every if g.schedules is None else sum(legs[name] for name in g.schedules)
            for g in self.marshals
        )
        checks.limit("schedules", entries, limits.MAX_ENTRIES, "entries (flights over all cells)")
        return self

    def unreachable(self) -> list[str]:
        """The flights that are in no schedule that a marshal may fly."""
        lists = [group.schedules for group in self.marshals if group.count]
        anything = any(names is None or len(names) == len(self.schedules) for names in lists)
        flown = set().union(*(names for names in lists if names and not anything))
        missed = {flight.id for flight in self.flights}
        for schedule in self.schedules:
            if anything or schedule.id in flown:
                missed.difference_update(schedule.flights)
                if not missed:
                    return []
        return [flight.id for flight in self.flights if flight.id in missed]

    def warnings(self) -> list[str]:
        """What a planner should know, though the game is valid."""
        if count := len(self.unreachable()):
            return [
                f"{count:,} of {len(self.flights):,} flights are in no schedule that a marshal "
                "may fly, so no plan covers them."
            ]
        return []

    def without_orders(self) -> Self | None:
        """The same game with no standing orders, or None if it has none."""
        flights = without_coverage_orders(self.flights)
        return None if flights is None else self.model_copy(update={"flights": flights})

    def _naming(self) -> Naming:
        return _FamsNaming(self)


class _FamsNaming(Naming):
    """A cell is (group, schedule), and a target is (flight,)."""

    def __init__(self, game: FamsGame) -> None:
        self._game = game
        self._legs = {
            f.id: {
                "id": f.id,
                "origin": f.origin,
                "destination": f.destination,
                "departure": f.departure,
                "arrival": f.arrival,
            }
            for f in game.flights
        }
        self._timed = any(f.origin or f.departure for f in game.flights)

    def cell(self, key: Sequence[int]) -> Assignment:
        return {
            "marshals": self._game.marshals[key[0]].id,
            "schedule": self._game.schedules[key[1]].id,
        }

    def details(self, key: Sequence[int]) -> Assignment:
        if not self._timed:
            return {}
        return {"flights": [self._legs[f].copy() for f in self._game.schedules[key[1]].flights]}

    def target(self, key: Sequence[int]) -> dict[str, Any]:
        return {"id": self._game.flights[key[0]].id}

    def resources(self) -> list[tuple[str, str | None, int]]:
        return [(group.id, None, group.count) for group in self._game.marshals]
