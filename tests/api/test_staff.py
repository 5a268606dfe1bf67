import io
import json
import logging
import zipfile
from datetime import date, datetime, timedelta

import pytest
from icalendar import Calendar
from sqlalchemy import select

from airward.store.db import blobs
from airward.store.db.tables import Base, JobStaff
from tests.api.client import fields, last, refusal
from tests.api.test_chains import QUICK, assert_rested, drawn, times

# Long enough not to turn up by chance in compressed bytes.
NAMES = [f"Zedekiah <b>{letter}" for letter in "ABCDEFGH"]


def file(names=NAMES, off="Tue"):
    return "name,base,days_off\n" + "".join(
        f"{name},ATL,{off if name < NAMES[3] else ''}\n" for name in names
    )


def game(staff, start="2030-03-04", **settings):
    kind = {"kind": "fams_tours", "timetable": "demo"}
    return {**kind, "start": start, "days": 3, "staff": last(staff), **settings}


def duties(api, job):
    view = api.get(f"{job}/deployment/roster").raise_for_status().json()
    assert view["clashes"] == []
    return view["roster"]


@pytest.fixture
def staff(api):
    return api.post("/v1/staff", content=file()).raise_for_status().headers["Location"]


@pytest.fixture
def job(api, staff):
    url = api.solve(game(staff), **QUICK)
    drawn(api, url)
    return url


def test_a_list_is_uploaded_listed_and_checked(api, staff):
    form = api.post("/v1/staff", files={"file": ("crew.csv", file())}).json()
    assert (form["name"], form["bases"], form["with_days_off"]) == ("crew.csv", {"ATL": 8}, 3)
    assert len(api.items("/v1/staff")) == 2
    assert api.items(f"{staff}/people")[0]["weekdays_off"] == ["Tue"]
    assert fields(api.put(staff, content=file(off="Someday"))) == ["days_off"] * 3
    assert api.get(staff).json()["version"] == 1
    assert fields(api.post("/v1/jobs", json=game("nothing"))) == ["staff"]
    both = game(staff, bases=[{"airport": "ATL", "marshals": 1}])
    assert fields(api.post("/v1/jobs", json=both)) == ["bases"]
    api.put(staff, content="name,base\nA,SYD\n")
    assert fields(api.post("/v1/jobs", json=game(staff))) == ["staff"]


@pytest.mark.slow
def test_the_roster_names_everyone_and_keeps_their_days_off(api, job):
    api.headers.update(api.key("operator"))
    roster = duties(api, job)
    assert {duty["name"] for duty in roster} == set(NAMES)
    tours = [duty for duty in roster if duty["schedule"]]
    assert len(tours) == len(drawn(api, job))
    assert_rested(tours, who=lambda tour: tour["name"])
    off = [times(tour) for tour in tours if tour["name"] < NAMES[3]]
    assert off
    for start, end in off:
        assert not start.date() <= date(2030, 3, 5) <= (end - timedelta(minutes=1)).date()
    assert fields(api.post(f"{job}/deployment/roster", json={"names": {"ATL": NAMES}})) == ["names"]


def test_everyone_gets_a_sheet_and_a_calendar(api, job):
    url, roster = f"{job}/deployment/roster", duties(api, job)
    page = api.get(url, params={"format": "sheets"}).text
    assert page.count("<section>") == 8 and "<b>" not in page and "Zedekiah &lt;b&gt;A" in page
    archive = zipfile.ZipFile(io.BytesIO(api.get(url, params={"format": "calendars"}).content))
    assert len(archive.namelist()) == 8
    who = max(duty["marshal"] for duty in roster if duty["schedule"])
    one = api.get(url, params={"format": "calendars", "base": "ATL", "marshal": who}).content
    flights = [leg for duty in roster if duty["marshal"] == who for leg in duty.get("flights", ())]
    for calendar in one, archive.read(f"ATL/{who} Zedekiah b{NAMES[who - 1][-1]}.ics"):
        starts = [event.start for event in Calendar.from_ical(calendar).events]
        assert starts == [datetime.fromisoformat(leg["departure"]) for leg in flights] != []
    assert fields(api.get(url, params={"base": "ATL", "marshal": 9})) == ["marshal"]
    trips = api.solve()
    drawn(api, trips)
    refusal(api.get(f"{trips}/deployment/roster?format=sheets"), 422)


@pytest.mark.slow
def test_people_keep_their_tours_when_the_list_is_replaced(api, staff, job):
    before = duties(api, job)
    api.put(staff, content=file(["Abe", "Bea", *NAMES[1:]])).raise_for_status()
    assert duties(api, job) == before
    following = api.solve(game(staff, "2030-03-07", after=last(job)), **QUICK)
    drawn(api, following)
    after = duties(api, following)
    assert {duty["name"] for duty in after} == {"Abe", "Bea", *NAMES[1:]}
    assert_rested([d for d in before + after if d["schedule"]], who=lambda tour: tour["name"])
    names = {(duty["marshals"], duty["marshal"]): duty["name"] for duty in after}
    flown = {(duty["schedule"], duty["name"]) for duty in before}
    standing = api.get(f"{following}/game").json()["standing"]
    assert standing
    for tour in standing:
        assert (tour["schedule"], names.get((tour["marshals"], tour["marshal"]), NAMES[0])) in flown


@pytest.mark.slow
def test_names_are_kept_nowhere_else_and_go_with_their_list(api, staff, caplog):
    caplog.set_level(logging.DEBUG)
    job = api.submit(game(staff), **QUICK)
    refusal(api.delete(staff), 409, "in_use")
    api.work()
    more = api.post(f"{job}/what-if", json={"resources": [{"add": 1}]}).headers["Location"]
    api.work()
    drawn(api, job), drawn(api, more)
    assert {duty["name"] for duty in duties(api, more)} == {*NAMES, "ATL 9"}
    parts = "", "/game", "/request", "/plan", "/deployment"
    assert "Zedekiah" not in "".join(api.get(job + part).text for part in parts) + caplog.text

    assert api.delete(staff).status_code == 204
    assert {duty["name"] for duty in duties(api, job)} == {f"ATL {n}" for n in range(1, 9)}
    with api.database.read() as session:
        assert session.scalar(select(JobStaff)) is None
        rows = [
            row for table in Base.metadata.sorted_tables for row in session.execute(select(table))
        ]
    cells = [cell for row in rows for cell in row]
    packed = [blobs.unpack(c) for c in cells if isinstance(c, bytes) and c[:1] == b"\x01"]
    assert "Zedekiah" not in json.dumps([*packed, *cells], default=str)


def test_a_cron_holds_its_list(api, staff):
    cron = api.add_cron(cron="@weekly", game=game(staff, None), paused=True)
    refusal(api.delete(staff), 409, "in_use")
    api.delete(cron)
    assert api.delete(staff).status_code == 204


@pytest.mark.slow
def test_sheets_and_the_next_period_follow_a_repair(api, staff, job):
    planned = api.solve(game(staff, "2030-03-07", after=last(job)), **QUICK)
    tour = max((duty for duty in duties(api, job) if duty["schedule"]), key=times)
    flight, absent = tour["flights"][0], tour["name"]
    at = (times(tour)[0] - timedelta(hours=1)).isoformat()
    change = {"at": at, "reason": "storm", "cancelled": [flight["id"]], "absent": [absent]}
    api.post(f"{job}/deployment/changes", json=change).raise_for_status()

    page = api.get(f"{job}/deployment/roster?format=sheets").text
    assert "revision 1" in page and flight["id"] not in page
    assert flight["id"] not in json.dumps(duties(api, job))
    assert api.get(planned).json()["outdated"]

    again = api.solve(game(staff, "2030-03-07", after=last(job)), **QUICK)
    assert not api.get(again).json()["outdated"]
    assert flight["id"] not in api.get(f"{again}/game").text
    drawn(api, again)
    assert [duty["schedule"] for duty in duties(api, again) if duty["name"] == absent] == [None]


def test_a_list_is_previewed_and_read_with_its_columns_and_filters(api):
    content = "Wer,Wo,Unit\nA,ATL,Air\nB,ATL,Desk\n"
    refused = api.post("/v1/staff/preview", content=content).json()
    assert (refused["headers"], len(refused["errors"])) == (["Wer", "Wo", "Unit"], 2)
    settings = {"columns.name": "Wer", "columns": '{"base": 2}', "keep.Unit": "Air", "sheet": ""}
    preview = api.post("/v1/staff/preview", content=content, params=settings).json()
    assert (preview["bases"], preview["people"][0]["name"]) == ({"ATL": 1}, "A")
    assert api.items("/v1/staff") == []
    stored = api.post("/v1/staff", files={"file": ("a.csv", content)}, data=settings).json()
    assert (stored["people"], stored["settings"]["keep"]) == (1, {"Unit": ["Air"]})
    assert fields(api.post("/v1/staff?columns.origin=Wo", content=content)) == ["columns.origin"]
