"""`make lint` checks a new script without being told of it."""

import shutil
import subprocess

import pytest

from tests.needs import ROOT, missing

SOUND = """\
import { card } from "../js/ui/blocks.js";

/** @param {number} seats */
export const seatsCard = (seats) => card({ title: seats.toFixed(0) });
"""


@pytest.fixture
def lint(tmp_path):
    if not (ROOT / "node_modules/.installed").exists():
        missing("the console's checkers are not installed; `make lint` installs them")
    for folder in "app/console", "tools":
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for name in "Makefile", "biome.json", "package.json", "tsconfig.json":
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / "node_modules").symlink_to(ROOT / "node_modules")
    script = tmp_path / "app/console/static/novel/seats.js"
    script.parent.mkdir()

    def run(text):
        script.write_text(text)
        command = ["make", "--old-file=node_modules/.installed", "lint-console"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        return done.returncode, done.stdout + done.stderr

    return run


@pytest.mark.slow
def test_a_sound_script_may_use_the_unchecked_ones(lint):
    status, output = lint(SOUND)
    assert status == 0, output


@pytest.mark.slow
@pytest.mark.parametrize(
    ("right", "wrong", "complaint"),
    [
        ("seats.toFixed(0)", "seats == 1", "noDoubleEquals"),
        ("toFixed(0)", "trim()", "'trim' does not exist"),
        ("/** @param {number} seats */\n", "", "implicitly has an 'any' type"),
        ("card", "cart", "no exported member"),
        ("blocks.js", "blocks", "file extensions"),
    ],
)
def test_a_faulty_script_fails(lint, right, wrong, complaint):
    status, output = lint(SOUND.replace(right, wrong))
    assert status != 0
    assert complaint in output
