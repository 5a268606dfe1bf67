"""The checkpoint as a setting, with an illustrative default that is sized to its passengers."""

import math
from collections.abc import Sequence
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from airward.games import TsgGame, limits
from airward.games.checks import SUM_TOLERANCE, Checks
from airward.games.fields import Cost, Count, Id, Model, Share, Text, is_none
from airward.games.queues.operation import MAX_LANES, Officers, Operation, Rate, Staffing
from airward.games.tsg import Effectiveness, RiskLevel, Team
from airward.timetables.builders.screening.hours import Hour
from airward.timetables.model.fields import Between

Lanes = Annotated[Count, Between(0, MAX_LANES)]


class CheckpointResource(Model):
    """Equipment or staff at a checkpoint.

    Without `lanes`, the resource gets enough lanes to screen `share` of the busiest window's
    passengers, and at least one lane.
    """

    id: Id
    rate: Rate
    lanes: Lanes | None = None
    share: float = Field(1.0, strict=True, ge=0, le=10)
    effectiveness: Effectiveness | None = None
    overflow_cost: Cost | None = None
    label: Text | None = Field(None, exclude_if=is_none, description="What officers call it.")
    officers: Officers = 1


class CheckpointRiskLevel(RiskLevel):
    """A risk level. `share` is the share of all passengers who have this level."""

    share: Share


# Detection rates are not public: these figures only illustrate.
_RESOURCES = [
    CheckpointResource(id="metal_detector", rate=300, share=0.8, effectiveness=0.25),
    CheckpointResource(id="body_scanner", rate=150, share=0.45, effectiveness=0.5),
    CheckpointResource(id="xray", rate=150, share=1.05, effectiveness=0.3),
    CheckpointResource(id="ct_scanner", rate=120, share=0.2, effectiveness=0.55),
    CheckpointResource(id="trace", rate=30, share=0.08, effectiveness=0.4),
    CheckpointResource(id="pat_down", rate=15, share=0.06, effectiveness=0.5),
]
_TEAMS = [
    Team(id="expedited", resources=["metal_detector", "xray"]),
    Team(id="standard", resources=["body_scanner", "xray"]),
    Team(id="ct", resources=["body_scanner", "ct_scanner"]),
    Team(id="trace", resources=["metal_detector", "xray", "trace"]),
    Team(id="pat_down", resources=["body_scanner", "xray", "pat_down"]),
    Team(id="full", resources=["body_scanner", "ct_scanner", "trace", "pat_down"]),
]
_RISK_LEVELS = [
    CheckpointRiskLevel(id="low", share=0.42, probability=0.1),
    CheckpointRiskLevel(id="medium", share=0.55, probability=0.5),
    CheckpointRiskLevel(id="high", share=0.03, probability=0.4),
]


class Checkpoint(Model):
    """A checkpoint's resources, teams and risk levels.

    Each field that is left out takes an illustrative default. `lanes` sets the number of lanes for
    each resource, by the resource's id.
    """

    resources: list[CheckpointResource] = Field(_RESOURCES, max_length=limits.MAX_RESOURCES)
    teams: list[Team] = Field(_TEAMS, min_length=1, max_length=limits.MAX_TEAMS)
    risk_levels: list[CheckpointRiskLevel] = Field(
        _RISK_LEVELS, min_length=1, max_length=limits.MAX_RISK_LEVELS
    )
    attack_methods: list[Id] | None = None
    lanes: dict[Id, Lanes] = Field({}, max_length=limits.MAX_RESOURCES)
    hourly_lanes: dict[Id, dict[Hour, Lanes]] | None = Field(
        None,
        max_length=limits.MAX_RESOURCES,
        exclude_if=is_none,
        description="For each resource, how many lanes exist in particular local hours, as in "
        '`{"04:00": 2}`. Other hours have the resource\'s `lanes`.',
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        checks = Checks()
        for field, named in ("lanes", self.lanes), ("hourly_lanes", self.hourly_lanes or {}):
            for name in sorted(named.keys() - {resource.id for resource in self.resources}):
                checks.fail((field, name), f"unknown resource {name!r}")
        total = math.fsum(level.share for level in self.risk_levels)
        if abs(total - 1) > SUM_TOLERANCE:
            checks.fail(("risk_levels",), f"the share fields sum to {total:.9g}, not 1")
        if self.teams == _TEAMS and {r.id for r in _RESOURCES} - {r.id for r in self.resources}:
            checks.fail(("teams",), "required, since the resources are not the default ones")
        checks.finish()
        # Building a game runs TsgGame's checks. Its fields have the same names as these, so its
        # errors point at the right places.
        self._empty_game(0, 60)
        return self

    def _stated_lanes(self, resource: CheckpointResource) -> int | None:
        return self.lanes.get(resource.id, resource.lanes)

    def _limits(
        self, resource: CheckpointResource, hours: Sequence[Sequence[str]]
    ) -> list[int | None]:
        """The lanes that exist throughout each window, given the local hours that it touches."""
        by_hour, usual = (
            (self.hourly_lanes or {}).get(resource.id, {}),
            self._stated_lanes(resource),
        )
        stated = ([by_hour.get(hour, usual) for hour in window] for window in hours)
        return [min((n for n in each if n is not None), default=None) for each in stated]

    def _riskiest(self) -> str:
        """The level that is marked, or else the one whose passengers are likeliest to attack."""
        ranks = {r.id: (r.selectee, r.probability / (r.share or 1e-9)) for r in self.risk_levels}
        return max(reversed(ranks), key=ranks.__getitem__)

    def _open_lanes(self, resource: CheckpointResource, peak: int, minutes: int) -> int:
        lanes = self._stated_lanes(resource)
        if lanes is not None:
            return lanes
        hourly = math.ceil(resource.share * peak) * 60 / minutes
        return min(max(math.ceil(hourly / resource.rate), 1), MAX_LANES)

    def game_fields(self, peak: int, minutes: int, windows: int = 1) -> dict[str, Any]:
        """The checkpoint's part of a game whose busiest window of `minutes` has `peak` people.

        Each team's effectiveness is written out, so that a reader of the game sees it.
        """
        game = self._empty_game(peak, minutes)
        fields = game.model_dump(exclude={"resources": {"__all__": {"effectiveness"}}})
        for resource in fields["resources"]:
            resource["staffing"]["open"] *= windows
        for team, written in zip(game.teams, fields["teams"], strict=True):
            rates = [round(rate, 12) for rate in game.detection(team)]
            by_method = dict(zip(self.attack_methods or (), rates, strict=False))
            written["effectiveness"] = by_method or rates[0]
        return fields

    def _empty_game(self, peak: int, minutes: int) -> TsgGame:
        resources = []
        for resource in self.resources:
            lanes = self._open_lanes(resource, peak, minutes)
            staffing = Staffing(rate=resource.rate, open=[lanes], officers=resource.officers)
            fields = resource.model_dump(include={"id", "effectiveness", "overflow_cost", "label"})
            fields |= {"capacity": staffing.throughput(minutes)[0], "staffing": staffing}
            resources.append(fields | {"lanes": lanes or None})
        levels = [level.model_dump(exclude={"share"}) for level in self.risk_levels]
        parts: dict[str, Any] = {"resources": resources, "teams": self.teams, "risk_levels": levels}
        parts["operation"] = Operation(window_minutes=minutes)
        return TsgGame.model_validate(
            {**parts, "attack_methods": self.attack_methods, "flights": []}
        )

    def warnings(self, peak: int, minutes: int) -> list[str]:
        return self._warnings(self._empty_game(peak, minutes))

    def _warnings(self, game: TsgGame) -> list[str]:
        """For a game that was built from this checkpoint, whose lanes may have grown since."""
        warnings = []
        rates = [{r.id: r.effectiveness for r in each} for each in (self.resources, _RESOURCES)]
        if rates[0] == rates[1] and any(team.effectiveness is None for team in self.teams):
            warnings.append(
                "The default checkpoint is illustrative: its detection rates are made up, since "
                "real ones are not public. Describe yours in the checkpoint setting."
            )
        elif self.risk_levels == _RISK_LEVELS:
            warnings.append("The default risk levels' shares and probabilities are illustrative.")
        unstated = [
            built
            for resource, built in zip(self.resources, game.resources, strict=True)
            if self._stated_lanes(resource) is None
            and not (built.staffing and None not in (built.staffing.limit or [None]))
        ]
        cure = "Give the real numbers in checkpoint.lanes."
        if unstated and game.budget:
            names = ", ".join(resource.id for resource in unstated)
            warnings.append(f"The budget may open any number of lanes at {names}. {cure}")
        elif unstated:
            sized = ", ".join(f"{resource.id} {resource.lanes}" for resource in unstated)
            warnings.append(f"Lanes are assumed open to fit the passengers: {sized}. {cure}")
        return warnings
