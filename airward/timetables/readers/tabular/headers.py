"""Finds a table's header row, and which column holds which field."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from airward.errors import Fault, InvalidInput
from airward.timetables.model.read_options import ReadOptions
from airward.timetables.readers.files.text import Row
from airward.timetables.readers.values.scalars import clean
from airward.wording import listed

SEARCHED_ROWS = 100


def _times(word: str, short: str, letter: str) -> str:
    """Headers of a departure or an arrival time: the scheduled ones first."""
    planned = [
        f"{kind}{name}{time}"
        for kind in ("crs", "scheduled", "sched", "planned")
        for name in (word, short)
        for time in ("time", "")
    ]
    plain = f"{word}scheduled {word}datetime {word}time {short}time {word} {short} {word[:5]}"
    return f"{' '.join(planned)} st{letter} s{'o' if letter == 'd' else 'i'}bt {plain}"


# Each field's headers, without case, spaces or punctuation, in order of preference. Where two
# fields could take one column, the field listed first gets it.
_HEADERS = {
    "departure": _times("departure", "dep", "d") + " depart departs departing scheduledtime"
    " scheduled time etd actualdeparture actualdeparturetime actualdeptime atd departuredate",
    "arrival": _times("arrival", "arr", "a") + " arrive arrives arriving eta actualarrival"
    " actualarrivaltime actualarrtime ata",
    "origin": "origin originairport from fromairport orig origincode originiata originicao"
    " departureairport depairport depapt depiata departureiata departurestation depstn depsta adep"
    " source departure dep",
    "destination": "destination dest destinationairport destairport to toairport destinationcode"
    " destcode destinationiata destinationicao arrivalairport arrairport arrapt arriata"
    " arrivaliata arrivalstation arrstn arrsta ades arrival arr",
    "date": "fldate flightdate date departuredate depdate scheduleddate dateofflight dof",
    "year": "year",
    "month": "month",
    "day": "dayofmonth day",
    "weekdays": "daysofoperation operatingdays days weekdays frequency dayofweek weekday",
    "arrival_date": "arrivaldate arrdate",
    "carrier": "opuniquecarrier uniquecarrier reportingairline operatingairline opcarrier carrier"
    " carriercode airlinecode airlineiata airline mktuniquecarrier operatingcarrier",
    "number": "opcarrierflnum flightnumberreportingairline flightnumberoperatingairline"
    " flightnumber flightnum flightno flightnr flnum flnumber fltno fltnum mktcarrierflnum number",
    "flight": "flight flightiata flightcode flightid flt callsign",
    "duration": "crselapsedtime scheduledtime duration blocktime",
    "delay": "depdelay departuredelay",
    "seats": "seats seatcount seatcapacity totalseats capacity",
    "passengers": "passengers pax passengercount bookedpassengers booked",
    "cancelled": "cancelled canceled status flightstatus",
    "tail": "tailnumber tailnum tail registration aircraftregistration reg",
    "operator": "operatedby operatingflight operatingcarrier operator",
    "codeshare": "codeshare iscodeshare codesharestatus",
    "defended": "defended",
    "undefended": "undefended payoff",
    "loss": "loss",
}
_QUALIFIER = re.compile(r"(local|lt|utc|gmt|zulu|hhmm)(time)?$|^(local|utc)")
# These mark the on-time records of the US Bureau of Transportation Statistics (BTS), which list
# each aircraft once, under its operator.
_BTS_HEADERS = {"fldate", "crsdeptime", "depdelay", "departuredelay", "arrdelay", "taxiout"}
_BTS_ACTUAL = {"deptime", "departuretime", "arrtime", "arrivaltime"}
_DATA_EXPO = (
    "Year Month DayofMonth DayOfWeek DepTime CRSDepTime ArrTime CRSArrTime UniqueCarrier FlightNum "
    "TailNum ActualElapsedTime CRSElapsedTime AirTime ArrDelay DepDelay Origin Dest Distance "
    "TaxiIn TaxiOut Cancelled CancellationCode Diverted CarrierDelay WeatherDelay NASDelay "
    "SecurityDelay LateAircraftDelay"
)
_DATA_EXPO_ROW = re.compile(r"(19|20)\d\d(,\d\d?){3}(,[^,]*){12}(,[A-Z]{3}){2}(,[^,]*){11},?")


@dataclass(frozen=True)
class Layout:
    """`places` gives each field's column. Data starts after `header_row`."""

    header_row: int
    headers: list[str]
    places: dict[str, int]
    warning: str | None = None

    def header(self, field: str) -> str:
        return self.headers[self.places[field]] or f"column {self.places[field] + 1}"

    @property
    def is_bts(self) -> bool:
        return not _BTS_HEADERS.isdisjoint(map(_key, self.headers))

    def is_actual(self, field: str) -> bool:
        """Whether a time column says when flights flew, not when they were due to."""
        key = _key(self.header(field))
        return "actual" in key or key in ("atd", "ata") or (self.is_bts and key in _BTS_ACTUAL)

    def is_utc(self, field: str) -> bool:
        return bool(re.search("utc|gmt|zulu", _key(self.header(field))))


def find_layout(rows: Sequence[Row], options: ReadOptions) -> Layout:
    """The layout that the first rows show. Raises `InvalidInput`, naming what is missing."""
    if not rows:
        raise InvalidInput("the file is empty")
    candidates = []
    for number, cells in rows:
        headers = [clean(cell) for cell in cells]
        candidates.append(Layout(number, headers, _match(headers, options)))
    best = max(candidates, key=lambda layout: len(layout.places))
    if _match(best.headers, ReadOptions()) == {} and best.places.keys() <= _numbered(options):
        best = _without_header(candidates, options) or best
    if faults := _faults(best, options):
        raise InvalidInput(faults)
    return best


def _numbered(options: ReadOptions) -> set[str]:
    return {field for field, header in options.columns.items() if header.isdecimal()}


def _without_header(candidates: list[Layout], options: ReadOptions) -> Layout | None:
    if _DATA_EXPO_ROW.fullmatch(",".join(candidates[0].headers).upper()):
        headers = _DATA_EXPO.split()
        warning = "The file has no header row. It is read as the Data Expo 2009 layout."
        return Layout(0, headers, _match(headers, options), warning)
    if _numbered(options):
        headers = [""] * max(len(layout.headers) for layout in candidates)
        return Layout(0, headers, _match(headers, options))
    return None


def _key(header: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", header).casefold()))


def _match(headers: list[str], options: ReadOptions) -> dict[str, int]:
    keys = [_key(header) for header in headers]
    places: dict[str, int] = {}
    for field, header in options.columns.items():
        if header.isdecimal() and 1 <= int(header) <= len(headers):
            places[field] = int(header) - 1
        elif header and clean(header) in headers:
            places[field] = headers.index(clean(header))
        elif _key(header) and _key(header) in keys:
            places[field] = keys.index(_key(header))
    free: dict[str, int] = {}
    for place, key in enumerate(keys):
        if place not in places.values():
            free.setdefault(key, place)
    for key, place in list(free.items()):
        free.setdefault(_QUALIFIER.sub("", key), place)
    for name, known in _HEADERS.items():
        found = (free[key] for key in known.split() if key in free)
        choice = next((place for place in found if place not in places.values()), None)
        if name not in options.columns and choice is not None:
            places[name] = choice
    return _without_redundant(places, options)


def _without_redundant(places: dict[str, int], options: ReadOptions) -> dict[str, int]:
    """Drop the fields that others supersede, so that the report lists only what is read."""
    redundant = set()
    if {"year", "month", "day"} <= places.keys() and "date" not in options.columns:
        redundant |= {"date", "weekdays"}  # Separate columns cannot confuse day and month.
    else:
        redundant |= {"year", "month", "day"}
        if "day" in places and "date" not in places and "date" not in options.columns:
            places = places | {"date": places["day"]}
    if "date" in places:
        redundant.add("weekdays")
    if "number" in places:
        redundant.add("number" if "flight" in options.columns else "flight")
    if "undefended" in places:
        redundant.add("undefended" if "loss" in options.columns else "loss")
    redundant -= options.columns.keys()
    return {field: place for field, place in places.items() if field not in redundant}


def _faults(layout: Layout, options: ReadOptions) -> list[Fault]:
    faults = [
        Fault(("columns", field), f"the file has no column {header!r}")
        for field, header in options.columns.items()
        if header and field not in layout.places
    ]
    needed = {"departure": "departure times", "origin": "origin airport codes"}
    for field, what in needed.items():
        if field not in layout.places and all(fault.loc[1] != field for fault in faults):
            if field == "origin" and options.origin:
                continue
            advice = ", or give the origin setting" if field == "origin" else ""
            faults.append(Fault(("columns", field), f"found no column of {what} (name it{advice})"))
    if faults:
        seen = listed(f"{header!r:.40}" for header in layout.headers)
        last = faults.pop()
        faults.append(Fault(last.loc, f"{last.message}. Row {layout.header_row} has {seen}"))
        return faults
    keys = [_key(header) for header in layout.headers]
    return [
        Fault(("columns", field), f"two columns are headed {layout.header(field)!r}; give a number")
        for field, place in layout.places.items()
        if field not in _numbered(options) and keys.count(keys[place]) > 1
    ]
