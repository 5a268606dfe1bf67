"""A roster as the API shows it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from typing import Annotated, Any

from fastapi import Query
from pydantic import BaseModel, Field
from sqlalchemy.orm import Session

from airward.errors import InvalidInput
from airward.games.reading import validated
from airward.games.tours.parts import Leg, Who
from airward.planning.repairs.change import DateOrTime
from airward.planning.rosters import reading, settling
from airward.planning.rosters.reading import Dates, Itinerary
from airward.service import stored_rosters
from airward.service.stored_rosters import Loaded
from airward.store import rosters
from airward.store.db import clock
from airward.store.db.tables import Job, Status, StoredRoster
from app.api.http.access import Principal
from app.api.resources import roster_warnings
from app.api.resources.repairs import Reader, UnmetView
from app.api.state.service import Service

_UNDRAWN = 10
_DAY = timedelta(days=1)


class _Range(BaseModel):
    first: DateOrTime | None = Field(alias="from")
    last: DateOrTime | None = Field(alias="to")


def dates_asked(
    first: Annotated[
        str | None,
        Query(alias="from", description="The first date, by the base's clock, or a time."),
    ] = None,
    last: Annotated[
        str | None, Query(alias="to", description="The last date, which is included, or a time.")
    ] = None,
) -> Dates:
    # An address turns the + of an offset into a space.
    edges = {"from": first or None, "to": last or None}
    asked = validated(
        _Range, {k: v and v[:13] + v[13:].replace(" ", "+") for k, v in edges.items()}
    )
    start, end = (dates := Dates(asked.first, asked.last)).minutes()
    if end < start or (end == start and not isinstance(asked.last, datetime)):
        raise InvalidInput("must not be before `from`", ("to",))
    return dates


class PeriodView(BaseModel):
    job: str = Field(description="The job whose deployment is in force on these dates.")
    job_deleted: bool = Field(
        description="True if the job has been deleted. Its tours stay in force even so."
    )
    first: date
    last: date
    days: list[date] = Field(
        description="The dates from `first` to `last`, without any that another job has taken over."
    )
    draw: int
    revision: int
    drawn_at: datetime


class UndrawnJob(BaseModel):
    job: str
    label: str | None
    status: Status
    stopped_early: bool = Field(
        description="True if the search was stopped on request, and kept its best plan so far."
    )


class RosterOutline(BaseModel):
    id: str
    label: str | None = Field(
        description="The label of the job or the cron that started the roster."
    )
    revision: int = Field(description="Rises by one with each draw and each change.")
    updated_at: datetime
    what_if: bool = Field(
        description="True if the roster holds a what-if's draw, and so is not in force."
    )
    crons: list[str] = Field(description="The crons that add periods to it.")
    periods: list[PeriodView] = Field(description="In order of time.")
    next_start: date | None = Field(description="The first date after its last period.")
    warnings: list[str]


class RosterDetail(RosterOutline):
    now: str | None = Field(description="Tours that start before this time count as having left.")
    unmet: list[UnmetView] = Field(description="What repairs have not put right.")
    undrawn: list[UndrawnJob] = Field(
        description="The newest jobs that would add a period to the roster, but are not drawn yet."
    )
    timetable_changed: bool = Field(
        description="True if a replaced timetable calls for a change, which `/timetable-change` "
        "returns."
    )


class _OfPerson(BaseModel):
    name: str = Field(description="The person's name, or the id in `person` if there is no name.")
    person: str = Field(description="A lasting id, such as `ATL 3`.")
    base: str


class RosterTour(_OfPerson):
    job: str
    schedule: str
    flights: list[Leg]
    team: list[str] = Field(description="The names of the others who fly this tour.")


class TimeOff(BaseModel):
    cause: str = Field(description="`day_off`, `training`, `leave`, `absent` or `stranded`.")
    start: str
    end: str | None = Field(
        description="When the time off ends. Null for a marshal who has not yet been reported back."
    )


class StandbyDay(BaseModel):
    start: str
    end: str


class RosterPerson(_OfPerson):
    status: str | None = Field(description="`absent`, `stranded` or `leave`, as of now.")
    off: list[TimeOff]
    standby: list[StandbyDay] = Field(
        description="The days on standby, without those lost to a tour or an absence."
    )
    tours: list[RosterTour]


@dataclass(frozen=True)
class Selection:
    """Some of a roster's people, by base and name, with what they do on some dates."""

    loaded: Loaded
    dates: Dates
    people: list[Itinerary]
    names: dict[Who, str]

    def about(self, own: Itinerary) -> dict[str, Any]:
        return {"name": self.names[own.who], "person": "{} {}".format(*own.who), "base": own.base}

    def tours(self, own: Itinerary) -> list[RosterTour]:
        return [
            RosterTour(
                **self.about(own) | {"base": tour.flights[0].origin},
                job=period.job,
                schedule=tour.schedule,
                flights=tour.flights,
                team=[self.loaded.names.get(who) or "{} {}".format(*who) for who in mates],
            )
            for (period, tour), mates in zip(own.tours, own.mates, strict=True)
        ]

    def persons(self, chosen: Sequence[Itinerary]) -> list[RosterPerson]:
        out, now = defaultdict(list), self.loaded.roster.now(self.loaded.clock)
        for outage in self.loaded.roster.news.out:
            out[outage.who].append(outage)
        return [
            RosterPerson(
                **self.about(own),
                status=reading.status(out[own.who], now),
                off=[TimeOff(**d._asdict()) for d in own.days if d.cause in ("day_off", "training")]
                + [TimeOff(cause=each.cause, start=each.start, end=each.end) for each in own.out],
                standby=[
                    StandbyDay(start=a, end=b) for cause, a, b in own.days if cause == "standby"
                ],
                tours=self.tours(own),
            )
            for own in chosen
        ]


@dataclass(frozen=True)
class Whom:
    name: Annotated[
        str | None,
        Query(
            description="Only the person with this whole name. Capitals and accents do not matter."
        ),
    ] = None
    person: Annotated[
        str | None,
        Query(
            description="Only the person with this id. Unlike `name`, it puts no name in a "
            "proxy's log."
        ),
    ] = None


def select(
    service: Service, roster_id: str, dates: Dates, whom: Whom, margin: timedelta = _DAY
) -> Selection:
    """`margin` is how far round the dates the periods are read."""
    since, until = (datetime.fromtimestamp(minute * 60, UTC) for minute in dates.minutes())
    with service.database.read() as session:
        loaded = stored_rosters.load(session, roster_id, since - margin, until + margin)
    found, names = reading.itineraries(loaded.roster, dates), loaded.people
    if whom.name is not None or whom.person is not None:
        ids = {"{} {}".format(*member.who): member.who for member in loaded.roster.members}
        who = (
            ids.get(whom.person or "") if whom.name is None else names.marshal(whom.name, ("name",))
        )
        if who is None:
            raise InvalidInput("is nobody's id in this roster", ("person",))
        found = {who: found.get(who) or Itinerary(who, who[0])}
    named = {who: names.name(*who) for who in found}
    # Those with no name go by their numbers.
    order = sorted(
        found.values(), key=lambda own: (own.base, loaded.names.get(own.who, ""), own.who)
    )
    return Selection(loaded, dates, order, named)


def outline(service: Service, roster_id: str) -> tuple[RosterOutline, Loaded]:
    with service.database.read() as session:
        row, periods = rosters.get(session, roster_id), periods_of(session, roster_id)
        loaded = stored_rosters.load(session, roster_id, _recent(session, row, periods))
        crons = rosters.cron_ids(session, roster_id)
    warnings = ["It holds a what-if's draw. Nobody should be staffed from it."] * row.what_if
    view = RosterOutline(
        **{
            field: getattr(row, field)
            for field in ("id", "label", "revision", "updated_at", "what_if")
        },
        crons=crons,
        periods=periods,
        next_start=max((period.last + _DAY for period in periods), default=None),
        warnings=[*warnings, *roster_warnings.of_roster(service, loaded)],
    )
    return view, loaded


def detail(service: Service, caller: Principal, roster_id: str) -> RosterDetail:
    view, loaded = outline(service, roster_id)
    roster, reader = loaded.roster, Reader.of(caller, loaded, None)
    at, periods = roster.at(loaded.clock), settling.open_periods(roster, roster.now(loaded.clock))
    with service.database.read() as session:
        undrawn: list[Job] = rosters.undrawn(session, roster_id, _UNDRAWN)
    return RosterDetail(
        **dict(view),
        now=at,
        unmet=list(map(reader.unmet, settling.unmet(roster, periods, at))),
        undrawn=[
            UndrawnJob(job=j.id, label=j.label, status=j.status, stopped_early=j.stopped_early)
            for j in undrawn
        ],
        timetable_changed=any(roster_warnings.timetable_news(service, loaded)),
    )


def periods_of(session: Session, roster_id: str) -> list[PeriodView]:
    rows = [row for row in rosters.outlines(session, roster_id) if row.outline["days"]]
    kept = rosters.job_ids(session, [row.job_id for row in rows])
    views = (
        PeriodView(
            **row.outline | {"first": row.outline["days"][0], "last": row.outline["days"][-1]},
            job=row.job_id,
            job_deleted=row.job_id not in kept,
        )
        for row in rows
    )
    return sorted(views, key=lambda view: view.first)


def _recent(session: Session, row: StoredRoster, periods: list[PeriodView]) -> datetime | None:
    """Periods that ended before this need no reading. A study of the past is read whole."""
    if periods and periods[-1].last < row.created_at.date():
        return None
    return clock.read(session) - 14 * _DAY
