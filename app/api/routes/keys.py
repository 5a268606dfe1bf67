"""Managing keys."""

from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Depends
from pydantic import BaseModel, ConfigDict, Field

from airward.games.fields import Id, Model
from airward.store import audit, keys
from airward.store.db.tables import Key, Role
from app.api.http import retries
from app.api.http.access import Admin
from app.api.http.paging import Page
from app.api.http.retries import Retry
from app.api.input.bodies import JsonBody
from app.api.state.service import Service, ServiceDep

router = APIRouter(prefix="/v1/keys", tags=["access"])


class NewKey(Model):
    name: Id
    role: Role


class KeyView(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    name: str
    role: Role
    created_at: datetime
    revoked_at: datetime | None


class CreatedKey(KeyView):
    key: str = Field(description="The secret. Only a retry of this request can show it again.")


_NEW = JsonBody(NewKey, {"admin": {"name": "duty manager", "role": "admin"}})


def _key_again(service: Service, retry: Retry) -> CreatedKey:
    with service.database.write() as session:
        key = session.get_one(Key, retry.made["name"])
        if key.revoked_at or key.digest != keys.digest(retry.secret):
            raise retry.cannot_show("the key is revoked, or was made under another sign-in")
        audit.record(session, retry.caller.name, "key.read", key.name)
    return CreatedKey(key=retry.secret, **dict(KeyView.model_validate(key)))


@router.post("", status_code=201, openapi_extra=_NEW.openapi)
@retries.repeatable(_key_again)
def create_key(
    caller: Admin, service: ServiceDep, new: Annotated[NewKey, Depends(_NEW)]
) -> CreatedKey:
    """Create an API key. Once any key exists, callers need a key to use the API."""
    with service.database.write() as session:
        key, secret = keys.create(session, caller.name, new.name, new.role)
        retries.keep(session, name=key.name, secret=secret)
    return CreatedKey(key=secret, **dict(KeyView.model_validate(key)))


@router.get("")
def list_keys(_caller: Admin, service: ServiceDep) -> Page[KeyView]:
    """List the API keys, without their secrets."""
    with service.database.read() as session:
        found = keys.every(session)
    return Page(total=len(found), items=list(map(KeyView.model_validate, found)))


@router.delete("/{name}", status_code=204)
def revoke_key(caller: Admin, service: ServiceDep, name: str) -> None:
    """Revoke a key at once, and end every sign-in that was made with it."""
    with service.database.write() as session:
        keys.revoke(session, caller.name, name)
