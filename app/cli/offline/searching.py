"""A solve at a terminal: progress as it goes, and Ctrl-C to keep the best plan so far."""

from __future__ import annotations

import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from app.cli.offline import files
from app.cli.offline.printing import print_json, print_plan, print_warnings, quality_cells

if TYPE_CHECKING:
    from airward import Plan
    from airward.games import Game
    from airward.plans.result import Progress

_SECONDS_BETWEEN_LOG_LINES = 2
_COMPILING = "Compiling the solver on first use. This does not count as search time."


def search_options(**flags: Any) -> dict[str, Any]:
    """The flags that were given, checked before any slow work starts."""
    from airward.games.options import Options
    from airward.games.reading import validated

    given = {name: value for name, value in flags.items() if value is not None}
    validated(Options, given)
    return given


@contextmanager
def watched(game: Game) -> Iterator[dict[str, Any]]:
    """The `on_progress` and `should_stop` options for the solves inside the block."""
    stop = threading.Event()
    terminal = sys.stderr.isatty()
    logged: Progress | None = None
    logged_compiling = False
    # A search leaves out the flights that no marshal can reach, so the plan's value may be lower.
    value_name = "within reach" if hasattr(game, "marshals") else "value"

    def interrupt(*_: object) -> None:
        stop.set()
        # A second Ctrl-C ends the process, even inside compiled code.
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    def show(progress: Progress) -> None:
        nonlocal logged, logged_compiling
        value, bound, gap = quality_cells(progress)
        figures = f"{value_name} {value}  bound {bound}  gap {gap}"
        line = f"{progress.seconds:5.1f} s  {figures}  {progress.stage}"
        compiling = progress.stage == "compiling"
        if terminal:
            _overwrite(_COMPILING if compiling else line)
        elif compiling:
            if not logged_compiling:
                print(_COMPILING, file=sys.stderr)
            logged_compiling = True
        elif not logged or abs(progress.seconds - logged.seconds) >= _SECONDS_BETWEEN_LOG_LINES:
            logged = progress
            print(line, file=sys.stderr)

    if terminal:
        _overwrite("Solving. Ctrl-C stops and keeps the best plan so far.")
    previous = signal.signal(signal.SIGINT, interrupt)
    try:
        yield {"on_progress": show, "should_stop": stop.is_set}
    finally:
        signal.signal(signal.SIGINT, previous)
        if terminal:
            _overwrite("")


def _overwrite(line: str) -> None:
    print(f"\r{line:<79.79}\r", end="", file=sys.stderr, flush=True)


def search(
    game: Game, options: dict[str, Any], save: Path | None, warnings: Sequence[str] = ()
) -> Plan:
    """`warnings` are about the inputs that the game was built from. The plan keeps them."""
    import airward
    from airward.plans.plan import with_warnings

    files.check_plan_path(save)
    with watched(game) as callbacks:
        plan = with_warnings(airward.solve(game, **options, **callbacks), list(warnings))
    if save:
        files.write_bytes(save, plan.to_bytes())
        print(f"Saved. `airward draw {save}` draws a deployment.", file=sys.stderr)
    return plan


def report(plan: Plan, as_json: bool) -> None:
    from airward.planning.missed_tours import missed_in_plan
    from airward.service.outcome import summary_fields

    warnings = plan.warnings + missed_in_plan(plan, datetime.now(UTC))
    if as_json:
        print_json(
            plan.result.model_dump(mode="json") | summary_fields(plan) | {"warnings": warnings}
        )
    else:
        print_warnings(warnings)
        print_plan(plan)
