"""Naming one of a cron's periods by a time in it."""

from datetime import UTC, datetime
from typing import Annotated

from fastapi import Query
from pydantic import AwareDatetime

At = Annotated[
    AwareDatetime | None,
    Query(
        ge=datetime(2000, 1, 1, tzinfo=UTC),
        le=datetime(3000, 1, 1, tzinfo=UTC),
        description="Picks the period that contains this time. Include the offset. Default: now.",
    ),
]
