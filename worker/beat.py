"""`airward beat`: the clock that tells workers to look for crons that are due."""

import logging
from typing import Any

from celery import signals
from celery.beat import Scheduler, Service

from worker.broker import TICKS, celery_app
from worker.heartbeat import show_life
from worker.settings import Settings

log = logging.getLogger(__name__)

_TICK_SECONDS = 2.0


class _OneTick(Scheduler):  # type: ignore[misc]
    """Each tick replaces the last. Redis expires only whole queues, and not while they grow."""

    def apply_async(self, entry: Any, producer: Any = None, **options: Any) -> Any:
        producer.channel.queue_purge(TICKS.name)
        return super().apply_async(entry, producer, **options)


def run_beat(settings: Settings) -> None:
    """Send ticks until told to stop. It keeps no state, so any number may run."""
    signals.after_task_publish.connect(lambda **_: show_life(settings), weak=False)
    app = celery_app(settings)
    app.conf.beat_schedule = {
        "tick": {"task": "airward.tick", "schedule": _TICK_SECONDS, "options": {"queue": TICKS}}
    }
    log.info("clock started")
    Service(app, scheduler_cls=_OneTick, max_interval=1).start()
