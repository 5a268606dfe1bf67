"""Rules that pick flights by name, route, carrier or size, and the flights that they pick from."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field

from airward.arrays import BoolArray, IntArray
from airward.games.fields import Count, Id, Model, optional
from airward.timetables.model.airports import codes_of, countries
from airward.timetables.model.fields import AirportCode
from airward.timetables.model.flight_array import UNKNOWN, FlightArray, FlightRecords
from airward.timetables.model.flight_names import split_name

# Illustrative: (flights shorter than this many kilometres, their seats).
_SEATS_BY_DISTANCE = [(500, 90), (1000, 130), (2500, 155), (5000, 180), (np.inf, 270)]
_USUAL_KM = 1000


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str | int) else value


_ONE_OR_MORE = BeforeValidator(_as_list, json_schema_input_type=str | list[str])
OneOrMoreIds = Annotated[list[Id], Field(min_length=1, max_length=10_000), _ONE_OR_MORE]
Airports = Annotated[list[AirportCode], Field(min_length=1, max_length=10_000), _ONE_OR_MORE]


def _country(code: str) -> str:
    if code.upper() not in countries().values():
        raise ValueError("must be the two letters of a country that has an airport, as in MX")
    return code.upper()


Countries = Annotated[
    list[Annotated[Id, AfterValidator(_country)]], Field(min_length=1, max_length=300), _ONE_OR_MORE
]


class FlightRule(Model):
    """Picks the flights that meet every condition it has; with none, it picks all."""

    flight: OneOrMoreIds | None = Field(None, description="Flight ids, or names such as DL1173.")
    origin: Airports | None = None
    destination: Airports | None = None
    carrier: OneOrMoreIds | None = None
    country: Countries | None = optional(
        None, "Picks flights that leave from or land in one of these countries."
    )
    min_seats: Count | None = None
    max_seats: Count | None = None


class GameFlights:
    """The flights of one game, with seats estimated from distance where the file has none."""

    def __init__(self, flight_array: FlightArray, rows: FlightRecords) -> None:
        self.rows = rows
        self._matches: dict[int, tuple[FlightRule, BoolArray]] = {}
        self.details = flight_array.describe(rows)
        self.km = np.nan_to_num(flight_array.distances(rows), nan=_USUAL_KM)
        reaches, sizes = zip(*_SEATS_BY_DISTANCE, strict=True)
        usual = np.array(sizes)[np.searchsorted(reaches, self.km, side="right")]
        self.seats_estimated: BoolArray = rows["seats"] == UNKNOWN
        self.seats = np.where(
            self.seats_estimated, np.maximum(usual, rows["passengers"]), rows["seats"]
        )

    def __len__(self) -> int:
        return len(self.rows)

    def ids(self, mask: BoolArray) -> list[str]:
        return [self.details[index].id for index in np.flatnonzero(mask).tolist()]

    def labels(self, index: int, *, with_arrival: bool = False) -> dict[str, Any]:
        """The fields of a game's flight that deployments show."""
        flight = self.details[index]
        labels = {"id": flight.id, "origin": flight.origin, "destination": flight.destination}
        labels["departure"] = flight.departure.isoformat()
        if with_arrival and flight.arrival:
            labels["arrival"] = flight.arrival.isoformat()
        return labels

    @cached_property
    def _index(self) -> dict[tuple[str, str | None], IntArray]:
        index = defaultdict(list)
        for place, flight in enumerate(self.details):
            for field in "origin", "destination", "carrier":
                index[field, getattr(flight, field)].append(place)
            index["flight", flight.id].append(place)
            index["flight", (flight.carrier or "") + (flight.number or "")].append(place)
        return {key: np.array(places) for key, places in index.items()}

    def matching(self, rule: FlightRule) -> BoolArray:
        if id(rule) not in self._matches:  # The rule is kept too, so that its id is not reused.
            self._matches[id(rule)] = rule, self._match(rule)
        return self._matches[id(rule)][1]

    def _match(self, rule: FlightRule) -> BoolArray:
        mask = self.seats >= (rule.min_seats or 0)
        if rule.max_seats is not None:
            mask &= self.seats <= rule.max_seats
        if rule.flight:
            names = ["".join(split_name("", name)) for name in rule.flight]
            mask &= self._having("flight", [*names, *map(str.upper, rule.flight)])
        if rule.carrier:
            mask &= self._having("carrier", [split_name(name, "")[0] for name in rule.carrier])
        for field, codes in ("origin", rule.origin), ("destination", rule.destination):
            if codes:
                mask &= self._having(field, [each for code in codes for each in codes_of(code)])
        if rule.country:
            abroad = [code for code, country in countries().items() if country in rule.country]
            mask &= self._having("origin", abroad) | self._having("destination", abroad)
        return mask

    def _having(self, field: str, values: Iterable[str]) -> BoolArray:
        mask = np.zeros(len(self), bool)
        for value in set(values):
            if (field, value) in self._index:
                mask[self._index[field, value]] = True
        return mask

    def rule_warnings(
        self, field: str, rules: Iterable[FlightRule], in_game: BoolArray
    ) -> list[str]:
        """Which rules pick nothing, and which rest on estimated seats."""
        warnings = []
        for index, rule in enumerate(rules):
            if not (self.matching(rule) & in_game).any():
                warnings.append(f"{field}[{index}] matches no flight in this game.")
            by_size = rule.min_seats is not None or rule.max_seats is not None
            if by_size and self.seats_estimated[in_game].any():
                warnings.append(f"{field}[{index}] uses estimated seats where the file has none.")
        return warnings
