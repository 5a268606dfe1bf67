import gzip
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import pytest

from airward.games.options import Options
from airward.service.firing import fire_due
from app.api.input.examples import TIMETABLE
from tests.api.client import fields, last, refusal

FOREIGN = "Nr;Quelle;Senke;Wann;Los;Da\nXX1;QQQ;ATL;01/03/2027;08:00;12:00\n"
COLUMNS = '{"flight":"Nr","origin":"Quelle","date":"Wann","departure":"Los","arrival":"Da"}'
SETTINGS = {
    "columns": COLUMNS,
    "columns.destination": "Senke",
    "time_zones.QQQ": "America/Chicago",
    "date_order": "dmy",
    "repeat": "",
}


def upload(api, text=TIMETABLE, **query):
    answer = api.post("/v1/timetables", content=text, params=query)
    assert answer.status_code == 201, answer.text
    return answer.headers["Location"]


def marshals(url, **fields):
    bases = [{"airport": "ATL", "marshals": 1}]
    return {"kind": "fams_timetable", "timetable": last(url), "bases": bases, **fields}


def test_an_upload_is_reported_listed_and_paged(api):
    url = upload(api, TIMETABLE + "XX7,ATL,ORD,2027-03-01,late,,\n", name="spring")
    timetable = api.get(url).json()
    assert (timetable["name"], timetable["flights"]) == ("spring", 2)
    assert list(timetable["skipped_rows"].values()) == [[4]]
    assert api.items("/v1/timetables") == [timetable]
    page = api.get(f"{url}/flights", params={"offset": 1}).json()
    assert page["total"] == 2
    assert [flight["departure"] for flight in page["items"]] == ["2027-03-01T10:30:00-06:00"]


@pytest.mark.parametrize(
    "request_",
    [
        {"content": FOREIGN, "params": SETTINGS},
        {"content": gzip.compress(FOREIGN.encode("utf-16")), "params": SETTINGS},
        {"files": {"file": ("März.csv", FOREIGN)}, "data": SETTINGS},
        {"files": {"anything": ("a.csv", FOREIGN)}, "params": SETTINGS},
    ],
    ids=["raw", "gzip", "form fields", "form and query"],
)
def test_the_file_and_its_settings_may_come_either_way(api, request_):
    answer = api.post("/v1/timetables", **request_)
    assert answer.status_code == 201, answer.text
    (flight,) = api.items(f"{answer.headers['Location']}/flights")
    assert (flight["origin"], flight["departure"]) == ("QQQ", "2027-03-01T08:00:00-06:00")


def test_a_bad_upload_says_what_is_wrong(api):
    for name, value in {"repeat": "often", "columns": "[1]", "shet": "1"}.items():
        assert fields(api.post("/v1/timetables", content=TIMETABLE, params={name: value})) == [name]
    assert fields(api.post("/v1/timetables", files={"file": (None, "path.csv")})) == ["file"]
    for kind in ("multipart/form-data", "multipart/form-data; boundary=b"):
        refusal(api.post("/v1/timetables", content="torn", headers={"Content-Type": kind}), 422)


def test_a_timetable_job_keeps_its_request_and_the_game_that_was_built(api):
    timetable = upload(api)
    assert fields(api.post("/v1/jobs", json=marshals(timetable))) == ["date"]
    assert fields(api.post("/v1/jobs", json=marshals("none", date="2027-03-01"))) == ["timetable"]
    url = api.submit(marshals(timetable, date="2027-03-01"))
    refusal(api.get(f"{url}/game"), 409, "no_game")
    refusal(api.delete(timetable), 409, "in_use")

    api.work()

    assert api.delete(timetable).status_code == 204
    refusal(api.get(f"{timetable}/flights"), 404)
    assert api.get(f"{url}/request").json()["kind"] == "fams_timetable"
    assert len(api.get(f"{url}/game").json()["flights"]) == 2
    assert any("threat assessment" in warning for warning in api.get(url).json()["warnings"])
    (trip,) = api.get(f"{url}/sample").json()["assignments"]
    assert [flight["origin"] for flight in trip["flights"]] == ["ATL", "ORD"]


def test_a_cron_fails_on_a_day_its_timetable_lacks_and_uses_its_replacement(api, monkeypatch):
    monkeypatch.setattr(
        "app.api.resources.cron_editing.now", lambda: datetime(2040, 3, 1, 12, tzinfo=UTC)
    )
    timetable = upload(api)
    cron = api.add_cron(cron="@daily", timezone="America/New_York", game=marshals(timetable))
    (run,) = api.items(f"{cron}/runs")
    assert (run["status"], run["job"]) == ("failed", None) and "2027" in run["error"]["message"]
    refusal(api.delete(timetable), 409, "in_use")

    refusal(api.put(timetable, content="not a timetable"), 422)
    replacement = TIMETABLE.replace("2027-03-01", "2040-03-02").replace("ORD", "DFW")
    assert api.put(timetable, content=replacement).json()["version"] == 2
    (job,) = fire_due(api.database, datetime(2040, 3, 2, 4, tzinfo=UTC))
    api.work()

    flights = api.get(f"/v1/jobs/{job}/game").json()["flights"]
    assert [flight["origin"] for flight in flights] == ["ATL", "DFW"]


@pytest.mark.slow
def test_one_call_starts_the_demo(api, monkeypatch):
    # The console's test solves it with its own options.
    monkeypatch.setattr("app.api.routes.demo._OPTIONS", Options(gap=0.5))
    demo = api.post("/v1/demo").json()
    api.work()
    drawn = api.post(f"/v1/jobs/{demo['job']}/deployment").json()
    assert drawn["assignments"] and drawn["warnings"] == [], "no tour has left already"
    assert api.get(f"/v1/jobs/{demo['job']}").json()["result"]["handover"]["freed"]
    run = api.items(f"/v1/crons/{demo['cron']}/runs")[0]
    assert run["status"] == "succeeded"
    assert api.post("/v1/demo").json()["cron"] == demo["cron"]
    assert "generated" in api.get("/v1/timetables/demo").json()["warnings"][0]
    refusal(api.delete("/v1/timetables/demo"), 409, "built_in")


@pytest.mark.slow
def test_a_crowd_of_crons_on_one_upload_does_not_empty_the_pool(api):
    body = {"name": "n", "cron": "@daily", "game": marshals(upload(api, repeat="daily"))}
    with ThreadPoolExecutor(20) as pool:
        created = list(pool.map(lambda _: api.post("/v1/crons", json=body), range(20)))
        assert {answer.status_code for answer in created} == {201}
        runs = pool.map(api.post, [f"{answer.headers['Location']}/runs" for answer in created])
        assert {answer.json()["status"] for answer in runs} == {"queued"}


BOARD = "When,Flight,Way,Hall\n2030-06-14 12:00,ZZ1,P,1\n2030-06-14 13:00,ZZ2,Q,2\n"


@pytest.mark.parametrize(
    "rows", [{"keep.Way": "P"}, {"drop": '{"Hall": [2, 3]}'}, {"drop.Hall": "2,3"}], ids=str
)
def test_a_clock_and_a_choice_of_rows_are_settings(api, rows):
    url = upload(api, BOARD, origin="ATL", clock="UTC", **{"columns.departure": "When"}, **rows)
    [flight] = api.items(f"{url}/flights")
    assert flight["departure"] == "2030-06-14T08:00:00-04:00"
    timetable = api.get(url).json()
    assert (timetable["skipped"], timetable["days"]) == ({"filtered": 1}, {"2030-06-14": 1})


def test_a_preview_shows_even_a_refused_file_and_stores_nothing(api):
    refused = api.post("/v1/timetables/preview", content=BOARD, params={"origin": "ATL"}).json()
    assert refused["headers"] == ["When", "Flight", "Way", "Hall"]
    assert refused["rows"][0] == ["2030-06-14 12:00", "ZZ1", "P", "1"]
    assert (refused["columns"], refused["report"]) == ({"flight": 2}, None)
    assert [error["field"] for error in refused["errors"]] == ["columns.departure"]

    mended = {"origin": "ATL", "columns.departure": "When"}
    preview = api.post("/v1/timetables/preview", content=BOARD, params=mended).json()
    assert (preview["errors"], preview["report"]["days"]) == ([], {"2030-06-14": 2})
    assert [flight["number"] for flight in preview["flights"]] == ["1", "2"]
    assert api.items("/v1/timetables") == []
