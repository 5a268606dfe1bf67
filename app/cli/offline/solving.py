"""Commands on an explicit game."""

from app.cli.offline import files
from app.cli.offline.flags import GameFile, Gap, Json, Method, Save, Seed, TimeLimit
from app.cli.offline.printing import print_warnings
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


def warm_up() -> None:
    """Compile the solver now, so that the first solve need not. Run it once after installing."""
    from airward.solvers.warm_up import warm_up

    warm_up()
