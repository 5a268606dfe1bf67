"""The names of a tours game's marshals, whom its deployments know by group and number."""

import unicodedata
from collections.abc import Mapping, Sequence

from airward.errors import InvalidInput, Location
from airward.timetables.builders.surroundings import Marshal as Marshal


class CrewNames:
    """Each group's names take its numbers in alphabetical order. "ATL 3" stands for no name."""

    def __init__(self, counts: Mapping[str, int], names: Mapping[str, Sequence[str]]) -> None:
        self._names = {
            (group, number): name
            for group in counts
            for number, name in enumerate(sorted(names.get(group, ())), 1)
        }
        self._marshals = {
            _folded(self.name(group, number)): (group, number)
            for group, count in counts.items()
            for number in range(1, count + 1)
        }
        # Two names may differ only in their capitals.
        self._exact = {self.name(*marshal): marshal for marshal in self._names}
        self._counts = counts

    def name(self, group: str, number: int) -> str:
        return self._names.get((group, number)) or f"{group} {number}"

    def marshal(self, name: str, loc: Location = ()) -> Marshal:
        """The group and number, whatever the capitals and spaces. The error quotes no name."""
        found = self._exact.get(name) or self._marshals.get(_folded(name))
        if found is None or found[1] > self._counts[found[0]]:
            raise InvalidInput("is nobody's name in this deployment's roster", loc)
        return found


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).split()).casefold()
