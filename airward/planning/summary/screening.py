"""What a screening plan is worth at the podium, and what limits it."""

from dataclasses import replace
from datetime import timedelta
from functools import cached_property

import numpy as np

from airward.arrays import BoolArray, FloatArray
from airward.errors import LimitExceeded
from airward.games import TsgGame
from airward.planning.podium import wording
from airward.planning.podium.mixes import CheapestMixes
from airward.planning.podium.policy import NoPolicy, Policy
from airward.planning.podium.windows import WindowClock
from airward.planning.summary.appraisal import Appraisal, Limit, Planned
from airward.planning.summary.headline import Headline
from airward.plans.targets import Targets
from airward.wording import amount

_NAMED_RESOURCES = 2


class ScreeningAppraisal(Appraisal):
    game: TsgGame
    more = "more capacity"
    over = "the forecast passengers"
    attacker_types = "risk levels"

    @cached_property
    def podium_value(self) -> float | None:
        try:
            return Policy(self.plan).value
        except (NoPolicy, LimitExceeded):
            return None

    @property
    def caution(self) -> str | None:
        podium = self.podium_value
        if podium is None or podium >= self.value - self.rounding:
            return None
        return (
            "An attacker need not be among the forecast passengers. At the podium, where he may "
            f"present any flight, the policy's value is {amount(podium, apart_from=self.value)}."
        )

    def headline(self) -> Headline:
        """By the podium's value where there is one, since an attacker may present any flight."""
        found = super().headline()
        if self.podium_value is None or self.bare_podium_value is None:
            return replace(found, scope=f"{found.scope}, counting only {self.over}")
        return replace(found, value=self.podium_value, baseline=self.bare_podium_value)

    @cached_property
    def bare_podium_value(self) -> float | None:
        """The podium's value if every passenger went to the weakest team."""
        if self.podium_value is None:
            return None
        game, caught = self.game, self._rates[self._basic].min()
        worst = []
        for level in game.risk_levels:
            stakes = [flight.payoffs_of(level.id) for flight in game.flights]
            if unknown := (game.unknown_flight or {}).get(level.id):
                stakes.append(unknown)
            worst.append(min(caught * s.defended + (1 - caught) * s.undefended for s in stakes))
        return float(np.average(worst, weights=[level.probability for level in game.risk_levels]))

    @cached_property
    def _rates(self) -> FloatArray:
        """By team and attack method."""
        return np.array([self.game.detection(team) for team in self.game.teams])

    @cached_property
    def _basic(self) -> int:
        """The weakest team."""
        return int(np.lexsort((self._rates.mean(axis=1), self._rates.min(axis=1)))[0])

    @property
    def bare_name(self) -> str:
        team = wording.instruction(self.game, self.game.teams[self._basic])
        return f"only basic screening ({team})"

    @cached_property
    def bare(self) -> Targets:
        return self.covered(self._rates[self._basic, self.targets.keys[:, 3]])

    def planned(self) -> Planned | None:
        if (period := WindowClock(self.game).period) is None:
            days = Planned.of(flight.departure for flight in self.game.flights)
            # The last passengers may be for the next day's flights.
            return days and Planned(first=days.first, last=days.first)
        start, end = period
        last = (end - timedelta.resolution).date()
        until = "24:00" if last != end.date() else f"{end:%H:%M}"
        return Planned(first=start.date(), last=last, hours=f"{start:%H:%M} to {until}")

    def _zero_sum_limit(self) -> Limit:
        """With capacity to spare, every passenger can have the best mix of the teams allowed."""
        allowed = self.game._allowed()
        ceiling = self._value_at(self._best_detection(allowed))
        if ceiling > max(self.stuck_below, self.rises_above):
            return Limit(
                True,
                "Capacity limits the value, so enough more of it across the checkpoint would "
                f"raise it{self._tightest()}.",
            )
        if ceiling > self.stuck_below:
            return self.undecided("Capacity limits the value")
        if self._value_at(self._best_detection(np.ones_like(allowed))) > self.stuck_below:
            return Limit(
                False,
                "Standing orders keep passengers from the best teams, so more capacity would not "
                "raise the value unless they are lifted.",
            )
        return Limit(
            False,
            "The most exposed passengers already get the best screening there is, so more "
            "capacity would not raise the value: only better detection or other payoffs could.",
        )

    def _best_detection(self, allowed: BoolArray) -> FloatArray:
        """By risk level, the most that a mix of its teams detects of the worst-detected method."""
        by_level = [self._rates[teams] for teams in allowed]
        mixes = [CheapestMixes(r, np.zeros(len(r))).reaching(np.ones(1))[0] for r in by_level]
        return np.array([(mix @ rates).min() for mix, rates in zip(mixes, by_level, strict=True)])

    def _value_at(self, detection: FloatArray) -> float:
        """The value if each risk level had this detection everywhere, and no queue."""
        return self.covered(detection[self.targets.attacker]).worst_case() or 0.0

    def _tightest(self) -> str:
        worth = self.record.economics.worth.reshape(len(self.game.resources), -1).sum(axis=1)
        places = [p for p in np.argsort(-worth)[:_NAMED_RESOURCES].tolist() if worth[p] > 0]
        names = " and ".join(wording.label_of(self.game.resources[place]) for place in places)
        return (
            f"; by estimate, the tightest {'are' if places[1:] else 'is'} {names}" if names else ""
        )
