"""A deployment of tours in a file, as the command line keeps it from one repair to the next."""

from collections import defaultdict
from typing import Any

from pydantic import BaseModel

from airward.errors import InvalidInput
from airward.games import ToursGame
from airward.games.fields import Id, Many
from airward.games.tours.disruptions import Disruptions
from airward.games.tours.parts import MarshalNumber, Tour


class _Duty(BaseModel):
    name: Id
    marshals: Id
    marshal: MarshalNumber


class Saved(BaseModel):
    """What `airward draw --json` prints, and what repairs add to it."""

    assignments: Many[Tour]
    roster: Many[_Duty] | None = None
    seed: Id | None = None
    disruptions: Disruptions = Disruptions()
    revisions: Many[dict[str, Any]] = []

    def check(self, game: ToursGame) -> None:
        """Raises `InvalidInput` unless its marshals and flights are the game's, to the letter."""
        counts = {group.id: group.count for group in game.marshals}
        flights = {f.id: f for f in [*game.flights, *game.other_flights, *self.disruptions.delayed]}
        for index, tour in enumerate(self.assignments):
            if tour.marshal > counts.get(tour.marshals, 0):
                raise InvalidInput("was not drawn from this plan", ("assignments", index))
            for place, leg in enumerate(tour.flights):
                known = flights.get(leg.id)
                if known is None or any(getattr(known, field) != value for field, value in leg):
                    message = "was not drawn from this plan, or has been rewritten since"
                    raise InvalidInput(message, ("assignments", index, "flights", place))

    def names(self) -> dict[str, list[str]]:
        """By group, in the order of the marshals' numbers, which must be the alphabet's too."""
        names: dict[str, list[str]] = defaultdict(list)
        people = {(duty.marshals, duty.marshal, duty.name) for duty in self.roster or ()}
        for group, number, name in sorted(people):
            if name != f"{group} {number}":
                own = names[group]
                own.append(name)
                if len(own) != number or own[-2:] != sorted(own[-2:]):
                    raise InvalidInput(
                        f"the name of marshal {number} of {group!r}, or of the one before, has "
                        "been edited. Names take the numbers in alphabetical order, so tours "
                        "would go to the wrong people",
                        ("roster",),
                    )
        return dict(names)
