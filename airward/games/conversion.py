"""Marshal and screening games as general games with the same optimum."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from airward.errors import InvalidInput
from airward.games import limits
from airward.games.ara import AraGame
from airward.games.fams import FamsGame
from airward.games.reading import GameSource, parse_game, validated
from airward.games.tsg import TsgGame

_TARGET_FIELDS = {
    "defended",
    "undefended",
    "min_coverage",
    "max_coverage",
    "attacker",
    "protection",
}


def to_ara(game: GameSource) -> AraGame:
    """The same game in the general form.

    Groups or teams become assets; schedules or categories become objects. Raises `InvalidInput`
    for what the general form cannot express, such as a screening game with overflow.
    """
    game = parse_game(game)
    if isinstance(game, AraGame):
        return game
    if game.kind not in _CONVERSIONS:
        raise InvalidInput(f"a {game.kind} game has no general form", ("kind",))
    return validated(AraGame, _CONVERSIONS[game.kind](game))


class _Names:
    """Joins ids into new ones that are readable, unique and within the limit."""

    def __init__(self) -> None:
        self._used: set[str] = set()

    def __call__(self, *parts: str) -> str:
        name = stem = "/".join(filter(None, parts))[: limits.MAX_ID_LENGTH - 20]
        while name in self._used:
            stem = name = f"{stem[: limits.MAX_ID_LENGTH - 20]}#{len(self._used)}"
        self._used.add(name)
        return name


def _from_fams(game: FamsGame) -> dict[str, Any]:
    name, legs = _Names(), {schedule.id: schedule.flights for schedule in game.schedules}
    constraints, aboard = [], defaultdict(list)
    for group in game.marshals:
        cells = [(group.id, s) for s in (legs if group.schedules is None else group.schedules)]
        constraints.append({"id": name("group", group.id), "cells": cells, "max": group.count})
        for cell in cells:
            for flight in legs[cell[1]]:
                aboard[flight].append(cell)
    seats = {flight.id: len(flight.protection or [1]) for flight in game.flights}
    constraints += [
        {"id": name("flight", f), "cells": c, "max": seats[f]} for f, c in aboard.items()
    ]
    return {
        "assets": [group.id for group in game.marshals],
        "objects": list(legs),
        "constraints": [constraint for constraint in constraints if constraint["cells"]],
        "targets": [
            flight.model_dump(include={"id", *_TARGET_FIELDS})
            | {"cells": [(*cell, 1) for cell in aboard[flight.id]]}
            for flight in game.flights
        ],
    }


def _from_tsg(game: TsgGame) -> dict[str, Any]:
    windows = game.windows or [""]
    for index, resource in enumerate(game.resources):
        if resource.overflow_cost is not None and len(windows) > 1:
            raise InvalidInput(
                "the general game has no overflow", ("resources", index, "overflow_cost")
            )
    for index, own in enumerate(game.risk_levels):
        if own.min_shares:
            message = "the conversion to a general game does not keep these"
            raise InvalidInput(message, ("risk_levels", index, "min_shares"))
    if game.budget:
        raise InvalidInput("the general game has no lanes to choose", ("budget",))
    name, target_name = _Names(), _Names()
    rates = {team.id: game.detection(team) for team in game.teams}
    needs = {team.id: team.resources for team in game.teams}
    levels = {level.id: level for level in game.risk_levels}
    constraints: list[dict[str, Any]] = []
    targets: list[dict[str, Any]] = []
    load = defaultdict(list)
    for flight in game.flights:
        for level, counts in flight.passengers.items():
            for step, count in enumerate(counts if isinstance(counts, list) else [counts]):
                if not count:
                    continue
                category = name(flight.id, level, windows[step])
                cells = [(team, category) for team in levels[level].teams or rates]
                constraints.append({"id": category, "cells": cells, "min": count, "max": count})
                for cell in cells:
                    for needed in needs[cell[0]]:
                        load[needed, step].append(cell)
                targets += [
                    flight.payoffs_of(level).model_dump(include=_TARGET_FIELDS)
                    | {
                        "id": target_name(category, method),
                        "cells": [(*cell, rates[cell[0]][way] / count) for cell in cells],
                        "attacker_type": level,
                        "attacker": flight.attacker_of(level),
                    }
                    for way, method in enumerate(game.attack_methods or [""])
                ]
    if not targets:
        raise InvalidInput("a game with no passengers has no targets", ("flights",))
    objects = [constraint["id"] for constraint in constraints]
    capacities = {resource.id: resource.capacity for resource in game.resources}
    for (needed, step), cells in load.items():
        capacity = capacities[needed]
        most = capacity[step] if isinstance(capacity, list) else capacity
        constraints.append({"id": name(needed, windows[step]), "cells": cells, "max": most})
    chances = {
        target["attacker_type"]: levels[target["attacker_type"]].probability for target in targets
    }
    total = sum(chances.values())
    return {
        "assets": list(rates),
        "objects": objects,
        "constraints": constraints,
        "attacker_types": [
            {"id": level, "probability": chance / total if total else 1 / len(chances)}
            for level, chance in chances.items()
        ],
        "targets": targets,
    }


# A kind need not be here: `to_ara` then refuses it.
_CONVERSIONS: dict[str, Callable[[Any], dict[str, Any]]] = {"fams": _from_fams, "tsg": _from_tsg}
