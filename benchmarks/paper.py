"""Reruns the paper's experiments with auto, rand, exact, mga and the plain LP, and draws the plots.

python -m benchmarks.paper [--quick] [--cap SECONDS] [--plots FOLDER] [--only fams|tsg] [--games N]
"""

from collections import defaultdict
from pathlib import Path
from statistics import mean
from typing import Annotated

import typer
from matplotlib.figure import Figure

import airward
from airward.games.generators import random_fams, random_tsg
from airward.solvers.warm_up import warm_up
from benchmarks.measuring import show, timed
from benchmarks.plain_lp import plain_lp

GAMES = 30
FAMILIES = {
    "fams": ("Marshals", random_fams, (100, 200, 300, 500, 700, 900, 2000, 3500)),
    "tsg": ("Screening", random_tsg, (10, 50, 110, 280)),
}
COLOURS = {
    "auto": "#0b6e4f",
    "rand": "#c8553d",
    "exact": "#3d5a98",
    "plain LP": "#777777",
    "mga": "#b8860b",
}
# After this many capped runs in a row, more of them would only measure the cap again.
CAPPED_RUNS = 3
CAPPED = "exact", "mga"


def run_size(generate, flights, games, cap):
    """For each method, the (seconds, gap, capped) of each game."""
    runs = defaultdict(list)
    for seed in range(games):
        game = generate(flights, seed=seed)
        runs["plain LP"].append((plain_lp(game)[1], None, False))
        for method in ["auto", "rand", "exact"] + ["mga"] * (game.kind == "tsg"):
            if sum(capped for *_, capped in runs[method][-CAPPED_RUNS:]) < CAPPED_RUNS:
                limit = {"time_limit": cap} if method in CAPPED else {}
                outcome, seconds = timed(gap_and_capped, game, method=method, seed=seed, **limit)
                runs[method].append((seconds, *outcome))
    return runs


def gap_and_capped(game, **options):
    """A run that the cap ends before its first plan has no gap."""
    try:
        plan = airward.solve(game, **options)
    except airward.NoPlanFound:
        return float("nan"), True
    return plan.gap, plan.result.stop_reason == "time_limit"


def seconds(runs):
    return mean(run[0] for run in runs)


def percent(runs):
    return 100 * mean(run[1] for run in runs)


def row(flights, runs):
    auto, baselines = runs["auto"], []
    for own in (runs[method] for method in CAPPED if method in runs):
        capped = sum(run[2] for run in own)
        baselines += [f"{seconds(own):.1f} ({capped} of {len(own)} capped)", f"{percent(own):.2f}%"]
    return [
        f"{flights:,}",
        f"{seconds(runs['plain LP']):.3f}",
        f"{seconds(auto):.3f}",
        f"{seconds(auto) / seconds(runs['plain LP']):.2f}",
        f"{percent(auto):.4f}% ({100 * max(run[1] for run in auto):.4f}%)",
        f"{seconds(runs['rand']):.2f}",
        f"{percent(runs['rand']):.2f}%",
        *baselines,
    ]


def plot(title, results, cap, path):
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    sizes = list(results)
    panels = (seconds, "Mean seconds"), (percent, "Mean gap to the bound, %")
    for axes, (measure, label) in zip(figure.subplots(1, 2), panels, strict=True):
        for method, colour in COLOURS.items():
            if method in results[sizes[0]] and (measure is seconds or method != "plain LP"):
                name = f"{method}, capped at {cap:g} s" if method in CAPPED else method
                figures = [max(measure(results[size][method]), 1e-5) for size in sizes]
                axes.plot(sizes, figures, "o-", color=colour, label=name)
        axes.set(xscale="log", yscale="log", xlabel="Flights", ylabel=label)
        axes.set_xticks(sizes, map(str, sizes), rotation=45)
        axes.minorticks_off()
        axes.grid(alpha=0.3)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    figure.suptitle(f"{title}, on generated games")
    figure.savefig(path, dpi=110)


def main(
    quick: Annotated[bool, typer.Option(help="Two games a size, and a cap of 1 s.")] = False,
    cap: Annotated[float, typer.Option(help="Seconds that exact and mga may take.")] = 10,
    plots: Annotated[Path | None, typer.Option(help="Default: docs, or build if quick.")] = None,
    games: Annotated[int, typer.Option(help="Games of each size.")] = GAMES,
    only: Annotated[str | None, typer.Option(help="fams or tsg. Default: both.")] = None,
):
    games, cap = (2, 1) if quick else (games, cap)
    plots = plots or Path("build" if quick else "docs")
    plots.mkdir(exist_ok=True)
    warm_up()
    header = ["Flights", "Plain LP s", "auto s", "auto / LP", "auto gap (worst)", "rand s"]
    header += ["rand gap", "exact s", "exact gap"]
    for name in [only] if only else FAMILIES:
        title, generate, sizes = FAMILIES[name]
        results = {flights: run_size(generate, flights, games, cap) for flights in sizes}
        show(
            f"{title}, {games} games a size",
            header + ["mga s", "mga gap"] * (name == "tsg"),
            [row(*item) for item in results.items()],
        )
        plot(title, results, cap, plots / f"benchmark-{name}.png")


if __name__ == "__main__":
    typer.run(main)
