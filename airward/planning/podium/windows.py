"""Which of a game's windows holds a moment."""

import re
from datetime import UTC, datetime, timedelta, tzinfo

from airward.games import TsgGame
from airward.planning.podium.flights import departure_of

_DAY = timedelta(days=1)
_CLOCK_TIME = re.compile(r"([01]\d|2[0-3]):[0-5]\d")


class WindowClock:
    """Goes by the game's `operation`, or else by windows named for times, as older plans have.

    Outside its own dates a plan is being rehearsed or used again, and the time of day decides.
    """

    def __init__(self, game: TsgGame) -> None:
        self._windows = len(game.windows or [None])
        self._start, self._length = _first_window(game) or (None, _DAY)

    @property
    def zone(self) -> tzinfo:
        return (self._start and self._start.tzinfo) or UTC

    def position(self, moment: datetime) -> float | None:
        """The windows gone by, with a fraction for the one under way. None if there is none."""
        if self._start is None:
            return None
        for elapsed in moment - self._start, (moment - self._start) % _DAY:
            if 0 <= elapsed / self._length < self._windows:
                return elapsed / self._length
        return None


def _first_window(game: TsgGame) -> tuple[datetime, timedelta] | None:
    if game.operation and game.operation.start:
        return game.operation.start, timedelta(minutes=game.operation.window_minutes)
    flight = departure_of(game.flights[0]) if game.flights else None
    if len(game.windows or ()) < 2 or flight is None or flight.tzinfo is None:
        return None
    try:
        first, second = (
            datetime.fromisoformat(f"{flight.date()}T{name}").replace(tzinfo=flight.tzinfo)
            if _CLOCK_TIME.fullmatch(name)
            else datetime.fromisoformat(name)
            for name in (game.windows or ())[:2]
        )
    except ValueError:
        return None
    if not (first.tzinfo and second.tzinfo):
        return None
    return first, (second - first) % _DAY or _DAY
