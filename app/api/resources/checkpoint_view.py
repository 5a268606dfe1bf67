"""A checkpoint as its manager sees it: the plan's lanes and waits, beside what has happened."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Annotated, Any

from pydantic import BaseModel, Field

from airward.planning.podium.alerts import Alert
from airward.planning.podium.conditions import Conditions
from airward.planning.podium.facts import DIFFERENCES, Kind
from airward.planning.podium.outlook import ResourceOutlook, WindowOutlook
from airward.planning.podium.watch import Watch
from airward.service.checkpoints import history
from airward.service.checkpoints.reading import InForce, min_value
from airward.store import podiums
from airward.store.db.tables import Cause, Job, Replan, Status, now
from airward.store.podiums import Count
from app.api.http.openapi import described_as
from app.api.resources.views import ErrorView, Period, period_of
from app.api.state.service import Service

_STOPGAP = (
    "No plan fits the lanes that are open yet. Until one does, podiums use the last plan's odds, "
    "and send nobody to a closed team while another is open."
)


class ResourceView(ResourceOutlook):
    screened: int = Field(description="The passengers whom podiums have sent to it.")
    queue: float | None = Field(
        None,
        description="The estimated number of people in its queue. Given only for the window under "
        "way.",
    )
    wait_now: float | None = Field(
        None, description="The minutes that it takes to get through this queue."
    )


class WindowView(BaseModel):
    id: str | None
    forecast: int = Field(description="The passengers expected by the first plan.")
    expected: int = Field(
        description="The passengers expected by the plan that was or is in force in this window."
    )
    passengers: int = Field(description="The passengers whom podiums have answered.")
    wait_minutes: float | None
    resources: list[ResourceView]


class ReplanView(BaseModel):
    job: str
    status: Status
    error: ErrorView | None
    conditions: Annotated[dict[str, Any], described_as(Conditions)]
    cause: Cause = Field(
        description="`manager` if someone asked for the re-plan. `facts` if Airward made it to "
        "fit a new plan to earlier reports, or because a report ended. `crowd` if Airward made it "
        "by itself for a crowd."
    )
    by: str
    at: datetime

    @classmethod
    def of(cls, replan: Replan, job: Job) -> "ReplanView":
        return cls(
            job=job.id,
            status=job.status,
            error=ErrorView(**job.error) if job.error else None,
            conditions=replan.conditions,
            cause=replan.cause,
            by=job.submitted_by,
            at=job.created_at,
        )


class FactView(BaseModel):
    kind: Kind = Field(description="Which field of the re-plan request reported this fact.")
    resource: str | None
    amount: float
    since: datetime
    until: datetime | None


class Timing(BaseModel):
    period: Period | None = Field(
        description="The span of time that was planned. Null if the plan has no times."
    )
    rehearsal: bool = Field(description="True if the present time is outside `period`.")
    utc_offset_minutes: int = Field(
        description="The airport's offset from UTC, or 0 if the plan does not say."
    )


def timing(service: Service, base: Job) -> Timing:
    policy, moment = service.checkpoints.policy(base.id), now()
    span, zone = policy.period, policy._clock.zone
    period = period_of(base) or (Period(start=span[0], end=span[1]) if span else None)
    return Timing(
        period=period,
        rehearsal=bool(period and not period.start <= moment < period.end),
        utc_offset_minutes=(moment.astimezone(zone).utcoffset() or timedelta())
        // timedelta(minutes=1),
    )


class CheckpointView(Timing):
    base: str = Field(description="The job that was first planned, which re-plans start from.")
    job: str = Field(description="The job whose plan is in force.")
    value: float | None = Field(description="The value at the podium, under the plan in force.")
    planned_value: float | None = Field(description="The value at the podium before any re-plan.")
    warnings: list[str]
    alerts: list[Alert]
    wait_now: float | None = Field(
        description="The minutes that somebody who comes now will wait at the slowest team. It is "
        "estimated from the passengers whom podiums have sent."
    )
    facts: list[FactView] = Field(
        description="The reported differences from the plan that apply now or later."
    )
    min_value: float | None = Field(
        description="The lowest value to which Airward may re-plan by itself. Null if it may not."
    )
    now: int | None = Field(description="The index in `windows` of the window that is under way.")
    passengers: int
    forecast_so_far: float | None = Field(
        description="The passengers forecast up to now. Null if the present time is outside the "
        "plan."
    )
    on_unknown_flights: int
    repeated_scans: int
    stated_wait_minutes: float | None
    lane_hours: float | None = Field(
        description="The hours for which lanes are open, summed over `windows`. `officer_hours` "
        "is summed in the same way."
    )
    officer_hours: float | None
    planned_officer_hours: float | None = Field(
        description="The officer-hours before any re-plan. `lane_hours_if_all_open` is also from "
        "the first plan."
    )
    lane_hours_if_all_open: float | None
    windows: list[WindowView]
    replans: list[ReplanView] = Field(description="The latest first.")


def checkpoint_view(service: Service, found: InForce) -> CheckpointView:
    moment = now()
    watch, counts = service.checkpoints.watch(found.base, moment)
    seen = service.checkpoints.assess(found, watch)
    watch = seen.watch
    with service.database.read() as session:
        replans = podiums.replans(session, found.base.id)
    base, planned = watch.period.policy, watch.period.policy.outlook
    by_window = _by_window(watch, found.base, counts)
    counts = [count for own in by_window for count in own]
    in_force = history.windows(service.checkpoints, found, watch.facts, moment)
    windows = [_window(watch, *each) for each in enumerate(zip(in_force, by_window, strict=True))]
    position, so_far = watch.position if watch.is_running else None, None
    if position is not None:
        so_far = sum(w.forecast * min(max(position - k, 0), 1) for k, w in enumerate(windows))
    hours = None
    if planned.lane_hours is not None and (operation := watch.game.operation):
        hours = operation.window_minutes / 60
    resources, zone = [r for window in windows for r in window.resources], base._clock.zone
    return CheckpointView(
        **dict(timing(service, found.base)),
        base=found.base.id,
        job=found.job_id,
        value=found.policy.value,
        planned_value=base.value,
        warnings=found.policy.warnings + [_STOPGAP] * found.is_stopgap,
        alerts=seen.alerts,
        wait_now=watch.wait,
        facts=[
            FactView(
                kind=fact.kind,
                resource=fact.resource,
                amount=fact.amount,
                since=fact.start.astimezone(zone),
                until=fact.end and fact.end.astimezone(zone),
            )
            for fact in watch.facts
            if fact.kind in DIFFERENCES and fact.overlaps(moment)
        ],
        min_value=min_value(watch.facts, moment),
        now=None if position is None else int(position),
        passengers=sum(count.passengers for count in counts),
        forecast_so_far=so_far,
        on_unknown_flights=sum(count.passengers for count in counts if not count.listed),
        repeated_scans=sum(count.scans - count.passengers for count in counts),
        stated_wait_minutes=planned.stated_wait_minutes,
        lane_hours=hours and hours * sum(resource.open or 0 for resource in resources),
        officer_hours=hours and round(hours * sum(r.officers or 0 for r in resources), 6),
        planned_officer_hours=planned.officer_hours,
        lane_hours_if_all_open=planned.lane_hours_if_all_open,
        windows=windows,
        replans=[ReplanView.of(replan, job) for replan, job in replans],
    )


def _by_window(watch: Watch, base: Job, counts: Sequence[Count]) -> list[list[Count]]:
    """The passengers of the job's period, whichever of a cron's plans answered them."""
    period, names = watch.period, watch.game._window_ids()
    span = (period.edges[0], period.edges[-1]) if period.edges else period.span
    first, last = (edge.timestamp() / 60 for edge in span) if span else (0, 0)
    windows: list[list[Count]] = [[] for _ in names]
    for count in counts:
        if count.job_id == base.id:
            windows[names.index(count.window_id)].append(count)
        elif first <= count.minute < last:
            by_time = int((count.minute - first) / (last - first) * len(names))
            is_named = period.edges is None and count.window_id in names
            windows[names.index(count.window_id) if is_named else by_time].append(count)
    return windows


def _window(watch: Watch, place: int, seen: tuple[WindowOutlook, list[Count]]) -> WindowView:
    (current, counts), sent = seen, Counter[str]()
    for count in counts:
        sent[count.team] += count.passengers
    places = {resource.id: index for index, resource in enumerate(watch.game.resources)}
    is_now = watch.is_running and place == watch.window
    resources = []
    for r in current.resources:
        screened = sum(sent[team.id] for team in watch.game.teams if r.id in team.resources)
        view, index = ResourceView(**dict(r), screened=screened), places.get(r.id)
        if index is not None and r.lanes and place >= watch.period.first_open(watch.moment):
            view.lanes = max(min(r.lanes, int(watch.standing.most[index, place])), r.open or 0)
        if index is not None and is_now:
            view.queue = float(watch.queues[index])
            view.wait_now = None if watch.waits is None else float(watch.waits[index])
            view.wait_minutes = _longer(view.wait_minutes, view.wait_now)
            sooner = (view.wait_now or 0) * (r.open or 0) / ((r.open or 0) + 1)
            view.wait_with_one_more = _longer(view.wait_with_one_more, sooner)
        resources.append(view)
    return WindowView(
        id=current.id,
        forecast=watch.period.policy.outlook.windows[place].forecast,
        expected=current.forecast,
        passengers=sent.total(),
        wait_minutes=_longer(current.wait_minutes, watch.wait if is_now else None),
        resources=resources,
    )


def _longer(planned: float | None, now: float | None) -> float | None:
    """A wait is never shown as shorter than the queue that has formed."""
    return None if planned is None else max(planned, now or 0)
