"""Commands that change a game and compare the plans."""

from __future__ import annotations

from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from airward.errors import InvalidInput
from app.cli.offline import files
from app.cli.offline.flags import (
    GameFile,
    Gap,
    Json,
    PlanFile,
    Rule,
    Save,
    Standby,
    TeamSize,
    TimeLimit,
    rules_given,
    standby_given,
    whole,
)
from app.cli.offline.printing import (
    SHARE_COLUMNS,
    number,
    percent,
    print_headline,
    print_json,
    print_section,
    print_sentence,
    print_table,
    print_warnings,
    quality_cells,
    share_cells,
)
from app.cli.offline.searching import search, search_options, watched

if TYPE_CHECKING:
    from airward import Plan
    from airward.plans.explanation import ResourceUse


def what_if(
    plan_file: PlanFile,
    add: Annotated[
        list[str] | None,
        Option(
            metavar="[ID=]N",
            help="More marshals or capacity; fewer if negative. For tours, ID may be a new base.",
        ),
    ] = None,
    close_lanes: Annotated[
        list[str] | None, Option(metavar="ID=N", help="Close lanes of a screening resource.")
    ] = None,
    cancel: Annotated[list[str] | None, Option(metavar="FLIGHT", help="Cancel a flight.")] = None,
    changes: Annotated[
        Path | None, Option(metavar="FILE", help="Any changes in JSON, orders among them.")
    ] = None,
    save: Save = None,
    as_json: Json = False,
    gap: Gap = None,
    time_limit: TimeLimit = None,
    rule: Rule = None,
    team_size: TeamSize = None,
    standby: Standby = None,
) -> None:
    """Solve a saved plan's game again with changes, and compare the two plans."""
    from airward.games.reading import validated
    from airward.planning import Changes, apply_changes
    from airward.planning.change_names import name_changes
    from airward.planning.rule_changes import caveats
    from airward.planning.what_if import input_warnings

    if not (add or close_lanes or cancel or changes or rule or standby) and team_size is None:
        flags = "--add, --close-lanes, --cancel, --rule, --team-size, --standby or --changes"
        raise InvalidInput(f"give a change: {flags}")
    before = files.read_plan(plan_file)
    options = search_options(method=before.result.method, gap=gap, time_limit=time_limit)
    steps = [files.read_object(changes)] if changes else []
    resources = _resource_changes("add", add) + _resource_changes("close_lanes", close_lanes)
    if resources or cancel or rule or standby or team_size is not None:
        work = {
            "rules": rules_given(rule),
            "team_size": team_size,
            "standby": standby_given(standby),
        }
        steps.append({"resources": resources, "cancel_flights": cancel or [], **work})
    game = reduce(apply_changes, steps, before.game)
    limits = caveats(before.game, game)
    after = search(game, options, save, input_warnings(before.game, before.warnings) + limits)
    # The comparison repeats the caveats.
    print_warnings(warning for warning in after.warnings if as_json or warning not in limits)
    if not as_json:
        stated = (validated(Changes, step).model_dump(exclude_defaults=True) for step in steps)
        print(f"What if: {', '.join(map(name_changes, stated))}\n")
    _print_comparison(before, after, as_json)


def _resource_changes(field: str, texts: list[str] | None) -> list[dict[str, Any]]:
    flag = "--" + field.replace("_", "-")
    parts = (text.rpartition("=") for text in texts or ())
    return [{"id": name or None, field: whole(flag, amount)} for name, _, amount in parts]


def compare(
    before: Annotated[Path, Argument(help="A saved plan.")],
    after: Annotated[Path, Argument(help="Another.")],
    as_json: Json = False,
) -> None:
    """Compare two saved plans."""
    _print_comparison(files.read_plan(before), files.read_plan(after), as_json)


def _print_comparison(before: Plan, after: Plan, as_json: bool) -> None:
    from airward import planning

    comparison = planning.compare(before, after)
    if as_json:
        print_json(comparison.model_dump(mode="json"))
        return
    print_warnings(comparison.warnings)
    print_headline(comparison.before_summary, "Before")
    print_headline(comparison.after_summary, "After")
    print_table(
        ["", *SHARE_COLUMNS],
        [
            ["Before", *share_cells(comparison.before_summary)],
            ["After", *share_cells(comparison.after_summary)],
        ],
    )
    print_sentence(comparison.verdict)
    if comparison.after_summary:
        print_sentence(f"In the second plan: {comparison.after_summary.limit}")
    print_section(
        "The searches, over the targets that are reachable and forecast",
        ["", "value", "bound", "gap"],
        [
            ["Before", *quality_cells(comparison.before)],
            ["After", *quality_cells(comparison.after)],
        ],
    )
    if comparison.change_range:
        low, high = (number(end, "+") for end in comparison.change_range)
        proven = "" if low == high else f" Between the best possible plans it is {low} to {high}."
        print(f"\nOver those, the value changes by {number(comparison.change, '+')}.{proven}")
    if orders := after.result.orders:
        scope = " over the reachable flights" * bool(after.result.reachable)
        print(f"The second plan's standing orders cost {number(orders.cost)}{scope}.")
    print_section(
        "Resources that changed",
        ["id", "window", "before", "after"],
        [
            (resource.id, resource.window, _use(resource.before), _use(resource.after))
            for resource in comparison.resources
            if _use(resource.before) != _use(resource.after)
        ],
    )
    print_section(
        f"Coverage changed on {comparison.targets_changed:,} targets, the most on these",
        ["target", "before", "after"],
        [
            (target.id, percent(target.before), percent(target.after))
            for target in comparison.targets
        ],
    )


def _use(resource: ResourceUse | None) -> str:
    return f"{resource.used:,.0f} of {resource.capacity:,}" if resource else "-"


def sweep(
    file: GameFile,
    amounts: Annotated[list[int], Argument(help="Head counts or capacities, 20 at most.")],
    resource: Annotated[
        str | None, Option(metavar="ID", help="What to vary.", show_default="all marshals")
    ] = None,
    as_json: Json = False,
    gap: Gap = None,
    time_limit: TimeLimit = None,
) -> None:
    """Solve a game at several head counts or capacities. Ctrl-C keeps the points so far."""
    from airward import planning

    options = search_options(gap=gap, time_limit=time_limit)
    game = files.read_game(file)
    points = []
    with watched(game) as callbacks:
        for point in planning.sweep(game, amounts, resource=resource, **options, **callbacks):
            points.append(point)
            if callbacks["should_stop"]():
                break
    if as_json:
        print_json({"points": [point.model_dump(mode="json") for point in points]})
        return
    print_section(
        f"Value against {resource or 'head count'}",
        [
            "amount",
            *SHARE_COLUMNS,
            "unreachable",
            "value of the reachable",
            "gap",
            "no plan because",
        ],
        [
            (
                f"{point.amount:,}",
                *share_cells(point.summary),
                point.unreachable or None,
                number(point.value) if point.unreachable else None,
                percent(point.gap, 3),
                point.error,
            )
            for point in points
        ],
    )
