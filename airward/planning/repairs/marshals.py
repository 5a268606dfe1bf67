"""One marshal's itinerary: what has been flown, where that leaves them, and what it breaks."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from airward.games.base import Assignment
from airward.games.tours.disruptions import Neighbours, Outage
from airward.games.tours.layout import Window
from airward.games.tours.network import NEVER
from airward.planning.repairs import params
from airward.planning.repairs.flights import Board

Tours = list[list[int]]
# A marshal's group, and number from 1.
Who = tuple[str, int]


class Position(NamedTuple):
    """Where a marshal last landed, and when. `deadline` is None between tours."""

    airport: int
    landed: int
    deadline: int | None = None
    duty_end: int = 0
    duty_legs: int = 0


@dataclass(eq=False)
class Marshal:
    board: Board
    who: Who
    base: int
    windows: Sequence[Window]
    tours: Tours = field(default_factory=list)
    outages: list[Outage] = field(default_factory=list)
    # The earliest start of a new tour.
    ready: int = -NEVER
    # The last return before the change.
    planned_home: int = -NEVER
    # The latest return that suits the next period, and what a later one costs.
    due: int = NEVER
    lateness: float = 0.0

    def is_out(self, cause: str | None = None) -> bool:
        return any(o.end is None and cause in (None, o.cause) for o in self.outages)

    def deadline(self, start: int) -> int:
        """The latest return from a tour that starts then; the start itself, on a day off."""
        closes = next((end for opens, end in self.windows if opens <= start < end), start)
        return min(closes, start + self.board.rules.tour)

    def penalty(self, home: int) -> float:
        return self.lateness if home > self.due else 0.0

    @cached_property
    def past(self) -> Tours:
        """The legs that left before now, but for those that late news shows were missed."""
        board, airport, landed = self.board, self.base, -NEVER
        past: Tours = []
        for tour in self.tours:
            if past and self.came_back(past[-1], board.leaves[tour[0]]):
                airport = self.base
            is_new = airport == self.base
            for node in tour:
                could = board.starts[node] == airport and landed <= board.leaves[node] < board.now
                if could and node not in board.cancelled:
                    if is_new:
                        past.append([])
                    past[-1].append(node)
                    airport, landed, is_new = board.ends[node], board.lands[node], False
        return past

    @cached_property
    def position(self) -> Position:
        board = self.board
        if not self.past:
            return Position(self.base, -NEVER)
        tour = self.past[-1]
        last = tour[-1]
        goes_on = any(last in planned[:-1] for planned in self.tours)
        if self.came_back(tour, NEVER) or (board.ends[last] == self.base and not goes_on):
            return Position(self.base, board.lands[last])
        *_, (_, _, duty_end, legs) = self._duties(tour)
        deadline = self.deadline(board.leaves[tour[0]])
        return Position(board.ends[last], board.lands[last], deadline, duty_end, legs)

    def future(self) -> list[int]:
        board = self.board
        legs = (node for tour in self.tours for node in tour)
        return [n for n in legs if board.leaves[n] >= board.now and n not in board.cancelled]

    def home(self) -> int:
        return self.board.lands[self.tours[-1][-1]] if self.tours else -NEVER

    def breaches(self) -> Iterator[tuple[int, str]]:
        """Each leg that breaks a rule, and the rule."""
        board, rules, home = self.board, self.board.rules, -NEVER
        for tour in self.tours:
            start = board.leaves[tour[0]]
            if start < home + rules.home_rest:
                yield tour[0], "min_home_rest_hours"
            if board.now <= start < self.ready:
                yield tour[0], "an absence"
            deadline = self.deadline(start)
            for node, wait, duty_end, legs in self._duties(tour):
                if wait < rules.connection:
                    yield node, "min_connection_minutes"
                if legs > rules.legs:
                    yield node, "max_legs_per_duty"
                if legs > 1 and board.lands[node] > duty_end:
                    yield node, "max_duty_hours"
                if board.lands[node] > deadline:
                    yield node, "max_tour_hours" if deadline == start + rules.tour else "a day off"
            home = board.lands[tour[-1]]

    def gaps(self) -> Iterator[tuple[int, int]]:
        """The times at home that could hold one more tour: first departure, last arrival."""
        board, rest = self.board, self.board.rules.home_rest
        free = max(self.ready, board.now)
        for tour in self.tours:
            if free < (until := board.leaves[tour[0]] - rest):
                yield free, until
            free = max(free, board.lands[tour[-1]] + rest)
        if free < self.due:
            yield free, self.due

    def _duties(self, tour: list[int]) -> Iterator[tuple[int, int, int, int]]:
        """Each leg, the wait before it, the latest end of its duty, and its number in that duty."""
        board, landed, duty_end, legs = self.board, -2 * NEVER, 0, 0
        for node in tour:
            wait = board.leaves[node] - landed
            if wait >= board.rules.rest:
                duty_end, legs = board.leaves[node] + board.rules.duty, 0
            landed, legs = board.lands[node], legs + 1
            yield node, wait, duty_end, legs

    def came_back(self, tour: list[int], by: int) -> bool:
        """Whether the marshal was reported back, by then, from being stranded on this tour."""
        minute, left = self.board.catalogue.minute, self.board.leaves[tour[-1]]
        ends = (o.end for o in self.outages if o.cause == "stranded" and o.end)
        return any(left < minute(end) <= by for end in ends)


def muster(
    board: Board, assignments: Sequence[Assignment], out: list[Outage], neighbours: Neighbours
) -> dict[Who, Marshal]:
    """Every marshal of the game, with their tours and all that limits them."""
    catalogue, rest = board.catalogue, board.rules.home_rest
    marshals = {
        (group.id, number): Marshal(board, (group.id, number), base, windows)
        for base, group in enumerate(catalogue.game.marshals)
        for number, windows in enumerate(catalogue.layout.windows[base], 1)
    }
    # By the times before the change, since a long delay must not put a tour after the next one.
    for tour in sorted(assignments, key=lambda t: catalogue.minute(t["flights"][0]["departure"])):
        marshal = marshals[tour["marshals"], tour["marshal"]]
        marshal.tours.append([catalogue.node[leg["id"]] for leg in tour["flights"]])
        marshal.planned_home = catalogue.minute(tour["flights"][-1]["arrival"])

    def wait(who: Who, until: int) -> None:
        if who in marshals:
            marshals[who].ready = max(marshals[who].ready, until)

    for tour in neighbours.earlier or ():
        home = catalogue.minute(tour["flights"][-1]["arrival"])
        wait((tour["marshals"], tour["marshal"]), home + rest)
    mentioned = {(outage.marshals, outage.marshal) for outage in out}
    inherited = [o for o in neighbours.known.out if (o.marshals, o.marshal) not in mentioned]
    for outage in out + inherited:
        rested = rest if outage.cause == "stranded" else 0
        until = catalogue.minute(outage.end) + rested if outage.end else NEVER
        wait((outage.marshals, outage.marshal), until)
    for outage in out:
        marshals[outage.marshals, outage.marshal].outages.append(outage)
    _set_dues(board, marshals, neighbours.later)
    return marshals


def _set_dues(board: Board, marshals: dict[Who, Marshal], later: Sequence[Assignment]) -> None:
    catalogue, rules = board.catalogue, board.rules
    for tour in later:
        if marshal := marshals.get((tour["marshals"], tour["marshal"])):
            start = catalogue.minute(tour["flights"][0]["departure"])
            marshal.due = min(marshal.due, start - rules.home_rest)
            marshal.lateness = params.COLLISION
    if later or not catalogue.game.handover:
        return
    # A plan does not record whom the handover frees, but no deployment keeps them out late.
    first = min(catalogue.minute(catalogue.by_id[f.id].departure) for f in catalogue.game.handover)
    groups = defaultdict(list)
    for marshal in marshals.values():
        groups[marshal.base].append(marshal)
    for base, group in groups.items():
        group.sort(key=lambda marshal: marshal.planned_home)
        for marshal, latest in zip(group, catalogue.latest_returns[base], strict=True):
            marshal.due = max(latest, marshal.planned_home, first - rules.tour - rules.home_rest)
            marshal.lateness = params.HANDOVER
