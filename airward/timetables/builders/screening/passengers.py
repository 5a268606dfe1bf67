"""How many people each flight brings to the checkpoint, at which risk level, and when."""

import math
import zlib
from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from airward.arrays import BoolArray, FloatArray, IntArray
from airward.games.fields import Count, Model, Share
from airward.timetables import limits
from airward.timetables.builders.selectors import GameFlights
from airward.timetables.model.fields import Between
from airward.timetables.model.flight_array import UNKNOWN

# From public reports. Elsewhere nobody is taken to connect, which errs towards more passengers.
_CONNECTING_SHARES = {"ATL": 0.63}
# Steps of this size, modulo 1, give the risk levels offsets that are well spread.
_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2
# An offset too near 1 could round a whole number up to the next.
_BELOW_ONE = 1 - 1e-9
# Published show-up curves are rounded, so their shares may miss 1 by this much.
_SHOW_UP_TOLERANCE = 0.005


class ShowUp(Model):
    """`share` of the passengers come, evenly, between this and the entry before it."""

    minutes_before: Annotated[Count, Between(1, 24 * 60)]
    share: Share


# Illustrative, in round figures; about the shape of TSA's design curves for domestic flights.
_SHOW_UP = {30: 0.01, 60: 0.09, 90: 0.30, 120: 0.31, 150: 0.17, 180: 0.07, 240: 0.05}


class PassengerSettings(Model):
    """A flight's passengers are the file's, or seats x load_factor x (1 - connecting_share)."""

    load_factor: Share = 0.85
    connecting_share: Share | None = Field(None, description="Default: 0.63 at ATL, elsewhere 0.")
    seats: Annotated[Count, Between(0, limits.MAX_PASSENGERS)] | None = Field(
        None, description="For flights with none in the file. Default: an estimate by distance."
    )
    show_up: list[ShowUp] = Field(
        [ShowUp(minutes_before=minutes, share=share) for minutes, share in _SHOW_UP.items()],
        min_length=1,
        max_length=300,
    )

    @model_validator(mode="after")
    def _curve_is_whole(self) -> Self:
        if any(a.minutes_before >= b.minutes_before for a, b in pairwise(self.show_up)):
            raise ValueError("show_up must be in rising order of minutes_before")
        total = math.fsum(step.share for step in self.show_up)
        if abs(total - 1) > _SHOW_UP_TOLERANCE:
            raise ValueError(f"the shares in show_up sum to {total:.6g}, not 1")
        return self

    @property
    def earliest(self) -> int:
        """The most minutes before departure that anybody comes."""
        return self.show_up[-1].minutes_before


class Demand:
    """`counts[flight, level, window]` people reach the checkpoint between consecutive `edges`.

    Passengers are split among levels, then windows, by systematic rounding: add an offset in
    [0, 1) to the cumulative totals, round down, and take differences. The offset depends on the
    flight's id and not on the game, so each passenger is counted exactly once, however the day is
    cut into games and windows.
    """

    def __init__(
        self,
        flights: GameFlights,
        settings: PassengerSettings,
        airport: str,
        shares: Sequence[float],
        edges: IntArray | FloatArray,
    ) -> None:
        self._flights, self._settings = flights, settings
        self._connecting = settings.connecting_share
        if self._connecting is None:
            self._connecting = _CONNECTING_SHARES.get(airport, 0.0)
        seats = flights.seats
        if settings.seats is not None:
            seats = np.where(flights.seats_estimated, settings.seats, seats)
        self._estimated: BoolArray = flights.rows["passengers"] == UNKNOWN
        local = np.rint(seats * settings.load_factor * (1 - self._connecting))
        totals = np.where(self._estimated, local, flights.rows["passengers"])

        offset = np.array([zlib.crc32(f.id.encode()) / 2**32 for f in flights.details])[:, None]
        by_level = np.diff(np.floor(totals[:, None] * _cumulative(shares) + offset))
        minutes = [0, *(step.minutes_before for step in settings.show_up)]
        to_come = _cumulative([step.share for step in settings.show_up])
        share_arrived = 1 - np.interp(flights.rows["departure"][:, None] - edges, minutes, to_come)
        offsets = (offset + _GOLDEN_RATIO * np.arange(1, len(shares) + 1)) % 1 * _BELOW_ONE
        arrived = np.floor(by_level[:, :, None] * share_arrived[:, None, :] + offsets[:, :, None])
        self.counts: IntArray = np.diff(arrived).astype(np.int64)
        self.present: BoolArray = self.counts.sum(axis=(1, 2)) > 0

    def warnings(self) -> list[str]:
        estimated = self._estimated & self.present
        if not estimated.any():
            return []
        guessed = self._settings.seats is None and self._flights.seats_estimated[estimated].any()
        return [
            f"The passengers of {int(estimated.sum()):,} of {int(self.present.sum()):,} flights "
            f"are estimated from seats, a load_factor of {self._settings.load_factor:g} and a "
            f"connecting_share of {self._connecting:g}."
            + " Seats that the file lacks are estimated from distance."
            * bool(guessed)
        ]


def _cumulative(shares: Sequence[float]) -> FloatArray:
    """Running totals from exactly 0 to exactly 1."""
    totals = np.cumsum([0.0, *shares])
    return totals / totals[-1]
