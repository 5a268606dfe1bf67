"""What limits a plan for marshals."""

from abc import abstractmethod
from dataclasses import replace
from functools import cached_property

import numpy as np

from airward.arrays import BoolArray
from airward.games import FamsGame, ToursGame
from airward.games.tours.game import layout_of
from airward.games.tours.listing import legal_tours
from airward.games.tours.parts import TourGroup
from airward.games.tours.rules import Rules, limits_of
from airward.planning.summary.appraisal import Appraisal, Limit, Planned, most_coverage
from airward.planning.summary.headline import Headline
from airward.planning.summary.spare_marshals import SpareMarshals

_WATCHER = (
    "Even then, the value does not hold against someone who can spot marshals: a marshal who did "
    "not fly out cannot fly back."
)


class MarshalAppraisal(Appraisal):
    """`More marshals` means enough more at every base, even one that has none now."""

    game: FamsGame | ToursGame
    noun = "flight"
    more = "more marshals"
    bare_name = "no marshals"

    def headline(self) -> Headline:
        return replace(super().headline(), subject="Marshals", plural=True)

    def _name(self, place: int) -> str:
        flight = self.game.flights[place]
        if flight.origin and flight.destination:
            return f"{flight.id} from {flight.origin} to {flight.destination}"
        return flight.id

    def _zero_sum_limit(self) -> Limit:
        best, allowed = most_coverage(self.game.flights)
        worst = self.targets.utility <= self.stuck_below
        if (stuck := self.covered(best).utility <= self.stuck_below).any():
            return Limit(
                False,
                f"The value is set by {self.named(stuck)}, where even the fullest protection "
                "gives no higher payoff, so more marshals would not raise it.",
            )
        unreached = worst & ~self.targets.reachable
        if unreached.any() and (stuck := unreached & ~self._reachable_by_more()).any():
            return Limit(
                False,
                f"The value is set by {self.named(stuck)}, which no marshal can reach"
                f"{self._why_unreachable(stuck)}, so more marshals would not raise it: "
                f"{self._wider_reach} could.",
            )
        if (stuck := self.covered(allowed).utility <= self.stuck_below).any():
            return Limit(
                False,
                f"The value is set by {self.named(stuck)}, whose coverage a standing order caps, "
                "so more marshals would not raise it unless that is lifted.",
            )
        return self._limit_of_head_count(worst)

    def _too_few(self, worst: BoolArray) -> Limit:
        if (unreached := worst & ~self.targets.reachable).any():
            return Limit(
                True,
                f"The value is set by {self.named(unreached)}, which no marshal is free to reach, "
                "so enough more marshals at each base would raise it.",
            )
        return Limit(
            True,
            "The number of marshals limits the value, so enough more at each base would raise it.",
        )

    @property
    @abstractmethod
    def _wider_reach(self) -> str:
        """What would bring more flights within reach."""

    @abstractmethod
    def _reachable_by_more(self) -> BoolArray: ...

    @abstractmethod
    def _limit_of_head_count(self, worst: BoolArray) -> Limit:
        """The limit, given that each of the worst flights could by itself be covered more."""

    def _why_unreachable(self, flights: BoolArray) -> str:
        return ""


class TripsAppraisal(MarshalAppraisal):
    game: FamsGame
    caution = f"Keep the deployment secret. {_WATCHER}"
    _wider_reach = "other bases, longer trips or overnight tours"

    def planned(self) -> Planned | None:
        # A trip's later legs may leave after midnight.
        later = {name for trip in self.game.schedules for name in trip.flights[1:]}
        later -= {trip.flights[0] for trip in self.game.schedules}
        return Planned.of(f.departure for f in self.game.flights if f.id not in later)

    @cached_property
    def _spare(self) -> SpareMarshals:
        return SpareMarshals(self.game, self.record)

    def _reachable_by_more(self) -> BoolArray:
        return self._spare.reachable()

    def _limit_of_head_count(self, worst: BoolArray) -> Limit:
        if self._spare.can_beat(self.rises_above):
            return self._too_few(worst)
        ample = self._spare.enough() and self.rises_above <= self.stuck_below
        if ample or self._spare.ceiling(worst) <= self.stuck_below:
            return Limit(
                False,
                f"The value is set by {self.named(worst)}, whose trips need flights that can take "
                "no further marshal, so more marshals would not raise it: other trips could.",
            )
        return self.undecided(f"The value is set by {self.named(worst)}")


class ToursAppraisal(MarshalAppraisal):
    """The further marshals are those that a what-if adds: rested, and with no qualifications."""

    game: ToursGame
    caution = f"Keep the deployment secret, and this plan too. {_WATCHER}"

    def planned(self) -> Planned | None:
        return Planned.of(flight.departure for flight in self.game.flights)

    def limit(self) -> Limit:
        limit, handover = super().limit(), self.plan.result.handover
        # The bound ignores the handover, so the gap is the most that the handover can have cost.
        if not (handover and handover.freed) or self.rises_above <= self.stuck_below:
            return limit
        cost = "The handover may also cost value: plan again without it to see how much."
        return limit._replace(sentence=f"{limit.sentence} {cost}")

    @property
    def _wider_reach(self) -> str:
        example = ", such as more people with the qualifications," * bool(self.game.requirements)
        return f"only a change that brings such flights within reach{example}"

    def _reachable_by_more(self) -> BoolArray:
        return self._reached_by_spares

    @cached_property
    def _spares(self) -> ToursGame:
        """The game with one fresh team at each base, and nobody else."""
        game = self.game
        groups = [
            TourGroup(id=group.id, count=game.team_size, not_before=group.not_before)
            for group in game.marshals
        ]
        return game.model_copy(update={"marshals": groups, "standing": []})

    @cached_property
    def _reached_by_spares(self) -> BoolArray:
        """It also holds the flights that a standing tour covers, where that saves a search."""
        game = self.game
        all_free = not game.standing and all(
            group.count >= game.team_size and not (group.absences or group.people)
            for group in game.marshals
        )
        if all_free or (self.targets.reachable.all() and not game.requirements):
            return self.targets.reachable
        missed = set(self._spares.unreachable())
        return np.array([flight.id not in missed for flight in game.flights])

    def _within_the_hours(self) -> BoolArray:
        """The flights whose tour, if they have one, surely fits in a fresh team's `max_hours`."""
        game, everywhere = self.game, np.ones(len(self.game.flights), bool)
        if not (limits := limits_of(game.rules.max_hours)):
            return everywhere
        rules, network = Rules.of(game.rules), layout_of(game).network
        ground = rules.report + rules.release
        longest_leg = int((network.arrival - network.departure)[:-1].max(initial=0))
        duty = max(rules.longest_duty, longest_leg + ground)

        def most_duty(span: int) -> int:
            cycles, rest = divmod(min(span, rules.tour + ground), duty + rules.rest - ground)
            return cycles * duty + min(rest, duty)

        # Where the tours can be listed, reach allows for the hours already.
        fits = all(most_duty(span) <= most for span, most in limits)
        if fits or legal_tours(layout_of(self._spares)) is not None:
            return everywhere
        return (self.targets.coverage > 0) & (not game.requirements)

    def _why_unreachable(self, flights: BoolArray) -> str:
        names = {self.game.flights[place].id for place in np.flatnonzero(flights).tolist()}
        reasons = (self.plan.result.unreachable_reasons or {}).items()
        return next((f" ({why})" for why, ids in reasons if names <= set(ids)), "")

    def _limit_of_head_count(self, worst: BoolArray) -> Limit:
        """Marshals may share a flight, so enough of them cover all that they can reach at once."""
        allowed = most_coverage(self.game.flights)[1]
        # A flight with a fractional cap may be the only way to others.
        if not ((allowed > 0) & (allowed < 1)).any():
            added = allowed * (self._reached_by_spares & self._within_the_hours())
            fullest = self.covered(np.maximum(added, self.targets.coverage))
            if fullest.utility.min() > self.rises_above:
                return self._too_few(worst)
        if self.game.requirements and (closed := worst & ~self._reached_by_spares).any():
            return self.undecided(
                f"The value is set by {self.named(closed)}, which only people with a "
                "qualification can reach"
            )
        return self.undecided(f"The value is set by {self.named(worst)}")
