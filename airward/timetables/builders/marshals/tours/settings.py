"""A `fams_tours` game: its period, and building it into an explicit game."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Self

from airward import zones
from airward.errors import InvalidInput
from airward.games import Game, ToursGame
from airward.games.tours.disruptions import Disruptions
from airward.games.tours.game import default_time_limit
from airward.timetables.builders.base import BuiltGame, TimetableGameModel
from airward.timetables.builders.marshals.period import Base, days_in_zone
from airward.timetables.builders.marshals.tours.assembly import assemble
from airward.timetables.builders.marshals.tours.carrying_on import following
from airward.timetables.builders.marshals.tours.fields import TourSettings
from airward.timetables.builders.marshals.tours.flights import candidates
from airward.timetables.builders.marshals.tours.groups import check_standby
from airward.timetables.builders.surroundings import Surroundings
from airward.timetables.model.staff import Staff
from airward.timetables.model.timetable import Timetable, flight_array_of


class FamsToursGame(TourSettings, TimetableGameModel):
    """A game of tours, built from a timetable.

    The targets are all flights that depart on the `days` days that begin with `start`. Marshals may
    fly any legal tour from their base.
    """

    _start_field: ClassVar[str] = "start"
    _start_has_time: ClassVar[bool] = False
    # Marshals may set out two days early, and need the plan some time before that.
    _chain_lead: ClassVar[dt.timedelta | None] = dt.timedelta(hours=50)

    def at(self, moment: dt.datetime, timetable: Timetable, zone: str) -> Self:
        """The same game from the day, in `zone`, that holds an aware moment."""
        return self.model_copy(update={"start": moment.astimezone(zones.zone(zone)).date()})

    def period(self, timetable: Timetable, zone: str) -> tuple[dt.datetime, dt.datetime]:
        """The start and the end of the game's days in `zone`."""
        return days_in_zone(self._start(), self.days, zone)

    def check(self, timetable: Timetable) -> None:
        """Raise `InvalidInput` for the faults that show without building the game."""
        candidates(self, flight_array_of(timetable))
        check_standby(self)

    def _default_time_limit(self, timetable: Timetable) -> float:
        day = candidates(self, flight_array_of(timetable))[1]
        return default_time_limit(int(((day >= 0) & (day < self.days)).sum()))

    def _check_within(
        self, timetable: Timetable, staff: Staff | None, earlier: Game | TimetableGameModel | None
    ) -> None:
        game = self._staffed(timetable, staff)
        if earlier is not None:
            self._check_follows(earlier)
        game.check(timetable)

    def build(
        self,
        timetable: Timetable,
        earlier: tuple[Game, Sequence[Mapping[str, Any]]] | None = None,
        staff: Staff | None = None,
        disruptions: Disruptions | None = None,
    ) -> BuiltGame:
        """The explicit game. Raises `InvalidInput`.

        `earlier` is the game to carry on from, and the assignments of its deployment in force.
        Give its roster instead, and people keep their tours though the staff list has changed.
        `staff` is the list that the field `staff` stands for, and `disruptions` is what the
        earlier deployment's repairs have made known.
        """
        if earlier is None:
            if self.after is not None:
                message = "names a job, which only the service can look up; give its deployment"
                raise InvalidInput(message, ("after",))
            return self._build_within(timetable, Surroundings(staff))
        game, assignments = earlier
        self._check_follows(game)
        assert isinstance(game, ToursGame)
        return self._build_within(timetable, following(game, assignments, staff, disruptions))

    def _build_within(self, timetable: Timetable, around: Surroundings) -> BuiltGame:
        return assemble(self._staffed(timetable, around.staff), flight_array_of(timetable), around)

    def _staffed(self, timetable: Timetable, staff: Staff | None) -> Self:
        """The same game with the bases and head counts of its staff list."""
        if staff is None:
            if self.staff is not None:
                message = "names a list, which only the service can look up; give the list itself"
                raise InvalidInput(message, ("staff",))
            return self
        if self.bases:
            raise InvalidInput("give bases or staff, not both", ("bases",))
        bases = [Base(airport=code, marshals=len(own)) for code, own in staff.by_base().items()]
        for base in bases:
            flight_array_of(timetable).airport(base.airport, ("staff",))
        return self.model_copy(update={"bases": bases})

    def _check_follows(self, earlier: Game | TimetableGameModel) -> None:
        if isinstance(earlier, FamsToursGame):
            first = earlier._start().isoformat()
        elif isinstance(earlier, ToursGame):
            first = min(
                dt.datetime.fromisoformat(f.departure).date() for f in earlier.flights
            ).isoformat()
        else:
            kind = earlier.model_dump(include={"kind"})["kind"]
            raise InvalidInput(f"must be a job that planned tours, not {kind}", ("after",))
        if self.start is not None and first >= self.start.isoformat():
            message = f"must be a job whose period starts before this one, not on {first}"
            raise InvalidInput(message, ("after",))
