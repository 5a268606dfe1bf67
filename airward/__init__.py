"""Randomized airport-screening plans and air-marshal schedules."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from airward.errors import (
    AirwardError,
    Infeasible,
    InvalidInput,
    LimitExceeded,
    MethodNotApplicable,
    NoPlanFound,
    VerificationFailed,
)

if TYPE_CHECKING:
    from airward.plans.plan import Plan
    from airward.solvers.marginals import marginal_lp
    from airward.solvers.queries import best_response, check, is_bihierarchical
    from airward.solvers.solve import solve

__all__ = [
    "AirwardError",
    "Infeasible",
    "InvalidInput",
    "LimitExceeded",
    "MethodNotApplicable",
    "NoPlanFound",
    "Plan",
    "VerificationFailed",
    "best_response",
    "check",
    "is_bihierarchical",
    "marginal_lp",
    "solve",
]

# Loaded on first use, so that importing Airward does not load numpy, scipy and numba.
_LAZY = {
    "Plan": "plans.plan",
    "best_response": "solvers.queries",
    "check": "solvers.queries",
    "is_bihierarchical": "solvers.queries",
    "marginal_lp": "solvers.marginals",
    "solve": "solvers.solve",
}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'airward' has no attribute {name!r}")
    return getattr(import_module(f"airward.{_LAZY[name]}"), name)
