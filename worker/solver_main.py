"""A solver process: tasks come on standard input and reports go to standard output.

It opens no database connection, so killing it at any moment loses only its own work.
"""

import logging
import os
import pickle
import sys
import threading
from collections.abc import Callable
from queue import SimpleQueue
from typing import Any

import airward
from airward.errors import AirwardError
from airward.games import Game
from airward.planning import apply_changes
from airward.planning.podium.outlook import staffing_warnings
from airward.planning.podium.policy import require_value
from airward.planning.rule_changes import caveats
from airward.planning.what_if import input_warnings
from airward.plans.plan import Plan, with_warnings
from airward.service.outcome import plain, summary_fields
from airward.service.submissions import pack_game, unpack_game
from airward.solvers.warm_up import load_from_cache, warm_up_for_small_games
from airward.timetables import Timetable, TimetableGame, demo_timetable
from airward.timetables.builders.surroundings import Surroundings
from worker.compiler import COMPILE_THE_REST, compile_in_background
from worker.logs import configure_logs
from worker.messages import Built, Failed, Progressed, Ready, Report, Solved, Stop, Task

log = logging.getLogger("worker.solver")

Send = Callable[[Report], None]


def main() -> None:
    configure_logs("warning")
    reports = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    def send(report: Report) -> None:
        pickle.dump(report, reports)
        reports.flush()

    tasks: SimpleQueue[tuple[Task, threading.Event]] = SimpleQueue()
    threading.Thread(target=_listen, args=(tasks,), daemon=True).start()
    warm_up_for_small_games()
    # A job that needs a kernel before it is on disk compiles it, with the job's clock stopped.
    if not load_from_cache() and COMPILE_THE_REST in sys.argv:
        compile_in_background()
    send(Ready())
    while True:
        send(_answer(*tasks.get(), send))


def _listen(tasks: SimpleQueue[tuple[Task, threading.Event]]) -> None:
    stop = threading.Event()
    try:
        while True:
            message = pickle.load(sys.stdin.buffer)
            if isinstance(message, Stop):
                stop.set()
            else:
                stop = threading.Event()
                tasks.put((message, stop))
    finally:
        # The pipe ends when the worker does.
        os._exit(0)


def _answer(task: Task, stop: threading.Event, send: Send) -> Solved | Failed:
    try:
        game, warnings = _explicit_game(task, send)
        plan = airward.solve(
            game,
            **task.options,
            on_progress=lambda progress: send(Progressed(plain(progress))),
            should_stop=stop.is_set,
        )
        if plan.game is not game:
            # A budget has chosen the lanes, and what-ifs start from those.
            send(Built(pack_game(plan.game), warnings))
        if task.min_value is not None:
            require_value(plan, task.min_value)
        plan = with_warnings(plan, warnings + staffing_warnings(plan))
        return Solved(
            plan.to_bytes(), plain(plan.result) | _summary_fields(task, plan), plan.warnings
        )
    except AirwardError as error:
        return Failed(error.code, str(error))
    except MemoryError:
        return Failed("out_of_memory", "the game needs more memory than the worker has")
    except Exception:
        log.exception("the solver raised", extra={"job": task.job_id})
        return Failed("internal_error", "the solver failed; the worker's log has the details")


def _explicit_game(task: Task, send: Send) -> tuple[Game, list[str]]:
    if task.around is not None or task.changes is not None:
        send(Progressed({"stage": "building", "seconds": 0.0}))
    game = submitted = unpack_game(task.game)
    warnings: list[str] = []
    if isinstance(game, TimetableGame):
        stored = task.timetable
        timetable = demo_timetable() if stored is None else Timetable.from_bytes(stored)
        built = game._build_within(timetable, task.around or Surroundings())
        game, warnings = built.game, list(built.warnings)
    if task.changes is not None:
        warnings += input_warnings(game, list(task.parent_warnings))
        parent, game = game, apply_changes(game, task.changes)
        warnings += caveats(parent, game)
    if game is not submitted:
        send(Built(pack_game(game), warnings))
    return game, warnings


def _summary_fields(task: Task, plan: Plan) -> dict[str, Any]:
    try:
        return summary_fields(plan)
    except Exception:
        # A verified plan is not thrown away for want of its summary.
        log.exception("summarizing raised", extra={"job": task.job_id})
        return {}
