"""The policy of a screening plan, and its answer for one passenger."""

import copy
import math
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from airward.arrays import FloatArray, IntArray
from airward.base_model import BaseModel
from airward.errors import AirwardError, InvalidInput, LimitExceeded
from airward.games import TsgGame
from airward.games.fields import Id, Model
from airward.games.reading import validated
from airward.games.tsg.capacity import lane_limits, with_lanes
from airward.lazy import cached_property
from airward.planning.podium import identity, wording
from airward.planning.podium.boarding_pass import read_boarding_pass
from airward.planning.podium.flights import FlightFinder, departure_of, name_and_day, name_of
from airward.planning.podium.odds import Odds
from airward.planning.podium.outlook import Outlook, idle_lanes, outlook, unfinished_lanes
from airward.planning.podium.windows import WindowClock
from airward.plans.plan import Plan
from airward.plans.record import Economics
from airward.plans.verifier.policy import verify_policy
from airward.wording import amount, listed

MAX_ODDS = 20_000_000
_MIN_SECRET_BYTES = 16
# Draws are made anew each day, so that nobody learns theirs. The day turns when few people travel.
_DAY_STARTS = timedelta(hours=3)
# A flight with no known date is taken to leave this long after its passenger comes.
_USUAL_LEAD = timedelta(hours=2)
_UNKNOWN = -1
_ROUNDING = 1e-6


class NoPolicy(AirwardError):
    """The plan cannot be run at a podium. The message says why."""

    code = "no_policy"


class BelowMinValue(AirwardError):
    """A re-plan for a crowd would weaken screening more than the manager allows."""

    code = "below_min_value"


class Passenger(Model):
    """Give `boarding_pass`, or else `flight` and `passenger`."""

    risk_level: Id
    boarding_pass: str | None = Field(
        None, strict=True, max_length=4000, repr=False, description="The bar code's text."
    )
    flight: Id | None = Field(None, description="The flight's id, or its name, such as `DL315`.")
    passenger: Id | None = Field(
        None,
        repr=False,
        description="Any text that identifies the passenger. Send the name on the boarding pass "
        "to get the same answer as a scan of that pass.",
    )
    window: Id | None = Field(
        None, description="The window's id. Default: the window for the present time."
    )

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        typed = [self.flight, self.passenger]
        if typed.count(None) != (0 if self.boarding_pass is None else 2):
            raise ValueError("give either boarding_pass, or both flight and passenger")
        return self


class Answer(BaseModel):
    team: str
    flight: str | None = Field(
        description="The flight's id, or null if the flight is not in the plan."
    )
    risk_level: str = Field(
        description="The risk level that was sent, or the riskiest level if the passenger is a "
        "selectee."
    )
    selectee: bool = Field(False, description="The passenger's pass has the selectee flag.")
    window: str | None
    instruction: str = Field(description="Where to send the passenger, in words for the officer.")
    closed: bool = Field(description="The team has no open lane, so the passenger must wait.")
    flight_label: str | None = Field(description="The flight, in words for the officer.")
    # Names this passenger and flight to whoever keeps count, and to nobody else.
    pseudonym: bytes = Field(b"", exclude=True, repr=False)


class PolicyItem(BaseModel):
    flight: str | None = Field(description="Null for every flight that the game does not list.")
    risk_level: str
    window: str | None = Field(None, exclude_if=lambda value: value is None)
    teams: dict[str, float] = Field(
        description="Each team that these passengers may be sent to, with its chance."
    )
    forecast: int = Field(description="The passengers whom the plan expects.")


class Policy:
    """The odds of each team for every flight, risk level and window of a screening plan.

    `value` is the defender's expected utility when the attacker knows the odds and presents any
    flight, listed or not, in any window. Raises `NoPolicy` for a plan that has none.
    """

    def __init__(self, plan: Plan) -> None:
        self.game = game = _screening_game(plan)
        self._economics = plan._record.economics
        self._lane_warnings = unfinished_lanes(plan.result)
        self._odds = Odds.of(game, plan._record)
        self._clock = WindowClock(game)
        self._finder = FlightFinder(game)
        self._levels = {level.id: place for place, level in enumerate(game.risk_levels)}
        self._teams = {team.id: place for place, team in enumerate(game.teams)}
        self._windows: Sequence[str | None] = game.windows or [None]
        self._instructions = [wording.instruction(game, team) for team in game.teams]
        # With the weakest first, a passenger's team changes little when the odds do.
        rates = self._odds.rates
        self._order = np.lexsort((rates.mean(axis=1), rates.min(axis=1))).tolist()

        people = self._odds.passengers.sum(axis=(0, 2)).tolist()
        risk = {
            r.id: (r.selectee, r.probability / (n + 1))
            for r, n in zip(game.risk_levels, people, strict=True)
        }
        self._riskiest = max(reversed(risk), key=risk.__getitem__)
        self._overflow_cost = max((plan._record.targets.value() or 0) - (plan.value or 0), 0)
        self.value = self._verified_value()

    def _verified_value(self) -> float | None:
        if not (utilities := verify_policy(self.game, self._odds.teams)):
            return None
        chances = [level.probability for level in self.game.risk_levels]
        return float(np.average(utilities, weights=chances)) - self._overflow_cost

    def _value_from(self, moment: datetime) -> float | None:
        """`value`, over only the windows that are not over, which are all that a re-plan has."""
        if self.value is None or not (self.period and self.period[0] <= moment < self.period[1]):
            return self.value
        first = int(self.position(moment) or 0)
        chances = [level.probability for level in self.game.risk_levels]
        utilities = self._odds.utilities_from(self.game, first)
        return float(np.average(utilities, weights=chances)) - self._overflow_cost

    def _with_lanes(self, first: TsgGame, lanes: IntArray) -> "Policy":
        """This policy until a re-plan is ready, at lanes by window of the `first` plan's game."""
        own = slice(-len(self._windows), None)
        resources = []
        for resource in with_lanes(first, lanes).resources:
            capacity, staffing = resource.capacity, resource.staffing
            update = {
                "capacity": capacity[own] if isinstance(capacity, list) else capacity,
                "staffing": staffing and staffing.model_copy(update={"open": staffing.open[own]}),
            }
            resources.append(resource.model_copy(update=update))
        other = copy.copy(self)
        for derived in "outlook", "warnings", "_planned", "_throughput":
            vars(other).pop(derived, None)
        other.game = self.game.model_copy(update={"resources": resources})
        other._odds = self._odds.avoiding_closed(other.game)
        used = other.game._uses() @ other._planned.sum(axis=0).T
        other._economics = Economics(used.ravel(), np.zeros(used.size))
        other.value = other._verified_value()
        return other

    @cached_property
    def _planned(self) -> FloatArray:
        """By risk level, window and team, the forecast passengers whom it sends there."""
        return np.einsum("flw,flwt->lwt", self._odds.passengers, self._odds.teams[:-1])

    @cached_property
    def _throughput(self) -> IntArray:
        """By resource and window, the passengers whom its lanes can screen."""
        return lane_limits(self.game)[1]

    @cached_property
    def _forecast(self) -> IntArray:
        """By window."""
        return self._odds.passengers.sum(axis=(0, 1))

    def __len__(self) -> int:
        return math.prod(self._odds.teams.shape[:3])

    def items(self, offset: int = 0, limit: int = 100) -> list[PolicyItem]:
        """A page of the odds, by flight, risk level and window. Unknown flights come last."""
        places = range(max(offset, 0), min(offset + limit, len(self)))
        return [self._item(*np.unravel_index(p, self._odds.teams.shape[:3])) for p in places]

    def answer(
        self, passenger: Passenger | Mapping[str, Any], secret: bytes, at: datetime | None = None
    ) -> Answer:
        """The team for a passenger who comes now, or `at` an aware time. Raises `InvalidInput`.

        Every podium must use the same `secret`, and whoever knows it can predict the answers.
        """
        if len(secret) < _MIN_SECRET_BYTES:
            raise InvalidInput(f"must be at least {_MIN_SECRET_BYTES} random bytes", ("secret",))
        return self._answer(validated(Passenger, passenger), secret, at or datetime.now(UTC))

    def _answer(
        self, passenger: Passenger, secret: bytes, at: datetime, selectee: bool = False
    ) -> Answer:
        self._level(passenger.risk_level)
        if passenger.boarding_pass is None:
            name, shown = passenger.passenger or "", passenger.flight or ""
            found = self._finder.typed(shown)
        else:
            scan = read_boarding_pass(passenger.boarding_pass)
            name, found = scan.name, [p for leg in scan.legs for p in self._finder.on_pass(leg)]
            shown, selectee = scan.legs[0].name, selectee or scan.selectee
        # Flight, level, window and plan are left out of the draw, so that none buys a second one.
        local, who = at.astimezone(self._clock.zone), identity.identity(name)
        ticket = identity.ticket(secret, who, str((local - _DAY_STARTS).date()))
        # The first flight that matches, since the dearest may depend on the risk level.
        flight_name, day = self._finder.name_and_day(found[0]) if found else name_and_day(shown)
        key = f"{flight_name} {day or (local + _USUAL_LEAD).date()}"
        pseudonym = identity.digest(secret, who, key)

        def at_level(risk_level: str) -> Answer:
            level = self._levels[risk_level]
            dearness = self._odds.dearness
            flight = max(found, key=lambda place: dearness[place, level], default=_UNKNOWN)
            window = self._window(passenger.window, at, flight, level)
            return Answer(
                **self._sent_to(self._team(flight, level, window, ticket), window),
                flight=None if flight == _UNKNOWN else self.game.flights[flight].id,
                risk_level=risk_level,
                selectee=selectee,
                window=self._windows[window],
                flight_label=self._flight_label(flight),
                pseudonym=pseudonym,
            )

        given = at_level(passenger.risk_level)
        return self.no_weaker(at_level(self._riskiest), given.team) if selectee else given

    def _again(
        self,
        answer: Answer,
        passenger: Passenger | Mapping[str, Any],
        secret: bytes,
        at: datetime,
        team: str,
        risk_level: str | None,
        selectee: bool,
    ) -> Answer:
        """The answer for someone who has had this `team` at this level, and has come again.

        Another level is the officer's correction, and is taken as it is. A selectee stays one.
        """
        if selectee and not answer.selectee:
            answer = self._answer(validated(Passenger, passenger), secret, at, selectee=True)
        return self.no_weaker(answer, team) if risk_level in (None, answer.risk_level) else answer

    def no_weaker(self, answer: Answer, earlier: str) -> Answer:
        """The answer for someone who was sent to the team `earlier` before, and has come again.

        That team stands if it is still open and allowed, and detects every method at least as
        well. So everyone is screened at least as well as `value` assumes.
        """
        before, now = self._teams.get(earlier), self._teams[answer.team]
        level, window = self._levels[answer.risk_level], self._windows.index(answer.window)
        if before is None or before == now or not self._odds.usable[level, window, before]:
            return answer
        stands = (self._odds.rates[before] >= self._odds.rates[now]).all()
        return answer.model_copy(update=self._sent_to(before, window)) if stands else answer

    def fallback(self, risk_level: str, at: datetime | None = None) -> str:
        """The instruction for when no answer can be had: the level's most thorough open team."""
        window = int(self._clock.position(at or datetime.now(UTC)) or 0)
        usable = self._odds.usable[self._level(risk_level), window]
        return self._instructions[next(t for t in reversed(self._order) if usable[t])]

    @property
    def period(self) -> tuple[datetime, datetime] | None:
        """The start and the end of the time that was planned, if the game says."""
        return self._clock.period

    def position(self, at: datetime) -> float | None:
        """The windows gone by, with a fraction for the one under way. None if there is none."""
        return self._clock.position(at)

    @cached_property
    def outlook(self) -> Outlook:
        """Each window's lanes, loads and waits, and what one more lane would buy."""
        return outlook(self.game, self._economics)

    @cached_property
    def warnings(self) -> list[str]:
        """Queues that will grow, closed teams, doubtful lanes, and a value under the budget's."""
        short = {
            resource.label: None
            for window in self.outlook.windows
            for resource in window.resources
            if round(resource.planned) > resource.throughput
        }
        queue = (
            f"More passengers come than the open lanes can screen, so queues grow at: "
            f"{listed(short)}. The value counts no cost for waiting."
        )
        served = self._odds.usable & self._odds.is_open
        stuck = [
            f"At times no team that risk level {name!r} may use is open. Its passengers must then "
            "wait for one, and the value assumes that they do."
            for name, place in self._levels.items()
            if not served[place].any(axis=1).all()
        ]
        is_open = self._odds.is_open
        lapsed = [
            f"At times team {team!r} is closed, so risk level {level.id!r} misses its least share."
            for level in self.game.risk_levels
            for team, share in (level.min_shares or {}).items()
            if share and not is_open[:, self._teams[team]].all()
        ]
        idle = idle_lanes(self.game, self._economics) + self._lane_warnings
        return [queue] * bool(short) + stuck + lapsed + idle + self._below_budget()

    def _below_budget(self) -> list[str]:
        asked = self.game.budget.value if self.game.budget else None
        if asked is None or self.value is None or self.value >= asked - _ROUNDING * abs(asked):
            return []
        return [
            f"The budget's value of {asked:g} holds only for the forecast passengers. At the "
            f"podium, where any flight may be shown, it is {amount(self.value, apart_from=asked)}."
        ]

    def _level(self, name: str) -> int:
        if name not in self._levels:
            message = f"unknown risk level {name!r}; the plan has {listed(self._levels)}"
            raise InvalidInput(message, ("risk_level",))
        return self._levels[name]

    def _window(self, name: str | None, at: datetime, flight: int, level: int) -> int:
        if name is not None:
            if name not in self._windows:
                known = listed(self.game.windows or ["none"])
                raise InvalidInput(f"unknown window {name!r}; the plan has {known}", ("window",))
            return self._windows.index(name)
        if (position := self._clock.position(at)) is not None:
            return int(position)
        # The clock cannot say, so take the window in which such a passenger most likely comes.
        forecast = self._odds.passengers[:, level]
        return int((forecast.sum(axis=0) if flight == _UNKNOWN else forecast[flight]).argmax())

    def _team(self, flight: int, level: int, window: int, ticket: float) -> int:
        odds = self._odds.teams[flight, level, window].tolist()
        possible = [team for team in self._order if odds[team]]
        for team in possible:
            ticket -= odds[team]
            if ticket < 0:
                return team
        return possible[-1]

    def _sent_to(self, team: int, window: int) -> dict[str, Any]:
        return {
            "team": self.game.teams[team].id,
            "instruction": self._instructions[team],
            "closed": not self._odds.is_open[window, team],
        }

    def _flight_label(self, place: int) -> str | None:
        if place == _UNKNOWN:
            return None
        flight = self.game.flights[place]
        to, leaves = flight.destination, departure_of(flight)
        return (
            name_of(flight)
            + (f" to {to}" if to else "")
            + (f" at {leaves:%H:%M}" if leaves else "")
        )

    def _item(self, flight: np.intp, level: np.intp, window: np.intp) -> PolicyItem:
        game, known = self.game, flight < len(self.game.flights)
        odds = zip(self._teams, self._odds.teams[flight, level, window].tolist(), strict=True)
        return PolicyItem(
            flight=game.flights[flight].id if known else None,
            risk_level=game.risk_levels[level].id,
            window=self._windows[int(window)],
            teams={team: chance for team, chance in odds if chance},
            forecast=self._odds.passengers[flight, level, window] if known else 0,
        )


def require_value(plan: Plan, least: float) -> None:
    """Raises `BelowMinValue` unless the plan has this value at the podium."""
    value = Policy(plan).value
    if value is not None and value < least:
        raise BelowMinValue(
            f"The plan was not used: its value would be {amount(value, apart_from=least)}, and "
            f"Airward may go down only to {least:g}. Open more lanes instead."
        )


def _screening_game(plan: Plan) -> TsgGame:
    game = plan.game
    if not isinstance(game, TsgGame):
        raise NoPolicy(f"only a screening plan has a policy, and this game's kind is {game.kind}")
    if any(getattr(flight, "attacker", None) for flight in game.flights):
        raise NoPolicy(
            "a policy cannot be valued when the attacker has payoffs of his own: the plan's value "
            "rests on which target he prefers, and flights with no forecast would change that"
        )
    size = (len(game.flights) + 1) * len(game.risk_levels) * len(game.teams)
    if (size := size * len(game.windows or [None])) > MAX_ODDS:
        what = "flights x risk levels x windows x teams"
        raise LimitExceeded(f"{size:,} {what} is over a policy's limit of {MAX_ODDS:,}")
    return game
