"""Questions that need no plan, against brute force."""

import pytest

import airward
from tests import oracle
from tests.solvers.auditing import FAMILIES, SEEDS


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seed", SEEDS[:10])
def test_best_response_is_the_best_deployment(seed, family):
    game = family(seed)
    targets, outcomes = oracle.targets(game), oracle.outcomes(game)
    total = sum(range(len(targets) + 1))
    attack = {name: (rank + 1) / total for rank, name in enumerate(targets)}
    if not outcomes:
        with pytest.raises(airward.Infeasible):
            airward.best_response(game, attack)
        return

    def worth(coverage, cost):
        return (
            sum(p * oracle.utility(targets[t][1], coverage.get(t, 0)) for t, p in attack.items())
            - cost
        )

    best = max(worth(*outcome) for outcome in outcomes)
    response = airward.best_response(game, attack)
    assert worth(*oracle.play(game, response.assignments)) == pytest.approx(best, abs=1e-8)
    assert (response.value, response.bound) == pytest.approx((best, best), abs=1e-8)
