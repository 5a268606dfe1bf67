"""Reads plain cells: text, numbers, flags and days of the week."""

import math
import re
import unicodedata
from collections.abc import Iterable

from airward.errors import InvalidInput

MAX_RAW_LENGTH = 300
_MAX_LENGTH = 120
_BLANKS = {"NA", "N/A", "#N/A", "NAN", "NAT", "NULL", "NONE", "\\N", "-", "--", "?", "TBA", "TBD"}
_DASHES = dict.fromkeys([0x2010, 0x2011, 0x2012, 0x2013, 0x2014, 0x2212], "-")
_YES = re.compile(r"1([.,]0*)?|TRUE|T|YES|Y|X|C|CX|CNX|CNL|CXL|CXLD|.*CANCEL.*", re.IGNORECASE)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_WEEKDAYS = ["MO", "TU", "WE", "TH", "FR", "SA", "SU"]


def clean(cell: str) -> str:
    """A cell without padding, invisible characters, or a spreadsheet's ="..." or leading '."""
    text = cell[:MAX_RAW_LENGTH]
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFKC", text).translate(_DASHES)
        text = "".join(c for c in text if c.isprintable() or c.isspace())
    text = " ".join(text.split())
    if match := re.fullmatch(r"""=?"(.*)"|'(.*?)'?""", text):
        text = (match[1] or match[2] or "").strip()
    return text[:_MAX_LENGTH]


def value(cell: str) -> str:
    """A clean cell, which is empty for each way of writing that there is no value."""
    text = clean(cell)
    # NAN is Nadi, in Fiji.
    return "" if text.upper() in _BLANKS and text != "NAN" else text


def is_yes(text: str) -> bool:
    return bool(_YES.fullmatch(text))


def number(text: str, decimal: str | None = None) -> float:
    """A finite number, or NaN. Without `decimal`, a lone point or comma is the decimal mark."""
    text = re.sub(r"[ '\u2019$€£]", "", text)
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"
    mark = decimal if decimal and _AMBIGUOUS.fullmatch(text) else _decimal_mark(text)
    whole, _, fraction = text.partition(mark)
    if re.fullmatch(r"[+-]?\d{1,3}([.,]\d{3})+", whole):
        whole = re.sub("[.,]", "", whole)
    text = f"{whole}.{fraction}" if fraction else whole
    return float(text) if _NUMBER.fullmatch(text) and math.isfinite(float(text)) else math.nan


def _decimal_mark(text: str) -> str:
    last = "," if text.rfind(",") > text.rfind(".") else "."
    return last if text.count(last) < 2 else {",": ".", ".": ","}[last]


def decimal_mark(texts: Iterable[str], header: str) -> str:
    """The mark that a column's numbers show. Raises `InvalidInput` if all are like 1,500."""
    ambiguous = None
    for text in texts:
        if _AMBIGUOUS.fullmatch(text):
            ambiguous = text
        elif re.search("[.,]", text) and not math.isnan(number(text)):
            return _decimal_mark(text)
    if ambiguous:
        message = f"{ambiguous!r} in column {header!r} may have decimals or thousands"
        raise InvalidInput(f"{message}; set decimal to '.' or ','", ("decimal",))
    return "."


def minutes(text: str) -> float:
    """A length of time, written as 95, 1:35 or 1h 35m; or NaN."""
    if match := re.fullmatch(r"(\d+) ?[:h] ?(?:(\d\d?) ?(?:m|min|:00)?)?", text.lower()):
        return int(match[1]) * 60 + int(match[2] or 0)
    return number(text)


def weekdays(text: str) -> set[int]:
    """Days from 1 (Monday) to 7, written as 1.3.5.., Mon Wed, Mon-Fri or Daily."""
    text = text.upper()
    if text == "DAILY":
        return set(range(1, 8))
    if re.fullmatch(r"[0-7 ._,-]+", text) and not re.fullmatch(r"[1-7]-[1-7]", text):
        return {int(digit) for digit in text if digit in "1234567"}
    days: set[int] = set()
    for part in re.split(r"[ ,;/]+", re.sub(r" ?- ?", "-", text)):
        ends = [_weekday(word) for word in part.split("-")]
        if 0 in ends or len(ends) > 2:
            return set()
        days |= {(ends[0] + step - 1) % 7 + 1 for step in range((ends[-1] - ends[0]) % 7 + 1)}
    return days


def _weekday(word: str) -> int:
    if word[:2] in _WEEKDAYS:
        return _WEEKDAYS.index(word[:2]) + 1
    return int(word) if re.fullmatch("[1-7]", word) else 0
