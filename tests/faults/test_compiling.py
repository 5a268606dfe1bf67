"""A server whose cache lacks a kernel has it compiled in the background, with no job asking."""

import shutil

import pytest

from tests.faults.stack import Stack, compiler_under, is_alive
from tests.harness.server import children, until
from tests.needs import ROOT


@pytest.mark.slow
def test_a_missing_kernel_is_compiled_and_then_the_compiler_ends(tmp_path, monkeypatch):
    # The copy takes the compiled kernels along, all but one.
    last = "like_groups._probe-*"
    shutil.copytree(ROOT / "airward", tmp_path / "airward", ignore=shutil.ignore_patterns(last))
    monkeypatch.setenv("PYTHONPATH", f"{tmp_path}:{ROOT}")
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    with Stack(tmp_path) as stack:
        compiler = compiler_under(stack.serve().popen.pid)
        until(lambda: not is_alive(compiler), 600)
        assert list(tmp_path.rglob(f"{last}.nbc"))

        stack.server.stop()
        (solver,) = until(stack.serve().children)
        assert stack.ended(stack.submit())["status"] == "succeeded"
        assert not children(solver)
