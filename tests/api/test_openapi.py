import re
import subprocess
import sys
from pathlib import Path

import pytest
from pydantic import TypeAdapter

from app.api.input.examples import FAMS, TIMETABLE, TSG
from app.api.resources.assignments import ASSIGNMENT, EXPECTED, ROSTER_ENTRY
from tests.api.client import last
from tests.harness.server import embedded_server


def operations(api):
    for path, methods in api.get("/openapi.json").json()["paths"].items():
        for method, operation in methods.items():
            yield method, path, operation


def test_every_reference_in_the_schema_resolves(api):
    schema = api.get("/openapi.json")
    referred = set(re.findall(r'"\$ref":"([^"]*)"', schema.text))
    defined = {f"#/components/schemas/{name}" for name in schema.json()["components"]["schemas"]}
    assert referred == defined


def test_the_schema_leaves_no_object_or_file_untyped(api):
    assert '"additionalProperties":true' not in api.get("/openapi.json").text
    for _, path, operation in operations(api):
        content = operation["responses"].get("200", {}).get("content", {})
        assert all(each.get("schema") for each in content.values()), path


@pytest.mark.slow
def test_every_example_runs_as_it_is(api):
    api.headers.update(api.key("admin"))
    crons, jobs = [api.add_cron(), api.add_cron(game=TSG)], [api.submit(FAMS), api.submit(TSG)]
    timetable = api.post("/v1/timetables", content=TIMETABLE).json()["id"]
    staff = api.post("/v1/staff", content="name,base\nA,ATL").json()["id"]
    tours = {"kind": "fams_tours", "timetable": "demo", "start": "2030-01-01"}
    tours = api.submit(tours | {"bases": [{"airport": "ATL", "marshals": 2}]}, time_limit=1)
    api.work()
    for url in (*crons, *jobs, tours):
        api.post(f"{url}/deployment")
    ran, ids = 0, {"timetable_id": timetable, "staff_id": staff}
    ids["roster_id"] = api.get(tours).json()["roster"]
    for method, path, operation in operations(api):
        content = operation.get("requestBody", {}).get("content", {})
        examples = content.get("application/json", {}).get("examples", {})
        bodies = [{"json": example["value"]} for example in examples.values()]
        bodies += [{"content": kind["example"]} for kind in content.values() if "example" in kind]
        urls = [
            path.format(job_id=last(job), cron_id=last(cron), **ids)
            for job, cron in (zip(jobs, crons, strict=True) if bodies else ())
        ]
        if path.endswith("/deployment/changes"):
            # A change is dated, so no example suits a cron's current period.
            urls = [f"{tours}/deployment/changes"]
        urls += [f"{tours}/what-if"] * path.endswith("/what-if")
        for body in bodies:
            # An example suits marshals, tours or screening.
            answers = [api.request(method, url, **body) for url in dict.fromkeys(urls)]
            assert any(answer.is_success for answer in answers), (path, answers[0].text)
            assert '"valid":false' not in answers[0].text
            ran += 1
    api.work()
    assert ran > 15
    assert {job["kind"] for job in api.items("/v1/jobs", status="succeeded")} == {
        *("fams", "tsg", "ara", "fams_timetable", "tsg_timetable", "tours", "fams_tours")
    }
    assert [job for job in api.items("/v1/jobs", status="failed") if not job["parent"]] == []
    for job in api.items("/v1/jobs", status="succeeded"):
        has_the_declared_shapes(api, f"/v1/jobs/{job['id']}")


def has_the_declared_shapes(api, job):
    """Nothing but this compares them with what is sent, so a field that they lack fails too."""
    drawn = api.post(f"{job}/deployment").json()["assignments"]
    expected = api.get(f"{job}/plan").json()["expected_assignments"]
    # A general game has no roster.
    roster = api.get(f"{job}/deployment/roster").json().get("roster", [])
    for shape, sent in (ASSIGNMENT, drawn), (EXPECTED, expected), (ROSTER_ENTRY, roster):
        TypeAdapter(list[shape]).validate_python(sent, strict=True, extra="forbid")


def test_the_reference_page_needs_nothing_from_the_internet(api):
    page = api.get("/docs")
    links = re.findall(r'(?:src|href)="([^"]+)"', page.text)
    assert len(links) == 3
    assert all(link.startswith("/docs/") and api.get(link).is_success for link in links)
    assert page.headers["Content-Security-Policy"].startswith("default-src 'self'")


@pytest.mark.slow
def test_schemathesis_finds_no_server_error(postgres, tmp_path):
    """On Postgres, which refuses more than SQLite does. The ids name things that exist."""
    with embedded_server(database_url=postgres.create_database("fuzzed"), concurrency=1) as server:
        client = server.client
        key = client.post("/v1/keys", json={"name": "fuzzer 1", "role": "admin"}).json()["key"]
        client.headers["Authorization"] = f"Bearer {key}"
        cron = client.post("/v1/crons", json={"name": "c", "cron": "@yearly", "game": TSG})
        known = {
            "job_id": server.solve(FAMS)["id"],
            "cron_id": cron.json()["id"],
            "timetable_id": client.post("/v1/timetables", content=TIMETABLE).json()["id"],
        }
        settings = [f'"path.{name}" = "{value}"' for name, value in known.items()]
        (tmp_path / "schemathesis.toml").write_text(
            "\n".join(["[parameters]", "wait = 0", *settings])
        )
        run = subprocess.run(
            [
                *(
                    Path(sys.executable).with_name("schemathesis"),
                    "run",
                    f"{server.url}/openapi.json",
                ),
                f"--header=Authorization: Bearer {key}",
                "--checks=not_a_server_error,response_schema_conformance,content_type_conformance",
                *("--phases=fuzzing", "--max-examples=8", "--seed=1", "--no-shrink"),
                # What exists must go on existing.
                "--exclude-method=DELETE",
                # Its answer never ends.
                "--exclude-path=/v1/events",
            ],
            cwd=tmp_path,
            capture_output=True,
            text=True,
        )
        assert run.returncode == 0, run.stdout[-6000:] + run.stderr
        errors = [line for line in server.log.splitlines() if '"level": "error"' in line]
        assert not errors, "\n".join(errors)
