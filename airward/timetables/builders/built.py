"""What a timetable game builds."""

from dataclasses import dataclass

from airward.games import FamsGame, TsgGame


@dataclass(frozen=True)
class BuiltGame:
    """The explicit game, and what a planner should know about the assumptions behind it."""

    game: FamsGame | TsgGame
    warnings: list[str]
