"""The games as checked, immutable models."""

from airward.games.ara import AraGame
from airward.games.conversion import to_ara
from airward.games.fams import FamsGame
from airward.games.kinds import Game
from airward.games.reading import parse_game
from airward.games.tours.game import ToursGame
from airward.games.tsg import TsgGame

__all__ = ["AraGame", "FamsGame", "Game", "ToursGame", "TsgGame", "parse_game", "to_ara"]
