"""Plain text for people. Answers go to standard output, and everything else to standard error."""

from __future__ import annotations

import json
import sys
import textwrap
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from airward import Plan
    from airward.planning import Summary
    from airward.plans.result import Quality, Result

SHARE_COLUMNS = ["value", "at the podium", "coverage", "risk covered", "never covered"]

_WIDTH = 100
_STOP_REASONS = {
    "optimal": "the plan is proven optimal",
    "gap_reached": "the gap asked for was reached",
    "time_limit": "the time limit ended",
    "stopped": "you stopped it; this is the best plan so far",
    "sampled": "the batch of samples was drawn",
    "stalled": "it could not improve the plan further",
}


def number(value: float | None, sign: str = "") -> str:
    return "-" if value is None else f"{value:{sign}z,.6g}"


def percent(share: float | None, digits: int = 1) -> str:
    return "-" if share is None else f"{share:z.{digits}%}"


def quality_cells(quality: Quality) -> list[str]:
    return [number(quality.value), number(quality.bound), percent(quality.gap, 3)]


def print_json(data: Any) -> None:
    print(json.dumps(data, indent=2))


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)


def print_rows(rows: Iterable[Sequence[object]]) -> None:
    """Aligned columns, never cut short: an id must survive being copied."""
    texts = [["" if cell is None else str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    for row in texts:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


def print_table(columns: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Leaves out the empty columns."""
    used = [k for k in range(len(columns)) if any(row[k] is not None for row in rows)]
    print_rows([row[k] for k in used] for row in [columns, *rows])


def print_section(title: str, columns: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """A titled table, or nothing if it has no rows."""
    if rows:
        print(f"\n{title}")
        print_table(columns, rows)


def print_sentence(text: str) -> None:
    print(f"\n{_wrapped(text)}")


def print_headline(summary: Summary | None, title: str) -> None:
    if summary and summary.headline:
        print(f"{title}:\n{_wrapped(summary.headline)}\n")


def _wrapped(text: str) -> str:
    return textwrap.fill(text, _WIDTH, break_long_words=False, break_on_hyphens=False)


def share_cells(summary: Summary | None) -> list[str | None]:
    """The value over every target and the shares covered, under `SHARE_COLUMNS`."""
    if summary is None:
        return ["-", None, "-", "-", "-"]
    podium = None if summary.podium_value is None else number(summary.podium_value)
    shares = summary.coverage, summary.risk_covered, summary.never_covered / summary.targets
    return [number(summary.value), podium, *map(percent, shares)]


def print_plan(plan: Plan) -> None:
    """The summary, and then the search's own figures."""
    from airward.planning.summary import planned, summarize

    summary, rows = summarize(plan), []
    if when := planned(plan):
        days = f"{when.first}" + f" to {when.last}" * (when.last != when.first)
        rows.append(("Planned for", f"{days}, {when.hours}" if when.hours else days))
    if summary is None:
        print_rows([*rows, ("Value", "none: the game has no targets"), *_search_rows(plan.result)])
        return
    print(_wrapped(summary.headline or ""), end="\n\n")
    print_rows(rows + _summary_rows(summary))
    print_sentence(summary.limit)
    if summary.caution:
        print_sentence(summary.caution)
    print()
    print_rows(_quality_rows(plan.result) + _search_rows(plan.result))
    _print_chosen_lanes(plan)


def _print_chosen_lanes(plan: Plan) -> None:
    """A budget's value holds only with the lanes that the solver chose."""
    from airward.games import TsgGame
    from airward.games.tsg.capacity import open_lanes

    if isinstance(game := plan.game, TsgGame) and plan.result.budget:
        names: Sequence[str | None] = game.windows or (None,)
        windows = zip(names, open_lanes(game).T.tolist(), strict=True)
        columns = ["window", *(resource.id for resource in game.resources)]
        print_section("Lanes to open", columns, [[window, *lanes] for window, lanes in windows])


def _summary_rows(summary: Summary) -> list[tuple[str, str]]:
    bare = summary.baseline
    value, podium, coverage, risk, never = share_cells(summary)

    def without(share: float) -> str:
        return f"; {percent(share)} without the plan" if share else ""

    count = f"{summary.never_covered:,} of {summary.targets:,} targets"
    anywhere = f"over every flight, forecast or not; {number(bare.podium_value)} without the plan"
    return [
        ("Value", f"{value}  (expected payoff if the attacker knows the plan: {summary.over})"),
        ("Without it", f"{number(bare.value)}  (with {bare.name})"),
        *([("At the podium", f"{podium}  ({anywhere})")] if podium else []),
        ("Coverage", f"{coverage}  (the mean over the targets{without(bare.coverage)})"),
        ("Risk covered", f"{risk}  (weighted by what is at stake{without(bare.risk_covered)})"),
        ("Never covered", f"{never}  ({count}{' get nothing more' * bool(bare.coverage)})"),
    ]


def _quality_rows(result: Result) -> list[tuple[str, str]]:
    _, bound, gap = quality_cells(result)
    rows = [("Bound", f"{bound}  (no plan can do better)"), ("Gap", gap)]
    if result.worst_case is not None:
        worst = number(result.worst_case)
        rows.append(("Worst case", f"{worst}  (if the attacker picks your worst target instead)"))
    if result.bound_covers:
        rows.append(("Bound covers", result.bound_covers))
    if result.reachable and result.reachable.value is not None:
        value, bound, gap = quality_cells(result.reachable)
        rows.append(("Reachable only", f"value {value}, bound {bound}, gap {gap}"))
    return rows


def _search_rows(result: Result) -> list[tuple[str, str]]:
    rows = []
    if count := len(result.unreachable or ()):
        rows.append(("Unreachable", f"{count:,} flight{'s' * (count > 1)}"))
    reasons = result.unreachable_reasons or {}
    rows += [("", f"{len(ids):,} because {why}") for why, ids in reasons.items()]
    if budget := result.budget:
        least = budget.least_officer_hours
        proof = "" if least is None else f"  (no lanes reach the value on fewer than {least:,.6g})"
        rows.append(("Officer-hours", f"{budget.officer_hours:,.6g}{proof}"))
    if orders := result.orders:
        without = number(orders.value_without)
        scope = " over the reachable flights" * bool(result.reachable)
        cost = f"{number(orders.cost)}  (the value{scope} without them is {without})"
        rows.append(("Orders cost", cost))
    rows += [
        ("Deployments", f"{result.deployments:,}"),
        ("Search", f"{result.method}, {result.seconds:.1f} s: {_STOP_REASONS[result.stop_reason]}"),
    ]
    return rows
