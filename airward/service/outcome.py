"""The figures of a plan that its job's row holds, so that listing jobs never reads a plan."""

import json
from typing import Any

from pydantic import BaseModel

from airward.planning.summary import planned, summarize
from airward.plans.plan import Plan


def summary_fields(plan: Plan) -> dict[str, Any]:
    """What a stored result has beyond `Result`. Those of release 1.0.0 lack it."""
    parts = {"summary": summarize(plan), "planned": planned(plan)}
    return {name: part and plain(part) for name, part in parts.items()}


def plain(model: BaseModel) -> dict[str, Any]:
    # Through JSON text, where a bound that is still infinite becomes null.
    return json.loads(model.model_dump_json())
