"""A small game must not be able to demand huge work."""

import json
import subprocess
import sys

import pytest

# Each refusal must come within these caps on address space and processor time.
CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
import airward, airward.games
try:
    airward.games.parse_game(sys.stdin.buffer.read())
except airward.InvalidInput as error:
    print(error.code, error)
"""


def marshals(schedules=1, groups=1, count=1, legs=1):
    flights = [str(k) for k in range(legs)]
    return {
        "kind": "fams",
        "flights": [{"id": name, "undefended": -1} for name in flights],
        "schedules": [{"id": k, "flights": flights} for k in range(schedules)],
        "marshals": [{"id": k, "count": count} for k in range(groups)],
    }


def screening(flights, levels, windows, teams, passengers):
    return {
        "kind": "tsg",
        "windows": list(range(windows)),
        "resources": [],
        "teams": [{"id": k, "resources": [], "effectiveness": 0.5} for k in range(teams)],
        "risk_levels": [{"id": k, "probability": 1 / levels} for k in range(levels)],
        "flights": [{"id": k, "undefended": -1, "passengers": passengers} for k in range(flights)],
    }


CASES = {
    "count": (lambda: marshals(count=10**18), "limit of 1,000,000"),
    "cells": (lambda: marshals(schedules=100_000, groups=1000), "limit of 2,000,000"),
    "repeated cells": (lambda: marshals(schedules=1000, groups=1000), "limit of 500,000"),
    "entries": (lambda: marshals(schedules=100, groups=1000, legs=1000), "limit of 20,000,000"),
    "groups": (lambda: marshals(groups=10_001), "limit of 10,000"),
    "empty categories": (lambda: screening(1000, 100, 300, 1, {}), "limit of 10,000,000"),
    "screening cells": (lambda: screening(50, 1, 300, 500, {"0": [1] * 300}), "limit of 2,000,000"),
}


def refusal(game):
    command = [sys.executable, "-c", CAPPED]
    return subprocess.run(
        command, input=json.dumps(game), capture_output=True, text=True, check=True, timeout=60
    ).stdout


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_the_refusal_names_the_limit(name):
    make, words = CASES[name]
    answer = refusal(make())
    assert answer.startswith("limit_exceeded")
    assert words in answer


@pytest.mark.slow
@pytest.mark.parametrize(
    "fault",
    [
        lambda: {"flights": [{}] * 3_000_000},
        lambda: {str(key): 0 for key in range(2_000_000)},
        lambda: {"schedules": [{}] * 1_000_000},
        lambda: {"marshals": [{"id": 1, "count": 1, "schedules": [None] * 5_000_000}]},
    ],
)
def test_millions_of_faults_are_not_all_collected(fault):
    assert 0 < len(refusal(marshals() | fault())) < 10_000
