import random
from collections import Counter
from datetime import UTC, datetime, timedelta
from functools import partial

import pytest

from airward.timetables import limits
from airward.timetables.builders.marshals import game as marshal_builder
from airward.timetables.builders.marshals.params import TripParams
from tests.timetables.builders.legal_trips import brute_force
from tests.timetables.files import every, marshal_game, table

BASES = {"ATL": 3, "LAX": 1}


def random_timetable(seed, count=150):
    """Three days of flights on a coarse grid of times, so that many lie right on a rule's edge."""
    rng, rows = random.Random(seed), []
    for number in range(count):
        route = ",".join(rng.sample(["ATL", "LAX", "ORD", "GUM"], 2))
        leaves = datetime(2030, 6, 14, tzinfo=UTC) + timedelta(minutes=15 * rng.randrange(-20, 200))
        lands = leaves + timedelta(minutes=15 * rng.randrange(3, 14))
        rows.append(f"ZZ{number},{route},,{leaves},{lands if rng.random() < 0.95 else ''}")
    return table(*rows)


def random_rules(seed):
    rng = random.Random(seed)
    return {
        "max_legs": 2 + seed % 3,
        "min_connection_minutes": rng.choice([0, 45, 60]),
        "max_connection_minutes": rng.choice([120, 240, 420]),
        "max_trip_hours": rng.choice([8, 10.25, 14, 30]),
    }


def trips_of(game):
    return {tuple(schedule.flights) for schedule in game.schedules}


def flights_on(trips):
    return {flight for trip in trips for flight in trip}


@pytest.mark.parametrize("seed", range(18))
def test_a_small_day_lists_exactly_the_legal_trips(seed):
    timetable, settings = random_timetable(seed), marshal_game(BASES, rules=random_rules(seed))
    game, legal = settings.build(timetable).game, brute_force(every(timetable), settings)
    assert trips_of(game) == legal != set()
    assert game.bound_covers.startswith(f"All {len(legal):,} legal trips")
    on_date = {f.id for f in every(timetable) if f.departure.date() == settings.date}
    assert {flight.id for flight in game.flights} == on_date | flights_on(legal)
    origin = {flight.id: flight.origin for flight in game.flights}
    starts = {schedule.id: origin[schedule.flights[0]] for schedule in game.schedules}
    assert {name: g.id for g in game.marshals for name in g.schedules} == starts


@pytest.mark.parametrize("seed", range(18))
@pytest.mark.parametrize("round_trips", [0, limits.MAX_ROUND_TRIPS])
def test_a_bounded_set_is_legal_and_reaches_all_that_the_full_list_does(
    seed, round_trips, monkeypatch
):
    monkeypatch.setattr(limits, "MAX_ROUND_TRIPS", round_trips)
    timetable = random_timetable(seed)
    settings = marshal_game(BASES, rules=random_rules(seed) | {"longer_trips": 0})
    game, legal = settings.build(timetable).game, brute_force(every(timetable), settings)
    assert trips_of(game) <= legal
    assert flights_on(trips_of(game)) == flights_on(legal)
    if round_trips:
        assert {trip for trip in legal if len(trip) == 2} <= trips_of(game)
    if trips_of(game) != legal:
        assert "might pass this bound" in game.bound_covers


WIDE = {"max_legs": 4, "max_connection_minutes": 420, "max_trip_hours": 24, "longer_trips": 400}


def test_a_bounded_set_is_repeatable_and_leaves_no_flight_hanging_on_a_needless_partner():
    timetable, settings = random_timetable(1, 250), marshal_game(BASES, rules=WIDE)
    game, legal = settings.build(timetable).game, brute_force(every(timetable), settings)
    assert game == settings.build(timetable).game
    assert len(game.schedules) < len(legal) / 4

    def forced_partners(trips):
        uses = Counter(flight for trip in trips for flight in trip)
        pairs = Counter((a, b) for trip in trips for a in trip for b in trip if a != b)
        return {(a, b) for (a, b), count in pairs.items() if count == uses[a]}

    assert forced_partners(trips_of(game)) == forced_partners(legal)


def test_a_base_without_marshals_hides_no_flight_from_the_others():
    timetable, rules = random_timetable(2), WIDE | {"longer_trips": 0}
    game = marshal_game({"LAX": 0, "ATL": 1}, rules=rules).build(timetable).game
    legal = brute_force(every(timetable), marshal_game({"ATL": 1}, rules=rules))
    assert {flight.id for flight in game.flights} - set(game.unreachable()) == flights_on(legal)


def test_a_ban_cuts_off_no_flight_that_a_legal_trip_could_still_reach():
    timetable, rules = random_timetable(3), WIDE | {"longer_trips": 0}
    settings = marshal_game(BASES, rules=rules, orders=[{"origin": "GUM", "max_coverage": 0}])

    def reached(trips):
        return flights_on(trip for trip in trips if not any("-GUM-" in name for name in trip))

    trips = trips_of(settings.build(timetable).game)
    assert reached(trips) == reached(brute_force(every(timetable), settings))
    assert trips > trips_of(marshal_game(BASES, rules=rules).build(timetable).game)


@pytest.mark.parametrize("seed", [1, 2, 4, 5])
def test_no_tuning_makes_a_trip_illegal_or_loses_a_flight(seed, monkeypatch):
    least = {"candidates_per_leg": 1, "max_seeds_per_flight": 0, "partner_rounds": 0}
    small = {"connections_per_trip": 0, "trips_per_batch": 3, "flights_per_batch": 5}
    monkeypatch.setattr(marshal_builder, "TripParams", partial(TripParams, **least, **small))
    timetable, settings = random_timetable(seed), marshal_game(BASES, rules=random_rules(seed))
    game, legal = settings.build(timetable).game, brute_force(every(timetable), settings)
    assert trips_of(game) < legal
    assert flights_on(trips_of(game)) == flights_on(legal)
