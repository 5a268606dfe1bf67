"""A plan's coverage by route, with all that it takes to draw a map with no network."""

from collections import Counter, defaultdict
from functools import cache

import numpy as np
from pydantic import BaseModel, Field

from airward.arrays import FloatArray
from airward.planning.adapters import adapter_of
from airward.plans.plan import Plan, record_of
from airward.timetables.model.airports import find_airport, positions

_GRID_DEGREES = 0.5
# How far beyond the plan's airports the backdrop goes.
_MARGIN_DEGREES = 15


class MapAirport(BaseModel):
    id: str
    latitude: float
    longitude: float
    flights: int = Field(description="How many flights leave or arrive here.")
    marshals: int = Field(description="How many marshals are based here.")


class Route(BaseModel):
    """The flights between two airports, in both directions."""

    airports: tuple[str, str]
    flights: int
    coverage: float = Field(description="The mean coverage of these flights.")
    never_covered: int
    unreachable: int
    worst: float = Field(
        description="The defender's expected payoff at the worst of these flights."
    )


class RouteMap(BaseModel):
    routes: list[Route] = Field(description="The most exposed first.")
    airports: list[MapAirport]
    unplaced: int = Field(
        description="How many targets are left out because one of their airports is unknown."
    )
    backdrop: list[tuple[float, float]] = Field(
        description="The latitude and longitude of each nearby half-degree square that has an "
        "airfield. Draw them as dots to show where the land is."
    )


def route_map(plan: Plan) -> RouteMap:
    """The plan's targets, gathered by their pair of airports."""
    targets = record_of(plan).targets
    labelled = getattr(plan.game, adapter_of(plan.game).target_field)
    ends = [(getattr(t, "origin", None), getattr(t, "destination", None)) for t in labelled]
    found = {name: find_airport(name, {}) for name in {n for pair in ends for n in pair if n}}
    known = {name: airport for name, airport in found.items() if airport}
    on_route: dict[tuple[str, str], list[int]] = defaultdict(list)
    for target, place in enumerate(targets.keys[:, 0].tolist()):
        origin, destination = ends[place]
        if origin in known and destination in known:
            first, second = sorted((known[origin].code, known[destination].code))
            on_route[first, second].append(target)

    utility, routes, traffic = targets.utility, [], Counter[str]()
    for pair, own in on_route.items():
        coverage = targets.coverage[own]
        traffic.update(dict.fromkeys(pair, len(own)))
        routes.append(
            Route(
                airports=pair,
                flights=len(own),
                coverage=coverage.mean(),
                never_covered=np.count_nonzero(coverage == 0),
                unreachable=np.count_nonzero(~targets.reachable[own]),
                worst=utility[own].min(),
            )
        )
    based = Counter[str]()
    for group in getattr(plan.game, "marshals", ()):
        if group.id in known:
            based[known[group.id].code] += group.count
    by_code = {airport.code: airport for airport in known.values()}
    airports = [
        MapAirport(
            id=code,
            latitude=by_code[code].latitude or 0,
            longitude=by_code[code].longitude or 0,
            flights=flights,
            marshals=based[code],
        )
        for code, flights in traffic.most_common()
    ]
    return RouteMap(
        routes=sorted(routes, key=lambda route: route.worst),
        airports=airports,
        unplaced=len(targets.keys) - sum(route.flights for route in routes),
        backdrop=_backdrop(airports),
    )


def _backdrop(airports: list[MapAirport]) -> list[tuple[float, float]]:
    grid = _grid()
    near = np.zeros(len(grid), bool)
    for airport in airports:
        # Taken round the globe, so that Guam is near both sides of the date line.
        apart = abs((grid - [airport.latitude, airport.longitude] + 180) % 360 - 180)
        near |= (apart[:, 0] <= _MARGIN_DEGREES) & (apart[:, 1] <= 2 * _MARGIN_DEGREES)
    return list(map(tuple, grid[near].tolist()))


@cache
def _grid() -> FloatArray:
    return np.unique(np.round(np.array(positions()) / _GRID_DEGREES), axis=0) * _GRID_DEGREES
