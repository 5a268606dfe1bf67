"""Takes queued jobs to solver processes. Celery's tasks and the embedded threads both call it."""

import logging
import threading
from contextlib import suppress
from queue import LifoQueue

from airward.service.checkpoints.replanning import follow
from airward.store import attempts
from airward.store.attempts import Attempt
from airward.store.db.database import Database
from airward.store.db.errors import NotFound, StoreUnavailable
from airward.store.db.tables import now
from worker.preparing import prepare
from worker.settings import Settings
from worker.solver import Solver
from worker.supervision import Supervision
from worker.watching import watcher

log = logging.getLogger(__name__)

_TURN_SECONDS = 0.1


class Runner:
    def __init__(self, database: Database, settings: Settings) -> None:
        self._database = database
        self._settings = settings
        self.closing = threading.Event()
        self._warming = threading.Lock()
        # The solvers share one cache, so only the first needs to fill it.
        self._solvers = [Solver(compiles=n == 0) for n in range(settings.concurrency)]
        # Last in, first out: a solver that is never needed is never started.
        self._free: LifoQueue[Solver] = LifoQueue()
        for solver in reversed(self._solvers):
            self._free.put(solver)

    @property
    def free(self) -> int:
        return self._free.qsize()

    @property
    def compiling(self) -> bool:
        """Whether no solver is warm yet, and one is on its way."""
        return not self._any_warm and any(solver.started for solver in self._solvers)

    @property
    def can_solve(self) -> bool:
        """False while solver processes die before they are warm."""
        return self._any_warm or not any(solver.failed_to_start for solver in self._solvers)

    @property
    def _any_warm(self) -> bool:
        return any(solver.warm for solver in self._solvers)

    def warm(self, count: int) -> None:
        """Start this many solvers ahead of the first job."""
        for solver in self._solvers[:count]:
            solver.start()

    def drain(self) -> None:
        """Run jobs in the queue's order until none is left."""
        with suppress(StoreUnavailable):
            if not self._has_work():
                return
            solver = self._free.get()
            try:
                if solver.started or self._needs_another_solver():
                    while self._warmed(solver) and self._run_next(solver):
                        pass
            finally:
                self._free.put(solver)

    def close(self) -> None:
        """Hand running jobs back to the queue and end the solvers."""
        self.closing.set()
        for solver in [self._free.get() for _ in self._solvers]:
            solver.kill()
            self._free.put(solver)

    def _has_work(self) -> bool:
        with self._database.read() as session:
            return bool(attempts.waiting(session, 1))

    def _needs_another_solver(self) -> bool:
        """Each takes some hundreds of megabytes, so let the others have their turn first."""
        with self._warming:
            pass
        return not self.closing.wait(_TURN_SECONDS) and self._has_work()

    def _warmed(self, solver: Solver) -> bool:
        """This comes before a claim, so that a solver that cannot start costs no job an attempt."""
        if not (solver.warm or self.closing.is_set()):
            with self._warming:
                solver.wait_until_warm(self.closing)
        return solver.warm and not self.closing.is_set()

    def _run_next(self, solver: Solver) -> bool:
        with self._database.write() as session:
            job = attempts.claim(session, self._settings.lease)
        if job is None:
            return False
        attempt = Attempt(job.id, job.attempt)
        try:
            task = prepare(self._database, job, self._settings.lease)
            supervision = Supervision(self._database, self._settings, solver, attempt, self.closing)
            supervision.run(task, stop=job.stop_requested)
            if job.cron_id is not None:
                # A checkpoint's closures hold for its new plan too.
                follow(watcher(self._database).source, job.cron_id, now())
        except NotFound:
            log.info("job deleted before it started", extra={"job": job.id})
        except StoreUnavailable:
            raise
        except Exception:
            # The solver's state is unknown, and a late report must not reach the next job.
            solver.kill()
            log.exception("the worker raised", extra={"job": job.id})
            with self._database.write() as session:
                message = "the worker failed; its log has the details"
                attempts.fail(session, attempt, "internal_error", message)
        return True
