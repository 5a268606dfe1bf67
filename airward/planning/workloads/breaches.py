"""Everyone's duties across a roster's periods, and the rules that they break, by the verifier."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from pydantic import Field

from airward.arrays import BoolArray, IntArray
from airward.base_model import BaseModel
from airward.games.tours.disruptions import Outage
from airward.games.tours.free_time import home
from airward.games.tours.hours import Duty
from airward.games.tours.parts import Leg, Tour, Who
from airward.planning.rosters.roster import Period, Roster
from airward.plans.verifier import duties as verifier
from airward.plans.verifier.duties import home_rest_of, minute, padded
from airward.plans.verifier.hours import hours_table, overwork

# By the verifier's words for a fault within a tour: the rule, and what to tell a planner.
_FAULTS = {
    "misses a connection": ("min_connection_minutes", "A connection is under {} minutes."),
    "has too many legs in a duty": ("max_legs_per_duty", "A duty has more than {} legs."),
    "has too long a duty": ("max_duty_hours", "A duty is longer than {} hours."),
    "is too long": ("max_tour_hours", "A tour is longer than {} hours."),
}
Window = tuple[int, int]


class Breach(BaseModel):
    rule: str = Field(
        description="The rule that is broken: a field of `rules`, or `day_off` or `leave`."
    )
    message: str
    flight: str = Field(description="The first flight on the dates that breaks it.")
    at: str = Field(description="That flight's departure.")
    by_delay: bool = Field(
        False, description="True if the rule would have been kept had the flights run on time."
    )


class _Flown(NamedTuple):
    """A tour by person."""

    period: Period
    tour: Tour


# A tour's place in `Work.tours`, a leg's place in the tour, the rule, and a message.
_Fault = tuple[int, int, str, str]


class Work:
    """The work of these people. `times` gives some flights other times than their tours have."""

    def __init__(self, roster: Roster, people: Sequence[Who], times: Mapping[str, Leg]) -> None:
        self._people, self._periods = people, roster.periods
        number = {who: place for place, who in enumerate(people)}
        self._out = defaultdict[Who, list[Outage]](list)
        for outage in roster.news.out:
            self._out[outage.who].append(outage)
        self.tours: list[_Flown] = []
        self.training = defaultdict[Who, set[Window]](set)
        self._faults: list[_Fault] = []
        # Rows of (person, start, end, 1 if from home, tour), with -1 for work that is no tour.
        rows = [np.array([(number[w], *duty, -1) for w, duty in self._fixed() if w in number])]
        for period in roster.periods:
            own = [_retimed(tour, times) for tour in period.by_person() if tour.who in number]
            if own:
                found = self._add(period, own)
                person = np.array([number[tour.who] for tour in own])[found[:, 0]]
                tour = found[:, 0] + len(self.tours) - len(own)
                rows.append(np.column_stack([person, found[:, 1:], tour]))
        self._rows = np.concatenate([each.reshape(-1, 5) for each in rows]).astype(np.int64)

    def duties(self) -> defaultdict[Who, list[Duty]]:
        found = defaultdict[Who, list[Duty]](list)
        for person, start, end, from_home, _ in self._rows.tolist():
            found[self._people[person]] += [(start, end, from_home)] * (start < end)
        return found

    def back_home(self, tour: Tour) -> int:
        return home(tour, self._out[tour.who])

    def breaches(self, windows: Mapping[Who, Window]) -> dict[tuple[Who, str, str], Breach]:
        """Those on each person's dates. A key is the same whatever the flights' times."""
        found: dict[tuple[Who, str, str], Breach] = {}
        faults = [*self._faults, *self._of_rests(), *self._of_days_off(), *self._of_hours(windows)]
        for place, leg_place, rule, message in sorted(faults):
            period, tour = self.tours[place]
            leg, (first, last) = tour.flights[leg_place], windows[tour.who]
            is_in_dates = minute(leg.departure) - period.rules.report_minutes < last and (
                minute(leg.arrival) + period.rules.release_minutes > first
            )
            # One week that is too full holds several tours, but is one breach.
            is_of_hours = rule.startswith("max_hours")
            # The rules under which an adopted standing tour was planned are not known.
            if (is_in_dates or is_of_hours) and (period.has_game or period.days):
                key = tour.who, message, "" if is_of_hours else tour.flights[0].id
                breach = Breach(rule=rule, message=message, flight=leg.id, at=leg.departure)
                found[key] = min(found.get(key, breach), breach, key=lambda b: minute(b.at))
        return found

    def _add(self, period: Period, tours: Sequence[Tour]) -> IntArray:
        """Notes the tours and their own faults, and returns the verifier's rows of duties."""
        table = period.rules, *padded(tours)
        for row, place, fault in verifier.breaches(*table):
            rule, message = _FAULTS[fault]
            limit = f"{getattr(period.rules, rule):g}"
            self._faults.append((len(self.tours) + row, place, rule, message.format(limit)))
        self.tours += [_Flown(period, tour) for tour in tours]
        return verifier.duties(*table)

    def _fixed(self) -> Iterator[tuple[Who, Duty]]:
        """Training and other work. Of a date's training, the period in force has the last word."""
        owners = {day.isoformat(): period for period in self._periods for day in period.days}
        found = set()
        for period in (period for period in self._periods if period.days):
            for base, people in period.terms.items():
                for marshal, work in ((t.marshal, work) for t in people for work in t.worked):
                    who = period.people.get((base, marshal))
                    owner = owners.get(work.duties[0].start[:10], period)
                    if who and (work.cause == "tour" or owner is period):
                        times = [(minute(duty.start), minute(duty.end)) for duty in work.duties]
                        found |= {(who, (a, b, int(not n))) for n, (a, b) in enumerate(times)}
                        self.training[who].update(times if work.cause == "training" else ())
        yield from found
        # A stranded marshal's long rest begins only when they are reported back.
        for who, outages in self._out.items():
            ends = (minute(o.end) for o in outages if o.cause == "stranded" and o.end)
            yield from ((who, (end, end, 1)) for end in ends)

    def _of_rests(self) -> Iterator[_Fault]:
        order = sorted((tour.who, tour.start, place) for place, (_, tour) in enumerate(self.tours))
        for (who, _, earlier), (other, start, place) in pairwise(order):
            rules = self.tours[place].period.rules
            if who == other and start < self.back_home(self.tours[earlier].tour) + home_rest_of(
                rules
            ):
                message = f"A rest between tours is under {rules.min_home_rest_hours:g} hours."
                yield place, 0, "min_home_rest_hours", message

    def _of_days_off(self) -> Iterator[_Fault]:
        off = defaultdict[tuple[str, Who | None], list[Window]](list)
        for period in self._periods:
            for base, absences in period.days_off.items():
                for each in absences:
                    who = period.people.get((base, each.marshal))
                    off[period.job, who].append((minute(each.start), minute(each.end)))
        for place, (period, tour) in enumerate(self.tours):
            report, release = period.rules.report_minutes, period.rules.release_minutes
            leave = [
                (minute(o.start), minute(o.end)) for o in self._out[tour.who] if o.cause == "leave"
            ]
            for rule, words, spans in [
                ("day_off", "a day off or a day of training", off[period.job, tour.who]),
                ("leave", "leave", leave),
            ]:
                for since, until in spans:
                    if tour.start - report < until and tour.end + release > since < until:
                        late = [minute(leg.arrival) + release > since for leg in tour.flights]
                        yield place, late.index(True), rule, f"A tour runs into {words}."

    def _of_hours(self, windows: Mapping[Who, Window]) -> Iterator[_Fault]:
        """Each period's duties go by its own rules, and all other work counts toward them."""
        person, start, end, _, tour = self._rows.T
        edges = np.array([windows[who] for who in self._people]).reshape(-1, 2)[person]
        in_dates = (start < edges[:, 1]) & (end > edges[:, 0])
        for period in self._periods:
            is_own = np.array([*(each.period is period for each in self.tours), False])[tour]
            if (is_checked := is_own & in_dates).any():
                yield from self._overwork(period, is_checked)

    def _overwork(self, period: Period, is_checked: BoolArray) -> Iterator[_Fault]:
        rules, duties = period.rules, self._rows[:, :4]
        own = {
            period.people.get((base, terms.marshal)): terms.max_hours
            for base, people in period.terms.items()
            for terms in people
        }
        table = hours_table(rules, [own.get(who, []) for who in self._people])
        hours_only = rules.model_copy(update={"long_rest_hours": None})
        for span, most in table.items():
            for found, _ in overwork(hours_only, {span: most}, duties, is_checked):
                for row in found.tolist():
                    hours, days = round(most[duties[row, 0]] / 60, 2), span // (24 * 60)
                    message = f"Works more than {hours:g} hours in {days} day{'s' * (days > 1)}."
                    yield *self._first_leg(row), "max_hours", message
        for found, _ in overwork(rules, {}, duties, is_checked):
            message = (
                f"Goes more than {rules.max_hours_between_long_rests:g} hours with no long rest."
            )
            for row in found.tolist():
                yield *self._first_leg(row), "max_hours_between_long_rests", message

    def _first_leg(self, row: int) -> tuple[int, int]:
        _, start, _, _, place = self._rows[row].tolist()
        legs = self.tours[place].tour.flights
        return place, next((n for n, leg in enumerate(legs) if minute(leg.departure) >= start), 0)


def _retimed(tour: Tour, times: Mapping[str, Leg]) -> Tour:
    if not times:
        return tour
    return tour.model_copy(update={"flights": [times.get(leg.id, leg) for leg in tour.flights]})


def breaches_of(
    roster: Roster, work: Work, windows: Mapping[Who, Window]
) -> defaultdict[Who, list[Breach]]:
    """Each person's, in order of time."""
    found, by_person = work.breaches(windows), defaultdict[Who, list[Breach]](list)
    timetabled = {leg.id: leg for leg in roster.news.planned}
    suspects = sorted({who for who, *_ in found})
    anyway = Work(roster, suspects, timetabled).breaches(windows) if timetabled else found
    for key, breach in sorted(found.items(), key=lambda pair: minute(pair[1].at)):
        by_person[key[0]].append(breach.model_copy(update={"by_delay": key not in anyway}))
    return by_person
