"""Periods of tours that carry on from one another, by `after` and in crons."""

from collections import defaultdict
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import pytest
from sqlalchemy import update

from airward.service.firing import fire_due
from airward.store import attempts, jobs
from airward.store.db.tables import Job, now
from app.api.input.examples import FAMS
from tests.api.client import fields, last, refusal

TOURS = {"kind": "fams_tours", "timetable": "demo", "bases": [{"airport": "ATL", "marshals": 8}]}
QUICK = {"gap": 0.5, "time_limit": 1.0}
NOON = datetime(2040, 6, 1, 16, tzinfo=UTC)
DAY = timedelta(days=1)


def day(number, **settings):
    return {**TOURS, "start": f"2030-03-{number:02}", **settings}


def times(tour):
    legs = tour["flights"]
    return datetime.fromisoformat(legs[0]["departure"]), datetime.fromisoformat(legs[-1]["arrival"])


def assert_rested(tours, who=lambda tour: (tour["marshals"], tour["marshal"])):
    by_person = defaultdict(list)
    for tour in tours:
        by_person[who(tour)].append(times(tour))
    assert len(by_person) > 1
    gaps = [b[0] - a[1] for own in by_person.values() for a, b in pairwise(sorted(own))]
    assert all(gap >= timedelta(hours=10) for gap in gaps)


def drawn(api, url, **query):
    return api.post(f"{url}/deployment", params=query).raise_for_status().json()["assignments"]


def redraw(api, url, **query):
    return api.post(f"{url}/deployment/redraw", json={"reason": "a leak"}, params=query)


@pytest.fixture
def daily(api, monkeypatch):
    """A cron made at NOON, with its first periods queued."""
    monkeypatch.setattr("app.api.resources.cron_editing.now", lambda: NOON)
    url = api.add_cron(cron="@daily", timezone="America/New_York", game=TOURS, options=QUICK)
    fire_due(api.database, NOON)
    return url


def in_force(api, cron, days):
    return [tour for n in days for tour in drawn(api, cron, at=(NOON + n * DAY).isoformat())]


@pytest.mark.slow
def test_after_names_what_is_wrong_with_the_earlier_job(api):
    def why(after, number=5):
        answer = api.post("/v1/jobs", json=day(number, after=last(after)))
        assert fields(answer) == ["after"]
        return answer.json()["detail"]

    first = api.submit(day(4), **QUICK)
    assert "no job" in why("nothing")
    assert "planned tours, not fams" in why(api.submit(FAMS))
    assert "its status is queued" in why(first)
    api.work()
    assert "draw it first" in why(first)
    drawn(api, first)
    assert "starts before this one" in why(first, 4)
    assert api.post("/v1/validate", json=day(5, after=last(first))).json()["valid"]
    orphan = api.submit(day(5, after=last(first)))
    api.delete(first)
    api.work()
    assert api.get(f"{orphan}/game").json()["standing"]


def test_a_chain_keeps_everyone_rested_and_shows_when_it_is_outdated(api):
    urls = [api.solve(day(4, handover=True), **QUICK)]
    tours = drawn(api, urls[0])
    for number in 5, 6:
        urls.append(api.solve(day(number, after=last(urls[-1])), **QUICK))
        tours += drawn(api, urls[-1])
    assert_rested(tours)
    standing = api.get(f"{urls[2]}/game").json()["standing"]
    assert standing and all(tour in tours for tour in standing)
    more = api.post(f"{urls[2]}/what-if", json={"resources": [{"add": 2}]}).headers["Location"]
    api.work()
    assert api.get(f"{more}/game").json()["standing"] == standing

    def outdated():
        return [api.get(url).json()["outdated"] for url in [*urls, more]]

    assert outdated() == [False] * 4
    news = {"at": "2030-02-20T00:00Z", "reason": "none"}
    api.post(f"{urls[1]}/deployment/changes", json=news).raise_for_status()
    assert outdated() == [False, False, True, True]
    redraw(api, urls[0]).raise_for_status()
    assert outdated() == [False, True, True, True]
    assert_rested([tour for url in urls for tour in drawn(api, url)])
    official = api.get(f"{urls[1]}/deployment").json()
    assert official["outdated"] and official["earlier_changed"]


@pytest.mark.slow
def test_tours_stand_after_their_job_is_deleted(api):
    first = api.solve(day(4), **QUICK)
    tours = drawn(api, first)
    second = api.solve(day(5, after=last(first)), **QUICK)
    tours += drawn(api, second)
    api.delete(first)
    third = api.solve(day(6, after=last(second)), **QUICK)
    assert len(api.get(f"{third}/game").json()["standing"]) == len(tours)
    assert not api.get(second).json()["outdated"]


def test_a_crons_periods_wait_their_turn_and_the_clock_draws_them(api, daily):
    runs = api.items(f"{daily}/runs")[::-1]
    assert [run["due"][:10] for run in runs] == ["2040-06-01", "2040-06-02", "2040-06-03"]
    other = last(api.submit(FAMS))
    with api.database.write() as session:
        claimed = [attempts.claim(session, timedelta()) for _ in range(3)]
        assert [job and job.id for job in claimed] == [runs[0]["job"], other, None]
    assert api.get(f"/v1/jobs/{runs[1]['job']}").json()["held_back"]
    with api.database.write() as session:
        session.execute(update(Job).values(status="queued"))
    api.work()
    draws = api.items("/v1/audit", action="deployment.draw")
    assert {(each["actor"], each["subject"]) for each in draws} == {
        ("(clock)", run["job"]) for run in runs[:2]
    }
    assert api.get(f"/v1/jobs/{runs[0]['job']}/game").json()["handover"]
    assert_rested(in_force(api, daily, range(3)))
    refusal(api.delete(f"/v1/jobs/{runs[0]['job']}"), 409, "in_use")


@pytest.mark.slow
def test_a_lost_period_that_is_run_again_fits_between_its_neighbours(api, daily):
    lost = api.items(f"{daily}/runs")[1]["job"]
    with api.database.write() as session:
        jobs.end(session, jobs.get(session, lost), "failed", {"code": "x", "message": "x"})
    api.work()
    api.post(f"{daily}/runs", params={"at": (NOON + DAY).isoformat()}).raise_for_status()
    fire_due(api.database, NOON + DAY)
    api.work()
    assert_rested(in_force(api, daily, range(4)))

    others = in_force(api, daily, [0, 2, 3])
    redraw(api, daily, at=(NOON + DAY).isoformat()).raise_for_status()
    assert in_force(api, daily, [0, 2, 3]) == others
    assert_rested(in_force(api, daily, range(4)))


@pytest.mark.slow
def test_no_tour_starts_in_the_past_and_those_under_way_outlast_a_redraw(api, set_time):
    game = {**TOURS, "days": 2}
    cron = api.add_cron(cron=f"0 0 * * {now().isoweekday()}", game=game, options=QUICK)
    api.work()
    first = drawn(api, cron)
    assert min(times(tour)[0] for tour in first) > now() + timedelta(minutes=50)

    moment = sorted(times(tour)[0] for tour in first)[len(first) // 3] + timedelta(minutes=1)
    set_time(moment)
    second = redraw(api, cron).raise_for_status().json()["assignments"]
    left = [tour for tour in first if times(tour)[0] < moment]
    assert left and sorted(map(str, left)) == sorted(str(t) for t in second if times(t)[0] < moment)
    assert_rested(second)


@pytest.mark.slow
def test_a_crons_plan_that_no_longer_fits_is_refused_and_solved_again(api, daily):
    api.work()
    third = {"at": (NOON + 2 * DAY).isoformat()}
    roster = api.get(daily).json()["roster"]
    # A planner fills the following days by hand, with a plan that knows nothing of the third.
    game = {**TOURS, "start": "2040-06-04", "days": 2, "after": roster}
    drawn(api, api.solve(game, **QUICK))
    answer = api.post(f"{daily}/deployment", params=third)
    assert "solved again" in refusal(answer, 409, "outdated_plan")["detail"]
    api.work()
    drawn(api, daily, **third)
    assert_rested(api.items(f"/v1/rosters/{roster}/tours"), who=lambda tour: tour["person"])


@pytest.mark.parametrize(("cron", "days"), [("@hourly", 1), ("@daily", 2), ("0 0 * * 1,4", 4)])
def test_a_schedule_whose_periods_overlap_is_refused(api, cron, days):
    body = {"name": "n", "cron": cron, "game": {**TOURS, "days": days}}
    answer = api.post("/v1/crons", json=body)
    assert fields(answer) == ["cron"] and "overlap" in answer.text
    weekly = api.add_cron(**body | {"cron": "@weekly"})
    assert fields(api.patch(weekly, json={"cron": cron})) == ["cron"]


def test_the_default_time_limit_fits_the_game(api, monkeypatch):
    fitted = "airward.timetables.builders.marshals.tours.settings.default_time_limit"
    monkeypatch.setattr(fitted, lambda targets: 61.0)
    cron = api.add_cron(cron="@daily", game=TOURS, options={"gap": 0.5})
    urls = [api.submit(day(4)), f"/v1/jobs/{api.items(f'{cron}/runs')[0]['job']}"]
    urls.append(api.submit(day(4), time_limit=60))
    assert [api.get(url).json()["options"]["time_limit"] for url in urls] == [61, 61, 60]
    assert "too large" in api.post("/v1/validate", json=day(4)).json()["warnings"][0]


@pytest.mark.slow
def test_a_plan_of_tours_is_explained_swept_and_exported(api):
    url = api.solve(day(4, not_before="2030-03-04T12:00"), **QUICK)
    result = api.get(url).json()["result"]
    reasons = result["unreachable_reasons"]
    assert {flight for ids in reasons.values() for flight in ids} == set(result["unreachable"])
    assert "unreachable_reasons" not in api.items("/v1/jobs")[0]["result"]
    assert api.get(f"{url}/plan").json()["expected_assignments"]
    assert api.get(f"{url}/plan?assignments=false").json()["expected_assignments"] == []
    assert api.get(f"{url}/explanation").json()["resources"][0]["capacity"] == 8
    assert api.get(f"{url}/plan/export?table=deployments").is_success
    api.post(f"{url}/sweep", json={"amounts": [2, 30]}).raise_for_status()
    api.work()
    few, many = api.get(f"{url}/sweep").json()["points"]
    assert few["value"] < many["value"]
    assert api.get(f"/v1/jobs/{many['job']}/comparison").is_success
