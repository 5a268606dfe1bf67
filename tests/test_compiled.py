"""The cache of compiled kernels follows their sources, and needs nothing to be writable."""

import os
import re
import subprocess
import sys

import pytest

from tests.faults.mounts import run_with
from tests.needs import ROOT

SOURCES = {
    "__init__": "",
    "numbers": "STEP = 1",
    "unrelated": "",
    "callee": "from numba import njit\nfrom toy import (\n    numbers,\n)\n"
    "@njit\ndef after(n): return n + numbers.STEP",
    "caller": "from airward.compiled import cached_njit\nfrom toy.callee import after\n"
    "@cached_njit()\ndef twice(n): return 2 * after(n)",
}
CALL = "from toy.caller import twice as f; print(f(1), 'loaded' * bool(f.stats.cache_hits))"


@pytest.fixture
def toy(tmp_path):
    """A package's folder, and the options for running Python beside it with an empty home."""
    for folder in "toy", "home":
        (tmp_path / folder).mkdir()
    for name, source in SOURCES.items():
        (tmp_path / "toy" / f"{name}.py").write_text(source)
    own = {"HOME": tmp_path / "home", "PYTHONPATH": ROOT, "PYTHONDONTWRITEBYTECODE": "1"}
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("NUMBA_", "XDG_"))}
    return tmp_path / "toy", {"cwd": tmp_path, "env": inherited | own}


def called(options):
    return subprocess.check_output([sys.executable, "-c", CALL], text=True, **options).split()


def read_only(*folders):
    return [("--bind", "-o", "ro", folder, folder) for folder in folders]


@pytest.mark.slow
def test_a_change_in_anything_that_a_kernel_imports_compiles_it_again(toy):
    package, options = toy
    assert called(options) == ["4"]
    (package / "unrelated.py").write_text("STEP = 5")
    assert called(options) == ["4", "loaded"]
    (package / "numbers.py").write_text("STEP = 2")
    assert called(options) == ["6"]
    (package / "callee.py").write_text(SOURCES["callee"].replace("n + ", "n + 1 + "))
    assert called(options) == ["8"]
    assert sorted(file.suffix for file in package.glob("__pycache__/*")) == [".nbc", ".nbi"]


@pytest.mark.slow
def test_a_read_only_cache_is_used_and_with_none_a_kernel_still_runs(toy):
    def called_without(*folders):
        return run_with(read_only(*folders), sys.executable, "-c", CALL, **options).split()

    package, options = toy
    home = options["env"]["HOME"]
    assert called_without(package, home) == ["4"]
    assert called(options) == ["4"]
    assert called_without(package, home) == ["4", "loaded"]
    (package / "numbers.py").write_text("STEP = 2")
    assert [called_without(package), called_without(package)] == [["6"], ["6", "loaded"]]


@pytest.mark.slow
def test_the_api_is_imported_with_the_package_and_the_home_read_only(toy):
    options = toy[1]
    mounts = read_only(ROOT, options["env"]["HOME"])
    code = "import app.server, worker.solver_main; print('imported')"
    assert run_with(mounts, sys.executable, "-c", code, **options) == "imported\n"


def test_the_package_has_no_cache_or_import_that_the_digest_would_miss():
    for file in ROOT.glob("airward/**/*.py"):
        assert not re.search(r"cache=True|^from \.", file.read_text(), re.MULTILINE), file
