"""Questions about a game that need no plan."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from airward.base_model import short_repr
from airward.errors import InvalidInput, NoPlanFound
from airward.games import TsgGame, parse_game
from airward.games.options import Options
from airward.games.reading import GameSource, validated
from airward.games.tsg.capacity import with_capacities, with_lanes
from airward.plans.lottery import Lottery
from airward.plans.naming import Assignment, assignments, naming_of
from airward.plans.verifier import verify
from airward.solvers.column_generation.pricing import Pricing
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.tolerances import COARSE
from airward.solvers.decomposition.bihierarchy import laminar_bipartition
from airward.solvers.formulations import explicit_formulation_of, formulation_of
from airward.solvers.screening.lane_program import LaneOptions


@dataclass(frozen=True)
class BestResponse:
    """A deployment, the defender's expected utility with it, and a proven upper bound on any."""

    assignments: list[Assignment]
    value: float
    bound: float

    __repr__ = short_repr


def check(game: GameSource) -> list[str]:
    """A game's warnings, without solving it. Raises `InvalidInput` or `Infeasible`.

    A game that passes may still prove infeasible, where only whole numbers are in the way.
    """
    widest = game = parse_game(game)
    monitor = Monitor(Options(time_limit=1))
    if isinstance(game, TsgGame) and game.budget:
        # A budget chooses the lanes, so those that the game gives say nothing.
        widest = with_capacities(with_lanes(game, LaneOptions.of(game, monitor).most))
    if fault := formulation_of(widest).infeasibility(monitor):
        raise fault
    return game.warnings()


def is_bihierarchical(game: GameSource) -> bool:
    """Whether the constraints fall into two families, each of nested or disjoint sets of cells.

    If so, the marginal LP's optimum can be reached. If not, it still may be.
    """
    return (
        laminar_bipartition(explicit_formulation_of(parse_game(game)).problem.feasible) is not None
    )


def best_response(
    game: GameSource, attack: Mapping[str, float], *, time_limit: float = 60.0
) -> BestResponse:
    """The best deployment against an attacker who picks each target with a known probability.

    `attack` is keyed by the ids of `Plan.targets()`. Standing orders count where they bind each
    deployment: a coverage of 0 or 1, and a risk level's teams. A game with a `budget` is refused.
    """
    game, monitor = parse_game(game), Monitor(validated(Options, {"time_limit": time_limit}))
    if isinstance(game, TsgGame) and game.budget:
        raise InvalidInput(
            "a best response needs fixed lanes, and a budget leaves them to the solver. For a "
            "solved plan's lanes, use planning.apply_changes(plan.game, {'checkpoint': {}})",
            ("budget",),
        )
    formulation, naming = explicit_formulation_of(game), naming_of(game)
    targets = formulation.target_keys().tolist()
    place = {naming.target(key)["id"]: index for index, key in enumerate(targets)}
    chances = np.zeros(len(targets))
    for name, chance in attack.items():
        if name not in place:
            raise InvalidInput(f"unknown target {name!r}", ("attack",))
        if not 0 <= chance <= 1:
            raise InvalidInput("must be from 0 to 1", ("attack", name))
        chances[place[name]] = chance
    if not math.isclose(chances.sum(), 1, abs_tol=COARSE):
        raise InvalidInput(f"the probabilities sum to {chances.sum():.9g}, not 1", ("attack",))

    problem, payoffs = formulation.problem, formulation.problem.objective.payoffs
    values = (
        problem.feasible.cover.T @ (chances * payoffs.gain)
        - problem.objective.cost / payoffs.units.size
    )
    counts, dual_bound = Pricing(problem, monitor).exact(values, essential=True)
    if counts is None:
        raise NoPlanFound("The time limit ended before a legal deployment was found.")
    used = np.flatnonzero(counts[: formulation.assignable])
    cells = formulation.keys(used)
    # A fractional order limits a plan's mean, so a single deployment is checked without it.
    rules = game.without_orders() if len(problem.feasible.with_orders) else game
    verify(rules or game, cells, Lottery.certain(counts[used]))
    undefended = float(chances @ payoffs.undefended)
    return BestResponse(
        assignments(naming, cells.tolist(), counts[used].tolist()),
        undefended + float(values @ counts) * payoffs.units.size,
        undefended + dual_bound * payoffs.units.size,
    )
