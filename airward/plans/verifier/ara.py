"""The rules of the general game."""

from collections import defaultdict

import numpy as np

from airward.games import AraGame
from airward.games.coverage_ceiling import MAX_COVERAGE
from airward.plans.targets import Targets
from airward.plans.verifier.row_totals import (
    RowTotals,
    attacker_payoffs,
    check_orders,
    protected_coverage,
    require,
)


def verify(game: AraGame, totals: RowTotals) -> tuple[Targets, float]:
    """A cell is (asset, object)."""
    totals.positions(len(game.assets), len(game.objects))
    used: dict[tuple[str, str], list[int]] = defaultdict(list)
    for index, (asset, thing) in enumerate(totals.cells.tolist()):
        used[game.assets[asset], game.objects[thing]].append(index)

    members = [
        (row, index)
        for row, constraint in enumerate(game.constraints)
        for cell in constraint.cells
        for index in used.get(cell, ())
    ]
    row, cell = np.array(members, np.int64).reshape(-1, 2).T
    require(np.isin(np.arange(len(totals.cells)), cell), lambda _: "an unnamed cell is used")
    totals.within(
        totals.sets(row, cell, len(game.constraints)),
        [constraint.min for constraint in game.constraints],
        [np.inf if constraint.max is None else constraint.max for constraint in game.constraints],
        lambda i: f"constraint {game.constraints[i].id!r}",
    )

    def name(index: int) -> str:
        return f"target {game.targets[index].id!r}"

    mean = totals.lottery.mean.tolist()
    coverage = np.array(
        [
            sum(
                weight * mean[i]
                for asset, thing, weight in t.cells
                for i in used.get((asset, thing), ())
            )
            for t in game.targets
        ],
        float,
    )
    if curved := [index for index, target in enumerate(game.targets) if target.protection]:
        own = [game.targets[index] for index in curved]
        members = [(r, i) for r, t in enumerate(own) for c in t.cells for i in used.get(c[:2], ())]
        row, cell = np.array(members, np.int64).reshape(-1, 2).T
        aboard = totals.sets(row, cell, len(own))
        coverage[curved] = protected_coverage(totals, aboard, own, lambda i: name(curved[i]))
    require(coverage <= MAX_COVERAGE, lambda i: f"{name(i)} has coverage above 1")
    check_orders(game.targets, coverage, name)

    types = {kind.id: index for index, kind in enumerate(game.attacker_types or [])}
    return Targets(
        keys=np.arange(len(game.targets))[:, None],
        coverage=np.minimum(coverage, 1),
        defended=np.array([target.defended for target in game.targets]),
        undefended=np.array([target.undefended for target in game.targets]),
        reachable=np.ones(len(game.targets), bool),
        attacker=np.array([types.get(target.attacker_type or "", 0) for target in game.targets]),
        probability=np.array([kind.probability for kind in game.attacker_types or []] or [1.0]),
        attacker_payoffs=attacker_payoffs([target.attacker for target in game.targets]),
    ), 0.0
