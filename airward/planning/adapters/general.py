"""Planning for general games."""

from collections.abc import Sequence
from functools import cached_property

from airward.errors import InvalidInput, Location
from airward.planning.adapters.base import (
    GameAdapter,
    Index,
    JsonObject,
    Names,
    changed_amount,
    refuse_window,
)
from airward.planning.changes import ResourceChange
from airward.planning.keyed_permutation import KeyedPermutation


class GeneralAdapter(GameAdapter):
    target_field = "targets"
    target_noun = "target"

    @cached_property
    def _constraints(self) -> Index:
        return Index("constraint", self.draft["constraints"])

    def change_resource(self, change: ResourceChange, loc: Location) -> None:
        refuse_window(change, loc)
        constraint = self._constraints.find(change.id, (*loc, "id"))
        if "max" not in constraint and change.add is not None:
            raise InvalidInput("the constraint has no max to add to; use set", (*loc, "add"))
        constraint["max"] = changed_amount(constraint.get("max", 0), change, loc)

    def deployment_columns(self) -> list[str]:
        return ["asset", "object", "count"]

    def deal(
        self, assignments: Sequence[JsonObject], names: Names, permutation: KeyedPermutation
    ) -> list[JsonObject]:
        raise InvalidInput("a general game has no roster: its deployment names every asset")
