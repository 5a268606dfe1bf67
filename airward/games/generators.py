"""Generated benchmark games. docs/benchmarks.md gives the recipe; a seed fixes the game."""

from itertools import combinations
from typing import TypeVar

import numpy as np

from airward.games.fams import FamsGame
from airward.games.fields import AttackerStakes
from airward.games.tsg import TsgGame

_Game = TypeVar("_Game", FamsGame, TsgGame)

_PASSENGER_SHARES = (0.35, 0.30, 0.18, 0.10, 0.05, 0.02)
_ATTACKER_PROBABILITIES = (0.02, 0.05, 0.10, 0.18, 0.25, 0.40)
_CAPACITY_SHARES = (0.60, 0.60, 0.35, 0.25, 0.18, 0.12, 0.08, 0.05)
_TEAMS = 20
_LEGS = 5


def random_fams(
    flights: int, *, seed: int = 0, marshals: int = 10, schedules: int = 1000
) -> FamsGame:
    """The paper's marshal game: schedules of five random flights, each flight in at least one."""
    if not _LEGS <= flights <= _LEGS * schedules:
        raise ValueError(f"flights must be from {_LEGS} to {_LEGS * schedules}")
    rng = np.random.default_rng(seed)
    order = rng.permutation(flights).tolist()
    trips = [set(order[index::schedules]) for index in range(schedules)]
    for trip in trips:
        while len(trip) < _LEGS:
            trip.add(int(rng.integers(flights)))
    return FamsGame.model_validate(
        {
            "flights": [
                {"id": f"F{index}", "defended": -1, "undefended": loss}
                for index, loss in enumerate(rng.integers(-10, -1, flights).tolist())
            ],
            "schedules": [
                {"id": f"S{index}", "flights": [f"F{flight}" for flight in sorted(trip)]}
                for index, trip in enumerate(trips)
            ],
            "marshals": [{"id": "marshals", "count": marshals}],
        }
    )


def random_tsg(flights: int, *, seed: int = 0, real_payoffs: bool = False) -> TsgGame:
    """The paper's screening game: six risk levels, eight resources and twenty teams."""
    rng = np.random.default_rng(seed)
    rates = np.sort(rng.uniform(0.1, 0.7, len(_CAPACITY_SHARES))).tolist()
    mixes = [mix for size in (2, 3) for mix in combinations(range(len(rates)), size)]
    teams = [(0,), (1,), *(mixes[k] for k in rng.choice(len(mixes), _TEAMS - 2, replace=False))]
    sizes = rng.integers(80, 301, flights)
    edges = np.rint(np.outer(sizes, np.cumsum(_PASSENGER_SHARES))).astype(int)
    passengers = np.diff(edges, prepend=0).tolist()
    losses = rng.uniform(-10, -2, flights) if real_payoffs else rng.integers(-10, -1, flights)
    return TsgGame.model_validate(
        {
            "resources": [
                {"id": f"R{k}", "capacity": round(share * sizes.sum()), "effectiveness": rates[k]}
                for k, share in enumerate(_CAPACITY_SHARES)
            ],
            "teams": [
                {
                    "id": f"T{index}",
                    "resources": [f"R{k}" for k in team],
                    "effectiveness": 1 - float(np.prod([1 - rates[k] for k in team])),
                }
                for index, team in enumerate(teams)
            ],
            "risk_levels": [
                {"id": f"L{k}", "probability": p} for k, p in enumerate(_ATTACKER_PROBABILITIES)
            ],
            "flights": [
                {
                    "id": f"F{index}",
                    "defended": -1,
                    "undefended": loss,
                    "passengers": {f"L{k}": count for k, count in enumerate(passengers[index])},
                }
                for index, loss in enumerate(losses.tolist())
            ],
        }
    )


def with_attacker(game: _Game, *, seed: int = 0, real_payoffs: bool = False) -> _Game:
    """The game with attacker's payoffs that are independent of the defender's.

    He gains from 2 to 10 if he succeeds, and loses from 1 to 10 if he is stopped.
    """
    rng, size = np.random.default_rng([seed, 1]), (2, len(game.flights))
    least = [[1], [2]]
    losses, gains = rng.uniform(least, 10, size) if real_payoffs else rng.integers(least, 11, size)
    flights = [
        flight.model_copy(update={"attacker": AttackerStakes(defended=-loss, undefended=gain)})
        for flight, loss, gain in zip(game.flights, losses.tolist(), gains.tolist(), strict=True)
    ]
    return game.model_copy(update={"flights": flights})


def with_protection(game: FamsGame, curve: list[float]) -> FamsGame:
    """The game with the same protection on every flight."""
    flights = [flight.model_copy(update={"protection": curve}) for flight in game.flights]
    return game.model_copy(update={"flights": flights})
