"""The service's answers. The main fields are typed, and every other field is kept as it came."""

from datetime import datetime
from typing import Any

from pydantic import ConfigDict, Field

from airward.base_model import BaseModel


class Answer(BaseModel):
    # A later server may add fields, and values such as a status, so none is refused.
    model_config = ConfigDict(extra="allow", frozen=True)

    def __repr_args__(self) -> list[tuple[str | None, Any]]:
        return [pair for pair in super().__repr_args__() if pair[0] in type(self).model_fields]


class Period(Answer):
    """From `start` up to, but not including, `end`."""

    start: datetime
    end: datetime


class JobResult(Answer):
    """A plan's value, a proven ceiling on any plan's value, and the relative gap between them."""

    value: float | None = None
    bound: float | None = None
    gap: float | None = None
    stop_reason: str


class JobError(Answer):
    code: str
    message: str


class Job(Answer):
    """A solve. An operator's key gets no `result`, `summary` or `warnings`."""

    id: str
    status: str
    kind: str
    label: str | None = None
    waiting: str | None = None
    finished_at: datetime | None = None
    warnings: list[str] = Field(default_factory=list)
    summary: dict[str, Any] | None = None
    result: JobResult | None = None
    error: JobError | None = None


class Sample(Answer):
    """A fresh draw. A draw from a cron also names the `job` and the `period` in force."""

    assignments: list[dict[str, Any]] = Field(repr=False)
    job: str | None = None
    period: Period | None = None


class OfficialDeployment(Answer):
    """The one deployment to act on. Read its `warnings` before handing it out."""

    assignments: list[dict[str, Any]] = Field(repr=False)
    job: str
    period: Period | None = None
    draw: int
    drawn_at: datetime
    outdated: bool = False
    warnings: list[str] = Field(default_factory=list)


class Cron(Answer):
    """A solve that recurs."""

    id: str
    name: str
    cron: str
    timezone: str
    paused: bool
    next_due: list[datetime]


class CronPage(Answer):
    total: int
    items: list[Cron]
