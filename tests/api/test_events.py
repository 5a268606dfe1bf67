"""`GET /v1/events`. The test client cannot stream, so these tests serve the app on loopback."""

import re
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from datetime import timedelta

import httpx
import pytest
import uvicorn
from sqlalchemy import select, update

from airward.service.checkpoints.replanning import follow
from airward.store import attempts, events, jobs, publishing
from airward.store.db import clock
from airward.store.db.tables import Event, now
from app.api.routes import events as route
from tests.api.client import INFEASIBLE, Api, fields, last, refusal
from tests.api.streams import blocks, listening
from tests.faults.stack import Stack, hard_game, started
from tests.harness.backends import PgBouncer, Redis
from tests.harness.server import free_port, until
from tests.planning.passes import CHECKPOINT
from worker.housekeeping import sweep


def heard(stream):
    """The next event but for progress, of which a quick solve may or may not have any."""
    return next(b for b in stream if b.get("event", "job.progress") != "job.progress")


def told(stream, *names):
    event = heard(stream)
    return event["event"], *(event["data"][name] for name in names)


@pytest.fixture
def listen(api, caplog):
    """Opens a stream, and gives it with its first event."""
    config = uvicorn.Config(api.app, port=free_port(), log_config=None, lifespan="off", ws="none")
    server = uvicorn.Server(config)
    thread = threading.Thread(target=server.run, daemon=True)
    thread.start()
    until(lambda: server.started)
    with ExitStack() as streams:

        def opened(after=None, headers=(), **query):
            url = f"http://127.0.0.1:{config.port}"
            stream = streams.enter_context(listening(url, after, headers, **query))
            return stream, next(stream)

        yield opened
    server.should_exit = True
    thread.join(60)
    assert not thread.is_alive(), "a stream outlived its client"
    assert not [r.exc_info for r in caplog.get_records("call") + caplog.records if r.exc_info]


def cancelled(api):
    url = api.submit()
    api.post(f"{url}/cancel").raise_for_status()
    return last(url)


def test_every_ending_is_told(api, listen):
    cancelled(api)
    stream, first = listen()
    assert (first["event"], first["id"]) == ("ready", "1")
    solved, failed, dropped = api.solve(), api.solve(INFEASIBLE), cancelled(api)
    api.delete(deleted := api.submit())
    assert [told(stream, "job", "status", "error") for _ in range(4)] == [
        ("job.ended", last(solved), "succeeded", None),
        ("job.ended", last(failed), "failed", "infeasible"),
        ("job.ended", dropped, "cancelled", None),
        ("job.ended", last(deleted), "cancelled", "deleted"),
    ]


@pytest.mark.slow
def test_draws_and_repairs_are_told_with_no_names_or_flights(api, listen):
    staff = api.post("/v1/staff", content="name,base\nAda,ATL\nBo,ATL").json()["id"]
    tours = {"kind": "fams_tours", "timetable": "demo", "start": "2030-03-04", "days": 1}
    url = api.solve(tours | {"staff": staff}, gap=0.5, time_limit=1) + "/deployment"
    stream, _ = listen()
    api.post(url), api.post(url)
    api.post(f"{url}/redraw", json={"reason": "Ada lost it."})
    sick = {"at": "2030-03-01T00:00Z", "reason": "Ada is ill.", "absent": ["Ada"]}
    api.post(f"{url}/changes?preview=true", json=sick), api.post(f"{url}/changes", json=sick)
    found = [heard(stream) for _ in range(3)]
    assert [(e["event"], e["data"]["draw"], e["data"]["revision"]) for e in found] == [
        ("deployment.drawn", 1, 0),
        ("deployment.revised", 2, 0),
        ("deployment.revised", 2, 1),
    ]
    assert "Ada" not in repr(found) and "ATL" not in repr(found)


def test_a_plan_is_told_once_each_time_that_it_comes_into_force(api, listen, monkeypatch):
    stream, _ = listen()
    cron, later = api.add_cron(game=CHECKPOINT), now() + timedelta(days=370)

    def solved(path, **request):
        job = api.post(path, **request).raise_for_status().json()["job"]
        api.work()
        assert told(stream, "job") == ("job.ended", job)
        return job

    def follow_once_told(*arguments):
        # A plan that is replaced between two polls is never told, and these solves are that quick.
        publishing.publish(api.database)
        return follow(*arguments)

    monkeypatch.setattr("worker.runner.follow", follow_once_told)
    api.work()
    _, first = told(stream, "job")
    assert told(stream, "job", "cron", "replan") == ("plan.in_force", first, last(cron), None)
    coming = solved(f"{cron}/runs", params={"at": later.isoformat()})
    replan = solved(f"{cron}/checkpoint/replans", json={"demand": 0.8, "reason": "Quiet."})
    assert told(stream, "job", "replan") == ("plan.in_force", first, replan)
    again = solved(f"{cron}/runs")
    assert told(stream, "job", "replan") == ("plan.in_force", again, None)
    # The lower demand outlives the plan that it was reported to, so the new one is re-planned too.
    kind, renewed = told(stream, "job")
    assert kind == "job.ended" and renewed not in (replan, again)
    assert told(stream, "job", "replan") == ("plan.in_force", again, renewed)
    monkeypatch.setattr(clock, "read", lambda _session: later)
    assert told(stream, "job") == ("plan.in_force", coming)


def test_a_single_jobs_replan_is_told_and_so_is_its_deletion(api, listen):
    job = api.solve(CHECKPOINT)
    stream, _ = listen()
    replan = api.post(f"{job}/checkpoint/replans", json={"demand": 0.8, "reason": "Quiet."}).json()
    api.work()
    assert told(stream, "job") == ("job.ended", replan["job"])
    assert told(stream, "job", "replan") == ("plan.in_force", last(job), replan["job"])
    api.delete(f"/v1/jobs/{replan['job']}")
    assert told(stream, "job", "replan") == ("plan.in_force", last(job), None)


def test_only_planners_hear_progress_and_an_operators_id_keeps_up(api, listen, monkeypatch):
    monkeypatch.setattr(route, "_QUIET_SECONDS", 0)
    job, planner, operator = last(api.submit()), api.key("planner"), api.key("operator")
    (plans, _), (operates, _) = listen(headers=planner), listen(headers=operator)
    with api.database.write() as session:
        attempt = attempts.Attempt(job, attempts.claim(session, timedelta(hours=1)).attempt)
        attempts.report(session, attempt, {"value": -7.5})
    assert next(b for b in plans if "event" in b)["data"]["progress"] == {"value": -7.5}
    assert next(b for b in operates if b != {"id": "0"}) == {"id": "1"}


@pytest.mark.slow
def test_resuming_loses_and_doubles_nothing(api, listen, monkeypatch):
    monkeypatch.setattr("app.api.state.feed._PAGE", 3)
    stream, event = listen()
    with ThreadPoolExecutor(4) as pool:
        ended, found = pool.map(lambda _: cancelled(api), range(24)), []
        for count in range(24):
            if count % 5 == 0:
                stream, _ = listen(event["id"])
            found.append(event := heard(stream))
    assert sorted(event["data"]["job"] for event in found) == sorted(ended)
    assert [int(event["id"]) for event in found] == list(range(1, 25))


@pytest.mark.parametrize("backend", ["postgres"], indirect=True)
def test_an_event_that_commits_after_a_later_one_is_not_passed_over(api, listen):
    slow, (stream, _) = last(api.submit()), listen()
    with api.database.write() as session:
        events.add(session, "job.ended", jobs.get(session, slow))
        quick = cancelled(api)
        assert (event := heard(stream))["data"]["job"] == quick
    assert told(stream, "job") == told(listen(event["id"])[0], "job") == ("job.ended", slow)


def test_old_events_are_removed_and_whoever_missed_them_is_told(api, listen):
    def age():
        with api.database.write() as session:
            session.execute(update(Event).values(at=now() - timedelta(days=3, minutes=1)))

    def kept():
        sweep(api.database, api.service.settings)
        with api.database.read() as session:
            return session.scalars(select(Event.position).order_by(Event.position)).all()

    cancelled(api), cancelled(api), age(), cancelled(api), publishing.publish(api.database)
    assert kept() == [3]
    firsts = [listen(after)[1] for after in (1, 2, 3, 4)]
    assert [(first["event"], first["id"]) for first in firsts] == [
        *(("reset", "3"), ("ready", "2"), ("ready", "3"), ("reset", "3"))
    ]
    age()
    stream, _ = listen(0)
    assert kept() == [3] and cancelled(api) and heard(stream)["id"] == "4"
    assert fields(api.get("/v1/events", headers={"Last-Event-ID": "x"})) == ["last-event-id"]


def test_a_stream_ends_with_the_right_to_hear_it(api, listen):
    keyless, _ = listen()
    admin, operator = api.key("admin"), api.key("operator")
    assert list(keyless) == []
    secret = {"key": admin["Authorization"].split()[1]}
    csrf = {"X-CSRF-Token": api.post("/v1/session", json=secret).json()["csrf_token"]}
    cookie = {"Cookie": f"airward_session={api.cookies['airward_session']}"}
    browser, revoked, staying = (listen(headers=each)[0] for each in (cookie, operator, admin))
    api.delete("/v1/session", headers=csrf)
    api.headers.update(admin)
    api.delete("/v1/keys/operator")
    job = cancelled(api)
    assert list(browser) == list(revoked) == []
    assert told(staying, "job") == ("job.ended", job)


def test_an_empty_last_id_starts_from_now(api, listen):
    cancelled(api)
    _, ready = listen("")
    assert (ready["event"], ready["id"]) == ("ready", "1")


def test_the_last_id_may_be_in_the_query_and_the_header_wins(api, listen):
    ended = [cancelled(api) for _ in range(3)]
    publishing.publish(api.database)
    assert told(listen(last_event_id=1)[0], "job") == ("job.ended", ended[1])
    assert told(listen(2, last_event_id=1)[0], "job") == ("job.ended", ended[2])
    assert listen(last_event_id="")[1]["id"] == "3"
    assert fields(api.get("/v1/events", params={"last_event_id": -1})) == ["last_event_id"]


def test_only_an_event_source_is_spared_the_status_of_a_passing_refusal(backend):
    source = {"Accept": "text/event-stream"}
    with Api(*backend, requests_per_second=0.001) as api:
        refusal(until(lambda: (a := api.get("/v1/jobs", headers=source)).is_error and a), 429)
        refusal(api.get("/v1/events"), 429)
        answer = api.get("/v1/events", headers=source)
    assert answer.is_success and answer.headers["Content-Type"].startswith("text/event-stream")
    assert re.fullmatch(r": 429 Too Many Requests\nretry: \d+000\n", answer.text)


def test_an_idle_stream_is_kept_alive(listen, monkeypatch):
    monkeypatch.setattr(route, "_QUIET_SECONDS", 0)
    stream, ready = listen()
    assert [next(stream), next(stream)] == [{"id": ready["id"]}] * 2


@pytest.mark.slow
def test_hanging_up_while_events_are_waiting_logs_no_error(api, listen):
    """The `listen` fixture hangs up, and then reads the log."""
    job = last(api.submit())
    with api.database.write() as session:
        # More than the sockets' buffers hold.
        for _ in range(400):
            events.add(session, "job.progress", jobs.get(session, job), progress="x" * 50_000)
    publishing.publish(api.database)
    assert listen(0)[1]["event"] == "ready"


@pytest.mark.slow
def test_behind_pgbouncer_a_crowd_hears_another_process_and_delays_no_shutdown(postgres, tmp_path):
    postgres.create_database("events")
    with (
        closing(started(PgBouncer, postgres, 2)) as pooler,
        Stack(tmp_path, database_url=pooler.url("events")) as stack,
    ):
        solver = stack.serve()
        # With a broker, this one only serves.
        api = stack.serve(broker_url=stack.own(Redis).url)
        client = stack.enter_context(httpx.Client(timeout=60, trust_env=False))
        # More than there are threads, or connections to the database.
        answers = [
            stack.enter_context(client.stream("GET", f"{api.url}/v1/events")) for _ in range(60)
        ]
        streams = [blocks(answer.iter_lines()) for answer in answers]
        assert {next(stream)["event"] for stream in streams} == {"ready"}
        stack.client = solver.client
        url = stack.submit(hard_game(), gap=0, time_limit=600)
        assert any(b.get("data", {}).get("progress", {}).get("value") for b in streams[0])
        stack.client.post(f"{url}/stop")
        assert {told(s, "job", "status") for s in streams} == {
            ("job.ended", last(url), "succeeded")
        }
        api.stop()
        # A stream that had to be cut off would raise here.
        assert not any("event" in block for stream in streams for block in stream)
