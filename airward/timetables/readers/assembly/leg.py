"""What every reader yields: a leg for each dated flight, or the reason that a row gives none."""

from typing import NamedTuple

import numpy as np

from airward.timetables.model.flight_array import FLIGHT, UNKNOWN

# What a row says of its carrier: that it flies the aircraft, nothing, or that it only sells seats.
OPERATES, UNSTATED, MARKETS = range(3)


class Leg(NamedTuple):
    """One dated flight as a row gives it: the fields of `FLIGHT`, and those that merging needs."""

    day: int
    name: int
    origin: int
    destination: int
    departure: int
    arrival: int
    seats: int = UNKNOWN
    passengers: int = UNKNOWN
    defended: float = np.nan
    undefended: float = np.nan
    attacker_defended: float = np.nan
    attacker_undefended: float = np.nan
    row: int = 0
    # What tells one aircraft from another, each as a number that is 0 where the file is silent.
    tail: int = 0
    gate: int = 0
    role: int = UNSTATED
    flown_as: int = 0
    occurrence: int = 0


LEG = np.dtype(
    [(field, FLIGHT[field] if field in (FLIGHT.names or ()) else "<i4") for field in Leg._fields]
)


class Unusable(Exception):
    """A row gives no flight. The arguments are the reason, and perhaps the cell at fault."""
