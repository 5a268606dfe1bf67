"""Standing orders on marshals' coverage, given by rule."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from pydantic import model_validator

from airward.arrays import BoolArray
from airward.errors import InvalidInput
from airward.games.fields import Share
from airward.timetables.builders.selectors import FlightRule, GameFlights
from airward.wording import listed


class CoverageOrder(FlightRule):
    """A standing order that limits the coverage of each flight that matches its conditions.

    If several orders match a flight, the tightest limit applies.
    """

    min_coverage: Share | None = None
    max_coverage: Share | None = None

    @model_validator(mode="after")
    def _has_effect(self) -> Self:
        if self.min_coverage is None and self.max_coverage is None:
            raise ValueError("give min_coverage or max_coverage")
        least, most = self.min_coverage or 0, self.max_coverage
        if most is not None and least > most:
            raise ValueError(f"min_coverage ({least:g}) is above max_coverage ({most:g})")
        return self


class CoverageLimits:
    """The least and most coverage of each flight. Raises `InvalidInput` if two orders clash."""

    def __init__(
        self,
        flights: GameFlights,
        orders: Sequence[CoverageOrder],
        reachable: BoolArray,
        in_game: BoolArray,
    ) -> None:
        self.minimum, self.maximum = np.zeros(len(flights)), np.ones(len(flights))
        self.warnings: list[str] = []
        raised_by, lowered_by = np.zeros((2, len(flights)), int)
        for index, order in enumerate(orders):
            picked = flights.matching(order) & in_game
            if order.max_coverage is not None:
                lowered = picked & (self.maximum > order.max_coverage)
                self.maximum[lowered], lowered_by[lowered] = order.max_coverage, index
            if order.min_coverage:
                # An order for a named flight is never waived: the game is infeasible instead.
                if not order.flight:
                    self._waive(index, flights.ids(picked & ~reachable))
                    picked &= reachable
                raised = picked & (self.minimum < order.min_coverage)
                self.minimum[raised], raised_by[raised] = order.min_coverage, index
        for place in np.flatnonzero(self.minimum > self.maximum)[:1].tolist():
            message = (
                f"asks for coverage of at least {self.minimum[place]:g} on flight "
                f"{flights.details[place].id!r}, but orders[{lowered_by[place]}] allows at most "
                f"{self.maximum[place]:g}"
            )
            raise InvalidInput(message, ("orders", int(raised_by[place])))

    def _waive(self, index: int, ids: list[str]) -> None:
        if ids:
            self.warnings.append(
                f"orders[{index}] is not applied to the flights that no marshal's trip reaches, "
                f"{len(ids):,} in all: {listed(ids)}."
            )

    def of(self, index: int) -> dict[str, float | None]:
        least, most = self.minimum.item(index), self.maximum.item(index)
        return {"min_coverage": least or None, "max_coverage": most if most < 1 else None}
