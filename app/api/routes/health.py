"""Liveness, readiness and metrics."""

from datetime import timedelta
from typing import Literal

from fastapi import APIRouter, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from pydantic import BaseModel, Field

from airward.store import audit, crons, workers
from airward.store.db import clock, room
from app.api.http.access import Operator
from app.api.http.openapi import OPEN
from app.api.resources.metrics import StoreMetrics
from app.api.state.service import ServiceDep

router = APIRouter(tags=["health"])


Cause = Literal["broker_unavailable", "no_worker", "crons_late"]

# Ticks come every few seconds, so a firing as overdue as this is not on its way.
_LATE = timedelta(minutes=1)


class Health(BaseModel):
    status: Literal["ok", "degraded"] = Field(
        description="`degraded`: requests work, but jobs or crons must wait."
    )
    causes: list[Cause] = Field([], description="Why it is degraded. Left out when it is not.")


@router.get("/healthz", openapi_extra=OPEN, response_model_exclude_defaults=True)
async def healthz() -> Health:
    """Answers 200 while the process is running."""
    return Health(status="ok")


@router.get("/readyz", openapi_extra=OPEN, response_model_exclude_defaults=True)
def readyz(service: ServiceDep) -> Health:
    """Whether the service is ready.

    The answer is 503 if the database does not accept writes. A missing worker still gives 200,
    because deployments can be drawn without a worker.
    """
    with service.database.statement(writes=True) as connection:
        audit.require_writable(connection)
    room.require_room(service.database)
    with service.database.read() as session:
        alive, firing = workers.alive(session), crons.most_overdue(session)
        late = firing is not None and firing < clock.read(session) - _LATE
    found: dict[Cause, bool] = {
        "broker_unavailable": not service.dispatcher.is_ready(),
        "no_worker": not alive,
        "crons_late": late,
    }
    causes = [cause for cause, holds in found.items() if holds]
    return Health(status="degraded" if causes else "ok", causes=causes)


@router.get("/metrics", response_class=PlainTextResponse)
def metrics(_caller: Operator, service: ServiceDep) -> Response:
    """The service's metrics, in Prometheus's text format."""
    with service.database.read() as session:
        return Response(generate_latest(StoreMetrics(session)), media_type=CONTENT_TYPE_LATEST)
