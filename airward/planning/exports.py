"""Deployments, rosters and coverage as tables."""

from collections.abc import Iterable, Iterator
from statistics import fmean

from airward.errors import LimitExceeded
from airward.games import parse_game
from airward.games.reading import GameSource
from airward.planning.adapters import adapter_of
from airward.planning.adapters.base import JsonObject
from airward.planning.adapters.marshals import LABELS
from airward.planning.table import MAX_ROWS, Table
from airward.plans.plan import Plan

_CATEGORY = ["flight", "risk_level", "window", "attack_method", "attacker_type"]
_FIGURES = ["coverage", "utility", "defended", "undefended", "reachable"]


def deployment_table(game: GameSource, assignments: Iterable[JsonObject]) -> Table:
    """One deployment: a row for each assignment, or for each leg of a marshal's trip."""
    adapter = adapter_of(parse_game(game))
    rows = adapter.deployment_rows(adapter.in_order(assignments))
    return Table.from_records("Deployment", adapter.deployment_columns(), rows)


def roster_table(game: GameSource, roster: Iterable[JsonObject]) -> Table:
    """A roster: a row for each leg that a marshal flies, or for each passenger."""
    adapter = adapter_of(parse_game(game))
    return Table.from_records("Roster", adapter.roster_columns(), adapter.roster_rows(roster))


def plan_table(plan: Plan) -> Table:
    """Every deployment of a plan, each row with its deployment's number and probability."""
    # Refusing on a rough count spares building a million rows first.
    some = [plan.deployments(k, 1)[0] for k in range(0, len(plan), len(plan) // 10 + 1)]
    if some and fmean(len(each["assignments"]) for each in some) * len(plan) > MAX_ROWS:
        raise LimitExceeded(
            f"the plan's {len(plan):,} deployments are over an export's limit of {MAX_ROWS:,} "
            "rows; export its coverage or one deployment, or take the plan's own file"
        )

    def assignments() -> Iterator[JsonObject]:
        for offset in range(len(plan)):
            (deployment,) = plan.deployments(offset, 1)
            label = {"deployment": offset + 1, "probability": deployment["probability"]}
            # An empty deployment keeps a row, so that the probabilities still sum to 1.
            yield from (label | each for each in deployment["assignments"] or [{}])

    adapter = adapter_of(plan.game)
    columns = ["deployment", "probability", *adapter.deployment_columns()]
    return Table.from_records("Plan", columns, adapter.deployment_rows(assignments()))


def coverage_table(plan: Plan) -> Table:
    """Each target's coverage and utility, with its airports and times, the most exposed first."""
    flights = {flight.id: vars(flight) for flight in getattr(plan.game, "flights", ())}
    labels = [label for label in LABELS if any(flight.get(label) for flight in flights.values())]
    targets = [vars(target) for target in sorted(plan.targets(), key=lambda t: t.utility)]
    category = [field for field in _CATEGORY if targets and targets[0][field] is not None]
    his = ["attacker_utility"] if targets and targets[0]["attacker_utility"] is not None else []
    rows = (flights.get(target["flight"] or target["id"], {}) | target for target in targets)
    # The labels come last, since programs may read the other columns by position.
    return Table.from_records("Coverage", ["id", *category, *_FIGURES, *his, *labels], rows)
