"""A timetable as callers see it, and its stored form."""

import json
import zlib
from collections.abc import Iterator
from typing import Self

import numpy as np

from airward.errors import InvalidInput
from airward.sources import File, file_bytes
from airward.timetables.model.airports import Airport
from airward.timetables.model.flight_array import (
    ATTACKER_FIELDS,
    FLIGHT,
    FlightArray,
    TimetableFlight,
)
from airward.timetables.model.report import ReadReport

_PAGE = 1000
_MAGIC = b"airward-timetable"
# The columns of each format. Only a timetable with attacker's payoffs is written as format 2.
_COLUMNS = {
    b"\x01": [field for field in FLIGHT.names or () if field not in ATTACKER_FIELDS],
    b"\x02": list(FLIGHT.names or ()),
}


class Timetable:
    """Flights in order of departure. Immutable, so safe to cache and share between threads."""

    def __init__(self, flight_array: FlightArray) -> None:
        self._flight_array = flight_array

    @property
    def report(self) -> ReadReport:
        """How the file was read."""
        return self._flight_array.report

    def __len__(self) -> int:
        return len(self._flight_array.rows)

    def __iter__(self) -> Iterator[TimetableFlight]:
        """Every flight of the file, so `pandas.DataFrame(timetable)` has them all."""
        for offset in range(0, len(self), _PAGE):
            yield from self.flights(offset, _PAGE)

    def __repr__(self) -> str:
        dates = f"first_date={self.report.first_date} last_date={self.report.last_date}"
        return f"<Timetable flights={len(self)} {dates} repeat={self.report.repeat}>"

    def flights(self, offset: int = 0, limit: int = 100) -> list[TimetableFlight]:
        """A page of the file's flights."""
        return self._flight_array.describe(self._flight_array.rows[offset : offset + limit])

    def to_bytes(self) -> bytes:
        """A compressed, versioned form for storage."""
        flight_array, report = self._flight_array, self.report.model_dump(mode="json")
        parts = {"names": flight_array.names, "airports": flight_array.airports, "report": report}
        head = json.dumps(parts | {"codeshares": sorted(flight_array.codeshares.items())})
        blank = all(np.isnan(flight_array.rows[field]).all() for field in ATTACKER_FIELDS)
        version = b"\x01" if blank else b"\x02"
        # Column by column, since like values side by side compress far better.
        columns = [flight_array.rows[field].tobytes() for field in _COLUMNS[version]]
        body = zlib.compress(b"".join([head.encode(), b"\n", *columns]), 3)
        return _MAGIC + version + body

    @classmethod
    def from_bytes(cls, data: File) -> Self:
        """The timetable that `to_bytes` stored, from those bytes or their file's path."""
        data = file_bytes(data)
        version = bytes(data[len(_MAGIC) : len(_MAGIC) + 1])
        if not data.startswith(_MAGIC) or version not in _COLUMNS:
            raise InvalidInput("not a stored timetable of a format that this release reads")
        line, _, body = zlib.decompress(data[len(_MAGIC) + 1 :]).partition(b"\n")
        head = json.loads(line)
        report = ReadReport.model_validate(head["report"])
        rows, start = np.empty(report.flights, FLIGHT), 0
        for field in ATTACKER_FIELDS:
            rows[field] = np.nan
        for field in _COLUMNS[version]:
            rows[field] = np.frombuffer(body, FLIGHT[field], len(rows), start)
            start += rows[field].nbytes
        names = [(carrier, number) for carrier, number in head["names"]]
        airports = [Airport(*airport) for airport in head["airports"]]
        # Release 1.0.0 did not keep them.
        codeshares = {tuple(route): others for route, others in head.get("codeshares", ())}
        return cls(FlightArray(rows, names, airports, report, codeshares))


def flight_array_of(timetable: Timetable) -> FlightArray:
    """A timetable's data, for the builders. A method would be part of the public interface."""
    return timetable._flight_array
