"""Running jobs and crons from the API's process, with no broker. Solves have their own."""

import threading

from airward.store.database import Database
from airward.store.tables import now
from worker.firing import fire_due
from worker.housekeeping import keep_doing, sweep
from worker.runner import Runner
from worker.settings import Settings

_POLL_SECONDS = 1.0


class Embedded:
    def __init__(self, database: Database, settings: Settings) -> None:
        self._database = database
        self._settings = settings
        self._runner = Runner(database, settings)
        self._announced = threading.Semaphore(0)
        self._threads: list[threading.Thread] = []

    def start(self) -> None:
        self._runner.warm(1)
        chores = [self._keep_time] + [self._solve] * self._settings.concurrency
        self._threads = [keep_doing(chore, self._runner.closing) for chore in chores]

    def announce(self, job_id: str) -> None:
        if self._runner.free:
            self._announced.release()

    def is_ready(self) -> bool:
        return self._runner.can_solve

    def close(self) -> None:
        self._runner.close()
        self._announced.release(self._settings.concurrency)
        for thread in self._threads:
            thread.join()

    def _solve(self) -> None:
        self._announced.acquire(timeout=_POLL_SECONDS)
        self._runner.drain()

    def _keep_time(self) -> None:
        sweep(self._database, self._settings)
        for job_id in fire_due(self._database, now()):
            self.announce(job_id)
        self._runner.closing.wait(_POLL_SECONDS)
