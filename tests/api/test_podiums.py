import gzip
import json
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from sqlalchemy import select

from airward.planning import Policy
from airward.store import podiums
from airward.store.db import schema
from airward.store.db.tables import Base, Passage, PodiumSecret, now
from app.api.input.examples import FAMS
from tests.api.client import Api, fields, last, refusal
from tests.compatibility.record import RELEASES
from tests.planning.passes import CHECKPOINT, bar_code
from worker.settings import Settings

DEMO = {"kind": "tsg_timetable", "timetable": "demo", "airport": "ATL", "wait_minutes": 10}


def screen(api, url, passenger="p1", level="low", **options):
    body = {"risk_level": level, "flight": "dl 0315", "passenger": passenger}
    return api.post(f"{url}/passengers", json=body, **options)


def teams(api, url, count=40, **options):
    return [screen(api, url, f"p{n}", **options).json()["team"] for n in range(count)]


def test_the_policy_has_every_flight_and_level(api):
    job = api.solve(CHECKPOINT)
    policy = api.get(f"{job}/policy", params={"offset": 5}).json()
    assert policy["total"] == 8 and policy["value"] == pytest.approx(
        Policy(api.service.plan(last(job))).value
    )
    assert [item["flight"] for item in policy["items"]] == ["UA7-ATL-2030-06-14", None, None]
    assert "window" not in policy["items"][0]
    assert api.items("/v1/audit", action="plan.read")[0]["detail"] == "policy"


@pytest.mark.slow
def test_every_process_gives_one_answer_and_counts_it_once(api, backend):
    cron = api.add_cron(game=CHECKPOINT)
    api.work()
    job = f"/v1/jobs/{api.get(f'{cron}/policy').json()['job']}"
    first = teams(api, cron)
    with Api(*backend) as other:
        assert teams(other, job) == first and len(set(first)) > 1
    seen = api.get(f"{cron}/checkpoint").json()
    assert (seen["passengers"], seen["repeated_scans"]) == (40, 40)
    assert seen["windows"][0]["resources"][1]["screened"] == 40 - first.count("light")
    assert teams(api, api.solve(CHECKPOINT)) != first


@pytest.mark.quick
def test_podiums_at_once_lose_no_count(api):
    job, planner = api.solve(CHECKPOINT), api.key("planner")
    key = api.key("podium")
    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(lambda n: screen(api, job, n // 2, headers=key).json(), range(120)))
    assert answers[::2] == answers[1::2]
    assert api.get(f"{job}/checkpoint", headers=planner).json()["passengers"] == 60


def test_no_name_or_booking_is_stored_or_logged(api, caplog):
    job = api.solve(CHECKPOINT)
    for text in bar_code(), bar_code()[:40]:
        answer = api.post(f"{job}/passengers", json={"risk_level": "high", "boarding_pass": text})
        assert "JANE" not in answer.text
    with api.database.read() as session:
        rows = repr([session.execute(select(table)).all() for table in Base.metadata.sorted_tables])
        assert len(session.scalars(select(Passage)).all()) == 1
    assert not any(word in rows + caplog.text for word in ("JANE", "QX7K2P"))


def test_bad_requests_name_their_field(api):
    job = api.solve(CHECKPOINT)
    good = {"risk_level": "low", "flight": "DL315", "passenger": "p"}
    for body, field in [
        ({**good, "risk_level": "severe"}, "risk_level"),
        ({**good, "window": "08:00"}, "window"),
        ({"risk_level": "low", "boarding_pass": "M1"}, "boarding_pass"),
        ({**good, "boarding_pass": bar_code()}, ""),
        ({"risk_level": "low", "flight": "DL315"}, ""),
    ]:
        assert fields(api.post(f"{job}/passengers", json=body)) == [field]
    replans = f"{job}/checkpoint/replans"
    assert fields(api.post(replans, json={"lanes": {"xray": -3}})) == ["lanes.xray"]
    assert fields(api.post(replans, json={"lanes": {"door": 1}})) == ["lanes.door"]
    refusal(screen(api, api.solve(FAMS)), 422, "no_policy")
    refusal(screen(api, api.submit(CHECKPOINT)), 409, "no_plan")
    refusal(screen(api, api.add_cron(game=CHECKPOINT)), 409, "no_plan_in_force")


def test_a_podiums_key_draws_no_sample_and_stops_at_once(api):
    job, other = api.solve(CHECKPOINT), api.solve(CHECKPOINT)
    admin, key = api.key("admin"), api.key("podium")
    assert screen(api, job, headers=key).is_success and screen(api, other, headers=key).is_success
    refusal(api.get(f"{job}/sample", headers=key), 403)
    assert "teams" not in api.get(f"{job}/podium", headers=key).text
    api.delete(other, headers=admin)
    refusal(screen(api, other, headers=key), 404)
    api.delete("/v1/keys/podium", headers=admin)
    refusal(screen(api, job, headers=key), 401)
    refusal(screen(api, job, level="severe", headers=key), 401)


@pytest.mark.slow
def test_a_replan_takes_over_when_solved_and_is_audited(api):
    job = api.solve(CHECKPOINT)
    before = teams(api, job, level="high")
    conditions = {"lanes": {"pat_down": -1}, "reason": "Nobody to do it"}
    replan = api.post(f"{job}/checkpoint/replans", json=conditions).json()
    assert "full" in before and teams(api, job, level="high") == before
    api.work()
    assert set(teams(api, job, level="high")) == {"bags"}
    seen = api.get(f"{job}/checkpoint").json()
    assert seen["job"] == replan["job"] and seen["value"] < seen["planned_value"]
    assert api.get(f"{job}/policy").json()["value"] == seen["value"]
    assert api.get(f"{job}/policy?replans=false").json()["value"] == seen["planned_value"]
    (entry,) = api.items("/v1/audit", action="checkpoint.replan")
    assert json.loads(entry["detail"]).items() >= conditions.items()

    # An explicit game has no queue, so this one fails, and the last plan stays in force.
    api.post(f"{job}/checkpoint/replans", json={"demand": 5})
    api.work()
    seen = api.get(f"{job}/checkpoint").json()
    assert (seen["job"], seen["replans"][0]["error"]["code"]) == (replan["job"], "infeasible")


def test_a_replan_covers_the_rest_of_the_period_with_a_queue(api):
    start = (now() - timedelta(minutes=90)).replace(second=0, microsecond=0)
    job = api.solve({**DEMO, "start": start.isoformat(), "hours": 3})
    assert api.get(f"{job}/podium").json()["rehearsal"] is False
    api.post(f"{job}/checkpoint/replans", json={"demand": 50})
    api.work()
    seen = api.get(f"{job}/checkpoint").json()
    past, current, _ = seen["windows"]
    assert seen["now"] == 1 and screen(api, job).json()["window"] == current["id"]
    assert (past["expected"], current["expected"]) == (past["forecast"], 50 * current["forecast"])
    assert past["forecast"] <= seen["forecast_so_far"] <= past["forecast"] + current["forecast"]
    assert "queue" in seen["warnings"][0]


def test_old_counts_and_unused_secrets_are_deleted(api):
    kept, gone = api.solve(CHECKPOINT), api.solve(CHECKPOINT)
    assert screen(api, kept).is_success and screen(api, gone).is_success
    api.delete(gone)
    for later, left in (timedelta(hours=47), 2), (timedelta(hours=49), 0):
        with api.database.write() as session:
            podiums.remove_old(session, now() + later)
            assert len(session.scalars(select(Passage)).all()) == left
            assert session.scalars(select(PodiumSecret.checkpoint)).all() == [last(kept)]


def test_the_first_releases_screening_plans_have_a_policy(tmp_path):
    release = RELEASES / "1.0.0"
    (tmp_path / "airward.db").write_bytes(gzip.decompress((release / "airward.db.gz").read_bytes()))
    database = Settings(data_dir=tmp_path).open_database()
    schema.migrate(database)
    with Api(database, None) as api:
        key = json.loads((release / "stored.json").read_text())["key"]
        api.headers["Authorization"] = f"Bearer {key}"
        found = [job for job in api.items("/v1/jobs", status="succeeded") if "tsg" in job["kind"]]
        assert found
        for job in found:
            url = f"/v1/jobs/{job['id']}"
            policy = api.get(f"{url}/policy").json()
            assert policy["value"] <= job["result"]["value"] + 1e-9
            assert screen(api, url, level=policy["items"][0]["risk_level"]).json()["team"]
            assert api.get(f"{url}/checkpoint").json()["passengers"] == 1
    database.close()
