"""Checks the active checkpoints every few seconds, to raise alerts and to re-plan for crowds."""

import logging
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta

from airward.errors import LimitExceeded
from airward.planning.podium.conditions import Conditions
from airward.planning.podium.facts import DIFFERENCES
from airward.planning.podium.policy import NoPolicy
from airward.planning.podium.watch import Watch
from airward.service import firing
from airward.service.checkpoints import replanning
from airward.service.checkpoints.reading import HORIZON, Checkpoints, min_value, read_facts
from airward.service.submissions import pack_game
from airward.store import audit, checkpoints, crons, events, podiums
from airward.store.db.errors import NotFound, StoreUnavailable
from airward.store.db.tables import UNFINISHED, Job, Replan

log = logging.getLogger(__name__)

_LOOK_SECONDS = 5.0
# A re-plan gets this long to take effect before Airward makes another for a crowd.
_SETTLING = timedelta(minutes=10)
# If planning for the whole crowd takes the value below `min_value`, half of the crowd is tried, and
# so on down to this share.
_LEAST_SHARE = 0.25
_FOR_A_CROWD = Conditions(reason="Airward spread a crowd over the lanes that were open.")


class Watcher:
    """Checks each active checkpoint in turn. Several processes may each run a watcher at once."""

    def __init__(self, source: Checkpoints) -> None:
        self.source = source
        self._looked: dict[str, float] = {}

    def look_when_due(self, moment: datetime) -> None:
        with self.source.database.read() as session:
            active = checkpoints.active(session, moment)
        self._looked = {name: at for name, at in self._looked.items() if name in active}
        for checkpoint in active:
            if time.monotonic() >= self._looked.get(checkpoint, -_LOOK_SECONDS) + _LOOK_SECONDS:
                try:
                    look(self.source, checkpoint, moment)
                except StoreUnavailable:
                    raise
                except Exception:
                    log.exception("a checkpoint could not be watched", extra={"job": checkpoint})
                self._looked[checkpoint] = time.monotonic()


def look(source: Checkpoints, checkpoint: str, moment: datetime) -> None:
    """Bring the checkpoint's plans up to date, and tell listeners of each new alert."""
    replanning.follow(source, checkpoint, moment)
    with source.database.read() as session:
        current = checkpoints.solved(session, checkpoint, moment, moment + timedelta.resolution)
    for base in current[-1:]:
        with suppress(NotFound, NoPolicy, LimitExceeded):
            _look_at_period(source, base, moment)


def _look_at_period(source: Checkpoints, base: Job, moment: datetime) -> None:
    watch, checkpoint = source.watch(base, moment)[0], podiums.checkpoint_of(base)
    seen = source.assess(source.in_force(base, moment), watch)
    differs = any(fact.kind in DIFFERENCES and fact.overlaps(moment) for fact in watch.facts)
    # If the next period has just been queued, the alert waits for the next check, so that it can
    # allow for that period's plan.
    if (seen.findings or differs) and _plan_ahead(source, base, seen.watch):
        return
    # With no passengers in the last hour, an alert could only say that the plan has too few lanes.
    # The job has already warned of that.
    if not (seen.findings and watch.minutes.sent[:, -60:].any()):
        return
    is_crowded = any(alert.code in ("over_forecast", "queue") for alert in seen.findings)
    standing = [(alert.code, alert.replan is not None) for alert in seen.findings]
    with source.database.read() as session:
        is_news = checkpoints.new_alerts(session, checkpoint, standing)
    alerts, game = seen.alerts if is_news else seen.findings, None
    if is_crowded and min_value(watch.facts, moment) is not None:
        with source.database.read() as session:
            is_due = _share_to_try(podiums.replans(session, base.id), moment) is not None
        game = pack_game(watch.game) if is_due else None
    with source.database.write() as session:
        checkpoints.lock(session, checkpoint)
        replans = podiums.replans(session, base.id)
        if any(job.status in UNFINISHED for _, job in replans[:1]):
            return
        new = checkpoints.new_alerts(session, checkpoint, standing)
        if new and not is_news:
            # The manager has acted since the read above, so these alerts have no `value_cost` yet.
            # The next check works it out and announces them.
            return
        checkpoints.note_alerts(session, checkpoint, standing, moment)
        for alert in alerts:
            if alert.code in new:
                events.add(session, "checkpoint.alert", base, **alert.model_dump())
        # The manager may have reported more since the facts were read.
        watch = replace(watch, facts=read_facts(session, base, moment))
        floor, share = min_value(watch.facts, moment), _share_to_try(replans, moment)
        if game and floor is not None and share:
            stated = watch.standing.demand
            changes = watch.changes(share, stated + share * (seen.demand - stated).clip(0))
            conditions = _FOR_A_CROWD.model_dump(mode="json")
            replan = Replan(conditions=conditions, cause="crowd", min_value=floor, share=share)
            replanning.queue(session, base, replan, watch, changes, game, audit.CLOCK)


def _plan_ahead(source: Checkpoints, base: Job, watch: Watch) -> bool:
    """Queue a cron's next period early, if an alert would reach into it. Returns whether it did."""
    span = watch.ahead[-1].period.span
    if base.cron_id is None or span is None or span[1] >= watch.moment + HORIZON:
        return False
    with source.database.read() as session:
        if checkpoints.is_tried(session, base.cron_id, span[1]):
            return False
    with source.database.write() as session:
        cron = crons.get(session, base.cron_id, lock=True)
        return not checkpoints.is_tried(session, cron.id, span[1]) and firing.run_early(
            session, cron, span[1]
        )


def _share_to_try(replans: Sequence[tuple[Replan, Job]], moment: datetime) -> float | None:
    """The share of the crowd for an automatic re-plan to allow for, or None if none is due."""
    for replan, job in replans[:1]:
        if replan.cause == "facts" or job.created_at <= moment - _SETTLING:
            break
        is_too_weak = job.error is not None and job.error["code"] == "below_min_value"
        half = (replan.share or 0) / 2
        return half if is_too_weak and half >= _LEAST_SHARE else None
    return 1
