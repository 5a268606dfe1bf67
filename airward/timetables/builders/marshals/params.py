"""The tuning numbers of listing and sampling trips."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TripParams:
    """They trade work against how well spread the trips are, and never make a trip illegal.

    A change gives other trips for the same timetable, wherever they are too many to list.
    """

    # Listing every trip is given up after trying this many connections for each trip allowed.
    connections_per_trip: int = 200

    # A flight's priority is the square of its loss's rank, from 0 to 1, plus this.
    min_priority: float = 0.05
    # The most trips that are grown from one flight.
    max_seeds_per_flight: int = 200
    # Each further leg makes a trip this many times as likely, since long trips cover more.
    odds_per_leg: float = 8.0
    # A leg is the least crowded of this many random connections, after each one's crowding is
    # multiplied by a random factor from 1 to `max_noise`.
    candidates_per_leg: int = 12
    max_noise: float = 2.0
    # Trips that choose a leg at once. Flights' use counts are updated between such batches.
    trips_per_batch: int = 256
    # Flights that are given bases at once, which bounds the memory of a flights x bases array.
    flights_per_batch: int = 4096

    # Rounds of looking for trips that avoid a forced partner, and trips tried a flight in each.
    partner_rounds: int = 2
    partner_tries_per_flight: int = 10

    # Trips added for each flight that standing orders affect, and the most added in all.
    trips_per_ordered_flight: int = 20
    max_trips_for_orders: int = 20_000
