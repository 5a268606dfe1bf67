"""Each kind of game behind one interface."""

from collections.abc import Callable
from typing import Any

from airward.games import Game
from airward.solvers.formulations.ara import AraForm
from airward.solvers.formulations.base import Form
from airward.solvers.formulations.fams import FamsForm
from airward.solvers.formulations.tsg import TsgForm

_FORMS: dict[str, Callable[[Any], Form]] = {"fams": FamsForm, "tsg": TsgForm, "ara": AraForm}


def form_of(game: Game) -> Form:
    return _FORMS[game.kind](game)
