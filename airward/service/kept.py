"""A cache in memory for things that are slow to make: parsed plans, policies and timetables."""

import ctypes
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any, TypeVar

_T = TypeVar("_T")

DEFAULT_MEGABYTES = 400
# This share of the cache is for small things only, so that no large plan drives them out.
_SMALL_SHARE = 1 / 4
_LARGE_FROM_SHARE = 1 / 16
# A repair near the end of a period needs the next period's plan too, whatever their sizes.
_LARGE_ALWAYS_KEPT = 2


class Kept:
    """A cache that drops the least recently used things when it is full. It is thread-safe."""

    def __init__(self, megabytes: float = DEFAULT_MEGABYTES) -> None:
        self.megabytes = megabytes
        self._things: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._making: dict[Hashable, Future[Any]] = {}
        self._lock = threading.Lock()

    def get(self, key: Hashable, make: Callable[[], tuple[_T, int]]) -> _T:
        """The thing under this key. If there is none, `make` returns it with its estimated bytes.

        If several threads ask for one key, the first makes the thing and the others wait for it.
        Threads that ask for other keys do not wait.
        """
        with self._lock:
            if (thing := self._touch(key)) is not None:
                return thing
            if (theirs := self._making.get(key)) is None:
                own = self._making[key] = Future()
        if theirs is not None:
            return theirs.result()
        try:
            thing, size = make()
        except BaseException as error:
            with self._lock:
                del self._making[key]
            own.set_exception(error)
            raise
        with self._lock:
            del self._making[key]
            self._things[key] = thing, size
            dropped = [self._things.pop(old) for old in self._surplus(self._is_large(size))]
        own.set_result(thing)
        # Freeing a large plan takes a while, so it comes after the lock.
        dropped.clear()
        if self._is_large(size):
            _give_back_free_memory()
        return thing

    def peek(self, key: Hashable) -> Any:
        """The thing, or None if it would have to be made."""
        with self._lock:
            return self._touch(key)

    def forget(self, key: Hashable) -> None:
        with self._lock:
            self._things.pop(key, None)

    def _touch(self, key: Hashable) -> Any:
        if key not in self._things:
            return None
        self._things.move_to_end(key)
        return self._things[key][0]

    def _is_large(self, size: int) -> bool:
        return size > self.megabytes * 1e6 * _LARGE_FROM_SHARE

    def _surplus(self, large: bool) -> list[Hashable]:
        room = self.megabytes * 1e6 * (1 - _SMALL_SHARE if large else _SMALL_SHARE)
        newest_first = reversed(self._things.items())
        alike = [(key, size) for key, (_, size) in newest_first if self._is_large(size) == large]
        for count, (_, size) in enumerate(alike):
            room -= size
            if room < 0 and count >= _LARGE_ALWAYS_KEPT:
                return [key for key, _ in alike[count:]]
        return []


def _give_back_free_memory() -> None:
    # glibc keeps freed memory for each thread. Without this, every thread would come to hold as
    # much memory as a large plan takes.
    with suppress(AttributeError):
        ctypes.CDLL(None).malloc_trim(0)


# One for the whole process, so that its memory has one ceiling.
KEPT = Kept()
