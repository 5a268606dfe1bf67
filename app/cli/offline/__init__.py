"""The commands that need no server. Each imports the library only when it runs."""

from collections.abc import Callable

import typer

from app.cli.offline import crews, repairs, shifts, solving, timetables, what_ifs

_PANELS: dict[str, list[Callable[..., None]]] = {
    "Planning with no server": [
        solving.solve,
        solving.validate,
        solving.marginals,
        timetables.plan,
        timetables.timetable,
        solving.warm_up,
    ],
    "Working with a saved plan": [
        shifts.explain,
        shifts.draw,
        repairs.repair,
        crews.sheets,
        crews.workload,
        shifts.export,
        what_ifs.what_if,
        what_ifs.compare,
        what_ifs.sweep,
    ],
}


def register(app: typer.Typer) -> None:
    """Add these commands to the command line."""
    for panel, commands in _PANELS.items():
        for command in commands:
            app.command(rich_help_panel=panel)(command)
