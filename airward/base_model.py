"""The base of Airward's models: each has a short repr, and a list of them is a table to pandas."""

import dataclasses
from collections.abc import Iterable
from functools import cache
from typing import Any, ClassVar

import pydantic

# The most characters that one field takes in a repr. Text gets more, so that sentences stay whole.
_WIDTH, _TEXT_WIDTH = 120, 300


def short_repr(value: Any) -> str:
    """The `__repr__` of a dataclass, with long fields summed up as they are in a model's."""
    fields = ((f.name, getattr(value, f.name)) for f in dataclasses.fields(value) if f.repr)
    return f"{type(value).__name__}({_joined(fields, ', ')})"


def _joined(fields: Iterable[tuple[str | None, Any]], separator: str) -> str:
    return separator.join(f"{name}={_short(value)}" for name, value in fields)


def _short(value: Any) -> str:
    """A value's repr or, if that is long, what kind of value it is."""
    if isinstance(value, str):
        return repr(value if len(value) <= _TEXT_WIDTH else f"{value[:_TEXT_WIDTH]}...")
    if isinstance(value, list | tuple | set | frozenset | dict):
        # Each item takes three characters at least, so a long list need not be written out first.
        if len(value) <= _WIDTH // 3 and len(text := repr(value)) <= _WIDTH:
            return text
        return f"<{len(value):,} {'item' if len(value) == 1 else 'items'}>"
    return text if len(text := repr(value)) <= _WIDTH else f"{type(value).__name__}(...)"


@cache
def _dataclass_with(names: tuple[str, ...]) -> type:
    return dataclasses.make_dataclass("Row", names, repr=False)


class _AsInDataclass:
    """Gives a model one of the attributes that a dataclass with the same fields would have."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, model: pydantic.BaseModel | None, kind: type[pydantic.BaseModel]) -> Any:
        # As in the model's JSON, a field that does not apply, such as a flight's risk level in a
        # game of marshals, is left out.
        names = tuple(
            name
            for name, field in getattr(kind, "__pydantic_fields__", {}).items()
            if not field.exclude and not (field.exclude_if and getattr(model, name, "") is None)
        )
        return getattr(_dataclass_with(names), self._name)


class BaseModel(pydantic.BaseModel):
    # pandas names the columns of a list of dicts or of dataclasses, and has no hook for other rows.
    # A model cannot pass for a dict, because it iterates over pairs, so it passes for a dataclass.
    # `ndim` tells pandas that it is one record, although it can be iterated over.
    __dataclass_fields__: ClassVar[Any] = _AsInDataclass()
    __dataclass_params__: ClassVar[Any] = _AsInDataclass()
    ndim: ClassVar[int] = 0

    def __repr_str__(self, join_str: str) -> str:
        """pydantic makes both `repr` and `str` from this."""
        return _joined(self.__repr_args__(), join_str)
