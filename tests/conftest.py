"""Fixtures for all tests. `database` and `api` run a test on SQLite and on Postgres.

Imports are inside the fixtures, so that the library's tests need not load the service.
"""

import gc
import os
import sys
from contextlib import ExitStack
from functools import cache
from itertools import count

import pytest

# Idle BLAS threads spin, and take the cores from the other tests' processes.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# These take longest for their size, so they start first and the quick ones fill the gaps.
FIRST = "tests/api/", "tests/faults/", "tests/console/", "tests/manual/", "tests/solvers/"
# Fixtures that start a solver once in each process that uses them. `running` is the console's.
SHARED = "api", "running"

REPEATABLE_SOLVER = """
from airward.solvers.core.monitor import repeatable
from worker.solver_main import main
with repeatable():
    main()
"""

# The collector would search the imported modules again and again, for a quarter of their cost.
gc.set_threshold(50_000)


def pytest_collection_finish():
    gc.freeze()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        uses = item.fixturenames
        backend = item.callspec.params.get("backend") if hasattr(item, "callspec") else None
        # A page takes seconds, and a test on Postgres has a twin on SQLite.
        costly = "browser" in uses or ("api" in uses and backend == "postgres")
        if costly and not item.get_closest_marker("quick"):
            item.add_marker(pytest.mark.slow)
        # One process runs a whole group, which is a file unless its tests share a costly start.
        if not item.get_closest_marker("xdist_group"):
            shared = [] if item.get_closest_marker("slow") else [f for f in SHARED if f in uses]
            file = item.nodeid.partition("::")[0]
            item.add_marker(pytest.mark.xdist_group(shared[0] if shared else file))
    items.sort(key=lambda item: [not item.nodeid.startswith(path) for path in FIRST])


@pytest.fixture(scope="session", autouse=True)
def repeatable_solves():
    """Solves are seeded and count steps, in this process and in the solver behind `api`.

    A server or a command that a test starts keeps the real clock.
    """
    from airward.solvers.core.monitor import repeatable

    with repeatable(), pytest.MonkeyPatch.context() as patch:
        patch.setattr("worker.solver.COMMAND", (sys.executable, "-P", "-c", REPEATABLE_SOLVER))
        yield


@pytest.fixture
def real_clock():
    """For a test of the time limit itself: solves in this process run as they do in production."""
    from airward.solvers.core.monitor import repeatable

    with repeatable(False):
        yield


@pytest.fixture(scope="session")
def postgres():
    from tests.faults.stack import started
    from tests.harness.backends import Postgres

    server = started(Postgres)
    yield server
    server.close()


@pytest.fixture(scope="session")
def backends(request, tmp_path_factory):
    """By name: a migrated database, and a runner whose solver stays warm from test to test."""
    from airward.store.db import schema
    from worker.runner import Runner
    from worker.settings import Settings

    @cache
    def backend(name):
        url = None
        if name == "postgres":
            url = request.getfixturevalue("postgres").create_database("shared")
        settings = Settings(data_dir=tmp_path_factory.mktemp(name), database_url=url, concurrency=1)
        database = settings.open_database()
        cleanup.callback(database.close)
        schema.migrate(database)
        runner = Runner(database, settings)
        cleanup.callback(runner.close)
        return database, runner

    with ExitStack() as cleanup:
        yield backend


@pytest.fixture(params=["sqlite", "postgres"])
def backend(request, backends):
    from tests.store.rows import clear

    database, runner = backends(request.param)
    clear(database)
    return database, runner


@pytest.fixture
def database(backend):
    return backend[0]


@pytest.fixture
def api(backend):
    from tests.api.client import Api

    with Api(*backend) as client:
        yield client


@pytest.fixture
def set_time(monkeypatch):
    """A function that stops the service's clocks at a moment, the database's included."""
    from datetime import timedelta

    from sqlalchemy import literal

    from airward.store.db.tables import Moment
    from app.api.state.service import Service

    async def export_here(service, request, work, *arguments):
        return await service.heavy(request, lambda: work(service, *arguments))

    def stop_at(moment):
        def in_sql(_link, later=timedelta()):
            # Draws and jobs are put in order by their times, so no two may be the same.
            return literal(moment + later + timedelta(microseconds=next(ticks)), Moment)

        monkeypatch.setattr("airward.store.db.clock.in_sql", in_sql)
        # Another process would keep its own clock.
        monkeypatch.setattr(Service, "export", export_here)
        readers = "routes.crons", "routes.officials", "resources.cron_editing"
        for module in "airward.store.uploads", *(f"app.api.{name}" for name in readers):
            monkeypatch.setattr(f"{module}.now", lambda: in_sql(None).value)

    ticks = count()
    return stop_at
