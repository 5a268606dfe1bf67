"""The result pages of games with an attacker's own payoffs, and with marshals in teams."""

import json

from tests.tiny_games import example, fams


def solve(user, name):
    user.open("new/game")
    user.field("Game in JSON").fill(json.dumps(example(name)))
    user.press("Solve")


def test_the_worst_case_stands_beside_the_value(user):
    solve(user, "attacker")
    user.sees("the attack that the attacker's own payoffs favour")
    user.sees("Worst case")
    user.sees("Attacker's payoff")


def test_a_team_shows_the_mean_of_its_curve(user):
    solve(user, "teams")
    user.sees("expected loss from the worst attack")
    user.sees("45")


def test_a_what_if_gives_a_flight_a_team_and_the_attacker_his_own_payoffs(user, server):
    user.open(f"jobs/{server.solve(fams(['a', 'b'], [1]))['id']}/what-if")
    user.sees("Add protection by teams")
    user.open(f"jobs/{server.solve(example('attacker'))['id']}/what-if")
    user.press("Add the attacker's own payoffs, or protection by teams")
    user.field("Flight").fill("capital")
    user.field("His gain if he succeeds").fill("4")
    user.field("Stopped by 1, 2… aboard (%)").fill("60 many")
    user.press("Solve and compare")
    user.sees_error("Stopped by 1, 2… aboard (%)", "numbers from 0 to 100")
    user.field("Stopped by 1, 2… aboard (%)").fill("60 85")
    user.press("Solve and compare")
    user.sees("capital with the attacker's own payoffs, with protection by teams")
    user.sees("Succeeded")
    job = server.client.get("/v1/jobs").json()["items"][0]["id"]
    flight = server.client.get(f"/v1/jobs/{job}/game").json()["flights"][0]
    assert (flight["attacker"]["undefended"], flight["protection"]) == (4, [0.6, 0.85])
