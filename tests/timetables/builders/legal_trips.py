"""The rules for a trip, written plainly and with none of the builder's logic."""

from datetime import timedelta
from itertools import pairwise


def connects(one, other, rules):
    if not one.arrival or one.destination != other.origin:
        return False
    minutes = (other.departure - one.arrival) / timedelta(minutes=1)
    return rules.min_connection_minutes <= minutes <= rules.max_connection_minutes


def is_legal(trip, game):
    first, last = trip[0], trip[-1]
    return (
        len(trip) <= game.rules.max_legs
        and first.origin == last.destination
        and any(base.airport == first.origin for base in game.bases)
        and first.departure.date() == game.date
        and all(connects(one, other, game.rules) for one, other in pairwise(trip))
        and last.arrival is not None
        and last.arrival - first.departure <= timedelta(hours=game.rules.max_trip_hours)
    )


def brute_force(flights, game):
    """The flight ids of every legal trip."""
    onward = {one.id: [f for f in flights if connects(one, f, game.rules)] for one in flights}
    paths, found = [[flight] for flight in flights], set()
    for _ in range(game.rules.max_legs - 1):
        paths = [[*path, flight] for path in paths for flight in onward[path[-1].id]]
        found |= {tuple(flight.id for flight in path) for path in paths if is_legal(path, game)}
    return found
