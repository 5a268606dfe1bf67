"""Each kind of game behind one interface."""

from collections.abc import Callable
from typing import Any

from airward.errors import MethodNotApplicable
from airward.games import Game
from airward.solvers.formulations.ara import AraFormulation
from airward.solvers.formulations.base import ExplicitFormulation, ImplicitFormulation
from airward.solvers.formulations.fams import FamsFormulation
from airward.solvers.formulations.tours import ToursFormulation
from airward.solvers.formulations.tsg import TsgFormulation

# By kind. Every member of `Game` needs a line here.
FORMULATIONS: dict[str, Callable[[Any], ExplicitFormulation | ImplicitFormulation]] = {
    "fams": FamsFormulation,
    "tsg": TsgFormulation,
    "ara": AraFormulation,
    "tours": ToursFormulation,
}


def formulation_of(game: Game) -> ExplicitFormulation | ImplicitFormulation:
    if game.kind not in FORMULATIONS:
        raise NotImplementedError(f"Games of kind {game.kind!r} have no entry in FORMULATIONS.")
    return FORMULATIONS[game.kind](game)


def explicit_formulation_of(game: Game) -> ExplicitFormulation:
    """For questions that only a `Problem` can answer."""
    formulation = formulation_of(game)
    if not isinstance(formulation, ExplicitFormulation):
        raise MethodNotApplicable(
            f"This needs every possible assignment listed, and a {game.kind} game has too many."
        )
    return formulation
