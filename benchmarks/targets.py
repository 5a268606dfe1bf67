"""The solver's speed and memory targets, each beside its baseline.

python -m benchmarks.targets [screening] [growth] [us_day] [columns] [large] [cells]

Times are of the warm library call, from a validated game to a verified plan.
"""

from functools import partial
from statistics import mean, median

import airward
from airward.games import parse_game
from airward.games.fams import MarshalGroup
from airward.games.generators import random_fams, random_tsg
from airward.games.options import Options
from airward.solvers.warm_up import warm_up
from airward.timetables import read_timetable
from benchmarks import plain_lp
from benchmarks.measuring import measured, megabytes, run_parts, show, timed
from benchmarks.timetables import US_DAY, marshal_game, us_copies, with_random_payoffs

COLUMNS_CAP = 300
SCREENING_GAMES = 30


def screening():
    warm_up()
    rows = []
    for real in False, True:
        games = [random_tsg(280, seed=seed, real_payoffs=real) for seed in range(SCREENING_GAMES)]
        runs = [(plain_lp.plain_lp(game)[1], *timed(airward.solve, game)) for game in games]
        baseline, plans, seconds = zip(*runs, strict=True)
        rows.append(
            [
                "Real-valued" if real else "Integer",
                f"{mean(baseline):.2f}",
                f"{mean(seconds):.3f}",
                f"{mean(baseline) / mean(seconds):.0f}",
                f"{min(lp / own for lp, _, own in runs):.0f}",
                f"{max(plan.gap for plan in plans):.4%}",
            ]
        )
    header = ["Payoffs", "Plain LP s", "auto s", "Speed-up", "Least speed-up", "Worst gap"]
    show(f"Screening, 280 flights, {SCREENING_GAMES} games each", header, rows)


def _solve(text):
    """Seconds, gap over the reachable targets, the process's peak MB and the stored MB."""
    plan, seconds = timed(airward.solve, parse_game(text))
    gap = (plan.result.reachable or plan.result).gap
    return seconds, gap, megabytes("VmHWM"), len(plan.to_bytes()) / 1e6


def solved_apart(game):
    """What `_solve` gives in a new process, and the megabytes that it added there."""
    figures, _, added = measured(warm_up, _solve, game.model_dump_json(exclude_none=True))
    return *figures, added


def growth():
    rows = []
    for real in False, True:
        small, large = (
            [
                median(column)
                for column in zip(
                    *(
                        solved_apart(random_tsg(flights, seed=seed, real_payoffs=real))
                        for seed in range(5)
                    ),
                    strict=True,
                )
            ]
            for flights in (280, 2800)
        )
        cells = [
            f"{small[index]:{form}} to {large[index]:{form}} ({large[index] / small[index]:.1f}x)"
            for index, form in ((0, ".3f"), (4, ".0f"), (2, ".0f"))
        ]
        rows.append(["Real-valued" if real else "Integer", *cells])
    header = ["Payoffs", "Seconds", "Added MB", "Process MB"]
    show("Screening, from 280 to 2,800 flights, median of 5 games", header, rows)


def us_day():
    timetable, rows = read_timetable(US_DAY.read_bytes()), []
    for payoffs, change in ("Default", lambda game: game), ("Random", with_random_payoffs):
        two_legs = None
        for legs in 2, 3, 4:
            game = change(marshal_game(timetable, max_legs=legs))
            seconds, gap, peak, stored, _ = solved_apart(game)
            two_legs = two_legs or seconds
            lp = plain_lp.fastest(plain_lp.fams_program(game, merged=True))[1]
            times = (
                f"{lp:.2f}",
                f"{seconds:.2f}",
                f"{seconds / lp:.1f}",
                f"{seconds / two_legs:.1f}",
            )
            rows.append([payoffs, legs, *times, f"{gap:.4%}", f"{peak:.0f}", f"{stored:.1f}"])
    header = ["Payoffs", "Legs", "Merged LP s", "auto s", "auto / LP", "auto / 2 legs", "Gap"]
    show("The US day, 1,000 marshals", [*header, "Process MB", "Stored MB"], rows)


def columns():
    warm_up()
    game, history = random_fams(700), []
    plan, seconds = timed(airward.solve, game)
    exact, slow = timed(
        airward.solve, game, method="exact", time_limit=COLUMNS_CAP, on_progress=history.append
    )
    five = next(step.seconds for step in history if step.gap is not None and step.gap <= 0.05)
    capped = "at least " * (exact.result.stop_reason == "time_limit")
    rows = [
        ["auto", f"{seconds:.3f}", f"{plan.gap:.3%}", ""],
        ["exact, until its gap is 5%", f"{five:.1f}", "5%", f"{five / seconds:,.0f}"],
        ["exact", f"{slow:.1f}", f"{exact.gap:.3%}", f"{capped}{slow / seconds:,.0f}"],
    ]
    title = f"Marshals, 700 flights, against plain column generation capped at {COLUMNS_CAP} s"
    show(title, ["Method", "Seconds", "Gap", "auto's speed-up"], rows)


def large():
    one = read_timetable(US_DAY.read_bytes())
    ten = read_timetable(us_copies(10, lambda row, copy: {"AIRLINE": f"{row['AIRLINE']}{copy}"}))
    games, rows = (marshal_game(one), marshal_game(ten, 10_000)), []
    for payoffs, change in ("Default", lambda game: game), ("Random", with_random_payoffs):
        day = median(solved_apart(change(games[0]))[0] for _ in range(3))
        seconds, gap, peak, stored, _ = solved_apart(change(games[1]))
        times = f"{day:.2f}", f"{seconds:.1f}", f"{seconds / day:.1f}"
        rows.append([payoffs, *times, f"{gap:.4%}", f"{peak:,.0f}", f"{stored:.0f}"])
    header = ["Payoffs", "US day s", "Ten times s", "Ratio", "Gap", "Process MB", "Stored MB"]
    show("Ten times the US day's flights and marshals", header, rows)


def _listing_all(flights, schedules, groups, marshals):
    game = random_fams(flights, schedules=schedules)
    every = [schedule.id for schedule in game.schedules]
    crews = [
        MarshalGroup(id=f"G{index}", count=marshals // groups, schedules=every)
        for index in range(groups)
    ]
    return game.model_copy(update={"marshals": crews})


def cells():
    games = {
        f"Marshals: {flights:,} flights, {schedules:,} schedules, {groups:,} groups": partial(
            _listing_all, flights, schedules, groups, marshals
        )
        for flights, schedules, groups, marshals in [
            (2000, 2000, 1000, 1000),
            (20_000, 100_000, 20, 1000),
            (200_000, 1_000_000, 2, 10_000),
        ]
    }
    games["Screening: 16,666 flights"] = partial(random_tsg, 16_666, real_payoffs=True)
    rows, limit = [], Options().time_limit
    for name, make in games.items():
        seconds, gap, peak, stored, _ = solved_apart(make())
        past = f"{max(seconds - limit, 0):.1f}"
        rows.append([name, f"{seconds:.1f}", past, f"{gap:.3%}", f"{peak:,.0f}", f"{stored:.0f}"])
    header = ["Game", "Seconds", "Past the limit", "Gap", "Process MB", "Stored MB"]
    show(f"Games at the limit on cells, with {limit:.0f} seconds", header, rows)


if __name__ == "__main__":
    run_parts(__doc__, screening, growth, us_day, columns, large, cells)
