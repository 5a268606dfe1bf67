"""A worker's handle on one long-lived solver process."""

import logging
import pickle
import subprocess
import sys
import threading
import time
from concurrent.futures import Future
from contextlib import suppress
from queue import Empty, SimpleQueue

from worker.compiler import COMPILE_THE_REST
from worker.messages import Died, Ready, Report, Stop, Task

log = logging.getLogger(__name__)

# The imports take seconds, during which Ctrl-C would print a traceback. So they come second.
_START = (
    "from worker.lifetime import end_with_parent; end_with_parent(); "
    "from worker.solver_main import main; main()"
)
# -P keeps the working folder off the import path, where a stray worker.py would shadow ours.
COMMAND = (sys.executable, "-P", "-c", _START)
# Compiling counts against no job's time. Only a process that is stuck takes this long over it.
COMPILE_SECONDS = 1800.0


class Solver:
    """One thread uses it at a time, and any may read its state.

    After a kill or a crash, `start` makes a new process. With `compiles`, a process that finds
    kernels missing from the cache has them compiled in the background.
    """

    def __init__(self, *, compiles: bool) -> None:
        self._flags = [COMPILE_THE_REST] if compiles else []
        self._process: subprocess.Popen[bytes] | None = None
        self._reports: SimpleQueue[Report] = SimpleQueue()
        self._ready = threading.Event()
        self._failed = False

    @property
    def started(self) -> bool:
        process = self._process
        return process is not None and process.poll() is None

    @property
    def warm(self) -> bool:
        return self._ready.is_set() and self.started

    @property
    def failed_to_start(self) -> bool:
        """Whether a process has died before it was warm, and none has become warm since."""
        died = self._process is not None and not self.started
        return (self._failed or died) and not self._ready.is_set()

    def start(self) -> None:
        """Start a process unless one is running. It warms up in the background."""
        if self.started:
            return
        self._failed = self.failed_to_start
        self.kill()
        started: Future[subprocess.Popen[bytes]] = Future()
        self._reports, self._ready = SimpleQueue(), threading.Event()
        ends = [*COMMAND, *self._flags], started, self._ready, self._reports
        threading.Thread(target=_relay, args=ends, daemon=True).start()
        try:
            self._process = started.result()
        except OSError:
            self._failed = True
            raise

    def wait_until_warm(self, closing: threading.Event) -> None:
        """Or until the worker closes, or the process dies."""
        self.start()
        deadline = time.monotonic() + COMPILE_SECONDS
        while not (self._ready.wait(0.1) or closing.is_set()):
            if isinstance(report := self.receive(0), Died):
                log.error("a solver could not start: %s", report.cause)
                return
            if time.monotonic() > deadline and self._process:
                self._process.kill()

    def send(self, message: Task | Stop) -> None:
        # A broken pipe needs no handling here: `receive` reports the death.
        with suppress(OSError):
            if self._process and self._process.stdin:
                pickle.dump(message, self._process.stdin)
                self._process.stdin.flush()

    def receive(self, timeout: float) -> Report | None:
        try:
            return self._reports.get(timeout=max(timeout, 0))
        except Empty:
            return None

    def kill(self) -> None:
        process, self._process = self._process, None
        if process and process.stdin:
            process.kill()
            process.wait()
            with suppress(OSError):
                process.stdin.close()


def _relay(
    command: list[str],
    started: Future[subprocess.Popen[bytes]],
    ready: threading.Event,
    reports: SimpleQueue[Report],
) -> None:
    # Linux ends the solver with the thread that started it, and this one lasts as long as it does.
    try:
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    except OSError as error:
        started.set_exception(error)
        return
    started.set_result(process)
    assert process.stdout
    with process.stdout, suppress(EOFError, pickle.UnpicklingError):
        while True:
            if isinstance(report := pickle.load(process.stdout), Ready):
                ready.set()
            else:
                reports.put(report)
    process.kill()
    code = process.wait()
    how = f"was killed by signal {-code}" if code < 0 else f"exited with status {code}"
    reports.put(Died(f"its solver process {how}"))
