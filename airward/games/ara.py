"""The general game: adversarial randomized allocation."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from airward.errors import Location
from airward.games import limits
from airward.games.base import Assignment, GameModel, Naming
from airward.games.checks import Checks
from airward.games.coverage_ceiling import Cell, CoverageCeiling
from airward.games.fields import (
    Attacker,
    Capacity,
    Id,
    Many,
    Model,
    Ordered,
    Protection,
    Share,
    without_coverage_orders,
)

Weight = Annotated[float, Field(strict=True, ge=0, le=1e6)]


class Constraint(Model):
    """Limits on the total count in a set of (asset, object) cells."""

    id: Id
    cells: Many[tuple[Id, Id]] = Field(min_length=1)
    min: Capacity = 0
    max: Capacity | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.max is not None and self.min > self.max:
            raise ValueError(f"min ({self.min}) is above max ({self.max})")
        return self


class AttackerType(Model):
    """A kind of attacker, who picks among the targets that name this type."""

    id: Id
    probability: Share


class Target(Ordered):
    """A target in a general game.

    Its coverage is the weighted sum of the counts in its (asset, object, weight) cells. With
    `protection`, the total count in those cells picks the coverage from that list, and the weights
    are not used.
    """

    id: Id
    cells: Many[tuple[Id, Id, Weight]]
    attacker_type: Id | None = None
    attacker: Attacker = None
    protection: Protection = None


class AraGame(GameModel):
    """A general game, which assigns whole numbers of assets to objects.

    A pair of an asset and an object is a cell. A cell that is in no constraint and no target stays
    empty.
    """

    kind: Literal["ara"] = "ara"
    assets: Many[Id] = Field(max_length=limits.MAX_CELLS)
    objects: Many[Id] = Field(max_length=limits.MAX_CELLS)
    constraints: Many[Constraint] = Field(max_length=limits.MAX_CONSTRAINTS)
    attacker_types: Many[AttackerType] | None = Field(
        None, min_length=1, max_length=limits.MAX_RISK_LEVELS
    )
    targets: Many[Target] = Field(min_length=1, max_length=limits.MAX_TARGETS)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        checks = Checks()
        checks.ids("constraints", self.constraints)
        checks.ids("targets", self.targets)
        checks.attackers_payoffs("targets", self.targets)
        self._check_types(checks)
        self._check_cells(checks)
        checks.finish()
        ceiling = CoverageCeiling([(c.cells, c.min, c.max) for c in self.constraints])
        for index, target in enumerate(self.targets):
            if target.protection:
                continue
            if fault := ceiling.fault({(a, o): weight for a, o, weight in target.cells}):
                checks.fail(("targets", index, "cells"), fault)
        checks.finish()
        return self

    def _check_types(self, checks: Checks) -> None:
        types = checks.ids("attacker_types", self.attacker_types or [])
        if self.attacker_types:
            checks.sum_to_one("attacker_types", self.attacker_types)
        for index, target in enumerate(self.targets):
            loc, name = ("targets", index, "attacker_type"), target.attacker_type
            if name is None and len(types) > 1:
                checks.fail(loc, "required, since the game has several attacker types")
            elif name is not None and name not in types:
                checks.fail(loc, f"unknown attacker type {name!r}")
        named = {target.attacker_type for target in self.targets}
        for index, kind in enumerate(self.attacker_types or []):
            if len(types) > 1 and kind.id not in named:
                checks.fail(("attacker_types", index), "no target has this attacker type")

    def _check_cells(self, checks: Checks) -> None:
        assets = checks.unique(("assets",), self.assets)
        objects = checks.unique(("objects",), self.objects)
        entries = sum(len(c.cells) for c in self.constraints)
        entries += sum(len(target.cells) for target in self.targets)
        checks.limit("constraints", entries, limits.MAX_ENTRIES, "entries")
        bounded = {cell for c in self.constraints if c.max is not None for cell in c.cells}
        checks.limit("constraints", len(bounded), limits.MAX_CELLS, "cells")

        def check(loc: Location, cells: list[Cell]) -> None:
            checks.unique(loc, cells)
            for place, cell in enumerate(cells):
                if cell[0] not in assets:
                    checks.fail((*loc, place, 0), f"unknown asset {cell[0]!r}")
                elif cell[1] not in objects:
                    checks.fail((*loc, place, 1), f"unknown object {cell[1]!r}")
                elif cell not in bounded:
                    message = f"the cell {cell!r} is unbounded: no constraint with a max holds it"
                    checks.fail((*loc, place), message)

        for index, constraint in enumerate(self.constraints):
            check(("constraints", index, "cells"), constraint.cells)
        for index, target in enumerate(self.targets):
            check(("targets", index, "cells"), [cell[:2] for cell in target.cells])

    def warnings(self) -> list[str]:
        """What a planner should know, though the game is valid."""
        notes, total = [], len(self.targets)
        if count := sum(not target.cells for target in self.targets):
            notes.append(f"{count:,} of {total:,} targets have no cells to cover them.")
        if count := sum(any(c[2] != 1 for c in t.cells) for t in self.targets if t.protection):
            notes.append(f"{count:,} of {total:,} targets have weights that `protection` replaces.")
        return notes

    def without_orders(self) -> Self | None:
        """The same game with no standing orders, or None if it has none."""
        targets = without_coverage_orders(self.targets)
        return None if targets is None else self.model_copy(update={"targets": targets})

    def _naming(self) -> Naming:
        return _AraNaming(self)


class _AraNaming(Naming):
    """A cell is (asset, object), and a target is (target,)."""

    count_field = "count"

    def __init__(self, game: AraGame) -> None:
        self._game = game

    def cell(self, key: Sequence[int]) -> Assignment:
        return {"asset": self._game.assets[key[0]], "object": self._game.objects[key[1]]}

    def target(self, key: Sequence[int]) -> dict[str, Any]:
        target = self._game.targets[key[0]]
        return {"id": target.id, "attacker_type": target.attacker_type}

    def resources(self) -> list[tuple[str, str | None, int]]:
        return [(c.id, None, c.max) for c in self._game.constraints if c.max is not None]
