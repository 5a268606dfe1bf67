"""The rules of the air-marshal game."""

import numpy as np

from airward.games import FamsGame
from airward.plans.targets import Targets
from airward.plans.verifier.row_totals import (
    RowTotals,
    attacker_payoffs,
    check_orders,
    flight_targets,
    protected_coverage,
    require,
)


def verify(game: FamsGame, totals: RowTotals) -> tuple[Targets, float]:
    """A cell is (group, schedule)."""
    group, schedule = totals.positions(len(game.marshals), len(game.schedules))
    trips = [game.schedules[index] for index in schedule.tolist()]
    allowed = [None if g.schedules is None else set(g.schedules) for g in game.marshals]
    permitted = [
        names is None or trip.id in names
        for names, trip in zip((allowed[index] for index in group.tolist()), trips, strict=True)
    ]
    require(np.array(permitted, bool), lambda i: f"a group may not fly schedule {trips[i].id!r}")

    busy = totals.sets(group, np.arange(len(group)), len(game.marshals))
    counts = [marshals.count for marshals in game.marshals]
    totals.within(busy, 0, counts, lambda i: f"group {game.marshals[i].id!r}")

    def name(index: int) -> str:
        return f"flight {game.flights[index].id!r}"

    position = {flight.id: index for index, flight in enumerate(game.flights)}
    aboard = totals.sets(
        [position[flight] for trip in trips for flight in trip.flights],
        np.repeat(np.arange(len(trips)), [len(trip.flights) for trip in trips]),
        len(game.flights),
    )
    if any(flight.protection for flight in game.flights):
        coverage = protected_coverage(totals, aboard, game.flights, name)
        check_orders(game.flights, coverage, name)
    else:
        # With one marshal at most, the mean number aboard is the same figure, and quicker to find.
        coverage = np.minimum(aboard @ totals.lottery.mean, 1)
        least, _ = check_orders(game.flights, coverage, name)
        totals.within(aboard, least == 1, 1, name)

    reachable = np.ones(len(game.flights), bool)
    reachable[[position[flight] for flight in game.unreachable()]] = False
    his = attacker_payoffs([flight.attacker for flight in game.flights])
    return flight_targets(game.flights, coverage, reachable, his), 0.0
