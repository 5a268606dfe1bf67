from typing import get_args

from airward.games import options
from app.cli.offline import flags


def test_the_command_line_offers_every_method():
    choices = get_args(flags.Method)[0]
    assert set(get_args(choices)) == set(get_args(options.Method))
