"""Seeds for random games. AIRWARD_TEST_SEEDS sets how many."""

import os

import pytest


def seeds(usual):
    return range(int(os.environ.get("AIRWARD_TEST_SEEDS", usual)))


def staged(chosen, quick=None):
    """As a test's parameters: `make test` takes the first `quick`, by default a sixth of them."""
    quick = quick or max(len(chosen) // 6, 2)
    return [*chosen[:quick], *(pytest.param(s, marks=pytest.mark.slow) for s in chosen[quick:])]
