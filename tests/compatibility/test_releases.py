"""Whatever worked with a release, and whatever it stored, still works."""

import copy
import gzip
import json

import pytest

import airward
from benchmarks.server import Server
from tests import oracle
from tests.compatibility.breaks import api_breaks, lost
from tests.compatibility.record import RELEASES
from tests.compatibility.surface import surface


@pytest.fixture(scope="module", params=sorted(RELEASES.iterdir()), ids=lambda path: path.name)
def release(request):
    return request.param


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text())


@pytest.fixture(scope="module")
def server(release, tmp_path_factory):
    """Today's service on that release's database."""
    folder = tmp_path_factory.mktemp("release")
    (folder / "airward.db").write_bytes(gzip.decompress((release / "airward.db.gz").read_bytes()))
    running = Server(folder, data_dir=folder)
    running.client.headers["Authorization"] = f"Bearer {recorded(release, 'stored')['key']}"
    yield running
    running.stop()


def test_python_names_commands_and_settings(release):
    assert list(lost(recorded(release, "surface"), surface())) == []


def test_routes(release, server):
    today = server.client.get("/openapi.json").json()
    assert list(api_breaks(recorded(release, "openapi"), today)) == []


def test_its_database_gives_the_same_answers(release, server):
    answers = recorded(release, "stored")["answers"]
    assert list(lost(answers, {path: server.client.get(path).json() for path in answers})) == []


def test_its_plans_still_give_legal_draws(server):
    jobs = server.client.get("/v1/jobs", params={"status": "succeeded"}).json()["items"]
    assert len(jobs) >= 7
    for job in jobs:
        game, draw = (
            server.client.get(f"/v1/jobs/{job['id']}/{p}").json() for p in ("game", "sample")
        )
        assert oracle.play(game, draw["assignments"])[0]


def test_its_jobs_are_summarized_when_first_asked(server):
    def succeeded():
        return server.client.get("/v1/jobs", params={"status": "succeeded"}).json()["items"]

    before = succeeded()
    summaries = [server.client.get(f"/v1/jobs/{job['id']}/summary").json() for job in before]
    assert [each["value"] for each in summaries] == [job["result"]["value"] for job in before]
    assert [job["summary"] for job in succeeded()] == summaries
    assert [job["result"] for job in succeeded()] == [job["result"] for job in before]


def test_its_saved_plan_opens(release):
    plan = airward.Plan.from_bytes((release / "saved.plan").read_bytes())
    today = {"result": plan.result.model_dump(), "deployments": plan.deployments(limit=3)}
    assert list(lost(recorded(release, "stored")["saved"], today)) == []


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
