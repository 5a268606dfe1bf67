"""Planning for tours games."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from airward.errors import InvalidInput
from airward.games import ToursGame
from airward.games.tours.parts import minute_of
from airward.planning.adapters.base import Index, JsonObject, Names
from airward.planning.adapters.marshals import LABELS, GroupAdapter
from airward.planning.keyed_permutation import KeyedPermutation


class ToursAdapter(GroupAdapter):
    game: ToursGame

    @cached_property
    def cancellable(self) -> Index:
        return Index("flight", [*self.draft["flights"], *self.draft["other_flights"]])

    def cancel(self, ids: set[str]) -> None:
        """New tours find their way round a cancelled flight. Standing ones stay as they are."""
        for field in "flights", "other_flights", "handover":
            self.draft[field] = [flight for flight in self.draft[field] if flight["id"] not in ids]

    def deployment_columns(self) -> list[str]:
        return ["marshals", "marshal", "schedule", "leg", "flight", *LABELS]

    def in_order(self, assignments: Iterable[JsonObject]) -> list[JsonObject]:
        groups = {group.id: place for place, group in enumerate(self.game.marshals)}
        return sorted(
            assignments,
            key=lambda a: (
                groups[a["marshals"]],
                a["marshal"],
                minute_of(a["flights"][0]["departure"]),
            ),
        )

    def deployment_rows(self, assignments: Iterable[JsonObject]) -> Iterator[JsonObject]:
        for assignment in assignments:
            if assignment.get("schedule") is None:
                yield assignment
            for leg, flight in enumerate(assignment.get("flights", ()), 1):
                yield {**assignment, "leg": leg, "flight": flight["id"], **flight}

    def deal(
        self, assignments: Sequence[JsonObject], names: Names, permutation: KeyedPermutation
    ) -> list[JsonObject]:
        """The draw has dealt the tours to numbers, which a person must keep from period to period.

        So names take the numbers in alphabetical order, whatever the order of the list.
        """
        self.check_groups(names)
        tours: dict[tuple[str, int], list[JsonObject]] = defaultdict(list)
        for assignment in self.in_order(assignments):
            tours[assignment["marshals"], assignment["marshal"]].append(assignment)
        roster = []
        for group in self.game.marshals:
            numbered = [f"{group.id} {number}" for number in range(1, group.count + 1)]
            people = sorted(names.get(group.id, ())) or numbered
            if len(people) < group.count:
                message = f"{group.count:,} marshals need as many names, not {len(people):,}"
                raise InvalidInput(message, ("names", group.id))
            for number, name in enumerate(people, 1):
                standby = {"marshals": group.id, "marshal": number, "schedule": None}
                roster += [{"name": name, **tour} for tour in tours[group.id, number] or [standby]]
        return roster
