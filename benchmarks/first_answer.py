"""How soon a new server answers the README's first job, when nothing is compiled yet.

python -m benchmarks.first_answer

Times run from the start of the first command, which is where pip ends in `make run`.
Each row has an empty cache of its own. Linux only.
"""

import json
import os
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

from benchmarks.measuring import show
from tests.harness.server import AIRWARD, children, embedded_server, until

MARSHALS = json.loads(Path("examples/marshals.json").read_text())
TOURS = {
    "kind": "fams_tours",
    "timetable": "demo",
    "start": "2030-06-14",
    "days": 2,
    "bases": [{"airport": "ATL", "marshals": 4}],
}


@contextmanager
def empty_cache():
    with tempfile.TemporaryDirectory() as folder:
        folders = {"NUMBA_CACHE_DIR": f"{folder}/numba", "XDG_CACHE_HOME": f"{folder}/home"}
        with patch.dict(os.environ, folders):
            yield


def first_answer(game, compile_first):
    """Seconds until the server is up, the job's sample has come, and everything is compiled."""
    with empty_cache():
        start = time.perf_counter()
        if compile_first:
            subprocess.run([AIRWARD, "warm-up"], check=True)
        compiled = time.perf_counter()
        with embedded_server() as server:
            up = time.perf_counter()
            job = server.solve(game)
            server.client.get(f"/v1/jobs/{job['id']}/sample").raise_for_status()
            answered = time.perf_counter()
            if not compile_first:
                until(lambda: not any(map(children, server.children())), 1800)
                compiled = time.perf_counter()
    return [f"{moment - start:.1f}" for moment in (up, answered, compiled)]


def main():
    rows = [
        [name, "First" if first else "Behind the server", *first_answer(game, first)]
        for name, game in {"`examples/marshals.json`": MARSHALS, "Two days of tours": TOURS}.items()
        for first in (False, True)
    ]
    header = ["First job", "Compiling", "Server up s", "Answer s", "All compiled s"]
    show("The first answer, from an empty cache", header, rows)


if __name__ == "__main__":
    main()
