"""The paper's approximation factors, beside the coverage that rand really keeps.

python -m benchmarks.theorems
"""

import math
from collections import defaultdict

import numpy as np

import airward
from airward.games.generators import random_fams, random_tsg
from airward.games.options import Options
from airward.plans.naming import naming_of
from airward.solvers.core.monitor import Monitor
from airward.solvers.formulations import explicit_formulation_of
from airward.solvers.lp.marginal import MarginalLP
from benchmarks.measuring import show

# Below this marginal coverage, the share that is kept is mostly sampling noise.
MEASURABLE = 0.01


def marshal_factor(game):
    """The paper's 2^C k."""
    sharing = defaultdict(set)
    for schedule in game.schedules:
        for flight in schedule.flights:
            sharing[flight].update(schedule.flights)
    return 2 ** (max(map(len, sharing.values())) - 1) * sum(g.count for g in game.marshals)


def measured_factor(game, samples=5000):
    """rand's plan, and the largest ratio of a target's marginal coverage to its coverage there."""
    formulation, naming = explicit_formulation_of(game), naming_of(game)
    problem = formulation.problem
    promised = problem.feasible.cover @ MarginalLP(problem, Monitor(Options())).solve().marginals
    plan = airward.solve(game, method="rand", samples=samples, seed=0, time_limit=600)
    coverage = {target.id: target.coverage for target in plan.targets()}
    kept = np.array([coverage[naming.target(k)["id"]] for k in formulation.target_keys().tolist()])
    return plan, float((promised / np.maximum(kept, 1e-300))[promised > MEASURABLE].max(initial=1))


def main():
    rows = []
    for generate, sizes in (random_fams, (100, 500, 3500)), (random_tsg, (10, 50)):
        for flights in sizes:
            games = [generate(flights, seed=seed) for seed in range(3)]
            promise = "Assumed"
            if generate is random_fams:
                promise = f"1e{math.log10(min(map(marshal_factor, games))):.0f}"
            worst = max(measured_factor(game)[1] for game in games)
            rows.append([games[0].kind, flights, promise, f"{worst:.2f}"])
    show("Coverage lost, 3 games a size", ["Kind", "Flights", "Paper's factor", "Worst met"], rows)


if __name__ == "__main__":
    main()
