"""Reading, storing and explaining a plan."""

import io
import zipfile
from collections import Counter

import pytest

import airward
from airward.games.generators import random_fams, random_tsg
from tests.tiny_games import RING, example, fams


@pytest.mark.parametrize("name", ["marshals", "screening_windows", "patrols"])
def test_a_stored_plan_reads_back_whole(name):
    plan = airward.solve(example(name))
    back = airward.Plan.from_bytes(plan.to_bytes())
    assert (back.game, back.result, back.warnings) == (plan.game, plan.result, plan.warnings)
    assert back.deployments(limit=len(plan)) == plan.deployments(limit=len(plan))
    assert (back.targets(), back.explanation) == (plan.targets(), plan.explanation)


@pytest.mark.slow
def test_a_damaged_plan_is_refused_or_reads_the_same():
    plan = airward.solve(RING)
    data, refused = plan.to_bytes(), 0
    for place in range(0, len(data), 7):
        damaged = data[:place] + bytes([data[place] ^ 0x15]) + data[place + 1 :]
        try:
            assert airward.Plan.from_bytes(damaged).deployments() == plan.deployments()
        except airward.InvalidInput:
            refused += 1
    assert refused > 100


def test_a_plan_from_a_later_release_says_so():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("plan.json", '{"format": 99}')
    with pytest.raises(airward.InvalidInput, match=r"format 99.*upgrade"):
        airward.Plan.from_bytes(buffer.getvalue())


def test_pages_and_expected_assignments_agree():
    plan = airward.solve(example("screening"))
    pages = [d for offset in range(0, len(plan) + 7, 7) for d in plan.deployments(offset, 7)]
    expected = Counter()
    for deployment in pages:
        for a in deployment["assignments"]:
            expected[a["flight"], a["risk_level"], a["team"]] += (
                deployment["probability"] * a["passengers"]
            )
    found = {
        (a["flight"], a["risk_level"], a["team"]): a["expected"]
        for a in plan.expected_assignments()
    }
    assert len(pages) == len(plan)
    assert found == pytest.approx(dict(expected))


def test_a_trip_shows_its_flights_only_where_the_game_has_their_times():
    assert airward.solve(fams(["a"], [1])).sample() == [{"marshals": "G0", "schedule": "a"}]
    labels = {"origin": "ATL", "destination": "BOS", "departure": "08:00", "arrival": "10:30"}
    assert airward.solve(fams(["a"], [1], a=labels)).sample()[0]["flights"] == [
        {"id": "a", **labels}
    ]


def test_the_explanation_of_a_game_worked_by_hand():
    # Three to one on a and b gives -0.75; a third on each flight would give -2.
    game = fams(["a", "b", "c"], [1], a={"undefended": -3}, c={"undefended": -0.1})
    told = airward.solve(game, gap=0).explanation
    (attack,), (group,) = told.attacks, told.resources
    assert [(t.id, t.coverage) for t in attack.targets] == [("a", 0.75), ("b", 0.25), ("c", 0)]
    assert (attack.ties, attack.utility) == (2, pytest.approx(-0.75))
    assert (group.id, group.capacity, group.used) == ("G0", 1, pytest.approx(1))
    assert (told.even_value, told.gain_over_even) == pytest.approx((-2, 1.25))


@pytest.mark.slow
def test_the_worth_of_a_marshal_matches_a_second_solve():
    first, second = (
        airward.solve(random_fams(900, marshals=count), gap=1e-4) for count in (10, 11)
    )
    worth = first.explanation.resources[0].estimated_worth
    assert worth == pytest.approx(second.value - first.value, rel=0.1)


def test_the_worth_of_capacity_matches_a_second_solve():
    game = random_tsg(40).model_dump(exclude_none=True)
    plan = airward.solve(game)
    assert plan.explanation.gain_over_even > 0
    for resource, told in zip(game["resources"], plan.explanation.resources, strict=True):
        resource["capacity"] += 10
        gained = airward.solve(game).value - plan.value
        resource["capacity"] -= 10
        assert told.used <= told.capacity + 1e-6
        assert told.estimated_worth * 10 == pytest.approx(gained, rel=0.1, abs=2e-4)
