"""Keeps numba's compiling off the solvers' clock, and tells a solve when it happens.

A kernel is compiled on its first call, which with an empty cache takes longer than many a time
limit. These listeners see every kernel in the process, so no call needs to be wrapped.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from numba.core import event


class _Clock(event.Listener):
    """Stands still while any thread holds or awaits the compiler's lock.

    That covers compiling, loading from the cache, and waiting for another thread to do either.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._holders = 0
        self._paused_at = self._paused_seconds = 0.0

    def now(self) -> float:
        with self._lock:
            return (self._paused_at if self._holders else time.monotonic()) - self._paused_seconds

    def on_start(self, _: event.Event) -> None:
        with self._lock:
            if not self._holders:
                self._paused_at = time.monotonic()
            self._holders += 1

    def on_end(self, _: event.Event) -> None:
        with self._lock:
            if self._holders == 1:
                self._paused_seconds += time.monotonic() - self._paused_at
            # Another thread may have taken the lock before this module was imported.
            self._holders = max(self._holders - 1, 0)


_observer: ContextVar[Callable[[bool], None] | None] = ContextVar("observer", default=None)
_depth: ContextVar[int] = ContextVar("depth", default=0)


class _Announcer(event.Listener):
    """Hears only of real compiling, not of the cache. A kernel's callees compile within it."""

    def on_start(self, _: event.Event) -> None:
        _depth.set(_depth.get() + 1)
        if _depth.get() == 1 and (observer := _observer.get()):
            observer(True)

    def on_end(self, _: event.Event) -> None:
        _depth.set(max(_depth.get() - 1, 0))
        if _depth.get() == 0 and (observer := _observer.get()):
            observer(False)


_CLOCK = _Clock()
event.register("numba:compiler_lock", _CLOCK)
event.register("numba:compile", _Announcer())


def clock() -> float:
    """Like `time.monotonic`, less all the time spent on compiling."""
    return _CLOCK.now()


@contextmanager
def observed(observer: Callable[[bool], None]) -> Iterator[None]:
    """Call `observer` with True when this thread starts to compile, and with False when it ends."""
    token = _observer.set(observer)
    try:
        yield
    finally:
        _observer.reset(token)
