"""Starting up stays quick, because heavy libraries load only when they are needed."""

import subprocess
import sys

import pytest

HEAVY = {"celery", "fastapi", "highspy", "numba", "numpy", "scipy", "sqlalchemy"}


def loaded_by(code):
    report = "import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr))"
    done = subprocess.run(
        [sys.executable, "-c", f"{report}; {code}"], capture_output=True, text=True, check=True
    )
    return set(done.stderr.split())


def test_importing_airward_loads_nothing_heavy():
    assert not loaded_by("import airward") & (HEAVY | {"pydantic"})


@pytest.mark.parametrize("arguments", [["--help"], ["solve", "--help"]])
def test_help_loads_no_solver(arguments):
    assert not loaded_by(f"sys.argv[1:] = {arguments}; from app.cli import main; main()") & HEAVY


def test_reading_a_plan_needs_no_solver():
    assert loaded_by("from airward import Plan") & HEAVY == {"numpy"}


def test_the_client_loads_nothing_heavy():
    assert not loaded_by("import airward.client") & (HEAVY | {"pandas"})
