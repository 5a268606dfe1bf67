"""Read, compute, and check again: for work that is too slow to do inside a transaction."""

from collections.abc import Callable
from typing import TypeVar

from sqlalchemy.orm import Session

from airward.store.db.database import Database
from airward.store.db.errors import Conflict

_Found = TypeVar("_Found")
_Made = TypeVar("_Made")

# An attempt fails only when another writer has succeeded. So this many attempts are enough unless
# as many requests change the same thing at once.
_ATTEMPTS = 50


def optimistically(
    database: Database,
    version: Callable[[Session, bool], object],
    read: Callable[[Session], _Found],
    compute: Callable[[_Found], Callable[[Session], _Made]],
) -> _Made:
    """Read, compute, and store the result only if nothing has changed meanwhile; otherwise retry.

    `read` loads the data. `compute` then runs with no connection, and returns a function that
    stores its result. That function runs only if `version` returns what it did when the data was
    read. When its second argument is True, `version` must lock the rows that it reads.
    """
    for _ in range(_ATTEMPTS):
        with database.read() as session:
            seen, found = version(session, False), read(session)
            # On Postgres, a write that commits between two of these reads is visible to the second.
            if version(session, False) != seen:
                continue
        store = compute(found)
        with database.write() as session:
            if version(session, True) == seen:
                return store(session)
    raise Conflict("busy", "other changes kept coming first; send this request again")
