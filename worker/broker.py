"""Celery's settings, and publishing job ids. The broker may lose or repeat them."""

import logging
import threading
from contextlib import suppress
from queue import Empty, Full, Queue

from celery import Celery

from airward.errors import InvalidInput
from worker.housekeeping import keep_doing
from worker.settings import Settings

log = logging.getLogger(__name__)

JOBS = "airward.jobs"
TICKS = "airward.ticks"
RUN = "airward.run"

_TICK_SECONDS = 2.0


def celery_app(settings: Settings) -> Celery:
    if not settings.broker_url:
        raise InvalidInput("must be set, as in redis://host:6379/0", ("AIRWARD_BROKER_URL",))
    if not settings.broker_url.startswith(("redis://", "rediss://", "redis+socket://")):
        raise InvalidInput("must be a Redis URL", ("AIRWARD_BROKER_URL",))
    app = Celery("airward", broker=settings.broker_url, set_as_current=False, fixups=[])
    app.conf.update(
        task_default_queue=JOBS,
        task_ignore_result=True,
        task_publish_retry=False,
        # Together: a busy worker leaves messages to the idle ones.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        # A repeated message is harmless, so a task is left to run when its connection drops.
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_prefetch_count_reduction=False,
        # Without these, publishing to a silent broker blocks for ever.
        broker_transport_options={
            "socket_timeout": 3,
            "socket_connect_timeout": 3,
            "socket_keepalive": True,
        },
        beat_schedule={
            "tick": {"task": "airward.tick", "schedule": _TICK_SECONDS, "options": {"queue": TICKS}}
        },
    )
    return app


class Publisher:
    """Publishes from a thread of its own, so that no request waits for the broker."""

    def __init__(self, app: Celery) -> None:
        self._app = app
        self._pending: Queue[str] = Queue(maxsize=100)
        self._closing = threading.Event()

    def start(self) -> None:
        keep_doing(self._publish, self._closing)

    def announce(self, job_id: str) -> None:
        """Best effort: idle workers publish again whatever stays queued."""
        with suppress(Full):
            self._pending.put_nowait(job_id)

    def is_ready(self) -> bool:
        try:
            with self._app.connection_for_write() as connection:
                connection.ensure_connection(max_retries=0)
        except Exception:
            return False
        return True

    def close(self) -> None:
        self._closing.set()

    def _publish(self) -> None:
        with suppress(Empty):
            job_id = self._pending.get(timeout=1)
            try:
                self._app.send_task(RUN, (job_id,))
            except Exception as error:
                log.warning("the broker is unavailable: %s", error, extra={"job": job_id})
