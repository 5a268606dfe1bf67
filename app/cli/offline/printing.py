"""Plain text for people. Answers go to standard output, and everything else to standard error."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from airward.plans.result import Quality, Result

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


def print_section(title: str, columns: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """A titled table without its empty columns, or nothing if it has no rows."""
    if rows:
        print(f"\n{title}")
        used = [k for k in range(len(columns)) if any(row[k] is not None for row in rows)]
        print_rows([row[k] for k in used] for row in [columns, *rows])


def print_result(result: Result) -> None:
    value, bound, gap = quality_cells(result.reachable or result)
    scope = ", over the reachable flights" if result.reachable else ""
    rows = [
        ("Value", f"{value}  (expected utility if the attacker knows the plan{scope})"),
        ("Bound", f"{bound}  (no plan can do better)"),
        ("Gap", gap),
    ]
    if result.value is None:
        rows = [("Value", "none: the game has no targets")]
    if (worst := (result.reachable or result).worst_case) is not None:
        rows.append(("Worst case", f"{number(worst)}  (if he picks your worst target instead)"))
    if result.bound_covers:
        rows.append(("Bound covers", result.bound_covers))
    if result.unreachable:
        count = len(result.unreachable)
        flights = f"{count:,} flight{'s' * (count > 1)}"
        rows.append(
            ("Unreachable", f"{flights}; counting them, the value is {number(result.value)}")
        )
    reasons = result.unreachable_reasons or {}
    rows += [("", f"{len(ids):,} because {why}") for why, ids in reasons.items()]
    if orders := result.orders:
        without = number(orders.value_without)
        rows.append(
            ("Orders cost", f"{number(orders.cost)}  (the value without them is {without})")
        )
    rows += [
        ("Deployments", f"{result.deployments:,}"),
        ("Search", f"{result.method}, {result.seconds:.1f} s: {_STOP_REASONS[result.stop_reason]}"),
    ]
    print_rows(rows)
