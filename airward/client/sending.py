"""Sends one request, and sends it again only where that cannot repeat its effect."""

import random
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from time import monotonic, sleep

import httpx
from pydantic import BaseModel, ValidationError

from airward.client.errors import NoAnswer, ServiceError
from airward.errors import Fault

KEY_HEADER = "Idempotency-Key"

_FIRST_PAUSE, _LONGEST_PAUSE = 0.25, 8.0
_TRY_LATER = {408, 429, 502, 503, 504}
# After any other failure, the server may have received the request.
_NEVER_SENT = httpx.ConnectError, httpx.ConnectTimeout, httpx.PoolTimeout


class _FieldError(BaseModel):
    loc: tuple[str | int, ...]
    message: str


class _Problem(BaseModel):
    code: str
    detail: str
    errors: list[_FieldError] | None = None


def send(
    http: httpx.Client, request: httpx.Request, seconds: float, *, repeatable: bool = True
) -> httpx.Response:
    """The successful answer. No retry starts later than `seconds` from now.

    Unless it is `repeatable`, a request is not sent again once it may have had its effect.
    """
    key, deadline = request.headers.get(KEY_HEADER), monotonic() + seconds
    maybe_done, pause = False, _FIRST_PAUSE
    while True:
        error: NoAnswer | ServiceError
        asked = 0.0
        try:
            response = http.send(request)
        except httpx.RequestError as cause:
            maybe_done |= not isinstance(cause, _NEVER_SENT)
            why = f"{type(cause).__name__}: {str(cause).rstrip('.')}"
            error = NoAnswer(f"no answer to {_named(request)} ({why})", maybe_done, key)
            error.__cause__ = cause
        else:
            if response.is_success:
                return response
            error = _refusal(response)
            # What is not found may be what an earlier try deleted.
            if maybe_done and request.method == "DELETE" and error.code == "not_found":
                return response
            if error.status not in _TRY_LATER and error.code != "busy":
                raise error
            # A failed proxy or database does not say how far the request had got.
            maybe_done |= error.status >= 500
            asked = error.retry_after or 0.0
        # The chance keeps clients that failed together from coming back together.
        wait = max(asked, random.uniform(pause / 2, pause))
        if (maybe_done and not repeatable) or monotonic() + wait > deadline:
            raise error
        sleep(wait)
        pause = min(2 * pause, _LONGEST_PAUSE)


def unexpected(response: httpx.Response, what: str) -> ServiceError:
    """The error for an answer that is not one of Airward's, such as a proxy's page."""
    return ServiceError(
        f"{_named(response.request)} got {what}",
        response.status_code,
        retry_after=_retry_after(response),
        idempotency_key=response.request.headers.get(KEY_HEADER),
    )


def _refusal(response: httpx.Response) -> ServiceError:
    try:
        problem = _Problem.model_validate_json(response.content)
    except ValidationError:
        moved = f", to {response.headers['location']}" if response.has_redirect_location else ""
        return unexpected(response, f"{response.reason_phrase}{moved}, and not Airward's answer")
    return ServiceError(
        problem.detail,
        response.status_code,
        problem.code,
        (Fault(each.loc, each.message) for each in problem.errors or ()),
        _retry_after(response),
        response.request.headers.get(KEY_HEADER),
    )


def _named(request: httpx.Request) -> str:
    return f"{request.method} {request.url.copy_with(userinfo=b'', query=None)}"


def _retry_after(response: httpx.Response) -> float | None:
    """The header gives either seconds or a date."""
    text = response.headers.get("retry-after", "")
    if text.isdecimal():
        return float(text)
    with suppress(ValueError, TypeError):
        return max((parsedate_to_datetime(text) - datetime.now(UTC)).total_seconds(), 0)
    return None
