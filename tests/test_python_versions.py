"""`make` and pip accept the same versions of Python."""

import shutil
import subprocess
import sys
import tomllib

import pytest
from packaging.specifiers import SpecifierSet

from tests.needs import ROOT

PRETEND = """#!{python}
import runpy, sys
if sys.argv[1] == "-m":
    sys.exit("making the environment")
sys.version_info = (3, {minor}, 0)
runpy.run_path(sys.argv[1])
"""


@pytest.mark.parametrize("minor", [10, 11, 14, 15])
def test_make_run_refuses_a_python_that_pip_would_refuse(tmp_path, minor):
    for name in "Makefile", "pyproject.toml", "constraints.txt":
        shutil.copy(ROOT / name, tmp_path)
    shutil.copytree(ROOT / "tools", tmp_path / "tools")
    (python := tmp_path / "python").write_text(PRETEND.format(python=sys.executable, minor=minor))
    python.chmod(0o700)
    command = ["make", "run", f"PYTHON={python}"]
    errors = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stderr

    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    supported = f"3.{minor}" in SpecifierSet(project["requires-python"])
    assert ("making the environment" in errors) == supported
    assert ("Airward needs Python 3.11 to 3.14" in errors) != supported
