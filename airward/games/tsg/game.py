"""The passenger-screening game."""

import math
from typing import Self

import numpy as np
from pydantic import model_validator

from airward.arrays import BoolArray, IntArray
from airward.games.base import GameModel, Naming
from airward.games.tsg.consistency import check_consistent
from airward.games.tsg.naming import TsgNaming
from airward.games.tsg.parts import Team, TsgFields
from airward.games.tsg.warnings import warnings_of


class TsgGame(TsgFields, GameModel):
    """A passenger-screening game.

    Every passenger goes to exactly one team, and uses one unit of each of that team's resources.
    """

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_consistent(self)
        return self

    def detection(self, team: Team) -> list[float]:
        """The chance that a team stops each attack method, or the one unnamed method."""
        methods = self.attack_methods or [""]

        def rates(value: float | dict[str, float] | None) -> list[float]:
            return [value[m] if isinstance(value, dict) else value or 0.0 for m in methods]

        if team.effectiveness is not None:
            return rates(team.effectiveness)
        parts = [rates(r.effectiveness) for r in self.resources if r.id in team.resources]
        return [1 - math.prod(1 - rate for rate in method) for method in zip(*parts, strict=True)]

    def _window_ids(self) -> list[str | None]:
        """A game with no `windows` has one, with no id."""
        return list(self.windows) if self.windows else [None]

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

    def _least(self, is_open: BoolArray) -> IntArray:
        """By risk level, window and team: the passengers that `min_shares` ask for.

        Shares round up, or down where a level has too few people for that. A team that is closed,
        by `is_open[window, team]`, is asked for nobody.
        """
        shares = [[(r.min_shares or {}).get(t.id, 0) for t in self.teams] for r in self.risk_levels]
        if not np.any(shares):
            return np.zeros((len(shares), *is_open.shape), np.int64)
        people = self._passengers().sum(axis=0)[:, :, None]
        exact = (people * np.array(shares)[:, None, :] * is_open).round(9)
        fits = np.ceil(exact).sum(axis=2, keepdims=True) <= people
        return np.where(fits, np.ceil(exact), np.floor(exact)).astype(np.int64)

    def _open_teams(self) -> BoolArray:
        """By window and team: whether each of its resources has a lane, or else some capacity."""
        windows = len(self.windows or [None])
        amounts = [r.staffing.open if r.staffing else r.capacity for r in self.resources]
        closed = np.array([np.broadcast_to(a, windows) == 0 for a in amounts], bool)
        return ~(closed.reshape(-1, windows).T @ self._uses())

    def _officer_hours(self) -> float | None:
        """None unless every resource states its lanes."""
        staffed = [r.staffing for r in self.resources if r.staffing]
        if self.operation is None or len(staffed) < len(self.resources):
            return None
        officers = math.fsum(sum(staffing.open) * staffing.officers for staffing in staffed)
        return officers * self.operation.window_minutes / 60

    def _format(self) -> int:
        lanes = [r.staffing for r in self.resources if r.staffing]
        is_new = (
            self.budget
            or any(level.min_shares or level.selectee for level in self.risk_levels)
            or any(each.limit or each.waiting or each.officers != 1 for each in lanes)
        )
        return 3 if is_new else 1

    def warnings(self) -> list[str]:
        """What a planner should know, though the game is valid."""
        return warnings_of(self)

    def without_orders(self) -> Self | None:
        """The same game with no standing orders, or None if it has none."""
        if all(level.teams is None and not level.min_shares for level in self.risk_levels):
            return None
        lifted = {"teams": None, "min_shares": None}
        levels = [level.model_copy(update=lifted) for level in self.risk_levels]
        return self.model_copy(update={"risk_levels": levels})

    def _naming(self) -> Naming:
        return TsgNaming(self)
