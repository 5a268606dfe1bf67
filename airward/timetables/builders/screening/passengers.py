"""How many people each flight brings to the checkpoint, at which risk level, and when."""

import datetime as dt
import math
import zlib
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Annotated, Self, get_args

import numpy as np
from pydantic import Field, model_validator

from airward.arrays import BoolArray, FloatArray, IntArray
from airward.games.fields import Count, Model, Share, is_none
from airward.timetables import limits
from airward.timetables.builders.screening.hours import Hour, Weekday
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
# The forecast says in which minutes people come for at most this many times its own passengers.
# Otherwise the last few for the day's last flight would put a large count into ten minutes.
_MOST_SCALING = 3


class ShowUp(Model):
    """One step of the curve of when passengers reach the checkpoint.

    `share` of the passengers come between `minutes_before` their flight and the previous entry's
    `minutes_before`, at an even rate.
    """

    minutes_before: Annotated[Count, Between(1, 24 * 60)]
    share: Share


# Illustrative, in round figures; about the shape of TSA's design curves for domestic flights.
_SHOW_UP = {30: 0.01, 60: 0.09, 90: 0.30, 120: 0.31, 150: 0.17, 180: 0.07, 240: 0.05}


class PassengerSettings(Model):
    """How to forecast passengers.

    If the timetable gives a flight no count of passengers, the forecast is seats x `load_factor` x
    (1 - `connecting_share`).
    """

    load_factor: Share = 0.85
    connecting_share: Share | None = Field(
        None,
        description="The share of passengers who change planes, and so skip the checkpoint. "
        "Default: 0.63 at ATL, and 0 elsewhere.",
    )
    seats: Annotated[Count, Between(0, limits.MAX_PASSENGERS)] | None = Field(
        None,
        description="The seats on flights that have no seat count in the timetable. Default: an "
        "estimate from the distance.",
    )
    show_up: list[ShowUp] = Field(
        [ShowUp(minutes_before=minutes, share=share) for minutes, share in _SHOW_UP.items()],
        min_length=1,
        max_length=300,
    )
    hourly: dict[Hour, Count] | None = Field(
        None,
        exclude_if=is_none,
        description='Total passengers by local hour, as in `{"05:00": 2759}`. Each total replaces '
        "the forecast for its hour, and is shared among the flights in the forecast's "
        "proportions. Other hours keep their forecast.",
    )
    weekdays: dict[Weekday, dict[Hour, Count]] | None = Field(
        None,
        exclude_if=is_none,
        description="Like `hourly`, but for particular days of the week. It overrides `hourly`.",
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

    def _counted(self, start: dt.datetime) -> int | None:
        """The manager's count for the hour from this local time, if there is one."""
        own = (self.weekdays or {}).get(get_args(Weekday)[start.weekday()], {})
        return {**(self.hourly or {}), **own}.get(f"{start:%H}:00")


class Demand:
    """`counts[flight, level, window]` people reach the checkpoint between consecutive `edges`.

    Passengers are split among levels, then windows, by systematic rounding: add an offset in
    [0, 1) to the cumulative totals, round down, and take differences. The offset depends on the
    flight's id and not on the game, so each passenger is counted exactly once, however the day is
    cut into games and windows.

    `counted` has the manager's own totals, each with the UTC minute at which its hour starts.
    """

    def __init__(
        self,
        flights: GameFlights,
        settings: PassengerSettings,
        airport: str,
        shares: Sequence[float],
        edges: IntArray | FloatArray,
        counted: Mapping[int, int],
    ) -> None:
        self._flights, self._settings, self._shares = flights, settings, shares
        self._connecting = settings.connecting_share
        if self._connecting is None:
            self._connecting = _CONNECTING_SHARES.get(airport, 0.0)
        seats = flights.seats
        if settings.seats is not None:
            seats = np.where(flights.seats_estimated, settings.seats, seats)
        self._estimated: BoolArray = flights.rows["passengers"] == UNKNOWN
        local = np.rint(seats * settings.load_factor * (1 - self._connecting))
        self._totals = np.where(self._estimated, local, flights.rows["passengers"])

        # Windows are cut where a counted hour starts or ends, and put together again afterwards.
        bounds = [edge for start in counted for edge in (start, start + 60)]
        cuts = np.union1d(edges, [edge for edge in bounds if edges[0] < edge < edges[-1]])
        counts = self._forecast(cuts)
        self._is_forecast = np.ones(len(cuts) - 1, bool)
        self._unspread = 0
        for start, total in counted.items():
            inside = np.flatnonzero((cuts[:-1] >= start) & (cuts[:-1] < start + 60))
            spread = self._spread(total, start, cuts[inside[0] : inside[-1] + 2])
            counts[:, :, inside], self._is_forecast[inside] = spread, False
        self.counts: IntArray = np.add.reduceat(counts, np.searchsorted(cuts, edges[:-1]), axis=2)
        self.present: BoolArray = self.counts.sum(axis=(1, 2)) > 0

    def _arrived(self, times: IntArray | FloatArray) -> FloatArray:
        """By flight and time, the share of the flight's passengers who have come."""
        show_up = self._settings.show_up
        minutes = [0, *(step.minutes_before for step in show_up)]
        to_come = _cumulative([step.share for step in show_up])
        return 1 - np.interp(self._flights.rows["departure"][:, None] - times, minutes, to_come)

    def _forecast(self, edges: FloatArray) -> IntArray:
        offset = np.array([zlib.crc32(f.id.encode()) / 2**32 for f in self._flights.details])
        offset, levels = offset[:, None], len(self._shares)
        by_level = np.diff(np.floor(self._totals[:, None] * _cumulative(self._shares) + offset))
        offsets = (offset + _GOLDEN_RATIO * np.arange(1, levels + 1)) % 1 * _BELOW_ONE
        arrived = by_level[:, :, None] * self._arrived(edges)[:, None, :] + offsets[:, :, None]
        return np.diff(np.floor(arrived)).astype(np.int64)

    def _spread(self, total: int, start: int, edges: FloatArray) -> IntArray:
        """By flight, level and part: an hour's `total` between some of the times within it."""
        departures = self._flights.rows["departure"]
        times = np.concatenate([[start], edges, [start + 60]])
        # A flight with no forecast may still have passengers, so every flight has some weight.
        weights = np.diff(self._arrived(times)) * np.maximum(self._totals, 1e-6)[:, None]
        by_part = weights.sum(axis=0)
        by_part += max(total / _MOST_SCALING - by_part.sum(), 0) * np.diff(times) / 60
        in_hour = weights.sum(axis=1)
        if not in_hour.any():
            # Nobody was forecast, so these people have come early for the next hour of flights.
            first = departures[departures > start].min(initial=np.iinfo(departures.dtype).max - 60)
            in_hour = (departures >= first) & (departures <= first + 60)
        weights[:, ~weights.any(axis=0)] = in_hour[:, None]
        counts = np.zeros((len(departures), len(self._shares), len(edges) - 1), np.int64)
        if not weights.any():
            self._unspread += total
            return counts
        for part, people in enumerate(_split(total, by_part)[1:-1]):
            for level, own in enumerate(_split(people, self._shares) if people else ()):
                offset = (start + edges[part] + level) * _GOLDEN_RATIO % 1 * _BELOW_ONE
                counts[:, level, part] = _split(own, weights[:, part + 1], offset)
        return counts

    def warnings(self) -> list[str]:
        unspread = [
            f"{self._unspread:,} passengers of the hourly counts are left out, since the timetable "
            "has no flight that they could be for."
        ] * bool(self._unspread)
        estimated = self._estimated & self.present
        if not (estimated.any() and self._is_forecast.any()):
            return unspread
        guessed = self._settings.seats is None and self._flights.seats_estimated[estimated].any()
        return [
            *unspread,
            f"The passengers of {int(estimated.sum()):,} of {int(self.present.sum()):,} flights "
            f"are estimated from seats, a load_factor of {self._settings.load_factor:g} and a "
            f"connecting_share of {self._connecting:g}."
            + " Seats that the file lacks are estimated from distance."
            * bool(guessed),
        ]


def _split(total: int, weights: Sequence[float] | FloatArray, offset: float = 0.5) -> IntArray:
    """Whole parts of a total, in proportion to the weights."""
    return np.diff(np.floor(total * _cumulative(weights) + offset)).astype(np.int64)


def _cumulative(shares: Sequence[float] | FloatArray) -> FloatArray:
    """Running totals from exactly 0 to exactly 1."""
    totals = np.cumsum([0.0, *shares])
    return totals / totals[-1]
