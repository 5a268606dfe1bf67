"""The official deployment of a job or of a cron's period, as individual duties and as files."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Query, Request, Response
from pydantic import Field
from starlette.concurrency import run_in_threadpool

from airward.errors import InvalidInput
from airward.games.tours.parts import Who
from airward.planning import deployment_table, roster, roster_table
from airward.planning.duties import Crew
from airward.planning.rosters import reading
from airward.planning.rosters.roster import Period
from airward.planning.sheets import Sheets
from airward.planning.table import Format
from airward.service.stored_rosters import Loaded
from airward.store import staff
from airward.store.db.tables import Official
from airward.store.officials import Shift
from app.api.http.access import Operator, Principal
from app.api.http.downloads import BYTES, SPREADSHEETS, download, files
from app.api.input.bodies import JsonBody
from app.api.resources import handouts, official
from app.api.resources.assignments import RosterEntry
from app.api.resources.official import OfficialView
from app.api.routes.officials import shift_of_cron, shift_of_job
from app.api.state.service import Service, ServiceDep

router = APIRouter(prefix="/v1", tags=["deployments"])

_CREW = JsonBody(Crew, {"marshals": {"names": {"ATL": ["Marshal A", "Marshal B"]}}})


@dataclass(frozen=True)
class RosterQuery:
    """People go by number here, because a name in an address would reach the logs."""

    format: Annotated[
        Literal["json", Format, "sheets", "calendars"],
        Query(
            description="To download a file with a generated client, use `/roster/export` instead."
        ),
    ] = "json"
    base: Annotated[str | None, Query(description="Only this group's marshals.")] = None
    marshal: Annotated[
        int | None, Query(description="Only the marshal with this number at `base`.")
    ] = None


@dataclass(frozen=True)
class RosterFileQuery(RosterQuery):
    format: Annotated[
        Literal[Format, "sheets", "calendars"],
        Query(
            description="For tours, `sheets` gives a printable page for each person, and "
            "`calendars` gives a zip of iCalendar files. With `marshal`, `calendars` gives a "
            "single iCalendar file."
        ),
    ] = "csv"


class RosterView(OfficialView):
    roster: list[RosterEntry]
    clashes: list[str] = Field(
        description="For tours: the marshals whose itinerary a later change has made illegal. "
        "Their tours in other periods are taken into account."
    )


def _stem(service: Service, drawn: Official) -> str:
    revision = f"-revision-{drawn.revision}" if drawn.revision else ""
    what_if = "" if service.job(drawn.job_id).changes is None else "what-if-not-in-force-"
    return f"{what_if}{drawn.job_id}-draw-{drawn.number}{revision}"


def _export(service: Service, caller: Principal, shift: Shift, format: Format) -> Response:
    drawn = official.read(service, caller, shift, "export")
    # The period may have a newer plan, but the draw belongs to the game it was made for.
    table = deployment_table(service.plan(drawn.job_id).game, official.current(service, drawn)[0])
    return download(table, format, _stem(service, drawn))


async def _roster(
    service: Service,
    request: Request,
    caller: Principal,
    shift: Shift,
    crew: Crew,
    query: RosterQuery,
) -> RosterView | Response:
    # A checkpoint's screen must not wait behind an export.
    if query.format == "json":
        return await run_in_threadpool(_dealt, service, caller, shift, crew, query)
    return await service.export(request, _dealt, caller, shift, crew, query)


def _dealt(
    service: Service, caller: Principal, shift: Shift, crew: Crew, query: RosterQuery
) -> RosterView | Response:
    drawn = official.read(service, caller, shift, "roster")
    game, view = service.plan(drawn.job_id).game, official.view(service, drawn)
    with service.database.read() as session:
        if crew.names and staff.of_job(session, drawn.job_id):
            raise InvalidInput("this job's marshals are named by its staff list", ("names",))
    duties = roster(game, view.assignments, names=crew.names, seed=drawn.seed)
    stuck: set[Who] = set()
    if own := official.roster_of(service, drawn):
        stuck = _as_the_roster_knows(duties, *own, keep_names=bool(crew.names))
    everyone, duties = duties, _chosen(duties, query)
    if query.format == "csv" or query.format == "xlsx":
        return download(roster_table(game, duties), query.format, _stem(service, drawn))
    if query.format == "json":
        named = (d["name"] for d in duties if (d.get("marshals"), d.get("marshal")) in stuck)
        return RosterView(**dict(view), roster=duties, clashes=list(dict.fromkeys(named)))
    if own is None:
        raise InvalidInput("only tours have sheets and calendars")
    chosen = {(duty["marshals"], duty["marshal"]) for duty in duties}
    edition = f"Job {drawn.job_id[:8]}, draw {drawn.number}, revision {drawn.revision}."
    edition += " A deployment before it has since changed." * view.earlier_changed
    if view.replaced_by:
        edition += f" Job {view.replaced_by[:8]} has replaced it, and has tours that are not here."
    sheets = Sheets(
        [s for s in _sheets(everyone, *own, stuck).people if (s.base, s.marshal) in chosen],
        edition=edition,
        series=drawn.subject,
        sequence=handouts.sequence(own[0].revision),
    )
    return handouts.handout(sheets, query.format, query.marshal is not None, _stem(service, drawn))


def _as_the_roster_knows(
    duties: list[dict[str, Any]], loaded: Loaded, period: Period, *, keep_names: bool
) -> set[Who]:
    """Give each entry its person's name and status. Returns the seats of those with a clash."""
    people, now = loaded.people, loaded.roster.now(loaded.clock)
    out = defaultdict(list)
    for outage in loaded.roster.news.out:
        out[outage.who].append(outage)
    for duty in duties:
        if person := period.people.get((duty["marshals"], duty["marshal"])):
            duty["name"] = duty["name"] if keep_names else people.name(*person)
            duty["status"] = reading.status(out[person], now)
    stuck = reading.in_trouble(loaded.roster, loaded.roster.at(loaded.clock))
    return {seat for seat, person in period.crew if person in stuck}


def _sheets(
    duties: list[dict[str, Any]], loaded: Loaded, period: Period, stuck: set[Who]
) -> Sheets:
    """They show only tours that are in force, also where the deployment has been replaced."""
    names = {(duty["marshals"], duty["marshal"]): duty["name"] for duty in duties}
    entries = [
        {"name": n, "marshals": g, "marshal": m, "schedule": None} for (g, m), n in names.items()
    ]
    entries += [tour.model_dump() | {"name": names[tour.who]} for tour in period.tours]
    others = [other for other in loaded.roster.periods if other is not period]
    earlier = loaded.roster.booked_for(period, (p for p in others if p.first <= period.first))
    withdrawn = [
        reading.withdrawal(each, seat, leg, period.seats[each.people[seat]])
        for each in [period, *(other for other in others if other.replaced_by == period.job)]
        for seat, leg in each.withdrawn
        if each.people[seat] in period.seats
    ]
    dates = reading.Dates(period.first, period.last)
    out = loaded.roster.out_for(period.seats)
    sheets = Sheets.of(
        entries,
        [tour.model_dump() for tour, _ in earlier],
        stuck,
        withdrawn=withdrawn,
        out=[outage for outage in out if dates.overlap(outage.start, outage.end)],
    )
    days = reading.days_of(loaded.roster, period, dates)
    by_seat = {period.seats[person]: own for person, own in days.items()}
    return sheets._detailed(period.rules, period.team_size, by_seat)


def _chosen(duties: list[dict[str, Any]], query: RosterQuery) -> list[dict[str, Any]]:
    if query.marshal is not None and query.base is None:
        raise InvalidInput("needed with marshal", ("base",))
    for field, name in ("marshals", "base"), ("marshal", "marshal"):
        wanted = getattr(query, name)
        if wanted is not None and not (duties := [d for d in duties if d.get(field) == wanted]):
            raise InvalidInput("is not in the roster", (name,))
    return duties


def _add_routes(noun: str, find: Callable[..., Shift]) -> None:
    path = f"/{noun}s/{{{noun}_id}}/deployment"
    found = Depends(find)
    as_file = partial(router.api_route, response_class=Response)
    spreadsheets = files(BYTES, *SPREADSHEETS.values())
    roster_route = partial(
        router.api_route,
        f"{path}/roster",
        response_model=RosterView,
        responses=files(*handouts.FILES),
    )
    # A generated client reads an operation's answer in one way only, so files have their own.
    file_route = partial(as_file, f"{path}/roster/export", responses=files(BYTES, *handouts.FILES))

    @as_file(f"{path}/export", name=f"export_{noun}_deployment", responses=spreadsheets)
    async def export(
        caller: Operator,
        service: ServiceDep,
        request: Request,
        shift: Annotated[Shift, found],
        format: Format = "csv",
    ) -> Response:
        """The official deployment as a spreadsheet. 404 until it is drawn."""
        return await service.export(request, _export, caller, shift, format)

    @roster_route(name=f"get_{noun}_roster")
    async def unnamed(
        caller: Operator,
        service: ServiceDep,
        request: Request,
        shift: Annotated[Shift, found],
        query: Annotated[RosterQuery, Depends()],
    ) -> Any:
        """Who does what in the official deployment.

        For marshals, this is each person's duties, by name if the job has a staff list. For
        screening, it is the order in which to send each flight's passengers to the teams.
        """
        return await _roster(service, request, caller, shift, Crew(), query)

    @roster_route(methods=["POST"], name=f"deal_{noun}_roster", openapi_extra=_CREW.openapi)
    async def named(
        caller: Operator,
        service: ServiceDep,
        crew: Annotated[Crew, Depends(_CREW)],
        request: Request,
        shift: Annotated[Shift, found],
        query: Annotated[RosterQuery, Depends()],
    ) -> Any:
        """Assign the trips to the marshals whom you name.

        The same names always get the same trips. The names are not stored.
        """
        return await _roster(service, request, caller, shift, crew, query)

    @file_route(name=f"export_{noun}_roster")
    async def unnamed_file(
        caller: Operator,
        service: ServiceDep,
        request: Request,
        shift: Annotated[Shift, found],
        query: Annotated[RosterFileQuery, Depends()],
    ) -> Any:
        """The roster as a file."""
        return await _roster(service, request, caller, shift, Crew(), query)

    @file_route(methods=["POST"], name=f"export_named_{noun}_roster", openapi_extra=_CREW.openapi)
    async def named_file(
        caller: Operator,
        service: ServiceDep,
        crew: Annotated[Crew, Depends(_CREW)],
        request: Request,
        shift: Annotated[Shift, found],
        query: Annotated[RosterFileQuery, Depends()],
    ) -> Any:
        """The roster as a file, with the trips assigned to the marshals whom you name."""
        return await _roster(service, request, caller, shift, crew, query)


_add_routes("job", shift_of_job)
_add_routes("cron", shift_of_cron)
