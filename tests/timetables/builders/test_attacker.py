"""Attacker's payoffs and protection, from a timetable's columns and from rules."""

import pytest

from airward import InvalidInput
from airward.games.kinds import models_by_kind
from airward.games.reading import parse_kind
from airward.timetables import (
    ReadOptions,
    Timetable,
    TimetableGame,
    TsgTimetableGame,
    read_timetable,
)

FILE = b"""flight,from,to,date,departure,arrival,loss,Attacker defended,Attacker undefended
XX100,ATL,ORD,2027-03-01,08:00,09:05,8,-2,6
XX101,ORD,ATL,2027-03-01,10:30,13:25,3,,
"""
BASES = {"timetable": "t", "bases": [{"airport": "ATL", "marshals": 2}]}
TOURS = BASES | {"kind": "fams_tours", "start": "2027-03-01", "days": 1}


def build(settings):
    stored = Timetable.from_bytes(read_timetable(FILE).to_bytes())
    return parse_kind(models_by_kind(TimetableGame), settings).build(stored)


def test_columns_then_rules_then_the_defenders_payoffs_negated():
    rule = {"origin": "ATL", "attacker": {"undefended": 7}, "protection": [0.6, 0.85]}
    built = build(BASES | {"kind": "fams_timetable", "date": "2027-03-01", "payoffs": [rule]})
    found = [(f.attacker.defended, f.attacker.undefended, f.protection) for f in built.game.flights]
    assert found == [(-2, 7, [0.6, 0.85]), (0, 3, None)]
    assert any("no payoffs of his own for 1 of 2" in warning for warning in built.warnings)


def test_screening_takes_them_too():
    game = build(
        {"kind": "tsg_timetable", "timetable": "t", "airport": "ATL", "start": "2027-03-01T06:00"}
    )
    assert game.game.flights[0].attacker.undefended == 6


def test_a_rule_may_give_them_to_one_risk_level_only():
    rules = [
        {"risk_level": "high", "attacker": {"defended": -1, "undefended": 5}},
        {"risk_level": "low", "undefended": -2},
    ]
    game = TsgTimetableGame(timetable="t", airport="ATL", start="2027-03-01T06:00", payoffs=rules)
    (flight,) = game.build(read_timetable(FILE.replace(b"-2,6", b","))).game.flights
    his = {level: flight.attacker_of(level).undefended for level in ("high", "medium", "low")}
    assert his == {"high": 5, "medium": 8, "low": 2}


def test_a_column_of_his_under_another_name_is_not_ignored_in_silence():
    data = FILE.replace(b"Attacker defended", b"Attacker penalty")
    (warning,) = read_timetable(data).report.warnings
    assert "'Attacker penalty' is not read" in warning and "columns.attacker_defended" in warning
    options = ReadOptions(columns={"attacker_defended": "Attacker penalty"})
    assert read_timetable(data, options).report.warnings == []


@pytest.mark.parametrize("rule", [None, {"attacker": {"undefended": 1}}, {"protection": [1]}])
def test_tours_refuse_them_with_the_reason(rule):
    with pytest.raises(InvalidInput, match=r"tours take no .*, since"):
        build(TOURS | {"payoffs": [rule] if rule else []})


def test_a_row_that_rewards_being_stopped_is_refused():
    with pytest.raises(InvalidInput, match="row 2, the attacker gets more when stopped"):
        read_timetable(FILE.replace(b"-2,6", b"9,6"))
