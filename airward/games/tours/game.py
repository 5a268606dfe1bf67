"""The tours game."""

from array import array
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Self

from pydantic import model_validator

from airward.errors import Location
from airward.games import limits
from airward.games.base import GameModel, Naming
from airward.games.checks import Checks
from airward.games.fields import without_coverage_orders
from airward.games.tours.naming import TourNaming
from airward.games.tours.parts import TourGroup, ToursFields, minute_of
from airward.lazy import cached_property
from airward.wording import listed

if TYPE_CHECKING:
    from airward.games.tours.layout import Layout
    from airward.games.tours.reach import Reach

_DAY = 24 * 60
# The rules that formats 1 and 2 can hold.
_FIRST_RULES = {
    "max_tour_hours",
    "max_duty_hours",
    "max_legs_per_duty",
    "min_connection_minutes",
    "min_rest_hours",
    "min_home_rest_hours",
}


class ToursGame(ToursFields, GameModel):
    """A game of tours, with every flight written out.

    Each marshal flies one legal tour after another. A flight that several marshals ride is covered
    only once.
    """

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        checks, flights = Checks(), [*self.flights, *self.other_flights]
        marshals, pairs = sum(g.count for g in self.marshals), len(flights) * len(self.marshals)
        checks.limit("marshals", marshals, limits.MAX_TOUR_MARSHALS, "marshals")
        checks.limit("other_flights", len(flights), limits.MAX_TOUR_FLIGHTS, "flights in all")
        checks.limit("marshals", pairs, limits.MAX_BASE_FLIGHT_PAIRS, "bases x flights")
        targets = checks.ids("flights", self.flights)
        others = checks.ids("other_flights", self.other_flights)
        checks.ids("marshals", self.marshals)
        checks.refer(("handover",), [f.id for f in self.handover], others, "id in other_flights:")
        times, arrivals = self._minutes
        for place, flight in enumerate(flights):
            other = place - len(self.flights)
            loc = ("flights", place) if other < 0 else ("other_flights", other)
            if other >= 0 and flight.id in targets:
                checks.fail((*loc, "id"), f"{flight.id!r} is in flights too")
            if flight.arrival and not 0 < arrivals[place] - times[place] <= 7 * _DAY:
                checks.fail((*loc, "arrival"), "must be after the departure, and within a week")
        for place, requirement in enumerate(self.requirements):
            where = "requirements", place, "flights"
            checks.refer(where, requirement.flights, targets | others, "flight")
        for place, group in enumerate(self.marshals):
            _check_people(checks, ("marshals", place, "people"), group)
        days = (max(times) - min(times)) // _DAY
        checks.limit("flights", days, limits.MAX_TOUR_SPAN_DAYS, "days between departures")
        checks.finish()
        return self

    @cached_property
    def _minutes(self) -> tuple[Sequence[int], Sequence[int]]:
        """The departures and arrivals of `flights` and then `other_flights`. 0 is no arrival."""
        flights = [*self.flights, *self.other_flights]
        return (
            array("q", [minute_of(flight.departure) for flight in flights]),
            array("q", [minute_of(flight.arrival) if flight.arrival else 0 for flight in flights]),
        )

    # Both are imported when used, so that checking a game does not load numpy.
    @cached_property
    def _layout(self) -> "Layout":
        from airward.games.tours.layout import lay_out

        return lay_out(self, *self._minutes)

    @cached_property
    def _reach(self) -> "Reach":
        from airward.games.tours.reach import reach_of_targets

        return reach_of_targets(self._layout)

    def unreachable(self) -> list[str]:
        """The flights that lie on no legal tour."""
        reached = self._reach.reached.tolist()
        return [f.id for f, found in zip(self.flights, reached, strict=True) if not found]

    def _unreachable_reasons(self) -> dict[str, list[str]]:
        from airward.games.tours.reasons import reasons

        return reasons(self, self._layout, self._reach)

    def warnings(self) -> list[str]:
        """What a planner should know, though the game is valid."""
        from airward.games.tours.reasons import staffing_warnings

        return [
            f"{len(ids):,} of {len(self.flights):,} flights are out of reach, because {why}. "
            f"No plan covers {listed(ids)}."
            for why, ids in self._unreachable_reasons().items()
        ] + staffing_warnings(self, self._layout)

    def without_orders(self) -> Self | None:
        """The same game with no standing orders, or None if it has none."""
        flights = without_coverage_orders(self.flights)
        return None if flights is None else self.model_copy(update={"flights": flights})

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A copy must not keep what was worked out for the original."""
        copy = super().model_copy(update=update, deep=deep)
        for name in "_minutes", "_layout", "_reach":
            vars(copy).pop(name, None)
        return copy

    def _default_time_limit(self) -> float:
        return default_time_limit(len(self.flights))

    def _format(self) -> int:
        added = (
            self.team_size > 1,
            self.requirements,
            self.rules.model_dump().keys() - _FIRST_RULES,
            *(group.people or group.standby for group in self.marshals),
            *(absence.cause for group in self.marshals for absence in group.absences),
        )
        return 3 if any(added) else 1

    def _naming(self) -> Naming:
        return TourNaming(self)


def _check_people(checks: Checks, loc: Location, group: TourGroup) -> None:
    checks.unique(loc, [terms.marshal for terms in group.people], "marshal")
    partners = {terms.marshal: terms.partner for terms in group.people}
    for place, terms in enumerate(group.people):
        partner = terms.partner
        if partner and (partner == terms.marshal or partners.get(partner) != terms.marshal):
            checks.fail((*loc, place, "partner"), "must be another marshal, who names this one")


def default_time_limit(targets: int) -> float:
    """Whole minutes: one, and one more for each 25,000 targets."""
    return 60.0 * (1 + targets // 25_000)


def layout_of(game: ToursGame) -> "Layout":
    """For the solver. It is no method, because it is no part of the public interface."""
    return game._layout


def reach_of(game: ToursGame) -> "Reach":
    return game._reach
