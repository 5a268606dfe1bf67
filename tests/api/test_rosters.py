"""A roster forgets nothing, whatever becomes of its jobs."""

import pytest
from icalendar import Calendar

from tests.api.client import fields, last, refusal
from tests.api.roster_world import (
    DAY,
    HOUR,
    QUICK,
    RULES,
    START,
    Facts,
    legs_of,
    midnight,
    moment,
    span,
    staff_file,
    timetable,
)
from worker.housekeeping import sweep
from worker.settings import Settings

PEOPLE = {12: "Ann Lee", 13: "Joann Lee", 14: "Renée Roux", 15: "Sam Ash", 16: "Tom Elm"}
EARLY = midnight(START) - 3 * DAY


class Office:
    """One roster, whose first period is drawn."""

    def __init__(self, api):
        self.api = api
        upload = api.post("/v1/timetables", content=timetable(), params={"repeat": "daily"})
        self.timetable = upload.raise_for_status().json()["id"]
        self.staff = api.post("/v1/staff", content=staff_file(PEOPLE)).json()["id"]
        self.first = self.draw(self.plan(0))
        self.url = f"/v1/rosters/{api.get(self.first).json()['roster']}"

    def plan(self, week_day, after=None, days=2, handover=True):
        game = {
            "kind": "fams_tours",
            "timetable": self.timetable,
            "staff": self.staff,
            "days": days,
        }
        game |= {"start": str(START + week_day * DAY), "rules": RULES, "handover": handover}
        return self.api.solve(game | {"after": after and last(after)}, **QUICK)

    def draw(self, job):
        self.api.post(f"{job}/deployment").raise_for_status()
        return job

    def change(self, to=None, at=EARLY, query=None, **news):
        body = {"at": at.isoformat(), "reason": "news", **news}
        return self.api.post(
            f"{f'{to}/deployment' if to else self.url}/changes", json=body, params=query
        )

    def tours(self, job=None, **query):
        found = self.api.items(f"{self.url}/tours", **query)
        return [tour for tour in found if job is None or tour["job"] == last(job)]

    def ids(self, job=None, **query):
        return {leg["id"] for leg in legs_of(self.tours(job, **query))}

    def busy(self, job=None):
        """The name of someone who has a tour."""
        return self.tours(job)[0]["name"]

    def get(self):
        return self.api.get(self.url).raise_for_status().json()

    def check(self, now=EARLY):
        Facts().check(self.tours(), now, [])


@pytest.fixture
def office(api):
    return Office(api)


def flights_on(day, numbers=range(101, 105)):
    return [f"ZZ{number}-ATL-{START + day * DAY}" for number in numbers]


@pytest.mark.slow
def test_news_outlives_jobs_and_reaches_beyond_their_games(api, office):
    sick, cancelled = office.busy(), flights_on(4) + flights_on(40)
    office.change(office.first, absent=[sick], cancelled=cancelled).raise_for_status()
    second = office.draw(office.plan(2, office.first))
    before = office.tours()
    api.delete(office.first).raise_for_status()
    assert office.tours() == before
    for day in 4, 40:
        job = office.draw(office.plan(day, second))
        assert office.tours(job) and not office.ids() & set(cancelled)
    assert office.tours(name=sick) == []
    assert [period["job_deleted"] for period in office.get()["periods"]] == [
        True,
        False,
        False,
        False,
    ]

    # The deleted job's tours are still repaired.
    flight = min(office.ids(office.first))
    assert office.change(cancelled=[flight]).json()["changed"] and flight not in office.ids()
    office.check()


@pytest.mark.slow
def test_a_second_draw_for_the_same_dates_replaces_what_has_not_left(api, office):
    one, other = (office.plan(2, office.first) for _ in range(2))
    office.draw(one)
    now = min(span(tour)[0] for tour in office.tours(one)) + HOUR
    left = [tour for tour in office.tours(one) if span(tour)[0] < now]
    office.change(at=now).raise_for_status()
    office.draw(other)
    assert office.tours(one) == left and office.tours(other)
    assert [period["job"] for period in office.get()["periods"]] == [
        last(office.first),
        last(other),
    ]
    replaced = api.get(f"{one}/deployment").json()
    assert replaced["replaced_by"] == last(other) and replaced["outdated"]
    assert "replaced" in replaced["warnings"][0]
    assert api.get(f"{other}/deployment").json()["replaced_by"] is None
    assert [e["subject"] for e in api.items("/v1/audit", action="deployment.redraw")] == [
        last(other)
    ]
    page = api.get(f"{one}/deployment/roster?format=sheets").text
    assert page.count("<h2>Tour") - page.count("from an earlier") == len(left)
    office.check(now)


@pytest.mark.slow
def test_a_job_that_must_fit_round_a_later_period_says_so(api, office):
    later = office.draw(office.plan(4, office.first))
    between = office.draw(office.plan(2, office.first))
    for job, is_told in (later, False), (between, True):
        assert any("later period stand" in w for w in api.get(job).json()["warnings"]) == is_told
    office.check()


def test_a_job_for_some_of_the_dates_leaves_the_rest_in_force(api, office):
    second = office.draw(office.plan(1, office.url))
    days = [period["days"] for period in office.get()["periods"]]
    assert days == [[str(START)], [str(START + DAY), str(START + 2 * DAY)]]
    official = api.get(f"{office.first}/deployment").json()
    assert official["replaced_by"] == last(second)
    assert len(official["assignments"]) == len(office.tours(office.first)) > 0
    office.check()


@pytest.mark.slow
def test_a_redraw_keeps_what_was_flown_and_an_absence_that_has_an_end(api, office):
    now = midnight(START) + 12 * HOUR
    leave = {"name": "Sam Ash", "from": str(START + DAY), "to": str(START + 3 * DAY)}
    office.change(leave=[leave]).raise_for_status()
    office.change(at=now).raise_for_status()
    left = [tour for tour in office.tours() if span(tour)[0] < now]
    for _ in range(3):
        api.post(f"{office.first}/deployment/redraw", json={"reason": "a leak"}).raise_for_status()
        assert [tour for tour in office.tours() if span(tour)[0] < now] == left != []
        assert office.tours(name="Sam Ash", **{"from": leave["from"]}) == []
        office.check(now)


def test_a_draw_meets_news_that_came_after_its_plan_and_says_what_that_cost(api, office):
    second = office.plan(2, office.first)
    cancelled = flights_on(2) + flights_on(3)
    office.change(
        office.first, cancelled=cancelled, absent=list(PEOPLE.values())[1:]
    ).raise_for_status()
    assert api.get(second).json()["outdated"]
    official = api.post(f"{second}/deployment").raise_for_status().json()
    assert not office.ids() & set(cancelled) and {tour["name"] for tour in office.tours()} == {
        "Ann Lee"
    }
    assert any("value no longer holds" in warning for warning in official["warnings"])
    assert any("value no longer holds" in warning for warning in office.get()["warnings"])


@pytest.mark.slow
def test_an_absence_sent_to_one_period_holds_in_all_until_the_marshal_is_back(api, office):
    second, sick = office.draw(office.plan(2, office.first)), office.busy(office.first)
    assert sick in office.change(second, absent=[sick]).json()["changed"]
    assert office.tours(name=sick) == []
    duties = api.get(f"{office.first}/deployment/roster").json()["roster"]
    assert [(d["schedule"], d["status"]) for d in duties if d["name"] == sick] == [(None, "absent")]
    page = api.get(f"{office.url}/export", params={"format": "sheets", "name": sick}).text
    assert "Absent from" in page and "standby" not in page

    # A period that was planned without them can still call on them once they are back.
    third = office.draw(office.plan(4, second, handover=False))
    office.change(
        back=[sick], absent=[name for name in PEOPLE.values() if name != sick]
    ).raise_for_status()
    assert {tour["name"] for tour in office.tours(third)} == {sick}


def test_a_replaced_timetable_is_noticed_and_its_differences_are_offered(api, office):
    assert office.get()["warnings"] == []
    gone, moved, *_ = sorted({flight.split("-")[0] for flight in office.ids()})
    upload = {"content": timetable([gone], [moved]), "params": {"repeat": "daily"}}
    api.put(f"/v1/timetables/{office.timetable}", **upload).raise_for_status()
    for view in office.get(), api.get(f"{office.first}/deployment").json():
        assert "timetable has been replaced" in view["warnings"][0]
    change = api.get(f"{office.url}/timetable-change").raise_for_status().json()
    assert {flight.split("-")[0] for flight in change["cancelled"]} == {gone}
    assert {each["flight"].split("-")[0] for each in change["retimed"]} == {moved}
    assert api.post(f"{office.url}/changes?preview=true", json=change).json()["changed"]
    api.post(f"{office.url}/changes", json=change).raise_for_status()
    assert not office.get()["timetable_changed"]
    for leg in legs_of(office.tours()):
        assert not leg["id"].startswith(gone)
        assert moment(leg["departure"]).minute == 30 * leg["id"].startswith(moved)
    office.check()


def test_retention_counts_from_the_end_of_a_period(api, office, set_time):
    undrawn, tours, settings = (
        office.plan(2, office.first),
        office.tours(),
        Settings(retention_days=1),
    )
    set_time(max(span(tour)[1] for tour in tours) + 23 * HOUR)
    sweep(api.database, settings)
    assert api.get(office.first).is_success and api.get(undrawn).is_success
    set_time(midnight(START) + 8 * DAY)
    sweep(api.database, settings)
    assert api.items("/v1/jobs") == [] and office.tours() == tours
    set_time(midnight(START) + 60 * DAY)
    sweep(api.database, settings)
    refusal(api.get(office.url), 404)


def test_a_period_whose_job_retention_has_deleted_still_takes_news(api, office, set_time):
    set_time(now := midnight(START) + 4 * DAY)
    sweep(api.database, Settings(retention_days=0.5))
    refusal(api.get(office.first), 404)
    api.service.games.plans.forget(last(office.first))
    assert office.change(at=now, absent=["Sam Ash"]).raise_for_status().json()["absent"]


@pytest.mark.slow
def test_people_are_known_by_their_numbers_and_deleting_a_list_removes_only_names(api, office):
    office.change(absent=["renee roux"]).raise_for_status()
    changed = {99: "Aaron New", **PEOPLE, 14: "Renée Adams", 13: "Joann Zed"}
    del changed[15]
    api.put(f"/v1/staff/{office.staff}", content=staff_file(changed)).raise_for_status()
    second = office.draw(office.plan(2, office.first))
    assert office.tours(name="Renée Adams") == []
    people = {each["name"]: each["person"] for each in api.items(f"{office.url}/people")}
    assert (people["Ann Lee"], people["Joann Zed"], people["Aaron New"]) == (
        "ATL 1",
        "ATL 2",
        "ATL 6",
    )

    before = office.tours()
    api.delete(f"/v1/staff/{office.staff}").raise_for_status()
    for job in office.first, second:
        assert office.change(job).json()["changed"] == []
    numbered = sorted((tour | {"name": tour["person"]} for tour in before), key=str)
    assert sorted(office.tours(), key=str) == numbered
    office.staff = api.post("/v1/staff", content=staff_file(changed)).json()["id"]
    office.draw(office.plan(4, second))
    assert office.tours(name="Renée Adams") == []
    office.check()


def test_a_time_in_the_future_is_pointed_out_and_can_be_corrected(office, set_time):
    set_time(EARLY)
    sick = office.busy()
    assert "in the future" in office.change(at=EARLY + 9 * DAY, absent=[sick]).json()["warnings"][0]
    assert "in the future" in office.get()["warnings"][0] and office.tours(name=sick)
    assert office.change(absent=[sick]).json()["warnings"] == office.get()["warnings"] == []
    assert office.tours(name=sick) == []


def test_a_cancellation_is_undone(api, office):
    for _ in range(5):
        api.post(f"{office.first}/deployment/redraw", json={"reason": "a leak"}).raise_for_status()
        before, flight = office.ids(), min(office.ids())
        office.change(cancelled=[flight]).raise_for_status()
        assert office.change(restored=[flight]).json()["restored"] == [flight]
        assert office.ids() >= before
    assert fields(office.change(restored=[flight])) == ["restored[0]"]


def test_what_is_applied_is_what_was_previewed(api, office):
    news = {"absent": [office.busy()], "cancelled": [min(office.ids())]}
    token = {"token": office.change(office.first, query={"preview": True}, **news).json()["token"]}
    refusal(office.change(office.first, query=token, absent=news["absent"]), 409, "revised")
    api.post(f"{office.first}/deployment/redraw", json={"reason": "a leak"}).raise_for_status()
    refusal(office.change(office.first, query=token, **news), 409, "revised")
    assert api.items(f"{office.url}/changes") == []


def test_one_persons_tours_are_theirs_alone_and_dates_go_by_the_base(api, office):
    assert {tour["name"] for tour in office.tours(name=" ann  LEE")} <= {"Ann Lee"}
    page = api.get(f"{office.url}/export", params={"format": "sheets", "person": "ATL 1"}).text
    assert "Ann Lee" in page and "Joann" not in page
    day = {"from": str(START + DAY), "to": str(START + DAY)}
    since = midnight(START + DAY)
    expected = [t for t in office.tours() if span(t)[1] > since and span(t)[0] < since + DAY]
    assert office.tours(**day) == expected != []
    for query, field in (
        ({"name": "Lee"}, "name"),
        ({"from": "soon"}, "from"),
        (day | {"to": "2040-01-01"}, "to"),
    ):
        assert fields(api.get(f"{office.url}/tours", params=query)) == [field]
    rows = api.get(f"{office.url}/export").text.splitlines()
    assert len(rows) > len(legs_of(office.tours()))


def imported(calendar, text):
    """Events go by UID, the higher sequence wins, and a cancellation removes one."""
    for event in Calendar.from_ical(text).events:
        assert event["CLASS"] == "PRIVATE"
        if event["UID"] not in calendar or event["SEQUENCE"] > calendar[event["UID"]]["SEQUENCE"]:
            calendar[event["UID"]] = event
    return sorted(event.start for event in calendar.values() if event["STATUS"] != "CANCELLED")


@pytest.mark.slow
def test_importing_a_calendar_again_leaves_exactly_the_flights_in_force(api, office):
    name, calendar = office.busy(), {}

    def check():
        text = api.get(f"{office.url}/export", params={"format": "calendars", "name": name}).content
        assert Calendar.from_ical(text).subcomponents
        flights = legs_of(office.tours(name=name))
        assert imported(calendar, text) == sorted(moment(leg["departure"]) for leg in flights)
        gone = [e for e in calendar.values() if e["SUMMARY"].startswith("Cancelled")]
        assert {e["DESCRIPTION"].split()[0] for e in gone}.isdisjoint(leg["id"] for leg in flights)
        return flights

    first, second, *_ = (leg["id"] for leg in check())
    for news in (
        {"cancelled": [first]},
        {"restored": [first], "delayed": [{"flight": second, "minutes": 10}]},
    ):
        office.change(**news).raise_for_status()
        check()
    api.post(f"{office.first}/deployment/redraw", json={"reason": "a leak"}).raise_for_status()
    check()
    office.draw(office.plan(0, office.url))
    check()
    office.change(absent=[name]).raise_for_status()
    assert check() == []


def test_operators_read_and_planners_change_and_a_retry_changes_nothing(api, office):
    body = {"at": EARLY.isoformat(), "reason": "Ann Lee phoned.", "absent": ["Ann Lee"]}
    once, again = (
        api.post(f"{office.url}/changes", json=body, headers={"Idempotency-Key": "k"}) for _ in "12"
    )
    assert once.json() == again.json() == api.items(f"{office.url}/changes")[0]
    assert "Ann" not in api.get("/v1/audit").text
    assert [each["id"] for each in api.items("/v1/rosters")] == [last(office.url)]
    refusal(api.delete(office.url), 409, "in_use")
    planner = api.key("planner")
    api.headers.update(api.key("operator"))
    assert office.tours() and api.items(f"{office.url}/changes")[0]["unpromised"] is None
    refusal(office.change(), 403)
    api.headers.update(planner)
    for url in office.first, office.url:
        api.delete(url).raise_for_status()
    assert api.items("/v1/rosters") == []


@pytest.mark.slow
def test_a_what_ifs_draw_stays_out_of_the_roster(api, office):
    second = office.draw(office.plan(2, office.first))
    before = office.tours()
    what_if = api.post(f"{second}/what-if", json={"resources": [{"add": 1}]}).headers["Location"]
    api.work()
    office.change(office.draw(what_if), absent=["Ann Lee"]).raise_for_status()
    assert office.tours() == before and len(api.items("/v1/rosters")) == 1
