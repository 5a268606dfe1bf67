import json

import pytest

import airward
from airward.planning import summarize
from airward.planning.summary.headline import Headline
from tests.needs import ROOT
from tests.planning.games import screening_game


def summary(game):
    return summarize(airward.solve(game, gap=0, seed=0))


def test_one_marshal_for_two_flights():
    found = summary(
        {
            "kind": "fams",
            "flights": [{"id": "A", "undefended": -3}, {"id": "B", "undefended": -1}],
            "schedules": [{"id": name, "flights": [name]} for name in "AB"],
            "marshals": [{"id": "base", "count": 1}],
        }
    )
    assert found.loss_cut == pytest.approx(0.75)
    assert found.headline == (
        "Marshals cut the expected loss from the worst attack by 75%, from 3 with no marshals "
        "to 0.75."
    )


@pytest.mark.parametrize(
    ("value", "baseline", "cut", "words"),
    [
        (-0.04, -10, 0.996, "by 99%, from 10 with nothing to 0.04."),
        (0, -10, 1, "by 100%, from 10 with nothing to 0."),
        (-9.99999, -10, 1e-6, "by less than 1%, from 10 with nothing to 9.99999."),
        (-10, -10, 0, "loss from the worst attack is 10, the same as with nothing."),
        (-12, -10, -0.2, "loss from the worst attack is 12, against 10 with nothing."),
        (2, -10, None, "payoff from the worst attack is 2, against -10 with nothing."),
        (0, 0, None, "payoff from the worst attack is 0, the same as with nothing."),
    ],
)
def test_the_share_never_flatters(value, baseline, cut, words):
    headline = Headline(value, baseline, "nothing")
    assert headline.loss_cut == pytest.approx(cut)
    assert headline.sentence.endswith(words)


def test_screening_counts_flights_with_nobody_forecast():
    game = screening_game()
    game["flights"].append({"id": "F3", "undefended": -20, "passengers": {"low": [0, 0]}})
    found = summary(game)
    # The basic team misses 60% of attacks, and the worst flight is now the empty one.
    assert found.podium_value < found.value
    assert found.baseline.podium_value == pytest.approx(-0.6 * 20)
    assert found.loss_cut == pytest.approx(1 + found.podium_value / (0.6 * 20))
    assert "from 12 with only basic screening" in found.headline
    assert found.headline.endswith("on average over the risk levels.")


def test_an_attacker_with_his_own_payoffs_need_not_make_the_worst_attack():
    plan = airward.solve(json.loads((ROOT / "examples/attacker.json").read_text()))
    chosen, worst = summarize(plan).headline.split(". ")
    assert "own payoffs" in chosen and "worst" not in chosen
    loss = -min(target.utility for target in plan.targets())
    assert worst == f"The expected loss from the worst attack is {loss:.4g}."
