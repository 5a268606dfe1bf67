"""From positions in a game's lists to the ids that people read."""

from airward.games import Game
from airward.games.base import Assignment as Assignment
from airward.games.base import Naming as Naming


def naming_of(game: Game) -> Naming:
    """The naming that this game's kind provides."""
    return game._naming()


def assignments(naming: Naming, keys: list[list[int]], counts: list[int]) -> list[Assignment]:
    """The assignments that put these counts in these cells."""
    if field := naming.count_field:
        return [naming.cell(key) | {field: n} for key, n in zip(keys, counts, strict=True)]
    pairs = zip(keys, counts, strict=True)
    return [naming.cell(key) | naming.details(key) for key, n in pairs for _ in range(n)]
