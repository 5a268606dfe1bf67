"""Which kind of planning a game gets."""

from airward.games import Game
from airward.planning.adapters.base import Kind
from airward.planning.adapters.general import General
from airward.planning.adapters.marshals import Marshals
from airward.planning.adapters.screening import Screening

_KINDS: dict[str, type[Kind]] = {"fams": Marshals, "tsg": Screening, "ara": General}


def kind_of(game: Game) -> Kind:
    return _KINDS[game.kind](game)
