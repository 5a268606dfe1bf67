"""Each marshal's own tours, as a page to print and as a calendar file."""

import hashlib
import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any, Self

from airward.base_model import short_repr
from airward.errors import InvalidInput
from airward.games import ToursGame
from airward.games.base import Assignment
from airward.games.tours.disruptions import Outage
from airward.games.tours.parts import TourRules, Who, tours_of
from airward.games.tours.rules import Rules
from airward.games.tours.standby import standby_rota
from airward.planning.sheet import STYLE, Sheet, duties, page, span, team_in_words
from airward.planning.teams import team_mates
from airward.planning.working_days import Day, as_they_stand, days_by_seat, days_off_in

_UTC = (
    "BEGIN:VTIMEZONE\nTZID:UTC\nBEGIN:STANDARD\nDTSTART:19700101T000000\n"
    "TZOFFSETFROM:+0000\nTZOFFSETTO:+0000\nEND:STANDARD\nEND:VTIMEZONE\n"
)
_DAY_TITLES = {"training": "Training", "standby": "Standby", "stood_down": "Cancelled: standby"}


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

    __repr__ = short_repr

    @classmethod
    def of(
        cls,
        roster: Iterable[Mapping[str, Any]],
        earlier: Sequence[Assignment] = (),
        clashing: Container[Who] = (),
        *,
        withdrawn: Iterable[Assignment] = (),
        out: Iterable[Outage] = (),
        game: ToursGame | None = None,
        drawn: Sequence[Assignment] | None = None,
    ) -> Self:
        """From a roster of tours. Those of `earlier` that are still out when it starts show too.

        With its `game`, they also show duties, team-mates, days off, standby and totals. After a
        repair, give the assignments as they were `drawn`, which decide who is on standby.
        """
        names, tours, gone, away = {}, defaultdict(list), defaultdict(list), defaultdict(list)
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
        for tour in withdrawn:
            gone[tour["marshals"], tour["marshal"]].append(tour)
        for outage in out:
            away[outage.who].append(outage)
        sheets = cls(
            [
                Sheet(
                    name, *who, sorted(tours[who], key=span), who in clashing, gone[who], away[who]
                )
                for who, name in names.items()
            ]
        )
        if game is None:
            return sheets
        own = [tour for each in tours.values() for tour in each if not tour.get("earlier")]
        standby = standby_rota(game, tours_of(own if drawn is None else drawn))
        terms = {group.id: group.people for group in game.marshals}
        dates = {flight.departure[:10] for flight in game.flights}
        days = days_by_seat(days_off_in(game), terms, standby, dates)
        return sheets._detailed(game.rules, game.team_size, days)

    def _detailed(
        self, rules: TourRules, team_size: int, days: Mapping[Who, Sequence[Day]]
    ) -> Self:
        """With what one period's conditions add. These must be everyone's sheets."""
        names = {(sheet.base, sheet.marshal): sheet.name for sheet in self.people}
        tours = [tour for sheet in self.people for tour in sheet.tours]
        teams = dict(zip(map(id, tours), team_mates(tours_of(tours), team_size), strict=True))

        def detailed(sheet: Sheet) -> Sheet:
            own = [
                t | {"rules": rules, "team": [names[w] for w in teams[id(t)]]} for t in sheet.tours
            ]
            theirs, spans = days.get((sheet.base, sheet.marshal), ()), list(map(span, own))
            theirs = as_they_stand(theirs, Rules.of(rules), spans, sheet.out)
            return replace(sheet, tours=own, days=theirs)

        return replace(self, people=list(map(detailed, self.people)))

    def to_html(self) -> bytes:
        """One document, with a page for each person. It loads nothing and runs nothing."""
        head = f'<meta charset="utf-8"><title>Marshals\' sheets</title><style>{STYLE}</style>'
        pages = "\n".join(page(sheet, self.edition) for sheet in self.people)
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
        """An event for each flight, and for each day of training or standby.

        What has been withdrawn is a cancelled event, for an import to remove.
        """
        from icalendar import Calendar, Event, Timezone

        calendar, stamp, events = Calendar(), datetime.now(UTC), {}
        calendar.add("prodid", "-//Airward//Tours//EN")
        calendar.add("version", "2.0")
        # The standard asks for at least one component, also of someone who has no flights.
        calendar.add_component(Timezone.from_ical(_UTC))
        in_force = {leg["id"] for tour in sheet.tours for leg in tour["flights"]}
        for status, tours in ("CANCELLED", sheet.withdrawn), ("CONFIRMED", sheet.tours):
            for tour in (tour for tour in tours if not tour.get("earlier")):
                seat = map(str, tour.get("event", (self.series, sheet.base, sheet.marshal)))
                prefix = "\0".join(seat)
                about = f"Tour {tour['schedule']}" if tour.get("schedule") else "No longer yours"
                notes = _notes(tour)
                for leg in tour["flights"]:
                    identity = hashlib.sha256(f"{prefix}\0{leg['id']}".encode()).hexdigest()
                    # Some programs show a cancelled event like any other, so its title says so.
                    # If a later deployment gave them the same flight, that has an event of its own.
                    word = "Replaced: " if leg["id"] in in_force else "Cancelled: "
                    title = word * (status == "CANCELLED")
                    events[identity] = {
                        "uid": f"{identity[:32]}@airward",
                        "status": status,
                        "dtstart": datetime.fromisoformat(leg["departure"]).astimezone(UTC),
                        "dtend": datetime.fromisoformat(leg["arrival"]).astimezone(UTC),
                        "summary": f"{title}{leg['origin']} to {leg['destination']}",
                        "description": "\n".join(
                            filter(None, [leg["id"], about, *notes[leg["id"]], self.edition])
                        ),
                        "location": leg["origin"],
                    }
        events |= dict(_day_events(sheet))
        common = {"dtstamp": stamp, "sequence": self.sequence, "class": "PRIVATE"}
        for fields in sorted(events.values(), key=lambda fields: fields["dtstart"]):
            calendar.add_component(event := Event())
            for name, value in (fields | common).items():
                event.add(name, value)
        return bytes(calendar.to_ical())


def _notes(tour: Assignment) -> defaultdict[str, list[str]]:
    """By flight, what its event says of the report, the release and the team."""
    notes = defaultdict[str, list[str]](lambda: [team_in_words(tour)])
    for legs, report, release in duties(tour) if "rules" in tour else ():
        notes[legs[0]["id"]].append(f"Report at {legs[0]['origin']} at {report:%H:%M}")
        notes[legs[-1]["id"]].append(f"Release at {legs[-1]['destination']} at {release:%H:%M}")
    return notes


def _day_events(sheet: Sheet) -> Iterator[tuple[str, dict[str, Any]]]:
    # A day that one draw took away and the next gave back has one event, which must stand.
    for day in sorted(sheet.days, key=lambda day: day.cause != "stood_down"):
        if day.cause in _DAY_TITLES:
            key = sheet.base, sheet.name, str(day.cause == "training"), day.start[:10]
            identity = hashlib.sha256("\0".join(key).encode()).hexdigest()
            fields = {
                "uid": f"{identity[:32]}@airward",
                "status": "CANCELLED" if day.cause == "stood_down" else "CONFIRMED",
                "dtstart": datetime.fromisoformat(day.start).astimezone(UTC),
                "dtend": datetime.fromisoformat(day.end).astimezone(UTC),
                "summary": _DAY_TITLES[day.cause],
                "location": sheet.base,
            }
            yield identity, fields


def _safe(text: str) -> str:
    """As part of a file's name on any system."""
    return re.sub(r"[^\w -]", "", text).strip()[:60] or "_"
