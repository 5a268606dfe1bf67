"""The README's `make run`, in a clean copy of the checkout, where nothing is compiled yet."""

import json
import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress

import httpx
import pytest

from tests import oracle
from tests.faults.stack import compiler_under, descendants, is_alive
from tests.harness.server import environment, free_port, until
from tests.manual.examples import blocks
from tests.needs import ROOT
from tests.package.commands import run


@pytest.fixture
def clone(tmp_path):
    for name in run("git", "ls-files", "-z", cwd=ROOT).split("\0"):
        if (ROOT / name).is_file():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, tmp_path / name)
    return tmp_path


def readmes_command():
    lines = [line for block in blocks("README.md") for line in block.text.splitlines()]
    return next(line for line in lines if line.startswith("make run")).partition("#")[0].split()


@contextmanager
def make_run(clone):
    """A client of the server, and a function that gives the id of its background compiler.

    It ends with Ctrl-C, which must leave no process behind.
    """
    port, log = free_port(), clone / "log"
    unset = "PYTHONPATH", "PYTHONDONTWRITEBYTECODE", "NUMBA_CACHE_DIR", "MAKEFLAGS"
    env = {k: v for k, v in environment(overrun_seconds=3).items() if k not in unset}
    # Writing bytecode only for what is imported saves half a minute.
    env |= {"PYTHON": sys.executable, "PIP_COMPILE": "0", "XDG_CACHE_HOME": str(clone / "home")}
    with log.open("w") as output:
        make = subprocess.Popen(
            [*readmes_command(), f"PORT={port}"],
            cwd=clone,
            env=env,
            stdout=output,
            stderr=output,
            start_new_session=True,
            # A shell starts its background jobs, such as a CI run, with Ctrl-C ignored.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )

    def is_up():
        assert make.poll() is None, log.read_text()
        return "Airward is at" in log.read_text()

    try:
        until(is_up, 900)
        with httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=660, trust_env=False) as api:
            yield api, lambda: compiler_under(make.pid)
        started = descendants(make.pid)
        os.killpg(make.pid, signal.SIGINT)
        make.wait(30)
        until(lambda: not any(map(is_alive, started)), 10)
        assert "Traceback" not in log.read_text()
    finally:
        with suppress(ProcessLookupError):
            os.killpg(make.pid, signal.SIGKILL)
        make.wait()


def submit(api, name, **options):
    game = json.loads((ROOT / "examples" / f"{name}.json").read_text())
    return game, api.post("/v1/jobs", json=game, params=options).headers["Location"]


def require_a_legal_plan(api, game, url):
    job = api.get(url, params={"wait": 600}).json()
    assert job["status"] == "succeeded" and job["result"]["gap"] <= 0.001, job
    assert oracle.play(game, api.get(f"{url}/sample").json()["assignments"])[0]


def test_it_answers_jobs_while_it_compiles_and_ctrl_c_breaks_nothing(clone):
    def compiled():
        return {file.name.partition("-")[0] for file in (clone / "airward").rglob("*.nbc")}

    with make_run(clone) as (api, compiler):
        game, url = submit(api, "marshals")
        assert api.get(url).json()["waiting"] == "compiling"
        require_a_legal_plan(api, game, url)
        assert "fill.fill" in compiled() and "reroute.reroute" not in compiled()
        first = compiled()
        background = compiler()
        until(lambda: compiled() > first, 600)
        assert is_alive(background)

    with make_run(clone) as (api, compiler):
        # With the background compiler frozen, the job must compile for itself, off its clock.
        os.kill(compiler(), signal.SIGSTOP)
        game, url = submit(api, "screening", time_limit=1)
        until(lambda: (api.get(url).json()["progress"] or {}).get("stage") == "compiling")
        require_a_legal_plan(api, game, url)
