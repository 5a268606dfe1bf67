"""Stores one of everything in a server. Each function returns the paths that read it back."""

import json
from urllib.parse import quote

from tests.harness.server import until
from tests.needs import ROOT

EXAMPLES = {path.stem: json.loads(path.read_text()) for path in (ROOT / "examples").glob("*.json")}
TIMETABLE = (ROOT / "examples" / "timetable.csv").read_text()
STAFF = "name,base,days_off\nMarshal A,ATL,Sun\nMarshal B,ATL,2030-06-17\nMaréchal C,ATL,\n"
_CREW = """employee_number,name,base,days_off,training,max_hours,qualifications,partner
1,Marshal A,ATL,,,,capital,2
2,Marshal B,ATL,,,,capital,
3,Marshal C,ATL,Sun,,30,,
4,Marshal D,ATL,,2030-06-17,,,
5,Marshal E,ATL,,,,,
"""
_DAY = "2030-06-14"
_BASES = [{"airport": "ATL", "marshals": 2}]
_BRIEFLY = {"time_limit": 2}
_DEPLOYMENT = "/deployment", "/deployment/history"
_JOB = "", "/request", "/summary", "/explanation", "/plan/deployments?limit=3"
_GAME = *_JOB, "/game"


def fill(server):
    """Returns the key too."""
    client = server.client
    key = _post(client, "/v1/keys", json={"name": "fixture", "role": "admin"})["key"]
    client.headers["Authorization"] = f"Bearer {key}"
    _post(client, "/v1/keys", json={"name": "podium", "role": "podium"})
    plain, timetable_paths = _timetable(client, TIMETABLE, repeat="daily")
    paths = [
        *timetable_paths,
        *_explicit_games(client),
        *_day_trips(client, plain),
        *_tours(client, plain),
        *_work_rules(client, plain),
        *_checkpoint(client, plain),
        *_budget(client, plain),
        *_cron(client, "@yearly", EXAMPLES["marshals"]),
        *_cron(client, "@daily", {"kind": "fams_tours", "timetable": plain, "bases": _BASES}),
    ]
    actions = "deployment.redraw", "deployment.change", "checkpoint.replan"
    return key, ["/v1/keys", *paths, *(f"/v1/audit?action={action}" for action in actions)]


def _post(client, path, **request):
    answer = client.post(path, **request)
    assert answer.is_success, answer.text
    return answer.json()


def _ended(client, job_id, status="succeeded"):
    path = f"/v1/jobs/{job_id}"
    job = client.get(path, params={"wait": 600}).json()
    assert job["status"] == status, job
    return path


def _drawn(client, game, route="/v1/jobs", **options):
    """The path of a new job, once it has its official deployment."""
    path = _ended(client, _post(client, route, json=game, params=options)["id"])
    _post(client, f"{path}/deployment")
    return path


def _under(paths, *parts):
    return [path + part for path in paths for part in parts]


def _timetable(client, text, **options):
    name = _post(client, "/v1/timetables", content=text, params=options)["id"]
    return name, _under([f"/v1/timetables/{name}"], "", "/flights?limit=1000")


def _explicit_games(client):
    jobs = {name: _drawn(client, game, method="exact") for name, game in EXAMPLES.items()}
    marshals = jobs["marshals"]
    order = {"targets": [{"id": "ATL-MIA", "min_coverage": 0.5}]}
    what_if = _drawn(client, order, f"{marshals}/what-if")
    redraw = {"json": {"reason": "the roster leaked"}, "headers": {"Idempotency-Key": "once"}}
    _post(client, f"{marshals}/deployment/redraw", **redraw)
    flights = [flight | {"min_coverage": 1} for flight in EXAMPLES["marshals"]["flights"]]
    infeasible = EXAMPLES["marshals"] | {"flights": flights, "marshals": []}
    return [
        _ended(client, _post(client, "/v1/jobs", json=infeasible)["id"], "failed"),
        *_under([*jobs.values(), what_if], *_GAME, "/plan", *_DEPLOYMENT),
        *_under([marshals, jobs["screening"], jobs["teams"]], "/deployment/roster"),
        f"{what_if}/comparison",
    ]


def _day_trips(client, plain):
    """A timetable with the attacker's payoffs is stored in format 2, and so is its plan."""
    header, *rows = TIMETABLE.splitlines()
    rows = [f"{row},-1,{2 + number % 7}" for number, row in enumerate(rows)]
    text = "\n".join([f"{header},attacker_defended,attacker_undefended", *rows])
    with_attacker, paths = _timetable(client, text)
    game = {"kind": "fams_timetable", "date": _DAY, "bases": _BASES}
    jobs = [
        _drawn(client, game | {"timetable": plain}, method="rand", samples=5),
        _drawn(client, game | {"timetable": with_attacker}),
    ]
    return [*paths, *_under(jobs, *_GAME, "/plan", *_DEPLOYMENT), f"{jobs[0]}/marginals"]


def _tours(client, timetable):
    """Named people, two repairs, and a period that carries on from them."""
    staff = _post(client, "/v1/staff", content=STAFF.encode())["id"]
    game = {"kind": "fams_tours", "timetable": timetable, "staff": staff, "handover": True}
    first = _drawn(client, game | {"start": _DAY}, **_BRIEFLY)
    tours = client.get(f"{first}/deployment").json()["assignments"]
    legs = [leg["id"] for tour in tours for leg in tour["flights"]]
    for news in (
        {"cancelled": legs[:1], "delayed": [{"flight": legs[1], "minutes": 30}]},
        {"absent": ["Marshal B"]},
    ):
        change = {"at": min(t["flights"][0]["departure"] for t in tours), "reason": "fog"} | news
        _post(client, f"{first}/deployment/changes", json=change)
    following = {"start": "2030-06-15", "after": first.rpartition("/")[2]}
    jobs = first, _drawn(client, game | following, **_BRIEFLY)
    return [
        *_under([f"/v1/rosters/{client.get(first).json()['roster']}"], "/tours", "/changes"),
        *_under([f"/v1/staff/{staff}"], "", "/people"),
        *_under(jobs, *_JOB, "/plan?assignments=false", *_DEPLOYMENT, "/deployment/roster"),
        # A game of tours is long, so only the one with standing tours is kept.
        f"{jobs[1]}/game",
        *_under([f"{first}/deployment"], "/changes", "/revisions/0", "/revisions/1"),
    ]


def _work_rules(client, timetable):
    """Teams under the standard rules, with leave and a cancellation that is taken back."""
    game = {
        "kind": "fams_tours",
        "timetable": timetable,
        "start": _DAY,
        "staff": _post(client, "/v1/staff", content=_CREW.encode())["id"],
        "rules": {"preset": "standard"},
        "team_size": 2,
        "standby": {"ATL": 1},
        "requirements": [{"destination": ["DCA"], "qualification": "capital"}],
    }
    job = _drawn(client, game, **_BRIEFLY)
    roster = f"/v1/rosters/{client.get(job).json()['roster']}"
    flight = client.get(f"{roster}/tours").json()["items"][0]["flights"][0]["id"]
    for news in (
        {"cancelled": [flight], "leave": [{"name": "Marshal C", "from": _DAY, "to": _DAY}]},
        {"restored": [flight]},
    ):
        change = {"at": "2030-06-10T09:00-04:00", "reason": "a storm"} | news
        _post(client, f"{roster}/changes", json=change)
    return [
        *_under([f"/v1/staff/{game['staff']}"], "/people"),
        *_under([job], *_GAME, "/plan?assignments=false", *_DEPLOYMENT),
        *_under([roster], "/tours", "/changes"),
    ]


def _budget(client, timetable):
    """Lanes that Airward chose for counted passengers, and a closure with an end."""
    game = {
        "kind": "tsg_timetable",
        "timetable": timetable,
        "airport": "ATL",
        "start": f"{_DAY}T07:00",
        "wait_minutes": 10,
        "passengers": {"hourly": {"07:00": 150}},
        "budget": {"officer_hours": 7},
    }
    job = _drawn(client, game, **_BRIEFLY)
    closure = {"working": {"pat_down": 0}, "until": f"{_DAY}T07:30-04:00", "reason": "a break"}
    replan = _ended(client, _post(client, f"{job}/checkpoint/replans", json=closure)["job"])
    return [replan, *_under([job], *_GAME, "/plan?assignments=false", "/checkpoint")]


def _checkpoint(client, timetable):
    """A passenger and a re-plan."""
    game = {"kind": "tsg_timetable", "timetable": timetable, "airport": "ATL", "wait_minutes": 10}
    job = _drawn(client, game | {"start": f"{_DAY}T08:00"})
    passenger = {"risk_level": "high", "flight": "ZZ109", "passenger": "Doe, Jane"}
    _post(client, f"{job}/passengers", json=passenger)
    conditions = {"demand": 1.2, "working": {"trace": 1}, "reason": "a coach has come"}
    replan = _ended(client, _post(client, f"{job}/checkpoint/replans", json=conditions)["job"])
    policies = "/policy", "/policy?replans=false", "/podium", "/checkpoint"
    return [replan, *_under([job], *_GAME, "/plan", *_DEPLOYMENT, *policies)]


def _cron(client, schedule, game):
    """It is left paused, so that its answers do not change with the date."""
    body = {"name": schedule, "cron": schedule, "game": game, "options": _BRIEFLY}
    path = f"/v1/crons/{_post(client, '/v1/crons', json=body | {'lead_minutes': 0})['id']}"
    client.patch(path, json={"paused": True}).raise_for_status()
    run = until(lambda: client.get(f"{path}/runs").json()["items"])[0]
    job = _ended(client, run["job"])
    deployment = f"/deployment?at={quote(run['period']['start'])}"
    _post(client, path + deployment)
    return [*_under([job], *_JOB, *_DEPLOYMENT), *_under([path], "", "/game", "/runs", deployment)]
