"""The curve of value against a head count or capacity."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Self

from pydantic import Field

import airward
from airward.errors import Infeasible, InvalidInput, MethodNotApplicable, NoPlanFound
from airward.games import Game, parse_game
from airward.games.fields import Capacity, Id, Model
from airward.games.reading import GameSource, validated
from airward.planning.changes import Changes, ResourceChange
from airward.planning.comparison import reachable_quality
from airward.planning.summary import Summary, summarize
from airward.planning.what_if import apply_changes
from airward.plans.result import Quality, Result

MAX_AMOUNTS = 20


class Sweep(Model):
    """The amounts to try for one group, resource or constraint."""

    resource: Id | None = Field(
        None,
        description="The id of what to change. Without an id, the change is to the total number "
        "of marshals, who are shared among the groups in their present proportions.",
    )
    amounts: list[Capacity] = Field(min_length=1, max_length=MAX_AMOUNTS)

    def steps(self, game: Game) -> dict[int, Changes]:
        """The changes for each distinct amount, the smallest first. Raises `InvalidInput`."""
        steps = {
            amount: Changes(resources=[ResourceChange(id=self.resource, set=amount)])
            for amount in sorted(self.amounts)
        }
        try:
            apply_changes(game, steps[max(steps)])
        except InvalidInput as error:
            fault = error.faults[0]
            raise type(error)(fault.message, ("resource" if fault.loc else "amounts",)) from None
        return steps


def swept_amount(changes: Mapping[str, Any], resource: str | None) -> int | None:
    """The amount, if these changes (dumped without defaults) are a step of a sweep."""
    match changes:
        case {"resources": [{"set": int(amount), **rest}], **others} if not others:
            return amount if rest == ({} if resource is None else {"id": resource}) else None
    return None


class SweepPoint(Quality):
    """`summary` counts every target. The other figures are over the reachable ones."""

    amount: int
    unreachable: int = Field(
        0,
        description="How many flights are out of reach. `value`, `bound` and `gap` leave them out.",
    )
    error: str | None = Field(None, description="Why this amount has no plan.")
    summary: Summary | None = None

    @classmethod
    def of(cls, amount: int, result: Result, summary: Summary | None = None) -> Self:
        quality = reachable_quality(result).model_dump()
        unreachable = len(result.unreachable or ())
        return cls(amount=amount, unreachable=unreachable, summary=summary, **quality)


def sweep(
    game: GameSource,
    amounts: Sequence[int],
    *,
    resource: str | None = None,
    **options: Any,
) -> Iterator[SweepPoint]:
    """Solve the game at each amount, the smallest first, yielding each point as it is found.

    `options` go to `airward.solve`. An amount that has no plan gives a point with an `error`.
    """
    game = parse_game(game)
    steps = validated(Sweep, {"resource": resource, "amounts": amounts}).steps(game)
    return (_point(game, amount, changes, options) for amount, changes in steps.items())


def _point(game: Game, amount: int, changes: Changes, options: dict[str, Any]) -> SweepPoint:
    try:
        changed = apply_changes(game, changes)
    except InvalidInput as error:
        return SweepPoint(amount=amount, error=str(error))
    try:
        plan = airward.solve(changed, **options)
    except (Infeasible, MethodNotApplicable, NoPlanFound) as error:
        return SweepPoint(amount=amount, error=str(error))
    return SweepPoint.of(amount, plan.result, summarize(plan))
