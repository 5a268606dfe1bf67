import json
import os
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from airward.store.attempts import MAX_LOSSES
from tests.faults.stack import Stack, hard_game, is_alive
from tests.harness.server import until


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("embedded")
    # Every process of these tests runs among files that would shadow Airward's own.
    for name in ("app", "worker", "migrations", "airward"):
        (folder / f"{name}.py").write_text("raise SystemExit('the stray file was imported')")
    with Stack(folder, overrun_seconds=3) as stack:
        stack.serve()
        yield stack


@pytest.mark.slow
def test_stopping_early_keeps_the_best_plan_so_far(shared):
    url = shared.solving()
    job = shared.stop_early(url)
    assert (job["status"], job["result"]["stop_reason"]) == ("succeeded", "stopped")
    assert shared.client.get(f"{url}/sample").json()["assignments"]


@pytest.mark.slow
def test_a_cancel_ends_even_a_solve_that_heeds_nothing(shared):
    url = shared.solving()
    (solver,) = shared.server.children()
    shared.freeze(solver)
    waiting = shared.submit()
    shared.client.post(f"{url}/cancel")
    assert shared.ended(waiting)["status"] == "succeeded"
    assert shared.ended(url)["status"] == "cancelled"
    assert not is_alive(solver)


@pytest.mark.slow
def test_a_solve_that_overruns_fails_and_blocks_nobody(shared):
    assert shared.ended(shared.submit())["status"] == "succeeded"
    shared.freeze(*shared.server.children())
    stuck, waiting = shared.submit(time_limit=0.1), shared.submit()
    assert shared.ended(stuck)["error"]["code"] == "time_limit_exceeded"
    assert shared.ended(waiting)["status"] == "succeeded"


@pytest.mark.slow
def test_a_game_that_keeps_killing_its_solver_fails_and_blocks_nobody(shared):
    url = shared.submit(hard_game(), gap=0, time_limit=600)
    waiting = shared.submit()
    for attempt in range(1, MAX_LOSSES + 1):
        until(lambda number=attempt: shared.client.get(url).json()["attempts"] == number)
        os.kill(*shared.server.children(), signal.SIGKILL)
    error = shared.ended(url)["error"]
    assert error["code"] == "worker_lost" and "signal 9" in error["message"]
    assert shared.ended(waiting)["status"] == "succeeded"


@pytest.mark.slow
def test_jobs_and_draws_survive_kill_9_and_the_solver_does_not(shared):
    solved = shared.submit()
    shared.ended(solved)
    official = shared.client.post(f"{solved}/deployment").json()
    running = shared.solving()
    (solver,) = shared.server.children()
    shared.freeze(solver)
    queued = shared.submit()

    shared.server.kill()
    until(lambda: not is_alive(solver), 10)
    shared.serve()

    shared.searching(running, attempt=2)
    assert shared.stop_early(running)["status"] == shared.ended(queued)["status"] == "succeeded"
    assert shared.client.get(f"{solved}/deployment").json() == official


@pytest.mark.slow
def test_a_shutdown_answers_long_polls_and_hands_the_job_back(shared):
    url, server = shared.solving(), shared.server
    with ThreadPoolExecutor() as pool:
        poll = pool.submit(shared.ended, url)
        shared.client.get(url, params={"wait": 0.5})
        server.popen.terminate()
        assert poll.result().get("status") in ("running", "queued")
    assert server.popen.wait(30) == 0
    lines = [json.loads(line) for line in server.log.splitlines()]
    about_it = [line["message"] for line in lines if line.get("job") == url.rpartition("/")[2]]
    assert about_it == ["job started", "job handed back"]
    assert all(line["level"] != "error" for line in lines)

    shared.serve("--demo")
    shared.searching(url, attempt=2)
    assert shared.stop_early(url)["status"] == "succeeded"
    assert shared.client.get("/v1/crons").json()["total"] == 1


@pytest.mark.slow
def test_keys_from_the_command_line_act_at_once_and_stay_out_of_the_log(tmp_path):
    with Stack(tmp_path) as stack:
        refused = stack.run("serve", "--host", "0.0.0.0")
        assert refused.returncode == 1 and "airward keys create" in refused.stderr
        server = stack.serve(log_level="debug")
        (key,) = stack.run("keys", "create", "ana", "--role", "planner").stdout.splitlines()
        assert stack.client.get("/v1/jobs").status_code == 401

        stack.client.headers["Authorization"] = f"Bearer {key}"
        url = stack.submit()
        stack.ended(url)
        assert "ATL" in stack.client.get(f"{url}/sample").text

        assert stack.run("keys", "revoke", "ana").returncode == 0
        assert stack.client.get(url).status_code == 401
        assert "revoked" in stack.run("keys", "list").stdout
        assert "/sample" in server.log and key not in server.log and "ATL" not in server.log


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "settings", "named"),
    [("serve", {"port": "eighty"}, "AIRWARD_PORT"), ("beat", {}, "AIRWARD_BROKER_URL")],
)
def test_a_bad_setting_is_named_in_one_line(tmp_path, command, settings, named):
    failed = Stack(tmp_path).run(command, **settings)
    (line,) = failed.stderr.splitlines()
    assert failed.returncode == 1 and named in line
