"""Storing a job's plan on a Postgres that is slow over it, or refuses it."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psycopg
import pytest

from airward.store import attempts
from airward.store.db import clock, schema
from airward.store.db.database import Database
from tests.api.client import Api, last, refusal
from tests.harness.server import until
from tests.store.rows import busy_for, clear, get_job
from worker.runner import Runner
from worker.settings import Settings

BEFORE_A_PLAN = """
DROP SEQUENCE IF EXISTS tries; CREATE SEQUENCE tries;
CREATE OR REPLACE FUNCTION hinder() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    PERFORM nextval('tries'); {} RETURN NEW;
END $$;
CREATE OR REPLACE TRIGGER hinder BEFORE INSERT ON plans FOR EACH ROW EXECUTE FUNCTION hinder();
"""
FULL = "RAISE disk_full USING MESSAGE = 'No space left on device';"


@pytest.fixture(scope="module")
def impatient(postgres):
    url = postgres.create_database("storing")
    with closing(Database(url, timeout=1)) as database, psycopg.connect(url) as connection:
        connection.autocommit = True
        schema.migrate(database)
        with closing(Runner(database, Settings(concurrency=1, lease_seconds=2))) as runner:
            yield database, runner, connection


@pytest.fixture
def api(impatient):
    database, runner, connection = impatient
    clear(database)
    with Api(database, runner) as api:
        api.hinder = lambda code: connection.execute(BEFORE_A_PLAN.format(code))
        count = "SELECT last_value * is_called::int FROM tries"
        api.tries = lambda: connection.execute(count).fetchone()[0]
        yield api


@pytest.mark.slow
def test_a_write_that_outlasts_the_timeout_and_the_lease_is_made_once(api):
    def sweep():
        with api.database.write() as session:
            assert attempts.reclaim(session) == []
        return working.done()

    api.hinder(busy_for(6))
    url = api.submit()
    with ThreadPoolExecutor() as pool:
        working = pool.submit(api.work)
        until(api.tries, 600)
        first = get_job(api.database, last(url)).lease_until
        cancel = pool.submit(api.post, f"{url}/cancel")
        until(lambda: (get_job(api.database, last(url)).lease_until or first) > first, 20)
        until(sweep)
    job = api.get(url).json()
    assert (job["status"], job["attempts"], api.tries()) == ("succeeded", 1, 1)
    # Waiting behind that write is no outage either.
    refusal(cancel.result(), 409, "job_ended")


@pytest.mark.slow
def test_a_write_that_fails_twice_is_logged_and_keeps_its_lease(api, caplog):
    api.hinder(f"IF currval('tries') < 3 THEN {FULL} END IF;")
    url = api.submit()
    with ThreadPoolExecutor() as pool:
        working = pool.submit(api.work)
        until(lambda: api.tries() >= 2, 600)
        with api.database.read() as session:
            second_try = clock.read(session)
        until(lambda: (get_job(api.database, last(url)).lease_until or second_try) > second_try)
        working.result()
    job = api.get(url).json()
    assert (job["status"], job["attempts"]) == ("succeeded", 1)
    assert caplog.text.count("No space left on device") == 1


@pytest.mark.slow
def test_a_plan_that_the_database_never_takes_fails_its_job_with_that_cause(api):
    api.hinder(FULL)
    job = api.get(api.solve()).json()
    assert (job["error"]["code"], job["attempts"], api.tries()) == ("not_stored", 1, 3)
    api.hinder("")
    assert api.get(api.solve()).json()["status"] == "succeeded"
