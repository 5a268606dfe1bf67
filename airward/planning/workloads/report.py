"""The workload report for some dates of a roster, and its tables."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import UTC, tzinfo
from typing import Any

from pydantic import Field

from airward.base_model import BaseModel
from airward.games.tours.parts import Who
from airward.games.tours.rules import EVER
from airward.planning.rosters.reading import Dates, Itinerary
from airward.planning.rosters.roster import Roster
from airward.planning.table import Table, workbook
from airward.planning.work_figures import Figures, clock_of, figures
from airward.planning.workloads.breaches import Breach, Work, breaches_of
from airward.planning.workloads.coverage import Cover, Coverage, coverage
from airward.wording import listed


class _About(BaseModel):
    name: str = Field(description="The person's name, or the id in `person` if there is no name.")
    person: str = Field(description="A lasting id, such as `ATL 3`.")
    base: str


class PersonWorkload(Figures, _About):
    tours: int
    training_hours: float = Field(
        description="The hours of training, which are included in `duty_hours`."
    )
    standby_days: int = Field(
        description="The days on standby, not counting days on which the person was called out."
    )
    breaches: list[Breach]


class Workload(BaseModel):
    """Each person's work on some dates, and the flights that this work covers."""

    total: int = Field(description="The number of people. `items` may hold only one page of them.")
    with_breaches: int = Field(description="How many of the people have broken a work rule.")
    items: list[PersonWorkload]
    coverage: Coverage
    warnings: list[str]

    def tables(self) -> list[Table]:
        """People, breaches, carriers and routes."""
        people = [dict(own) | {"breaches": len(own.breaches)} for own in self.items]
        breaches = [dict(own) | dict(each) for own in self.items for each in own.breaches]
        counts, covers = list(Cover.model_fields), self.coverage
        carriers = [dict(covers.total) | {"carrier": "All"}, *map(dict, covers.by_carrier)]
        sheets: list[tuple[str, list[str], Sequence[Mapping[str, Any]]]] = [
            ("Workload", list(PersonWorkload.model_fields), people),
            ("Breaches", [*_About.model_fields, *Breach.model_fields], breaches),
            ("Carriers", ["carrier", *counts], carriers),
            ("Routes", ["origin", "destination", *counts], list(map(dict, covers.by_route))),
        ]
        return [
            Table.from_records(title, columns, map(_rounded, records))
            for title, columns, records in sheets
        ]

    def to_xlsx(self) -> bytes:
        """A workbook with a sheet for each of `tables`."""
        return workbook(self.tables())


def _rounded(record: Mapping[str, Any]) -> dict[str, Any]:
    return {k: round(v, 2) if isinstance(v, float) else v for k, v in record.items()}


def report(
    roster: Roster,
    dates: Dates,
    people: Sequence[Itinerary],
    names: Mapping[Who, str],
    now: int | None,
    *,
    with_plan: bool = True,
) -> Workload:
    """`roster` must hold the periods round the dates too, since their hours count."""
    work, clocks = Work(roster, [own.who for own in people], {}), _clocks(roster)
    by_base = {base: dates.minutes(clocks[base]) for base in {own.base for own in people}}
    windows = {own.who: by_base[own.base] for own in people}
    duties, breaches = work.duties(), breaches_of(roster, work, windows)
    away = defaultdict(list)
    # Someone who is still stranded has been away until now, or until the roster ends.
    horizon = min(now or 0, max((period.span[1] for period in roster.periods), default=0))
    for _, tour in work.tours:
        back = work.back_home(tour)
        away[tour.who].append((tour.start, back if back < EVER else max(tour.end, horizon)))

    def of(own: Itinerary) -> PersonWorkload:
        first, last = window = windows[own.who]
        minutes = (max(min(b, last) - max(a, first), 0) for a, b in work.training[own.who])
        return PersonWorkload(
            name=names[own.who],
            person="{} {}".format(*own.who),
            base=own.base,
            **dict(figures(duties[own.who], away[own.who], clocks[own.base], window)),
            tours=len(own.tours),
            training_hours=sum(minutes) / 60,
            standby_days=sum(day.cause == "standby" for day in own.days),
            breaches=breaches[own.who],
        )

    items = list(map(of, people))
    in_force = {str(day): p for p in roster.periods for day in p.days if dates.has_day(day)}
    lacking = [day for day, period in in_force.items() if not period.coverage]
    return Workload(
        total=len(items),
        with_breaches=sum(bool(own.breaches) for own in items),
        items=items,
        coverage=coverage(roster, in_force, now, with_plan=with_plan),
        warnings=[
            *["No period is in force on these dates."] * (not in_force),
            *[f"The coverage leaves out {listed(lacking)}, whose game is gone."] * bool(lacking),
            *[_NO_LIMITS] * any(not period.rules.max_hours for period in in_force.values()),
        ],
    )


_NO_LIMITS = (
    "Some of these dates were planned with no `max_hours`, so long hours there are no breach. "
    "Look at the hours themselves."
)


def _clocks(roster: Roster) -> defaultdict[str, tzinfo]:
    """By base. One with neither a tour nor training has no figure that needs a clock."""
    times = {
        base: work.duties[0].start
        for period in roster.periods
        for base, people in period.terms.items()
        for terms in people
        for work in terms.worked
    }
    firsts = (tour.flights[0] for period in roster.periods for tour in period.tours)
    times |= {leg.origin: leg.departure for leg in firsts}
    return defaultdict(lambda: UTC, {base: clock_of(base, time) for base, time in times.items()})
