"""The manual's examples run as they are written."""

import shlex
from pathlib import Path

import pytest

from tests.manual import blocks
from tests.needs import ROOT


@pytest.fixture(autouse=True)
def examples(airward):
    Path("examples").symlink_to(ROOT / "examples")


def test_the_commands(airward):
    for line in filter(None, "".join(blocks("docs/offline.md", "sh")).splitlines()):
        command, _, output = line.partition(" > ")
        printed = airward(*shlex.split(command)[1:]).out
        if output:
            Path(output).write_text(printed)
    assert {"roster.xlsx", "coverage.csv", "closed.plan"} <= {p.name for p in Path().iterdir()}
