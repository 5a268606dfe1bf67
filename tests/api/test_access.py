import json
import re
from datetime import timedelta

import pytest
from sqlalchemy import select, update

from airward.store import audit, jobs, keys
from airward.store.db.tables import Base, SignIn, now
from app.api.input.examples import FAMS, TIMETABLE, TSG
from tests.api.client import INFEASIBLE, Api, last, refusal

OPEN = {"GET /healthz", "GET /readyz", "POST /v1/session"}
FOR_OPERATORS = re.compile(
    r"GET /(metrics|v1/(session|events)|v1/(jobs|crons)(/x(/sample)?)?|v1/crons/x/runs)"
    r"|DELETE /v1/session"
    r"|GET /v1/rosters(/x(/(tours|people|export|changes|workload(/export)?))?)?"
    r"|(GET|POST(?!.*/changes)) /v1/(jobs|crons)/x/deployment(?!/redraw)\b.*"
)
FOR_PODIUMS = re.compile(
    r"(GET|DELETE) /v1/session|GET /v1/(jobs|crons)/x/podium|POST /v1/(jobs|crons)/x/passengers"
)
FOR_ADMINS = re.compile(r"\w+ /v1/(keys|audit).*")


def test_every_route_asks_for_the_role_it_should(api):
    paths = api.get("/openapi.json").json()["paths"]
    routes = {f"{m.upper()} {re.sub('{.*?}', 'x', p)}" for p in paths for m in paths[p]} - OPEN
    planner, operator = api.key("planner"), api.key("operator")
    api.service.closing.set()  # So that the stream of events ends.

    def refused(headers, status):
        answers = {route: api.request(*route.split(), headers=headers) for route in routes}
        return {route for route, answer in answers.items() if answer.status_code == status}

    assert refused({}, 401) == refused({"Authorization": "Bearer wrong"}, 401) == routes
    for_podiums = set(filter(FOR_PODIUMS.fullmatch, routes))
    for_operators = for_podiums | set(filter(FOR_OPERATORS.fullmatch, routes))
    assert routes - refused(api.key("podium"), 403) == for_podiums
    assert routes - refused(operator, 403) == for_operators
    assert refused(planner, 403) == set(filter(FOR_ADMINS.fullmatch, routes))
    assert api.get("/healthz").is_success and api.get("/readyz").is_success
    assert api.get("/docs").headers["WWW-Authenticate"] == "Bearer"


@pytest.mark.slow
def test_an_operator_finds_and_draws_but_sees_no_figure_of_the_game(api):
    game = {**FAMS, "flights": [*FAMS["flights"], {"id": "far", "undefended": -77.5}]}
    job, failed, cron = api.submit(game), api.submit(INFEASIBLE), api.add_cron(game=game)
    doomed = api.add_cron(game=INFEASIBLE)
    api.work()
    api.headers.update(api.key("operator"))

    answers = [api.post(f"{job}/deployment"), api.post(f"{cron}/deployment")]
    urls = ["/v1/jobs", "/v1/crons", job, failed, cron, f"{cron}/runs", f"{doomed}/runs"]
    urls += [f"{job}/sample", f"{cron}/sample", f"{job}/deployment/history"]
    for answer in answers + [api.get(url) for url in urls]:
        assert answer.is_success
        assert not re.search(r'defended|probab|"value"|"bound"|-77\.5|\bmd\b|\bfar\b', answer.text)
    assert api.get(failed).json()["error"]["code"] == "infeasible"


def test_keys_are_listed_and_revoked_but_never_stored_or_shown_again(api):
    secret = api.post("/v1/keys", json={"name": "ana", "role": "admin"}).json()["key"]
    refusal(api.get("/v1/keys"), 401)
    api.headers["Authorization"] = f"bearer {secret}"
    refusal(api.post("/v1/keys", json={"name": "ana", "role": "planner"}), 409, "name_taken")
    refusal(api.post("/v1/keys", json={"name": "(clock)", "role": "planner"}), 422)
    assert [(key["name"], key["role"]) for key in api.items("/v1/keys")] == [("ana", "admin")]
    with api.database.read() as session:
        rows = [session.execute(select(table)).all() for table in Base.metadata.sorted_tables]
    assert secret[3:] not in repr(rows) + api.get("/v1/keys").text

    assert api.delete("/v1/keys/ana").status_code == 204
    refusal(api.get("/v1/jobs"), 401)
    del api.headers["Authorization"]
    refusal(api.get("/v1/jobs"), 401)  # Revoking the last key does not open the service.


@pytest.mark.parametrize(
    ("headers", "code"),
    [
        ({"Origin": "https://elsewhere.example"}, "cross_site"),
        ({"Origin": "http://127.0.0.1:9999"}, "cross_site"),
        ({"Origin": "null"}, "cross_site"),
        ({"Sec-Fetch-Site": "cross-site"}, "cross_site"),
        ({"Host": "rebound.example:8000"}, "loopback_only"),
        ({"Host": "127.0.0.1.rebound.example"}, "loopback_only"),
    ],
)
def test_with_no_keys_other_sites_are_refused(api, headers, code):
    refusal(api.post("/v1/jobs", json=FAMS, headers=headers), 403, code)
    refusal(api.get("/v1/jobs", headers=headers), 403, code)


@pytest.mark.parametrize("host", ["localhost:8000", "127.0.0.1", "[::1]:8000"])
def test_with_no_keys_this_machine_is_served_under_any_loopback_name(api, host):
    session = api.get("/v1/session", headers={"Host": host, "Origin": f"http://{host}"}).json()
    assert (session["role"], session["keys_exist"]) == ("admin", False)


def test_a_link_from_another_site_opens_but_its_form_does_not_post(api):
    navigation = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}
    assert api.get("/docs", headers=navigation).is_success
    refusal(api.post("/v1/demo", headers=navigation), 403, "cross_site")


def test_another_machine_needs_a_key(backend):
    with Api(*backend, address="192.0.2.7") as api:
        refusal(api.get("/v1/jobs"), 403, "loopback_only")
        assert api.get(
            "/v1/jobs", headers=api.key("planner") | {"Host": "plans.example"}
        ).is_success


def sign_in(api, role="planner", **headers):
    secret = api.key(role)["Authorization"].split()[1]
    answer = api.post("/v1/session", json={"key": secret}, headers=headers).raise_for_status()
    assert secret not in answer.headers["Set-Cookie"]
    return answer


def test_a_sign_in_needs_its_csrf_token_to_change_anything(api):
    answer = sign_in(api)
    assert {"HttpOnly", "SameSite=strict"} <= set(answer.headers["Set-Cookie"].split("; "))
    assert api.get("/v1/session").json() == answer.json()
    token = {"X-CSRF-Token": answer.json()["csrf_token"]}
    refusal(api.post("/v1/jobs", json=FAMS), 403, "csrf")
    refusal(api.post("/v1/jobs", json=FAMS, headers={"X-CSRF-Token": b"\xe9"}), 403, "csrf")
    refusal(api.get("/v1/jobs", headers={"Sec-Fetch-Site": "same-site"}), 403, "cross_site")
    assert api.post("/v1/jobs", json=FAMS, headers=token).json()["submitted_by"] == "planner"

    cookie = {"Cookie": answer.headers["Set-Cookie"].partition(";")[0]}
    assert api.delete("/v1/session", headers=token).status_code == 204
    refusal(api.get("/v1/session", headers=cookie), 401)


def test_a_sign_in_ends_with_its_key_or_its_time(api):
    sign_in(api)
    api.delete("/v1/keys/planner", headers=api.key("admin"))
    refusal(api.get("/v1/jobs"), 401)

    sign_in(api, "operator")
    assert api.get("/v1/jobs").is_success
    with api.database.write() as session:
        session.execute(update(SignIn).values(expires_at=now() - timedelta(seconds=1)))
    refusal(api.get("/v1/jobs"), 401)
    refusal(api.post("/v1/session", json={"key": "wrong"}), 401)


def test_the_cookie_is_secure_when_the_page_is(api):
    answer = sign_in(api, Origin="https://127.0.0.1:8000")
    assert "Secure" in answer.headers["Set-Cookie"].split("; ")


def test_draws_from_a_cached_plan_are_checked_and_audited_like_the_first(api):
    url = api.solve()
    admin, operator = api.key("admin"), api.key("operator")
    assert all(api.get(f"{url}/sample", headers=operator).is_success for _ in range(3))
    api.delete("/v1/keys/operator", headers=admin)
    for headers in (operator, {"Authorization": "Bearer wrong"}, {}):
        refusal(api.get(f"{url}/sample", headers=headers), 401)

    api.headers.update(admin)
    with api.database.write() as session:
        jobs.remove(session, last(url))
    refusal(api.get(f"{url}/sample"), 404)
    assert [e["actor"] for e in api.items("/v1/audit", action="job.sample")] == ["operator"] * 3


def test_the_audit_trail_says_who_submitted_drew_and_deleted(api):
    admin, operator = api.key("admin"), api.key("operator")
    api.headers.update(api.key("planner"))
    url = api.solve()
    api.get(f"{url}/sample", headers=operator)
    api.post(f"{url}/deployment", headers=operator)
    api.get(f"{url}/deployment")
    api.delete(url, headers=admin)

    api.headers.update(admin)
    assert [(e["actor"], e["action"]) for e in api.items("/v1/audit", subject=last(url))][::-1] == [
        ("planner", "job.submit"),
        ("operator", "job.sample"),
        ("operator", "deployment.draw"),
        ("planner", "deployment.read"),
        ("admin", "job.delete"),
    ]


def test_answers_and_refusals_carry_safe_headers(api):
    for url in ("/v1/jobs", "/v1/jobs/none", "/v1/jobs/%00"):
        headers = api.get(url).headers
        assert headers["X-Content-Type-Options"] == "nosniff"
        assert headers["Cache-Control"] == "no-store"
        assert "frame-ancestors 'none'" in headers["Content-Security-Policy"]


@pytest.mark.slow
def test_every_reading_of_a_game_or_a_plan_is_audited(api):
    staffing = {"staffing": {"rate": 1000, "open": [1]}}
    game = TSG | {"operation": {}, "resources": [r | staffing for r in TSG["resources"]]}
    cron = api.add_cron(game=game)
    job = api.solve(game)
    paths = api.get("/openapi.json").json()["paths"]
    api.post(f"{job}/deployment")
    api.post(f"{cron}/deployment")
    silent = set()
    for path in (p for p in paths if "get" in paths[p] and re.search(r"{(job|cron)_id}", p)):
        before = api.get("/v1/audit").json()["total"]
        url = path.format(job_id=last(job), cron_id=last(cron), number=0)
        api.get(url, params={"before": last(job)}).raise_for_status()
        if api.get("/v1/audit").json()["total"] == before:
            silent.add(re.sub("{.*}", "x", path))
    # Clients poll these, and they hold no game, probability or deployment.
    assert silent == {
        *("/v1/jobs/x", "/v1/jobs/x/sweep", "/v1/jobs/x/podium"),
        *("/v1/crons/x", "/v1/crons/x/runs", "/v1/crons/x/podium"),
    }
    details = {entry["detail"] for entry in api.items("/v1/audit", action="plan.read")}
    assert details == {
        "staffing",
        *("plan", "deployments", "explanation", "comparison", "policy", "checkpoint"),
        *("summary", "exposure", "routes", "marginals"),
    }


def revoke(api, name):
    with api.database.write() as session:
        keys.revoke(session, audit.LOCAL, name)


def test_a_long_poll_is_refused_if_its_key_was_revoked_meanwhile(api, monkeypatch):
    url, planner = api.submit(), api.key("planner")

    async def while_it_waits(_seconds):
        revoke(api, "planner")
        api.work()

    monkeypatch.setattr("app.api.routes.jobs.anyio.sleep", while_it_waits)
    refusal(api.get(url, params={"wait": 60}, headers=planner), 401)


@pytest.mark.parametrize(
    ("url", "body"),
    [("/v1/jobs", json.dumps(FAMS)), ("/v1/timetables", TIMETABLE)],
    ids=["job", "upload"],
)
def test_a_body_is_refused_if_its_key_was_revoked_while_it_arrived(api, url, body):
    admin, planner = api.key("admin"), api.key("planner")

    def slowly():
        revoke(api, "planner")
        yield body.encode()

    refusal(api.post(url, content=slowly(), headers=planner), 401)
    assert api.get(url, headers=admin).json()["total"] == 0
