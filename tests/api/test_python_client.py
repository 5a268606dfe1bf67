"""`airward.client` against a real server, through a proxy that loses answers."""

import json
import pickle
import socket
import socketserver
import threading
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import httpx
import numpy as np
import pandas as pd
import pytest

from airward import InvalidInput
from airward.client import Client, JobFailed, NoAnswer, ServiceError, WaitTimeout, sending
from airward.games import parse_game
from tests import oracle
from tests.harness.server import embedded_server, until
from tests.needs import ROOT
from tests.tiny_games import KNOWN

FILE = ROOT / "examples/marshals.json"
GAME = json.loads(FILE.read_text())
JOB = {"id": "j", "status": "queued", "kind": "fams"}
BAD_GATEWAY = b"HTTP/1.1 502 Bad Gateway\r\nContent-Length: 0\r\nConnection: close\r\n\r\n"
# What the proxy sends in place of an answer that the server has begun. None is silence.
LOSSES = {
    "closed": lambda answer: b"",
    "cut short": lambda answer: answer[:40],
    "502": lambda answer: BAD_GATEWAY,
    "silent": lambda answer: None,
}


class Relay(socketserver.BaseRequestHandler):
    def handle(self):
        with socket.create_connection(self.server.target) as upstream, suppress(OSError):
            forward = threading.Thread(target=self._forward, args=[upstream], daemon=True)
            forward.start()
            while answer := upstream.recv(65536):
                if self.server.losses:
                    if (instead := self.server.losses.pop()(answer)) is None:
                        forward.join()
                    self.request.sendall(instead or b"")
                    break
                self.request.sendall(answer)
            self.request.shutdown(socket.SHUT_RDWR)

    def _forward(self, upstream):
        with suppress(OSError):
            while data := self.request.recv(65536):
                upstream.sendall(data)
            upstream.shutdown(socket.SHUT_WR)


@pytest.fixture(scope="module")
def server():
    with embedded_server() as server:
        made = server.client.post("/v1/keys", json={"name": "tester", "role": "admin"})
        server.key = made.json()["key"]
        server.client.headers["Authorization"] = f"Bearer {server.key}"
        yield server


@pytest.fixture
def proxy(server):
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Relay) as proxy:
        proxy.daemon_threads, proxy.target, proxy.losses = True, ("127.0.0.1", server.port), []
        proxy.url = f"http://127.0.0.1:{proxy.server_address[1]}"
        threading.Thread(target=proxy.serve_forever, args=[0.01], daemon=True).start()
        yield proxy
        proxy.shutdown()


def connect(url, key=None, **settings):
    # A transport of its own keeps the machine's proxy settings out of the test.
    return Client(url, key, transport=httpx.HTTPTransport(), **settings)


@pytest.fixture
def client(server, proxy):
    with connect(proxy.url, server.key) as client:
        yield client


@pytest.fixture
def pauses(monkeypatch):
    """The client's pauses between tries, which pass on a clock of their own."""
    taken = []
    monkeypatch.setattr(sending, "sleep", taken.append)
    monkeypatch.setattr(sending, "monotonic", lambda: sum(taken))
    return taken


def total(server, path, **query):
    return server.client.get(f"/v1/{path}", params=query).json()["total"]


def answering(*responses, **settings):
    """A client that gets these answers in turn, and the last one for ever; and its requests."""
    seen = []

    def answer(request):
        seen.append(request)
        return responses[min(len(seen), len(responses)) - 1]

    return Client("http://127.0.0.1", transport=httpx.MockTransport(answer), **settings), seen


def problem(status, code, retry_after=None):
    headers = {"Retry-After": retry_after} if retry_after else {}
    return httpx.Response(status, json={"code": code, "detail": "why", "new": 1}, headers=headers)


@pytest.mark.slow
def test_a_game_is_solved_and_drawn_from(client):
    ring, optimum, _ = KNOWN["ring"]
    job = client.wait(client.submit(ring, gap=0, seed=0, label="ring"))
    assert job.result.value == pytest.approx(optimum, abs=1e-6)
    assert (job.label, job.options["seed"], job.options["gap"]) == ("ring", 0, 0)
    assert client.job(job.id) == job and len(repr(job)) < 600
    assert oracle.play(ring, client.sample(job.id, listed=True).assignments)[0]
    assert client.deployment(job).assignments == client.deployment(job.id).assignments


@pytest.mark.slow
def test_each_form_of_a_game_arrives_the_same(client, server):
    marshals = [group | {"count": np.int64(group["count"])} for group in GAME["marshals"]]
    frames = GAME | {"flights": pd.DataFrame(GAME["flights"]), "marshals": marshals}
    text = FILE.read_text()
    for form in FILE, text, text.encode("utf-16"), parse_game(GAME), frames:
        stored = server.client.get(f"/v1/jobs/{client.submit(form).id}/request").json()
        assert parse_game(stored) == parse_game(GAME)


@pytest.mark.slow
@pytest.mark.parametrize("loss", LOSSES)
def test_lost_answers_make_no_second_job(server, proxy, loss, pauses):
    before, proxy.losses = total(server, "jobs"), [LOSSES[loss]] * 2
    with connect(proxy.url, server.key, timeout=2 if loss == "silent" else 60) as client:
        job = client.submit(GAME, label=loss)
    assert not proxy.losses and len(pauses) >= 2
    assert total(server, "jobs") == before + 1
    assert server.client.get("/v1/jobs").json()["items"][0]["id"] == job.id


@pytest.mark.slow
def test_a_request_that_was_given_up_can_be_resumed_by_its_key(server, proxy, client):
    before, proxy.losses = total(server, "jobs"), [LOSSES["closed"]]
    with connect(proxy.url, server.key, retry_for=0) as once, pytest.raises(NoAnswer) as caught:
        once.submit(GAME)
    key = caught.value.idempotency_key
    assert caught.value.maybe_done and key in str(caught.value)
    client.submit(GAME, idempotency_key=key)
    assert total(server, "jobs") == before + 1
    client.submit(GAME)
    assert total(server, "jobs") == before + 2


@pytest.mark.slow
def test_lost_answers_make_no_second_official_draw(server, proxy, client):
    job = client.submit(GAME)
    proxy.losses = [LOSSES["closed"]]
    client.wait(job)
    proxy.losses = [LOSSES["502"], LOSSES["closed"]]
    drawn = client.deployment(job)
    (only,) = server.client.get(f"/v1/jobs/{job.id}/deployment/history").json()["items"]
    assert not proxy.losses and (drawn.draw, drawn.assignments) == (1, only["assignments"])
    assert drawn.assignments[0]["schedule"] not in repr(drawn) + str(drawn)


@pytest.mark.slow
@pytest.mark.parametrize(("loss", "error"), [("closed", NoAnswer), ("502", ServiceError)])
def test_a_lost_sample_is_not_drawn_again(server, proxy, client, loss, error):
    job = client.wait(client.submit(GAME))
    proxy.losses = [LOSSES[loss]]
    with pytest.raises(error):
        client.sample(job)
    assert total(server, "audit", action="job.sample", subject=job.id) == 1


@pytest.mark.slow
def test_a_crons_whole_life_with_every_first_answer_lost(server, proxy, client):
    def losing(call, *arguments, **named):
        proxy.losses = [LOSSES["closed"]]
        answer = call(*arguments, **named)
        assert not proxy.losses
        return answer

    cron = losing(client.create_cron, "yearly", "@yearly", FILE, options={"gap": 0})
    assert [each.id for each in losing(client.crons)] == [cron.id]
    run = until(lambda: server.client.get(f"/v1/crons/{cron.id}/runs").json()["items"])[-1]
    client.wait(run["job"])
    assert client.sample(cron).job == losing(client.deployment, cron).job == run["job"]
    changed = losing(client.change_cron, cron, paused=True, cron="@daily")
    assert (changed.paused, changed.cron, changed.name) == (True, "@daily", "yearly")
    assert client.cron(cron.id) == changed
    losing(client.delete_cron, cron)
    assert client.crons() == []
    with pytest.raises(ServiceError, match="404 not_found"):
        client.delete_cron(cron)


@pytest.mark.slow
def test_a_refusal_names_the_field_and_is_not_retried(client, pauses):
    game = GAME | {"schedules": [{"id": "S1", "flights": ["F9"]}]}
    with pytest.raises(ServiceError, match="unknown flight 'F9'") as caught:
        client.submit(game)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.status, error.code, pauses) == (422, "invalid_input", [])
    assert error.faults[0].field == "schedules[0].flights[0]"


@pytest.mark.slow
def test_a_failed_job_says_why(client):
    ordered = [flight | {"min_coverage": 1} for flight in GAME["flights"]]
    with pytest.raises(JobFailed, match="ended as failed with infeasible: ") as caught:
        client.wait(client.submit(GAME | {"flights": ordered}))
    assert caught.value.code == caught.value.job.error.code == "infeasible"


def test_a_wait_ends_at_its_timeout_or_a_cancellation():
    client, _ = answering(httpx.Response(200, json=JOB | {"waiting": "no_worker"}))
    with pytest.raises(WaitTimeout, match=r"still queued \(waiting: no_worker\)") as caught:
        client.wait("j", timeout=0.2)
    assert pickle.loads(pickle.dumps(caught.value)).job.id == "j"
    ended = JOB | {"status": "cancelled", "finished_at": "2030-01-01T00:00Z"}
    with pytest.raises(JobFailed) as caught:
        answering(httpx.Response(200, json=ended))[0].wait("j")
    assert caught.value.code == "cancelled"


@pytest.mark.slow
def test_the_key_is_never_shown(server):
    with connect(server.url, "wrong-secret\n") as client, pytest.raises(ServiceError) as refused:
        client.crons()
    with pytest.raises(InvalidInput) as malformed:
        connect(server.url, "two-line\nsecret")
    assert refused.value.code == "unauthorized"
    with_password = connect(server.url.replace("//", "//user:secret@"))
    shown = client, vars(client), refused.value, vars(refused.value), malformed.value, with_password
    assert "secret" not in repr(shown)


def test_pauses_grow_and_end_when_no_server_listens(pauses):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        client = connect(f"http://127.0.0.1:{unused.getsockname()[1]}", retry_for=60)
        with pytest.raises(NoAnswer, match="had no effect") as caught:
            client.sample("j")
    assert not caught.value.maybe_done
    assert pauses[0] <= 0.25 and 4 <= max(pauses) <= 8 and 52 <= sum(pauses) <= 60


def test_retry_after_is_honoured_in_seconds_and_as_a_date(pauses):
    date = format_datetime(datetime.now(UTC) + timedelta(seconds=100), usegmt=True)
    refusals = problem(429, "queue_full", "10"), problem(503, "database_unavailable", date)
    client, seen = answering(*refusals, problem(409, "busy", "soon"), httpx.Response(202, json=JOB))
    assert client.submit(GAME).id == "j"
    assert pauses[0] == 10 and 60 < pauses[1] <= 100 and pauses[2] <= 1
    assert len(seen) == 4 and len({request.headers["idempotency-key"] for request in seen}) == 1


def test_a_retry_after_beyond_the_limit_is_left_to_the_caller(pauses):
    with pytest.raises(ServiceError) as caught:
        answering(problem(429, "rate_limited", "3600"))[0].job("j")
    assert (caught.value.retry_after, pauses) == (3600, [])


def test_a_sample_that_the_service_put_off_is_asked_for_again(pauses):
    drawn = httpx.Response(200, json={"assignments": [{"count": 1}]})
    client, _ = answering(problem(429, "rate_limited", "1"), drawn)
    assert client.sample("j").assignments == [{"count": 1}] and pauses == [1]


def test_new_fields_and_statuses_are_kept():
    later = JOB | {"status": "succeeded", "new": 1, "result": {"stop_reason": "novel", "new": 2}}
    paused = JOB | {"status": "paused"}
    job = answering(*(httpx.Response(200, json=each) for each in (paused, later)))[0].wait("j")
    assert (job.new, job.result.new) == (1, 2)


@pytest.mark.parametrize("status", [200, 301, 500])
def test_an_answer_that_is_not_airwards(status):
    client, seen = answering(httpx.Response(status, text="<html>", headers={"Location": "/login"}))
    with pytest.raises(ServiceError, match=f"{status} unexpected_answer: GET http"):
        client.job("j")
    assert len(seen) == 1


def test_crons_are_read_to_the_last_page():
    cron = {"name": "n", "cron": "@daily", "timezone": "UTC", "paused": True, "next_due": []}
    pages = ({"total": 2, "items": [cron | {"id": name}]} for name in "ab")
    client, seen = answering(*(httpx.Response(200, json=page) for page in pages))
    assert [each.id for each in client.crons()] == ["a", "b"]
    assert [request.url.params["offset"] for request in seen] == ["0", "1"]


def test_bad_arguments_send_nothing():
    client, seen = answering(httpx.Response(200, json=JOB))
    for call, argument in (client.job, "j/sample"), (client.delete_cron, ""), (client.submit, "{"):
        with pytest.raises(InvalidInput):
            call(argument)
    with pytest.raises(InvalidInput, match="url: "):
        Client("localhost:8000")
    assert not seen
