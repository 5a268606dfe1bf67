"""Uploads and exports run in processes of their own, under caps, and hold up nothing else."""

import gzip
import io
import os
import pickle
import signal
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from airward.errors import InvalidInput, LimitExceeded
from airward.store.db.errors import Conflict, NotFound
from app.api.http.problems import Refusal
from app.api.input.examples import TIMETABLE
from app.api.state import file_process
from app.api.state.file_process import Caps, run
from tests.api.client import refusal
from tests.faults.stack import is_alive
from tests.harness.server import until
from worker.settings import Settings

CAPS = Caps(megabytes=2000, seconds=120)


def test_a_process_is_kept_for_the_next_file_and_replaced_if_it_has_died():
    first = run(CAPS, os.getpid)
    assert first != os.getpid() and run(CAPS, os.getpid) == first
    os.kill(first, signal.SIGKILL)
    until(lambda: not is_alive(first))
    assert run(CAPS, bytes.upper, file=io.BytesIO(b"a" * 3_000_000)) == b"A" * 3_000_000


@pytest.mark.slow
def test_a_process_that_holds_much_memory_is_not_kept():
    first = run(CAPS, os.getpid)
    run(Caps(megabytes=1000, seconds=120), exec, "import sys; sys.held = b'x' * 260_000_000")
    assert not is_alive(first)


@pytest.mark.parametrize(
    ("caps", "work", "argument", "named"),
    [
        (Caps(2000, 1), time.sleep, 600, "1 seconds"),
        (Caps(500, 120), bytearray, 600_000_000, "500 MB"),
        (Caps(500, 120), exec, "try: bytearray(10**9)\nexcept: raise ValueError from None", "MB"),
    ],
)
def test_work_past_a_cap_is_refused_and_the_next_is_not(caps, work, argument, named):
    with pytest.raises(LimitExceeded, match=named):
        run(caps, work, argument)
    assert run(CAPS, abs, -1) == 1


def test_a_killed_process_leaves_no_temporary_file(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert run(CAPS, tempfile.gettempdir).startswith(str(tmp_path))
    with pytest.raises(LimitExceeded):
        run(Caps(2000, 1), exec, "import tempfile, time; tempfile.mkstemp(); time.sleep(600)")
    assert not list(tmp_path.iterdir())


def test_a_full_temporary_folder_is_named_as_the_cause():
    with pytest.raises(Refusal, match="no room"):
        run(CAPS, exec, "open('/dev/full', 'wb', 0).write(b'x')")


def test_a_bug_keeps_its_traceback():
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        run(CAPS, divmod, 1, 0)


@pytest.mark.parametrize(
    "error",
    [
        InvalidInput("is wrong", ("rows", 3)),
        NotFound("job", "x"),
        Conflict("in_use", "it is in use"),
        Refusal(404, "not_drawn", "not yet"),
    ],
)
def test_errors_cross_whole(error):
    copy = pickle.loads(pickle.dumps(error))
    assert (type(copy), str(copy), vars(copy)) == (type(error), str(error), vars(error))


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
@pytest.mark.parametrize("path", ["/v1/timetables", "/v1/timetables/preview"])
def test_an_upload_past_the_cap_on_memory_is_refused(api, path):
    api.service.settings = Settings(file_memory_mb=400)
    problem = refusal(api.post(path, content=(b" " * 1_000_000 for _ in range(401))), 422)
    assert problem["code"] == "limit_exceeded" and "AIRWARD_FILE_MEMORY_MB" in problem["detail"]
    assert api.post(path, content=gzip.compress(TIMETABLE.encode())).is_success


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
def test_every_route_that_takes_or_gives_a_file_uses_a_process(api, monkeypatch):
    def refuse(*_arguments, **_file):
        raise Conflict("apart", "")

    job, cron = api.solve(), api.add_cron()
    api.work()
    monkeypatch.setattr(file_process, "run", refuse)
    ids = {"job_id": job.rpartition("/")[2], "cron_id": cron.rpartition("/")[2]}
    ids |= dict.fromkeys(["roster_id", "staff_id", "timetable_id"], "any")
    tried = 0
    for path, operations in api.get("/openapi.json").json()["paths"].items():
        for method, operation in operations.items():
            bodies = operation.get("requestBody", {}), operation["responses"].get("200", {})
            if any(
                {"text/csv", "application/octet-stream"} & {*b.get("content", ())} for b in bodies
            ):
                query = (
                    {"format": "csv"} if "content" in bodies[1] and "csv" in str(bodies[1]) else {}
                )
                answer = api.request(method, path.format(**ids), params=query, content=b"{}")
                assert answer.json()["code"] == "apart", (method, path)
                tried += 1
    assert tried >= 20


@pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
def test_a_repair_is_answered_while_every_turn_for_other_slow_work_is_taken(api, monkeypatch):
    def stuck(*_arguments, **_file):
        waiting.append(None)
        until(lambda: done)
        raise Conflict("late", "")

    waiting, done = [], []
    monkeypatch.setattr(file_process, "run", stuck)
    monkeypatch.setattr("app.api.routes.validation._check", stuck)
    calls = [("POST", "/v1/staff"), ("GET", "/v1/rosters/any/export"), ("POST", "/v1/validate")] * 3
    with ThreadPoolExecutor(len(calls)) as pool:
        slow = [pool.submit(api.request, *call, content=b"{}") for call in calls]
        until(lambda: len(waiting) == 6)
        news = {"at": "2030-01-01T00:00Z", "reason": "Snow.", "cancelled": ["F"]}
        answer = api.post("/v1/rosters/any/changes", json=news)
        assert not any(call.done() for call in slow)
        done.append(True)
    refusal(answer, 404, "not_found")
