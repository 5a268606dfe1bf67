"""What a plan's charts draw, read back from the axes."""

import io
import sys
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

import airward
from airward.plans.plan import record_of
from airward.plans.targets import Targets
from app.api.input import examples
from tests.tiny_games import fams

FORMULA = r"$\frac{$"


def drawn(plot):
    ax = Figure().subplots()
    assert plot(ax) is ax
    ax.figure.savefig(io.BytesIO(), format="png")
    return ax


def with_targets(count):
    """A plan with generated coverage, since solving so many targets would be slow."""
    rng, kind = np.random.default_rng(0), np.zeros(count, int)
    losses = rng.uniform(1, 10, count)
    coverage = np.clip(1 - 3 / losses + rng.normal(0, 0.02, count), 0, 1)
    targets = Targets(kind[:, None], coverage, kind * 0.0, -losses, kind == 0, kind, np.ones(1))
    record = record_of(airward.solve(examples.FAMS))
    result = record.result.model_copy(update={"value": targets.value()})
    return airward.Plan(replace(record, targets=targets, result=result)), targets


def test_a_small_plan_names_each_target_as_plain_text():
    # One marshal levels losses of 3 and 1 at 0.75, and cannot reach the third flight.
    game = fams(["a", "b"], [1], b={"undefended": -3}, z={"id": FORMULA, "undefended": -2})
    plan = airward.solve(game, gap=0)
    ax = drawn(plan.plot_coverage)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["b", FORMULA, "a"]
    assert [bar.get_width() for bar in ax.patches] == pytest.approx([0.75, 0, 0.25])
    ax = drawn(plan.plot_exposure)
    planned, unprotected, value = (line.get_xdata() for line in ax.lines)
    assert ax.get_yticklabels()[0].get_text() == FORMULA
    assert planned == pytest.approx([-2, -0.75, -0.75]) and list(value) == [-2, -2]
    assert sorted(unprotected) == [-3, -2, -1]


@pytest.mark.parametrize("count", [31, 100_000])
def test_a_large_plans_charts_hide_no_badly_served_target(count):
    plan, targets = with_targets(count)
    targets.coverage[targets.undefended.argmin()] = 0
    ax = drawn(plan.plot_exposure)
    assert ax.lines[0].get_ydata()[0] == targets.undefended.min() and len(ax.get_xticks()) < 12
    steps, *bands = (patch.get_data() for patch in drawn(plan.plot_coverage).patches)
    assert steps.values @ np.diff(steps.edges) == pytest.approx(targets.coverage.sum())
    assert len(steps.values) <= 100 and (bands[0].baseline if bands else steps.values)[0] == 0


def test_a_plan_with_no_targets_has_empty_charts():
    plan = airward.solve(examples.TSG | {"flights": []})
    for plot in plan.plot_coverage, plan.plot_exposure:
        assert not drawn(plot).get_yticklabels()


def test_without_matplotlib_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        airward.solve(examples.FAMS).plot_exposure()
