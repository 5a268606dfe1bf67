"""Refusals at the default limits, from a server whose memory and CPU time are capped."""

import gzip
import http.client
import resource

import pytest

from app.api.input.examples import FAMS, TIMETABLE
from tests.api.client import refusal
from tests.harness.server import embedded_server
from tests.needs import missing

GB = 10**9


@pytest.fixture(scope="module")
def capped():
    if not hasattr(resource, "prlimit"):
        missing("capping another process needs Linux's prlimit")
    with embedded_server() as server:
        resource.prlimit(server.popen.pid, resource.RLIMIT_DATA, (2 * GB, 2 * GB))
        resource.prlimit(server.popen.pid, resource.RLIMIT_CPU, (30, 30))
        yield server


@pytest.mark.slow
@pytest.mark.parametrize("path", ["/v1/jobs", "/v1/timetables", "/v1/session"])
def test_a_body_that_announces_gigabytes_is_refused_unread(capped, path):
    connection = http.client.HTTPConnection("127.0.0.1", capped.port, timeout=60)
    connection.request("POST", path, headers={"Content-Length": 50 * GB})
    assert connection.getresponse().status == 413
    connection.close()


@pytest.mark.slow
def test_json_that_is_small_only_until_parsed_is_refused(capped):
    dense = b'{"kind": "fams", "flights": [' + b"[]," * 20_000_000 + b"[]]}"
    refusal(capped.client.post("/v1/jobs", content=dense), 422, "limit_exceeded")


@pytest.mark.slow
def test_a_small_game_cannot_demand_huge_work(capped):
    game = {
        **FAMS,
        "schedules": [{"id": n, "flights": ["F1"]} for n in range(10_000)],
        "marshals": [{"id": n, "count": 1} for n in range(10_000)],
    }
    refusal(capped.client.post("/v1/jobs", json=game), 422, "limit_exceeded")


@pytest.mark.slow
def test_a_file_that_unpacks_to_gigabytes_is_refused(capped):
    packed = gzip.compress(TIMETABLE.encode()) + gzip.compress(b" " * 10_000_000) * 500
    refusal(capped.client.post("/v1/timetables", content=packed), 422, "limit_exceeded")
    assert capped.client.get("/readyz").is_success
