"""Repairs every period of a roster for all its news, and verifies the periods together."""

from collections.abc import Callable, Collection, Iterator, Sequence

from airward.errors import VerificationFailed
from airward.games.tours.disruptions import Disruptions, Neighbours, Unmet
from airward.games.tours.parts import Who
from airward.games.tours.standby import standby_rota
from airward.planning.repairs.change import MAX_DELAY_MINUTES
from airward.planning.repairs.deployment import Report, affected
from airward.planning.repairs.flights import Catalogue
from airward.planning.repairs.mending import mend
from airward.planning.repairs.promises import Unpromised, unpromised
from airward.planning.rosters.roster import Period, Roster, date_of
from airward.plans.verifier.repairs import clashing

Catalogues = Callable[[Period], Catalogue]

_BEYOND_REPAIR = (
    "Has a tour that can no longer be flown as it stands. Its game is not stored here, so Airward "
    "cannot repair it."
)


def open_periods(roster: Roster, since: int | None) -> list[Period]:
    """The periods that news from this minute on can touch."""
    return [
        period
        for period in roster.periods
        if period.has_game
        and (period.days or period.tours)
        and (
            since is None
            or period.span[1] + MAX_DELAY_MINUTES >= since
            or any(fault.kind == "stranded" for fault in period.unmet)
        )
    ]


def settle(
    roster: Roster,
    periods: Sequence[Period],
    catalogues: Catalogues,
    at: str | None,
    asked: Collection[str] = (),
) -> Report:
    """Repair these periods in turn, leaving alone what left before `at`. The report is by person.

    Where two tours collide, the one whose period comes first in `periods` gives way, unless it has
    left. `asked` are flights to try to cover even if an earlier repair could not.
    """
    before = [tour for tour, _ in roster.booked(periods)]
    hit: set[Who] = set()
    lost: list[str] = []
    promises: list[Unpromised] = []
    owners = _owners(roster.news.cover, periods, catalogues)

    def repair(period: Period) -> bool:
        """Returns whether anyone's flights changed."""
        catalogue = catalogues(period)
        known = _known(roster, period, catalogue, at, owners)
        given_up = {fault.flight or "" for fault in period.unmet if fault.kind == "cover"}
        done = mend(
            catalogue,
            period.tours,
            period.known,
            known,
            _neighbours(roster, period),
            seed=period.seed,
            given_up=given_up.difference(asked),
            standby=period.standby or standby_rota(catalogue.game, period.tours),
        )
        if period.days:
            promises.extend(unpromised(catalogue, period.known, done.known, done.uncovered))
        has_changed = done.tours != period.tours
        period.set_tours(done.tours)
        period.known, period.unmet = done.known, done.unmet
        out = [outage for outage in roster.news.out if outage.who not in period.seats]
        out += [outage.given_to(period.people[outage.who]) for outage in done.known.out]
        roster.news = roster.news.model_copy(update={"out": out})
        hit.update(period.people[seat] for seat in done.hit)
        lost.extend(done.uncovered)
        return has_changed

    changed = [place for place, period in enumerate(periods) if repair(period)]
    # A marshal who is brought home late may now miss a tour of a period that was repaired first,
    # or lack the hours for it.
    earlier = [p for p in periods[: max(changed, default=0)] if catalogues(p).layout.is_limited]
    for period in {p.job: p for p in [*earlier, *stuck(roster, periods, at)]}.values():
        repair(period)
    if stuck(roster, periods, at):
        raise VerificationFailed("The repair was discarded: two periods' tours do not fit.")

    ridden = {leg.id for tour, _ in roster.booked() for leg in tour.flights}
    for period in periods:
        period.unmet = [f for f in period.unmet if f.kind != "cover" or f.flight not in ridden]
    return Report(
        at=at,
        affected=affected(before, (tour for tour, _ in roster.booked(periods)), hit),
        unmet=list(unmet(roster, periods, at)),
        uncovered=[flight for flight in dict.fromkeys(lost) if flight not in ridden],
        unpromised=promises,
    )


def stuck(roster: Roster, periods: Sequence[Period], at: str | None) -> list[Period]:
    """Those of the periods that have a tour which cannot be flown as it stands."""
    tours = clashing(roster.booked(), roster.news.model_copy(update={"at": at}))
    keys = {(tour.who, tour.schedule) for tour in tours}
    return [p for p in periods if any((p.people[t.who], t.schedule) in keys for t in p.tours)]


def unmet(roster: Roster, periods: Sequence[Period], at: str | None) -> Iterator[Unmet]:
    """What is wrong in these periods, and in those that cannot be repaired, by person."""
    bare = set()
    for period in periods:
        for fault in period.unmet:
            if fault.marshals and fault.marshal:
                group, number = period.people[fault.marshals, fault.marshal]
                yield fault.model_copy(update={"marshals": group, "marshal": number})
            elif (fault.kind, fault.flight) not in bare:
                bare.add((fault.kind, fault.flight))
                yield fault
    if fixed := [tour for tour, _ in roster.booked(p for p in roster.periods if not p.has_game)]:
        cancelled = set(roster.news.cancelled)
        for tour in clashing(roster.booked(), roster.news.model_copy(update={"at": at})):
            if tour in fixed:
                yield Unmet(
                    kind="other_period",
                    marshals=tour.marshals,
                    marshal=tour.marshal,
                    flight=max(tour.flights, key=lambda leg: leg.id in cancelled).id,
                    message=_BEYOND_REPAIR,
                )


def _owners(
    flights: Sequence[str], periods: Sequence[Period], catalogues: Catalogues
) -> dict[str, str]:
    """By flight to cover, the job that must: the one for its date, or the last that knows it."""
    owners = {}
    for flight in flights:
        able = [p for p in periods if p.days and flight in catalogues(p).by_id]
        if able:
            day = date_of(catalogues(able[0]).by_id[flight])
            owners[flight] = max(able, key=lambda p: (day in p.days, p.first)).job
    return owners


def _known(
    roster: Roster, period: Period, catalogue: Catalogue, at: str | None, owners: dict[str, str]
) -> Disruptions:
    """The roster's news as one period sees it."""
    news, flights = roster.news, catalogue.by_id
    ridden = {leg.id for tour in period.tours for leg in tour.flights}
    update = {
        "at": at,
        "cancelled": [flight for flight in news.cancelled if flight in flights],
        "delayed": [leg for leg in news.delayed if leg.id in flights],
        "cover": [f for f in news.cover if f in ridden or owners.get(f) == period.job],
        "out": roster.out_for(period.seats),
    }
    return period.known.model_copy(update=update)


def _neighbours(roster: Roster, period: Period) -> Neighbours:
    """What a repair of this period needs to know about the roster's other periods."""
    others = [other for other in roster.periods if other is not period]
    return Neighbours(
        roster.booked_for(period, others),
        supersedes=period.request is not None,
        is_followed=any(other.days and other.first > period.first for other in others),
        is_replaced=not period.days,
    )
