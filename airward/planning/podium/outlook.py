"""What a policy asks of the checkpoint in each window: lanes, loads and waits."""

import numpy as np
from pydantic import Field

from airward.arrays import FloatArray
from airward.base_model import BaseModel
from airward.games import TsgGame
from airward.games.queues.waits import allowance, waits
from airward.games.tsg.capacity import lane_limits
from airward.games.tsg.warnings import IDLE_LANES
from airward.planning.podium.wording import label_of, title
from airward.plans.plan import Plan
from airward.plans.record import Economics
from airward.plans.result import Result
from airward.wording import amount, listed

# Lanes that are proven this close to the best need no warning, however the search ended.
_CLOSE_ENOUGH = 0.02


class ResourceOutlook(BaseModel):
    """Lanes and waits are null for a resource that has no `staffing`."""

    id: str
    label: str
    lanes: int | None = Field(description="How many lanes exist.")
    throughput: int = Field(description="The passengers whom it can screen in the window.")
    planned: float = Field(description="The passengers whom the plan sends to it.")
    open: int | None = None
    officers: float | None = Field(
        None, description="The officers needed for all of its open lanes."
    )
    wait_minutes: float | None = None
    wait_with_one_more: float | None = Field(
        None, description="The wait in minutes with one more lane open, and the same passengers."
    )
    value_of_one_more: float | None = Field(
        None,
        description="An upper bound on how much one more lane would raise the value. A what-if "
        "gives the true figure.",
    )


class WindowOutlook(BaseModel):
    id: str | None
    forecast: int
    wait_minutes: float | None = Field(
        description="An estimate of what 19 in 20 wait at most, at the slowest team's worst time."
    )
    resources: list[ResourceOutlook]


class Outlook(BaseModel):
    stated_wait_minutes: float | None
    lane_hours: float | None
    lane_hours_if_all_open: float | None
    windows: list[WindowOutlook]
    officer_hours: float | None = None


def outlook(game: TsgGame, economics: Economics) -> Outlook:
    most, operation = lane_limits(game)[1], game.operation
    load, worth = economics.used.reshape(most.shape), economics.worth.reshape(most.shape)
    fluid, random = np.zeros((2, *most.shape))
    rows, opened, exist = [], 0, 0
    for index, resource in enumerate(game.resources):
        columns: dict[str, FloatArray] = {"throughput": most[index], "planned": load[index]}
        if (staffing := resource.staffing) and operation:
            lanes, rate = np.array(staffing.open), staffing.rate
            queued = load[index] + (staffing.waiting or 0)
            fluid[index], random[index] = waits(queued, lanes, rate, operation)
            more = allowance(lanes + 1, rate, operation) - allowance(lanes, rate, operation)
            columns |= {
                "open": lanes,
                "officers": lanes * staffing.officers,
                "wait_minutes": fluid[index] + random[index],
                "wait_with_one_more": np.add(*waits(queued, lanes + 1, rate, operation)),
                "value_of_one_more": worth[index] * more,
            }
            opened, exist = opened + lanes.sum(), exist + (resource.lanes or 0) * len(lanes)
        names = {"id": resource.id, "label": title(label_of(resource)), "lanes": resource.lanes}
        by_window = zip(*(column.tolist() for column in columns.values()), strict=True)
        rows.append(
            [ResourceOutlook(**names, **dict(zip(columns, w, strict=True))) for w in by_window]
        )

    # A backlog at one resource spaces people out for the next, so backlogs do not add up.
    slowest = np.max(
        [
            fluid[uses].max(axis=0, initial=0) + np.linalg.norm(random[uses], axis=0)
            for uses in game._uses().T
        ],
        axis=0,
    )
    forecast = game._passengers().sum(axis=(0, 1))
    timed = operation is not None and all(resource.staffing for resource in game.resources)
    hours = operation.window_minutes / 60 if operation and timed else None
    return Outlook(
        stated_wait_minutes=operation.wait_minutes if operation else None,
        lane_hours=hours and hours * opened,
        lane_hours_if_all_open=hours and hours * exist,
        officer_hours=game._officer_hours(),
        windows=[
            WindowOutlook(
                id=name,
                forecast=forecast[window],
                wait_minutes=slowest[window] if timed else None,
                resources=[row[window] for row in rows],
            )
            for window, name in enumerate(game.windows or [None])
        ],
    )


def staffing_warnings(plan: Plan) -> list[str]:
    """For a plan of any kind."""
    return idle_lanes(plan.game, plan._record.economics) if isinstance(plan.game, TsgGame) else []


def unfinished_lanes(result: Result) -> list[str]:
    """A search that is cut short keeps the lanes that it has, which may be all of a window's."""
    is_cut_short = result.stop_reason in ("time_limit", "stopped")
    if not (is_cut_short and result.budget and result.budget.gap > _CLOSE_ENOUGH):
        return []
    return [
        f"The search for lanes ended early, with a gap of {result.budget.gap:.0%}. A longer one "
        "may staff the checkpoint better."
    ]


def idle_lanes(game: TsgGame, economics: Economics) -> list[str]:
    """A warning of the lanes that open in windows in which the plan sends them nobody.

    A single lane is there for those who were not forecast, unless its resource is never used.
    """
    if game.budget or not (game.operation and game.operation.wait_minutes):
        return []
    used = economics.used.reshape(len(game.resources), -1)
    hours = game.operation.window_minutes / 60
    idle = []
    for resource, load in zip(game.resources, used, strict=True):
        lanes = np.where(load > 0, 0, resource.staffing.open if resource.staffing else 0)
        is_unused = not load.any() and lanes.sum() * hours > 1
        if is_unused or np.maximum(lanes - 1, 0).sum() * hours >= 1:
            idle.append(f"{label_of(resource)} ({amount(lanes.sum() * hours)} lane-hours)")
    if not idle:
        return []
    return [
        f"{IDLE_LANES}: the plan sends no passenger to {listed(idle)}. Lower the "
        "resource's `share`, or give a `budget` so that Airward chooses the lanes."
    ]
