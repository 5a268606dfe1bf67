"""One repair from start to end: find whom the news hits, reroute, and verify the result."""

import hmac
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from airward.games.tours import free_time
from airward.games.tours.disruptions import Disruptions, Neighbours, Outage, Unmet
from airward.games.tours.naming import tour_id
from airward.games.tours.parts import Absence, Tour, Who, escorted, minute_of
from airward.games.tours.rules import EVER, HOURS, LONG_REST, RULE_NAMES
from airward.planning.repairs import params
from airward.planning.repairs.crew import Crew, in_teams
from airward.planning.repairs.flights import Board, Catalogue
from airward.planning.repairs.people import marshals_of
from airward.planning.repairs.repairer import Repairer
from airward.planning.repairs.teams import NOT_FREE, OFF_ROUTE, Team
from airward.planning.repairs.unmet import what_is_unmet
from airward.plans.verifier.repairs import verify_repair

# A tour that breaks one of these is likely to be dropped whole, so a stand-in is sought for it.
_WHOLE_TOUR = NOT_FREE, OFF_ROUTE, RULE_NAMES[HOURS], RULE_NAMES[LONG_REST]


@dataclass(frozen=True)
class Mended:
    """A verified repair. `hit` are the marshals whom the news touched."""

    tours: list[Tour]
    known: Disruptions
    hit: set[Who]
    unmet: list[Unmet]
    uncovered: list[str]


def mend(
    catalogue: Catalogue,
    tours: Sequence[Tour],
    before: Disruptions,
    known: Disruptions,
    neighbours: Neighbours,
    *,
    seed: str,
    given_up: Collection[str],
    standby: dict[str, list[Absence]],
) -> Mended:
    """Repair one deployment's `tours` after new cancellations, delays or absences, and verify it.

    The tours already allow for the disruptions in `before`. `known` holds all the disruptions that
    are now known, so the news is the difference between the two. `neighbours` has the tours of the
    roster's other periods, which the repair must fit round. `standby` has each base's days of
    standby, and `seed` is the draw's secret.

    `given_up` lists flights that must carry a team, but for which an earlier repair found none.
    This repair searches for such a flight again only if the news touches it.
    """
    board, node, legs = Board(catalogue, known), catalogue.node, catalogue.legs
    size = catalogue.game.team_size
    # Whoever is stranded on these tours is tried again, since a delay may have opened a way home.
    astray = {
        tour.who
        for copies in in_teams((t for t in tours if t.flights[-1].destination != t.marshals), size)
        if all(free_time.home(tour, known.out) == EVER for tour in copies)
        for tour in copies
    }
    out = [o for o in known.out if o.end or o.cause != "stranded" or o.who not in astray]
    crew = Crew(board, marshals_of(board, out, neighbours, standby), tours, neighbours)
    others = [] if neighbours.supersedes else [*catalogue.game.standing]
    taken = escorted([*others, *(tour for tour, _ in neighbours.tours)], size)
    must = sorted({*known.cover, *catalogue.ordered} - set(known.cancelled))
    must = [] if neighbours.is_replaced else must
    repairer = Repairer(
        crew,
        hmac.digest(seed.encode(), b"repairs", "sha256"),
        escorted=[node[f] for f in taken if f in node],
        must=[node[f] for f in must if f in node],
        dropped=[node[f] for f in known.dropped],
    )
    was_ridden = repairer.aboard > 0

    news = {node[f] for f in news_of(before, known) if f in node}
    wanted = _regain(crew, known.displaced, set(before.cancelled) - set(known.cancelled))
    hit, causes, places = _reroute(crew, repairer, news, _returns(board, before.out, out))
    crew.team_up_the_idle()
    calls = [node[f] for f in must if f in node and not repairer.aboard[node[f]]]
    calls = [n for n in calls if was_ridden[n] or n in news or legs[n].id not in given_up]
    for call in sorted(calls, key=board.leaves.__getitem__):
        repairer.cover(call)
    places += params.STAND_INS * len({*causes, *wanted, *(n for n in calls if not was_ridden[n])})
    bare = np.flatnonzero(was_ridden & (repairer.aboard == 0)).tolist()
    repairer.call_in(bare + wanted, 0 if neighbours.is_replaced else places)

    is_ridden = repairer.aboard > 0
    lost = board.in_order(np.flatnonzero(was_ridden & ~is_ridden)).tolist()
    uncovered = [legs[n].id for n in lost if n not in board.cancelled]
    dropped = {*known.dropped, *uncovered, *(legs[n].id for n in wanted)} - set(known.cancelled)
    since = {o.who: o.start for o in known.out if o.cause == "stranded" and not o.end}
    for who in (marshal.who for team in repairer.stranded for marshal in team.members):
        start = min(since.get(who, known.at), known.at, key=lambda t: minute_of(t or ""))
        out.append(Outage(marshals=who[0], marshal=who[1], cause="stranded", start=start or ""))
    missed = [f for f in must if f not in taken and (f not in node or not is_ridden[node[f]])]
    gained = [
        n
        for n in np.flatnonzero(is_ridden & ~was_ridden).tolist()
        if legs[n].id not in known.dropped
    ]
    unmet = list(what_is_unmet(crew, repairer, missed, gained))
    changed = hit | {marshal.who for marshal in repairer.changed}
    new = [tour for tour in tours if tour.who not in changed]
    for who in changed:
        own = (tour for team in crew.teams_of(crew.marshals[who]) for tour in team.tours)
        new += [_tour(board, who, tour) for tour in sorted(own, key=lambda t: board.leaves[t[0]])]
    order = {who: place for place, who in enumerate(crew.marshals)}
    new.sort(key=lambda tour: order[tour.who])
    update = {
        "out": out,
        "dropped": sorted(f for f in dropped if not is_ridden[node[f]]),
        "displaced": _displaced([*known.displaced, *(t for t in tours if t.who in hit)], known),
    }
    known = known.model_copy(update=update)
    verify_repair(catalogue.game, tours, new, known, unmet, neighbours)
    return Mended(new, known, hit, unmet, uncovered)


def _reroute(
    crew: Crew, repairer: Repairer, news: set[int], returns: dict[Who, list[int]]
) -> tuple[set[Who], set[int], int]:
    """Give every team a legal future.

    Returns the people who were hit, the flights whose news did it, and how many tours lost a team.
    """
    board, hit, causes, places = crew.board, set[Who](), set[int](), 0
    for team in crew:
        # What was flown is settled before any tour changes hands.
        if team.past is not None and not news.isdisjoint(n for tour in team.tours for n in tour):
            hit.update(marshal.who for marshal in team.members)
    for turn in range(params.ROUNDS if crew.size > 1 else 1):
        if crew.size > 1 or board.catalogue.layout.standby:
            repairer.substitute()
        troubles = {}
        for team in (team for team in crew if team not in repairer.stranded):
            own = news.intersection(n for tour in team.tours for n in tour)
            breaches = list(team.breaches())
            times = _troubles(team, own, [n for n, _ in breaches])
            if not turn:
                times += [time for marshal in team.members for time in returns.get(marshal.who, ())]
                times += [board.leaves[n] for n in team.regained[:1]]
            if times:
                troubles[team] = times
                causes |= own
                hit.update(marshal.who for marshal in team.members)
                barred = {n for n, rule in breaches if rule in _WHOLE_TOUR}
                places += sum(not barred.isdisjoint(tour) for tour in team.tours)
        if not troubles:
            break
        repairer.reroute(troubles)
    return hit | {marshal.who for marshal in repairer.replaced}, causes, places


def news_of(before: Disruptions, known: Disruptions) -> set[str]:
    """The flights that are newly cancelled, or have new times."""
    times = {leg.id: leg for leg in before.delayed}
    moved = {leg.id for leg in known.delayed if times.get(leg.id) != leg}
    return moved | set(known.cancelled) - set(before.cancelled)


def beyond_repair(tours: Iterable[Tour], known: Disruptions) -> Iterator[Unmet]:
    """Where the news touches tours that are known only as a game's `standing` ones."""
    cancelled, times = set(known.cancelled), {leg.id: leg.departure for leg in known.delayed}
    for tour in tours:
        for leg in tour.flights:
            if leg.id in cancelled or times.get(leg.id, leg.departure) != leg.departure:
                yield Unmet(
                    kind="other_period",
                    marshals=tour.marshals,
                    marshal=tour.marshal,
                    flight=leg.id,
                    message=f"Rides {leg.id} on a tour of another period. "
                    "Make the change to that deployment too.",
                )


def _displaced(tours: Iterable[Tour], known: Disruptions) -> list[Tour]:
    cancelled, now = set(known.cancelled), minute_of(known.at) if known.at else 0
    return [t for t in tours if t.end > now and any(leg.id in cancelled for leg in t.flights)]


def _regain(crew: Crew, displaced: Iterable[Tour], restored: set[str]) -> list[int]:
    """Offer their old legs to those who rode a restored flight. Returns the restored flights."""
    board, wanted = crew.board, set[int]()
    node, tours = (
        board.catalogue.node,
        (t for t in displaced if any(g.id in restored for g in t.flights)),
    )
    for copies in in_teams(tours, crew.size):
        legs = [node[leg.id] for leg in copies[0].flights]
        wanted.update(node[leg.id] for leg in copies[0].flights if leg.id in restored)
        if len(people := {crew.marshals[tour.who] for tour in copies}) == crew.size:
            team = crew.team(people)
            team.regained += [n for n in legs if board.is_open[n]]
            # The handover had allowed for that tour, so coming home from it is not late.
            team.planned_home = max(team.planned_home, board.lands[legs[-1]])
            for marshal in people:
                marshal.due = max(marshal.due, team.planned_home)
    return sorted(wanted)


def _returns(board: Board, before: Iterable[Outage], out: list[Outage]) -> dict[Who, list[int]]:
    """When each marshal is free again whose outage has just ended, or been taken back."""
    lasting, minute = set(out), board.catalogue.minute
    ended = {outage.who for outage in out if outage.end} - {o.who for o in out if not o.end}
    return {
        outage.who: [max(minute(outage.start), board.now)]
        for outage in before
        if outage not in lasting and (outage.cause != "stranded" or outage.who in ended)
    }


def _troubles(team: Team, news: set[int], breaches: list[int]) -> list[int]:
    """The times around which a marshal's itinerary can no longer be flown as it is."""
    board, tours = team.board, team.tours
    flown = {node for tour in team.past for node in tour}
    nodes = news & board.cancelled | set(breaches) - flown
    nodes |= {n for tour in tours for n in tour if board.leaves[n] < board.now} - flown
    for tour in tours:
        is_over = board.leaves[tour[-1]] < board.now and team.came_back(tour)
        if board.ends[tour[-1]] != team.base and not is_over:
            nodes.add(tour[-1])
    # What follows a breach often breaks the same rule, so each tour counts only its first.
    firsts = (next((n for n in tour if n in nodes), None) for tour in tours)
    spots = {n for n in firsts if n is not None} | (nodes & board.cancelled)
    return sorted(max(board.leaves[node], board.now) for node in spots)


def _tour(board: Board, who: Who, tour: list[int]) -> Tour:
    flights = [board.leg(node) for node in tour]
    schedule = tour_id(who[0], (leg.id for leg in flights))
    return Tour(marshals=who[0], marshal=who[1], schedule=schedule, flights=flights)
