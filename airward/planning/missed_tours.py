"""Warnings of tours that have already left. A plan knows no clock, so callers give the time."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

import numpy as np

from airward.games import ToursGame
from airward.planning.summary import planned
from airward.planning.summary.appraisal import Planned
from airward.plans.plan import Plan

_ADVICE = (
    "The plan's figures count on tours that nobody can fly: plan again with `not_before` set to "
    "the earliest that marshals can leave."
)


def missed_in_plan(plan: Plan, now: datetime) -> list[str]:
    """A warning if any of the plan's deployments has a tour that has left."""
    if not isinstance(plan.game, ToursGame) or not len(cells := plan._record.cells):
        return []
    flights = [*plan.game.flights, *plan.game.other_flights]
    first_legs = np.unique(cells[plan._record.lottery.mean > 0, 2]).tolist()
    if missed := _missed([flights[leg].departure for leg in first_legs], planned(plan), now):
        first = min(missed).isoformat(timespec="minutes")
        return [f"Some tours start in the past, the first at {first}. {_ADVICE}"]
    return []


def missed_in_draw(
    assignments: Sequence[Mapping[str, Any]], period: Planned | None, drawn_at: datetime
) -> list[str]:
    """A warning if any of these tours left before they were drawn."""
    # Only a tour has a `marshal`.
    starts = [tour["flights"][0]["departure"] for tour in assignments if "marshal" in tour]
    if missed := _missed(starts, period or Planned.of(starts), drawn_at):
        tours = f"{len(starts):,} tour{'s' * (len(starts) != 1)}"
        return [f"{len(missed):,} of {tours} left before this was drawn. {_ADVICE}"]
    return []


def _missed(starts: Sequence[str], period: Planned | None, now: datetime) -> list[datetime]:
    """There are none once the period is over at every base: that plan is a study of the past."""
    times = [datetime.fromisoformat(start) for start in starts]
    if period is None or all(now.astimezone(t.tzinfo).date() > period.last for t in times):
        return []
    return [time for time in times if time < now]
