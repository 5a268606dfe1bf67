"""What every kind of timetable game provides."""

import datetime as dt
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Self

from airward.base_model import short_repr
from airward.games import Game
from airward.games.fields import Model
from airward.games.options import Options
from airward.timetables.builders.surroundings import Surroundings
from airward.timetables.model.staff import Staff
from airward.timetables.model.timetable import Timetable


@dataclass(frozen=True)
class BuiltGame:
    """The explicit game, and what a planner should know about the assumptions behind it."""

    game: Game
    warnings: list[str]

    __repr__ = short_repr


class TimetableGameModel(Model, ABC):
    """Settings that turn a period of a timetable into an explicit game.

    A subclass has the fields `kind`, whose default is the kind's name, and `timetable`.
    """

    # The field that says when the period starts, and whether it holds a time or only a date.
    # The command line fills it in from --date and --start.
    _start_field: ClassVar[str]
    _start_has_time: ClassVar[bool]
    # Set for a kind whose periods carry on from one another in a cron: how far ahead to solve.
    _chain_lead: ClassVar[dt.timedelta | None] = None

    @abstractmethod
    def at(self, moment: dt.datetime, timetable: Timetable, zone: str) -> Self:
        """The same game for the period that holds an aware moment, as a cron in `zone` needs."""

    @abstractmethod
    def period(self, timetable: Timetable, zone: str) -> tuple[dt.datetime, dt.datetime]:
        """The start and the end of the game's period."""

    @abstractmethod
    def check(self, timetable: Timetable) -> None:
        """Raise `InvalidInput` for the faults that show quickly, without building the game."""

    @abstractmethod
    def build(self, timetable: Timetable) -> BuiltGame:
        """The explicit game. Raises `InvalidInput`."""

    def _check_within(
        self, timetable: Timetable, staff: Staff | None, earlier: "Game | TimetableGameModel | None"
    ) -> None:
        """`check`, given the staff list and the earlier game, if the settings name them."""
        self.check(timetable)

    def _build_within(self, timetable: Timetable, around: Surroundings) -> BuiltGame:
        """`build`, with what the service has looked up."""
        return self.build(timetable)

    def _from(self, moment: dt.datetime, timetable: Timetable) -> Self:
        """The same game from this very minute, if its period can start at any."""
        return self

    def _longer(self, more: dt.timedelta) -> Self:
        """The same game with at least so much more time, if its length is in real hours."""
        return self

    def _default_time_limit(self, timetable: Timetable) -> float:
        """The seconds to search when the caller names no limit."""
        return Options().time_limit


def start_field(model: type[TimetableGameModel]) -> tuple[str, bool]:
    """The name of the field that starts a kind's period, and whether it holds a time of day."""
    return model._start_field, model._start_has_time
