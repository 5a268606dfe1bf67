import random
from collections import Counter
from functools import cache
from itertools import pairwise, product

import pytest

import airward
from airward.errors import InvalidInput, VerificationFailed
from airward.games.tours.disruptions import Booked, Disruptions, Outage
from airward.games.tours.free_time import busy_in_roster
from airward.games.tours.parts import minute_of, tours_of
from airward.games.tours.rules import Rules
from airward.planning import roster
from airward.planning.dealing import deal, deal_round
from airward.timetables import FamsToursGame, demo_timetable, read_staff
from airward.timetables.model.staff import numbered

OFF = ["", "", "", "Sat; Sun", "Tue", "Tue", "2030-03-07", ""]


def staff_of(names="ABCDEFGH", off=OFF):
    rows = "".join(f"{name},ATL,{days}\n" for name, days in zip(names, off, strict=True))
    return read_staff(f"name,base,days_off\n{rows}".encode())


def settings(start="2030-03-04", **more):
    rules = {"max_tour_hours": 30}
    return FamsToursGame(timetable="demo", start=start, staff="x", rules=rules, **more)


@cache
def solved(handover=False, days=5):
    game = settings(days=days, handover=handover).build(demo_timetable(), staff=staff_of()).game
    return game, airward.solve(game, time_limit=2, gap=0.3, seed=0).sample(0)


def span(tour):
    return minute_of(tour["flights"][0]["departure"]), minute_of(tour["flights"][-1]["arrival"])


def is_rested(tours):
    own = sorted((tour["marshal"], *span(tour)) for tour in tours)
    return all(a[0] != b[0] or b[1] - a[2] >= 600 for a, b in pairwise(own))


def loads(tours):
    total = Counter(dict.fromkeys(range(1, 9), 0))
    for tour in tours:
        total[tour["marshal"]] += span(tour)[1] - span(tour)[0]
    return list(total.values())


def test_a_deal_keeps_the_tours_respects_days_off_and_differs_each_time():
    game, tours = solved()
    deals = [deal(game, tours, random.Random(seed)) for seed in range(10)]
    for dealt in deals:
        assert [tour["flights"] for tour in dealt] == [tour["flights"] for tour in tours]
        assert sum(n * n for n in loads(dealt)) <= sum(n * n for n in loads(tours))
        # This checks the days off again, by date.
        assert {duty["name"] for duty in roster(game, dealt, staff=staff_of())} == set("ABCDEFGH")
    assert len({tuple(tour["marshal"] for tour in dealt) for dealt in deals}) > 5
    with pytest.raises(InvalidInput, match="day off"):
        roster(game, deals[0], staff=staff_of(off=["Mon-Fri"] * 8))


def test_workloads_come_out_as_even_as_brute_force_finds():
    """On this draw. Dealing is a local search, which ends up to 2% above the best on others."""
    game, tours = solved()
    two = game.marshals[0].model_copy(update={"count": 2, "absences": []})
    game = game.model_copy(update={"marshals": [two]})
    own = [tour for tour in tours if tour["marshal"] <= 2][:10]
    deals = (
        [tour | {"marshal": n} for tour, n in zip(own, numbers, strict=True)]
        for numbers in product((1, 2), repeat=len(own))
    )
    best = min(max(loads(each)) for each in deals if is_rested(each))
    assert max(loads(deal(game, own))) == best


@pytest.mark.slow
def test_as_many_marshals_are_home_early_for_the_next_period():
    game, tours = solved(handover=True, days=7)

    def homecomings(tours):
        ends = ([span(t)[1] for t in tours if t["marshal"] == n] for n in range(1, 9))
        # Until then, being home matters to no tour of the next period.
        long_before = minute_of("2030-03-09T13:00Z")
        return sorted(max([long_before, *own]) for own in ends)

    for seed in range(10):
        pairs = zip(
            homecomings(deal(game, tours, random.Random(seed))), homecomings(tours), strict=True
        )
        assert all(new <= old for new, old in pairs)


def test_a_deal_goes_round_what_the_game_does_not_know():
    game, tours = solved()
    (tour,) = tours_of([next(tour for tour in tours if tour["marshal"] == 1)])
    others = [Booked(tour.given_to(("ATL", number)), 600) for number in (1, *range(3, 9))]
    busy = busy_in_roster(Rules.of(game.rules), others, [])
    assert deal_round(game, [tour], [busy])[0].marshal == 2


def test_an_illegal_tour_is_never_dealt():
    game, tours = solved()
    with pytest.raises(VerificationFailed):
        deal(game, [tours[0] | {"flights": tours[0]["flights"][:1]}])


def test_people_keep_their_standing_tours_when_the_list_changes():
    game, tours = solved()
    before = roster(game, tours, staff=staff_of())
    changed = staff_of("BCDEFGHZ")
    built = settings("2030-03-09").build(demo_timetable(), (game, before), changed).game
    names = {duty["schedule"]: duty["name"] for duty in before}
    assert built.standing
    unnamed = settings("2030-03-09").build(demo_timetable(), (game, tours), changed)
    assert any("by number" in warning for warning in unnamed.warnings)
    for tour in built.standing:
        assert numbered(changed).get((tour.marshals, tour.marshal), "A") == names[tour.schedule]


@pytest.mark.parametrize(("cause", "free"), [("absent", "09T06:00"), ("stranded", "09T16:00")])
def test_someone_back_from_being_stranded_rests_before_the_next_period(cause, free):
    times = {"start": "2030-03-08T20:00-05:00", "end": "2030-03-09T06:00-05:00"}
    known = Disruptions(out=[Outage(marshals="ATL", marshal=1, cause=cause, **times)])
    built = settings("2030-03-09").build(demo_timetable(), solved(), staff_of(), known).game
    (absence,) = (each for each in built.marshals[0].absences if each.marshal == 1)
    assert absence.end == f"2030-03-{free}:00-05:00"
