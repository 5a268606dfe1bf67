"""What a table's titles and headers say of the clock that it keeps."""

import re

from airward.timetables.model.report import Notes
from airward.timetables.readers.tabular.header_names import says_utc
from airward.timetables.readers.tabular.headers import Layout
from airward.timetables.readers.values.scalars import folded

_ZONES = "utc|gmt|zulu|ces?t|ees?t|bst|jst|msk|brt|[cmp]st|[ecmp]dt"
_ZONE = re.compile(
    rf"\b({_ZONES})\b|(eastern|central|mountain|pacific|brasilia) time|horarios? de brasilia"
    r"|times (are |in )*(eastern|central|mountain|pacific|est)\b|\b(america|europe|asia)/"
)
# The time at which the file was made says nothing of the flights' times.
_STAMP = re.compile(rf"\d:\d\d ?([ap]m )?\(?({_ZONES})")
_IN_UTC = re.compile(
    r"\b(times?|horarios?|horas|horaires|heures|zeiten|orari|in|em|en)\b.*\b(utc|gmt|zulu)\b"
    r"|\((utc|gmt)\)|(utc|gmt|zulu) times?"
)
_DOUBT = re.compile(r"loca|lokal|\bnot\b|(utc|gmt) ?[+-] ?\d")


def title_says_utc(layout: Layout, notes: Notes) -> bool:
    """Whether a title such as "All times UTC" sets the clock. Any other zone's mention warns."""
    if says_utc(layout.key("departure")) or re.search("local|lt$", layout.key("departure")):
        return False
    headers = [layout.header(field) for field in ("date", "departure") if field in layout.places]
    for title in [*layout.titles, *headers]:
        text = _STAMP.sub("", folded(title).replace("_", " "))
        if _IN_UTC.search(text) and not _DOUBT.search(text):
            notes.warn(
                f"Times are read as UTC, as the file says {title!r:.80}; clock changes that."
            )
            return True
        if _ZONE.search(text):
            notes.warn(
                f"The file says {title!r:.80}, but times with no offset are read as each "
                "airport's own. If they are not, set clock=UTC or name their zone."
            )
    return False
