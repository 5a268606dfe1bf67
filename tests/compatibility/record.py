"""Records this release's promises as fixtures. Run it once for each release, and never again.

python -m tests.compatibility.record
"""

import gzip
import json
import sqlite3
import subprocess
import tempfile
from contextlib import closing
from importlib.metadata import version
from pathlib import Path
from typing import get_args

import airward
from airward.store import events
from tests.api.streams import listening
from tests.compatibility.filling import EXAMPLES, STAFF, TIMETABLE, fill
from tests.compatibility.surface import surface
from tests.harness.server import AIRWARD, Server

RELEASES = Path(__file__).with_name("releases")
# A checkpoint's answers follow the clock, and its passengers are forgotten after two days.
_PASSING = {"rehearsal", "now", "forecast_so_far", "queue", "wait_now"}
_PASSING |= {"wait_minutes", "wait_with_one_more"}
_PASSING |= {"passengers", "screened", "on_unknown_flights", "repeated_scans"}
_FAR_OFF = "2999-01-01 00:00:00.000000"


def described(plan):
    found = {"result": plan.result.model_dump(), "deployments": plan.deployments(limit=3)}
    if plan.result.method == "rand":
        found["marginals"] = vars(airward.marginal_lp(plan))
    return found


def run(folder, *arguments):
    """What an `airward` command prints."""
    return subprocess.check_output([AIRWARD, *arguments], cwd=folder)


def first_events(server, names):
    """The first event of each name, without its time. It gives up once the stream is idle."""
    first = {}
    with listening(server.url, 0, server.client.headers) as stream:
        while first.keys() != set(names) and "event" in (block := next(stream)):
            if block["event"] in names:
                del block["data"]["at"]
                first.setdefault(block["event"], block)
    return first


def _answer(client, path):
    # A cron lists the offsets of the years round the present one.
    passing = _PASSING if path.endswith(("/checkpoint", "/podium")) else {"utc_offsets"}
    answer = client.get(path).raise_for_status()
    return answer.json(object_hook=lambda each: {k: each[k] for k in each if k not in passing})


def _record_database(folder, scratch):
    """Returns the key with the answers, the events, and the OpenAPI schema."""
    server = Server(scratch, data_dir=scratch)
    try:
        key, paths = fill(server)
        answers = {path: _answer(server.client, path) for path in paths}
        heard = first_events(server, get_args(events.Name))
        schema = server.client.get("/openapi.json").json()
    finally:
        server.stop()
    with closing(sqlite3.connect(scratch / "airward.db")) as database:
        # These would be swept away within days, and the fixture must last.
        database.execute("UPDATE receipts SET expires_at = ? WHERE job_id IS NULL", [_FAR_OFF])
        database.execute("UPDATE events SET at = ?", [_FAR_OFF])
        database.commit()
        database.execute("VACUUM INTO ?", [str(scratch / "copy.db")])
    (folder / "airward.db.gz").write_bytes(gzip.compress((scratch / "copy.db").read_bytes()))
    return {"key": key, "answers": answers}, heard, schema


def _record_files(folder, scratch):
    """Saved plans, and a draw that the command line has repaired. Returns what the plans hold."""
    for name, example in {"saved": "screening_windows", "attacker": "attacker"}.items():
        (folder / f"{name}.plan").write_bytes(airward.solve(EXAMPLES[example]).to_bytes())
    sampled = airward.solve(EXAMPLES["marshals"], method="rand", samples=5)
    (folder / "sampled.plan").write_bytes(sampled.to_bytes())
    (scratch / "flights.csv").write_text(TIMETABLE)
    (scratch / "staff.csv").write_text(STAFF, encoding="utf-8")
    plan, drawn, staff = folder / "tours.plan", folder / "repaired.json", "--staff=staff.csv"
    settings = "--read=repeat=daily", "--date=2030-06-14", "--time-limit=2"
    settings += ("--rule=preset=standard",)
    run(scratch, "plan", "flights.csv", *settings, staff, "--save", plan)
    drawn.write_bytes(run(scratch, "draw", plan, staff, "--roster", "--json"))
    news = "--at=2030-06-14T06:00-04:00", "--reason=sick", "--absent=Marshal B"
    run(scratch, "repair", plan, drawn, *news)
    plans = sorted(folder.glob("*.plan"))
    return {path.stem: described(airward.Plan.from_bytes(path.read_bytes())) for path in plans}


def record(folder):
    folder.mkdir(parents=True)
    with tempfile.TemporaryDirectory() as scratch:
        stored, heard, schema = _record_database(folder, Path(scratch))
        stored |= _record_files(folder, Path(scratch))
    files = {"openapi": schema, "surface": surface(), "stored": stored, "events": heard}
    for name, data in files.items():
        (folder / f"{name}.json").write_text(json.dumps(data, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    record(RELEASES / version("airward"))
