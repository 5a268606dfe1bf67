"""Reads durations, and times of day with any date, offset or day mark that they carry."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from airward.timetables.model.clock import DAY
from airward.timetables.readers.values.dates import SERIAL_EPOCH
from airward.timetables.readers.values.scalars import number

_TAIL = r"""
    \ ?(?:(?P<half>[AP])\.?(?:\ ?M\.?)?)? \ ?(?:H|HRS|UHR|LT?|LOCAL)?
    \ ?(?P<utc>Z|UTC|GMT)?
    \ ?(?:(?P<sign>[+-])(?P<hours>(?(utc)\d\d?|\d\d)):?(?P<minutes>\d\d)?)?
    \ ?(?:\(?(?P<days>[+-]\ ?\d)\ ?(?:D|DAYS?)?\)?)?
"""
_DATE = r"(?:(?P<date>.{5,}?\d\.?)(?:,?\ (?:AT\ )?|T|_))?"
_FORMS = [
    re.compile(_DATE + clock + _TAIL, re.VERBOSE)
    for clock in (
        r"(?P<hour>\d\d?)[:H](?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?",
        r"(?P<hour>\d\d?)(?P<minute>)(?P<second>)(?=\ ?[AP]\.?\ ?M|H$)",
        r"(?P<hour>\d\d?)\.?(?P<minute>\d\d)(?P<second>(?<=T\d{4})\d\d)?",
    )
]
_NUMERIC = re.compile(r"(\d{0,14})(?:[.,](\d*))?")
# Excel stores 01:30, a sixteenth of a day, as 6.25E-2.
_SMALL = re.compile(r"\d(\.\d+)?[Ee]-0*[1-4]")
_SHORT_STAMP = re.compile(r"\d\d(0[1-9]|1[0-2])([0-2]\d|3[01])([01]\d|2[0-3])[0-5]\d")
_HOURS_AND_MINUTES = re.compile(
    r"(?:pt)?(\d+) ?(?::|h|hrs?|hours?) ?(?:(\d\d?) ?(?:m|mins?|minutes|:\d\d)?)?"
)
# The dates that spreadsheets and pandas give to a time that has none.
_NO_DATE = ("1899-12-30", "1899-12-31", "1900-01-01")


class ParsedTime(NamedTuple):
    """`minute` counts from midnight and may be 1440. The rest is None unless the cell gives it.

    `date` is text that is still to be read, or a day number. `offset` is the minutes ahead of UTC,
    and `days` a mark such as +1. A Unix time is the same moment on every clock.
    """

    minute: int
    date: str | int | None = None
    offset: int | None = None
    days: int | None = None
    is_unix: bool = False


def read_times(texts: Sequence[str]) -> list[ParsedTime | None]:
    """Read a column's values together, since they show what a bare number such as 8.30 means."""
    texts = [f"{float(text):.15f}" if _SMALL.fullmatch(text) else text for text in texts]
    numbers = [_NUMERIC.fullmatch(text) if any(map(str.isdigit, text)) else None for text in texts]
    parts = [(int(match[1] or 0), match[2] or "") for match in numbers if match]
    small = [(whole, decimals) for whole, decimals in parts if whole <= 2400]
    # Most of the values decide, so that one slip does not change how the rest are read.
    dotted = sum(whole <= 24 and len(decimals) == 2 for whole, decimals in small) > len(small) / 2
    fractions = sum(whole == 0 and bool(d.strip("0")) for whole, d in small) > len(small) / 2
    # Stored as numbers, 8.30 and 9.00 become 8.3 and 9. That 9 is not 00:09, so it is left unread.
    hours = all(whole <= 24 for whole, _ in small) and any(d.strip("0") for _, d in small)
    unclear = hours and not (dotted or fractions)
    # Ten digits are seconds since 1970, unless all of them could be written as yymmddhhmm.
    unix = not all(_SHORT_STAMP.fullmatch(m[1]) for m in numbers if m and len(m[1]) == 10)
    return [
        _from_text(text)
        if match is None
        else _from_unix(match[1])
        if len(match[1]) == 13 or (unix and len(match[1]) == 10)
        else None
        if unclear and len(match[1]) <= 2 and not (match[2] or "").strip("0")
        else _from_number(match[1], match[2] or "", dotted, fractions)
        for text, match in zip(texts, numbers, strict=True)
    ]


def _from_unix(digits: str) -> ParsedTime | None:
    """Seconds or milliseconds since 1970, as flight APIs give them."""
    day, minute = divmod(int(digits[:10]) // 60, DAY)
    return ParsedTime(minute, day, 0, is_unix=True) if digits[0] in "123" else None


def _from_number(digits: str, decimals: str, dotted: bool, fractions: bool) -> ParsedTime | None:
    """A time that is written as a number: 830, 201501020830, or a spreadsheet's serial 42006.35.

    `dotted` says that the column writes 08:30 as 8.30, and `fractions` that it writes shares of a
    day, such as 0.354.
    """
    if digits in ("1", "2") and len(decimals) == 3:  # 1,455: formatted as thousands.
        digits, decimals = digits + decimals, ""
    if len(digits) in (12, 14):
        return _from_text(f"{digits[:8]}T{digits[8:]}")
    whole, part = int(digits or 0), float(f"0.{decimals}0")
    if len(digits) == 5 and whole > SERIAL_EPOCH:
        return ParsedTime(round(part * DAY), whole - SERIAL_EPOCH) if whole < 100_000 else None
    if whole + part <= 1 and (fractions or (part and len(decimals) > 2)):
        return ParsedTime(round((whole + part) * DAY))
    if len(digits) <= 2 and (dotted or part) and len(decimals) <= 2:
        minute = _minute(whole, int(decimals.ljust(2, "0"))) if dotted or decimals[1:] else None
    else:
        minute = None if part else _minute(*divmod(whole, 100))
    return None if minute is None else ParsedTime(minute)


def _minute(hour: int, minute: int) -> int | None:
    return hour * 60 + minute if minute < 60 and hour * 60 + minute <= DAY else None


def _from_text(text: str) -> ParsedTime | None:
    text = text.upper()
    text = {"NOON": "12:00"}.get(text, text)
    match = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    if not match:
        return None
    hour = int(match["hour"])
    if match["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if match["half"] == "P" else 0)
    minute = _minute(hour, int(match["minute"] or 0))
    offset = 0 if match["utc"] else None
    if match["sign"]:
        offset = int(match["hours"]) * 60 + int(match["minutes"] or 0)
        offset *= -1 if match["sign"] == "-" else 1
    if minute is None or abs(offset or 0) > 14 * 60:
        return None
    # A spreadsheet's 07:59:59.999 is 08:00.
    minute += match["second"] == "59"
    days = int(match["days"].replace(" ", "")) if match["days"] else None
    return ParsedTime(minute, None if match["date"] in _NO_DATE else match["date"], offset, days)


def date_part(text: str) -> str:
    """A date cell without the time of day that exports add to it."""
    match = _FORMS[0].fullmatch(text.upper())
    return match["date"] if match and match["date"] else text


def read_delay(text: str) -> float:
    """Minutes, or NaN, from a number or from a cell of elapsed time, in which 23:55-1 is -5."""
    time = _from_text(text) if ":" in text else None
    return time.minute + (time.days or 0) * DAY if time and not time.date else number(text)


def read_durations(texts: Sequence[str], header: str) -> list[float]:
    """Minutes, or NaN, from 95, 1:35, 1h 35m, PT1H35M or 0135. The header may give the unit."""
    bare = [text for text in texts if text.isdecimal()]
    padded = all(re.fullmatch(r"\d{2,3}[0-5]\d", t) for t in bare) and any(
        t[0] == "0" for t in bare
    )
    # OAG's `elptim` is hours and minutes, even once a spreadsheet has dropped its zeros.
    as_clock = re.search("elptim|hhmm", header) or (padded and "min" not in header)

    def minutes(text: str) -> float:
        if match := _HOURS_AND_MINUTES.fullmatch(text):
            return int(match[1]) * 60 + int(match[2] or 0)
        amount = number(re.sub(r"^pt| ?(m|mins?|minutes)$", "", text))
        if as_clock:
            return amount // 100 * 60 + amount % 100
        return amount * 60 if re.search("hours|hrs", header) else amount

    # A duration of 0 is how exports write that they have none.
    return [minutes(text.lower()) or math.nan for text in texts]
