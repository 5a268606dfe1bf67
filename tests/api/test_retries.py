"""`Idempotency-Key`, on every POST."""

import gzip
import hashlib
import json
import sqlite3
import zlib
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import timedelta

import pytest
from fastapi import Request
from sqlalchemy import func, select, update

from airward.store import receipts
from airward.store.db import schema
from airward.store.db.tables import AuditEntry, Base, Passage, Receipt, now
from app.api.http.fingerprint import Fingerprint
from app.api.input.examples import FAMS, TIMETABLE, TSG
from app.api.routes import officials
from tests.api.client import Api, fields, last, refusal
from tests.compatibility.record import RELEASES
from tests.planning.passes import CHECKPOINT
from worker.housekeeping import sweep
from worker.settings import Settings

KEY = {"Idempotency-Key": "monday"}
STAFF = "name,base\nAda Example,ATL\nBo Example,ATL\n"
PASSENGER = {"risk_level": "low", "flight": "DL315", "passenger": "DOE/JANE"}
REDRAW = {"reason": "It leaked."}
READINGS = "deployment.read", "roster.read", "key.read", "plan.read"


def replayed(answer):
    return answer.headers.get("Idempotent-Replayed") == "true"


def actions(api):
    """All that the audit trail holds but readings, and the scans that podiums counted."""
    with api.database.read() as session:
        done = session.scalars(select(AuditEntry.action).where(AuditEntry.action.not_in(READINGS)))
        return Counter(done) + Counter(scan=session.scalar(select(func.sum(Passage.scans))) or 0)


def stored(api):
    with api.database.read() as session:
        return repr([session.execute(select(table)).all() for table in Base.metadata.sorted_tables])


def every_post(api, secret):
    """By operation: a URL, what to send there, and what doing that once adds to `actions`."""
    tours = {"kind": "fams_tours", "timetable": "demo", "days": 1}
    tours["bases"] = [{"airport": "ATL", "marshals": 2}]
    quick = {"gap": 0.5, "time_limit": 1}
    job, checkpoint = api.submit(tours | {"start": "2030-03-04"}, **quick), api.submit(CHECKPOINT)
    tours_cron = api.add_cron(game=tours, options=quick, lead_minutes=0, paused=True, cron="@daily")
    later = "?at=2030-03-04T12:00:00Z"
    api.post(f"{tours_cron}/runs{later}").raise_for_status()
    small, cron = api.submit(), api.add_cron(game=CHECKPOINT)
    api.work()
    queued = api.submit()
    sick = {"at": "2030-03-01T00:00Z", "reason": "Sick.", "absent": ["ATL 1"]}
    table = {
        "submit_job": ("/v1/jobs", FAMS, ["job.submit"]),
        "validate_game": ("/v1/validate", FAMS, []),
        "stop_job": (f"{queued}/stop", None, ["job.stop"]),
        "cancel_job": (f"{queued}/cancel", None, ["job.cancel"]),
        "derive_job": (f"{small}/what-if", {"cancel_flights": ["F3"]}, ["job.submit"]),
        "start_sweep": (
            f"{small}/sweep",
            {"resource": "ATL", "amounts": [1, 2]},
            ["job.submit"] * 2,
        ),
        "upload_timetable": ("/v1/timetables", TIMETABLE, ["timetable.upload"]),
        "preview_upload": ("/v1/timetables/preview", TIMETABLE, []),
        "read_hourly_counts": ("/v1/hourly-counts", "hour,passengers\n5,10\n", []),
        "plan_cron_day": (f"{cron}/checkpoint/staffing?date=2040-06-01", None, ["job.submit"]),
        "preview_staff_upload": ("/v1/staff/preview", STAFF, []),
        "upload_staff": ("/v1/staff", STAFF, ["staff.upload"]),
        "create_cron": (
            "/v1/crons",
            {"name": "c", "cron": "@yearly", "game": FAMS},
            ["cron.create", "job.submit"],
        ),
        "run_cron_now": (f"{cron}/runs", None, ["job.submit"]),
        "run_demo": ("/v1/demo", None, ["job.submit", "cron.create", "job.submit"]),
        "create_key": ("/v1/keys", {"name": "new", "role": "podium"}, ["key.create"]),
        "sign_in": ("/v1/session", {"key": secret}, ["key.sign_in"]),
    }
    for noun, url, at, podium in ("job", job, "", checkpoint), ("cron", tours_cron, later, cron):
        url += "/deployment"
        table |= {
            f"draw_{noun}_deployment": (url + at, None, ["deployment.draw"]),
            f"redraw_{noun}_deployment": (f"{url}/redraw{at}", REDRAW, ["deployment.redraw"]),
            f"change_{noun}_deployment": (f"{url}/changes{at}", sick, ["deployment.change"]),
            f"deal_{noun}_roster": (f"{url}/roster{at}", {"names": {"ATL": ["A", "B"]}}, []),
            f"export_named_{noun}_roster": (f"{url}/roster/export{at}", {}, []),
            f"screen_{noun}_passenger": (f"{podium}/passengers", PASSENGER, ["scan"]),
            f"replan_{noun}_checkpoint": (
                f"{podium}/checkpoint/replans",
                {"demand": 0.8, "reason": "Quiet."},
                ["job.submit", "checkpoint.replan"],
            ),
        }
    roster = api.get(tours_cron).json()["roster"]
    table["change_roster"] = f"/v1/rosters/{roster}/changes", sick, ["roster.change"]
    # A redraw that carries a repair over is stored by other code.
    repaired = f"{job}/deployment/redraw", REDRAW, ["deployment.redraw", "deployment.change"]
    return table, repaired


@pytest.mark.slow
def test_every_post_has_its_effect_once_however_it_is_retried(api):
    api.headers.update(api.key("admin"))
    table, repaired = every_post(api, api.headers["Authorization"].split()[1])
    posts = [p["post"] for p in api.get("/openapi.json").json()["paths"].values() if "post" in p]
    assert {post["operationId"] for post in posts} == set(table), "add the new POST to every_post"
    assert all("idempotency-key" in [p["name"] for p in post["parameters"]] for post in posts)

    for number, (url, body, effect) in enumerate([*table.values(), repaired]):

        def send(_, url=url, body=body, key=f"key {number}"):
            content = body if isinstance(body, str | None) else json.dumps(body)
            return api.post(url, content=content, headers={"Idempotency-Key": key})

        before = actions(api)
        with ThreadPoolExecutor(4) as pool:
            answers = [*pool.map(send, range(4)), send(4)]
        assert actions(api) - before == Counter(effect), (url, answers[0].text)
        seen = {
            (a.status_code, a.text, *map(a.headers.get, ("Location", "Set-Cookie")))
            for a in answers
        }
        assert len(seen) == 1 and answers[0].is_success, (url, seen)
        assert sum(map(replayed, answers)) == (0 if effect in ([], ["scan"]) else 4), url


def test_a_key_belongs_to_one_caller_one_path_and_one_request(api):
    api.headers.update(api.key("planner", "ana") | KEY)
    new = {"name": "c", "cron": "@yearly", "game": FAMS}
    first = api.post("/v1/crons", json=new).json()["id"]
    refusal(api.post("/v1/crons", json=new | {"name": "d"}), 422, "idempotency_key_reused")
    upload = api.post("/v1/timetables?name=a&date_order=dmy", content=TIMETABLE)
    assert upload.status_code == 201 and not replayed(upload)
    assert replayed(api.post("/v1/timetables?date_order=dmy&name=a", content=TIMETABLE))
    refusal(api.post("/v1/timetables?name=b", content=TIMETABLE), 422, "idempotency_key_reused")
    other = api.post("/v1/crons", json=new, headers=api.key("planner", "bo"))
    assert other.json()["id"] != first
    assert (len(api.items("/v1/crons")), len(api.items("/v1/timetables"))) == (2, 1)
    for bad in "", "x" * 256:
        assert fields(api.post("/v1/demo", headers={"Idempotency-Key": bad})) == ["idempotency-key"]


def test_a_jobs_key_goes_by_meaning_and_lasts_as_long_as_the_job(api):
    api.headers.update(KEY)
    first = api.submit()
    spelled_otherwise = json.dumps(dict(reversed(FAMS.items())), indent=1)
    assert api.post("/v1/jobs?method=auto", content=spelled_otherwise).headers["Location"] == first
    refusal(api.post("/v1/jobs", json=TSG), 422, "idempotency_key_reused")
    refusal(api.post("/v1/jobs?gap=0", json=FAMS), 422, "idempotency_key_reused")
    with api.database.write() as session:
        receipts.remove_expired(session, now() + timedelta(days=1000))
    assert api.submit() == first
    api.delete(first)
    assert api.submit() != first


def test_other_keys_last_a_day(api):
    def upload():
        sweep(api.database, api.service.settings)
        return api.post("/v1/staff", content=STAFF, headers=KEY).json()["id"]

    first = upload()
    assert upload() == first
    with api.database.write() as session:
        lasts = session.scalar(select(Receipt.expires_at)) - now()
        session.execute(update(Receipt).values(expires_at=now() - timedelta(seconds=1)))
    assert round(lasts / timedelta(hours=1)) == 24
    assert upload() != first


def test_a_refusal_leaves_the_key_free(api):
    job = api.solve()
    api.headers.update(KEY)
    refusal(api.post(f"{job}/deployment/redraw", json=REDRAW), 409, "not_drawn")
    refusal(api.post(f"{job}/deployment/redraw", json={}), 422, "invalid_input")
    api.post(f"{job}/deployment")
    assert api.post(f"{job}/deployment/redraw", json=REDRAW).json()["draw"] == 2


def test_the_effect_and_its_receipt_last_together_or_not_at_all(api, backend, monkeypatch):
    def fail(*_):
        raise RuntimeError("the process ends here")

    url, changes = f"{api.submit()}/what-if", {"cancel_flights": ["F3"]}
    with monkeypatch.context() as patch:
        patch.setattr(receipts, "add", fail)
        refusal(api.post(url, json=changes, headers=KEY), 500)
    assert len(api.items("/v1/jobs")) == 1
    api.service.dispatcher.announce = fail
    refusal(api.post(url, json=changes, headers=KEY), 500)
    with Api(*backend) as restarted:
        answer = restarted.post(url, json=changes, headers=KEY)
        assert answer.status_code == 202 and replayed(answer)
        assert len(restarted.items("/v1/jobs")) == 2


def test_a_retry_is_answered_when_a_new_request_would_be_refused(backend):
    with Api(*backend, max_queued_jobs=1) as api:
        api.headers.update(KEY)
        first = api.submit()
        assert api.submit() == first
        refusal(api.post("/v1/jobs", json=FAMS, headers={"Idempotency-Key": "new"}), 429)


def test_a_retry_is_a_reading_of_what_is_now_in_force(api):
    job, admin, planner = api.solve(), api.key("admin"), api.key("planner")
    api.headers.update(planner)
    api.post(f"{job}/deployment")
    assert api.post(f"{job}/deployment/redraw", json=REDRAW, headers=KEY).json()["draw"] == 2
    api.post(f"{job}/deployment/redraw", json=REDRAW)
    assert api.post(f"{job}/deployment/redraw", json=REDRAW, headers=KEY).json()["draw"] == 3
    newest = api.get("/v1/audit", headers=admin).json()["items"][0]
    assert (newest["actor"], newest["action"]) == ("planner", "deployment.read")
    api.delete(job)
    refusal(api.post(f"{job}/deployment/redraw", json=REDRAW, headers=KEY), 404)
    api.delete("/v1/keys/planner", headers=admin)
    refusal(api.post(f"{job}/deployment/redraw", json=REDRAW, headers=KEY), 401)


def test_a_retry_in_a_crons_next_period_redraws_nothing(api, monkeypatch):
    cron, later = api.add_cron(), now() + timedelta(days=370)
    api.post(f"{cron}/runs", params={"at": later.isoformat()}).raise_for_status()
    api.work()
    api.post(f"{cron}/deployment")
    first = api.post(f"{cron}/deployment/redraw", json=REDRAW, headers=KEY).json()
    monkeypatch.setattr(officials, "now", lambda: later)
    assert api.post(f"{cron}/deployment").json()["job"] != first["job"]
    assert api.post(f"{cron}/deployment/redraw", json=REDRAW, headers=KEY).json() == first
    assert api.get(f"{cron}/deployment").json()["draw"] == 1


def test_a_retry_does_not_bring_back_what_was_deleted(api):
    api.headers.update(KEY)
    url = api.post("/v1/staff", content=STAFF).headers["Location"]
    api.delete(url)
    refusal(api.post("/v1/staff", content=STAFF), 404)
    assert api.items("/v1/staff") == []


def test_secrets_are_shown_again_only_to_the_credential_that_asked(api):
    admin, new = api.key("admin"), {"name": "desk", "role": "podium"}
    credentials = {"key": admin["Authorization"].split()[1]}
    secret = api.post("/v1/keys", json=new, headers=admin | KEY).json()["key"]
    assert api.post("/v1/keys", json=new, headers=admin | KEY).json()["key"] == secret
    assert api.get("/v1/audit?action=key.read", headers=admin).json()["total"] == 1

    csrf = {
        "X-CSRF-Token": api.post("/v1/session", json=credentials, headers=KEY).json()["csrf_token"]
    }
    token, rows = api.cookies["airward_session"], stored(api)
    assert not any(text in rows for text in (secret[3:15], token[:12], KEY["Idempotency-Key"]))
    refusal(api.post("/v1/keys", json=new, headers=csrf | KEY), 409, "already_done")

    api.delete("/v1/session", headers=csrf)
    refusal(api.post("/v1/session", json=credentials, headers=KEY), 409, "already_done")
    api.delete("/v1/keys/desk", headers=admin)
    refusal(api.post("/v1/keys", json=new, headers=admin | KEY), 409, "already_done")


def test_a_passengers_key_is_not_for_the_next_passenger(api):
    url = f"{api.solve(CHECKPOINT)}/passengers"
    api.headers.update(api.key("podium") | KEY)
    api.post(url, json=PASSENGER).raise_for_status()
    refusal(api.post(url, json=PASSENGER | {"passenger": "ROE/AL"}), 422, "idempotency_key_reused")
    assert actions(api)["scan"] == 1 and "JANE" not in stored(api)


def test_a_form_sent_again_is_known_and_its_file_not_read_again(api, monkeypatch):
    def send(text):
        return api.post("/v1/timetables", files={"file": ("day.csv", text)}, headers=KEY)

    first = send(TIMETABLE)
    refusal(send(TIMETABLE + "\n"), 422, "idempotency_key_reused")
    monkeypatch.delattr("app.api.routes.timetables.read_timetable")
    again = send(TIMETABLE)
    assert again.request.headers["Content-Type"] != first.request.headers["Content-Type"]
    assert again.json() == first.json()


def test_a_fingerprint_depends_on_neither_the_boundary_nor_the_chunks():
    def of(boundary, size, content=b"a,b\r\n1,2"):
        headers = [(b"content-type", b"multipart/form-data; boundary=" + boundary)]
        request = Request({"type": "http", "query_string": b"", "headers": headers})
        body = b"--%s\r\n\r\n%s\r\n--%s--\r\n" % (boundary, content, boundary)
        fingerprint = Fingerprint(request, "key")
        for start in range(0, len(body), size):
            fingerprint.feed(body[start : start + size])
        return str(fingerprint)

    found = {of(boundary, size) for boundary in (b"xyz", b"q" * 9 + b"7") for size in range(1, 50)}
    assert len(found) == 1 and of(b"xyz", 5, b"a,b\r\n1,3") not in found


def test_a_key_that_the_first_release_stored_still_finds_its_job(tmp_path):
    stored = json.loads((RELEASES / "1.0.0" / "stored.json").read_text())
    file = tmp_path / "airward.db"
    file.write_bytes(gzip.decompress((RELEASES / "1.0.0" / "airward.db.gz").read_bytes()))
    with closing(sqlite3.connect(file)) as old, old:
        query = (
            "SELECT id, submitted FROM jobs JOIN games ON id = job_id WHERE timetable_id NOT NULL"
        )
        job_id, blob = old.execute(query).fetchone()
        game = zlib.decompress(blob[1:])
        # As that release worked it out.
        options = b'{"method":"auto","gap":0.001,"time_limit":60.0,"samples":1000,"seed":null,'
        digest = hashlib.sha256(options + b'"label":null,"parent":null}' + game).hexdigest()
        change = "UPDATE jobs SET idempotency_key = 'monday', fingerprint = ? WHERE id = ?"
        old.execute(change, (digest, job_id))
    with closing(Settings(data_dir=tmp_path).open_database()) as database:
        schema.migrate(database)
        with Api(database, None) as api:
            api.headers.update(KEY | {"Authorization": f"Bearer {stored['key']}"})
            assert last(api.submit(json.loads(game))) == job_id
