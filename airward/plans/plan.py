"""A verified plan, as its users see it."""

import random
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from airward.arrays import IntArray
from airward.games import Game
from airward.lazy import cached_property
from airward.plans import plots
from airward.plans.draws import crossing_of, fresh
from airward.plans.draws.dice import Dice
from airward.plans.draws.trips import TripCrossing
from airward.plans.explanation import Attack, Explanation, ResourceUse, TargetReport
from airward.plans.naming import Assignment, Naming, assignments, naming_of
from airward.plans.record import Record
from airward.plans.result import Result, gap_scale
from airward.sources import File, file_bytes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BEST_TARGETS = 10
_TIE = 0.001


class Plan:
    """Deployments with their probabilities. Get one from `airward.solve` or `Plan.from_bytes`."""

    def __init__(self, record: Record) -> None:
        self._record = record

    @property
    def game(self) -> Game:
        return self._record.game

    @property
    def result(self) -> Result:
        return self._record.result

    @property
    def warnings(self) -> list[str]:
        return list(self._record.warnings)

    @property
    def value(self) -> float | None:
        """The defender's expected utility when the attacker knows the plan."""
        return self.result.value

    @property
    def bound(self) -> float | None:
        """A proven ceiling on any plan's value."""
        return self.result.bound

    @property
    def gap(self) -> float | None:
        return self.result.gap

    def __len__(self) -> int:
        return len(self._record.lottery)

    def __repr__(self) -> str:
        return f"<Plan value={self.value} bound={self.bound} deployments={len(self)}>"

    def sample(
        self, rng: random.Random | np.random.Generator | int | None = None, *, listed: bool = False
    ) -> list[Assignment]:
        """Draw one deployment, on the operating system's randomness unless `rng` is given.

        For day trips it may be a new one, with exactly the plan's coverage, unless `listed`.
        Pass a generator or a seed only in tests: whoever knows it knows the draw.
        """
        dice = Dice(rng)

        def index() -> int:
            ticket = dice.below(int(self._cumulative[-1]))
            return int(self._cumulative.searchsorted(ticket, side="right"))

        if listed or self._crossing is None:
            return self._deployment(index())
        keys, counts = fresh(self._crossing, lambda: self._record.lottery.counts(index()), dice)
        return assignments(self._naming, keys.tolist(), counts.tolist())

    def deployments(self, offset: int = 0, limit: int = 100) -> list[dict[str, Any]]:
        """A page of the deployments, each with its `probability` and `assignments`."""
        weights, total = self._record.lottery.weights, self._cumulative[-1]
        return [
            {"probability": float(weights[index] / total), "assignments": self._deployment(index)}
            for index in range(max(offset, 0), min(offset + limit, len(self)))
        ]

    def targets(self) -> list[TargetReport]:
        """Each target's coverage and utility, in the game's order."""
        return self._reports(np.arange(len(self._record.targets.keys)))

    def expected_assignments(self) -> list[Assignment]:
        """Every assignment that some deployment makes, with its mean count as `expected`."""
        pairs = zip(self._record.cells.tolist(), self._record.lottery.mean.tolist(), strict=True)
        return [self._naming.cell(key) | {"expected": mean} for key, mean in pairs]

    @cached_property
    def explanation(self) -> Explanation:
        """The attacker's best targets, what each resource does, and the gain from planning."""
        record = self._record
        value, even = (self.result.reachable or self.result).value, record.even_value
        figures = record.economics.used.tolist(), record.economics.worth.tolist()
        return Explanation(
            value=value,
            attacks=self._attacks(),
            resources=[
                ResourceUse(id=name, window=window, capacity=most, used=used, estimated_worth=worth)
                for (name, window, most), used, worth in zip(
                    self._naming.resources(), *figures, strict=True
                )
            ],
            even_value=even,
            gain_over_even=None if value is None or even is None else value - even,
        )

    def plot_exposure(self, ax: "Axes | None" = None) -> "Axes":
        """Chart each target's expected payoff, with the plan and unprotected. Needs matplotlib."""
        return plots.exposure(self._record, ax)

    def plot_coverage(self, ax: "Axes | None" = None) -> "Axes":
        """Chart each target's coverage, the worst loss first. Needs matplotlib."""
        return plots.coverage(self._record, ax)

    def to_bytes(self) -> bytes:
        """The plan and its game, in a form that every later release reads."""
        return self._record.to_bytes()

    @classmethod
    def from_bytes(cls, data: File) -> Self:
        """Read what `to_bytes` wrote, as bytes or by its path. Other data raises `InvalidInput`."""
        return cls(Record.from_bytes(file_bytes(data)))

    @cached_property
    def _cumulative(self) -> IntArray:
        return self._record.lottery.weights.cumsum()

    @cached_property
    def _naming(self) -> Naming:
        return naming_of(self.game)

    @cached_property
    def _crossing(self) -> TripCrossing | None:
        return crossing_of(self._record)

    def _deployment(self, index: int) -> list[Assignment]:
        counts = self._record.lottery.counts(index)
        used = np.flatnonzero(counts)
        return assignments(self._naming, self._record.cells[used].tolist(), counts[used].tolist())

    def _reports(self, chosen: IntArray) -> list[TargetReport]:
        targets = self._record.targets
        names = ["coverage", "utility", "defended", "undefended", "reachable"]
        names += ["attacker_utility"] * targets.general_sum
        columns = [getattr(targets, name)[chosen].tolist() for name in names]
        return [
            TargetReport(**self._naming.target(key), **dict(zip(names, row, strict=True)))
            for key, *row in zip(targets.keys[chosen].tolist(), *columns, strict=True)
        ]

    def _attacks(self) -> list[Attack]:
        targets = self._record.targets
        his = targets.attacker_utility
        passed_over = np.zeros(len(his), bool)
        if targets.attacker_payoffs is not None:
            passed_over = ~targets.replies(targets.reachable)
        types = np.unique(targets.attacker[targets.reachable])
        total = targets.probability[types].sum()
        attacks = []
        for kind in types:
            own = np.flatnonzero(targets.reachable & (targets.attacker == kind))
            own = own[np.lexsort((targets.undefended[own], -his[own], passed_over[own]))]
            spread = targets.spread
            if targets.attacker_payoffs is not None:
                spread = float(np.ptp(targets.attacker_payoffs[:, own]))
            best = self._reports(own[:_BEST_TARGETS])
            tied = his[own] >= his[own[0]] - _TIE * gap_scale(his[own[0]], spread)
            attacks.append(
                Attack(
                    attacker_type=best[0].attacker_type,
                    probability=targets.probability[kind] / total if total else 1 / len(types),
                    utility=best[0].utility,
                    ties=int(tied.sum()),
                    targets=best,
                )
            )
        return attacks


def record_of(plan: Plan) -> Record:
    """For the layers above. It is no method, because it is no part of the public interface."""
    return plan._record


def with_warnings(plan: Plan, about_inputs: list[str]) -> Plan:
    """The same plan, which then also keeps these warnings when it is saved."""
    warnings = list(dict.fromkeys(about_inputs + plan.warnings))
    return Plan(replace(plan._record, warnings=warnings))
