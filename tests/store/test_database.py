"""Connections: to a Postgres that is frozen, read-only or pooled, and one at a time."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress

import psycopg
import pytest
from sqlalchemy import text

from airward.errors import AirwardError
from airward.store.db import schema
from airward.store.db.database import Database
from airward.store.db.errors import StoreUnavailable
from app.api.input.examples import FAMS
from tests.api.client import Api, refusal
from tests.faults.stack import started
from tests.harness.backends import PgBouncer
from tests.harness.server import until
from tests.store.rows import busy_for
from worker.runner import Runner
from worker.settings import Settings

# Notes how each audit entry is about to be committed.
WITNESS = """
CREATE TABLE commits (action text, synchronous text);
CREATE FUNCTION witness() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    INSERT INTO commits VALUES (NEW.action, current_setting('synchronous_commit')); RETURN NEW;
END $$;
CREATE TRIGGER witness AFTER INSERT ON audit FOR EACH ROW EXECUTE FUNCTION witness();
"""
LEFT_BEHIND = """
SELECT name FROM pg_settings WHERE source = 'session' AND name <> 'application_name'
UNION ALL SELECT name FROM pg_prepared_statements
"""


@contextmanager
def served(url, **settings):
    with closing(Database(url)) as database:
        schema.migrate(database)
        runner = Runner(database, Settings(concurrency=1))
        with closing(runner), Api(database, runner, **settings) as api:
            yield api


@pytest.mark.parametrize("second", ["read", "write", "statement"])
def test_a_second_connection_is_refused_at_once(database, second):
    with database.write(), pytest.raises(RuntimeError, match="already holds"), ExitStack() as stack:
        stack.enter_context(getattr(database, second)())


@pytest.mark.slow
def test_a_frozen_server_is_an_outage_until_it_thaws(postgres):
    with closing(Database(postgres.create_database("frozen"), timeout=1)) as database:
        with database.read() as session:
            session.execute(text("SELECT 1"))
        with (
            postgres.frozen(),
            pytest.raises(StoreUnavailable, match="silent"),
            database.write() as session,
        ):
            session.execute(text("SELECT 1"))

        def answers():
            with suppress(StoreUnavailable), database.read() as session:
                return session.scalar(text("SELECT 1"))

        assert until(answers) == 1


def test_one_slow_statement_fails_alone(postgres):
    def run(statement):
        with database.read() as session:
            return session.scalar(text(statement))

    url = postgres.create_database("busy")
    with closing(Database(url, timeout=2)) as database, ThreadPoolExecutor(4) as pool:
        slow = pool.submit(run, "SELECT pg_sleep(20)")
        until(lambda: run("SELECT 1") and slow.done())
        assert isinstance(slow.exception(), StoreUnavailable)
        # More at once than there are open connections.
        assert list(pool.map(run, ["SELECT 1 FROM pg_sleep(0.2)"] * 4)) == [1] * 4


@pytest.mark.slow
def test_a_server_that_is_at_work_may_be_silent_but_not_for_ever(postgres, monkeypatch, caplog):
    def work(seconds):
        with database.read() as session:
            session.execute(text(f"DO $$ BEGIN {busy_for(seconds)} END $$"))

    postgres.create_database("working")
    with (
        closing(started(PgBouncer, postgres, 2)) as pooler,
        closing(Database(pooler.url("working"), timeout=1)) as database,
    ):
        work(2.5)
        assert "the database is slow" in caplog.text
        monkeypatch.setattr("airward.store.db.postgres._MOST_TIMEOUTS", 1)
        with pytest.raises(StoreUnavailable, match="silent"):
            work(4)


def test_an_old_sqlite_is_refused_with_the_cure(tmp_path, monkeypatch):
    monkeypatch.setattr("sqlite3.sqlite_version_info", (3, 34, 1))
    with pytest.raises(AirwardError, match=r"SQLite 3\.35 or later.*Postgres"):
        Settings(data_dir=tmp_path).open_database()


def test_an_answer_that_keeps_coming_may_take_longer_than_the_timeout(postgres):
    trickle = text("SELECT repeat('x', 20000), pg_sleep(0.05) FROM generate_series(1, 50)")
    url = postgres.create_database("slow")
    with closing(Database(url, timeout=2)) as database, database.read() as session:
        assert len(session.execute(trickle).all()) == 50


def test_a_read_only_server_is_not_ready_until_it_takes_writes_again(postgres):
    with served(postgres.create_database("standby")) as api:
        job = api.submit()
        postgres.execute("ALTER DATABASE standby SET default_transaction_read_only = on")
        api.database.close()

        for answer in (api.get("/readyz"), api.post("/v1/jobs", json=FAMS), api.get(f"{job}/game")):
            refusal(answer, 503, "database_unavailable")
        assert api.get(job).is_success

        postgres.execute("ALTER DATABASE standby RESET default_transaction_read_only")
        # A connection from before is still read-only, and is dropped when that shows.
        assert any(api.get("/readyz").is_success for _ in range(2))
        assert any(api.post("/v1/jobs", json=FAMS).is_success for _ in range(2))


def test_behind_pgbouncer_it_works_and_only_samples_may_skip_the_disk(postgres):
    direct = postgres.create_database("pooled")
    with closing(started(PgBouncer, postgres, 1)) as pooler, served(pooler.url("pooled")) as api:

        def commits():
            with psycopg.connect(direct) as connection:
                return set(connection.execute("DELETE FROM commits RETURNING *"))

        def draw_and_submit(number):
            assert api.get(f"{job}/sample").is_success
            api.submit(label=str(number))

        with psycopg.connect(direct) as connection:
            connection.execute(WITNESS)
        job = api.solve()
        api.headers.update(api.key("admin"))
        for durable, synchronous in ((True, "on"), (False, "off")):
            api.service.settings = Settings(durable_samples=durable)
            commits()
            with ThreadPoolExecutor(6) as pool:
                list(pool.map(draw_and_submit, range(24)))
            assert commits() == {("job.sample", synchronous), ("job.submit", "on")}
        # The pool's one connection to Postgres has served every transaction so far.
        with psycopg.connect(pooler.url("pooled")) as connection:
            left = {name for (name,) in connection.execute(LEFT_BEHIND)}
        assert left <= {"client_encoding", "DateStyle", "TimeZone", "standard_conforming_strings"}


def test_sqlite_waits_for_the_disk_unless_told_otherwise(tmp_path):
    with closing(Settings(data_dir=tmp_path).open_database()) as database:
        for options, level in (({}, 2), ({"flush": False}, 1)):
            with database.statement(writes=True, **options) as connection:
                assert connection.exec_driver_sql("PRAGMA synchronous").scalar() == level
