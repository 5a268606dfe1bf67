from typing import get_args

from typer.main import get_command

from airward.games import options
from app.cli import cli
from app.cli.offline import flags
from tests.needs import ROOT


def test_the_command_line_offers_every_method():
    choices = get_args(flags.Method)[0]
    assert set(get_args(choices)) == set(get_args(options.Method))


def test_the_manual_lists_every_command():
    table = (ROOT / "docs/reference/command-line.md").read_text().partition("\n## ")[0]
    assert [name for name in get_command(cli).commands if f"`{name}`" not in table] == []
