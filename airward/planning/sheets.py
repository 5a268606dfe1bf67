"""Each marshal's own tours, as a page to print and as a calendar file."""

import hashlib
import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from html import escape
from typing import Any, Self

from airward.errors import InvalidInput
from airward.timetables.builders.surroundings import Marshal, Tour, span

_STYLE = """
body { font: 11pt/1.4 sans-serif; max-width: 46em; margin: 0 auto; padding: 0 1em; color: #000 }
section { break-after: page; padding: 1.5em 0 }
section:last-of-type { break-after: auto }
h1 { font-size: 18pt; margin: 0; overflow-wrap: anywhere }
h2 { font-size: 11pt; margin: 1.4em 0 .3em; break-after: avoid }
table { width: 100%; border-collapse: collapse; table-layout: fixed; break-inside: avoid }
th, td { text-align: left; padding: .2em .5em .2em 0; border-bottom: 1px solid #999 }
td { overflow-wrap: anywhere; vertical-align: top; font-size: 10pt }
@media screen { section { border-bottom: 2px dashed #999 } }
"""
_CLASH = "Ask a planner: one of these tours is too close to another, or falls in an absence."
_COLUMNS = "".join(f"<th>{title}</th>" for title in ("Flight", "Departs", "Arrives"))


@dataclass(frozen=True)
class Sheet:
    """One person's tours in order of time. One with `earlier` set is from another deployment."""

    name: str
    base: str
    marshal: int
    tours: list[Tour]
    clashes: bool


@dataclass(frozen=True)
class Sheets:
    """Everyone's sheet, by base and name.

    `edition` says which deployment they show. Calendars with the same `series` replace one
    another's events, the higher `sequence` winning.
    """

    people: list[Sheet]
    edition: str = ""
    series: str = ""
    sequence: int = 0

    @classmethod
    def of(
        cls,
        roster: Iterable[Mapping[str, Any]],
        earlier: Sequence[Tour] = (),
        clashing: Container[Marshal] = (),
    ) -> Self:
        """From a roster of tours. Those of `earlier` that are still out when it starts show too."""
        tours: dict[Marshal, list[Tour]] = defaultdict(list)
        names = {}
        for duty in roster:
            if "marshal" not in duty:
                raise InvalidInput("only tours have sheets and calendars")
            names[duty["marshals"], duty["marshal"]] = duty["name"]
            if duty["schedule"] is not None:
                tours[duty["marshals"], duty["marshal"]].append(dict(duty))
        start = min((span(tour)[0] for own in tours.values() for tour in own), default=0)
        for tour in earlier:
            if span(tour)[1] > start:
                tours[tour["marshals"], tour["marshal"]].append(tour | {"earlier": True})
        return cls(
            [
                Sheet(name, *key, sorted(tours[key], key=span), key in clashing)
                for key, name in names.items()
            ]
        )

    def to_html(self) -> bytes:
        """One document, with a page for each person. It loads nothing and runs nothing."""
        head = f'<meta charset="utf-8"><title>Marshals\' sheets</title><style>{_STYLE}</style>'
        pages = "\n".join(map(self._page, self.people))
        return f'<!doctype html>\n<html lang="en">{head}\n{pages}\n</html>\n'.encode()

    def to_calendars(self) -> bytes:
        """A zip file with a folder for each base, and in it an iCalendar file for each person."""
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for sheet in self.people:
                path = f"{_safe(sheet.base)}/{sheet.marshal} {_safe(sheet.name)}.ics"
                archive.writestr(path, self.calendar(sheet))
        return file.getvalue()

    def calendar(self, sheet: Sheet) -> bytes:
        """An event for each flight of this deployment."""
        from icalendar import Calendar, Event

        calendar, stamp = Calendar(), datetime.now(UTC)
        calendar.add("prodid", "-//Airward//Tours//EN")
        calendar.add("version", "2.0")
        for tour in sheet.tours:
            for leg in () if tour.get("earlier") else tour["flights"]:
                identity = "\0".join([self.series, sheet.base, str(sheet.marshal), leg["id"]])
                fields = {
                    "uid": f"{hashlib.sha256(identity.encode()).hexdigest()[:32]}@airward",
                    "dtstamp": stamp,
                    "sequence": self.sequence,
                    "dtstart": datetime.fromisoformat(leg["departure"]).astimezone(UTC),
                    "dtend": datetime.fromisoformat(leg["arrival"]).astimezone(UTC),
                    "summary": f"{leg['origin']} to {leg['destination']}",
                    "description": f"{leg['id']}\nTour {tour['schedule']}\n{self.edition}".strip(),
                    "location": leg["origin"],
                    "class": "CONFIDENTIAL",
                }
                event = Event()
                for name, value in fields.items():
                    event.add(name, value)
                calendar.add_component(event)
        return bytes(calendar.to_ical())

    def _page(self, sheet: Sheet) -> str:
        about = f"Base {sheet.base}. Times are local to each airport. {self.edition}"
        tours = "".join(_table(tour) for tour in sheet.tours) or "<h2>No tours: standby</h2>"
        if sheet.clashes:
            tours = f"<h2>{_CLASH}</h2>{tours}"
        return f"<section><h1>{escape(sheet.name)}</h1><p>{escape(about)}</p>{tours}</section>"


def _table(tour: Tour) -> str:
    title = f"Tour {tour['schedule']}" + ", from an earlier deployment" * bool(tour.get("earlier"))
    rows = (
        (
            leg["id"],
            _when(leg["origin"], leg["departure"]),
            _when(leg["destination"], leg["arrival"]),
        )
        for leg in tour["flights"]
    )
    body = "".join(f"<tr>{''.join(f'<td>{escape(c)}</td>' for c in row)}</tr>" for row in rows)
    return f"<h2>{escape(title)}</h2><table><tr>{_COLUMNS}</tr>{body}</table>"


def _when(airport: str, time: str) -> str:
    return f"{airport}, {datetime.fromisoformat(time):%a %d %b %Y, %H:%M}"


def _safe(text: str) -> str:
    """As part of a file's name on any system."""
    return re.sub(r"[^\w -]", "", text).strip()[:60] or "_"
