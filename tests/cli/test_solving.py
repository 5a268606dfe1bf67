import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from airward.games.generators import random_fams
from tests.planning.games import marshal_game, screening_game

COMMAND = [sys.executable, "-c", "from app.cli import main; main()"]


def test_the_summary_is_readable_and_warnings_go_to_standard_error(airward):
    answer = airward("solve", marshal_game(), "--gap", 0)
    assert "-2.66667" in answer.out
    assert "proven optimal" in answer.out
    assert "-8  (with no marshals)" in answer.out
    assert "16.7%  (1 of 6 targets)" in answer.out
    assert "Warning: 1 of 6 flights" in answer.err


def test_json_is_the_result_alone(airward):
    result = airward("solve", marshal_game(), "--json", "--gap", 0).json()
    assert (result["value"], result["bound"]) == pytest.approx((-8 / 3, -8 / 3))
    assert (result["gap"], result["unreachable"]) == (pytest.approx(0, abs=1e-9), ["F5"])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_game_saved_on_windows_reads_like_a_clean_one(airward, encoding):
    Path("game.json").write_text(json.dumps(marshal_game()), encoding)
    assert "valid" in airward("validate", "game.json").out


def test_an_infeasible_game_says_what_is_short(airward):
    game = screening_game()
    game["resources"][1]["capacity"] = [20, 12]
    message = airward("validate", game, status=1).err
    assert "arch" in message
    assert "07:00" in message


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "absent.json"], "absent.json: No such file"),
        (["solve", marshal_game() | {"marshalls": []}], "did you mean 'marshals'"),
        (["solve", marshal_game(), "--gap", "nan"], "gap:"),
        (["solve", marshal_game(), "--save", "absent/plan"], "absent/plan: No such file"),
        (["solve", {"kind": "tsg_timetable", "timetable": "x"}], "airward plan TIMETABLE --game"),
        (["draw", marshal_game()], "not a saved plan"),
    ],
)
def test_a_mistake_gets_one_clear_line(airward, arguments, message):
    answer = airward(*arguments, status=1)
    assert answer.out == ""
    assert message in answer.err
    assert answer.err.count("\n") == 1


def test_saving_never_overwrites_the_input(airward):
    assert "input" in airward("solve", marshal_game(), "--save", "input.json", status=1).err
    assert json.loads(Path("input.json").read_text()) == marshal_game()


@pytest.mark.slow
def test_ctrl_c_keeps_the_best_plan(tmp_path):
    game = tmp_path / "hard.json"
    game.write_text(random_fams(100, marshals=19).model_dump_json())
    arguments = ["solve", game, "--json", "--gap", "0", "--time-limit", "600"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*COMMAND, *arguments], **pipes) as process:
        try:
            assert "within reach" in process.stderr.readline()
            process.send_signal(signal.SIGINT)
            out, err = process.communicate(timeout=120)
        finally:
            process.kill()
    assert process.returncode == 0, err
    result = json.loads(out)
    assert result["stop_reason"] == "stopped"
    assert result["value"] < result["bound"]


def test_help_loads_no_mathematics():
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], "plan", "--help"]
    answer = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in answer.stderr.splitlines()}
    assert "app.cli.offline" in loaded
    assert not loaded & {"numpy", "scipy", "numba", "highspy", "fastapi", "sqlalchemy"}
