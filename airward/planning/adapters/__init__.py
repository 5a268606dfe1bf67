"""An adapter for each kind of game, so that the rest of planning need not know the kind."""

from airward.games import Game
from airward.games.kinds import for_every_kind
from airward.planning.adapters.base import GameAdapter
from airward.planning.adapters.general import GeneralAdapter
from airward.planning.adapters.marshals import MarshalAdapter
from airward.planning.adapters.screening import ScreeningAdapter
from airward.planning.adapters.tours import ToursAdapter

_ADAPTERS: dict[str, type[GameAdapter]] = for_every_kind(
    fams=MarshalAdapter, tsg=ScreeningAdapter, ara=GeneralAdapter, tours=ToursAdapter
)


def adapter_of(game: Game) -> GameAdapter:
    return _ADAPTERS[game.kind](game)
