"""Each flight's payoffs: from rules, else from the file, else a stand-in."""

from collections.abc import Iterable
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from airward.arrays import BoolArray
from airward.errors import InvalidInput
from airward.games.fields import Payoff
from airward.games.limits import MAX_PAYOFF
from airward.timetables.builders.selectors import FlightRule, GameFlights

# The stand-in loss is illustrative. It grows with the people and the fuel on board.
_SEATS_PER_UNIT_LOSS = 25
_KM_TO_DOUBLE_LOSS = 5000
_MIN_LOSS = 0.1


class PayoffRule(FlightRule):
    """Sets payoffs, or multiplies them by `factor`. Rules apply in order."""

    defended: Payoff | None = None
    undefended: Payoff | None = None
    factor: Annotated[float, Field(strict=True, ge=0, le=1e6)] | None = None

    @model_validator(mode="after")
    def _has_effect(self) -> Self:
        if self.defended is None and self.undefended is None and self.factor is None:
            raise ValueError("give defended, undefended or factor")
        return self


class FlightPayoffs:
    """Each flight's `defended` and `undefended`. Raises `InvalidInput` for impossible ones."""

    def __init__(self, flights: GameFlights, rules: Iterable[PayoffRule]) -> None:
        loss = flights.seats / _SEATS_PER_UNIT_LOSS * (1 + flights.km / _KM_TO_DOUBLE_LOSS)
        loss = np.maximum(loss, _MIN_LOSS).round(1)
        self._stand_in: BoolArray = np.isnan(flights.rows["undefended"])
        self.defended = np.nan_to_num(flights.rows["defended"])
        self.undefended = np.where(self._stand_in, -loss, flights.rows["undefended"])
        for rule in rules:
            picked = flights.matching(rule)
            if rule.defended is not None:
                self.defended[picked] = rule.defended
            if rule.undefended is not None:
                self.undefended[picked] = rule.undefended
                self._stand_in &= ~picked
            if rule.factor is not None:
                self.defended[picked] *= rule.factor
                self.undefended[picked] *= rule.factor
                sizes = np.maximum(abs(self.defended), abs(self.undefended))
                _refuse(flights, sizes > MAX_PAYOFF, f"a payoff over the limit of {MAX_PAYOFF:g}")
        fault = "defended lower than undefended; both are the defender's, so a loss is negative"
        _refuse(flights, self.defended < self.undefended, fault)

    def of(self, index: int) -> dict[str, float]:
        return {"defended": self.defended.item(index), "undefended": self.undefended.item(index)}

    def warnings(self, in_game: BoolArray) -> list[str]:
        if count := int((self._stand_in & in_game).sum()):
            return [
                f"The payoffs of {count:,} of {int(in_game.sum()):,} flights are a stand-in that "
                "grows with seats and distance. It is no threat assessment: give payoffs in a "
                "column of the timetable, or by rules."
            ]
        return []


def _refuse(flights: GameFlights, wrong: BoolArray, fault: str) -> None:
    if wrong.any():
        raise InvalidInput(f"flight {flights.ids(wrong)[0]!r} is left with {fault}", ("payoffs",))
