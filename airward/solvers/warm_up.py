"""Compiles the kernels, or loads them from disk, before a real game has to wait for that."""

from numba.core import event

from airward.games import Game, parse_game
from airward.games.generators import random_fams, random_tsg
from airward.games.options import Options
from airward.solvers.core.monitor import Monitor
from airward.solvers.core.params import (
    AnnealingParams,
    AutoParams,
    ComponentParams,
    FirstOrderParams,
    Params,
)
from airward.solvers.solve import solve, solve_with

_SMALL = {
    "kind": "fams",
    "flights": [{"id": flight, "undefended": -1} for flight in "abcd"],
    "schedules": [{"id": pair, "flights": list(pair)} for pair in ("ab", "bc", "cd")],
    "marshals": [{"id": "A", "count": 1, "schedules": ["ab", "cd"]}, {"id": "B", "count": 1}],
}

_OVERFLOWING: dict[str, object] = {
    "kind": "tsg",
    "windows": ["early", "late"],
    "resources": [{"id": "xray", "capacity": 1, "overflow_cost": 0.1}],
    "teams": [{"id": "scan", "resources": ["xray"], "effectiveness": 0.5}],
    "risk_levels": [{"id": "any", "probability": 1}],
    "flights": [{"id": "F", "undefended": -1, "passengers": {"any": [2, 0]}}],
}


def _flights_on(*days: int) -> list[dict[str, str]]:
    return [
        {
            "id": f"{origin}{destination}{day}",
            "origin": origin,
            "destination": destination,
            "departure": f"2030-01-0{day}T{hour}:00Z",
            "arrival": f"2030-01-0{day}T{hour}:30Z",
        }
        for day in days
        for spoke in "BC"
        for origin, destination, hour in [("A", spoke, 10), (spoke, "A", 12)]
    ]


# Two days, so that a route passes through more than one layer. The marshal can cover most flights
# but not all, so that the search goes on, with a pass for each team.
_OVERNIGHT: dict[str, object] = {
    "kind": "tours",
    "flights": [f | {"undefended": -9 if "B" in f["id"] else -1} for f in _flights_on(1, 2)],
    "marshals": [{"id": "A", "count": 1}],
    "rules": {"max_tour_hours": 5, "preset": "standard"},
}
# One kernel shares out the hours of a period that another follows. Another reports the hours of a
# plan that has no limit on them.
_HANDING_OVER = _OVERNIGHT | {
    "other_flights": _flights_on(3),
    "handover": [{"id": "AB3", "undefended": -9}],
}
_UNLIMITED = _OVERNIGHT | {"rules": {"max_tour_hours": 5}}

# Any two schedules share a flight, though the LP would fly half of each.
_CROWDED = {
    "kind": "fams",
    "flights": [{"id": flight, "undefended": -1} for flight in "abc"],
    "schedules": [{"id": pair, "flights": list(pair)} for pair in ("ab", "bc", "ca")],
    "marshals": [{"id": group, "count": 1} for group in "AB"],
}
_AS_IF_LARGE = Params(
    auto=AutoParams(anneal_above_targets=0),
    components=ComponentParams(merge_from_cells=0),
    first_order=FirstOrderParams(from_entries=0, exact_entries=0),
    annealing=AnnealingParams(first_sweeps=1, most_sweeps=1, patience=1),
)


def warm_up_for_small_games() -> None:
    """Reach only the kernels that a small marshal game needs, which take seconds to compile."""
    solve(_SMALL, gap=1, seed=0, time_limit=3600)


def warm_up() -> None:
    """Solve tiny games that between them reach every kernel."""
    warm_up_for_small_games()
    game: Game
    for game in random_fams(9, marshals=2, schedules=12), random_tsg(1):
        solve(game, method="rand", samples=2, seed=0, time_limit=3600)
    for game in random_tsg(2), *map(parse_game, [_OVERFLOWING, _HANDING_OVER, _UNLIMITED]):
        solve(game, gap=1, seed=0, time_limit=3600)
    solve(random_fams(14, marshals=2, schedules=30), gap=0, seed=0, time_limit=3600)
    options = Options(gap=0.1, seed=0, time_limit=3600)
    solve_with(parse_game(_CROWDED), Monitor(options, params=_AS_IF_LARGE))


def load_from_cache() -> bool:
    """Like `warm_up`, but give up and return False at the first kernel that is not on disk."""
    try:
        with event.install_listener("numba:compile", _Refusal()):
            warm_up()
    except _NotOnDisk:
        return False
    return True


class _NotOnDisk(Exception):
    pass


class _Refusal(event.Listener):
    def on_start(self, _: event.Event) -> None:
        raise _NotOnDisk

    def on_end(self, _: event.Event) -> None:
        pass
