"""Commands on an explicit game."""

from dataclasses import asdict
from typing import Annotated

from typer import Option

from app.cli.offline import files
from app.cli.offline.flags import GameFile, Gap, Json, Method, Save, Seed, TimeLimit
from app.cli.offline.printing import (
    number,
    percent,
    print_json,
    print_rows,
    print_section,
    print_sentence,
    print_warnings,
)
from app.cli.offline.searching import report, search, search_options


def solve(
    file: GameFile,
    save: Save = None,
    as_json: Json = False,
    method: Method = "auto",
    gap: Gap = None,
    time_limit: TimeLimit = None,
    seed: Seed = None,
) -> None:
    """Solve a game. Ctrl-C stops the search and keeps the best plan so far."""
    options = search_options(method=method, gap=gap, time_limit=time_limit, seed=seed)
    report(search(files.read_game(file), options, save), as_json)


def validate(file: GameFile) -> None:
    """Give a game's errors and warnings without solving it."""
    import airward

    print_warnings(airward.check(files.read_game(file)))
    print("The game is valid.")


def marginals(
    file: GameFile,
    as_json: Json = False,
    gap: Gap = None,
    time_limit: Annotated[float | None, Option(help="Seconds to solve.", show_default="60")] = None,
) -> None:
    """Solve the paper's marginal LP. For a plan saved by `rand`, give the solution it sampled."""
    import airward

    options = search_options(gap=gap, time_limit=time_limit)
    lp = airward.marginal_lp(files.read_game_or_plan(file), **options)
    if as_json:
        print_json(asdict(lp))
        return
    rows = [("Value", f"{number(lp.value)}  (a bound: no plan can do better)")]
    if lp.reachable_value is not None:
        rows.append(("Reachable only", number(lp.reachable_value)))
    if lp.gap:
        rows.append(("Gap", percent(lp.gap, 3)))
    print_rows(rows)
    print_sentence(lp.note)
    means = [each | {"mean": number(each["mean"])} for each in lp.assignments]
    print_section("Assignments", list(means[0]) if means else [], [list(m.values()) for m in means])


def warm_up() -> None:
    """Compile the solver now, so that the first solve need not. Run it once after installing."""
    from airward.solvers.warm_up import warm_up

    warm_up()
