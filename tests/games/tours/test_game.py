import pytest

from airward.errors import InvalidInput, LimitExceeded
from airward.games import parse_game
from tests.tour_oracle import at, flight, tours_game

OUT, BACK = flight("out", "AB", 8, 10), flight("back", "BA", 11, 13)
GAME = tours_game([OUT, BACK])
BACKWARD = {"marshal": 1, "start": at(5), "end": at(4)}


@pytest.mark.parametrize(
    ("change", "field", "message"),
    [
        ({"flights": [OUT | {"departure": "2030-01-01T08:00"}]}, "flights[0].departure", "offset"),
        ({"flights": [OUT | {"arrival": "2030-01-01T10:00:30Z"}]}, "flights[0].arrival", "minute"),
        ({"flights": [OUT | {"arrival": at(8)}]}, "flights[0].arrival", "after the departure"),
        ({"flights": [OUT, OUT]}, "flights[1].id", "repeated"),
        ({"other_flights": [flight("out", "AB", 1, 2, None)]}, "other_flights[0].id", "too"),
        ({"handover": [{"id": "out", "undefended": -1}]}, "handover[0]", "other_flights"),
        ({"rules": {"max_legs": 3}}, "rules.max_legs", "unknown field"),
        ({"rules": {"max_legs_per_duty": 0}}, "rules.max_legs_per_duty", "at least 1"),
        (
            {"marshals": [{"id": "A", "count": 1, "absences": [BACKWARD]}]},
            "marshals[0].absences[0]",
            "after start",
        ),
    ],
)
def test_a_fault_names_its_field(change, field, message):
    with pytest.raises(InvalidInput, match=message) as raised:
        parse_game(GAME | change)
    assert raised.value.faults[0].field == field


@pytest.mark.parametrize(
    "change",
    [
        {"marshals": [{"id": "A", "count": 10_001}]},
        {"rules": {"max_tour_hours": 241}},
        {"rules": {"max_legs_per_duty": 11}},
        {"other_flights": [flight("far", "AB", 24 * 70, 24 * 70 + 1, None)]},
    ],
)
def test_a_game_past_a_limit_is_refused(change):
    with pytest.raises(LimitExceeded, match="over the limit"):
        parse_game(GAME | change)
