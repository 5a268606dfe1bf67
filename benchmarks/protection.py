"""Marshal games with protection curves, beside the same games without.

python -m benchmarks.protection [marshals] [us_day]
"""

from statistics import mean

import airward
from airward.games.generators import random_fams, with_protection
from airward.solvers.warm_up import warm_up
from airward.timetables import read_timetable
from benchmarks.measuring import run_parts, show, timed
from benchmarks.timetables import US_DAY, marshal_game

CURVES = [0.6, 0.85], [0.2, 0.9]
GAMES = 5
HEADER = ["Flights", "Protection", "Without s", "With s", "Ratio", "Worst gap"]


def _row(games, curve):
    plain = mean(timed(airward.solve, game, seed=0)[1] for game in games)
    runs = [timed(airward.solve, with_protection(game, curve), seed=0) for game in games]
    seconds = mean(run[1] for run in runs)
    gap = max((plan.result.reachable or plan.result).gap for plan, _ in runs)
    times = f"{plain:.2f}", f"{seconds:.2f}", f"{seconds / plain:.1f}"
    return [f"{len(games[0].flights):,}", curve, *times, f"{gap:.3%}"]


def marshals():
    rows = []
    for flights in 500, 900, 2000, 3500:
        games = [random_fams(flights, seed=seed) for seed in range(GAMES)]
        rows += [_row(games, curve) for curve in CURVES]
    show(f"Marshals, {GAMES} games a size", HEADER, rows)


def us_day():
    game = marshal_game(read_timetable(US_DAY.read_bytes()))
    show("The US day's round trips", HEADER, [_row([game], CURVES[0])])


if __name__ == "__main__":
    warm_up()
    run_parts(__doc__, marshals, us_day)
