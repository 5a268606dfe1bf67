"""Games whose attacker has payoffs of his own, beside the same games as zero-sum ones.

python -m benchmarks.general_sum [marshals] [baseline] [us_day] [screening] [screening_280]
"""

from statistics import mean

import airward
from airward.games.generators import random_fams, random_tsg, with_attacker
from airward.solvers.warm_up import warm_up
from airward.timetables import read_timetable
from benchmarks.measuring import run_parts, show, timed
from benchmarks.timetables import US_DAY, marshal_game, with_random_payoffs

SIZES = 500, 900, 2000, 3500
GAMES = 10
TARGET_GAP = 0.005
EXACT_CAP = 25


def marshals():
    rows = []
    for flights in SIZES:
        runs = []
        for seed in range(GAMES):
            game = random_fams(flights, seed=seed)
            opposed = with_attacker(game, seed=seed, real_payoffs=seed % 2 == 1)
            plan, seconds = timed(airward.solve, opposed, seed=seed)
            runs.append((timed(airward.solve, game, seed=seed)[1], seconds, plan.gap))
        zero_sum, general_sum, gaps = zip(*runs, strict=True)
        times = f"{mean(zero_sum):.3f}", f"{mean(general_sum):.3f}"
        ratio = f"{mean(general_sum) / mean(zero_sum):.1f} ({max(b / a for a, b, _ in runs):.1f})"
        rows.append([flights, *times, ratio, f"{max(gaps):.3%}"])
    header = ["Flights", "Zero-sum s", "General-sum s", "Ratio (worst)", "Worst gap"]
    show(f"Marshals, {GAMES} games a size", header, rows)


def baseline():
    rows = []
    for flights in SIZES:
        game = with_attacker(random_fams(flights))
        seconds = timed(airward.solve, game, gap=TARGET_GAP, seed=0)[1]
        options = {"method": "exact", "gap": TARGET_GAP, "time_limit": EXACT_CAP}
        plan, slow = timed(airward.solve, game, seed=0, **options)
        speed_up = f"{'over ' * (plan.gap > TARGET_GAP)}{slow / seconds:.0f}"
        rows.append([flights, f"{seconds:.2f}", f"{slow:.1f}", f"{plan.gap:.2%}", speed_up])
    header = ["Flights", "auto s", "exact s", "exact gap", "Speed-up"]
    show(f"To a gap of {TARGET_GAP:.1%}, with exact capped at {EXACT_CAP} s", header, rows)


def _compare(title, games):
    rows = []
    for name, (game, seed) in games.items():
        zero_sum = timed(airward.solve, game, seed=0)[1]
        opposed = with_attacker(game, seed=seed, real_payoffs=seed % 2 == 1)
        plan, seconds = timed(airward.solve, opposed, seed=0)
        own = plan.result.reachable or plan.result
        figures = f"{own.gap:.3%}", f"{own.value:.3f}", f"{own.worst_case:.3f}"
        rows.append([name, f"{zero_sum:.2f}", f"{seconds:.1f}", *figures])
    show(title, ["Game", "Zero-sum s", "General-sum s", "Gap", "Value", "Worst case"], rows)


def us_day():
    game = marshal_game(read_timetable(US_DAY.read_bytes()))
    games = {"Default payoffs": (game, 0), "Random payoffs": (with_random_payoffs(game), 1)}
    _compare("The US day's round trips", games)


def screening():
    games = {f"Seed {seed}": (random_tsg(50, seed=seed), seed) for seed in range(4)}
    _compare("Screening, 50 flights", games)


def screening_280():
    games = {f"Seed {seed}": (random_tsg(280, seed=seed), seed) for seed in range(2)}
    _compare("Screening, 280 flights", games)


if __name__ == "__main__":
    warm_up()
    run_parts(__doc__, marshals, baseline, us_day, screening, screening_280)
