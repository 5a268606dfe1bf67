"""A checkpoint's stored plans, facts and counts, as `planning.podium` needs them."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import cast

import numpy as np
from sqlalchemy.orm import Session

from airward.arrays import IntArray
from airward.errors import AirwardError
from airward.games.tsg.capacity import lane_limits, with_lanes
from airward.planning.podium.alerts import HORIZON_MINUTES, Assessment
from airward.planning.podium.facts import DIFFERENCES, Fact, Kind
from airward.planning.podium.outlook import Outlook
from airward.planning.podium.periods import PlannedPeriod
from airward.planning.podium.policy import Policy
from airward.planning.podium.watch import LOOK_BACK, Sent, Watch
from airward.service.plan_cache import PlanCache
from airward.store import checkpoints, podiums
from airward.store.db.database import Database
from airward.store.db.tables import UNFINISHED, CheckpointFact, Job, Replan
from airward.store.podiums import Count

# Measured bytes of memory: for each window and resource of an outlook, and for each byte of a
# policy's odds.
_OUTLOOK_BYTES = 1500
_POLICY_BYTES = 2
# A queue may have begun in a cron's earlier periods. At most this many are read for their lanes.
_MOST_EARLIER = 12
HORIZON = timedelta(minutes=HORIZON_MINUTES)


@dataclass(frozen=True)
class InForce:
    """The policy that a checkpoint's podiums use now.

    `base` is the period's base job. `job_id` is the id of the re-plan that is in force, or else the
    base job's. `is_stopgap` means that no plan fits the open lanes yet, so the policy only avoids
    closed teams.
    """

    base: Job
    job_id: str
    policy: Policy
    is_stopgap: bool
    secret: bytes = field(repr=False)


class Checkpoints:
    """Loads checkpoints. Call no method while the thread holds a database connection."""

    def __init__(self, database: Database, plans: PlanCache) -> None:
        self.database, self.plans = database, plans

    def policy(self, job_id: str) -> Policy:
        return self._policy_and_size(job_id)[0]

    def outlook(self, job_id: str) -> Outlook:
        def make() -> tuple[Outlook, int]:
            outlook = self.policy(job_id).outlook
            return outlook, sum(1 + len(w.resources) for w in outlook.windows) * _OUTLOOK_BYTES

        return self.plans.derived(("outlook", job_id), make)

    def period(self, base: Job) -> PlannedPeriod:
        start, end = base.period_start, base.period_end
        return PlannedPeriod(self.policy(base.id), (start, end) if start and end else None)

    def in_force(self, base: Job, moment: datetime) -> InForce:
        """Raises `Conflict` if the job has no plan, or `NoPolicy`."""
        checkpoint = podiums.checkpoint_of(base)
        with self.database.read() as session:
            job_id, secret = podiums.in_force(session, base.id), podiums.secret(session, checkpoint)
            facts = [fact for fact in read_facts(session, base, moment) if fact.kind in DIFFERENCES]
            # A report of `lanes` gets no stopgap while its re-plan is being solved. Programs that
            # were written for release 1.1.0 expect that.
            is_waiting = any(fact.kind == "lanes" for fact in facts) and _awaits_lanes(
                session, base
            )
        policy = own = self.policy(job_id)
        if facts and not is_waiting:
            period = self.period(base)
            lanes = period.standing(facts, moment).lanes
            ahead = min(period.windows - period.first_open(moment), len(own.game.windows or [None]))
            wanted = lane_limits(with_lanes(period.policy.game, lanes))[1][:, -ahead:]
            if (wanted != own._throughput[:, -ahead:]).any():
                policy = self.stopgap(base.id, job_id, lanes)
        if secret is None:
            with self.database.write() as session:
                secret = podiums.make_secret(session, checkpoint)
        return InForce(base, job_id, policy, policy is not own, secret)

    def stopgap(self, base_id: str, job_id: str, lanes: IntArray) -> Policy:
        def make() -> tuple[Policy, int]:
            policy, size = self._policy_and_size(job_id)
            return policy._with_lanes(self.policy(base_id).game, np.array(lanes)), size

        return self.plans.derived(("stopgap", base_id, job_id, *map(tuple, lanes.tolist())), make)

    def watch(self, base: Job, moment: datetime) -> tuple[Watch, list[Count]]:
        """The state of the checkpoint at `moment`, and the counts of passengers behind it.

        The counts go back far enough for the queues, and at least to the start of the job's period.
        """
        period, checkpoint = self.period(base), podiums.checkpoint_of(base)
        start, end = moment - LOOK_BACK, moment
        if period.span:
            first, last = (period.edges[0], period.edges[-1]) if period.edges else period.span
            is_running = period.span[0] <= moment < period.span[1]
            start, end = (min(start, first), moment) if is_running else (first, last)
        with self.database.read() as session:
            facts, counts = (
                read_facts(session, base, moment),
                podiums.counts(session, base, start, end),
            )
            before = period.span and checkpoints.solved(session, checkpoint, start, period.span[0])
        latest = {job.period_start: job for job in before or () if job.id != base.id}
        earlier = self._periods(sorted(latest.values(), key=_start)[-_MOST_EARLIER:])
        sent = [Sent(c.minute, c.window_id, c.team, c.passengers) for c in counts]
        return Watch(period, facts, sent, moment, earlier), counts

    def assess(self, found: InForce, watch: Watch) -> Assessment:
        """Work out the alerts. Near a period's end, this reads the cron's next plans too."""
        periods, policies, moment = [watch.period], [], watch.moment
        while watch.is_running and (span := periods[-1].span) and span[1] < moment + HORIZON:
            with self.database.read() as session:
                checkpoint, end = podiums.checkpoint_of(found.base), span[1] + timedelta.resolution
                bases = checkpoints.solved(session, checkpoint, span[1], end)
            try:
                if not bases or not (period := self.period(bases[-1])).carries_on(periods[-1]):
                    break
                then = self.in_force(bases[-1], moment)
            except AirwardError:
                break
            periods.append(period)
            policies.append(None if then.is_stopgap else then.policy)
        watch = replace(watch, later=periods[1:]) if policies else watch
        return Assessment(watch, found.policy, policies)

    def _periods(self, bases: Iterable[Job]) -> list[PlannedPeriod]:
        periods = []
        for base in bases:
            # The job may have been deleted since, or be from when the cron had another game.
            with suppress(AirwardError):
                periods.append(self.period(base))
        return periods

    def _policy_and_size(self, job_id: str) -> tuple[Policy, int]:
        def make() -> tuple[tuple[Policy, int], int]:
            policy = Policy(self.plans.get(job_id))
            size = self.plans.game_bytes(job_id) + policy._odds.teams.nbytes * _POLICY_BYTES
            return (policy, size), size

        return self.plans.derived(("policy", job_id), make)


def fact_rows(session: Session, base: Job, moment: datetime) -> list[CheckpointFact]:
    """The facts that can matter to the job's period, or to the queues at `moment`."""
    since = min(moment - LOOK_BACK, base.period_start or base.created_at)
    return checkpoints.facts(session, podiums.checkpoint_of(base), since)


def as_fact(row: CheckpointFact) -> Fact:
    return Fact(cast(Kind, row.kind), row.resource, row.amount, row.starts, row.ends)


def read_facts(session: Session, base: Job, moment: datetime) -> list[Fact]:
    return list(map(as_fact, fact_rows(session, base, moment)))


def min_value(facts: Iterable[Fact], moment: datetime) -> float | None:
    """The lowest value that an automatic re-plan may have, or None if those are not allowed."""
    return next((f.amount for f in facts if f.kind == "min_value" and f.holds(moment)), None)


def _awaits_lanes(session: Session, base: Job) -> bool:
    replans: list[tuple[Replan, Job]] = podiums.replans(session, base.id)[:1]
    return any(
        job.status in UNFINISHED
        and replan.conditions["lanes"]
        and "working" not in replan.conditions
        for replan, job in replans
    )


def _start(job: Job) -> datetime:
    return job.period_start or job.created_at
