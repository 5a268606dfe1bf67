"""What a manager reports of a checkpoint, and the facts that a report starts and ends."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Annotated, Any

from pydantic import AwareDatetime, Field

from airward.errors import InvalidInput
from airward.games import limits
from airward.games.fields import Between, Count, Difference, Id, Model, Text, is_none
from airward.games.queues.operation import MAX_LANES
from airward.games.tsg import Resource
from airward.planning.adapters.base import Index
from airward.planning.changes import DemandFactor
from airward.planning.podium.facts import DIFFERENCES, Fact, Kind
from airward.planning.podium.periods import PlannedPeriod

_Lanes = Annotated[Count, Between(0, MAX_LANES)]


def _by_resource(description: str) -> Any:
    return Field(None, max_length=limits.MAX_RESOURCES, exclude_if=is_none, description=description)


class Conditions(Model):
    """A report of how a checkpoint differs from its plan.

    An empty report goes back to the plan. A report with `working`, `open`, `queue` or `until`
    changes only what it names. Any other report replaces both the earlier `lanes` and the earlier
    `demand`.
    """

    lanes: dict[Id, Annotated[Difference, Between(-MAX_LANES, MAX_LANES)]] = Field(
        {},
        max_length=limits.MAX_RESOURCES,
        description="For each resource, how many more lanes are open than planned. Closed lanes "
        "are negative. Without `until`, `lanes`, `demand` and `open` last to the end of a cron's "
        "period.",
    )
    demand: DemandFactor = Field(1.0, description="Passengers, as a multiple of the forecast.")
    working: dict[Id, _Lanes | None] | None = _by_resource(
        "For each resource, how many lanes work. No plan opens more, in this period or a later "
        "one. Null lifts the limit for one resource, and `{}` lifts it for all."
    )
    open: dict[Id, _Lanes | None] | None = _by_resource(
        "For each resource, how many lanes to keep open even where the plan has fewer. Null lifts "
        "that minimum."
    )
    queue: dict[Id, Count] | None = _by_resource(
        "For each resource, the people counted in its queue now. The count corrects Airward's "
        "estimate."
    )
    until: AwareDatetime | None = Field(
        None,
        exclude_if=is_none,
        description="When the report stops applying. Without it, `working` lasts until it is "
        "lifted.",
    )
    reason: Text | None = None

    @property
    def _is_whole(self) -> bool:
        return all(each is None for each in (self.working, self.open, self.queue, self.until))

    @property
    def _goes_back(self) -> bool:
        """Whether it asks for the first plan, whose screening no queue may then weaken."""
        return self._is_whole and self.demand == 1 and not any(self.lanes.values())

    def record(self, facts: list[Fact], period: PlannedPeriod, moment: datetime) -> None:
        """End the facts that this lifts, and add its own. Raises `InvalidInput`, changing none."""
        start = max(moment, period.span[0]) if period.span else moment
        self._check(facts, period, start)
        lapses = self.until or (period.span[1] if period.span else None)
        for kind, resource, amount in self._statements(period):
            end = self.until if kind == "working" else start if kind == "queue" else lapses
            for old in facts:
                # A fact that outlasts the new one holds again afterwards, unless it is lifted.
                outlasts = end is not None and old.overlaps(end) and amount is not None
                is_same = old.kind == kind and resource in (None, old.resource)
                if is_same and old.overlaps(start, end) and not outlasts:
                    old.end = max(start, old.start)
            if amount is not None:
                facts.append(Fact(kind, resource, amount, start, end))

    def _statements(self, period: PlannedPeriod) -> Iterator[tuple[Kind, str | None, float | None]]:
        """Each kind, resource and amount. No amount lifts, and no resource means them all."""
        if self._is_whole:
            lifted: Sequence[Kind] = DIFFERENCES if self._goes_back else ("lanes", "demand")
            yield from ((kind, None, None) for kind in lifted)
        if self.demand != 1 or "demand" in self.model_fields_set:
            yield "demand", None, None if self.demand == 1 else self.demand
        yield from (("lanes", name, more or None) for name, more in self.lanes.items())
        kind: Kind
        for kind in "working", "open":
            if (stated := getattr(self, kind)) == {}:
                yield kind, None, None
            yield from ((kind, name, lanes) for name, lanes in (stated or {}).items())
        for resource in period.policy.game.resources:
            # The plan can use lanes that it does not know of only if they are opened.
            if ((self.working or {}).get(resource.id) or 0) > _lanes_of(resource):
                yield "open", resource.id, (self.working or {})[resource.id]
        yield from (("queue", name, people) for name, people in (self.queue or {}).items())

    def _check(self, facts: Sequence[Fact], period: PlannedPeriod, start: datetime) -> None:
        if self.until is not None and self.until <= start:
            raise InvalidInput(
                f"must be later than {start.isoformat(timespec='seconds')}", ("until",)
            )
        game = period.policy.game
        known = Index("resource", ({"id": r.id, "resource": r} for r in game.resources))
        for field in "lanes", "working", "open", "queue":
            for name, amount in (getattr(self, field) or {}).items():
                # A resource may have left the game since its closure was reported.
                is_lifted = amount is None and any(fact.resource == name for fact in facts)
                if is_lifted or (field == "lanes" and not amount):
                    continue
                resource: Resource = known.find(name, (field, name))["resource"]
                if field == "queue" and resource.staffing is None:
                    raise InvalidInput("the game states no `staffing` for it", (field, name))
                if amount and not (resource.lanes or resource.staffing):
                    raise InvalidInput("the game states no `lanes` for it", (field, name))
                if field == "lanes" and _lanes_of(resource) + amount < 0:
                    raise InvalidInput(
                        f"it has only {_lanes_of(resource):,} to close", (field, name)
                    )
        working = {f.resource: f.amount for f in facts if f.kind == "working" and f.holds(start)}
        stated = ({} if self.working == {} else working) | dict((self.working or {}).items())
        for name, lanes in (self.open or {}).items():
            if lanes and (most := stated.get(name)) is not None and lanes > most:
                message = f"only {most:,.0f} of its lanes work; give `working` too if more do now"
                raise InvalidInput(message, ("open", name))


def _lanes_of(resource: Resource) -> int:
    return max(resource.lanes or 0, *(resource.staffing.open if resource.staffing else [0]))
