"""Random sequences of all that can happen to a roster, with every itinerary checked after each.

`AIRWARD_TEST_SEEDS` widens it.
"""

import os
import random
from collections import Counter
from datetime import timedelta

import pytest

from airward.service.firing import fire_due
from tests.api.client import last
from tests.api.roster_world import (
    DAY,
    QUICK,
    RULES,
    START,
    WORK_RULES,
    Facts,
    check_work_rules,
    legs_of,
    midnight,
    moment,
    staff_file,
    timetable,
)
from worker.housekeeping import sweep
from worker.settings import Settings

SEEDS = int(os.environ.get("AIRWARD_TEST_SEEDS", 6))
STEPS = 45
SETTINGS = [
    {"rules": WORK_RULES, "team_size": 2, "standby": {"ATL": 1}},
    {},
    {},
    {"rules": WORK_RULES, "standby": {"ATL": 1}},
    {"rules": WORK_RULES},
    {"rules": WORK_RULES, "team_size": 2},
]


class Planner:
    """Each step returns whether it did anything."""

    def __init__(self, api, rng, set_time, settings):
        self.settings = settings
        self.api, self.rng, self.set_time, self.facts = api, rng, set_time, Facts()
        self.now = midnight(START) - 2 * DAY
        set_time(self.now)
        self.timetable = self.post(
            "/v1/timetables", content=timetable(), params={"repeat": "daily"}
        )["id"]
        self.people = {100 + n: f"{rng.choice('ABCXYZ')} {100 + n}" for n in range(7)}
        self.staff = self.post("/v1/staff", content=staff_file(self.people))["id"]
        first = api.solve(self.game(START), **QUICK)
        self.roster = self.post(f"{first}/deployment")["roster_id"]
        self.url, self.drawn, self.undrawn, self.cron = (
            f"/v1/rosters/{self.roster}",
            [first],
            [],
            None,
        )
        self.employees, self.tours = {}, []

    def post(self, url, **request):
        answer = self.api.post(url, **request)
        assert answer.is_success, answer.text
        return answer.json()

    def game(self, start=None, **more):
        game = {
            "kind": "fams_tours",
            "timetable": self.timetable,
            "staff": self.staff,
            "rules": RULES,
        }
        dates = {"start": str(start), "days": self.rng.choice([1, 1, 2])} if start else {}
        return game | self.settings | dates | {"handover": self.rng.random() < 0.5} | more

    def plan(self):
        """The next dates, or some that are taken."""
        following = moment(self.api.get(self.url).json()["next_start"]).date()
        start = max(following - self.rng.choice([0, 0, 0, 1, 2]) * DAY, self.now.date())
        self.undrawn.append(self.api.solve(self.game(start, after=self.roster), **QUICK))
        return True

    def draw(self):
        if not self.undrawn:
            return self.plan() and self.draw()
        job = self.undrawn.pop(self.rng.randrange(len(self.undrawn)))
        if (answer := self.api.post(f"{job}/deployment")).is_success:
            self.drawn.append(job)
        else:
            assert answer.json()["code"] == "outdated_plan", answer.text
            assert self.api.get(job).json()["outdated"]
        return answer.is_success

    def redraw(self):
        url = self.drawn and f"{self.rng.choice(self.drawn[-3:])}/deployment/redraw"
        return bool(url and self.post(url, json={"reason": "a leak"}))

    def delete(self):
        jobs = self.rng.choice([self.drawn, self.drawn, self.undrawn])
        return bool(
            jobs and self.api.delete(jobs.pop(self.rng.randrange(len(jobs)))).raise_for_status()
        )

    def wait(self):
        self.now += timedelta(minutes=self.rng.randrange(60, 26 * 60))
        self.set_time(self.now)
        sweep(self.api.database, Settings(retention_days=0.01))
        # As in a new process, which must manage without the plans of deleted jobs.
        for job in self.drawn:
            self.api.service.games.plans.forget(last(job))
        for jobs in self.drawn, self.undrawn:
            jobs[:] = [job for job in jobs if self.api.get(job).is_success]
        return True

    def replace_staff(self):
        """Someone leaves, someone joins, and someone's name is spelt anew."""
        del self.people[self.rng.choice(sorted(self.people))]
        for number in max(self.people) + 10, self.rng.choice(sorted(self.people)):
            self.people[number] = f"{self.rng.choice('ABCXYZ')} {number}"
        if self.cron or self.rng.random() < 0.6:
            self.api.put(
                f"/v1/staff/{self.staff}", content=staff_file(self.people)
            ).raise_for_status()
        else:
            self.api.delete(f"/v1/staff/{self.staff}").raise_for_status()
            self.staff = self.post("/v1/staff", content=staff_file(self.people))["id"]
        return True

    def fire(self):
        if self.cron is None:
            settings = {"cron": "@daily", "timezone": "America/New_York", "lead_minutes": 30 * 60}
            self.cron = self.api.add_cron(
                game=self.game(after=self.roster), options=QUICK, **settings
            )
        elif self.rng.random() < 0.4:
            self.post(f"{self.cron}/runs")
        fire_due(self.api.database, self.now)
        self.api.work()
        route = self.rng.choice(["", "/redraw"])
        answer = self.api.post(f"{self.cron}/deployment{route}", json={"reason": "a new plan"})
        self.api.work()
        assert answer.is_success or answer.json()["code"] in ("outdated_plan", "not_drawn"), (
            answer.text
        )
        return answer.is_success

    def news(self):
        rng, facts, change = self.rng, self.facts, {"at": self.now.isoformat(), "reason": "news"}
        legs = [leg for leg in legs_of(self.tours) if moment(leg["departure"]) >= self.now]
        people = self.api.items(f"{self.url}/people", **{"from": self.now.isoformat()})
        someone, kind = rng.choice(people), rng.choice("cccdddaabblrvf")
        person, name, leg = someone["person"], someone["name"], legs and rng.choice(legs[:12])
        if kind == "c" and leg:
            change["cancelled"] = [leg["id"], *(each["id"] for each in rng.choices(legs, k=2))]
        elif kind == "f":
            change["cancelled"] = [f"ZZ10{rng.randint(1, 4)}-ATL-{self.now.date() + 6 * DAY}"]
        elif kind == "d" and leg and leg["id"] not in facts.departures:
            minutes = rng.choice([20, 90, 300, 800])
            change["delayed"] = [{"flight": leg["id"], "minutes": minutes}]
            facts.departures[leg["id"]] = moment(leg["departure"]) + timedelta(minutes=minutes)
        elif kind == "a":
            change["absent"] = [name]
            facts.absent.setdefault(person, self.now)
        elif kind == "b" and (out := [p for p in people if p["status"] in ("absent", "stranded")]):
            change["back"] = [(someone := rng.choice(out))["name"]]
            facts.absent.pop(someone["person"], None)
            facts.leave = [e for e in facts.leave if e[0] != someone["person"] or e[1] > self.now]
        elif kind == "l":
            day = self.now.date() + rng.randint(0, 3) * DAY
            change["leave"] = [{"name": name, "from": str(day), "to": str(day)}]
            facts.leave.append((person, midnight(day), midnight(day) + DAY))
        elif kind == "r" and facts.cancelled:
            change["restored"] = [rng.choice(sorted(facts.cancelled))]
        elif kind == "v" and (flight := f"ZZ10{rng.randint(1, 4)}-ATL-{self.now.date() + 2 * DAY}"):
            change["cover"] = [flight] * (flight not in facts.cancelled)
        facts.cancelled = (facts.cancelled | {*change.get("cancelled", ())}) - {
            *change.get("restored", ())
        }
        url = rng.choice([self.url, *(f"{job}/deployment" for job in self.drawn)]) + "/changes"
        preview = self.post(url, json=change, params={"preview": True})
        made = self.post(url, json=change, params={"token": preview["token"]})
        assert made["affected"] == preview["affected"]
        return True

    def check(self):
        roster, tours = self.api.get(self.url).json(), self.api.items(f"{self.url}/tours")
        for each in self.api.items(f"{self.url}/people"):
            if each["name"] != each["person"]:
                number = int(each["name"].split()[1])
                assert self.employees.setdefault(each["person"], number) == number
                self.facts.thursdays_off |= {each["person"]} if number % 10 == 1 else set()
        assert len(set(self.employees.values())) == len(self.employees), "one person has two ids"
        self.facts.check(tours, self.now, roster["unmet"])
        if self.settings:
            check_work_rules(tours, self.now, self.settings.get("team_size", 1))
        assert not any("cannot fly" in warning for warning in roster["warnings"])

        def flown(tours):
            past = ((t["person"], leg) for t in tours for leg in t["flights"])
            return {(who, leg["id"]) for who, leg in past if moment(leg["departure"]) < self.now}

        assert flown(tours) == flown(self.tours) or not self.tours, "the past has changed"
        days = [day for period in roster["periods"] for day in period["days"]]
        assert len(days) == len(set(days)), "two periods are in force on one date"
        in_force = {period["job"] for period in roster["periods"]}
        for job in self.drawn:
            official = self.api.get(f"{job}/deployment").json()
            assert last(job) in in_force or official["replaced_by"]
            if last(job) in in_force:
                own = [tour["flights"] for tour in tours if tour["job"] == last(job)]
                assert sorted(map(str, own)) == sorted(
                    str(t["flights"]) for t in official["assignments"]
                )
        self.tours = tours


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(SEEDS))
def test_nobody_is_ever_given_a_tour_that_they_cannot_fly(api, set_time, seed):
    rng, done = random.Random(seed), Counter()
    planner = Planner(api, rng, set_time, SETTINGS[seed % len(SETTINGS)])
    steps = {
        "plan": 2,
        "draw": 5,
        "news": 9,
        "redraw": 2,
        "wait": 5,
        "delete": 1,
        "replace_staff": 1,
    }
    steps["fire"] = 3 * (seed % 2 == 0)
    planner.check()
    for step in rng.choices(list(steps), list(steps.values()), k=STEPS):
        print(step, planner.now)
        done[step] += getattr(planner, step)()
        planner.check()
    assert done["news"] and done["draw"] and planner.tours
