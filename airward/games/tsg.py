"""The passenger-screening game."""

import math
from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import ConfigDict, Discriminator, Field, Tag, model_validator

from airward.arrays import BoolArray, IntArray
from airward.errors import Location
from airward.games import limits
from airward.games.base import Assignment, GameModel, Naming
from airward.games.checks import Checks
from airward.games.fields import (
    Attacker,
    AttackerStakes,
    Capacity,
    Cost,
    Count,
    Id,
    Many,
    Model,
    Payoffs,
    Share,
    Text,
    is_none,
)
from airward.games.queues.operation import STEPS, Operation, Staffing
from airward.wording import listed


def _shape(value: Any) -> str:
    return "<many>" if isinstance(value, list | tuple | dict) else "<one>"


# Tags give one error for the form that was sent, where a plain union gives one for each form.
_ONE, _MANY, _BY_SHAPE = Tag("<one>"), Tag("<many>"), Discriminator(_shape)
Capacities = Annotated[Annotated[Capacity, _ONE] | Annotated[Many[Capacity], _MANY], _BY_SHAPE]
Counts = Annotated[Annotated[Count, _ONE] | Annotated[Many[Count], _MANY], _BY_SHAPE]
Effectiveness = Annotated[Annotated[Share, _ONE] | Annotated[dict[Id, Share], _MANY], _BY_SHAPE]


class Resource(Model):
    """Equipment or staff that can take `capacity` passengers in a window."""

    id: Id
    capacity: Capacities
    lanes: Count | None = Field(None, description="Equal parts of it, which a what-if may close.")
    overflow_cost: Cost | None = None
    effectiveness: Effectiveness | None = None
    label: Text | None = Field(None, description="What officers call it.")
    staffing: Staffing | None = None


class Team(Model):
    """Resources that a passenger passes together.

    Without `effectiveness`, its resources are taken to detect independently.
    """

    id: Id
    resources: Many[Id]
    effectiveness: Effectiveness | None = None
    label: Text | None = Field(
        None, exclude_if=is_none, description="What a podium shows. Default: its resources."
    )


class RiskLevel(Model):
    """`probability` is the chance that the attacker has this level. `teams` is a standing order."""

    id: Id
    probability: Share
    teams: Many[Id] | None = Field(None, min_length=1)


class CategoryPayoffs(Payoffs):
    """Without `attacker`, the flight's holds."""

    # Plain `Payoffs` are accepted in its place.
    model_config = ConfigDict(from_attributes=True)

    attacker: Attacker = None


class TsgFlight(Payoffs):
    """Passengers by risk level. `payoffs` overrides the flight's for single risk levels."""

    id: Id
    passengers: dict[Id, Counts]
    payoffs: dict[Id, CategoryPayoffs] | None = None
    attacker: Attacker = None
    origin: Text | None = None
    destination: Text | None = None
    departure: Text | None = None
    codeshares: Many[Id] | None = Field(None, description="Its other names, for the podium.")

    def payoffs_of(self, risk_level: str) -> Payoffs:
        """The payoffs of this flight's category at a risk level."""
        return self.payoffs.get(risk_level, self) if self.payoffs else self

    def attacker_of(self, risk_level: str) -> AttackerStakes | None:
        """The attacker's payoffs at that category, if the game is general-sum."""
        return (self.payoffs or {}).get(risk_level, self).attacker or self.attacker


class TsgGame(GameModel):
    """Every passenger goes to exactly one team and uses one unit of each of its resources."""

    kind: Literal["tsg"] = "tsg"
    resources: Many[Resource] = Field(max_length=limits.MAX_RESOURCES)
    teams: Many[Team] = Field(min_length=1, max_length=limits.MAX_TEAMS)
    risk_levels: Many[RiskLevel] = Field(min_length=1, max_length=limits.MAX_RISK_LEVELS)
    flights: Many[TsgFlight] = Field(max_length=limits.MAX_FLIGHTS)
    windows: Many[Id] | None = Field(None, min_length=1, max_length=limits.MAX_WINDOWS)
    attack_methods: Many[Id] | None = Field(
        None, min_length=1, max_length=limits.MAX_ATTACK_METHODS
    )
    operation: Operation | None = None
    unknown_flight: dict[Id, Payoffs] | None = Field(
        None, description="By risk level, the dearest flight that is not listed, for the policy."
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        checks = Checks()
        checks.unique(("windows",), self.windows or [])
        checks.unique(("attack_methods",), self.attack_methods or [])
        self._check_checkpoint(checks)
        self._check_flights(checks)
        self._check_operation(checks)
        checks.finish()
        self._check_size(checks)
        return self

    def _check_checkpoint(self, checks: Checks) -> None:
        resources = checks.ids("resources", self.resources)
        teams = checks.ids("teams", self.teams)
        unrated = {resource.id for resource in self.resources if resource.effectiveness is None}
        for index, resource in enumerate(self.resources):
            if isinstance(resource.capacity, list):
                self._check_windows(checks, ("resources", index, "capacity"), resource.capacity)
            loc = ("resources", index, "effectiveness")
            self._check_methods(checks, loc, resource.effectiveness)
        for index, team in enumerate(self.teams):
            checks.refer(("teams", index, "resources"), team.resources, resources, "resource")
            loc = ("teams", index, "effectiveness")
            self._check_methods(checks, loc, team.effectiveness)
            if team.effectiveness is None and (unrated & set(team.resources) or not team.resources):
                checks.fail(loc, "required, unless each of the team's resources has one")
        checks.sum_to_one("risk_levels", self.risk_levels)
        for index, level in enumerate(self.risk_levels):
            checks.refer(("risk_levels", index, "teams"), level.teams or [], teams, "team")

    def _check_flights(self, checks: Checks) -> None:
        levels = checks.ids("risk_levels", self.risk_levels)
        checks.ids("flights", self.flights)
        checks.attackers_payoffs("flights", self.flights)
        for index, flight in enumerate(self.flights):
            if not flight.attacker and any(p.attacker for p in (flight.payoffs or {}).values()):
                message = "required, since one of the flight's risk levels has it"
                checks.fail(("flights", index, "attacker"), message)
            for field, names in ("passengers", flight.passengers), ("payoffs", flight.payoffs):
                for name in names or ():
                    if name not in levels:
                        checks.fail(("flights", index, field, name), f"unknown risk level {name!r}")
            for name, count in flight.passengers.items():
                if self.windows or isinstance(count, list):
                    self._check_windows(checks, ("flights", index, "passengers", name), count)

    def _check_operation(self, checks: Checks) -> None:
        windows, operation = len(self.windows or [None]), self.operation
        for index, resource in enumerate(self.resources):
            loc = ("resources", index, "staffing")
            if resource.staffing and operation is None:
                checks.fail(loc, "needs the game's `operation`, which says how long a window is")
            if resource.staffing and len(resource.staffing.open) != windows:
                checks.fail((*loc, "open"), f"must have one entry a window, {windows} in all")
        if operation and operation.arrivals and len(operation.arrivals) != windows * STEPS:
            checks.fail(("operation", "arrivals"), f"must have {STEPS} entries a window")
        if self.unknown_flight:
            for name in sorted(self.unknown_flight.keys() ^ {r.id for r in self.risk_levels}):
                state = "unknown" if name in self.unknown_flight else "missing"
                checks.fail(("unknown_flight", name), f"{state} risk level {name!r}")

    def _check_windows(self, checks: Checks, loc: Location, value: int | list[int]) -> None:
        if not self.windows:
            checks.fail(loc, "must be one number, since the game has no windows")
        elif not isinstance(value, list) or len(value) != len(self.windows):
            checks.fail(loc, f"must be a list with one entry a window, {len(self.windows)} in all")

    def _check_methods(self, checks: Checks, loc: Location, value: object) -> None:
        if not isinstance(value, dict):
            return
        if not self.attack_methods:
            checks.fail(loc, "must be one number, since the game has no attack_methods")
            return
        for name in sorted(value.keys() ^ set(self.attack_methods)):
            state = "unknown" if name in value else "missing"
            checks.fail((*loc, name), f"{state} attack method {name!r}")

    def _check_size(self, checks: Checks) -> None:
        grid = len(self.flights) * len(self.risk_levels) * len(self.windows or [None])
        checks.limit("flights", grid, limits.MAX_CATEGORIES, "flights x risk levels x windows")
        categories = sum(
            len(count) - count.count(0) if isinstance(count, list) else count > 0
            for flight in self.flights
            for count in flight.passengers.values()
        )
        methods = len(self.attack_methods or [None])
        entries = sum(len(team.resources) + methods + 1 for team in self.teams)
        cells = categories * len(self.teams)
        checks.limit("flights", categories * methods, limits.MAX_TARGETS, "targets")
        checks.limit("flights", cells, limits.MAX_CELLS, "cells (category and team pairs)")
        checks.limit("teams", categories * entries, limits.MAX_ENTRIES, "entries")

    def detection(self, team: Team) -> list[float]:
        """The chance that a team stops each attack method, or the one unnamed method."""
        methods = self.attack_methods or [""]

        def rates(value: float | dict[str, float] | None) -> list[float]:
            return [value[m] if isinstance(value, dict) else value or 0.0 for m in methods]

        if team.effectiveness is not None:
            return rates(team.effectiveness)
        parts = [rates(r.effectiveness) for r in self.resources if r.id in team.resources]
        return [1 - math.prod(1 - rate for rate in method) for method in zip(*parts, strict=True)]

    def _passengers(self) -> IntArray:
        """By flight, risk level and window."""
        windows = len(self.windows or [None])
        nobody = [0] * windows if self.windows else 0
        counts = [f.passengers.get(r.id, nobody) for f in self.flights for r in self.risk_levels]
        return np.array(counts, np.int64).reshape(-1, len(self.risk_levels), windows)

    def _allowed(self) -> BoolArray:
        """By risk level and team."""
        return np.array(
            [[t.id in (r.teams or [t.id]) for t in self.teams] for r in self.risk_levels]
        )

    def _uses(self) -> BoolArray:
        """By resource and team."""
        uses = [r.id in t.resources for r in self.resources for t in self.teams]
        return np.array(uses, bool).reshape(-1, len(self.teams))

    def warnings(self) -> list[str]:
        """What a planner should know, though the game is valid."""
        present = {
            level
            for flight in self.flights
            for level, count in flight.passengers.items()
            if (any(count) if isinstance(count, list) else count)
        }
        if not present:
            return ["The game has no passengers, so the plan is empty and has no value."]
        notes = [
            f"Risk level {level.id!r} has no passengers. It is left out, and the other levels' "
            "probabilities are rescaled."
            for level in self.risk_levels
            if level.id not in present
        ]
        if not any(level.probability for level in self.risk_levels if level.id in present):
            notes.append("Every risk level with passengers has probability 0; they count equally.")
        return notes + self._queue_warnings()

    def _queue_warnings(self) -> list[str]:
        if self.operation is None:
            return []
        # Imported only here, since it loads scipy, which reading a game does not need.
        from airward.games.queues.waits import longest_wait

        longest = {
            r.label or r.id: found
            for r in self.resources
            if r.staffing and (found := longest_wait(r.capacity, r.staffing, self.operation))
        }
        if not longest:
            return []
        minutes, window = max(longest.values())
        when = f" in window {self.windows[window]!r}" if self.windows else ""
        return [
            f"More passengers come than the open lanes can screen, so a queue grows at "
            f"{listed(longest)}. Expect waits of up to {minutes:,} min{when}. The value counts no "
            "cost for waiting."
        ]

    def without_orders(self) -> Self | None:
        """The same game with no standing orders, or None if it has none."""
        if all(level.teams is None for level in self.risk_levels):
            return None
        levels = [level.model_copy(update={"teams": None}) for level in self.risk_levels]
        return self.model_copy(update={"risk_levels": levels})

    def _naming(self) -> Naming:
        return _TsgNaming(self)


class _TsgNaming(Naming):
    """A cell is (flight, risk level, window, team). A target has an attack method for the team."""

    count_field = "passengers"

    def __init__(self, game: TsgGame) -> None:
        self._game = game

    def _category(self, key: Sequence[int]) -> Assignment:
        game = self._game
        names = {"flight": game.flights[key[0]].id, "risk_level": game.risk_levels[key[1]].id}
        if game.windows:
            names["window"] = game.windows[key[2]]
        return names

    def cell(self, key: Sequence[int]) -> Assignment:
        return self._category(key) | {"team": self._game.teams[key[3]].id}

    def target(self, key: Sequence[int]) -> dict[str, Any]:
        names = self._category(key)
        if self._game.attack_methods:
            names["attack_method"] = self._game.attack_methods[key[3]]
        return {"id": "/".join(names.values()), "attacker_type": names["risk_level"], **names}

    def resources(self) -> list[tuple[str, str | None, int]]:
        windows: Sequence[str | None] = self._game.windows or [None]
        return [
            (r.id, window, r.capacity[index] if isinstance(r.capacity, list) else r.capacity)
            for r in self._game.resources
            for index, window in enumerate(windows)
        ]
