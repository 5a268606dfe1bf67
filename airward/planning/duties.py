"""Who flies which trip, and which team each passenger meets."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from airward.errors import InvalidInput
from airward.games import Game, ToursGame, limits, parse_game
from airward.games.checks import Checks
from airward.games.fields import Id, Model
from airward.games.reading import GameSource, validated
from airward.planning.adapters import adapter_of
from airward.planning.adapters.tours import ToursAdapter
from airward.planning.keyed_permutation import KeyedPermutation
from airward.timetables import Staff

MAX_NAMES = 100_000


class Crew(Model):
    """Marshals' names, by group. The marshals of a group that is left out get numbers."""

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
    game: GameSource,
    assignments: Sequence[dict[str, Any]],
    *,
    names: Mapping[str, Sequence[str]] | None = None,
    seed: bytes | str | None = None,
    staff: Staff | None = None,
) -> list[dict[str, Any]]:
    """Turn one deployment of a game into individual duties, uniformly at random.

    For marshals, an entry is an assignment with a `name`; its `schedule` is None for a marshal
    on standby. For screening, an entry is a category with `teams`, one for each passenger in
    order of arrival. A `seed` repeats the deal, and must be as secret as the roster.

    Tours are dealt beforehand, by `deal`, and only get their names here: from `staff`, which must
    be the list that their game was built with.
    """
    if staff is not None:
        if names:
            raise InvalidInput("give names or staff, not both", ("names",))
        duties = staff_roster(parse_game(game), assignments, staff.names())
        _check_staff(duties, staff)
        return duties
    crew = validated(Crew, {"names": names or {}})
    return adapter_of(parse_game(game)).deal(assignments, crew.names, KeyedPermutation(seed))


def staff_roster(
    game: Game, assignments: Sequence[dict[str, Any]], names: Mapping[str, Sequence[str]]
) -> list[dict[str, Any]]:
    """For the names of a staff list. A what-if may since have changed the head counts."""
    if not isinstance(game, ToursGame):
        raise InvalidInput("only tours are dealt to a staff list", ("staff",))
    return ToursAdapter(game).named(assignments, names)


def _check_staff(duties: Sequence[dict[str, Any]], staff: Staff) -> None:
    people = {person.name: person for person in staff.people}
    advice = "give the list that the plan was made with"
    if people.keys() != {duty["name"] for duty in duties}:
        raise InvalidInput(f"its bases or head counts are not the game's; {advice}", ("staff",))
    for duty in duties:
        if duty["schedule"] is not None:
            # A tour starts and ends at its base, so both times are by the base's clock.
            first = datetime.fromisoformat(duty["flights"][0]["departure"]).date()
            last = datetime.fromisoformat(duty["flights"][-1]["arrival"]) - timedelta(minutes=1)
            days = (first + timedelta(n) for n in range((last.date() - first).days + 1))
            if any(map(people[duty["name"]].is_off, days)):
                raise InvalidInput(f"a tour falls on someone's day off; {advice}", ("staff",))
