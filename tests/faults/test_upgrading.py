"""The manual's steps for upgrading, backing up and going back, on released databases."""

import gzip
import json
import sqlite3
from contextlib import closing
from pathlib import Path

import psycopg
import pytest

from tests.compatibility.copying import copy_to_postgres
from tests.compatibility.record import RELEASES
from tests.faults.compose import Compose, example
from tests.harness.server import AIRWARD, free_port

PAGE, REFERENCE = "docs/how-to/upgrade.md", "docs/reference/service.md"

pytestmark = pytest.mark.slow


def unpack(release, file):
    file.parent.mkdir(exist_ok=True)
    file.write_bytes(gzip.decompress((RELEASES / release / "airward.db.gz").read_bytes()))
    return file


def state(connection):
    """The migration that the database is at, and its jobs."""
    with closing(connection):
        queries = "SELECT * FROM alembic_version", "SELECT id FROM jobs ORDER BY id"
        return [connection.execute(query).fetchall() for query in queries]


@pytest.mark.parametrize("release", ["1.0.0", "1.1.0"])
def test_an_embedded_server_upgrades_and_goes_back(release, tmp_path):
    file = unpack(release, tmp_path / "airward-data" / "airward.db")
    (tmp_path / ".venv").symlink_to(Path(AIRWARD).parents[1])
    before = state(sqlite3.connect(file))
    with Compose(tmp_path) as checkout:
        checkout.follow(example(PAGE, "cp -Rp airward-data "))
        assert checkout.follow(example(PAGE, "airward migrate")) == example(PAGE, "up to date")
        after = state(sqlite3.connect(file))
        assert after[0] != before[0] and after[1] == before[1]

        checkout.follow(example(REFERENCE, "VACUUM INTO"))
        assert state(sqlite3.connect(copy := tmp_path / "airward.dump")) == after
        assert copy.stat().st_mode & 0o777 == 0o600

        checkout.follow(example(PAGE, "mv airward-data "))
    assert state(sqlite3.connect(file)) == before


def test_compose_upgrades_and_goes_back(tmp_path):
    # tests/compatibility opens every release on Postgres. These commands are the same for each.
    release = "1.1.0"
    key = json.loads((RELEASES / release / "stored.json").read_text())["key"]
    settings = f"POSTGRES_PASSWORD=a\nREDIS_PASSWORD=b\nAIRWARD_PORT={free_port()}\n"
    settings += "AIRWARD_CONCURRENCY=1\n"
    (tmp_path / ".env").write_text(settings)
    with Compose(tmp_path) as compose:
        url = compose.start_postgres()
        copy_to_postgres(unpack(release, tmp_path / "airward.db"), url)
        before = state(psycopg.connect(url))

        compose.follow(example(PAGE, "pg_dump"))
        assert (tmp_path / "airward.dump").stat().st_mode & 0o777 == 0o600
        assert "aw_" not in compose.follow(example(PAGE, "make up"))
        assert (tmp_path / ".env").read_text() == settings
        api = compose.client(key)
        assert all(api.get(f"/v1/jobs/{job}").is_success for (job,) in before[1])
        assert state(psycopg.connect(url))[0] != before[0]

        compose.follow(example(PAGE, "pg_restore"))
        assert state(psycopg.connect(url)) == before
        # The new release's tables must be gone, or the next upgrade would trip over them.
        compose.follow("docker compose run --rm -T api airward migrate")
        compose.follow(example(REFERENCE, "pg_dump"))
