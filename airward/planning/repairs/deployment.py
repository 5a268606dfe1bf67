"""A drawn deployment of tours that can be repaired, as Python's users and the service see it."""

import secrets
import threading
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any
from weakref import WeakKeyDictionary

from pydantic import Field

from airward.base_model import BaseModel
from airward.errors import InvalidInput, MethodNotApplicable
from airward.games import ToursGame
from airward.games.base import Assignment
from airward.games.reading import validated
from airward.games.tours.disruptions import Disruptions, Neighbours, Unmet
from airward.games.tours.parts import Leg, Tour, Who, tours_of
from airward.games.tours.standby import standby_rota
from airward.planning.crew_names import CrewNames
from airward.planning.repairs.change import Change
from airward.planning.repairs.crew import in_teams
from airward.planning.repairs.flights import Catalogue
from airward.planning.repairs.mending import beyond_repair, mend
from airward.planning.repairs.news import absorb
from airward.planning.repairs.promises import Unpromised, unpromised
from airward.plans.plan import Plan, record_of

_catalogues: WeakKeyDictionary[Plan, Catalogue] = WeakKeyDictionary()
# One lock for each plan, so that a large plan's catalogue delays no other plan's repair.
_cataloguing: WeakKeyDictionary[Plan, threading.Lock] = WeakKeyDictionary()


class Affected(BaseModel):
    marshals: str
    marshal: int
    role: str = Field(
        description="`hit` if the change affected this marshal's own tours, or `stand_in` if the "
        "marshal takes over from someone else."
    )
    dropped: list[str] = Field(description="Flights that they no longer ride.")
    added: list[str] = Field(description="Flights that are new to them.")


class Report(BaseModel):
    """What one repair did. It gives marshals by group and number."""

    at: str | None = Field(description="Flights that left before this were left alone.")
    affected: list[Affected] = Field(description="Everyone whose flights changed, or their times.")
    unmet: list[Unmet] = Field(
        description="What repairs could not put right, from this change or an earlier one."
    )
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
        now: datetime | None = None,
    ) -> tuple["Deployment", Report]:
        """The next revision, verified, and its report. The same change gives the same repair.

        `names` are by group, as for `roster`. Without them, marshals are called "ATL 3".
        Given the true time as `now`, an earlier change's `at` that lies after it can be moved back.
        """
        catalogue, before = catalogue_of(self.plan), self.disruptions
        news = change if isinstance(change, Change) else validated(Change, change)
        people = CrewNames.in_order({g.id: g.count for g in catalogue.game.marshals}, names or {})
        known = absorb(catalogue, before, news, people, now)
        tours = tours_of(self.assignments)
        _require_of(catalogue, tours)
        # A call for cover that is repeated counts as new, and so is tried again.
        given_up = {*before.cover, *catalogue.ordered} - {*news.cover, *news.restored}
        standby = standby_rota(catalogue.game, tours)
        done = mend(
            catalogue,
            tours,
            before,
            known,
            Neighbours(),
            seed=self.seed,
            given_up=given_up,
            standby=standby,
        )
        report = Report(
            at=known.at,
            affected=affected(tours, done.tours, done.hit),
            unmet=[*done.unmet, *beyond_repair(catalogue.game.standing, known)],
            uncovered=done.uncovered,
            unpromised=unpromised(catalogue, before, done.known, done.uncovered),
        )
        assignments = [tour.model_dump() for tour in done.tours]
        return Deployment(self.plan, assignments, self.seed, self.revision + 1, done.known), report


def prepare(plan: Plan) -> None:
    """Do now what the first repair of a plan would have to, if it is one that can be repaired."""
    with suppress(MethodNotApplicable):
        catalogue_of(plan)


def _require_of(catalogue: Catalogue, tours: Sequence[Tour]) -> None:
    counts = {group.id: group.count for group in catalogue.game.marshals}
    for index, tour in enumerate(tours):
        is_known = all(leg.id in catalogue.node for leg in tour.flights)
        if not is_known or tour.marshal > counts.get(tour.marshals, 0):
            raise InvalidInput("was not drawn from this plan", ("assignments", index))
    for copies in in_teams(tours, size := catalogue.game.team_size):
        if len(copies) < size:
            raise InvalidInput(
                "lacks a member of its team", ("assignments", tours.index(copies[0]))
            )


def affected(before: Iterable[Tour], after: Iterable[Tour], hit: set[Who]) -> list[Affected]:
    tours: dict[Who, tuple[list[list[Leg]], list[list[Leg]]]] = {}
    for side, own in enumerate((before, after)):
        for tour in own:
            tours.setdefault(tour.who, ([], []))[side].append(tour.flights)
    found = []
    for who, (old, new) in sorted(tours.items()):
        if len(old) != len(new) or any(tour not in old for tour in new):
            was, now = ([leg.id for tour in side for leg in tour] for side in (old, new))
            found.append(
                Affected(
                    marshals=who[0],
                    marshal=who[1],
                    role="hit" if who in hit else "stand_in",
                    dropped=[flight for flight in was if flight not in now],
                    added=[flight for flight in now if flight not in was],
                )
            )
    return found


def catalogue_of(plan: Plan) -> Catalogue:
    if not isinstance(game := plan.game, ToursGame):
        raise MethodNotApplicable(
            f"only a deployment of tours can be repaired, not one of {game.kind}; use a what-if"
        )
    with _cataloguing.setdefault(plan, threading.Lock()):
        if plan not in _catalogues:
            _catalogues[plan] = Catalogue(game, record_of(plan))
        return _catalogues[plan]
