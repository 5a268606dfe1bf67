"""Errors as problem+json (RFC 9457)."""

import json
import logging
from collections.abc import Mapping, Sequence
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from airward.errors import AirwardError, Fault, InvalidInput
from airward.store.db.errors import Conflict, NotFound, StoreUnavailable, WrongSchema

log = logging.getLogger(__name__)

MEDIA_TYPE = "application/problem+json"
EVENTS = "/v1/events"
_STREAM = "text/event-stream"


class FieldError(BaseModel):
    field: str = Field(
        description="Where the error is, as in `flights[3].undefended`. Empty if it is about the "
        "whole input."
    )
    loc: list[str | int] = Field(
        description="The same place as `field`, as a list of keys and indexes."
    )
    message: str

    @classmethod
    def of(cls, fault: Fault) -> "FieldError":
        return cls(field=fault.field, loc=list(fault.loc), message=fault.message)


class Problem(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    code: str = Field(description="Stable, for programs to act on.")
    detail: str
    errors: list[FieldError]


class Refusal(AirwardError):
    """An answer that only HTTP has a word for."""

    def __init__(self, status: int, code: str, message: str, retry_after: int = 0) -> None:
        super().__init__(message)
        self.status, self.code, self.retry_after = status, code, retry_after


def no_room(cause: OSError) -> Refusal:
    log.error("the temporary folder is full or cannot be written: %s", cause)
    return Refusal(503, "no_room", "the server has no room for the file", retry_after=60)


def problem(
    status: int,
    code: str,
    detail: str,
    faults: Sequence[Fault] = (),
    headers: Mapping[str, str] | None = None,
) -> Response:
    errors = [FieldError.of(fault) for fault in faults]
    title = HTTPStatus(status).phrase
    body = Problem(title=title, status=status, code=code, detail=detail, errors=errors)
    # ASCII escapes carry even a lone surrogate that the message quotes.
    return Response(json.dumps(body.model_dump()), status, headers, MEDIA_TYPE)


def answer(error: Exception) -> Response:
    match error:
        case Refusal():
            headers = {"Retry-After": str(error.retry_after)} if error.retry_after else {}
            if error.status == 401:
                headers["WWW-Authenticate"] = "Bearer"
            return problem(error.status, error.code, str(error), headers=headers)
        case StoreUnavailable() | WrongSchema():
            # The cause names the server, which is for the log and not for a caller with no key.
            log.warning("%s", error)
            return answer(Refusal(503, error.code, "the database is unavailable", retry_after=5))
        case NotFound():
            return problem(404, error.code, str(error))
        case Conflict():
            return problem(409, error.code, str(error))
        case InvalidInput():
            return problem(422, error.code, str(error), error.faults)
        case AirwardError():
            return problem(422, error.code, str(error))
        case RequestValidationError():
            faults = (Fault(tuple(e["loc"][1:]), e["msg"]) for e in error.errors())
            return answer(InvalidInput(faults))
        case HTTPException():
            code = HTTPStatus(error.status_code).name.lower()
            return problem(error.status_code, code, error.detail, headers=error.headers)
        case ClientDisconnect():
            return problem(400, "bad_request", "the request ended early")
    log.error("a request raised", exc_info=error)
    return problem(500, "internal_error", "Airward failed; its log has the details")


def answer_to(request: Request, error: Exception) -> Response:
    """`answer`, except that an `EventSource` is told to come back in the only way that it heeds.

    A browser gives a stream up for good at any status but 200, and reopens one that ends.
    """
    response = answer(error)
    is_listener = request.scope["path"] == EVENTS and _STREAM in request.headers.get("accept", "")
    if is_listener and (seconds := response.headers.get("retry-after")):
        # With no blank line this is no event, so the listener's last id stands.
        lines = f": {response.status_code} {HTTPStatus(response.status_code).phrase}\n"
        return Response(f"{lines}retry: {int(seconds) * 1000}\n", media_type=_STREAM)
    return response


def install(app: FastAPI) -> None:
    async def handle(request: Request, error: Exception) -> Response:
        return answer_to(request, error)

    for kind in (AirwardError, RequestValidationError, HTTPException):
        app.add_exception_handler(kind, handle)
