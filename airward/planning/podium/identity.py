"""A passenger's draw: a keyed hash of their name, in one form however it is written."""

import hmac
import json
import re
import unicodedata
from itertools import filterfalse

_TITLES = "MRS|MR|MS|MISS|MSTR|DR"
# Airlines write a title after the given names, often with no space.
_TRAILING_TITLES = re.compile(rf"(?<=..)({_TITLES})+$")
# A bar code has 20 places for a name, its slash and its spaces. This many letters survive that cut.
_NAME_LETTERS = 16


def identity(passenger: str) -> str:
    """The same text for `DOE/JOHN A MR`, `Doe, John` and `Mr John Doe`.

    A token with a digit is no name, and loses only its case, accents and spaces.
    """
    plain = unicodedata.normalize("NFKD", passenger).upper()
    plain = "".join(filterfalse(unicodedata.combining, plain))
    if any(map(str.isdigit, plain)):
        return "".join(plain.split())
    surname, *rest = re.split("[/,]", plain, maxsplit=1)
    if not rest:
        *rest, surname = plain.split() or [""]
    words = [word for word in map(_letters, " ".join(rest).split()) if word]
    words = [word for word in words if not re.fullmatch(_TITLES, word)] or words
    # Middle initials come and go between bookings.
    given = "".join([*words[:1], *(word for word in words[1:] if len(word) > 1)])
    if not given:
        return _letters(surname) or plain.strip()
    surname, given = _letters(surname), _TRAILING_TITLES.sub("", given)
    return f"{surname}/{given[: max(_NAME_LETTERS - len(surname), 1)]}"


def digest(secret: bytes, *parts: str | None) -> bytes:
    """Nobody without the secret can predict it, or tell what it was made from."""
    return hmac.digest(secret, json.dumps(parts).encode(), "sha256")


def ticket(secret: bytes, *parts: str | None) -> float:
    """A digest as a number that is uniform in [0, 1)."""
    return (int.from_bytes(digest(secret, *parts)[:8]) >> 11) / 2**53


def _letters(text: str) -> str:
    return "".join(filter(str.isalpha, text))
