"""What a tours game is made of: rules, timed flights, marshals, and tours that already stand."""

from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from functools import lru_cache
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from airward.games import limits
from airward.games.fields import Between, Count, Id, Many, Model, Ordered, Payoffs, optional

# 4.1 hours times 60 falls just short of 246 in floating point.
MINUTE_ROUNDING = 1e-6


# Flights come in order of time, and many share a minute.
@lru_cache(maxsize=8192)
def minute_of(text: str) -> int:
    """An ISO 8601 time as minutes since 1970, in UTC."""
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        moment = None
    if moment is None or moment.tzinfo is None or (seconds := moment.timestamp()) % 60:
        raise ValueError("must be a whole minute with its offset, as in 2015-01-02T08:05-05:00")
    return int(seconds) // 60


def written(minute: int) -> str:
    """The inverse of `minute_of`, in UTC."""
    return datetime.fromtimestamp(minute * 60, UTC).isoformat(timespec="minutes")


def _is_time(text: str) -> str:
    minute_of(text)
    return text


Time = Annotated[str, Field(strict=True, max_length=40), AfterValidator(_is_time)]
Hours = Annotated[float, Field(strict=True), Between(0, limits.MAX_TOUR_HOURS)]
MarshalNumber = Annotated[Count, Between(1, limits.MAX_TOUR_MARSHALS)]
# A marshal's group, and number from 1.
Who = tuple[str, int]
TeamSize = Annotated[Count, Between(1, limits.MAX_TEAM_SIZE)]
_Minutes = Annotated[Count, Between(0, limits.MAX_TOUR_HOURS * 60)]
_LongHours = Annotated[float, Field(strict=True), Between(0, limits.MAX_LIMIT_DAYS * 24)]

# Illustrative. It is modelled on the European limits for aircrew, ORO.FTL.210 and 235.
STANDARD_RULES: dict[str, Any] = {
    "report_minutes": 60,
    "release_minutes": 15,
    "max_duty_hours": 12,
    "min_rest_hours": 12,
    "min_home_rest_hours": 12,
    "max_hours": [{"days": 7, "hours": 50}, {"days": 28, "hours": 190}],
    "long_rest_hours": 48,
    "max_hours_between_long_rests": 120,
}
_LONG_RESTS = "long_rest_hours", "max_hours_between_long_rests"


class HoursLimit(Model):
    """At most `hours` hours of duty in any span of `days` days, wherever the span starts."""

    days: Annotated[Count, Between(1, limits.MAX_LIMIT_DAYS)]
    hours: _LongHours


HoursLimits = Annotated[list[HoursLimit], Field(max_length=limits.MAX_HOURS_LIMITS)]


class TourRules(Model):
    """The work rules that every person's tours must keep.

    A duty is a run of flights with no rest between them. It starts when the marshal reports for
    work, and ends when the marshal is released.
    """

    preset: Literal["standard"] | None = Field(
        None,
        exclude=True,
        description="`standard` sets illustrative work rules. A rule given beside the preset "
        "overrides it. A stored game shows the rules, and not the preset's name.",
    )
    max_tour_hours: Hours = Field(
        96, description="The longest tour, from its first departure to its last arrival."
    )
    max_duty_hours: Hours = Field(
        14, description="The longest duty. A duty of one flight may be longer."
    )
    max_legs_per_duty: Annotated[Count, Between(1, limits.MAX_DUTY_LEGS)] = 4
    min_connection_minutes: _Minutes = 45
    min_rest_hours: Hours = Field(
        10, description="The shortest rest. A wait of at least this long ends a duty."
    )
    min_home_rest_hours: Hours = Field(
        10, description="The shortest rest at home between two tours."
    )
    report_minutes: _Minutes = optional(0, "A duty starts this long before its first departure.")
    release_minutes: _Minutes = optional(0, "A duty ends this long after its last arrival.")
    max_hours: HoursLimits = optional([])
    long_rest_hours: Hours | None = optional(
        None, "The length of the long rest that is taken at home between runs of tours."
    )
    max_hours_between_long_rests: _LongHours | None = optional(None)

    @model_validator(mode="before")
    @classmethod
    def _with_preset(cls, given: Any) -> Any:
        if not isinstance(given, Mapping) or given.get("preset") != "standard":
            return given
        is_lifted = any(field in given and given[field] is None for field in _LONG_RESTS)
        lifted = dict.fromkeys(_LONG_RESTS) if is_lifted else {}
        return STANDARD_RULES | lifted | dict(given) | {"preset": None}

    @model_validator(mode="after")
    def _long_rests_complete(self) -> Self:
        if (self.long_rest_hours is None) != (self.max_hours_between_long_rests is None):
            raise ValueError(
                "give both long_rest_hours and max_hours_between_long_rests, or neither"
            )
        return self


class Leg(Model):
    """A flight that a marshal may ride. No tour uses a flight with no destination or arrival."""

    id: Id
    origin: Id
    destination: Id | None = None
    departure: Time
    arrival: Time | None = None


class TourFlight(Leg, Ordered):
    """A flight that is a target in a game of tours."""


class NextFlight(Payoffs):
    """One of `other_flights`, with the payoffs that it will have in the next period."""

    id: Id


class Absence(Model):
    """A span of time, such as a day off, in which one marshal may have no duty or tour."""

    marshal: MarshalNumber
    start: Time
    end: Time
    cause: Literal["absent", "stranded", "leave", "tour", "standby"] | None = Field(
        None,
        exclude_if=lambda value: value is None,
        description="Set if the absence was copied from a roster. A later change to that roster "
        "may then free the marshal.",
    )

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if minute_of(self.start) >= minute_of(self.end):
            raise ValueError("end must be after start")
        return self


class Span(Model):
    start: Time
    end: Time

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if minute_of(self.start) > minute_of(self.end):
            raise ValueError("end must not be before start")
        return self


class Work(Model):
    """Training, or a tour outside this game.

    The work counts toward the limits on hours and the rules for long rests. The marshal needs a
    home rest between this work and any tour.
    """

    duties: Many[Span] = Field(
        min_length=1, description="The duties, each from its report time to its release time."
    )
    cause: Literal["tour", "training"] = Field(
        "training",
        description="`tour` means that the work was copied from a roster. A later change to that "
        "roster may then alter it.",
    )

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        times = [minute_of(time) for duty in self.duties for time in (duty.start, duty.end)]
        if times != sorted(times):
            raise ValueError("each duty must end before the next one starts")
        return self


class MarshalTerms(Model):
    """One marshal's own qualifications, partner, limits on hours and earlier work."""

    marshal: MarshalNumber
    qualifications: Many[Id] = optional([], max_length=limits.MAX_QUALIFICATIONS)
    partner: MarshalNumber | None = optional(
        None, "The number of this marshal's partner. In teams, partners are planned only together."
    )
    max_hours: HoursLimits = optional(
        [], "This marshal's own limits. The limits in `rules` apply too."
    )
    worked: Many[Work] = optional(
        [],
        "Other work that counts toward the limits, apart from the tours in `standing`.",
        max_length=limits.MAX_WORKED,
    )


class Standby(Span):
    """A day on which `count` people stay at home, rested and with the hours for one full duty."""

    count: Count


class Requirement(Model):
    """Everyone who rides one of these flights must hold the qualification."""

    qualification: Id
    flights: Many[Id]


class TourGroup(Model):
    """The marshals of one base, numbered from 1."""

    id: Id = Field(description="The base's airport.")
    count: Count
    not_before: Time | None = Field(
        None, description="The earliest time at which anyone reports for a tour."
    )
    absences: Many[Absence] = Field([], max_length=limits.MAX_ABSENCES)
    people: Many[MarshalTerms] = optional([], max_length=limits.MAX_TOUR_MARSHALS)
    standby: Many[Standby] = optional([], max_length=limits.MAX_TOUR_SPAN_DAYS)


class Tour(Model):
    """One marshal's tour, as a deployment's assignments give it."""

    marshals: Id
    marshal: MarshalNumber
    schedule: Id
    flights: Many[Leg] = Field(min_length=1)

    @model_validator(mode="after")
    def _lands(self) -> Self:
        if self.flights[-1].arrival is None:
            raise ValueError("its last flight needs an arrival")
        return self

    @property
    def who(self) -> Who:
        return self.marshals, self.marshal

    @property
    def start(self) -> int:
        """The first departure, in minutes since 1970."""
        return minute_of(self.flights[0].departure)

    @property
    def end(self) -> int:
        """The last arrival, in minutes since 1970."""
        return minute_of(self.flights[-1].arrival or "")

    @property
    def comes_home(self) -> bool:
        """False for a stranded marshal's tour."""
        return self.flights[-1].destination == self.flights[0].origin

    def given_to(self, who: Who) -> Self:
        if who == self.who:
            return self
        return self.model_copy(update={"marshals": who[0], "marshal": who[1]})


def tours_of(assignments: Iterable[Mapping[str, Any]]) -> list[Tour]:
    """The tours among a deployment's assignments, or among the entries of its roster."""
    return [
        Tour(**{field: entry[field] for field in Tour.model_fields})
        for entry in assignments
        if entry.get("schedule") is not None
    ]


class ToursFields(Model):
    """The fields of a `ToursGame`, for the modules that its methods call."""

    kind: Literal["tours"] = "tours"
    flights: Many[TourFlight] = Field(min_length=1, max_length=limits.MAX_TARGETS)
    other_flights: Many[Leg] = Field(
        [],
        max_length=limits.MAX_TOUR_FLIGHTS,
        description="Flights that tours may use, but that are not targets.",
    )
    marshals: Many[TourGroup] = Field(max_length=limits.MAX_BASES)
    rules: TourRules = TourRules()
    team_size: TeamSize = optional(1, "How many people from one base fly each tour together.")
    requirements: Many[Requirement] = optional([], max_length=limits.MAX_QUALIFICATIONS)
    standing: Many[Tour] = Field(
        [],
        max_length=limits.MAX_STANDING_TOURS,
        description="Tours of an earlier period. Their flights are covered, and their marshals "
        "are busy until they are home and rested.",
    )
    handover: Many[NextFlight] = Field(
        [],
        max_length=limits.MAX_TARGETS,
        description="The next period's first flights. Marshals are brought home in time for them.",
    )


def escorted(tours: Iterable[Tour], team_size: int) -> set[str]:
    """The flights on which these tours have a whole team."""
    aboard = Counter(leg.id for tour in tours for leg in tour.flights)
    return {flight for flight, people in aboard.items() if people >= team_size}
