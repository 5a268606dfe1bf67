"""From bytes or plain data to a model, with errors that name the field and the id."""

import difflib
import json
from collections.abc import Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from airward.errors import Fault, InvalidInput, LimitExceeded
from airward.games import limits
from airward.games.checks import MAX_FAULTS
from airward.games.kinds import KINDS as KINDS
from airward.games.kinds import Game as Game
from airward.garbage import collector_paused
from airward.sources import File, game_text, with_records

GameSource = Game | Mapping[str, Any] | File
_M = TypeVar("_M", bound=BaseModel)

# Why a kind refuses a field that other kinds take.
_ZERO_SUM = "tours take no attacker's payoffs, since their search and bound are for zero-sum games"
_ONE_MARSHAL = "tours take no protection, since their search and bound count a flight's cover once"
_BY_TEAM = "screening takes no protection, since each team has its effectiveness"
_REFUSALS = {
    "attacker": dict.fromkeys(["tours", "fams_tours"], _ZERO_SUM),
    "protection": dict.fromkeys(["tours", "fams_tours"], _ONE_MARSHAL)
    | dict.fromkeys(["tsg", "tsg_timetable"], _BY_TEAM),
}


@collector_paused()
def parse_game(source: GameSource) -> Game:
    """Check a game given as a model, plain data, JSON text or a `Path`. Raises `InvalidInput`.

    A str is JSON text, and never a path. In plain data, a DataFrame may stand for one of the
    game's lists, such as `flights`.
    """
    if isinstance(source, Game):
        return source
    if isinstance(source, Mapping):
        return parse_kind(KINDS, with_records(source))
    text = game_text(source)
    return parse_kind(KINDS, read_json(text) if isinstance(text, bytes | str) else text)


def parse_kind(kinds: Mapping[str, type[Any]], data: Any) -> Any:
    """Validate `data` as the model that its `kind` names."""
    return validated(model_of(kinds, data), data)


def model_of(kinds: Mapping[str, type[_M]], data: Any) -> type[_M]:
    """The model that the `kind` of `data` names. Raises `InvalidInput`."""
    if not isinstance(data, Mapping):
        raise InvalidInput("a game must be a JSON object")
    kind = data.get("kind")
    if not isinstance(kind, str) or kind not in kinds:
        raise InvalidInput(f"must be one of {', '.join(kinds)}", ("kind",))
    return kinds[kind]


@collector_paused()
def read_json(source: bytes | str) -> Any:
    """Parse JSON in UTF-8, -16 or -32, with or without a byte-order mark."""
    too_deep = LimitExceeded(f"the JSON is nested deeper than the limit of {limits.MAX_NESTING}")
    try:
        text = source.decode(json.detect_encoding(source)) if isinstance(source, bytes) else source
        data = json.loads(text.removeprefix("\ufeff"), object_pairs_hook=_without_repeats)
    except InvalidInput:
        raise
    except UnicodeDecodeError as error:
        raise InvalidInput(f"byte {error.start} is not valid text; save it as UTF-8") from None
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InvalidInput(f"not valid JSON at {place}: {error.msg}") from None
    except ValueError:
        raise InvalidInput("a number in the JSON has too many digits") from None
    except RecursionError:
        raise too_deep from None
    level = [data]
    for _ in range(limits.MAX_NESTING + 1):
        nested = [node for node in level if type(node) in (dict, list)]
        if not nested:
            return data
        level = [x for node in nested for x in (node.values() if type(node) is dict else node)]
    raise too_deep


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(pairs) > limits.MAX_FIELDS:
        raise LimitExceeded(f"an object has more fields than the limit of {limits.MAX_FIELDS:,}")
    data = dict(pairs)
    if len(data) < len(pairs):
        seen = set()
        for name, _ in pairs:
            if name in seen:
                owner = f" with id {data['id']!r:.80}" if "id" in data else ""
                raise InvalidInput(f"the field {name!r:.80} appears twice in one object{owner}")
            seen.add(name)
    return data


@collector_paused()
def validated(model: type[_M], data: Any) -> _M:
    """Validate plain data as `model`. Raises `InvalidInput`, or `LimitExceeded`."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        details = error.errors(include_url=False, include_input=False)[:MAX_FAULTS]
    over = any(_is_over_limit(detail) for detail in details)
    raise (LimitExceeded if over else InvalidInput)(_fault(model, data, d) for d in details)


def _is_over_limit(detail: ErrorDetails) -> bool:
    context = detail.get("ctx", {})
    return (
        detail["type"] in ("limit_exceeded", "string_too_long")
        or (detail["type"] == "too_long" and context["field_type"] != "Tuple")
        or (detail["type"] == "less_than_equal" and context["le"] >= limits.MAX_COUNT)
    )


def _fault(model: type[BaseModel], data: Any, detail: ErrorDetails) -> Fault:
    loc = tuple(
        step if isinstance(step, int) else _printable(step)
        for step in detail["loc"]
        if step not in ("<one>", "<many>", "[key]")
    )
    message = detail["msg"].removeprefix("Value error, ")
    context = detail.get("ctx", {})
    if detail["type"] == "extra_forbidden":
        close = difflib.get_close_matches(str(loc[-1]), _fields_at(model, loc[:-1]), n=1)
        message = "unknown field" + (f"; did you mean {close[0]!r}?" if close else "")
        kind = getattr(model.model_fields.get("kind"), "default", "")
        message = _REFUSALS.get(str(loc[-1]), {}).get(kind, message)
    elif detail["type"] != "limit_exceeded" and _is_over_limit(detail):
        message = f"over the limit of {int(context.get('max_length') or context['le']):,}"
    owner, node = None, data
    for step in loc:
        try:
            node = node[step]
        except (LookupError, TypeError):
            break
        if isinstance(node, Mapping) and isinstance(node.get("id"), str | int):
            owner = node["id"]
    if owner is not None and loc[-1] != "id":
        message += f" (id {str(owner)[: limits.MAX_ID_LENGTH]!r})"
    return Fault(loc, message)


def _printable(name: str) -> str:
    return (name if name.isprintable() else ascii(name)[1:-1])[: limits.MAX_ID_LENGTH]


def _fields_at(model: type[BaseModel], loc: tuple[str | int, ...]) -> list[str]:
    """The field names of the model nested at `loc`."""
    for step in loc:
        if isinstance(step, str) and step in model.model_fields:
            pending: list[Any] = [model.model_fields[step].annotation]
            for kind in pending:
                if isinstance(kind, type) and issubclass(kind, BaseModel):
                    model = kind
                    break
                pending.extend(get_args(kind))
    return list(model.model_fields)
