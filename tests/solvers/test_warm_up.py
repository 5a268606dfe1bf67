import subprocess
import sys

import pytest

from tests.needs import ROOT

# In a new process, where nothing else has compiled anything.
COUNT = """
import json, pathlib, sys
from numba.core.dispatcher import Dispatcher
import airward
from airward.games.generators import random_fams
from app.cli import cli

def compiled():
    modules = [m for name, m in sys.modules.items() if name.startswith("airward")]
    found = [f for m in modules for f in vars(m).values() if isinstance(f, Dispatcher)]
    return {(f.__name__, str(signature)) for f in found for signature in f.signatures}

cli(["warm-up"], standalone_mode=False)
before = compiled()
games = [json.loads(path.read_text()) for path in pathlib.Path(sys.argv[1]).glob("*.json")]
for game in games:
    for method in "auto", "exact":
        airward.solve(game, method=method, gap=0)
airward.solve(random_fams(100))
print(sorted(name for name, _ in compiled() - before))
"""


@pytest.mark.slow
def test_nothing_is_left_to_compile_after_warming_up():
    command = [sys.executable, "-c", COUNT, ROOT / "examples"]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == "[]\n"


# A kernel that another one calls is cached as a part of its caller, so it is never loaded itself.
NEVER_CALLED = """
import importlib, pkgutil
from numba.core.caching import NullCache
from numba.core.dispatcher import Dispatcher
import airward
from airward.solvers.warm_up import warm_up

warm_up()
names = [module.name for module in pkgutil.walk_packages(airward.__path__, "airward.")]
modules = map(importlib.import_module, names)
found = {f for module in modules for f in vars(module).values() if isinstance(f, Dispatcher)}
called = {name for f in found for name in f.py_func.__code__.co_names}
cached = [f for f in found if type(f._cache) is not NullCache]
print(sorted(f.__name__ for f in cached if not f.signatures and f.__name__ not in called))
"""


@pytest.mark.slow
def test_warming_up_reaches_every_kernel():
    assert subprocess.check_output([sys.executable, "-c", NEVER_CALLED], text=True) == "[]\n"


@pytest.mark.slow
def test_the_readmes_first_job_needs_only_the_kernels_that_are_compiled_first():
    script = (
        COUNT.partition("cli([")[0]
        + """
from airward.solvers.warm_up import warm_up_for_small_games
warm_up_for_small_games()
before = compiled()
for seed in range(20):
    airward.solve(json.loads(pathlib.Path(sys.argv[1]).read_text()), seed=seed)
print(compiled() == before, len(before))
"""
    )
    command = [sys.executable, "-c", script, ROOT / "examples" / "marshals.json"]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == "True 3\n"
