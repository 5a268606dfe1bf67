"""Putting the API together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version

from fastapi import FastAPI
from starlette.concurrency import run_in_threadpool

from app import console
from app.api.http import problems
from app.api.http.guard import Guard
from app.api.http.retries import Retries
from app.api.routes import (
    audit,
    checkpoints,
    crons,
    demo,
    duties,
    events,
    health,
    jobs,
    keys,
    marginals,
    officials,
    plans,
    podiums,
    reference,
    repairs,
    reports,
    rosters,
    samples,
    session,
    staff,
    staffing,
    timetables,
    validation,
    what_ifs,
    workbooks,
)
from app.api.state.service import Service

# Routes are tried in this order.
_ROUTES = (
    health,
    samples,
    podiums,
    checkpoints,
    staffing,
    jobs,
    validation,
    plans,
    marginals,
    officials,
    repairs,
    reports,
    duties,
    rosters,
    what_ifs,
    workbooks,
    timetables,
    staff,
    crons,
    events,
    demo,
    session,
    keys,
    audit,
    reference,
)


def create_app(service: Service) -> FastAPI:
    @asynccontextmanager
    async def lifespan(_app: FastAPI) -> AsyncIterator[None]:
        service.dispatcher.start()
        yield
        await run_in_threadpool(service.dispatcher.close)

    app = FastAPI(
        title="Airward",
        version=version("airward"),
        description="Randomized airport-screening plans and air-marshal schedules.",
        lifespan=lifespan,
        openapi_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.service = service
    app.add_middleware(Retries)
    app.add_middleware(Guard, requests_per_second=service.settings.requests_per_second)
    problems.install(app)
    for module in _ROUTES:
        app.include_router(module.router)
    console.mount(app)
    return app
