"""`/readyz` on a disk that is really full. The scenario runs as a script, beside its own mount."""

import json
import sys
import tempfile
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import pytest

from airward.store.db import schema
from app.api.input.examples import FAMS
from tests.api.client import Api
from tests.faults.mounts import run_with
from tests.harness.backends import Postgres
from tests.needs import ROOT
from worker.settings import Settings


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["sqlite", "postgres"])
def test_a_full_disk_is_not_ready_until_it_has_room_again(kind, request):
    if kind == "postgres":
        request.getfixturevalue("postgres")  # Skips if it is not installed.
    with tempfile.TemporaryDirectory() as disk:
        small = "-t", "tmpfs", "-o", "size=120m,mode=1777", "tmpfs", disk
        printed = run_with([small], sys.executable, "-m", __name__, kind, disk, cwd=ROOT)
    assert json.loads(printed) == {"room": [200, 202], "full": [503, 503], "freed": [200, 202]}


def scenario(kind, disk):
    def statuses():
        ready = api.get("/readyz").status_code
        return ready, max(api.post("/v1/jobs", json=FAMS).status_code for _ in range(40))

    tempfile.tempdir, url = disk, None
    with ExitStack() as stack:
        if kind == "postgres":
            url = stack.enter_context(closing(Postgres())).create_database("airward")
        database = Settings(data_dir=Path(disk), database_url=url).open_database()
        schema.migrate(database)
        api = stack.enter_context(Api(database, None))
        found, filler = {"room": statuses()}, Path(disk, "filler")
        with suppress(OSError), filler.open("wb", buffering=0) as file:
            while True:
                file.write(bytes(1 << 20))
        found["full"] = statuses()
        filler.unlink()
        return found | {"freed": statuses()}


if __name__ == "__main__":
    print(json.dumps(scenario(*sys.argv[1:])))
