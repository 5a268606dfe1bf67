"""Who flies which trip, and which team each passenger meets."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from airward.games import Game, limits, parse_game
from airward.games.checks import Checks
from airward.games.fields import Id, Model
from airward.games.reading import validated
from airward.planning.adapters import adapter_of
from airward.planning.keyed_permutation import KeyedPermutation

MAX_NAMES = 100_000


class Crew(Model):
    """Marshals' names by group. A group that is left out gets numbered places."""

    names: dict[Id, Annotated[list[Id], Field(min_length=1, fail_fast=True)]] = Field(
        {}, max_length=limits.MAX_GROUPS
    )

    @field_validator("names")
    @classmethod
    def _trimmed(cls, names: dict[str, list[str]]) -> dict[str, list[str]]:
        return {group: [" ".join(n.split()) for n in people] for group, people in names.items()}

    @model_validator(mode="after")
    def _each_once(self) -> Self:
        checks = Checks()
        checks.limit("names", sum(map(len, self.names.values())), MAX_NAMES, "names")
        seen = set()
        for group, people in self.names.items():
            for index, name in enumerate(people):
                if not name:
                    checks.fail(("names", group, index), "a name cannot be blank")
                elif name in seen:
                    checks.fail(("names", group, index), f"{name!r} is listed twice")
                seen.add(name)
        checks.finish()
        return self


def roster(
    game: Game | Mapping[str, Any],
    assignments: Sequence[dict[str, Any]],
    *,
    names: Mapping[str, Sequence[str]] | None = None,
    seed: bytes | str | None = None,
) -> list[dict[str, Any]]:
    """Turn one deployment of a game into individual duties, uniformly at random.

    For marshals, an entry is an assignment with a `name`; its `schedule` is None for a marshal
    on standby. For screening, an entry is a category with `teams`, one for each passenger in
    order of arrival. A `seed` repeats the deal, and must be as secret as the roster.
    """
    crew = validated(Crew, {"names": names or {}})
    return adapter_of(parse_game(game)).deal(assignments, crew.names, KeyedPermutation(seed))
