"""A checkpoint that is run from Python, with its facts and counts in memory."""

from collections import Counter
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

from pydantic import Field

import airward
from airward.base_model import BaseModel
from airward.games.reading import validated
from airward.planning.podium.alerts import Alert, Assessment
from airward.planning.podium.conditions import Conditions
from airward.planning.podium.facts import Fact
from airward.planning.podium.periods import PlannedPeriod
from airward.planning.podium.policy import Answer, Passenger, Policy
from airward.planning.podium.watch import Sent, Watch
from airward.planning.what_if import apply_changes
from airward.plans.plan import Plan


class Queue(BaseModel):
    resource: str
    lanes: int = Field(description="Those that are open.")
    people: float
    wait_minutes: float | None


class LiveCheckpoint:
    """Answers passengers from a plan, watches their queues, and plans again on the manager's word.

    `policy` is the one in force. Each `at` is an aware time, and by default the present.
    """

    def __init__(self, plan: Plan) -> None:
        self.policy = Policy(plan)
        self._period = PlannedPeriod(self.policy)
        self._facts: list[Fact] = []
        self._sent: Counter[tuple[int, str | None, str]] = Counter()
        self._answers: dict[bytes, Answer] = {}
        self._last: Watch | None = None

    def answer(
        self, passenger: Passenger | Mapping[str, Any], secret: bytes, at: datetime | None = None
    ) -> Answer:
        """As `Policy.answer`. Somebody who comes again is counted once."""
        at = at or datetime.now(UTC)
        answer = self.policy.answer(passenger, secret, at)
        if earlier := self._answers.get(answer.pseudonym):
            before = earlier.team, earlier.risk_level, earlier.selectee
            answer = self.policy._again(answer, passenger, secret, at, *before)
        else:
            self._sent[int(at.timestamp() // 60), answer.window, answer.team] += 1
            self._last = None
        self._answers[answer.pseudonym] = answer
        return answer

    def queues(self, at: datetime | None = None) -> list[Queue]:
        """Each resource's queue, estimated from the passengers who were sent."""
        watch = self._watch(at)
        return [
            Queue(
                resource=resource.id,
                lanes=watch.standing.lanes[place, watch.window],
                people=watch.queues[place],
                wait_minutes=None if watch.waits is None else watch.waits[place],
            )
            for place, resource in enumerate(watch.game.resources)
        ]

    def wait(self, at: datetime | None = None) -> float | None:
        """The minutes that somebody who comes now will wait in all, at the slowest team."""
        return self._watch(at).wait

    def alerts(self, at: datetime | None = None) -> list[Alert]:
        """To accept one, give its `replan` to `replan`."""
        return Assessment(self._watch(at), self.policy).alerts

    def replan(
        self, conditions: Conditions | Mapping[str, Any], at: datetime | None = None, **options: Any
    ) -> Plan:
        """Take in the body of `POST /checkpoint/replans`, and plan the rest of the period again.

        `options` go to `airward.solve`. If that raises, the news stands, and nobody is sent to a
        closed lane while another is open.
        """
        at = at or datetime.now(UTC)
        news = validated(Conditions, conditions)
        news.record(self._facts, self._period, at)
        self._last = None
        watch = self._watch(at)
        self.policy = self.policy._with_lanes(watch.game, watch.standing.lanes)
        plan = airward.solve(
            apply_changes(watch.game, watch.changes(not news._goes_back)), **options
        )
        self.policy = Policy(plan)
        return plan

    def _watch(self, at: datetime | None) -> Watch:
        at = at or datetime.now(UTC)
        if self._last is None or self._last.moment != at:
            now = at.timestamp() / 60
            sent = [Sent(*key, people) for key, people in self._sent.items() if key[0] <= now]
            self._last = Watch(self._period, self._facts, sent, at)
        return self._last
