"""A plan's two charts. matplotlib is optional, so it is imported only when one is drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from airward.arrays import IntArray
from airward.plans.naming import naming_of
from airward.plans.record import Record

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Up to this many targets get a labelled row each. More are drawn as a curve.
_MOST_ROWS = 30
_LONGEST_LABEL = 40
_MOST_STEPS = 100
_PLAN, _UNPROTECTED, _VALUE = "tab:blue", "darkgray", "tab:red"


def exposure(record: Record, ax: Axes | None) -> Axes:
    targets, value = record.targets, record.result.value
    utility, count = targets.utility, len(targets.keys)
    ax = _axes(ax, count)
    payoff, order = "Defender's expected payoff if attacked", np.argsort(utility, kind="stable")
    planned, unprotected = "With the plan", "With no protection at all"
    if count <= _MOST_ROWS:
        rows, stakes = _label_rows(ax, record, order), targets.undefended[order]
        ax.hlines(rows, stakes, utility[order], color=_UNPROTECTED, linewidth=1)
        ax.plot(utility[order], rows, "o", color=_PLAN, label=planned, zorder=3)
        ax.plot(stakes, rows, "o", color=_UNPROTECTED, label=unprotected)
        ax.set_xlabel(payoff)
    else:
        ranks, stakes = np.arange(1, count + 1), np.sort(targets.undefended)
        # The first target is marked, since one target among thousands is too narrow to see.
        ax.plot(ranks, utility[order], "o-", markevery=[0], color=_PLAN, label=planned, zorder=3)
        ax.plot(ranks, stakes, "o-", markevery=[0], color=_UNPROTECTED, label=unprotected)
        ax.set(xlabel="Targets, the most exposed first on each curve", ylabel=payoff)
        ax.xaxis.set_major_formatter("{x:,.0f}")
    if value is not None:
        line = ax.axvline if count <= _MOST_ROWS else ax.axhline
        line(value, color=_VALUE, linestyle="--", linewidth=1, label=f"Plan's value: {value:z.4g}")
    _legend_below(ax)
    return ax


def coverage(record: Record, ax: Axes | None) -> Axes:
    targets, count = record.targets, len(record.targets.keys)
    ax = _axes(ax, count)
    order = np.argsort(targets.undefended, kind="stable")
    chances, chance = targets.coverage[order], "Chance that an attack is stopped"
    if count <= _MOST_ROWS:
        bars = ax.barh(_label_rows(ax, record, order), chances, color=_PLAN)
        ax.bar_label(bars, fmt="{:.1%}", padding=3)
        ax.set(xlabel=chance, ylabel="Targets, the worst loss first", xlim=(0, 1.12))
        ax.set_xticks(np.linspace(0, 1, 6))
        ax.xaxis.set_major_formatter("{x:.0%}")
        return ax
    edges = np.linspace(0, count, min(count, _MOST_STEPS) + 1).round().astype(int)
    least, most, total = (f.reduceat(chances, edges[:-1]) for f in (np.minimum, np.maximum, np.add))
    ax.stairs(
        total / np.diff(edges), edges, baseline=None, color=_PLAN, label="Mean of each hundredth"
    )
    if count > _MOST_STEPS:
        band = "Its lowest to its highest"
        ax.stairs(most, edges, baseline=least, fill=True, color=_PLAN, alpha=0.2, label=band)
        _legend_below(ax)
    ax.set(xlabel="Targets, the worst loss first", ylabel=chance, ylim=(-0.02, 1.02))
    ax.xaxis.set_major_formatter("{x:,.0f}")
    ax.yaxis.set_major_formatter("{x:.0%}")
    return ax


def _axes(ax: Axes | None, targets: int) -> Axes:
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError(
            "Plots need matplotlib. Run `pip install matplotlib`, or install Airward with its "
            "`plot` extra."
        ) from error
    height = 1.8 + 0.25 * targets if targets <= _MOST_ROWS else 4
    return pyplot.subplots(figsize=(8, height), layout="constrained")[1]


def _label_rows(ax: Axes, record: Record, order: IntArray) -> IntArray:
    """Name a row for each of these targets, from the top down, and return the rows' positions."""
    naming, rows, half = naming_of(record.game), np.arange(len(order)), _LONGEST_LABEL // 2
    ids = [naming.target(key)["id"] for key in record.targets.keys[order].tolist()]
    labels = [f"{n[:half]}…{n[-half:]}" if len(n) > _LONGEST_LABEL else n for n in ids]
    # An id is the user's text, in which matplotlib would take dollar signs for a formula.
    ax.set_yticks(rows, labels, parse_math=False, usetex=False)
    ax.set_ylim(len(rows) - 0.4, -0.6)
    return rows


def _legend_below(ax: Axes) -> None:
    """Under the axis's label, where it hides no data and leaves room for the caller's title."""
    ax.legend(
        loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=3.5, ncols=3, frameon=False
    )
