"""Records a manager's reports as facts, and queues the re-plans that the facts call for.

A period's base job never reads the facts, so that the manager can always go back to its plan. A
re-plan solves the base job's game under the facts. `follow` queues a re-plan for each period whose
latest plan does not fit them.
"""

import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from typing import Any

from sqlalchemy.orm import Session

from airward.errors import LimitExceeded
from airward.planning.changes import Changes
from airward.planning.podium.conditions import Conditions
from airward.planning.podium.facts import Fact
from airward.planning.podium.policy import NoPolicy
from airward.planning.podium.watch import LOOK_BACK, Watch
from airward.service.checkpoints.reading import (
    Checkpoints,
    as_fact,
    fact_rows,
    min_value,
    read_facts,
)
from airward.service.submissions import pack_game
from airward.store import audit, checkpoints, jobs, podiums
from airward.store.db.errors import Conflict, NotFound
from airward.store.db.tables import UNFINISHED, CheckpointFact, Job, Replan

_FITTED = Conditions(reason="The plan was fitted to the lanes and passengers that were reported.")


def report(
    source: Checkpoints,
    base: Job,
    conditions: Conditions,
    actor: str,
    moment: datetime,
    then: Callable[[Session, Job], None],
) -> tuple[Replan, Job]:
    """Record a manager's report, and queue a re-plan. `then` runs in the same transaction."""
    if base.period_end is not None and base.period_end <= moment:
        raise Conflict("period_over", "the period is over, so it cannot be planned again")
    watch = source.watch(base, moment)[0]
    game, checkpoint = pack_game(watch.game), podiums.checkpoint_of(base)
    with source.database.write() as session:
        checkpoints.lock(session, checkpoint)
        rows = fact_rows(session, base, moment)
        facts = list(map(as_fact, rows))
        conditions.record(facts, watch.period, moment)
        _store(session, checkpoint, rows, facts)
        watch, stated = replace(watch, facts=facts), conditions.model_dump(mode="json")
        replan = Replan(conditions=stated, cause="manager")
        changes = watch.changes(not conditions._goes_back)
        job = queue(session, base, replan, watch, changes, game, actor)
        checkpoints.answer_alerts(session, checkpoint)
        audit.record(session, actor, "checkpoint.replan", base.id, json.dumps(stated))
        then(session, job)
    return replan, job


def set_min_value(
    source: Checkpoints, checkpoint: str, value: float | None, actor: str, moment: datetime
) -> None:
    """Allow automatic re-plans for a crowd, down to this value. None forbids them."""
    with source.database.write() as session:
        checkpoints.lock(session, checkpoint)
        rows = checkpoints.facts(session, checkpoint, moment)
        facts = list(map(as_fact, rows))
        for fact in facts:
            if fact.kind == "min_value":
                fact.end = moment
        facts += [Fact("min_value", None, value, moment)] if value is not None else []
        _store(session, checkpoint, rows, facts)
        bases = (job.id for job in checkpoints.in_use(session, checkpoint, moment))
        for replan, job in podiums.replans(session, *bases):
            if replan.cause == "crowd" and job.status in UNFINISHED:
                with suppress(Conflict):
                    jobs.cancel(session, job.id)
        detail = "off" if value is None else f"down to {value:g}"
        audit.record(session, actor, "checkpoint.automatic", checkpoint, detail)


def follow(source: Checkpoints, checkpoint: str, moment: datetime) -> list[str]:
    """Queue a re-plan for each period whose latest plan does not fit the facts.

    Returns the ids of the new jobs.
    """
    with source.database.read() as session:
        if not checkpoints.facts(session, checkpoint, moment - LOOK_BACK):
            return []
        bases = checkpoints.in_use(session, checkpoint, moment)
    queued = []
    for base in bases:
        with suppress(NotFound, NoPolicy, LimitExceeded):
            queued += _follow_period(source, base, moment)
    return queued


def _follow_period(source: Checkpoints, base: Job, moment: datetime) -> list[str]:
    period = source.period(base)

    def outdated(session: Session) -> Watch | None:
        watch = Watch(period, read_facts(session, base, moment), (), moment)
        return None if _fits(watch, podiums.replans(session, base.id)) else watch

    with source.database.read() as session:
        if outdated(session) is None:
            return []
    game = pack_game(period.policy.game)
    with source.database.write() as session:
        checkpoints.lock(session, podiums.checkpoint_of(base))
        if (watch := outdated(session)) is None:
            return []
        # This re-plan makes no room to clear the queue. That would weaken the screening, and the
        # manager has not asked for it.
        replan = Replan(conditions=_FITTED.model_dump(mode="json"), cause="facts")
        return [queue(session, base, replan, watch, watch.changes(0), game, audit.CLOCK).id]


def _fits(watch: Watch, replans: Sequence[tuple[Replan, Job]]) -> bool:
    """Whether the latest plan was made for the current facts, in the windows that are not over.

    A re-plan that failed counts as made, so that it is not tried again and again.
    """
    edges, basis = watch.period.edges, _basis(replace(watch, facts=()))
    if watch.period.span is None and edges and watch.moment >= edges[-1]:
        # A job whose time is over is planned again only on request.
        return True
    for replan, job in replans:
        if replan.cause == "crowd" and job.status in ("failed", "cancelled"):
            continue
        if replan.basis is None:
            return all(fact.kind not in ("working", "open") for fact in watch.facts)
        floor = min_value(watch.facts, watch.moment)
        if replan.min_value is not None and (floor is None or floor > replan.min_value):
            return False
        basis = replan.basis
        break
    first = watch.period.first_open(watch.moment)
    return basis["windows"][first:] == _basis(watch)["windows"][first:]


def _basis(watch: Watch) -> dict[str, Any]:
    own = zip(watch.standing.demand.tolist(), watch.standing.lanes.T.tolist(), strict=True)
    return {"windows": [[demand, *lanes] for demand, lanes in own]}


def queue(
    session: Session,
    base: Job,
    replan: Replan,
    watch: Watch,
    changes: Changes,
    game: bytes,
    actor: str,
) -> Job:
    """Queue a re-plan's job. The caller holds the checkpoint's lock.

    `game` is the base job's game, packed.
    """
    jobs.get(session, base.id, lock=True)
    job = Job(
        # Ahead of other work, as a cron's jobs are.
        priority=0,
        kind=watch.game.kind,
        options=base.options,
        label=f"Re-plan of {base.label}" if base.label else "Re-plan",
        parent_id=base.id,
        changes=changes.model_dump(mode="json", exclude_defaults=True),
        submitted_by=actor,
    )
    replan.base_id, replan.basis = base.id, _basis(watch)
    replan.job_id = jobs.add(session, job, game).id
    session.add(replan)
    audit.record(session, actor, "job.submit", job.id)
    return job


def _store(
    session: Session, checkpoint: str, rows: Sequence[CheckpointFact], facts: Sequence[Fact]
) -> None:
    """Save `facts`: first one for each of `rows`, whose end may have changed, and then new ones."""
    for row, fact in zip(rows, facts, strict=False):
        row.ends = fact.end
    for fact in facts[len(rows) :]:
        what = {"kind": fact.kind, "resource": fact.resource, "amount": fact.amount}
        session.add(CheckpointFact(checkpoint=checkpoint, starts=fact.start, ends=fact.end, **what))
        # One at a time, so that their ids keep their order.
        session.flush()
