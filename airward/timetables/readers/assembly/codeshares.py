"""Finds the rows that describe one aircraft: plain repeats, and code-shares."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from airward.timetables.model.flight_array import UNKNOWN, Codeshares, FlightName, FlightRecords
from airward.timetables.model.report import Notes
from airward.timetables.readers.assembly.leg import MARKETS, OPERATES, Leg

# These bound the comparisons. No airport sends more aircraft than this in one minute to one
# place, or to all places together.
_MAX_TO_ONE_PLACE, _MAX_TO_ANYWHERE = 8, 40
_UNTOLD = (
    "Several carriers leave in one minute, with no destination, gate or tail to show code-shares, "
    "so each row counts as an aircraft; merge_codeshares=true merges them"
)
_MERGED = (
    "Rows that seem to be one aircraft under several flight numbers are merged as code-shares; "
    "merge_codeshares=false keeps them apart"
)


def merge_repeats(
    legs: FlightRecords, names: Sequence[FlightName], notes: Notes, codeshares: bool | None
) -> tuple[FlightRecords, Codeshares]:
    """Keep one leg for each aircraft: the operator's where the file says, or else the first.

    `codeshares` is the option: never merge them, merge them on less evidence, or neither.
    """
    slot = ["origin", "destination", "departure"]
    order = np.lexsort([legs[field] for field in ["row", "role", *slot]])
    slots = legs[slot][order]
    follows = np.append(False, slots[1:] == slots[:-1])
    keep = np.ones(len(legs), bool)
    merged: dict[tuple[int, int, int], set[int]] = defaultdict(set)
    aircraft: dict[int, Leg] = {}
    for place in np.flatnonzero(follows):
        if not follows[place - 1]:
            aircraft = {order[place - 1]: Leg(*legs.item(order[place - 1]))}
        leg = Leg(*legs.item(order[place]))
        untold = False
        for index, kept in aircraft.items():
            reason = _relation(kept, leg, names)
            if reason == "untold":
                untold, reason = codeshares is None, "codeshare" if codeshares else None
            if reason == "duplicate" or (reason and codeshares is not False):
                notes.skip(leg.row, reason)
                if reason == "codeshare":
                    notes.flag(leg.row, _MERGED)
                    if names[leg.name][1]:
                        merged[kept.name, kept.origin, kept.destination].add(leg.name)
                legs[index] = aircraft[index] = _with_gaps_filled(kept, leg)
                keep[order[place]] = False
                break
        else:
            if untold:
                notes.flag(leg.row, _UNTOLD)
            most = _MAX_TO_ANYWHERE if leg.destination == UNKNOWN else _MAX_TO_ONE_PLACE
            if len(aircraft) == most:
                del aircraft[next(iter(aircraft))]
            aircraft[order[place]] = leg
    return legs[keep], {route: sorted(others) for route, others in merged.items()}


def _relation(kept: Leg, leg: Leg, names: Sequence[FlightName]) -> str | None:
    """Whether `leg` is a "duplicate" or a "codeshare" of `kept`, or None for another aircraft.

    The two have the same route and the same time of departure. It is "untold" if that time is all
    that they are known to share.
    """
    carrier, number = names[leg.name]
    if leg.name == kept.name and number:
        return "duplicate"
    marks = [(kept.tail, leg.tail), (kept.flown_as, leg.flown_as)]
    same = any(one and one == other for one, other in marks)
    if _differ(kept.arrival, leg.arrival) or any(_differ(*pair, blank=0) for pair in marks):
        return None
    if _differ(kept.gate, leg.gate, blank=0) and not same:
        return None
    if leg.role == MARKETS and kept.role != MARKETS:
        return "codeshare"  # Its seats may be only those that this carrier sells.
    if _differ(kept.seats, leg.seats):
        return None
    if leg.name == kept.name:
        return "duplicate"
    if kept.role == leg.role == OPERATES or not (same or carrier != names[kept.name][0]):
        return None
    if same or leg.destination != UNKNOWN or (leg.gate and kept.gate):
        return "codeshare"
    return "untold"


def _differ(one: int, other: int, blank: int = UNKNOWN) -> bool:
    return one != other and blank not in (one, other)


def _with_gaps_filled(kept: Leg, leg: Leg) -> Leg:
    gaps = [f for f in ("arrival", "seats", "passengers") if getattr(kept, f) == UNKNOWN]
    if math.isnan(kept.undefended):
        gaps += ["defended", "undefended"]
    if math.isnan(kept.attacker_undefended):
        gaps += ["attacker_defended", "attacker_undefended"]
    return kept._replace(**{field: getattr(leg, field) for field in gaps})
