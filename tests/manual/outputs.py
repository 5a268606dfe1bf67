"""Whether the output that a page shows is what its example printed.

A page may leave out fields, items and lines, and write `...` for part of a string. Ids are random,
so any id matches any other. In an output that `varies`, only the form is compared.
"""

import json
import re
from decimal import Decimal

_ID = re.compile(r"\b[0-9a-f]{24}\b")
_NUMBER = re.compile(r"-?\d+(?:[.,]\d+)*")


def assert_shown(language, shown, printed, varies):
    if language == "json":
        agrees = _holds(json.loads(printed), json.loads(shown, parse_float=Decimal), varies)
    else:
        real, wanted = (_lines(text, varies) for text in (printed, shown))
        agrees = _in_order(real, wanted, _reads_as)
    assert agrees, f"the page shows\n{shown}\nbut the example printed\n{printed[:6000]}"


def _holds(real, shown, varies):
    match shown:
        case dict():
            return isinstance(real, dict) and all(
                name in real and _holds(real[name], part, varies) for name, part in shown.items()
            )
        case list() if isinstance(real, list):
            if varies:
                return all(any(_holds(item, part, varies) for item in real) for part in shown)
            return bool(shown) == bool(real) and _in_order(
                real, shown, lambda item, part: _holds(item, part, varies)
            )
        case str():
            return isinstance(real, str) and (varies or _reads_as(real, shown))
        case Decimal() | int() if not isinstance(shown, bool):
            if isinstance(real, bool) or not isinstance(real, int | float):
                return False
            last_digit = Decimal(1).scaleb(Decimal(shown).as_tuple().exponent)
            return varies or abs(Decimal(real) - shown) <= last_digit * Decimal("0.5001")
    return real is shown


def _lines(text, varies):
    lines = (" ".join(line.split()) for line in text.splitlines())
    return [_NUMBER.sub("0", _ID.sub("ID", line)) if varies else line for line in lines if line]


def _reads_as(real, shown):
    pattern = ".*".join(map(re.escape, _ID.sub("ID", shown).split("...")))
    return bool(re.fullmatch(pattern, _ID.sub("ID", real), re.DOTALL))


def _in_order(real, shown, agree):
    rest = iter(real)
    return all(part == "..." or any(agree(item, part) for item in rest) for part in shown)
