"""`airward worker` and `airward beat`."""

import logging
import socket
import threading
from datetime import timedelta
from typing import Any

from celery import bootsteps, signals
from celery.beat import Service
from kombu.entity import Queue
from kombu.messaging import Consumer

from airward.store import attempts
from airward.store.database import Database
from airward.store.tables import now
from worker.broker import RUN, TICKS, Publisher, celery_app
from worker.firing import fire_due
from worker.housekeeping import keep_doing, sweep
from worker.runner import Runner
from worker.settings import Settings

log = logging.getLogger(__name__)

_SWEEP_SECONDS = 1.0


def run_worker(database: Database, settings: Settings) -> int:
    """Work until told to stop, and return the exit status.

    Tasks run in threads because they only supervise: each solve has a process of its own,
    which unlike a prefork child can be killed without Celery's help.
    """
    app = celery_app(settings)
    runner, publisher = Runner(database, settings), Publisher(app)
    ticked = threading.Event()

    def run(_job_id: str) -> None:
        # The id only says that there is work. The database says which job is next.
        runner.drain()

    def fire() -> None:
        if ticked.wait(_SWEEP_SECONDS):
            ticked.clear()
            for job_id in fire_due(database, now()):
                publisher.announce(job_id)

    def keep_house() -> None:
        sweep(database, settings)
        with database.read() as session:
            stale = now() - timedelta(seconds=_SWEEP_SECONDS)
            for job_id in attempts.waiting(session, runner.free, since=stale):
                publisher.announce(job_id)
        if runner.can_solve:
            _show_life(settings)
        runner.closing.wait(_SWEEP_SECONDS)

    app.task(name=RUN)(run)
    app.steps["consumer"].add(_tick_consumer(ticked))
    signals.setup_logging.connect(lambda **_: None, weak=False)
    signals.worker_shutting_down.connect(lambda **_: runner.closing.set(), weak=False)
    worker = app.Worker(
        hostname=f"airward@{socket.gethostname()}",
        pool_cls="threads",
        concurrency=settings.concurrency,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
        redirect_stdouts=False,
        quiet=True,
    )
    runner.warm(settings.concurrency)
    publisher.start()
    for chore in (fire, keep_house):
        keep_doing(chore, runner.closing)
    log.info("worker started")
    try:
        worker.start()
    finally:
        runner.close()
    return worker.exitcode or 0


def run_beat(settings: Settings) -> None:
    """Send ticks until told to stop. It keeps no state, so any number may run."""
    signals.after_task_publish.connect(lambda **_: _show_life(settings), weak=False)
    app = celery_app(settings)
    log.info("clock started")
    Service(app, scheduler_cls="celery.beat:Scheduler", max_interval=1).start()


def _show_life(settings: Settings) -> None:
    """A container's health check reads the file's age."""
    if settings.heartbeat_file:
        settings.heartbeat_file.touch()


def _tick_consumer(ticked: threading.Event) -> type:
    """Ticks bypass the pool, or crons would not fire while every solver is busy."""

    class Ticks(bootsteps.ConsumerStep):  # type: ignore[misc]
        def get_consumers(self, channel: Any) -> list[Consumer]:
            return [
                Consumer(channel, [Queue(TICKS)], no_ack=True, on_message=lambda _: ticked.set())
            ]

    return Ticks
