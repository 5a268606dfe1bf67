"""Changes to an official deployment of tours, over HTTP."""

from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta

import pytest

from tests.api.client import fields, last, refusal
from tests.api.test_chains import QUICK

STAFF = "name,base\n" + "".join(f"Person {letter},ATL\n" for letter in "ABCDEFGH")
DAWN = "2030-03-01T00:00-05:00"


def day(number, **settings):
    return {"kind": "fams_tours", "timetable": "demo", "start": f"2030-03-{number:02}", **settings}


@pytest.fixture
def staff(api):
    return api.post("/v1/staff", content=STAFF).raise_for_status().json()["id"]


@pytest.fixture
def job(api, staff):
    url = api.solve(day(4, staff=staff), **QUICK)
    api.post(f"{url}/deployment").raise_for_status()
    return url


def deployment(api, url):
    return api.get(f"{url}/deployment").raise_for_status().json()


def legs(tours):
    found = (leg for tour in tours for leg in tour.get("flights", ()))
    return sorted(found, key=lambda leg: datetime.fromisoformat(leg["departure"]))


def ids(tours):
    return {leg["id"] for leg in legs(tours)}


def change(api, url, query=None, at=DAWN, **news):
    body = {"at": at, "reason": "Person A phoned.", **news}
    return api.post(f"{url}/deployment/changes", json=body, params=query)


def ordered(tours):
    return sorted(tours, key=lambda tour: (tour["marshal"], tour["flights"][0]["departure"]))


def test_a_change_is_previewed_made_kept_and_audited_with_no_names(api, job):
    first = deployment(api, job)["assignments"]
    roster = api.get(f"{job}/deployment/roster").json()["roster"]
    flight = legs(first)[-3]
    aboard = {entry["name"] for entry in roster if flight["id"] in ids([entry])}
    news = {"at": (datetime.fromisoformat(flight["departure"]) - timedelta(hours=3)).isoformat()}
    news["cancelled"] = [flight["id"]]
    preview = change(api, job, {"preview": True}, **news).json()
    assert deployment(api, job)["revision"] == 0
    made = change(api, job, {"revision": 0}, **news).json()
    assert made == preview | {"preview": False, "made_at": made["made_at"], "token": None}
    assert aboard <= set(made["changed"]) and len(made["changed"]) <= len(aboard) + 2
    refusal(change(api, job, {"revision": 0}, **news), 409, "revised")

    second = deployment(api, job)
    assert (second["revision"], second["cancelled"]) == (1, [flight["id"]])
    assert flight["id"] not in ids(second["assignments"])
    assert flight["id"] not in api.get(f"{job}/deployment/export").text
    assert change(api, job, absent=["person a"]).json()["absent"] == ["Person A"]
    for number, tours in enumerate([first, second["assignments"]]):
        kept = api.get(f"{job}/deployment/revisions/{number}").json()["assignments"]
        assert ordered(kept) == ordered(tours)
    refusal(api.get(f"{job}/deployment/revisions/3"), 404)
    assert api.items(f"{job}/deployment/changes")[1] == made

    trail = api.get("/v1/audit", params={"limit": 1000})
    actions = [entry["action"] for entry in trail.json()["items"]]
    assert (actions.count("deployment.preview"), actions.count("deployment.change")) == (1, 2)
    assert "person" not in trail.text.lower()
    api.headers.update(api.key("operator"))
    refusal(change(api, job), 403)
    assert api.items(f"{job}/deployment/changes")[1]["unpromised"] is None


@pytest.mark.slow
def test_changes_made_at_once_are_all_kept(api, job):
    flights = sorted(ids(deployment(api, job)["assignments"]))[:6]
    with ThreadPoolExecutor(6) as pool:
        answers = list(pool.map(lambda flight: change(api, job, cancelled=[flight]), flights))
    assert sorted(answer.json()["revision"] for answer in answers) == [1, 2, 3, 4, 5, 6]
    latest = deployment(api, job)
    assert latest["cancelled"] == flights
    assert not ids(latest["assignments"]) & set(flights)


@pytest.mark.slow
def test_the_next_period_carries_on_from_the_repair_and_is_not_collided_with(api, job, staff):
    game = api.get(f"{job}/game").json()
    tomorrow = [f["id"] for f in game["other_flights"] if f["departure"].startswith("2030-03-05")]
    change(api, job, cancelled=tomorrow[::2], absent=["Person H"]).raise_for_status()
    # Some draws keep everyone else away or resting for all of the next day.
    api.put(f"/v1/staff/{staff}", content=STAFF + "Person I,ATL\nPerson J,ATL\n").raise_for_status()
    following = api.solve(day(5, staff=staff, after=last(job)), **QUICK)
    tours = api.post(f"{following}/deployment").raise_for_status().json()["assignments"]
    assert tours and not ids(tours) & set(tomorrow[::2])
    assert all(tour["marshal"] != 8 for tour in tours)

    known = {f["id"] for f in game["flights"] + game["other_flights"]}
    theirs = next(leg["id"] for leg in reversed(legs(tours)) if leg["id"] in known)
    assert change(api, job, cancelled=[theirs]).json()["changed"]
    assert theirs not in ids(deployment(api, following)["assignments"])
    change(api, following, back=["Person H"]).raise_for_status()
    assert change(api, job).json()["unmet"] == []
    third = api.solve(day(6, staff=staff, after=last(following)), **QUICK)
    assert api.get(f"{third}/game").json()["marshals"][0]["absences"] == []


@pytest.mark.slow
def test_a_redraw_keeps_what_repairs_made_known(api, job):
    flights = sorted(ids(deployment(api, job)["assignments"]))
    change(api, job, cancelled=flights, absent=["Person A"]).raise_for_status()
    new = api.post(f"{job}/deployment/redraw", json={"reason": "a leak"}).raise_for_status().json()
    assert (new["draw"], new["revision"], new["cancelled"]) == (2, 1, flights)
    assert not ids(new["assignments"]) & set(flights)
    assert all(tour["marshal"] != 1 for tour in new["assignments"])
    assert [draw["revision"] for draw in api.items(f"{job}/deployment/history")] == [1, 1]


def test_a_what_ifs_draw_is_not_in_force_and_points_to_the_one_that_is(api):
    job = api.solve()
    what_if = api.post(f"{job}/what-if", json={"resources": [{"add": 1}]}).headers["Location"]
    api.work()
    drawn = api.post(f"{what_if}/deployment").json()
    assert (drawn["what_if"], drawn["job_in_force"]) == (True, None)
    assert not api.post(f"{job}/deployment").json()["what_if"]
    assert deployment(api, what_if)["job_in_force"] == last(job)


def test_what_cannot_be_changed_is_refused_and_leaves_no_revision(api, job):
    assert fields(change(api, job, absent=["Nobody"])) == ["absent[0]"]
    assert fields(change(api, job, cancelled=["XX1"])) == ["cancelled[0]"]
    assert deployment(api, job)["revision"] == 0
    trips = api.solve()
    refusal(change(api, trips), 404, "not_drawn")
    api.post(f"{trips}/deployment")
    refusal(change(api, trips), 422, "method_not_applicable")
