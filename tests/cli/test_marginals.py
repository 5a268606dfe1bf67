import pytest

from tests.tiny_games import RING, example


def test_a_games_lp_is_printed_as_a_bound(airward):
    lines = airward("marginals", RING).out.splitlines()
    assert lines[0] == "Value  1  (a bound: no plan can do better)"
    assert [line.split() for line in lines[-5:]] == [
        ["G0", schedule["id"], "0.5"] for schedule in RING["schedules"]
    ]


def test_a_saved_rand_plan_gives_what_was_sampled(airward):
    airward("solve", RING, "--method", "rand", "--save", "ring.plan")
    lp = airward("marginals", "ring.plan", "--json").json()
    assert lp["sampled"] and lp["value"] == pytest.approx(1) and len(lp["assignments"]) == 5


def test_a_refusal_gives_the_reason(airward):
    assert "zero-sum" in airward("marginals", example("attacker"), status=1).err
