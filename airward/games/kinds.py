"""The kinds of explicit game. docs/architecture.md says how to add one."""

from typing import Any, TypeVar, get_args

from airward.games.ara import AraGame
from airward.games.fams import FamsGame
from airward.games.tours.game import ToursGame
from airward.games.tsg import TsgGame

_Entry = TypeVar("_Entry")


def models_by_kind(union: Any) -> dict[str, Any]:
    """The models of a union, each under the name in its `kind` field."""
    models = {model.model_fields["kind"].default: model for model in get_args(union)}
    if len(models) < len(get_args(union)):
        raise TypeError(f"two models in {union} have the same kind")
    return models


Game = FamsGame | TsgGame | AraGame | ToursGame
KINDS: dict[str, type[Game]] = models_by_kind(Game)


def for_every_kind(**entries: _Entry) -> dict[str, _Entry]:
    """A layer's table of kinds. If one is left out, importing that layer fails."""
    if entries.keys() != KINDS.keys():
        raise TypeError(f"this table has the kinds {sorted(entries)}, and needs {sorted(KINDS)}")
    return entries
