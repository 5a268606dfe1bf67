"""Bad games get errors that name the field and the id."""

import copy
import json

import numpy as np
import pytest

import airward
from airward.games import parse_game, to_ara
from tests.tiny_games import example, fams


def changed(name, path, value):
    game = node = example(name)
    *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
    for step in steps:
        node = node[step]
    node[last] = value
    return game


@pytest.mark.parametrize(
    ("name", "path", "value", "field", "words"),
    [
        ("marshals", "kind", "fam", "kind", "fams, tsg, ara"),
        ("marshals", "flights.1.id", "ATL-BOS", "flights[1].id", "'ATL-BOS' is repeated"),
        ("marshals", "flights.0.id", "a\0", "flights[0].id", "U+0000"),
        ("marshals", "flights.0.id", "\ud800", "flights[0].id", "U+D800"),
        ("marshals", "flights.0.id", True, "flights[0].id", "string"),
        ("marshals", "flights.2.undefended", float("nan"), "flights[2].undefended", "'ATL-DCA'"),
        ("marshals", "flights.2.undefended", True, "flights[2].undefended", "number"),
        ("marshals", "flights.2.undefended", "-3", "flights[2].undefended", "number"),
        ("marshals", "flights.2.undefended", 4, "flights[2]", "lower than undefended"),
        ("marshals", "flights.2.defnded", 0, "flights[2].defnded", "did you mean 'defended'"),
        ("marshals", "flights.0.min_coverage", 1.5, "flights[0].min_coverage", "'ATL-BOS'"),
        ("marshals", "schedules.0.flights.1", "X", "schedules[0].flights[1]", "unknown flight 'X'"),
        ("marshals", "schedules.0.flights.1", "ATL-BOS", "schedules[0].flights[1]", "repeated"),
        ("marshals", "marshals.1.schedules.0", "X", "marshals[1].schedules[0]", "'BOS'"),
        ("marshals", "marshals.0.count", 1.5, "marshals[0].count", "integer"),
        ("marshals", "marshals.0.count", True, "marshals[0].count", "integer"),
        ("screening", "risk_levels.0.probability", 0.6, "risk_levels", "sum to 0.9"),
        ("screening", "risk_levels.0.teams", ["X"], "risk_levels[0].teams[0]", "unknown team"),
        ("screening", "teams.0.resources.0", "X", "teams[0].resources[0]", "'basic'"),
        ("screening", "teams.0.effectiveness", None, "teams[0].effectiveness", "required"),
        (
            "screening",
            "teams.0.effectiveness",
            {"a": 1},
            "teams[0].effectiveness",
            "attack_methods",
        ),
        ("screening", "flights.1.passengers.mid", 1, "flights[1].passengers.mid", "'F2'"),
        ("screening", "flights.1.passengers.low", -1, "flights[1].passengers.low", "'F2'"),
        ("screening", "resources.0.capacity", [1], "resources[0].capacity", "no windows"),
        (
            "screening_windows",
            "flights.0.passengers.low",
            3,
            "flights[0].passengers.low",
            "2 in all",
        ),
        (
            "screening_windows",
            "teams.0.effectiveness",
            {"body": 1},
            "teams[0].effectiveness.bag",
            "missing",
        ),
        ("screening_windows", "windows.1", "06:00", "windows[1]", "repeated"),
        (
            "patrols",
            "constraints.0.cells.0.0",
            "cats",
            "constraints[0].cells[0][0]",
            "unknown asset",
        ),
        ("patrols", "constraints.1.min", 4, "constraints[1]", "above max"),
        ("patrols", "targets.0.attacker_type", None, "targets[0].attacker_type", "required"),
        ("patrols", "targets.0.cells.1.2", 0.6, "targets[0].cells", "reach 1.2, above 1"),
    ],
)
def test_a_fault_names_its_place(name, path, value, field, words):
    with pytest.raises(airward.InvalidInput) as caught:
        parse_game(changed(name, path, value))
    assert caught.value.faults[0].field == field
    assert words in caught.value.faults[0].message
    assert str(caught.value).encode()


def test_an_unbounded_cell_is_refused():
    game = example("patrols")
    for constraint in game["constraints"][1:]:
        del constraint["max"]
    with pytest.raises(airward.InvalidInput, match=r"\('officers', 'north hall'\) is unbounded"):
        parse_game(game)


def test_coverage_that_only_fractions_could_push_past_one_is_accepted():
    game = to_ara(fams(["ab", "bc", "ca"], [3])).model_dump()
    game["targets"][0]["cells"] = [["G0", schedule, 1] for schedule in game["objects"]]
    assert airward.solve(game).targets()[0].coverage == pytest.approx(1)


def test_integers_are_ids_and_whole_numbers_are_counts():
    game = {
        "kind": "fams",
        "flights": [{"id": 7, "undefended": np.float32(-1)}],
        "schedules": [{"id": 1, "flights": ["7"]}],
        "marshals": [{"id": 2, "count": 3.0, "schedules": [1]}, {"id": 3, "count": np.int64(0)}],
    }
    assert airward.solve(game).sample() == [{"marshals": "2", "schedule": "1"}]


def test_a_teams_effectiveness_may_follow_from_its_resources():
    game = changed("screening", "teams.1.effectiveness", None)
    game["resources"][0]["effectiveness"], game["resources"][1]["effectiveness"] = 0.5, 0.4
    parsed = parse_game(game)
    assert parsed.detection(parsed.teams[1]) == [pytest.approx(0.7)]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_any_unicode_encoding_reads_the_same(encoding):
    game = changed("screening", "flights.0.id", "Zürich ✈")
    text = json.dumps(game, ensure_ascii=False, indent=1).replace("\n", "\r\n")
    assert parse_game(text.encode(encoding)) == parse_game(game)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (b"", "line 1, column 1"),
        (b'{\n"kind": fams}', "line 2, column 9"),
        (b"[]", "JSON object"),
        (b'{"kind": "caf\xe9"}', "UTF-8"),
        (b'{"id": "F", "a": 1, "a": 2}', "'a' appears twice in one object with id 'F'"),
        (b"[" * 40 + b"]" * 40, "limit of 32"),
        (b"[" * 100_000, "limit of 32"),
        (b"9" * 5000, "digits"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_unreadable_json_says_why(text, words):
    with pytest.raises(airward.InvalidInput, match=words):
        parse_game(text)


def test_solving_leaves_the_callers_game_unchanged():
    game = example("marshals")
    before = copy.deepcopy(game)
    airward.solve(game)
    assert game == before
