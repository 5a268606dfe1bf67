"""The interface behind which each kind of game says what its plan is worth, and what limits it."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import ClassVar, NamedTuple, Protocol, Self

import numpy as np
from pydantic import Field

from airward.arrays import BoolArray, FloatArray
from airward.base_model import BaseModel
from airward.planning.summary.headline import Headline
from airward.plans.naming import naming_of
from airward.plans.plan import Plan, record_of
from airward.plans.result import gap_scale
from airward.plans.targets import Targets
from airward.wording import amount

# A value that could rise by no more than this share, the default gap, counts as unable to rise.
_NEGLIGIBLE = 0.001
# A proof that the value can rise must beat the bound by more than the linear programs' rounding.
_ROUNDING = 1e-6


class Planned(BaseModel):
    """The dates that a plan is for, by the airports' own clocks."""

    first: date
    last: date
    hours: str | None = Field(None, description="For screening, as in `06:00 to 10:00`.")

    @classmethod
    def of(cls, departures: Iterable[str | None]) -> Self | None:
        """The span of these times. One that does not begin with a date is only a label."""
        days = []
        for text in {departure[:10] for departure in departures if departure}:
            with suppress(ValueError):
                days.append(date.fromisoformat(text))
        return cls(first=min(days), last=max(days)) if days else None


class Limit(NamedTuple):
    """`more_helps` is True or False only with a proof."""

    more_helps: bool | None
    sentence: str


class Coverable(Protocol):
    """A target that a standing order may cap."""

    @property
    def coverage_range(self) -> tuple[float, float]: ...


class Appraisal(ABC):
    """One plan. Only `planned` may be asked of a plan with no targets."""

    noun: ClassVar[str] = "target"
    # What a planner could add, as the subject of a sentence.
    more: ClassVar[str]
    attacker_types: ClassVar[str] = "types of attacker"

    def __init__(self, plan: Plan) -> None:
        self.plan, self.record = plan, record_of(plan)
        self.game, self.targets = plan.game, self.record.targets

    @property
    def value(self) -> float:
        return self.plan.value or 0.0

    @property
    def over(self) -> str:
        return f"every {self.noun}"

    @property
    def podium_value(self) -> float | None:
        return None

    @property
    def bare_podium_value(self) -> float | None:
        return None

    @property
    def caution(self) -> str | None:
        return None

    @property
    @abstractmethod
    def bare_name(self) -> str:
        """What the plan is measured against, to follow the word `with`."""

    @cached_property
    def bare(self) -> Targets:
        """The targets without the plan."""
        return self.covered(np.zeros(len(self.targets.keys)))

    def headline(self) -> Headline:
        worst_case = self.plan.result.worst_case
        found = Headline(self.value, self.bare.value() or 0.0, self.bare_name, worst_case)
        if len(self.targets.probability) > 1:
            found = replace(found, scope=f", on average over the {self.attacker_types}")
        return found

    def planned(self) -> Planned | None:
        return None

    def limit(self) -> Limit:
        if not self.targets.general_sum:
            return self._with_the_search(self._zero_sum_limit())
        picks = self.targets.replies(np.ones(len(self.targets.keys), bool))
        return Limit(
            None,
            f"The attacker's own payoffs lead him to {self.named(picks)}, and covering that more "
            f"may only send him elsewhere, so it takes a what-if to tell whether {self.more} "
            "would raise the value.",
        )

    def _with_the_search(self, limit: Limit) -> Limit:
        """Adds that the search was cut short, which is cheaper to mend than a shortage."""
        finished = self.plan.result.stop_reason in ("optimal", "gap_reached")
        if finished or not limit.more_helps or self.rises_above <= self.stuck_below:
            return limit
        bound = amount(self.plan.bound or 0.0, apart_from=self.value)
        short = f"So might a better plan, since the search ended short of its bound of {bound}."
        return Limit(True, f"{limit.sentence} {short}")

    @abstractmethod
    def _zero_sum_limit(self) -> Limit: ...

    def covered(self, coverage: FloatArray) -> Targets:
        return replace(self.targets, coverage=coverage)

    @cached_property
    def stuck_below(self) -> float:
        """A ceiling no higher than this proves that the value cannot rise."""
        return self.value + _NEGLIGIBLE * self._scale

    @cached_property
    def rises_above(self) -> float:
        """A plan worth more than this beats any that a longer search could find."""
        slack = (self.plan.bound or 0.0) - (self.plan.value or 0.0)
        return self.value + slack + self.rounding

    @property
    def rounding(self) -> float:
        return _ROUNDING * self._scale

    @property
    def _scale(self) -> float:
        return gap_scale(self.value, self.targets.spread)

    def named(self, chosen: BoolArray) -> str:
        """The worst of these targets, and how many others there are."""
        places = np.flatnonzero(chosen)
        worst = places[np.lexsort((self.targets.undefended[places], self.targets.utility[places]))]
        others = len(places) - 1
        rest = f" and {others:,} other{'s' * (others > 1)}" if others else ""
        return f"{self.noun} {self._name(int(worst[0]))}{rest}"

    def _name(self, place: int) -> str:
        return str(naming_of(self.game).target(self.targets.keys[place].tolist())["id"])

    def undecided(self, cause: str) -> Limit:
        """`cause` is what limits the value, if the search has found the best plan."""
        if self.rises_above > self.stuck_below:
            cause = "The search ended short of its bound, so a better plan may raise the value"
        return Limit(
            None, f"{cause}, and it takes a what-if to tell whether {self.more} would raise it."
        )


def most_coverage(targets: Sequence[Coverable]) -> tuple[FloatArray, FloatArray]:
    """Each target's coverage at its best, and the most that its standing orders allow."""
    best = [max(getattr(target, "protection", None) or [1.0]) for target in targets]
    return np.array(best), np.array([target.coverage_range[1] for target in targets])
