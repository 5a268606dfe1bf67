"""What a job and /readyz say about workers, and what counts against a job's time."""

import sys
from contextlib import closing
from datetime import timedelta

import pytest
from sqlalchemy import update

from airward.store import workers
from airward.store.db.tables import Cron, now
from tests.harness.server import until
from worker.heartbeat import Heartbeat
from worker.runner import Runner
from worker.settings import Settings

# Stands in for a solver process: it reports one stage, stays there, and fails with its own code.
SLOW_AT = """
import pickle, sys, time
from worker.messages import Failed, Progressed, Ready
def send(report):
    pickle.dump(report, sys.stdout.buffer)
    sys.stdout.flush()
send(Ready())
pickle.load(sys.stdin.buffer)
for stage, seconds in {steps}:
    send(Progressed(dict(stage=stage, seconds=0)))
    time.sleep(seconds)
send(Failed("finished", ""))
"""


def runner_of(api, monkeypatch, script, **settings):
    monkeypatch.setattr("worker.solver.COMMAND", (sys.executable, "-c", script))
    return closing(Runner(api.database, Settings(concurrency=1, **settings)))


def test_a_queued_job_says_what_it_waits_for(api):
    url, minute = api.submit(), timedelta(minutes=1)
    api.headers.update(api.key("operator"))
    for name, lease, compiling, waiting in [
        ("lapsed", -minute, False, "no_worker"),
        ("new", minute, True, "compiling"),
        ("warm", minute, False, "turn"),
    ]:
        with api.database.write() as session:
            workers.renew(session, name, lease, compiling=compiling)
        assert api.get(url).json()["waiting"] == api.items("/v1/jobs")[0]["waiting"] == waiting
    api.work()
    assert api.get(url).json()["waiting"] is None


def test_crons_that_nothing_fires_show_in_readyz(api):
    api.add_cron()
    assert api.get("/readyz").json()["causes"] == ["no_worker"]
    with api.database.write() as session:
        session.execute(update(Cron).values(next_firing=now() - timedelta(minutes=2)))
    assert api.get("/readyz").json()["causes"] == ["no_worker", "crons_late"]


@pytest.mark.slow
def test_a_worker_whose_solver_cannot_start_is_no_worker(api, monkeypatch, tmp_path):
    file = tmp_path / "heartbeat"
    with runner_of(api, monkeypatch, "raise SystemExit(1)") as runner:
        heartbeat = Heartbeat(api.database, Settings(heartbeat_file=file), runner)
        runner.warm(1)
        until(lambda: not runner.can_solve)
        url = api.submit()
        runner.drain()
        heartbeat.beat()
    assert api.get(url).json()["waiting"] == "no_worker" and not file.exists()


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
@pytest.mark.parametrize(
    ("steps", "allowed", "code"),
    [
        ([("compiling", 3), ("searching", 0.3)], 60, "finished"),
        ([("compiling", 0.3), ("searching", 60)], 60, "time_limit_exceeded"),
        ([("compiling", 60)], 0.5, "time_limit_exceeded"),
    ],
)
def test_the_hard_deadline_leaves_out_compiling_unless_that_is_stuck(
    api, monkeypatch, steps, allowed, code
):
    monkeypatch.setattr("worker.supervision.COMPILE_SECONDS", allowed)
    url = api.submit(time_limit=0.1)
    with runner_of(api, monkeypatch, SLOW_AT.format(steps=steps), overrun_seconds=2) as runner:
        runner.drain()
    assert api.get(url).json()["error"]["code"] == code
