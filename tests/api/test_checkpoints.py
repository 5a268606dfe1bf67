"""A checkpoint's facts, queues and alerts outlive its plans."""

from datetime import datetime, timedelta

import pytest
from sqlalchemy import insert, select, update

from airward.service.checkpoints.watching import look
from airward.store import podiums
from airward.store.db.tables import CheckpointFact, Event, Job, Passage, Replan, now
from airward.zones import zone
from tests.api.client import fields, last, refusal
from tests.planning.passes import CHECKPOINT, bar_code, leg
from worker.housekeeping import sweep

EVERY_HOUR = {f"{hour:02}:00": 300 for hour in range(24)}
DEMO = {
    "kind": "tsg_timetable",
    "timetable": "demo",
    "airport": "ATL",
    "wait_minutes": 10,
    "passengers": {"hourly": EVERY_HOUR},
    # With the counts, this makes all hours alike, so that the tests hold at any time of day.
    "payoffs": [{"undefended": -10}],
}
CT_TEAMS = {"ct", "full"}


def live_job(api, gone=90, **settings):
    """Three windows, of which so many minutes have gone."""
    start = (now() - timedelta(minutes=gone)).replace(second=0, microsecond=0)
    return api.solve({**DEMO, "start": start.isoformat(), "hours": 3, **settings})


def hourly_cron(api):
    """Its period has half an hour to run."""
    cron = api.add_cron(cron=f"{(now().minute + 30) % 60} * * * *", game=DEMO, lead_minutes=0)
    api.work()
    return cron


def report(api, url, **conditions):
    answer = api.post(f"{url}/checkpoint/replans", json=conditions)
    assert answer.status_code == 202, answer.text
    return answer.json()


def seen(api, url, **query):
    return api.get(f"{url}/checkpoint", params=query).raise_for_status().json()


def lanes(view, name="ct_scanner"):
    return [r["open"] for window in view["windows"] for r in window["resources"] if r["id"] == name]


def screen(api, url, passenger, level="high"):
    body = {"risk_level": level, "flight": "ZZ1", "passenger": passenger}
    return api.post(f"{url}/passengers", json=body).raise_for_status().json()


def teams(api, url):
    return {screen(api, url, f"p{n}")["team"] for n in range(12)}


def crowd(api, url, people):
    """So many were sent to the CT lanes in the last ten minutes."""
    view = seen(api, url)
    with api.database.write() as session:
        base = session.get(Job, view["base"])
        row = {"checkpoint": podiums.checkpoint_of(base), "job_id": base.id, "team": "ct"}
        row |= {"window_id": view["windows"][view["now"]]["id"], "listed": True, "actor": "test"}
        times = (now() - timedelta(minutes=10 * n / people) for n in range(people))
        rows = [row | {"pseudonym": str(at), "at": at, "scans": 1} for at in times]
        session.execute(insert(Passage), rows)


def watch(api, url):
    look(api.service.checkpoints, last(url), now())
    with api.database.read() as session:
        return session.scalars(select(Event.data).filter_by(name="checkpoint.alert")).all()


@pytest.mark.slow
def test_a_closure_and_the_count_outlive_run_now_and_a_deleted_replan(api):
    cron = hourly_cron(api)
    planned = seen(api, cron)
    assert teams(api, cron) & CT_TEAMS and not planned["rehearsal"]
    report(api, cron, working={"ct_scanner": 0})
    assert not teams(api, cron) & CT_TEAMS and "No plan fits" in seen(api, cron)["warnings"][-1]
    api.work()
    api.post(f"{cron}/runs")
    api.work()
    view = seen(api, cron)
    assert view["base"] not in (planned["base"], view["job"]) and view["passengers"] == 12
    assert lanes(view) == [0] and view["officer_hours"] < planned["officer_hours"]
    assert view["replans"][0]["cause"] == "facts" and not teams(api, cron) & CT_TEAMS
    assert api.get(f"{cron}/sample").json()["job"] == view["job"]

    assert api.delete(f"/v1/jobs/{view['job']}").status_code == 204
    gap = seen(api, cron)
    assert lanes(gap) == [0] and gap["value"] < gap["planned_value"]
    assert not teams(api, cron) & CT_TEAMS
    api.work()
    assert seen(api, cron)["value"] == pytest.approx(view["value"], abs=0.01)

    report(api, cron)
    api.work()
    view = seen(api, cron)
    assert (lanes(view), view["facts"], view["passengers"]) == (lanes(planned), [], 12)


@pytest.mark.slow
def test_a_closure_holds_in_later_periods_until_its_time(api):
    cron = hourly_cron(api)
    end = datetime.fromisoformat(seen(api, cron)["period"]["end"])
    later = [{"at": (end + timedelta(hours=hours)).isoformat()} for hours in (0, 1, 2)]
    api.post(f"{cron}/runs", params=later[0])
    api.work()
    report(api, cron, lanes={"trace": -1})
    report(api, cron, working={"ct_scanner": 0}, until=later[2]["at"])
    for at in later[1:]:
        api.post(f"{cron}/runs", params=at)
    api.work()
    views = [seen(api, cron, **at) for at in later]
    assert [lanes(view) == [0] for view in views] == [True, True, False]
    assert [view["job"] != view["base"] for view in views] == [True, True, False]
    # A difference from the plan still ends with its period.
    kinds = {fact["kind"]: fact["until"] for fact in seen(api, cron)["facts"]}
    assert datetime.fromisoformat(kinds["lanes"]) == end


@pytest.mark.slow
def test_the_end_of_a_closure_brings_a_new_plan(api):
    job = live_job(api)
    report(api, job, working={"ct_scanner": 0}, until=(now() + timedelta(minutes=5)).isoformat())
    api.work()
    assert [count > 0 for count in lanes(seen(api, job))] == [True, False, True]
    with api.database.write() as session:
        session.execute(update(CheckpointFact).values(ends=now()))
    watch(api, job)
    watch(api, job)
    api.work()
    view = seen(api, job)
    assert all(lanes(view)) and len(view["replans"]) == 2 and teams(api, job) & CT_TEAMS


def test_a_later_replan_leaves_the_windows_that_are_over(api):
    job = live_job(api, gone=30)
    report(api, job, working={"ct_scanner": 0}, demand=1.1)
    api.work()
    before = seen(api, job)["windows"][0]
    with pytest.MonkeyPatch.context() as patch:
        for module in "routes.checkpoints", "resources.checkpoint_view", "state.podiums":
            patch.setattr(f"app.api.{module}.now", lambda: now() + timedelta(hours=1))
        patch.setattr("app.api.state.service.now", lambda: now() + timedelta(hours=1))
        report(api, job)
        api.work()
        with api.database.write() as session:
            latest = select(Replan.job_id).order_by(Replan.id.desc()).limit(1).scalar_subquery()
            finished = {"finished_at": now() + timedelta(hours=1)}
            session.execute(update(Job).where(Job.id == latest).values(finished))
        view = seen(api, job)
    assert [count > 0 for count in lanes(view)] == [False, True, True]
    assert view["windows"][0]["expected"] == before["expected"] > before["forecast"]
    assert view["lane_hours"] == sum(r["open"] for w in view["windows"] for r in w["resources"])


@pytest.mark.slow
def test_the_operators_lists_follow_a_replan(api):
    job = live_job(api)
    first = api.post(f"{job}/deployment").json()["assignments"]
    over = seen(api, job)["windows"][0]["id"]
    replan = report(api, job, working={"ct_scanner": 0})
    assert "closed lanes" in api.get(f"{job}/deployment").json()["warnings"][0]
    api.work()
    drawn = api.get(f"{job}/deployment").json()
    assert drawn == api.get(f"{job}/deployment").json()
    assert (drawn["replan"], drawn["warnings"]) == (replan["job"], [])
    assert {a["window"] for a in drawn["assignments"] if a["team"] in CT_TEAMS} == {over}
    assert sum(a["passengers"] for a in drawn["assignments"]) == sum(a["passengers"] for a in first)
    roster = api.get(f"{job}/deployment/roster").json()["roster"]
    assert {row["window"] for row in roster if CT_TEAMS & set(row["teams"])} == {over}
    rows = api.get(f"{job}/deployment/export").text.splitlines()
    assert all(over in row for row in rows if '"ct"' in row)


def test_a_crowd_raises_one_event_and_is_put_right_in_one_action(api):
    job = live_job(api)
    assert seen(api, job)["alerts"] == [] == watch(api, job)
    crowd(api, job, 300)
    view = seen(api, job)
    codes = [alert["code"] for alert in view["alerts"]]
    assert codes == ["over_forecast", "queue"]
    assert view["windows"][1]["wait_minutes"] == view["wait_now"] > 20
    sweep(api.database, api.service.settings)
    assert [event["code"] for event in watch(api, job)] == codes
    report(api, job, **view["alerts"][0]["replan"])
    api.work()
    after = seen(api, job)
    assert lanes(after)[1] > lanes(view)[1] and after["wait_now"] < view["wait_now"] / 2
    report(api, job, queue={"ct_scanner": 0, "body_scanner": 0})
    assert seen(api, job)["wait_now"] < 1 and lanes(seen(api, job)) == lanes(after)
    report(api, job, queue={"ct_scanner": 200})
    report(api, job)
    api.work()
    assert seen(api, job)["value"] >= view["planned_value"] - 0.01


def test_a_crons_alert_reads_the_next_period_which_is_solved_early_for_it(api):
    start = (now() - timedelta(minutes=30)).replace(second=0, microsecond=0)
    # These two hours of the clock hold the next period, which is so the busier.
    local = start.astimezone(zone("America/New_York"))
    busy = {f"{(local.hour + later) % 24:02}:00": 300 * 3**later for later in (1, 2)}
    game = DEMO | {"passengers": {"hourly": EVERY_HOUR | busy}}
    cron = api.add_cron(cron=f"{start.minute} * * * *", game=game, lead_minutes=0)
    api.work()
    crowd(api, cron, 600)
    blind = seen(api, cron)["alerts"][0]
    assert watch(api, cron) == []
    api.work()
    event, *_ = watch(api, cron)
    assert len(api.items(f"{cron}/runs")) == 2 and event["value_cost"] is not None
    alert = seen(api, cron)["alerts"][0]
    # Which kinds of lane take the busier period's passengers depends on the minute of the hour.
    informed, uninformed = alert["replan"]["open"], blind["replan"]["open"]
    assert sum(informed.values()) > sum(uninformed.values())
    report(api, cron, **alert["replan"])
    api.work()
    following = seen(api, cron, at=(start + timedelta(hours=1)).isoformat())
    assert following["job"] != following["base"] and following["warnings"] == []
    assert following["value"] >= following["planned_value"] - alert["value_cost"] - 0.02
    assert following["windows"][0]["wait_minutes"] <= 11


@pytest.mark.slow
def test_a_game_with_no_clock_has_alerts_too(api):
    job = api.solve(CHECKPOINT | {"flights": CHECKPOINT["flights"][2:]})
    for number in range(90):
        screen(api, job, number)
    assert [alert["code"] for alert in seen(api, job)["alerts"]] == ["over_forecast", "queue"]


@pytest.mark.slow
def test_airward_replans_by_itself_only_if_allowed_and_never_below_the_value(api):
    job = live_job(api)
    crowd(api, job, 150)
    planned = seen(api, job)

    def automatically(min_value, looks):
        api.put(f"{job}/checkpoint/automatic", json={"min_value": min_value}).raise_for_status()
        for _ in range(looks):
            watch(api, job)
            api.work()
        return seen(api, job)

    assert automatically(None, 1)["replans"] == []
    view = automatically(planned["value"] - 1e-4, 4)
    assert view["replans"][-1]["error"]["code"] == "below_min_value"
    assert 2 <= (tried := len(view["replans"])) <= 3 and view["value"] >= view["min_value"]
    with api.database.write() as session:
        session.execute(update(Job).values(created_at=now() - timedelta(minutes=11)))
    view = automatically(-100, 2)
    assert [r["cause"] for r in view["replans"]] == ["crowd"] * (tried + 1)
    assert view["value"] < planned["value"] and lanes(view) == lanes(planned)
    assert automatically(None, 1)["value"] >= planned["value"] - 0.01


def test_a_passenger_counts_once_across_levels_and_a_correction_is_taken(api):
    job, fresh = api.solve(CHECKPOINT), []
    for number in range(15):
        fresh.append(screen(api, job, number, "low")["team"])
        screen(api, job, number, "high")
        assert screen(api, job, number, "low")["team"] == fresh[-1]
    flagged = bar_code(leg(more=">5000E00612345678901"))
    answer = api.post(f"{job}/passengers", json={"risk_level": "low", "boarding_pass": flagged})
    typed = {"risk_level": "low", "flight": "DL 315", "passenger": "Doe Jane"}
    assert api.post(f"{job}/passengers", json=typed).json() == answer.json()
    assert answer.json()["risk_level"] == "high" and seen(api, job)["passengers"] == 16


@pytest.mark.slow
def test_tomorrows_staffing_sheet_of_a_cron_follows_its_facts(api):
    game = {**DEMO, "hours": 12}
    cron = api.add_cron(cron="30 */12 * * *", timezone="America/New_York", game=game)
    api.work()
    report(api, cron, working={"ct_scanner": 0})
    path, day = f"{cron}/checkpoint/staffing", {"date": str(now().date() + timedelta(days=3))}
    assert len(api.get(path, params=day).json()["unplanned"]) == 3
    assert "incomplete" in api.get(f"{path}/export", params=day).headers["Content-Disposition"]
    for _ in range(2):
        assert all(gap["is_being_solved"] for gap in api.post(path, params=day).json()["unplanned"])
    api.work()
    sheet = api.get(path, params=day).json()
    assert sheet["unplanned"] == [] and len(api.items(f"{cron}/runs")) == 4
    assert [row["start"][11:16] for row in sheet["rows"][:2]] == ["00:00", "00:30"]
    assert [a["end"] for a in sheet["rows"][:-1]] == [b["start"] for b in sheet["rows"][1:]]
    assert {row["lanes"]["ct_scanner"] for row in sheet["rows"]} == {0}
    lines = api.get(f"{path}/export", params=day).text.splitlines()
    assert len(lines) == len(sheet["rows"]) + 1 and "lanes_ct_scanner" in lines[0]
    refusal(api.get(f"{api.add_cron()}/checkpoint/staffing"), 422, "no_policy")


def test_a_budgets_job_shows_its_lanes_and_a_replan_keeps_them(api):
    resources = [{"id": "a", "rate": 100, "officers": 2}, {"id": "b", "rate": 20, "officers": 1}]
    own = [
        {"id": "quick", "resources": ["a"], "effectiveness": 0.4},
        {"id": "slow", "resources": ["a", "b"], "effectiveness": 0.9},
    ]
    job = live_job(
        api, checkpoint={"resources": resources, "teams": own}, budget={"officer_hours": 40}
    )
    spent, view = api.get(job).json()["result"]["budget"]["officer_hours"], seen(api, job)
    assert view["lane_hours"] < view["officer_hours"] == spent <= 40
    assert api.get(f"{job}/checkpoint/staffing").json()["officer_hours"] == spent
    assert api.get(f"{job}/game").json()["resources"][1]["staffing"]["open"] == lanes(view, "b")
    report(api, job, demand=1.1)
    api.work()
    assert seen(api, job)["officer_hours"] == spent and seen(api, job)["job"] != view["job"]


def test_a_job_warns_of_lanes_for_nobody_and_a_budgets_what_if_does_not(api):
    orders = [{"risk_level": level, "teams": ["ct", "full"]} for level in ("low", "medium", "high")]
    job = live_job(api, hours=1, orders=orders)
    assert "opened for nobody" in str(api.get(job).json()["warnings"])
    budget = {"resources": [{"id": "officer_hours", "set": 40}]}
    what_if = api.post(f"{job}/what-if?gap=0.05", json=budget).headers["Location"]
    api.work()
    assert "for nobody" not in str(api.get(what_if).json()["warnings"])
    assert lanes(seen(api, what_if), "xray") == [0]


def test_a_file_of_counts_is_read_for_a_game(api):
    text = "Date,Hour,North,South\n2030-06-14,08:00,700,50\n"
    counts = api.post("/v1/hourly-counts?checkpoints=north", content=text).json()
    game = DEMO | {"start": "2030-06-14T08:00", "passengers": {"weekdays": counts["weekdays"]}}
    assert seen(api, api.solve(game))["windows"][0]["forecast"] == 700
    assert fields(api.post("/v1/hourly-counts?checkpoints=east", content=text)) == [
        "checkpoints[0]"
    ]


def test_a_checkpoints_facts_go_when_it_does(api):
    job = api.solve(CHECKPOINT)
    report(api, job, working={"xray": 1})
    api.delete(job)
    with api.database.write() as session:
        podiums.remove_old(session, now())
        assert session.scalars(select(CheckpointFact)).all() == []
