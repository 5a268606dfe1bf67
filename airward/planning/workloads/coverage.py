"""The cover that was planned, drawn and flown, by route and by carrier."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any, Self

from pydantic import Field

from airward.base_model import BaseModel
from airward.games.tours.parts import minute_of
from airward.planning.rosters.roster import Period, Roster
from airward.planning.rosters.tally import Key, key_of, unpacked


class Cover(BaseModel):
    """Counts of flights. A flight is covered only by a whole team."""

    flights: int = Field(
        0, description="The flights that were planned for, even if they have since been cancelled."
    )
    planned: float | None = Field(
        0,
        description="The flights covered in the plan's average deployment. Null for an operator, "
        "or if it is not known.",
    )
    drawn: int | None = Field(
        0, description="The flights covered by the official draw, before any repair."
    )
    flown: int = Field(0, description="Covered, and already departed.")
    to_fly: int = Field(0, description="Covered by the tours in force, and yet to depart.")

    @classmethod
    def of(cls, parts: Sequence[Sequence[Any]], **about: str | None) -> Self:
        totals = [None if None in each else sum(each) for each in zip(*parts, strict=True)]
        return cls(**dict(zip(Cover.model_fields, totals, strict=False)), **about)


class RouteCover(Cover):
    origin: str
    destination: str | None


class CarrierCover(Cover):
    carrier: str | None = Field(
        description="The airline, as read from the ids of a timetable's flights."
    )


class Coverage(BaseModel):
    """The cover of the flights that were timetabled to leave on the dates, in local time."""

    total: Cover
    by_route: list[RouteCover] = Field(description="The busiest first.")
    by_carrier: list[CarrierCover]


def coverage(
    roster: Roster, dates: Mapping[str, Period], now: int | None, *, with_plan: bool
) -> Coverage:
    """`dates` gives the period in force on each. Flights before the minute `now` have left."""
    counts: dict[Key, list[Any]] = {}
    no_targets: set[tuple[str, str]] = set()
    for period in roster.periods:
        if period.coverage and any(each is period for each in dates.values()):
            rows, others = unpacked(period.coverage)
            no_targets.update((period.job, flight) for flight in others)
            for *key, flights, planned, drawn in rows:
                if dates.get(key[0]) is period:
                    counts[tuple(key)] = [flights, planned if with_plan else None, drawn, 0, 0]
    _add_the_tours(counts, roster, dates, now, no_targets)
    routes, carriers = defaultdict(list), defaultdict(list)
    for (_, origin, destination, carrier), own in counts.items():
        routes[origin, destination].append(own)
        carriers[carrier].append(own)
    by_route = (
        RouteCover.of(own, origin=origin, destination=destination or None)
        for (origin, destination), own in sorted(routes.items())
    )
    by_carrier = (CarrierCover.of(own, carrier=c or None) for c, own in sorted(carriers.items()))
    return Coverage(
        total=Cover.of(list(counts.values())),
        by_route=sorted(by_route, key=lambda each: -each.flights),
        by_carrier=sorted(by_carrier, key=lambda each: -each.flights),
    )


def _add_the_tours(
    counts: Mapping[Key, list[Any]],
    roster: Roster,
    dates: Mapping[str, Period],
    now: int | None,
    no_targets: Collection[tuple[str, str]],
) -> None:
    timetabled, cancelled = {leg.id: leg for leg in roster.news.planned}, {*roster.news.cancelled}
    legs = [leg for period in roster.periods for tour in period.tours for leg in tour.flights]
    aboard = Counter(leg.id for leg in legs)
    for leg in {leg.id: leg for leg in legs if leg.id not in cancelled}.values():
        if own := counts.get(key := key_of(leg, timetabled)):
            period, (flights, *_, flown, to_fly) = dates[key[0]], own
            is_cover = aboard[leg.id] >= period.team_size and (period.job, leg.id) not in no_targets
            # Another period's timetable may have a flight that this period's lacked.
            if is_cover and flown + to_fly < flights:
                own[-2 if now is not None and minute_of(leg.departure) < now else -1] += 1
