"""Why a flight is out of reach, in words that say what to change."""

from typing import TYPE_CHECKING

import numpy as np

from airward.games.tours.layout import Layout
from airward.games.tours.reach import Obstacle, Reach

if TYPE_CHECKING:
    from airward.games.tours.game import ToursGame

# With fewer minutes of flights than this beyond the targets, a day is taken to be missing.
_MARGIN = 12 * 60


def reasons(game: "ToursGame", layout: Layout, reach: Reach) -> dict[str, list[str]]:
    """The ids of the flights that no tour reaches, under the reason."""
    departure, timed = layout.network.departure[:-1], layout.node[layout.node >= 0]
    lacks_before = len(timed) and departure[timed].min() - departure[0] < _MARGIN
    lacks_after = len(timed) and departure[-1] - departure[timed].max() < _MARGIN
    if game.standing:
        busy = (
            "no marshal is home and rested in time to reach them: "
            "plan the earlier period with `handover`"
        )
    elif any(group.not_before for group in game.marshals):
        busy = "their tours would start before `not_before`"
    else:
        busy = "every marshal who could reach them is absent"
    words = {
        Obstacle.UNTIMED: "they have no destination or arrival time",
        Obstacle.NO_MARSHALS: "there are no marshals",
        Obstacle.NO_WAY_THERE: "the timetable lacks the day before: set `repeat`"
        if lacks_before
        else "no flights lead from a base to them within `max_tour_hours`",
        Obstacle.NO_WAY_BACK: "the timetable lacks the day after: set `repeat`"
        if lacks_after
        else "no flights lead from them back to a base within `max_tour_hours`",
        Obstacle.TOO_LONG: "their shortest tour is longer than `max_tour_hours`",
        Obstacle.NOBODY_FREE: busy,
        Obstacle.BANS: "each of their tours uses a flight whose `max_coverage` is 0",
    }
    found = {
        words[obstacle]: np.flatnonzero(reach.obstacle == obstacle).tolist() for obstacle in words
    }
    return {why: [game.flights[p].id for p in places] for why, places in found.items() if places}
