"""Reads days of operation: digits, flags or names, as days from 1 (Monday) to 7."""

import re
from collections.abc import Sequence

from airward.timetables.readers.values.scalars import folded, number

WEEK = frozenset(range(1, 8))
# In English, Portuguese, Spanish, French, German, Italian and Dutch. "Do" is left to German and
# Dutch, and "Ma" to Dutch, so that no word has two meanings.
NAMES = [
    "mo|mon|monday|seg|segunda|lu|lun|lunes|lundi|montag|lunedi|ma|maandag",
    "tu|tue|tues|tuesday|ter|terca|mar|martes|mardi|di|dienstag|martedi|dinsdag",
    "we|wed|weds|wednesday|qua|quarta|mie|miercoles|mer|mercredi|mi|mittwoch|mercoledi|wo|woensdag",
    "th|thu|thur|thurs|thursday|qui|quinta|jue|jueves|jeu|jeudi|do|donnerstag|gio|giovedi|donderdag",
    "fr|fri|friday|sex|sexta|vie|viernes|ven|vendredi|freitag|venerdi|vr|vrijdag",
    "sa|sat|saturday|sab|sabado|sam|samedi|samstag|sabato|za|zaterdag",
    "su|sun|sunday|dom|domingo|dim|dimanche|so|sonntag|domenica|zo|zondag",
]
_DAYS = {word: day for day, words in enumerate(NAMES, 1) for word in [*words.split("|"), str(day)]}
# These are other days in Spanish, French or Italian, so they need German or Dutch beside them.
_SHARED = {"ma", "di", "do", "mi"}
_ROMANCE = {"lu", "me", "ju", "je", "vi", "ve", "gi"}
_PHRASES = {
    **dict.fromkeys(["daily", "dly", "every day", "everyday", "all", "diario", "diaria"], "1-7"),
    **dict.fromkeys(["diariamente", "todos os dias", "taglich", "quotidien", "dagelijks"], "1-7"),
    "weekdays": "1-5",
    "weekday": "1-5",
    "weekends": "67",
    "weekend": "67",
}
_EXCEPT = re.compile(r"(?:daily,? )?(?:except|exc?|x)\.? ?(.+)")
# Not F, which marks Friday.
_NO = re.compile("n|no|nao|non|nein|false|off")
_OFF = "0n._- "


def read_weekdays(texts: Sequence[str], header: str = "") -> list[frozenset[int]]:
    """Each value's days, or none if it is unreadable.

    A column is read whole, since it shows whether 11 is 0000011 without its leading zeros, and
    whether "Do" is Donnerstag or domingo.
    """
    texts = [re.sub(r"^(\d+)\.0$", r"\1", folded(text).strip()) for text in texts]
    binary = [text for text in texts if re.fullmatch("[01]{1,7}", text)]
    if len(binary) > sum(map(bool, texts)) / 2 and any(len(text) > 1 for text in binary):
        texts = [text.zfill(7) if text in binary else text for text in texts]
    romance = any(_ROMANCE.intersection(re.findall("[a-z]+", text)) for text in texts)
    names = {word: day for word, day in _DAYS.items() if not (romance and word in _SHARED)}
    first = 7 if "smtwtfs" in re.sub("[^a-z]", "", header.lower()) else 1
    return [frozenset(_positional(text, first) or _listed(text, names)) for text in texts]


def _positional(text: str, first: int) -> set[int]:
    """Seven marks, one a day. Flags start on the day `first`; digits and initials show where."""
    if len(text) != 7:
        return set()
    marked = [(place, mark) for place, mark in enumerate(text) if mark not in _OFF]
    for start, marks in (1, "1234567"), (1, "mtwtfss"), (7, "smtwtfs"), (first, ""):
        if all(mark in (marks[place : place + 1] or "1xy") for place, mark in marked):
            return {(start + place - 1) % 7 + 1 for place, _ in marked}
    return set()


def _listed(text: str, names: dict[str, int]) -> set[int]:
    text = _PHRASES.get(text, text)
    if match := _EXCEPT.fullmatch(text):
        excepted = _listed(match[1], names)
        return set(WEEK - excepted) if excepted else set()
    text = re.sub(r"[- ]feira|(?<=day)s|['\[\]]", "", text)
    if re.fullmatch(r"[0-7 ._-]+", text) and not re.fullmatch(r"[1-7] ?- ?[1-7]", text):
        digits = re.sub("[^1-7]", "", text)
        # Digits do not repeat, and a leading 0 is filler only where it stands for Monday.
        sound = len(set(digits)) == len(digits) and not re.match(r"0\D*1|0 ", text)
        return set(map(int, digits)) if sound else set()
    days: set[int] = set()
    text = re.sub(r" ?- ?| (to|thru|through|a|bis) ", "-", text.replace(".", " ").strip())
    for part in re.split(r"(?:[ ,;/&+|]|\b(?:and|e|y|et|und)\b)+", text):
        ends = [names.get(word, 0) for word in part.split("-")]
        if ends == [0]:  # Run together, as in MoWeFr.
            ends = [names.get(word, 0) for word in re.findall(r"\d|..?", part)] or [0]
        elif len(ends) == 2 and all(ends):
            ends = [(ends[0] + step - 1) % 7 + 1 for step in range((ends[1] - ends[0]) % 7 + 1)]
        if 0 in ends:
            return set()
        days.update(ends)
    return days


def is_marked(text: str) -> bool:
    """Whether a cell in one weekday's own column says that the flight runs on it."""
    return bool(text.strip("._- ")) and number(text) != 0 and not _NO.fullmatch(folded(text))
