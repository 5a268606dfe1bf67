"""A game derived from another."""

from collections.abc import Mapping
from typing import Any

from airward.errors import Fault, InvalidInput
from airward.games import Game, parse_game
from airward.games.reading import GameSource, validated
from airward.games.tsg.warnings import IDLE_LANES
from airward.planning.adapters import adapter_of
from airward.planning.changes import Changes
from airward.planning.rule_changes import with_rules
from airward.plans.result import HANDOVER_FAILED, UNLIMITED_HOURS

# How the warnings begin that are about a plan itself, and so need not hold for a what-if's plan.
_OF_THE_PLAN = IDLE_LANES, UNLIMITED_HOURS, HANDOVER_FAILED


def apply_changes(game: GameSource, changes: Changes | Mapping[str, Any]) -> Game:
    """The game with these changes, checked like any other. Raises `InvalidInput`."""
    game, changes = parse_game(game), validated(Changes, changes)
    game = with_rules(game, changes)
    adapter = adapter_of((game.without_orders() or game) if changes.lift_orders else game)
    if changes.checkpoint is not None:
        adapter.change_checkpoint(changes.checkpoint, ("checkpoint",))
    for index, resource in enumerate(changes.resources):
        adapter.change_resource(resource, ("resources", index))
    for base, people in changes.standby.items():
        adapter.change_standby(base, people, ("standby", base))
    for index, target in enumerate(changes.targets):
        adapter.change_target(target, ("targets", index))
    for index, level in enumerate(changes.risk_levels):
        adapter.change_risk_level(level, ("risk_levels", index))
    for index, flight in enumerate(changes.cancel_flights):
        adapter.cancellable.find(flight, ("cancel_flights", index))
    if changes.cancel_flights:
        adapter.cancel(set(changes.cancel_flights))
    if changes.demand is not None:
        adapter.scale_demand(changes.demand, ("demand",))
    if changes.from_window is not None:
        adapter.start_from(changes.from_window, ("from_window",))
    try:
        return adapter.changed_game()
    except InvalidInput as error:
        # These places are in the game, so they must not pass for places in the changes.
        faults = (Fault((), f"in the changed game, {fault}") for fault in error.faults)
        raise type(error)(faults) from None


def input_warnings(game: Game, warnings: list[str]) -> list[str]:
    """Those of a plan's warnings that a what-if repeats. The changed game gives the rest anew."""
    own = game.warnings() if warnings else []
    return [each for each in warnings if each not in own and not each.startswith(_OF_THE_PLAN)]
