"""The OpenAPI schema: what FastAPI derives, plus the bodies, errors and keys it cannot see."""

import json
from collections.abc import Mapping
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import TypeAdapter, WithJsonSchema

from app.api.http import retries
from app.api.http.problems import MEDIA_TYPE, Problem

# For a route that needs no key.
OPEN: dict[str, Any] = {"security": [{}]}
FILE = {"type": "string", "format": "binary"}

_REFERENCE = "#/components/schemas/{model}"
_FIRST_TAGS = ("jobs", "plans", "deployments", "timetables", "crons")
_IDEMPOTENCY_KEY = {
    "name": retries.HEADER,
    "in": "header",
    "required": False,
    "description": "Any unique text. If the same request is sent again with this key, it has no "
    "second effect.",
    "schema": {
        "anyOf": [
            {"type": "string", "minLength": 1, "maxLength": retries.LONGEST_KEY},
            {"type": "null"},
        ]
    },
}
_shapes: list[Any] = [Problem]


def _stand_in(shape: Any) -> dict[str, Any]:
    """`describe` replaces it with the shape's schema. Making that now would slow every start."""
    _shapes.append(shape)
    return {"x-shape": len(_shapes) - 1}


def described_as(shape: Any) -> WithJsonSchema:
    """An annotation for plain data that has this shape, and is sent without being parsed."""
    return WithJsonSchema(_stand_in(shape))


def json_body(shape: Any, examples: Mapping[str, Any]) -> dict[str, Any]:
    """A route's `openapi_extra` for a JSON body."""
    content = {
        "schema": _stand_in(shape),
        "examples": {name: {"value": value} for name, value in examples.items()},
    }
    return {"requestBody": {"required": True, "content": {"application/json": content}}}


def describe(app: FastAPI) -> dict[str, Any]:
    document = get_openapi(
        title=app.title, version=app.version, description=app.description, routes=app.routes
    )
    schemas, definitions = TypeAdapter.json_schemas(
        [(index, "validation", TypeAdapter(shape)) for index, shape in enumerate(_shapes)],
        ref_template=_REFERENCE,
    )
    components = document["components"]
    for unused in ("HTTPValidationError", "ValidationError"):
        components["schemas"].pop(unused, None)
    components["schemas"] = dict(sorted({**components["schemas"], **definitions["$defs"]}.items()))
    components["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
    document["tags"] = [{"name": name} for name in _FIRST_TAGS]
    document["security"] = [{"key": []}]
    refusal = {"description": "A problem", "content": {MEDIA_TYPE: {"schema": {"x-shape": 0}}}}
    for path in document["paths"].values():
        if "post" in path:
            path["post"]["parameters"] = [*path["post"].get("parameters", []), _IDEMPOTENCY_KEY]
        for operation in path.values():
            operation["responses"].pop("422", None)
            operation["responses"] |= {"4XX": refusal, "503": refusal}

    def filled(node: dict[str, Any]) -> dict[str, Any]:
        return schemas[node["x-shape"], "validation"] if "x-shape" in node else node

    return json.loads(json.dumps(document), object_hook=filled)
