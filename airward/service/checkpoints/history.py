"""Says which plan applies to each window of a period, including the windows that are over."""

import hmac
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

from airward.errors import LimitExceeded
from airward.games.tsg.capacity import lane_limits, with_lanes
from airward.planning.podium.facts import Fact
from airward.planning.podium.outlook import WindowOutlook
from airward.planning.podium.policy import NoPolicy
from airward.service.checkpoints.reading import Checkpoints, InForce, fact_rows
from airward.store import checkpoints, podiums
from airward.store.db.tables import Job, Official


def windows(
    source: Checkpoints, found: InForce, facts: Sequence[Fact], moment: datetime
) -> list[WindowOutlook]:
    """Each window's lanes, loads and waits. A window that is over shows them as they last were."""
    base, period = found.base, source.period(found.base)
    current = {window.id: window for window in found.policy.outlook.windows}
    listed = [current.get(window.id, window) for window in period.policy.outlook.windows]
    # A plan that was made after its own dates was never in use, so it has no history.
    if period.edges is None or (period.span is None and base.created_at >= period.edges[-1]):
        return listed
    ends = [end for end in period.edges[1:] if end <= moment]
    plans = list(_plans(source, base)) if ends else []
    for place, end in enumerate(ends):
        ready = (pair for pair in plans if pair[1].finished_at and pair[1].finished_at < end)
        then = (_as_it_ended(source, *pair, listed[place].id, facts, end) for pair in ready)
        listed[place] = next(filter(None, then), None) or period.policy.outlook.windows[place]
    return listed


def _plans(source: Checkpoints, base: Job) -> Iterator[tuple[Job, Job]]:
    """Pairs of a base job and one of its solved plans, for this period, the latest first.

    The plan is one of that job's re-plans, or the base job itself.
    """
    start, end = base.period_start or base.created_at, base.period_end
    with source.database.read() as session:
        solved = checkpoints.solved(session, podiums.checkpoint_of(base), start, end)
        bases = [
            job
            for job in reversed(solved)
            if (job.period_start, job.kind) == (base.period_start, base.kind)
            and job.created_at <= base.created_at
        ]
        replans = podiums.replans(session, *(job.id for job in bases))
    for first in bases:
        own = (job for replan, job in replans if replan.base_id == first.id)
        yield from ((first, job) for job in [*own, first] if job.status == "succeeded")


def _as_it_ended(
    source: Checkpoints, base: Job, job: Job, name: str | None, facts: Sequence[Fact], end: datetime
) -> WindowOutlook | None:
    window = next((each for each in source.outlook(job.id).windows if each.id == name), None)
    if window is None or not facts:
        return window
    period = source.period(base)
    lanes = period.standing(facts, end - timedelta.resolution).lanes
    place = period.policy.game._window_ids().index(name)
    throughput = lane_limits(with_lanes(period.policy.game, lanes))[1][:, place].tolist()
    if throughput == [resource.throughput for resource in window.resources]:
        return window
    # No plan fitted the lanes in time, or the one that did has been deleted.
    stopgap = source.stopgap(base.id, job.id, lanes).outlook
    return next(each for each in stopgap.windows if each.id == name)


def following_replans(
    source: Checkpoints, official: Official, drawn: list[dict[str, Any]]
) -> tuple[list[dict[str, Any]], str | None]:
    """Update an official deployment for its job's re-plans.

    Each window that a re-plan covers gets assignments drawn from that re-plan. The deployment's
    secret seed decides those draws, so every reader gets the same assignments. Returns the
    assignments, and the id of the latest re-plan or None.
    """
    with source.database.read() as session:
        replans = podiums.replans(session, official.job_id)
    # Re-plans from release 1.1.0 have no `basis`. They never changed a deployment, so they do not
    # now.
    solved = [job for replan, job in replans if job.status == "succeeded" and replan.basis]
    if not solved:
        return drawn, None
    names = source.policy(official.job_id).game._window_ids()
    assignments: list[dict[str, Any]] = []
    for job in solved:
        # The latest re-plan has the last windows, and each earlier one those before them.
        start = (job.changes or {}).get("from_window")
        if names and (start is None or start in names):
            first = names.index(start) if start else 0
            seed = hmac.digest(official.seed.encode(), job.id.encode(), "sha256")
            own = source.plans.get(job.id).sample(int.from_bytes(seed))
            assignments[:0] = (each for each in own if each.get("window") in names[first:])
            del names[first:]
    return [each for each in drawn if each.get("window") in names] + assignments, solved[0].id


def closure_warnings(source: Checkpoints, base: Job, moment: datetime) -> list[str]:
    """A warning for the job's official deployment, if no plan fits the lanes that are open.

    The job may be of any kind. One that is not for screening gets no warning.
    """
    with source.database.read() as session:
        has_facts = bool(fact_rows(session, base, moment))
    with suppress(NoPolicy, LimitExceeded):
        if has_facts and source.in_force(base, moment).is_stopgap:
            return [
                "The lanes that are open have changed, and no plan fits them yet, so these lists "
                "may send passengers to closed lanes. The podiums already avoid those."
            ]
    return []
