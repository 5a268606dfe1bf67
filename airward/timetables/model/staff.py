"""A staff list: the marshals by name, with their bases and days off."""

import datetime as dt
from collections import defaultdict
from contextlib import suppress
from functools import lru_cache
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import (
    Field,
    TypeAdapter,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from airward.games.checks import Checks
from airward.games.fields import Id, Model, optional
from airward.games.limits import MAX_BASES, MAX_QUALIFICATIONS, MAX_TOUR_MARSHALS
from airward.games.tours.parts import HoursLimits
from airward.timetables.model.fields import AirportCode, Date

Weekday = Literal["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)
MAX_DATES_OFF = 1000

_shared_date = lru_cache(100_000, typed=True)(TypeAdapter(Date).validate_python)


def _shared_dates(value: Any, handler: ValidatorFunctionWrapHandler) -> Any:
    """A list may hold millions of dates but few different ones, so check and hold each once."""
    if type(value) is list and len(value) <= MAX_DATES_OFF:
        with suppress(ValidationError, TypeError):  # The handler then says which is at fault.
            return list(map(_shared_date, value))
    return handler(value)


_Dates = Annotated[list[Date], Field(max_length=MAX_DATES_OFF), WrapValidator(_shared_dates)]


class Person(Model):
    """A marshal. A day off runs from midnight to midnight by the base's clock."""

    name: Annotated[Id, Field(repr=False)]
    base: AirportCode
    weekdays_off: list[Weekday] = Field([], max_length=len(WEEKDAYS))
    dates_off: _Dates = Field([])
    employee: Id | None = Field(
        None, repr=False, description="An employee number, by which a roster recognizes the person."
    )
    training: _Dates = optional([], "The days of training. Each counts as 8 hours of duty.")
    max_hours: HoursLimits = optional(
        [], "This person's own limits. The limits in a game's rules apply too."
    )
    qualifications: list[Id] = optional([], max_length=MAX_QUALIFICATIONS)
    partner: Id | None = optional(None, "The name of someone at the same base.", repr=False)

    def is_off(self, day: dt.date) -> bool:
        return WEEKDAYS[day.weekday()] in self.weekdays_off or day in self.dates_off


class Staff(Model):
    """The people whom tours are dealt to. No message about it quotes a name."""

    people: list[Person] = Field(min_length=1, max_length=MAX_TOUR_MARSHALS)
    warnings: list[str] = Field([], description="What was assumed in reading the file.")

    @model_validator(mode="after")
    def _each_once(self) -> Self:
        checks, seen = Checks(), set()
        checks.limit("people", len({person.base for person in self.people}), MAX_BASES, "bases")
        for index, person in enumerate(self.people):
            for key in ("name", person.name), ("employee", person.employee):
                if key[1] and key in seen:
                    checks.fail(("people", index, key[0]), "is listed twice")
                seen.add(key)
        bases, partners = {person.name: person.base for person in self.people}, self.partners()
        for index, person in enumerate(self.people):
            loc, partner = ("people", index, "partner"), person.partner
            if partner and (partner == person.name or bases.get(partner) != person.base):
                checks.fail(loc, "must be the name of someone else at the same base")
            elif partner and (partners[partner], partners[person.name]) != (person.name, partner):
                checks.fail(loc, "gives someone two partners")
        checks.finish()
        return self

    def partners(self) -> dict[str, str]:
        """By name. It is enough that one of the two names the other."""
        pairs = [(person.name, person.partner) for person in self.people if person.partner]
        return dict(pairs) | {partner: name for name, partner in pairs}

    def by_base(self) -> dict[str, list[Person]]:
        """Each base's marshals 1, 2, ... The order of the file makes no difference."""
        bases = defaultdict(list)
        for person in sorted(self.people, key=lambda person: (person.base, person.name)):
            bases[person.base].append(person)
        return dict(bases)

    def names(self) -> dict[str, list[str]]:
        """Each base's, in the same order."""
        return {base: [each.name for each in own] for base, own in self.by_base().items()}


def numbered(staff: Staff | None) -> dict[tuple[str, int], str]:
    """Each name, under its base and number."""
    return {
        (base, number): name
        for base, names in (staff.names() if staff else {}).items()
        for number, name in enumerate(names, 1)
    }
