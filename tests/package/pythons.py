"""Finding the newest Python on this machine that Airward supports."""

import os
import re
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

from tools.check_python import NEWEST

# Only a finished CPython with the GIL is sure to have wheels of numba and HiGHS.
_PROBE = """
import ensurepip, sys, sysconfig
assert sys.implementation.name == "cpython" and sys.version_info.releaselevel == "final"
assert not sysconfig.get_config_var("Py_GIL_DISABLED")
print(*sys.version_info[:3])
"""
# Version managers keep their Pythons off the PATH. Each command prints the folder that has them.
_MANAGERS = {("pyenv", "root"): "versions/*/bin/python3", ("uv", "python", "dir"): "*/bin/python3"}


@cache
def newest_python():
    return max((each for each in _candidates() if _version(each)[:2] <= NEWEST), key=_version)


def _candidates():
    yield Path(sys.executable)
    for folder in os.get_exec_path():
        found = Path(folder).glob("python3*")
        yield from (path for path in found if re.fullmatch(r"python3(\.\d+)?", path.name))
    for command, pattern in _MANAGERS.items():
        if shutil.which(command[0]) and (folder := _output(*command)):
            yield from Path(folder).glob(pattern)


def _version(python):
    """Empty for one that does not run, such as a shim for a version that is not selected."""
    return tuple(map(int, _output(python, "-c", _PROBE).split()))


def _output(*command):
    try:
        done = subprocess.run(command, capture_output=True, text=True)
    except OSError:
        return ""
    return done.stdout.strip() if done.returncode == 0 else ""
