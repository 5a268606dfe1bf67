"""A drawn deployment of tours that can be repaired, as Python's users and the service see it."""

import hmac
import secrets
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any
from weakref import WeakKeyDictionary

from pydantic import BaseModel, Field

from airward.errors import InvalidInput, MethodNotApplicable
from airward.games import ToursGame
from airward.games.base import Assignment
from airward.games.reading import validated
from airward.games.tours.disruptions import Disruptions, Neighbours, Unmet
from airward.games.tours.parts import minute_of
from airward.planning.crew_names import CrewNames
from airward.planning.repairs.change import Change, absorb, inherit
from airward.planning.repairs.flights import Catalogue
from airward.planning.repairs.marshals import Who
from airward.planning.repairs.mending import mend
from airward.planning.repairs.promises import Unpromised, unpromised
from airward.plans.plan import Plan, record_of
from airward.plans.verifier.repairs import verify_repair

_catalogues: WeakKeyDictionary[Plan, Catalogue] = WeakKeyDictionary()
_cataloguing = threading.Lock()


class Affected(BaseModel):
    marshals: str
    marshal: int
    role: str = Field(description="`hit` by the news, or a `stand_in`.")
    dropped: list[str] = Field(description="Flights that they no longer ride.")
    added: list[str] = Field(description="Flights that are new to them.")


class Report(BaseModel):
    """What one repair did. It gives marshals by group and number."""

    at: str | None = Field(description="Flights that left before this were left alone.")
    affected: list[Affected] = Field(description="Everyone whose flights changed, or their times.")
    unmet: list[Unmet] = Field(description="All that is still wrong, from any revision so far.")
    uncovered: list[str] = Field(description="Flights that lost their marshal by this repair.")
    unpromised: list[Unpromised] = Field(
        description="Flights whose coverage under the plan relied on what has changed."
    )


@dataclass(frozen=True)
class Deployment:
    """A draw from a plan of tours, with its repairs so far. `seed` is as secret as the draw."""

    plan: Plan
    assignments: list[Assignment] = field(repr=False)
    seed: str = field(default_factory=lambda: secrets.token_hex(32), repr=False)
    revision: int = 0
    disruptions: Disruptions = field(default_factory=Disruptions, repr=False)

    def repair(
        self,
        change: Change | Mapping[str, Any],
        *,
        names: Mapping[str, Sequence[str]] | None = None,
    ) -> tuple["Deployment", Report]:
        """The next revision, verified, and its report. The same change gives the same repair.

        `names` are by group, as for `roster`. Without them, marshals are called "ATL 3".
        """
        return repair_within(self, change, Neighbours(), names)


def repair_within(
    old: Deployment,
    change: Change | Mapping[str, Any],
    neighbours: Neighbours,
    names: Mapping[str, Sequence[str]] | None = None,
) -> tuple[Deployment, Report]:
    """`Deployment.repair`, round the deployments of the periods before and after."""
    catalogue = _catalogue_of(old.plan)
    news = change if isinstance(change, Change) else validated(Change, change)
    people = CrewNames({g.id: g.count for g in catalogue.game.marshals}, names or {})
    neighbours = _as_of(neighbours, catalogue.aware(news.at), old.disruptions)
    known = inherit(catalogue, old.disruptions, neighbours)
    known = absorb(catalogue, known, news, people, neighbours.known.out)
    # A call for cover that is repeated counts as new, and so is tried again.
    settled = [flight for flight in old.disruptions.cover if flight not in news.cover]
    before = old.disruptions.model_copy(update={"cover": settled})
    return _allow_for(replace(old, disruptions=before), known, neighbours)


def carry_over(
    drawn: Deployment, known: Disruptions, neighbours: Neighbours
) -> tuple[Deployment, Report]:
    """Repair a new draw for what the draw that it replaces knew. It has no past to leave alone."""
    out = [o.model_copy(update={"cause": "absent"}) for o in known.out if o.end is None]
    news = Disruptions(cancelled=known.cancelled, delayed=known.delayed, cover=known.cover, out=out)
    # The draw was dealt round the other periods' outages.
    return _allow_for(drawn, news, replace(neighbours, known=Disruptions()))


def prepare(plan: Plan) -> None:
    """Do now what the first repair of a plan would have to, if it is one that can be repaired."""
    with suppress(MethodNotApplicable):
        _catalogue_of(plan)


def _as_of(neighbours: Neighbours, moment: datetime, known: Disruptions) -> Neighbours:
    """Without the outages that have yet to begin, as a later period's may."""
    now = max(moment.timestamp() / 60, minute_of(known.at) if known.at else 0)
    out = [outage for outage in neighbours.known.out if minute_of(outage.start) <= now]
    return replace(neighbours, known=neighbours.known.model_copy(update={"out": out}))


def _allow_for(
    old: Deployment, known: Disruptions, neighbours: Neighbours
) -> tuple[Deployment, Report]:
    """Repair a deployment for whatever is `known` that it does not yet allow for."""
    catalogue = _catalogue_of(old.plan)
    _require_of(catalogue, old.assignments)
    secret = hmac.digest(old.seed.encode(), b"repairs", "sha256")
    done = mend(catalogue, old.assignments, old.disruptions, known, neighbours, secret)
    verify_repair(
        catalogue.game, old.assignments, done.assignments, done.known, done.unmet, neighbours
    )
    report = Report(
        at=known.at,
        affected=_affected(old.assignments, done.assignments, done.hit),
        unmet=done.unmet,
        uncovered=done.uncovered,
        unpromised=unpromised(catalogue, old.disruptions, done.known, done.uncovered),
    )
    new = replace(
        old, assignments=done.assignments, revision=old.revision + 1, disruptions=done.known
    )
    return new, report


def _require_of(catalogue: Catalogue, assignments: Sequence[Assignment]) -> None:
    counts = {group.id: group.count for group in catalogue.game.marshals}
    for index, tour in enumerate(assignments):
        is_known = all(leg["id"] in catalogue.node for leg in tour["flights"])
        if not is_known or tour["marshal"] > counts.get(tour["marshals"], 0):
            raise InvalidInput("was not drawn from this plan", ("assignments", index))


def _affected(
    before: Sequence[Assignment], after: Sequence[Assignment], hit: set[Who]
) -> list[Affected]:
    tours: dict[Who, tuple[list[Any], list[Any]]] = {}
    for side, assignments in enumerate((before, after)):
        for tour in assignments:
            own = tours.setdefault((tour["marshals"], tour["marshal"]), ([], []))
            own[side].append(tour["flights"])
    affected = []
    for who, (old, new) in sorted(tours.items()):
        if len(old) != len(new) or any(tour not in old for tour in new):
            was, now = ([leg["id"] for tour in side for leg in tour] for side in (old, new))
            affected.append(
                Affected(
                    marshals=who[0],
                    marshal=who[1],
                    role="hit" if who in hit else "stand_in",
                    dropped=[flight for flight in was if flight not in now],
                    added=[flight for flight in now if flight not in was],
                )
            )
    return affected


def _catalogue_of(plan: Plan) -> Catalogue:
    if not isinstance(game := plan.game, ToursGame):
        raise MethodNotApplicable(
            f"only a deployment of tours can be repaired, not one of {game.kind}; use a what-if"
        )
    with _cataloguing:
        if plan not in _catalogues:
            _catalogues[plan] = Catalogue(game, record_of(plan))
        return _catalogues[plan]
