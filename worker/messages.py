"""What passes between a worker and its solver process, pickled over their private pipes."""

from dataclasses import dataclass
from typing import Any

from airward.timetables.builders.surroundings import Surroundings


@dataclass(frozen=True)
class Task:
    job_id: str
    game: bytes
    options: dict[str, Any]
    timetable: bytes | None
    changes: dict[str, Any] | None
    around: Surroundings | None = None
    # For a what-if.
    parent_warnings: tuple[str, ...] = ()
    # For a re-plan that Airward made by itself: it fails below this value at the podium.
    min_value: float | None = None


@dataclass(frozen=True)
class Stop:
    """End the search with the best plan so far."""


@dataclass(frozen=True)
class Ready:
    """The process can take a job. Kernels that only some games need may not be compiled yet."""


@dataclass(frozen=True)
class Built:
    game: bytes
    warnings: list[str]


@dataclass(frozen=True)
class Progressed:
    progress: dict[str, Any]


@dataclass(frozen=True)
class Solved:
    plan: bytes
    result: dict[str, Any]
    warnings: list[str]


@dataclass(frozen=True)
class Failed:
    code: str
    message: str


@dataclass(frozen=True)
class Died:
    cause: str


Report = Ready | Built | Progressed | Solved | Failed | Died
