"""The result pages of games with an attacker's own payoffs, and with marshals in teams."""

import json

from tests.tiny_games import example


def solve(user, name):
    user.open("new/game")
    user.field("Game in JSON").fill(json.dumps(example(name)))
    user.press("Solve")


def test_the_worst_case_stands_beside_the_value(user):
    solve(user, "attacker")
    user.sees("by his own payoffs")
    user.sees("Worst case")
    user.sees("Attacker's payoff")


def test_a_team_shows_the_mean_of_its_curve(user):
    solve(user, "teams")
    user.sees("your expected payoff is")
    user.sees("45")
