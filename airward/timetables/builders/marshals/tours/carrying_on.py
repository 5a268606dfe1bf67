"""What a tours game takes over from the periods next to it."""

from collections.abc import Mapping, Sequence
from typing import Any

from airward.games import ToursGame
from airward.games.tours.disruptions import Disruptions
from airward.games.tours.network import Rules
from airward.games.tours.parts import TourRules
from airward.timetables.builders.surroundings import (
    BY_NUMBER,
    Surroundings,
    Tour,
    renumbered,
    renumbering,
    span,
)
from airward.timetables.model.flight_array import FlightRecords
from airward.timetables.model.staff import Staff, numbered

_TOUR_FIELDS = "marshals", "marshal", "schedule", "flights"


def following(
    game: ToursGame,
    assignments: Sequence[Mapping[str, Any]],
    staff: Staff | None,
    disruptions: Disruptions | None,
) -> Surroundings:
    """The surroundings of the period after a game's deployment, or after its roster."""
    names = {(a["marshals"], a["marshal"]): a["name"] for a in assignments if "name" in a}
    # A roster that only numbers its marshals does not say who they are.
    names = {(base, n): name for (base, n), name in names.items() if name != f"{base} {n}"}
    moved = renumbering(names, numbered(staff))
    flown = [*(tour.model_dump() for tour in game.standing), *assignments]
    tours = [renumbered(tour, moved) for tour in flown if tour.get("schedule")]
    around = Surroundings(staff, chained=True, earlier=tours)
    if staff and tours and not names:
        around.warnings.append(BY_NUMBER)
    around.learn(disruptions or Disruptions(), moved)
    return around


def standing(tours: Sequence[Tour], rows: FlightRecords, rules: TourRules) -> list[Tour]:
    """The earlier tours that still matter. A long one may date from several periods back."""
    horizon = int(rows["departure"][0]) - Rules.of(rules).home_rest
    return [
        {field: tour[field] for field in _TOUR_FIELDS} for tour in tours if span(tour)[1] > horizon
    ]


def disrupted(game: ToursGame, around: Surroundings) -> ToursGame:
    """The game with the cancellations and delays that other periods' repairs have made known."""
    if not (around.cancelled or around.delayed):
        return game
    times = {
        name: leg.model_dump(include={"departure", "arrival"})
        for name, leg in around.delayed.items()
    }
    changed = {
        field: [
            flight.model_copy(update=times[flight.id])
            if flight.id in times and field != "handover"
            else flight
            for flight in getattr(game, field)
            if flight.id not in around.cancelled
        ]
        for field in ("flights", "other_flights", "handover")
    }
    return game.model_copy(update=changed)
