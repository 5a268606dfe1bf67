"""What a job or cron holds: an explicit game, or one to be built from a timetable."""

from datetime import timedelta
from typing import Any

from airward.games.reading import KINDS, Game, parse_kind, read_json
from airward.store.db import blobs
from airward.timetables import TIMETABLE_KINDS, TimetableGame

Submission = Game | TimetableGame
SUBMISSION_KINDS: dict[str, Any] = {**KINDS, **TIMETABLE_KINDS}


def parse_submission(data: Any) -> Submission:
    return parse_kind(SUBMISSION_KINDS, data)


def pack_game(game: Submission) -> bytes:
    return blobs.pack(game.model_dump_json(exclude_none=True).encode())


def unpack_game(blob: bytes) -> Submission:
    return parse_submission(read_json(blobs.unpack(blob)))


def after_id(game: Submission) -> str | None:
    return getattr(game, "after", None)


def staff_id(game: Submission) -> str | None:
    return getattr(game, "staff", None)


def chain_lead(kind: str) -> timedelta | None:
    """How long ahead a cron solves this kind by default, if its periods build on one another.

    Returns None for a kind whose periods are independent.
    """
    return TIMETABLE_KINDS[kind]._chain_lead if kind in TIMETABLE_KINDS else None


def timetable_id(game: Submission) -> str | None:
    return game.timetable if isinstance(game, TimetableGame) else None
