"""Airward works as users install it, with no development tool. Run by `make test-package`.

Each install gets a new environment and compiles the solver, so it needs the package index and
a few minutes. A git URL installs the last commit, not the working tree.
"""

import json
import re
import shutil
import sys
from pathlib import Path

import pytest

from tests import oracle
from tests.faults.stack import Stack
from tests.harness import server
from tests.needs import ROOT, real_data
from tests.package.commands import run
from tests.package.pythons import newest_python
from tests.tiny_games import KNOWN

GAME = json.loads((ROOT / "examples" / "marshals.json").read_text())
# Any two choices of source, versions and Python meet in one of these.
INSTALLS = [
    ("wheel", "pinned", "this Python"),
    ("git", "latest", "this Python"),
    ("wheel", "latest", "newest Python"),
    ("git", "pinned", "newest Python"),
]


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    built = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--outdir", built, ROOT)
    (file,) = built.glob("*.whl")
    return file


def in_one_process(install):
    name = "-".join(install)
    return pytest.param(install, id=name, marks=pytest.mark.xdist_group(name))


@pytest.fixture(scope="module", params=map(in_one_process, INSTALLS))
def installed(request, wheel, tmp_path_factory):
    source, versions, python = request.param
    folder = tmp_path_factory.mktemp("environment")
    run(newest_python() if python == "newest Python" else sys.executable, "-m", "venv", folder)
    pins = ["-c", ROOT / "constraints.txt"] if versions == "pinned" else []
    package = wheel if source == "wheel" else f"git+{ROOT.as_uri()}"
    run(folder / "bin" / "pip", "install", "--no-compile", *pins, package)
    yield str(folder / "bin" / "airward")
    shutil.rmtree(folder)


@pytest.fixture
def command(installed, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    # pip wrote no bytecode. Unless the first process may, each compiles every library again.
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    monkeypatch.setattr(server, "AIRWARD", installed)
    return installed


def test_the_first_job_says_that_it_waits_for_compiling_and_loses_no_time(command, tmp_path):
    ring, optimum, _ = KNOWN["ring"]
    with Stack(tmp_path, lease_seconds=60, overrun_seconds=5) as stack:
        api = stack.serve().client
        queued = api.post("/v1/jobs?time_limit=3", json=ring)
        assert queued.json()["waiting"] == "compiling"
        job = api.get(queued.headers["Location"], params={"wait": 600}).json()
        assert job["result"]["value"] == pytest.approx(optimum, abs=0.01)


@pytest.mark.parametrize("timetable", ["example", "real"])
def test_a_beat_and_a_worker_turn_a_timetable_into_a_deployment(command, timetable, tmp_path):
    real = timetable == "real"
    file = real_data("timetables/us_2015-01-02.csv") if real else ROOT / "examples/timetable.csv"
    with Stack(tmp_path, lease_seconds=60) as stack:
        stack.use_a_broker()
        assert stack.run("migrate").returncode == 0
        processes = [stack.start("worker"), stack.start("beat"), stack.serve()]
        api = stack.client
        upload = api.post("/v1/timetables?repeat=daily", content=file.read_bytes())
        bases = [{"airport": "ATL", "marshals": 40 if real else 4}]
        game = {"kind": "fams_timetable", "timetable": upload.json()["id"], "bases": bases}
        # Creating the cron queues today's job. Tomorrow's is due at once, but needs a tick.
        body = {"name": "daily", "cron": "@daily", "lead_minutes": 1440, "game": game}
        cron = api.post("/v1/crons", json=body).raise_for_status().json()

        def tomorrows_job():
            for process in processes:
                assert process.popen.poll() is None, process.log
            runs = api.get(f"/v1/crons/{cron['id']}/runs").json()["items"]
            return len(runs) > 1 and runs[0]["job"]

        url = f"/v1/jobs/{server.until(tomorrows_job)}"
        job = api.get(url, params={"wait": 600}).json()
        assert job["status"] == "succeeded", job
        at = {"at": job["period"]["start"]}
        drawn = api.post(f"/v1/crons/{cron['id']}/deployment", params=at).json()
        assert drawn["job"] == job["id"] and drawn["assignments"]
        assert oracle.play(api.get(f"{url}/game").json(), drawn["assignments"])[0]
        assert api.get(f"{url}/deployment/export?format=xlsx").content.startswith(b"PK")
        server.until(lambda: api.get("/readyz").json() == {"status": "ok"})
        assert "airward_jobs_total" in api.get("/metrics").text
        assert [process.stop() for process in processes] == [0, 0, 0]


def test_the_client_needs_no_development_tool(command, tmp_path):
    script = """
import importlib.util, sys
from airward.client import Client
assert importlib.util.find_spec("pandas") is None
client = Client(sys.argv[1])
print(len(client.sample(client.wait(client.submit(sys.stdin.read()))).assignments))
assert "numpy" not in sys.modules
"""
    python, env = Path(command).with_name("python"), server.environment() | {"no_proxy": "*"}
    with server.embedded_server() as service:
        drawn = run(
            python, "-c", script, service.url, input=json.dumps(GAME), cwd=tmp_path, env=env
        )
    assert int(drawn) == 3


def test_it_migrates_solves_serves_and_shows_the_console_among_stray_files(command, tmp_path):
    for name in ("app.py", "worker.py", "migrations.py"):
        (tmp_path / name).write_text("raise SystemExit('an unrelated file was imported')")
    here = {"cwd": tmp_path, "env": server.environment()}

    assert "up to date" in run(command, "migrate", **here)
    assert (
        json.loads(run(command, "solve", "-", "--json", input=json.dumps(GAME), **here))["gap"]
        <= 0.001
    )
    service = server.Server(tmp_path)
    try:
        job = service.solve(GAME)
        oracle.play(GAME, service.client.get(f"/v1/jobs/{job['id']}/sample").json()["assignments"])
        for page in "/", "/docs":
            links = re.findall(r'(?:src|href)="([^"#]+)"', service.client.get(page).text)
            assert links
            assert all(service.client.get(link).is_success for link in links)
    finally:
        service.stop()
