"""Celery's settings, and publishing job ids. The broker may lose or repeat them."""

import logging
import os
import ssl
import threading
from contextlib import suppress
from queue import Empty, Full, Queue

from celery import Celery
from kombu import entity

from airward.errors import InvalidInput
from worker.housekeeping import keep_doing
from worker.settings import Settings

log = logging.getLogger(__name__)

JOBS = "airward.jobs"
TICKS = entity.Queue("airward.ticks", expires=60)
RUN = "airward.run"


def celery_app(settings: Settings) -> Celery:
    if not settings.broker_url:
        raise InvalidInput("must be set, as in redis://host:6379/0", ("AIRWARD_BROKER_URL",))
    if not settings.broker_url.startswith(("redis://", "rediss://", "redis+socket://")):
        raise InvalidInput("must be a Redis URL", ("AIRWARD_BROKER_URL",))
    # Celery lets these override what it is given, and offers no way to stop that.
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        log.warning("%s is ignored: only AIRWARD_ settings apply", name)
        del os.environ[name]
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
    )
    if settings.broker_url.startswith("rediss://"):
        # Kombu's default is to accept any certificate. `ssl_` options in the URL replace this
        # one, and then redis-py's defaults apply, which also verify.
        app.conf.broker_use_ssl = {"ssl_cert_reqs": ssl.CERT_REQUIRED}
    try:
        app.connection_for_write().release()
    except (KeyError, TypeError, ValueError):
        # The cause may quote the password.
        raise InvalidInput("has a bad port or option", ("AIRWARD_BROKER_URL",)) from None
    return app


class Publisher:
    """Publishes from a thread of its own, so that no request waits for the broker."""

    def __init__(self, app: Celery) -> None:
        self._app = app
        self._pending: Queue[str] = Queue(maxsize=100)
        self._closing = threading.Event()
        self._checking, self._ready = threading.Lock(), True

    def start(self) -> None:
        keep_doing(self._publish, self._closing)

    def announce(self, job_id: str) -> None:
        """Best effort: idle workers publish again whatever stays queued."""
        with suppress(Full):
            self._pending.put_nowait(job_id)

    def is_ready(self) -> bool:
        """One caller at a time waits for a silent broker. The others get the last answer."""
        if self._checking.acquire(blocking=False):
            try:
                with self._app.connection_for_write() as connection:
                    connection.ensure_connection(max_retries=0)
                self._ready = True
            except Exception as error:
                log.warning("the broker is unavailable: %s", error)
                self._ready = False
            finally:
                self._checking.release()
        return self._ready

    def close(self) -> None:
        self._closing.set()

    def _publish(self) -> None:
        with suppress(Empty):
            job_id = self._pending.get(timeout=1)
            try:
                self._app.send_task(RUN, (job_id,))
            except Exception as error:
                log.warning("the broker is unavailable: %s", error, extra={"job": job_id})
