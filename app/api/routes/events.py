"""Server-sent events."""

import time
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Depends, Header, Response
from fastapi.sse import EventSourceResponse, ServerSentEvent
from pydantic_core import to_json

from airward.store.errors import StoreUnavailable
from airward.store.tables import Event
from app.api.access import Operator
from app.api.service import ServiceDep

router = APIRouter(tags=["events"])

_FOR_OPERATORS = "job.ended", "plan.in_force", "deployment.drawn", "deployment.revised"
_RECONNECT_MILLISECONDS = 2000
# How long a listener's last id may lag behind events that were not for them.
_LAG_SECONDS = 15


async def _unstored(response: Response) -> None:
    response.headers["Cache-Control"] = "no-store"


@router.get("/v1/events", response_class=EventSourceResponse, dependencies=[Depends(_unstored)])
async def stream_events(
    caller: Operator,
    service: ServiceDep,
    last_event_id: Annotated[
        int | None, Header(ge=0, lt=2**63, description="Resume after this event.")
    ] = None,
) -> AsyncIterator[ServerSentEvent]:
    """`job.ended`, `plan.in_force`, `deployment.drawn`, `deployment.revised` and, for planners,
    `job.progress`. It opens with `ready`, or with `reset` if events since that id are lost.
    """
    position, told, told_at = last_event_id, None, 0.0
    # The client reconnects when the stream ends, and is then told what is wrong.
    with suppress(StoreUnavailable):
        while not service.closing.is_set() and (news := await service.feed.after(caller, position)):
            if news.missed or told is None:
                told = news.position - len(news.events)
                name = "reset" if news.missed else "ready"
                yield ServerSentEvent(
                    event=name, data={}, id=str(told), retry=_RECONNECT_MILLISECONDS
                )
            for event in news.events:
                if caller.sees_plans or event.name in _FOR_OPERATORS:
                    told = event.position
                    yield _sent(event)
            position = news.position
            if told == position:
                told_at = time.monotonic()
            elif time.monotonic() - told_at > _LAG_SECONDS:
                told = position
                yield ServerSentEvent(id=str(position))
            await service.feed.pause(news)


def _sent(event: Event) -> ServerSentEvent:
    data = to_json({"at": event.at, **event.data}).decode()
    return ServerSentEvent(event=event.name, raw_data=data, id=str(event.position))
