"""What a checkpoint's manager must hear at once, and the lanes that would put it right."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property
from typing import Literal, NamedTuple, NotRequired
from weakref import WeakKeyDictionary

import numpy as np
from pydantic import Field
from typing_extensions import TypedDict

from airward.arrays import FloatArray, IntArray
from airward.base_model import BaseModel
from airward.games.queues.operation import MAX_LANES
from airward.planning.podium.conditions import Conditions
from airward.planning.podium.facts import standing
from airward.planning.podium.policy import Policy
from airward.planning.podium.preview import value_after
from airward.planning.podium.relief import Relief, relief
from airward.planning.podium.watch import Watch
from airward.planning.podium.wording import label_of, title
from airward.wording import amount, listed

# Arrivals are compared with the forecast over each of these last minutes.
_SPANS = 10, 30
# They are over it by chance less than once in 30,000 looks, by a tenth, and by this many people.
_DEVIATIONS, _LEAST_SHARE, _LEAST_PEOPLE = 4.0, 0.1, 15
# It takes about this long to staff a lane, so alerts look twice as far ahead.
_STAFFING_MINUTES = 10
# Lanes are proposed for at least this long, and then until a window ends.
HORIZON_MINUTES = 40
# Proposed lanes have room for this many times the passengers who are coming now.
_MARGIN = 1.05
# A crowd in a quiet hour says little of a busy one. It is taken to grow at most this many times.
_MOST_GROWTH = 3
_MOST_DEMAND = 100.0
# Fewer people than this are no queue, however slow their lane. Twice as many can show a trend.
_LEAST_QUEUE = 8
# One passenger in 20 waits longer than the aim by design. So unless there is a crowd or the
# manager has counted it, a queue is long only at this many times the aim.
_BY_CHANCE = 2.0
# A queue is long already if, by the time that a lane can be staffed, it will be this many times so.
_SOON = 1.5
# A value that changes by less than this share is said to be kept.
_SAME_VALUE = 0.002

Code = Literal["over_forecast", "queue", "short_of_lanes", "too_few_lanes"]


class Opening(BaseModel):
    resource: str
    label: str
    open: int = Field(description="The lanes that are open now.")
    needed: int = Field(
        description="The lanes that should be open. If enough are open but some are due to close "
        "too soon, this is no more than `open`."
    )

    def _in_words(self) -> str:
        if self.needed > self.open:
            return f"{self.label} {self.needed:,} instead of {self.open:,}"
        return f"{self.label} {self.needed:,} ({self.open:,} open now, but due to fall)"


class Proposal(TypedDict):
    """A body for `POST /checkpoint/replans`."""

    until: str
    reason: str
    open: NotRequired[dict[str, int]]
    demand: NotRequired[float]


class Alert(BaseModel):
    code: Code
    message: str
    lanes: list[Opening] = Field(
        description="The lanes to open. Alerts that are raised together all ask for the same lanes."
    )
    replan: Proposal | None = Field(
        description="To accept the alert, post this body to `/checkpoint/replans`. Null if a "
        "re-plan would not help."
    )
    value_cost: float | None = Field(
        None,
        description="An estimate of how much accepting lowers the value at the podium, in the "
        "period where the value falls most. A gain is negative. Null if there is no `replan` or "
        "no estimate.",
    )


class _Stretch(NamedTuple):
    """Some windows of one period, and the policy that is or will be in force there."""

    watch: Watch
    policy: Policy | None
    windows: list[int]


# For each policy in force, the last proposal that was priced, since a page asks every few seconds.
_PRICED: WeakKeyDictionary[Policy, tuple[object, tuple[float | None, str]]] = WeakKeyDictionary()


@dataclass(frozen=True)
class _Arrivals:
    people: float
    forecast: float
    # None for the whole of a window, where the clock cannot say how much of it has gone.
    minutes: float | None


@dataclass(frozen=True, eq=False)
class Assessment:
    """Compares what a `Watch` sees with the policy that is in force.

    `later` has the policy of each of the watch's later periods, or None while it is being fitted.
    """

    watch: Watch
    policy: Policy
    later: Sequence[Policy | None] = ()

    @cached_property
    def alerts(self) -> list[Alert]:
        """The `findings`, with what accepting them costs, which takes an LP."""
        if not (self.findings and self.findings[0].replan):
            return self.findings
        watch = self.watch
        key = self.findings[0].replan, watch.moment.timestamp() // 60, len(watch.facts), watch.later
        known, (cost, words) = _PRICED.get(self.policy, (None, (None, "")))
        if known != key:
            cost, words = self._price(self.findings[0].replan)
            _PRICED[self.policy] = key, (cost, words)
        return [
            each.model_copy(
                update={
                    "value_cost": cost,
                    "message": each.message + words * (each.code != "too_few_lanes"),
                }
            )
            for each in self.findings
        ]

    @cached_property
    def findings(self) -> list[Alert]:
        if not self.watch.is_running:
            return []
        findings: dict[Code, str | None] = {
            "over_forecast": self._over_forecast(),
            "queue": self._queue(),
            "short_of_lanes": self._short_of_lanes(),
        }
        if not any(findings.values()):
            return []
        openings, replan = self._proposal
        until = f" until {self._until:%H:%M}" if self.watch.position is not None else ""
        lanes = ", ".join(opening._in_words() for opening in openings)
        advice = f" Lanes to open{until}: {lanes}." if openings else ""
        if self._assumes_lanes(openings):
            advice += " The game does not say whether so many exist."
        messages = {code: text + advice for code, text in findings.items() if text}
        if shortage := self._too_few_lanes():
            messages["too_few_lanes"] = shortage
        return [
            Alert(code=code, message=message, lanes=openings, replan=replan)
            for code, message in messages.items()
        ]

    @cached_property
    def demand(self) -> FloatArray:
        """By window, the passengers to plan for, as a multiple of the forecast."""
        return self._demand(self._horizon[0])

    def _demand(self, stretch: _Stretch) -> FloatArray:
        demand = stretch.watch.standing.demand.copy()
        if self._factor:
            # What is measured now replaces an earlier figure, even a higher one.
            demand[stretch.windows] = self._factor
        return demand

    def _within(self, minutes: float) -> list[_Stretch]:
        """By period, the window under way and those that start within so many minutes."""
        watch, operation = self.watch, self.watch.game.operation
        if watch.position is None or operation is None:
            return [_Stretch(watch, self.policy, [watch.window])]
        first, last = watch.window, math.ceil(watch.position + minutes / operation.window_minutes)
        found = []
        for each, policy in zip(watch.ahead, [self.policy, *self.later], strict=True):
            if windows := list(range(first, min(last, each.period.windows))):
                found.append(_Stretch(each, policy, windows))
            first, last = 0, last - each.period.windows
        return found

    @cached_property
    def _horizon(self) -> list[_Stretch]:
        return self._within(HORIZON_MINUTES)

    @cached_property
    def _until(self) -> datetime:
        watch, operation = self.watch, self.watch.game.operation
        assert operation
        length, gone = operation.window_minutes, watch.position or 0
        minutes = (math.ceil(gone + HORIZON_MINUTES / length) - gone) * length
        until = watch.moment + timedelta(minutes=minutes, seconds=30)
        return until.replace(second=0, microsecond=0).astimezone(self.policy._clock.zone)

    def _last(self, minutes: int) -> _Arrivals:
        own, span = self.watch.minutes, slice(-minutes - 1, None)
        return _Arrivals(own.sent[:, span].sum(), own.forecast[span].sum(), own.length[span].sum())

    @cached_property
    def _crowd(self) -> _Arrivals | None:
        """The arrivals that are furthest over what the lanes were planned for, if any are."""
        watch = self.watch
        forecast = watch.period.policy._forecast[watch.window]
        whole = _Arrivals(watch.sent_in_window.sum(), forecast, None)
        if watch.position is None or watch.game.operation is None:
            return whole if _is_over(whole, watch.standing.demand[watch.window]) else None
        # More passengers may have been allowed for only until a time that is near.
        soon = watch.moment + timedelta(minutes=2 * _STAFFING_MINUTES)
        stated = [f.amount for f in watch.facts if f.kind == "demand" and f.holds(soon)]
        allowed = min(watch.standing.demand[watch.window], stated[-1] if stated else 1)
        # Those who only make up for a quiet spell before them are no crowd.
        hour = self._last(60)
        over = [each for each in map(self._last, _SPANS) if _is_over(each, allowed)]
        if hour.people <= hour.forecast * allowed and not any(
            each.people > each.forecast * allowed * 1.5 for each in over
        ):
            return None
        # The longer span is the better guide, unless the crowd has clearly grown since.
        if len(over) > 1 and not _is_over(over[0], over[-1].people / max(over[-1].forecast, 1)):
            return over[-1]
        return over[0] if over else None

    @cached_property
    def _factor(self) -> float:
        """How many times the forecast to plan for. 0 if nothing shows that it should change."""
        watch, seen = self.watch, self._crowd
        if seen is None and watch.position is not None and watch.game.operation:
            seen = self._last(_SPANS[-1])
            seen = seen if seen.people > seen.forecast + 2 * math.sqrt(seen.forecast + 1) else None
        if seen is None:
            return 0
        factor = seen.people / max(seen.forecast, 1)
        if seen.minutes and watch.game.operation:
            more = (
                (seen.people - seen.forecast) / seen.minutes * watch.game.operation.window_minutes
            )
            busiest = max(w.period.policy._forecast[own].max() for w, _, own in self._horizon)
            factor = min(factor, 1 + _MOST_GROWTH * more / max(busiest, 1))
        return min(math.ceil(factor * _MARGIN * 20) / 20, _MOST_DEMAND)

    @cached_property
    def _growth(self) -> FloatArray:
        """By resource, the people by whom its queue grows in the time that staffing takes."""
        return self.watch.growth(_STAFFING_MINUTES).round()

    def _over_forecast(self) -> str | None:
        if (crowd := self._crowd) is None:
            return None
        when = f"in the last {crowd.minutes:.0f} minutes" if crowd.minutes else "in this window"
        return (
            f"{crowd.people:,.0f} passengers came {when}, against a forecast of "
            f"{crowd.forecast:,.0f}."
        )

    def _queue(self) -> str | None:
        watch, queues = self.watch, self.watch.queues
        if watch.waits is None:
            is_long, soon = queues > 0, np.zeros(len(queues))
        else:
            soon = watch.waits * (1 + np.maximum(self._growth, 0) / np.maximum(queues, 1))
            assert watch.backlog
            is_counted = watch.backlog.corrections[:, -HORIZON_MINUTES:].sum(axis=1) >= _LEAST_QUEUE
            long = watch.aim * np.where(is_counted | bool(self._crowd), 1, _BY_CHANCE)
            is_long = (queues >= _LEAST_QUEUE) & (watch.waits > long)
            is_long |= (queues >= 2 * _LEAST_QUEUE) & (soon > _SOON * long)
        if not is_long.any():
            return None
        worst = [place for place in np.argsort(-soon).tolist() if is_long[place]]
        names = (f"{label_of(watch.game.resources[r])} ({queues[r]:,.0f} people)" for r in worst)
        if watch.wait is None:
            return f"More were sent than can be screened, so there is a queue at {listed(names)}."
        growth = self._growth[is_long].max()
        trend = " and growing" if growth > 0 else " and shrinking" if growth < 0 else ""
        return (
            f"There is a queue at {listed(names)}. The wait is about {math.ceil(watch.wait):,} "
            f"minutes{trend}, against an aim of {watch.aim:g}."
        )

    def _short_of_lanes(self) -> str | None:
        """The plan in force itself sends more than the open lanes can screen."""
        short: dict[str, str] = {}
        for watch, policy, soon in self._within(2 * _STAFFING_MINUTES):
            by_id = {w.id: w.resources for w in policy.outlook.windows} if policy else {}
            for place in soon:
                name = watch.game._window_ids()[place]
                is_now = watch is self.watch and place == watch.window
                when = "" if is_now else f" from {name or 'the next period'}"
                for resource in by_id.get(name, ()):
                    if round(resource.planned) > resource.throughput:
                        short.setdefault(resource.label, resource.label + when)
        names = listed(short.values())
        return f"The plan sends more than can be screened to: {names}." if short else None

    @cached_property
    def _relief(self) -> Relief | None:
        watch, game = self.watch, self.watch.game
        if game.operation is None or not all(resource.staffing for resource in game.resources):
            return None
        by_period = [
            own.watch.period.policy._planned * self._demand(own)[:, None] for own in self._horizon
        ]
        wanted = by_period[0]
        if (crowd := self._crowd) and crowd.minutes:
            # A window with next to no forecast cannot be scaled up to a crowd.
            coming = crowd.people / crowd.minutes * game.operation.window_minutes * _MARGIN
            unforeseen = max(coming - wanted[:, watch.window].sum(), 0) * (crowd.forecast < 5)
            recent = watch.minutes.sent[:, -_SPANS[-1] - 1 :].sum(axis=1)
            by_level = game._allowed() / np.maximum(game._allowed().sum(axis=0), 1)
            wanted[:, watch.window] += by_level * recent / recent.sum() * unforeseen
        # Were this room limited by the open lanes, each accepted alert would lead to another.
        clearing = watch.clearing(watch.queues + np.maximum(self._growth, 0), all_open=True)
        parts = [
            relief(own.watch.game, own.windows, people, room, own.watch.standing.most)
            for own, people, room in zip(self._horizon, by_period, clearing, strict=False)
        ]
        return Relief(
            np.hstack([part.lanes for part in parts]),
            np.logical_or.reduce([part.exhausted for part in parts]),
            max(part.unscreened for part in parts),
        )

    def _over_horizon(self, field: Literal["lanes", "most"], without: str = "") -> IntArray:
        """By resource and window, under all the facts but those of one kind."""
        facts = [fact for fact in self.watch.facts if fact.kind != without]
        return np.hstack(
            [
                getattr(watch.period.standing(facts, watch.moment), field)[:, own]
                for watch, _, own in self._horizon
            ]
        )

    @cached_property
    def _proposal(self) -> tuple[list[Opening], Proposal | None]:
        watch = self.watch
        if self._relief is None:
            return [], None
        lanes, (final, _, windows) = self._over_horizon("lanes"), self._horizon[-1]
        if final.period.span and self._until > final.period.span[1]:
            # The next period has no plan yet, so lanes that close by then are asked for again.
            end, last = self._until - timedelta.resolution, np.array(windows[-1:])
            then = standing(final.game, last, watch.facts, lambda f: np.array([f.holds(end)]))
            lanes[:, -1:] = np.minimum(lanes[:, -1:], then.lanes)
        # Accepting replaces a resource's earlier `open`, so it must cover what that was for too.
        unaided = np.minimum(lanes, self._over_horizon("lanes", without="open"))
        needed = np.where(self._relief.lanes > unaided, self._relief.lanes, 0)
        needed = np.minimum(needed, self._over_horizon("most").min(axis=1)[:, None])
        present = watch.standing.lanes[:, watch.window]
        openings = [
            Opening(resource=r.id, label=title(label_of(r)), open=now, needed=more.max())
            for r, now, own, more in zip(watch.game.resources, present, lanes, needed, strict=True)
            if (more > own).any()
        ]
        is_busier = self._crowd or any(
            (self._demand(own) > own.watch.standing.demand * _MARGIN).any() for own in self._horizon
        )
        if not (openings or is_busier or (self._queue() and self._growth.max() > 0)):
            return [], None
        replan: Proposal = {
            "until": self._until.isoformat(),
            "reason": "An alert was accepted.",
        }
        if openings:
            replan["open"] = {opening.resource: opening.needed for opening in openings}
        if self._factor:
            replan["demand"] = self._factor
        return openings, replan

    def _price(self, replan: Proposal) -> tuple[float | None, str]:
        """The greatest fall in any period's value if this is accepted, and a sentence on that."""
        watch, facts = self.watch, [replace(fact) for fact in self.watch.facts]
        Conditions.model_validate(replan).record(facts, watch.period, watch.moment)
        accepted, falls = replace(watch, facts=facts), []
        for stretch, own in zip(self._horizon, accepted.ahead, strict=False):
            before = (stretch.policy or own.period.policy)._value_from(watch.moment)
            # As in a real re-plan, only the period under way makes room for the queue.
            after = value_after(own.game, own.changes(own is accepted))
            if before is None or after is None:
                return None, ""
            start = own.period.span[0] if own is not accepted and own.period.span else None
            falls.append((before - after, before, after, start))
        cost, before, after, start = max(falls, key=lambda fall: fall[0])
        plans = f" plans for {replan['demand']:.0%} of the forecast, and" if self._factor else ""
        if abs(cost) <= _SAME_VALUE * abs(before):
            return cost, f" Accepting{plans} costs next to nothing in value."
        change, zone = "lowers" if cost > 0 else "raises", self.policy._clock.zone
        whose = " of the windows that are left" if watch.period.first_open(watch.moment) else ""
        whose = f" of the period at {start.astimezone(zone):%H:%M}" if start else whose
        old, new = amount(before, apart_from=after), amount(after, apart_from=before)
        return cost, f" Accepting{plans} {change} the value{whose} from {old} to about {new}."

    def _assumes_lanes(self, openings: list[Opening]) -> bool:
        """Whether it asks for more than the plan ever opens, where nobody has said what exists."""
        pairs = zip(self.watch.game.resources, self.watch.standing.most, strict=True)
        most = {r.id: r.lanes or 0 for r, exist in pairs if exist[self.watch.window] == MAX_LANES}
        return any(each.needed > most.get(each.resource, MAX_LANES) for each in openings)

    def _too_few_lanes(self) -> str | None:
        if self._relief is None or not self._relief.exhausted.any():
            return None
        resources = self.watch.game.resources
        names = listed(label_of(resources[r]) for r in np.flatnonzero(self._relief.exhausted))
        text = f"Too few lanes exist or work at {names}, so some passengers get weaker screening."
        if self._relief.unscreened and (operation := self.watch.game.operation):
            hourly = self._relief.unscreened * 60 / operation.window_minutes
            text += f" Even with every lane open, a queue grows by about {hourly:,.0f} an hour."
        return text


def _is_over(seen: _Arrivals, allowed: float) -> bool:
    expected = seen.forecast * allowed
    chance = _DEVIATIONS * math.sqrt(expected)
    return seen.people - expected > max(chance, expected * _LEAST_SHARE, _LEAST_PEOPLE)
