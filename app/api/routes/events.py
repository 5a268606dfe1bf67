"""Server-sent events.

The route makes its own response. FastAPI's support for generators logs an error whenever a
listener hangs up while events are waiting.
"""

import time
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Header, Query, Response
from fastapi.sse import EventSourceResponse, format_sse_event
from pydantic import BeforeValidator, Field
from pydantic_core import to_json

from airward.store.db.errors import StoreUnavailable
from airward.store.db.tables import Event
from app.api.http.access import Operator, Principal
from app.api.http.problems import EVENTS
from app.api.state.service import Service, ServiceDep

router = APIRouter(tags=["events"])

_FOR_OPERATORS = "job.ended", "plan.in_force", "deployment.drawn", "deployment.revised"
_RECONNECT_MILLISECONDS = 2000
_QUIET_SECONDS = 15

_EventId = Annotated[
    Annotated[int, Field(ge=0, lt=2**63)] | None,
    # The standard's id is empty until an event sets it, and some clients send that.
    BeforeValidator(lambda text: text or None),
]


@router.get(
    EVENTS,
    response_class=Response,
    responses={200: {"content": {EventSourceResponse.media_type: {"schema": {"type": "string"}}}}},
)
async def stream_events(
    caller: Operator,
    service: ServiceDep,
    last_event_id: Annotated[_EventId, Header(description="Resume after this event.")] = None,
    in_query: Annotated[
        _EventId,
        Query(
            alias="last_event_id",
            description="Resume after this event. This is for a new `EventSource`, which cannot "
            "send the `Last-Event-ID` header. If both are sent, the header wins, since a browser "
            "adds the header when it reconnects.",
        ),
    ] = None,
) -> Response:
    """A stream of server-sent events.

    Everyone gets `job.ended`, `plan.in_force`, `deployment.drawn` and `deployment.revised`.
    Planners also get `job.progress` and `checkpoint.alert`. The first event is `ready`. It is
    `reset` instead if you resume from an id, and some events since that id are lost.
    """
    position = in_query if last_event_id is None else last_event_id
    unbuffered = {"X-Accel-Buffering": "no"}
    return EventSourceResponse(_stream(service, caller, position), headers=unbuffered)


async def _stream(
    service: Service, caller: Principal, position: int | None
) -> AsyncIterator[bytes]:
    sent_at = None
    # The client reconnects when the stream ends.
    with suppress(StoreUnavailable):
        while not service.closing.is_set() and (news := await service.feed.after(caller, position)):
            position = news.position
            blocks = [
                _block(event)
                for event in news.events
                if caller.sees_plans or event.name in _FOR_OPERATORS
            ]
            if news.missed or sent_at is None:
                opening = format_sse_event(
                    event="reset" if news.missed else "ready",
                    data_str="{}",
                    id=str(position - len(news.events)),
                    retry=_RECONNECT_MILLISECONDS,
                )
                blocks.insert(0, opening)
            elif not blocks and time.monotonic() - sent_at > _QUIET_SECONDS:
                # Keeps the connection open, and moves the listener's id past others' events.
                blocks.append(format_sse_event(id=str(position)))
            if blocks:
                yield b"".join(blocks)
                sent_at = time.monotonic()
            await service.feed.pause(news)


def _block(event: Event) -> bytes:
    data = to_json({"at": event.at, **event.data}).decode()
    return format_sse_event(event=event.name, data_str=data, id=str(event.position))
