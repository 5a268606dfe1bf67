"""Signing a browser in. The cookie holds a token of its own, never the key."""

from datetime import timedelta
from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response
from pydantic import BaseModel, Field

from airward.games.fields import Model, Text
from airward.store import audit, keys
from airward.store.db.tables import Role
from app.api.http import access, retries
from app.api.http.access import COOKIE, Podium, Principal
from app.api.http.openapi import OPEN
from app.api.http.problems import Refusal
from app.api.http.retries import Retry
from app.api.input.bodies import JsonBody
from app.api.state.service import Service, ServiceDep

router = APIRouter(prefix="/v1/session", tags=["access"])


class Credentials(Model):
    key: Text


class SessionView(BaseModel):
    name: str
    role: Role
    keys_exist: bool
    csrf_token: str | None = Field(
        description="If you sign in by cookie, send this as `X-CSRF-Token` with every request "
        "except a GET."
    )


# Anyone may send this body, so it is kept too short to be costly.
_CREDENTIALS = JsonBody(Credentials, {}, megabytes=0.01)


def _sign_in_again(service: Service, retry: Retry) -> SessionView:
    with service.database.statement() as connection:
        if keys.signed_in(connection, retry.secret) is None:
            raise retry.cannot_show("that sign-in has ended")
    return _signed_in(service, retry.request, retry.response, retry.caller, retry.secret)


@router.post("", openapi_extra=_CREDENTIALS.openapi | OPEN)
@retries.repeatable(_sign_in_again)
def sign_in(
    request: Request,
    response: Response,
    service: ServiceDep,
    credentials: Annotated[Credentials, Depends(_CREDENTIALS)],
) -> SessionView:
    """Sign in with an API key. The answer sets a cookie for a browser to use."""
    access.refuse_cross_site(request)
    with service.database.statement() as connection:
        found = keys.holder(connection, credentials.key.strip())
    if found is None:
        raise Refusal(401, "unauthorized", "that key is unknown or revoked")
    request.state.caller = caller = Principal(*found, credential=credentials.key.strip())
    with service.database.write() as session:
        token = keys.sign_in(session, caller.name, timedelta(hours=service.settings.sign_in_hours))
        retries.keep(session, secret=token)
    return _signed_in(service, request, response, caller, token)


def _signed_in(
    service: Service, request: Request, response: Response, caller: Principal, token: str
) -> SessionView:
    response.set_cookie(
        COOKIE,
        token,
        max_age=int(service.settings.sign_in_hours * 3600),
        httponly=True,
        samesite="strict",
        # Behind a proxy that ends TLS, only the Origin may tell.
        secure=request.headers.get("origin", request.url.scheme).startswith("https"),
    )
    return who_am_i(Principal(caller.name, caller.role, access.csrf_token(token)))


@router.get("")
def who_am_i(caller: Podium) -> SessionView:
    """Who the caller is. 401 means that keys exist and the caller must sign in."""
    keys_exist = caller.name != audit.LOCAL
    return SessionView(
        name=caller.name, role=caller.role, keys_exist=keys_exist, csrf_token=caller.csrf_token
    )


@router.delete("", status_code=204)
def sign_out(_caller: Podium, request: Request, response: Response, service: ServiceDep) -> None:
    """End the sign-in that the cookie holds."""
    with service.database.write() as session:
        keys.sign_out(session, request.cookies.get(COOKIE, ""))
    response.delete_cookie(COOKIE, httponly=True, samesite="strict")
