"""The clock, the stop switch and the progress line of one solve."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from airward.games.options import Options
from airward.plans.result import Progress, Quality
from airward.solvers.core import compilation
from airward.solvers.core.params import Params

Ending = Literal["time_limit", "stopped"]

_REPORT_SECONDS = 0.1
# Work on a first plan may overrun the limit by this much, since the solve would fail without it.
_GRACE_SECONDS = 5.0
# What packing and verifying a plan take for each of the problem's nonzeros, roughly.
_FINISHING_SECONDS = 6e-7
# That doubles with this many targets, whose slots no longer fit the processor's cache.
_CACHED_TARGETS = 150_000
# What a step counts for in a repeatable solve. Sums of a power of two are never rounded.
STEP_SECONDS = 1 / 128


@dataclass
class _StepClock:
    """One solve's monitors share it, so that a stage's steps also count for the whole solve."""

    seconds: float = 0.0


_step_clock: ContextVar[_StepClock | None] = ContextVar("step_clock", default=None)


@contextmanager
def repeatable(enabled: bool = True) -> Iterator[None]:
    """For tests: the solves that this thread starts do the same however busy the machine is.

    Their clock moves only when a method asks whether to go on, and then by `STEP_SECONDS`. So a
    time limit becomes a budget of steps, and so does each stage's share of it. A solve that is
    given no seed gets the seed 0.
    """
    token = _step_clock.set(_StepClock() if enabled else None)
    try:
        yield
    finally:
        _step_clock.reset(token)


@dataclass
class Monitor:
    """Methods ask it whether to go on, and tell it what they are doing.

    A method sets `quality` to a function that gives its value and bound so far, for the progress
    reports. `rng` is the one source of a solve's randomness, so that a seed repeats the solve.
    """

    options: Options
    on_progress: Callable[[Progress], None] | None = None
    should_stop: Callable[[], bool] | None = None
    params: Params = field(default_factory=Params)
    quality: Callable[[], Quality] = Quality
    ended: Ending | None = None
    _steps: _StepClock | None = field(default_factory=_step_clock.get)
    _stopped_at: float = float("inf")
    _reserved: float = 0.0
    _stage: str = "starting"
    _reported: tuple[str, float] = ("", 0.0)

    def __post_init__(self) -> None:
        seed = self.options.seed
        self.rng = np.random.default_rng(0 if seed is None and self.counts_steps else seed)
        self._start = self._now()

    @property
    def counts_steps(self) -> bool:
        """Whether the solve is `repeatable`. If so, nothing in it may go by the real time."""
        return self._steps is not None

    @property
    def seconds(self) -> float:
        """The time so far. Compiling is left out, so that it never counts against the limit."""
        return self._now() - self._start

    @property
    def seconds_left(self) -> float:
        return self.options.time_limit - self._reserved - self.seconds

    @property
    def grace_left(self) -> float:
        """The seconds left for work without which there would be no plan at all."""
        return min(self.seconds_left, self._stopped_at - self.seconds) + _GRACE_SECONDS

    def reserve_for_finishing(self, entries: int, targets: int) -> None:
        """End the search early where finishing the plan will take several seconds."""
        seconds = entries * _FINISHING_SECONDS * (1 + targets / _CACHED_TARGETS)
        self._reserved = max(seconds - _GRACE_SECONDS / 2, 0)

    def poll(self) -> Ending | None:
        """Why the search must end, if it must, by the stop switch and the clock as they are now.

        The first reason found stays in `ended`.
        """
        if self._steps:
            self._steps.seconds += STEP_SECONDS
        if self.ended is None:
            if self.should_stop and self.should_stop():
                self.ended, self._stopped_at = "stopped", self.seconds
            elif self.seconds_left <= 0:
                self.ended = "time_limit"
        return self.ended

    def expired(self) -> bool:
        """Whether the search must end. Once true, it stays true."""
        return self.poll() is not None

    def report(self, stage: str) -> None:
        """Tell the caller of each new stage, and of the same stage now and then."""
        self._stage = stage
        self._send(stage)

    def report_compiling(self, compiling: bool) -> None:
        """Show the stage "compiling", or go back to the stage that it interrupted."""
        self._send("compiling" if compiling else self._stage)

    def _now(self) -> float:
        return self._steps.seconds if self._steps else compilation.clock()

    def _send(self, stage: str) -> None:
        now = self.seconds
        last_stage, last_time = self._reported
        if self.on_progress and (stage != last_stage or now - last_time >= _REPORT_SECONDS):
            self._reported = stage, now
            self.on_progress(Progress(stage=stage, seconds=now, **self.quality().model_dump()))
