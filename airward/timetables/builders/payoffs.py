"""Each flight's payoffs: from rules, else from the file, else a stand-in."""

from collections.abc import Sequence
from typing import Annotated, Any, Self

import numpy as np
from pydantic import ConfigDict, Field, model_validator

from airward.arrays import BoolArray, FloatArray
from airward.errors import InvalidInput
from airward.games.fields import Model, Payoff, Protection, is_none
from airward.games.limits import MAX_PAYOFF
from airward.timetables.builders.selectors import FlightRule, GameFlights
from airward.timetables.model.flight_array import ATTACKER_FIELDS

# The stand-in loss is illustrative. It grows with the people and the fuel on board.
_SEATS_PER_UNIT_LOSS = 25
_KM_TO_DOUBLE_LOSS = 5000
_MIN_LOSS = 0.1

_EFFECTS = "defended", "undefended", "factor", "attacker", "protection"


class PayoffRule(FlightRule):
    """Sets the payoffs of the flights that match, or multiplies those payoffs by `factor`.

    Rules apply in the order in which they are listed.
    """

    defended: Payoff | None = None
    undefended: Payoff | None = None
    factor: Annotated[float, Field(strict=True, ge=0, le=1e6)] | None = None

    @model_validator(mode="after")
    def _has_effect(self) -> Self:
        effects = [name for name in _EFFECTS if name in type(self).model_fields]
        if all(getattr(self, name) is None for name in effects):
            raise ValueError(f"give {', '.join(effects[:-1])} or {effects[-1]}")
        return self


class AttackerRule(Model):
    """The attacker's payoffs when an attack is stopped, and when it succeeds."""

    defended: Payoff | None = None
    undefended: Payoff | None = None

    @model_validator(mode="after")
    def _has_effect(self) -> Self:
        if self.defended is None and self.undefended is None:
            raise ValueError("give defended or undefended")
        return self


class GeneralSumRule(PayoffRule):
    """It may also set the attacker's own payoffs, which `factor` leaves alone."""

    # A plain `PayoffRule` is accepted in its place.
    model_config = ConfigDict(from_attributes=True)

    attacker: AttackerRule | None = Field(None, exclude_if=is_none)


class MarshalRule(GeneralSumRule):
    """A payoff rule for day trips. Its `protection` lets marshals fly in teams."""

    protection: Protection = None


class FlightPayoffs:
    """Each flight's payoffs. Raises `InvalidInput` for impossible ones.

    If any flight has attacker's payoffs, or the game is `general_sum` by other rules, the flights
    without them get the defender's, negated.
    """

    def __init__(
        self, flights: GameFlights, rules: Sequence[PayoffRule], *, general_sum: bool = False
    ) -> None:
        loss = flights.seats / _SEATS_PER_UNIT_LOSS * (1 + flights.km / _KM_TO_DOUBLE_LOSS)
        loss = np.maximum(loss, _MIN_LOSS).round(1)
        self._stand_in: BoolArray = np.isnan(flights.rows["undefended"])
        self.defended = np.nan_to_num(flights.rows["defended"])
        self.undefended = np.where(self._stand_in, -loss, flights.rows["undefended"])
        self._protection: dict[int, list[float]] = {}
        for rule in rules:
            picked = flights.matching(rule)
            if isinstance(rule, MarshalRule) and rule.protection:
                self._protection |= dict.fromkeys(np.flatnonzero(picked).tolist(), rule.protection)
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
        self._attacker, self._opposed = self._attackers(flights, rules, general_sum)

    def _attackers(
        self, flights: GameFlights, rules: Sequence[PayoffRule], general_sum: bool
    ) -> tuple[FloatArray | None, BoolArray]:
        """His `defended` and `undefended` as two rows, and which are the defender's negated."""
        given = np.array([flights.rows[field] for field in ATTACKER_FIELDS])
        for rule in rules:
            if isinstance(rule, GeneralSumRule) and rule.attacker:
                for row, value in enumerate([rule.attacker.defended, rule.attacker.undefended]):
                    if value is not None:
                        given[row, flights.matching(rule)] = value
        if np.isnan(given).all() and not general_sum:
            return None, np.zeros(len(flights), bool)
        opposed = np.isnan(given[1])
        payoffs = np.where(np.isnan(given), 0 - np.array([self.defended, self.undefended]), given)
        payoffs[0, np.isnan(given[0]) & ~opposed] = 0
        fault = "the attacker's defended higher than his undefended; a success is his gain"
        _refuse(flights, payoffs[0] > payoffs[1], fault)
        return payoffs, opposed

    def of(self, index: int) -> dict[str, Any]:
        own: dict[str, Any] = _named(self.defended.item(index), self.undefended.item(index))
        if self._attacker is not None:
            own["attacker"] = _named(*self._attacker[:, index].tolist())
        if index in self._protection:
            own["protection"] = self._protection[index]
        return own

    def warnings(self, in_game: BoolArray) -> list[str]:
        notes = []
        if count := int((self._stand_in & in_game).sum()):
            notes.append(
                f"The payoffs of {count:,} of {int(in_game.sum()):,} flights are a stand-in that "
                "grows with seats and distance. It is no threat assessment: give payoffs in a "
                "column of the timetable, or by rules."
            )
        if count := int((self._opposed & in_game).sum()):
            notes.append(
                f"The attacker has no payoffs of his own for {count:,} of {int(in_game.sum()):,} "
                "flights. There he is taken to gain what the defender loses."
            )
        return notes


def _named(defended: float, undefended: float) -> dict[str, Any]:
    return {"defended": defended, "undefended": undefended}


def _refuse(flights: GameFlights, wrong: BoolArray, fault: str) -> None:
    if wrong.any():
        raise InvalidInput(f"flight {flights.ids(wrong)[0]!r} is left with {fault}", ("payoffs",))
