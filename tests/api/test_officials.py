from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import select

from airward.service.firing import fire_due
from airward.store.db.tables import Official, now
from app.api.input.examples import FAMS
from tests.api.client import fields, last, refusal
from tests.tour_oracle import long_tour


@pytest.mark.quick
def test_concurrent_callers_get_the_one_deployment(api):
    url = f"{api.solve()}/deployment"
    refusal(api.get(url), 404, "not_drawn")
    with ThreadPoolExecutor(12) as pool:
        answers = list(pool.map(api.post, [url] * 12))
    assert {(answer.status_code, answer.text) for answer in answers} == {(200, api.get(url).text)}
    assert len(api.items("/v1/audit", action="deployment.draw")) == 1


def test_a_redraw_needs_a_reason_and_keeps_the_earlier_draw(api):
    url = f"{api.solve()}/deployment"
    refusal(api.post(f"{url}/redraw", json={"reason": "early"}), 409, "not_drawn")
    first = api.post(url).json()
    for body in ({}, {"reason": "  "}):
        assert fields(api.post(f"{url}/redraw", json=body)) == ["reason"]

    second = api.post(f"{url}/redraw", json={"reason": "it leaked"}).json()

    assert (second["draw"], second["reason"]) == (2, "it leaked")
    assert api.get(url).json() == api.post(url).json() == second
    assert api.items(f"{url}/history") == [first, second]
    assert api.items("/v1/audit", action="deployment.redraw")[0]["detail"] == "it leaked"
    with api.database.read() as session:
        seeds = set(session.scalars(select(Official.seed)))
    assert len(seeds) == 2
    assert not any(seed in api.get(f"{url}/history").text for seed in seeds)


@pytest.mark.parametrize(("days", "warned"), [(1, False), (-1, True), (-4, False)])
def test_a_draw_warns_of_tours_that_have_left_unless_the_period_is_over(api, days, warned):
    url = f"{api.solve(long_tour(now() + timedelta(days)))}/deployment"
    operator = api.key("operator")
    drawn = api.post(url, headers=operator).json()
    assert ["`not_before`" in warning for warning in drawn["warnings"]] == [True] * warned
    assert api.get(url, headers=operator).json() == drawn


def test_a_job_with_no_plan_has_no_deployment(api):
    refusal(api.post(f"{api.submit()}/deployment"), 409, "no_plan")


def test_each_period_has_one_deployment_which_its_job_shares(api):
    cron = api.add_cron()
    following = api.get(cron).json()["next_due"][0]
    fire_due(api.database, datetime.fromisoformat(api.get(cron).json()["next_firing"]))
    api.work()

    current = api.post(f"{cron}/deployment").json()
    coming = api.post(f"{cron}/deployment", params={"at": following}).json()

    assert datetime.fromisoformat(current["period"]["start"]) <= now()
    assert current["period"]["end"] == coming["period"]["start"] == following
    assert (current["draw"], coming["draw"]) == (1, 1) and current["job"] != coming["job"]
    assert api.post(f"/v1/jobs/{current['job']}/deployment").json() == current


def test_solving_a_period_again_is_no_way_around_a_redraw(api):
    cron = api.add_cron()
    api.work()
    first = api.post(f"{cron}/deployment").json()
    refusal(api.delete(f"/v1/jobs/{first['job']}"), 409, "in_use")

    api.patch(cron, json={"game": {**FAMS, "marshals": [{"id": "new", "count": 1}]}})
    newer = api.post(f"{cron}/runs").json()["job"]
    api.work()

    assert api.post(f"{cron}/deployment").json() == first | {"outdated": True}
    second = api.post(f"{cron}/deployment/redraw", json={"reason": "new marshals"}).json()
    assert (second["job"], second["cron"], second["outdated"]) == (newer, last(cron), False)
    assert second["assignments"][0]["marshals"] == "new"


MIDNIGHT = datetime(2040, 6, 1, tzinfo=UTC)
CHECKPOINT = {"kind": "tsg_timetable", "timetable": "demo", "airport": "BOS"}


class Day:
    """A cron on a day when it is always 10:30. Hours name the moment that is asked about."""

    def __init__(self, api, **fields):
        self.api, self.url = api, api.add_cron(**fields)
        api.work()

    def edit(self, **fields):
        self.api.patch(self.url, json=fields).raise_for_status()
        self.api.work()

    def solve(self, hour=None):
        self.api.post(f"{self.url}/runs", params=at(hour) if hour else {}).raise_for_status()
        self.api.work()

    def post(self, hour=10.5):
        return self.api.post(f"{self.url}/deployment", params=at(hour)).raise_for_status().json()

    def redraw(self, hour=10.5):
        url, body = f"{self.url}/deployment/redraw", {"reason": "new hours"}
        return self.api.post(url, params=at(hour), json=body).raise_for_status().json()


def at(hour):
    return {"at": (MIDNIGHT + timedelta(hours=hour)).isoformat()}


def outdated(official):
    return official | {"outdated": True}


@pytest.fixture
def day(api, monkeypatch):
    for module in ("resources.cron_editing", "routes.crons", "routes.officials"):
        monkeypatch.setattr(f"app.api.{module}.now", lambda: MIDNIGHT + timedelta(hours=10.5))
    return lambda **fields: Day(api, **fields)


@pytest.mark.parametrize(
    "edit", [{"cron": "0 0,23 * * *"}, {"cron": "@weekly"}, {"timezone": "Europe/Paris"}], ids=str
)
def test_editing_a_schedule_is_no_way_around_a_redraw(api, day, edit):
    cron = day(cron="@daily")
    first = cron.post()

    cron.edit(**edit)

    newer = f"/v1/jobs/{api.items(f'{cron.url}/runs')[0]['job']}"
    for job in api.items("/v1/jobs"):
        assert api.post(f"/v1/jobs/{job['id']}/deployment").json() == outdated(first)
    assert cron.post() == cron.post(23.5) == outdated(first)
    assert api.get(f"{newer}/deployment/roster").json()["job"] == first["job"]
    assert len(api.items("/v1/audit", action="deployment.draw")) == 1

    second = cron.redraw()
    assert (second["draw"], second["outdated"]) == (2, False) and second["job"] != first["job"]
    assert cron.post() == api.get(f"/v1/jobs/{first['job']}/deployment").json() == second
    assert api.items(f"{cron.url}/deployment/history") == [outdated(first), second]


def test_a_game_that_plans_other_hours_is_no_way_around_a_redraw(day):
    cron = day(cron="0 10 * * *", game=CHECKPOINT)
    first = cron.post()
    cron.edit(game=CHECKPOINT | {"hours": 2})
    cron.solve()
    assert cron.post() == outdated(first)


def test_a_draw_for_a_longer_period_displaces_none_and_none_outlasts_its_own(api, day):
    cron = day(cron="@hourly")
    cron.solve(13)
    present, later = cron.post(), cron.post(13)
    cron.edit(cron="@daily")

    daily = cron.post(11)

    assert daily["period"]["end"] == "2040-06-02T00:00:00Z"
    found = [cron.post(hour) for hour in (10.5, 12, 13.5, 14)]
    assert found == [outdated(present), daily, outdated(later), daily]

    # Drawing one of those hours again is no way to be rid of the day's draw.
    url = f"/v1/jobs/{present['job']}/deployment/redraw"
    again = api.post(url, json={"reason": "it leaked"}).json()
    assert [cron.post(hour) for hour in (10.5, 12)] == [again, daily]

    whole_day = cron.redraw()
    assert [cron.post(hour) for hour in (10.5, 12, 13.5)] == [whole_day] * 3


def test_a_redraw_acts_from_its_periods_start_and_the_old_draw_never_returns(day):
    cron = day(cron="@daily")
    first = cron.post()
    cron.edit(cron="0 0,12,18 * * *")
    cron.solve(12)
    cron.solve(18)

    second = cron.redraw(12)

    assert [cron.post(hour) for hour in (11.9, 12)] == [outdated(first), second]
    assert cron.post(18)["job"] not in (first["job"], second["job"])


def test_concurrent_callers_of_overlapping_periods_get_one_deployment(api, day):
    cron = day(cron="@daily")
    cron.edit(cron="0 0,23 * * *")
    urls = [f"/v1/jobs/{job['id']}/deployment" for job in api.items("/v1/jobs")]
    with ThreadPoolExecutor(12) as pool:
        assert len({answer.text for answer in pool.map(api.post, urls * 6)}) == 1
    assert len(api.items("/v1/audit", action="deployment.draw")) == 1


def test_the_trail_says_when_a_deletion_gives_up_a_deployment(api):
    cron, undrawn = api.add_cron(), api.solve()
    job = f"/v1/jobs/{api.post(f'{cron}/deployment').json()['job']}"
    for url in (cron, job, undrawn):
        assert api.delete(url).status_code == 204
    details = [entry["detail"] for entry in api.items("/v1/audit", limit=3)]
    assert details == [None, "with an official deployment", "with an official deployment"]
