"""Compiling is shown to the user, and never counts against the time limit."""

import json
import os
import subprocess
import sys
import threading
import time

import numba
import pytest
from numba.core.compiler_lock import global_compiler_lock

import airward
from airward.games.options import Options
from airward.solvers import solve
from airward.solvers.core.monitor import Monitor
from tests.needs import ROOT
from tests.tiny_games import RING


@pytest.mark.slow
def test_the_ring_is_solved_within_three_seconds_from_an_empty_cache(tmp_path):
    game, cache = tmp_path / "ring.json", tmp_path / "cache"
    game.write_text(json.dumps(RING))
    command = [sys.executable, "-c", "from app.cli import main; main()", "solve", game]
    done = subprocess.run(
        [*command, "--time-limit", "3", "--json"],
        env=os.environ | {"NUMBA_CACHE_DIR": str(cache)},
        cwd=ROOT,
        capture_output=True,
        text=True,
        check=True,
    )
    assert list(cache.rglob("*.nbc"))
    assert done.stderr.count("Compiling the solver") == 1
    assert json.loads(done.stdout)["value"] == pytest.approx(-0.2)


def test_compiling_in_the_verifier_is_a_stage_and_then_the_stage_resumes(monkeypatch):
    airward.solve(RING, seed=0)
    verify, stages = solve.verify, []

    def verify_with_a_new_kernel(*arguments):
        numba.njit(lambda: 1)()
        return verify(*arguments)

    monkeypatch.setattr(solve, "verify", verify_with_a_new_kernel)
    airward.solve(RING, seed=0, on_progress=lambda progress: stages.append(progress.stage))
    assert stages[-3:] == ["verifying", "compiling", "verifying"]
    assert stages.count("compiling") == 1

    numba.njit(lambda: 2)()
    assert stages.count("compiling") == 1


def test_the_clock_stands_still_while_another_thread_has_the_compiler(real_clock):
    monitor, readings = Monitor(Options()), []

    def read_twice():
        readings.append(monitor.seconds)
        time.sleep(0.02)
        readings.append(monitor.seconds)

    with global_compiler_lock:
        reader = threading.Thread(target=read_twice)
        reader.start()
        reader.join()
    assert readings[0] == readings[1] < monitor.seconds
