"""A roster's workload report, its standby and its teams, across periods and deletions."""

import io
from collections import Counter

import openpyxl
import pytest

from tests import work_oracle
from tests.api.client import fields, last, refusal
from tests.api.roster_world import (
    DAY,
    HOUR,
    QUICK,
    START,
    legs_of,
    midnight,
    moment,
    span,
    timetable,
)
from tests.planning.test_workload import WEEK, within

STAFF = f"""name,base,days_off,training,max_hours,partner
Secret Ann,ATL,,,,Secret Bo
Secret Bo,ATL,,,,
Secret Cy,ATL,Tue,{START + 2 * DAY},,
Secret Di,ATL,,,20,
Secret Ed,ATL,,,,
Secret Flo,ATL,,,,
Secret Gil,ATL,,,,
"""
RULES = {"preset": "standard", "max_tour_hours": 40}
DATES = {"from": str(START), "to": str(START + 3 * DAY)}


class Office:
    """Two periods of two days, in teams of two, with one person on standby."""

    def __init__(self, api):
        upload = api.post("/v1/timetables", content=timetable(), params={"repeat": "daily"})
        self.api, self.staff = api, api.post("/v1/staff", content=STAFF).json()["id"]
        game = {"kind": "fams_tours", "timetable": upload.json()["id"], "staff": self.staff}
        game |= {"days": 2, "rules": RULES, "team_size": 2, "standby": {"ATL": 1}}
        self.jobs = []
        for day in 0, 2:
            after = last(self.jobs[0]) if day else None
            period = {"start": str(START + day * DAY), "after": after, "handover": True}
            self.jobs.append(job := api.solve(game | period, **QUICK))
            api.post(f"{job}/deployment").raise_for_status()
        self.url = f"/v1/rosters/{api.get(job).json()['roster']}"

    def report(self, **query):
        return self.api.get(f"{self.url}/workload", params=query).raise_for_status().json()

    def people(self):
        return {own["name"]: own for own in self.api.items(f"{self.url}/people")}

    def check(self):
        """Each person's figures and breaches are the oracle's. Returns the report."""
        report, people = self.report(), self.people()
        training = [
            tuple(work_oracle.minute(f"{START + 2 * DAY}T{h}:00-05:00") for h in ("09", "17"))
        ]
        assert [own["name"] for own in report["items"]] == list(people)
        for own in report["items"]:
            tours = [tour["flights"] for tour in people[own["name"]]["tours"]]
            fixed = [training] * (own["name"] == "Secret Cy")
            limits = [{"days": 7, "hours": 20}] * (own["name"] == "Secret Di")
            jobs = [work_oracle.job_of(work_oracle.full_rules(RULES), legs) for legs in tours]
            duties = [duty for job in jobs + fixed for duty in job]
            peak = max((within(duties, start, start + WEEK) for start, _ in duties), default=0)
            assert own["duty_hours"] == pytest.approx(within(duties, 0, 1 << 40))
            assert own["most_hours_in_7_days"] == pytest.approx(peak)
            ends = [(moment(legs[0]["departure"]), moment(legs[-1]["arrival"])) for legs in tours]
            nights = [midnight(START + n * DAY) for n in range(-3, 8)]
            assert own["nights_away"] == sum(a < night < b for a, b in ends for night in nights)
            faults = work_oracle.itinerary_faults(RULES, tours, fixed, limits)
            assert {each["rule"] for each in own["breaches"]} - {"day_off"} == set(faults)
        return report


@pytest.fixture
def office(api):
    return Office(api)


@pytest.mark.slow
def test_the_report_is_the_oracles_and_outlives_the_jobs_and_the_names(office, api):
    report = office.check()
    assert report["with_breaches"] == 0 and report["warnings"] == []
    total, tours = report["coverage"]["total"], api.items(f"{office.url}/tours")
    dates = {str(START + n * DAY) for n in range(4)}
    aboard = Counter(leg["id"] for leg in legs_of(tours) if leg["departure"][:10] in dates)
    assert (total["flights"], total["flown"], total["to_fly"]) == (80, 0, len(aboard))
    assert 0 < total["drawn"] <= total["to_fly"] and min(aboard.values()) >= 2
    planned = sum(api.get(job).json()["summary"]["coverage"] * 40 for job in office.jobs)
    assert total["planned"] == pytest.approx(planned, abs=1e-3)
    assert report["coverage"]["by_carrier"] == [total | {"carrier": "ZZ"}]
    assert sum(route["to_fly"] for route in report["coverage"]["by_route"]) == len(aboard)

    days = [office.report(**dict.fromkeys(DATES, str(START + n * DAY))) for n in range(-2, 7)]
    for field in "duty_hours", "nights_away", "night_duties", "early_starts", "standby_days":
        daily = sum(own[field] for day in days for own in day["items"])
        assert daily == pytest.approx(sum(own[field] for own in report["items"]))

    for job in reversed(office.jobs):
        api.delete(job).raise_for_status()
    assert office.report() == report
    api.delete(f"/v1/staff/{office.staff}").raise_for_status()
    for route in "workload", "people", "export?format=sheets", "export?format=csv":
        assert "Secret" not in api.get(f"{office.url}/{route}").raise_for_status().text
    hours = [
        sorted(own["duty_hours"] for own in each["items"]) for each in (report, office.report())
    ]
    assert hours[0] == hours[1]


@pytest.mark.slow
def test_a_delay_shows_as_the_cause_of_its_breaches(office, api):
    tour = max(api.items(f"{office.url}/tours"), key=lambda tour: span(tour)[1])
    # The flight has left by the time that its delay is known, so no repair can undo the breach.
    delayed = [{"flight": tour["flights"][-1]["id"], "minutes": 40 * 60}]
    news = {"delayed": delayed, "at": (span(tour)[1] + 39 * HOUR).isoformat(), "reason": "fog"}
    api.post(f"{office.url}/changes", json=news).raise_for_status()
    report = office.check()
    (own,) = (own for own in report["items"] if own["name"] == tour["name"])
    assert "max_tour_hours" in {each["rule"] for each in own["breaches"]}
    assert all(each["by_delay"] for own in report["items"] for each in own["breaches"])
    assert report["coverage"]["total"]["to_fly"] == 0 < report["coverage"]["total"]["flown"]


@pytest.mark.slow
def test_people_and_sheets_show_teams_training_and_standby_only_on_its_days(office, api):
    people = office.people()
    assert all(tour["team"] for own in people.values() for tour in own["tours"])
    assert all("Secret Bo" in tour["team"] for tour in people["Secret Ann"]["tours"])
    off = {
        (each["cause"], each["start"][:10], each["end"][:10]) for each in people["Secret Cy"]["off"]
    }
    tuesday, wednesday = str(START + DAY), str(START + 2 * DAY)
    assert off == {("day_off", tuesday, wednesday), ("training", wednesday, wednesday)}
    days = sorted((day["start"], name) for name, own in people.items() for day in own["standby"])
    dates = [start[:10] for start, _ in days]
    assert len(set(dates)) == len(dates) and dates[-1] == str(START + 3 * DAY)
    for start, name in days:
        spans = map(span, people[name]["tours"])
        assert not any(a < moment(start) + DAY and b > moment(start) for a, b in spans)
    for url in f"{office.url}/export", f"{office.jobs[1]}/deployment/roster":
        page = api.get(url, params={"format": "sheets"}).text
        assert all(text in page for text in ("Standby at home", "Training: Wed", "Report", "With "))

    _, name = days[-1]
    sick = {"at": f"{START - 3 * DAY}T00:00Z", "reason": "sick", "absent": [name]}
    api.post(f"{office.url}/changes", json=sick).raise_for_status()
    assert office.people()[name]["standby"] == []
    calendar = api.get(f"{office.url}/export", params={"format": "calendars", "name": name}).text
    assert "Cancelled: standby" in calendar and "SUMMARY:Standby" not in calendar
    api.post(f"{office.jobs[1]}/deployment/redraw", json={"reason": "a leak"}).raise_for_status()
    assert office.check()["with_breaches"] == 0


@pytest.mark.slow
def test_roles_files_and_the_audit_trail(office, api):
    url, admin = f"{office.url}/workload", api.key("admin")
    operator, podium = api.key("operator"), api.key("podium")
    refusal(api.get(url, headers=podium), 403)
    seen = api.get(url, params={"name": "secret cy"} | DATES, headers=operator).json()
    assert [(own["name"], own["training_hours"]) for own in seen["items"]] == [("Secret Cy", 8)]
    rows = [seen["coverage"]["total"], *seen["coverage"]["by_route"]]
    assert {row["planned"] for row in rows} == {None}

    api.headers.update(admin)
    book = openpyxl.load_workbook(io.BytesIO(api.get(f"{url}/export", params=DATES).content))
    assert book.sheetnames == ["Workload", "Breaches", "Carriers", "Routes"]
    assert [row[0] for row in book["Workload"].values][:2] == ["name", "Secret Ann"]
    assert api.get(url, params={"format": "csv"}).text.count("Secret") == 7
    page = office.report(offset=6, limit=3)
    assert (page["total"], len(page["items"])) == (7, 1)
    assert fields(api.get(url, params={"from": DATES["to"], "to": DATES["from"]})) == ["to"]
    assert "No period" in office.report(**{"from": "2041-01-01"})["warnings"][0]
    trail = api.get("/v1/audit", params={"action": "roster.read"})
    assert trail.text.count("workload") == 5 and "ecret" not in trail.text
