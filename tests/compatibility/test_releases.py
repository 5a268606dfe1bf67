"""Whatever worked with a release, and whatever it stored, still works."""

import copy
import gzip
import json
import shutil
import sqlite3
from contextlib import closing

import pytest

import airward
from tests import oracle, tour_oracle, work_oracle
from tests.compatibility.breaks import api_breaks, lost
from tests.compatibility.copying import copy_to_postgres
from tests.compatibility.record import RELEASES, described, first_events, record, run
from tests.compatibility.surface import surface
from tests.harness.server import Server

*OLDER, LATEST = sorted(p.name for p in RELEASES.iterdir())
# Today's code is recorded too, so that the recorder works when the next release needs it.
OTHERS = [pytest.param(name, marks=pytest.mark.slow) for name in (*OLDER, "unreleased")]


@pytest.fixture(scope="module", params=[LATEST, *OTHERS])
def release(request, tmp_path_factory):
    if (folder := RELEASES / request.param).exists():
        return folder
    record(folder := tmp_path_factory.mktemp("recorded") / request.param)
    return folder


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text())


def unpacked(release, folder):
    file = folder / "airward.db"
    file.write_bytes(gzip.decompress((release / "airward.db.gz").read_bytes()))
    return file


@pytest.fixture(
    scope="module",
    params=[pytest.param(on, marks=pytest.mark.slow) for on in ("sqlite", "postgres")],
)
def server(release, request, tmp_path_factory):
    """Today's service on that release's database, which it migrates as it starts."""
    folder, settings = tmp_path_factory.mktemp("release"), {}
    file = unpacked(release, folder)
    if request.param == "postgres":
        settings["database_url"] = request.getfixturevalue("postgres").create_database(folder.name)
        copy_to_postgres(file, settings["database_url"])
    running = Server(folder, data_dir=folder, concurrency=1, **settings)
    running.client.headers["Authorization"] = f"Bearer {recorded(release, 'stored')['key']}"
    yield running
    running.stop()


def assert_legal(game, assignments):
    assert assignments
    if game["kind"] == "tours":
        tour_oracle.assert_legal(game, assignments)
        work_oracle.assert_legal(game, assignments)
    else:
        oracle.play(game, assignments)


def test_the_recorder_leaves_no_table_empty(release, tmp_path):
    with closing(sqlite3.connect(unpacked(release, tmp_path))) as database:
        tables = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        empty = {n for (n,) in tables if not database.execute(f"SELECT 1 FROM {n}").fetchone()}
    assert empty <= {"sign_ins", "workers", "raised_alerts"}, "only leases may be left out"


def test_python_names_commands_and_settings(release):
    assert list(lost(recorded(release, "surface"), surface())) == []


def test_routes(release, server):
    today = server.client.get("/openapi.json").json()
    assert list(api_breaks(recorded(release, "openapi"), today)) == []


def test_its_database_gives_the_same_answers(release, server):
    answers = recorded(release, "stored")["answers"]
    assert list(lost(answers, {path: server.client.get(path).json() for path in answers})) == []


def test_its_events_are_heard_and_its_receipts_honoured(release, server):
    if not (release / "events.json").exists():
        pytest.skip("this release had neither")
    heard = recorded(release, "events")
    assert len(heard) >= 5 and list(lost(heard, first_events(server, heard))) == []

    (entry,) = recorded(release, "stored")["answers"]["/v1/audit?action=deployment.redraw"]["items"]
    retry = server.client.post(
        f"/v1/jobs/{entry['subject']}/deployment/redraw",
        json={"reason": "the roster leaked"},
        headers={"Idempotency-Key": "once"},
    )
    assert retry.headers["Idempotent-Replayed"] == "true" and retry.json()["draw"] == 2


def test_its_plans_still_give_legal_draws(server):
    jobs = server.client.get("/v1/jobs", params={"status": "succeeded"}).json()["items"]
    assert len(jobs) >= 7
    for job in jobs:
        game, draw = (
            server.client.get(f"/v1/jobs/{job['id']}/{p}").json() for p in ("game", "sample")
        )
        assert_legal(game, draw["assignments"])


def test_its_jobs_are_summarized_when_first_asked(server):
    def succeeded():
        return server.client.get("/v1/jobs", params={"status": "succeeded"}).json()["items"]

    before = succeeded()
    summaries = [server.client.get(f"/v1/jobs/{job['id']}/summary").json() for job in before]
    assert [each["value"] for each in summaries] == [job["result"]["value"] for job in before]
    assert all("attack" in each["headline"] for each in summaries)
    assert [job["summary"] for job in succeeded()] == summaries
    assert [job["result"] for job in succeeded()] == [job["result"] for job in before]


def test_its_timetables_and_jobs_can_be_built_on(release, server):
    client, answers = server.client, recorded(release, "stored")["answers"]
    job = next(a for a in answers.values() if a.get("kind") == "fams_timetable")
    request = answers[f"/v1/jobs/{job['id']}/request"]
    again = server.solve(request, method="rand", samples=5)
    game = client.get(f"/v1/jobs/{again['id']}/game").json()
    assert list(lost(answers[f"/v1/jobs/{job['id']}/game"], game)) == []

    more = {"resources": [{"id": "ATL", "add": 1}]}
    what_if = client.post(f"/v1/jobs/{job['id']}/what-if?method=auto", json=more)
    path = what_if.headers["Location"]
    assert client.get(path, params={"wait": 600}).json()["status"] == "succeeded"
    assert client.get(f"{path}/comparison").json()["change"] > 0


def test_its_rand_job_says_whether_the_sampled_marginals_were_kept(release, server):
    answers = recorded(release, "stored")["answers"]
    job = next(a for a in answers.values() if a.get("options", {}).get("method") == "rand")
    path = f"/v1/jobs/{job['id']}/marginals"
    lp = server.client.get(path).json()
    assert lp["sampled"] == (path in answers) == ("did not keep" not in lp["note"])
    assert lp["assignments"] and lp["value"] == pytest.approx(job["result"]["bound"])


def test_its_saved_plans_open(release):
    stored = recorded(release, "stored")
    plans = {p.stem: airward.Plan.from_bytes(p.read_bytes()) for p in release.glob("*.plan")}
    assert plans.keys() == stored.keys() - {"key", "answers"}
    for name, plan in plans.items():
        assert list(lost(stored[name], described(plan))) == []
        assert_legal(plan.game.model_dump(mode="json", exclude_none=True), plan.sample())


def test_its_repaired_draw_can_be_repaired_again(release, tmp_path):
    if not (release / "repaired.json").exists():
        pytest.skip("this release had no repairs")
    drawn = shutil.copy(release / "repaired.json", tmp_path)
    news = "--at=2030-06-14T07:00-04:00", "--reason=better", "--back=Marshal B", "--json"
    report = json.loads(run(tmp_path, "repair", release / "tours.plan", drawn, *news))
    assert report["revision"] == 2


@pytest.mark.parametrize(
    "change",
    [
        lambda api: api["paths"].pop("/v1/jobs/{job_id}/sample"),
        lambda api: api["components"]["schemas"]["Result"]["properties"].pop("gap"),
        lambda api: api["components"]["schemas"]["FamsFlight"]["required"].append("origin"),
        lambda api: api["components"]["schemas"]["MarshalGroup"]["properties"]["count"].update(
            maximum=9
        ),
        lambda api: api["paths"]["/v1/jobs"]["post"]["parameters"].pop(0),
    ],
)
def test_a_broken_route_is_noticed(release, change):
    before = recorded(release, "openapi")
    change(after := copy.deepcopy(before))
    assert list(api_breaks(before, after))


@pytest.mark.parametrize(
    "change",
    [
        lambda now: now["python"]["airward.solve"]["parameters"].pop("gap"),
        lambda now: now["python"]["airward.solve"]["parameters"].update(more={"required": True}),
        lambda now: now["python"]["airward.Plan"]["members"].pop("sample"),
        lambda now: now["airward"]["commands"]["solve"]["parameters"].pop("--json"),
    ],
)
def test_a_broken_name_is_noticed(release, change):
    change(now := surface())
    assert list(lost(recorded(release, "surface"), now))
