"""The verifier must refuse a plan if even one deployment in it is illegal."""

import numpy as np
import pytest

import airward
from airward.games import parse_game
from airward.plans.lottery import Lottery
from airward.plans.verifier import verify
from airward.solvers import run_components
from tests import oracle, tiny_games
from tests.tiny_games import RING, fams


def lottery_of(rows, weights=None):
    rows = np.array(rows, np.int64)
    weights = np.array(weights or [1] * len(rows))
    return Lottery.from_counts(weights, rows, np.arange(rows.shape[1]), np.zeros_like(rows[0]))


def check(game, cells, rows, weights=None):
    return verify(parse_game(game), np.array(cells), lottery_of(rows, weights))


SCHEDULES = [[0, k] for k in range(5)]


def test_the_value_comes_from_the_deployments_and_weights():
    verdict = check(fams(["a", "b"], [1]), [[0, 0], [0, 1]], [[1, 0], [0, 1]], [3, 1])
    assert verdict.targets.coverage.tolist() == [0.75, 0.25]
    assert verdict.value == -0.75


@pytest.mark.parametrize("place", [0, 63, 64, 199])
def test_one_crowded_flight_among_many_deployments_is_found(place):
    rows = [[1, 0, 1, 0, 0], [0, 1, 0, 1, 0]] * 100
    rows[place] = [1, 1, 0, 0, 0]
    with pytest.raises(airward.VerificationFailed, match="flight 'b' gets 2"):
        check(RING, SCHEDULES, rows)


@pytest.mark.parametrize(
    ("game", "cells", "rows", "why"),
    [
        (fams(["a", "b"], [1]), [[0, 0], [0, 1]], [[1, 0], [1, 1]], "group 'G0' gets 2"),
        (fams(["a", "b"], [(1, ["a"])]), [[0, 1]], [[1]], "may not fly"),
        (fams(["a"], [2]), [[0, 0], [0, 0]], [[1, 1]], "flight 'a' gets 2"),
        (fams(["a"], [1]), [[0, -1]], [[1]], "not in the game"),
        (fams(["a"], [1]), [[0, 0]], [[-1]], "malformed"),
        (fams(["a"], [1], a={"min_coverage": 0.6}), [[0, 0]], [[1], [0]], "against its orders"),
        (fams(["a"], [1], a={"max_coverage": 0.4}), [[0, 0]], [[1], [0]], "against its orders"),
    ],
)
def test_broken_marshal_rules(game, cells, rows, why):
    with pytest.raises(airward.VerificationFailed, match=why):
        check(game, cells, rows)


@pytest.mark.parametrize(
    ("order", "rows"), [({"min_coverage": 1}, [[1], [0]]), ({"max_coverage": 0}, [[0], [1]])]
)
def test_always_and_never_admit_no_exception_however_unlikely(order, rows):
    with pytest.raises(airward.VerificationFailed):
        check(fams(["a"], [1], a=order), [[0, 0]], rows, [10**12, 1])


def named_cells(game):
    if game["kind"] == "ara":
        return {
            (a, o): {"asset": asset, "object": thing}
            for a, asset in enumerate(game["assets"])
            for o, thing in enumerate(game["objects"])
        }
    flights, levels = ([item["id"] for item in game[key]] for key in ("flights", "risk_levels"))
    return {
        (
            flights.index(f["id"]),
            levels.index(level),
            game.get("windows", [None]).index(window),
            t,
        ): {"flight": f["id"], "risk_level": level, "window": window, "team": team["id"]}
        for f, level, window, _ in oracle.categories(game)
        for t, team in enumerate(game["teams"])
    }


@pytest.mark.parametrize(
    ("family", "count"), [(tiny_games.random_tsg, "passengers"), (tiny_games.random_ara, "count")]
)
def test_it_agrees_with_the_oracle_on_altered_deployments(family, count):
    rng, verdicts = np.random.default_rng(0), []
    for seed in range(40):
        game = family(seed, orders=family is tiny_games.random_tsg)
        if oracle.optimum(game) is None:
            continue
        cells, drawn = named_cells(game), airward.solve(game).sample()
        legal = np.array(
            [
                sum(a[count] for a in drawn if all(a.get(k) == v for k, v in names.items()))
                for names in cells.values()
            ]
        )
        for _ in range(12):
            altered, source = legal.copy(), rng.choice(np.flatnonzero(legal)) if legal.any() else 0
            altered[source] -= legal[source] > 0
            altered[min(source + rng.integers(3), len(legal) - 1)] += rng.choice([0, 1, 1, 1, 2])
            keep = np.flatnonzero(legal + altered)
            if not len(keep):
                continue
            rows = [legal[keep], altered[keep]]
            listed = [
                {
                    "probability": 0.5,
                    "assignments": [
                        n | {count: int(k)} for n, k in zip(cells.values(), row, strict=True) if k
                    ],
                }
                for row in (legal, altered)
            ]
            try:
                value, _ = oracle.audit(game, listed)
            except oracle.Illegal:
                with pytest.raises(airward.VerificationFailed):
                    check(game, np.array(list(cells))[keep], rows)
                verdicts.append(False)
            else:
                assert check(game, np.array(list(cells))[keep], rows).value == pytest.approx(value)
                verdicts.append(True)
    assert min(verdicts.count(True), verdicts.count(False)) > 40


@pytest.mark.parametrize(
    ("row", "bound", "why"),
    [([1, 1, 0, 0, 0], 1.0, "gets 2"), ([1, 0, 1, 0, 0], -6.0, "beats its bound")],
)
def test_solve_returns_nothing_that_a_faulty_solver_hands_it(monkeypatch, row, bound, why):
    monkeypatch.setattr(
        run_components, "run", lambda *_: run_components.Outcome(lottery_of([row]), bound, {})
    )
    with pytest.raises(airward.VerificationFailed, match=why):
        airward.solve(RING)
