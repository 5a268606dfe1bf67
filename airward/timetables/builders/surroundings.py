"""What a period's game must fit round, beyond its own settings."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from airward.games.tours.disruptions import Disruptions, Outage
from airward.games.tours.parts import Leg, minute_of
from airward.timetables.model.staff import Staff

# An outage with no end is taken to last this long. Longer ones belong in the staff list.
_OPEN_OUTAGE_MINUTES = 28 * 24 * 60
# The group of someone who has left the staff list. Their tours stand, and keep nobody else busy.
_LEFT = "(left)"

BY_NUMBER = (
    "An earlier deployment has no names, so its tours go to this staff list's people by number. "
    "Check that the people who are away on them are the right ones."
)

Marshal = tuple[str, int]
Tour = dict[str, Any]
# A group, a marshal's number, and the minutes since 1970 between which they can fly nothing.
Engagement = tuple[str, int, int, int]


@dataclass(frozen=True)
class Surroundings:
    """Its tours and outages give each marshal the number that they have in this period."""

    staff: Staff | None = None
    not_before: dt.datetime | None = None
    # Whether the period is one of a series, even if nothing came before it.
    chained: bool = False
    earlier: list[Tour] = field(default_factory=list)
    # The tours of periods that come after this one, and were drawn first.
    later: list[Tour] = field(default_factory=list)
    # What the repairs of those deployments have made known.
    outages: list[Outage] = field(default_factory=list)
    cancelled: set[str] = field(default_factory=set)
    delayed: dict[str, Leg] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def learn(self, known: Disruptions, moved: Mapping[Marshal, Marshal]) -> None:
        """Take in what one deployment's repairs have made known."""
        self.cancelled.update(known.cancelled)
        self.delayed.update({leg.id: leg for leg in known.delayed})
        self.outages.extend(Outage(**renumbered(dict(out), moved)) for out in known.out)

    def engagements(self, home_rest: int, *, earlier: bool = True) -> list[Engagement]:
        """A tour takes its marshal for a rest before it and after it, too."""
        found = []
        for tour in [*self.later, *(self.earlier if earlier else ())]:
            start, end = span(tour)
            found.append((tour["marshals"], tour["marshal"], start - home_rest, end + home_rest))
        for out in self.outages:
            start = minute_of(out.start)
            end = minute_of(out.end) if out.end else start + _OPEN_OUTAGE_MINUTES
            # Being reported back ends a stranded marshal's tour, so a rest follows.
            rest = home_rest if out.cause == "stranded" else 0
            found.append((out.marshals, out.marshal, start, end + rest))
        return found


def renumbering(old: Mapping[Marshal, str], new: Mapping[Marshal, str]) -> dict[Marshal, Marshal]:
    """Where each person of an earlier period is in this one. Nobody moves if either lacks names."""
    if not new:
        return {}
    # A name that is typed again in other capitals is still the same person's.
    places = {name.casefold(): marshal for marshal, name in new.items()}
    return {was: places.get(name.casefold(), (_LEFT, was[1])) for was, name in old.items()}


def renumbered(entry: Mapping[str, Any], moved: Mapping[Marshal, Marshal]) -> dict[str, Any]:
    """A tour or an outage, with its marshal's new group and number."""
    was = entry["marshals"], entry["marshal"]
    group, number = moved.get(was, was)
    return {**entry, "marshals": group, "marshal": number}


def span(tour: Tour) -> tuple[int, int]:
    """The first departure and the last arrival, in minutes since 1970."""
    return minute_of(tour["flights"][0]["departure"]), minute_of(tour["flights"][-1]["arrival"])
