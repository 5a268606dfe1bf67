"""The air-marshal game's rules for one deployment, stated again from the game's own fields.

It stands apart from `plans.verifier`, which checks whole plans and needs a compiler to do so.
"""

from typing import NoReturn

import numpy as np

from airward.arrays import IntArray
from airward.errors import VerificationFailed
from airward.games import FamsGame


def discard(fault: str) -> NoReturn:
    raise VerificationFailed(f"The draw was discarded: {fault}.")


class TripRules:
    def __init__(self, game: FamsGame) -> None:
        self._game = game
        self._flight = {flight.id: place for place, flight in enumerate(game.flights)}
        self._allowed = [g.schedules is None or set(g.schedules) for g in game.marshals]
        self._counts = np.array([group.count for group in game.marshals])
        least, most = np.array([flight.coverage_range for flight in game.flights]).T
        seats = [len(getattr(flight, "protection", None) or [1]) for flight in game.flights]
        self._least, self._most = least == 1, np.where(most == 0, 0, seats)

    def check(self, keys: IntArray, counts: IntArray) -> None:
        """A key is (group, schedule). Raises `VerificationFailed`."""
        game, flights = self._game, []
        for group, schedule in np.repeat(keys, counts, axis=0).tolist():
            trip, allowed = game.schedules[schedule], self._allowed[group]
            if allowed is not True and not (allowed and trip.id in allowed):
                discard(f"a group may not fly schedule {trip.id!r}")
            flights += trip.flights
        if (over := np.bincount(keys[:, 0], counts, len(self._counts)) > self._counts).any():
            discard(f"group {game.marshals[over.argmax()].id!r} has too few marshals")
        places = np.array([self._flight[flight] for flight in flights], np.int64)
        aboard = np.bincount(places, minlength=len(self._most))
        if (wrong := (aboard < self._least) | (aboard > self._most)).any():
            discard(f"flight {game.flights[wrong.argmax()].id!r} gets {aboard[wrong.argmax()]}")
