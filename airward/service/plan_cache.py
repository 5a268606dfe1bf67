"""Keeps parsed plans in memory, so that draws are quick. A job's plan never changes."""

import io
import threading
import zipfile
from collections.abc import Callable, Hashable
from contextlib import nullcontext
from typing import TypeVar

from airward.plans.plan import Plan
from airward.service.kept import KEPT, Kept
from airward.store import jobs
from airward.store.db.database import Database

_T = TypeVar("_T")

# A parsed game, with the tables that draws and repairs build from it, was measured to take 9 to 19
# times the bytes of its JSON.
BYTES_A_JSON_BYTE = 16
_BYTES_A_PLAN = 30_000
# Games that take more memory than this, such as a national week, are parsed two at a time.
_LARGE_BYTES = 200_000_000
_parsing_large = threading.Semaphore(2)


class PlanCache:
    def __init__(self, database: Database, kept: Kept = KEPT) -> None:
        self._database, self._kept = database, kept

    def get(self, job_id: str) -> Plan:
        """The plan, even if another process has deleted its job: callers check for that."""
        return self._entry(job_id)[0]

    def game_bytes(self, job_id: str) -> int:
        """The estimated bytes of the plan's game, for a cached thing that holds on to the game."""
        return self._entry(job_id)[1]

    def cached(self, job_id: str) -> Plan | None:
        entry = self._kept.peek((self._database, job_id))
        return entry and entry[0]

    def forget(self, job_id: str) -> None:
        self._kept.forget((self._database, job_id))

    def derived(self, key: Hashable, make: Callable[[], tuple[_T, int]]) -> _T:
        """Cache anything else that is made from this database's contents. See `Kept.get`."""
        return self._kept.get((self._database, key), make)

    def _entry(self, job_id: str) -> tuple[Plan, int]:
        return self.derived(job_id, lambda: self._load(job_id))

    def _load(self, job_id: str) -> tuple[tuple[Plan, int], int]:
        with self._database.read() as session:
            data = jobs.plan(session, job_id)
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            sizes = {member.filename: member.file_size for member in archive.infolist()}
        game = sizes.pop("game.json") * BYTES_A_JSON_BYTE
        with _parsing_large if game > _LARGE_BYTES else nullcontext():
            plan = Plan.from_bytes(data)
        return (plan, game), game + sum(sizes.values()) + _BYTES_A_PLAN
