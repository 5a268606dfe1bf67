"""What programs are written against, as plain data: Python names, commands and settings."""

import dataclasses
import importlib
import inspect
from functools import cached_property
from typing import get_args, get_type_hints

import typer
from pydantic import BaseModel

from app.cli import cli
from worker.settings import Settings

PUBLIC_MODULES = (
    "airward",
    "airward.client",
    "airward.games",
    "airward.planning",
    "airward.planning.repairs",
    "airward.timetables",
)


def _parameters(function):
    """Each by name, with its position if it has one. A default is kept as its repr."""
    return {
        name: {
            "position": None if p.kind is p.KEYWORD_ONLY else index,
            "required": p.default is p.empty and p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL),
            "default": None if p.default is p.empty else repr(p.default),
        }
        for index, (name, p) in enumerate(inspect.signature(function).parameters.items())
    }


def _is_ours(thing):
    return getattr(thing, "__module__", "").startswith("airward")


def _classes_in(annotation):
    if inspect.isclass(annotation) and _is_ours(annotation):
        yield annotation
    for argument in get_args(annotation):
        for part in argument if isinstance(argument, list) else [argument]:
            yield from _classes_in(part)


def _describe(thing, reached):
    """Adds to `reached` the classes that callers get from it, whose fields they rely on too."""
    if inspect.isfunction(thing):
        # matplotlib is optional, so Airward imports its `Axes` only for type checkers.
        reached += _classes_in(get_type_hints(thing, localns={"Axes": object}).get("return"))
        return {"parameters": _parameters(thing)}
    if not inspect.isclass(thing):
        return {}
    members = {}
    for owner in filter(_is_ours, reversed(thing.__mro__)):
        for name, member in vars(owner).items():
            if not name.startswith(("_", "model_")):
                if isinstance(member, property | cached_property):
                    _describe(getattr(member, "fget", None) or member.func, reached)
                members[name] = _describe(getattr(member, "__func__", member), reached)
    if dataclasses.is_dataclass(thing):
        members |= {field.name: {} for field in dataclasses.fields(thing)}
    described = {"members": members}
    if issubclass(thing, BaseModel):
        fields = thing.model_fields
        reached += (kind for field in fields.values() for kind in _classes_in(field.annotation))
        described["parameters"] = {n: {"required": f.is_required()} for n, f in fields.items()}
    if issubclass(thing, Exception):
        described |= {"code": thing.code, "bases": {base.__name__: {} for base in thing.__mro__}}
    return described


def python_names():
    names, reached, seen = {}, [], set()
    for module in map(importlib.import_module, PUBLIC_MODULES):
        for name in module.__all__:
            seen.add(id(thing := getattr(module, name)))
            names[f"{module.__name__}.{name}"] = _describe(thing, reached)
    for kind in reached:
        if id(kind) not in seen:
            seen.add(id(kind))
            names[f"a returned {kind.__name__}"] = _describe(kind, reached)
    return names


def commands(command=None):
    command = command or typer.main.get_command(cli)
    arguments = [p for p in command.params if p.param_type_name == "argument"]
    options = [p for p in command.params if p not in arguments]
    return {
        "parameters": {f"argument {k}": {"required": p.required} for k, p in enumerate(arguments)}
        | {flag: {"required": p.required} for p in options for flag in p.opts},
        "commands": {name: commands(sub) for name, sub in getattr(command, "commands", {}).items()},
    }


def surface():
    settings = {f"AIRWARD_{name.upper()}": {} for name in Settings.model_fields}
    return {"python": python_names(), "airward": commands(), "settings": settings}
