"""One repair from start to end: who is hit, the repairer's three steps, and what is left unmet."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from airward.games.base import Assignment
from airward.games.tours.disruptions import Disruptions, Neighbours, Outage, Unmet
from airward.games.tours.naming import tour_id
from airward.games.tours.network import NEVER
from airward.games.tours.parts import Leg
from airward.planning.repairs import params
from airward.planning.repairs.flights import Board, Catalogue
from airward.planning.repairs.marshals import Marshal, Who, muster
from airward.planning.repairs.repairer import Repairer


@dataclass(frozen=True)
class Mended:
    """A repair that is yet to be verified."""

    assignments: list[Assignment]
    known: Disruptions
    hit: set[Who]
    unmet: list[Unmet]
    uncovered: list[str]


def mend(
    catalogue: Catalogue,
    assignments: Sequence[Assignment],
    before: Disruptions,
    known: Disruptions,
    neighbours: Neighbours,
    secret: bytes,
) -> Mended:
    """`assignments` allow for what was known `before`."""
    board, node, legs = Board(catalogue, known), catalogue.node, catalogue.legs
    # Whoever is stranded is tried again, since a delay may have opened a way home.
    out = [o for o in known.out if o.end or o.cause != "stranded"]
    marshals = muster(board, assignments, out, neighbours)
    others = [*_earlier(catalogue, neighbours), *neighbours.later]
    escorted = {leg["id"] for tour in others for leg in tour["flights"]}
    must = sorted({*known.cover, *catalogue.ordered} - set(known.cancelled))
    repairer = Repairer(
        board,
        list(marshals.values()),
        secret,
        escorted=[node[f] for f in escorted if f in node],
        must=[node[f] for f in must if f in node],
        dropped=[node[f] for f in known.dropped],
    )
    was_ridden = repairer.aboard > 0

    news = {node[f] for f in news_of(before, known) if f in node}
    returned = {(o.marshals, o.marshal) for o in out if o.end and o not in before.out}
    hit, troubles, causes, places = set(), {}, set(), 0
    for who, marshal in marshals.items():
        own = news.intersection(n for tour in marshal.tours for n in tour)
        if times := _troubles(marshal, own) + [marshal.ready] * (who in returned):
            troubles[marshal] = times
            causes |= own
            places += sum(board.now <= board.leaves[t[0]] < marshal.ready for t in marshal.tours)
        if own or times:
            hit.add(who)
    repairer.reroute(troubles)
    # A call for cover that failed is not tried again unless it is repeated, or news touches it.
    asked = set(known.cover) - set(before.cover)
    calls = [node[f] for f in must if f in node and not repairer.aboard[node[f]]]
    calls = [n for n in calls if was_ridden[n] or n in news or legs[n].id in asked]
    for call in sorted(calls, key=board.leaves.__getitem__):
        repairer.cover(call)
    places += params.STAND_INS * len(causes | {n for n in calls if not was_ridden[n]})
    repairer.call_in(np.flatnonzero(was_ridden & (repairer.aboard == 0)).tolist(), places)

    is_ridden = repairer.aboard > 0
    lost = board.in_order(np.flatnonzero(was_ridden & ~is_ridden)).tolist()
    uncovered = [legs[n].id for n in lost if n not in board.cancelled]
    dropped = {f for f in [*known.dropped, *uncovered] if not is_ridden[node[f]]}
    since = {(o.marshals, o.marshal): o.start for o in known.out if o not in out}
    for marshal in repairer.stranded:
        start = since.get(marshal.who) or known.at or ""
        out.append(Outage(**_named(marshal), cause="stranded", start=start))
    unmet = [
        *(_stranded(marshal, repairer.way_home(marshal)) for marshal in repairer.stranded),
        *(_bare(board, repairer, f) for f in must if f not in node or not is_ridden[node[f]]),
        *(fault for marshal in marshals.values() for fault in _faults(marshal)),
        *_capped(board, np.flatnonzero(is_ridden & ~was_ridden).tolist(), known),
        *_in_other_periods(others, known),
    ]
    untouched = {
        m.who for m in marshals.values() if m.who not in hit and m not in repairer.stand_ins
    }
    tours = [t for t in assignments if (t["marshals"], t["marshal"]) in untouched]
    tours += [
        _assignment(m, t) for m in marshals.values() if m.who not in untouched for t in m.tours
    ]
    places_of = {who: place for place, who in enumerate(marshals)}
    return Mended(
        sorted(tours, key=lambda tour: places_of[tour["marshals"], tour["marshal"]]),
        known.model_copy(update={"out": out, "dropped": sorted(dropped - set(known.cancelled))}),
        hit,
        [fault for fault in unmet if fault.kind != "cover" or fault.flight not in escorted],
        uncovered,
    )


def news_of(before: Disruptions, known: Disruptions) -> set[str]:
    """The flights that are newly cancelled, or have new times."""
    times = {leg.id: leg.departure for leg in before.delayed}
    moved = {leg.id for leg in known.delayed if times.get(leg.id) != leg.departure}
    return moved | set(known.cancelled) - set(before.cancelled)


def _earlier(catalogue: Catalogue, neighbours: Neighbours) -> Sequence[Assignment]:
    if neighbours.earlier is None:
        return [tour.model_dump() for tour in catalogue.game.standing]
    return neighbours.earlier


def _troubles(marshal: Marshal, news: set[int]) -> list[int]:
    """The times around which a marshal's itinerary can no longer be flown as it is."""
    board, tours = marshal.board, marshal.tours
    if not tours:
        return []
    nodes = news & board.cancelled
    starts_early = any(board.now <= board.leaves[tour[0]] < marshal.ready for tour in tours)
    if news or starts_early:
        flown = {node for tour in marshal.past for node in tour}
        nodes |= {node for node, _ in marshal.breaches() if node not in flown}
        nodes |= {n for tour in tours for n in tour if board.leaves[n] < board.now} - flown
    if news and marshal.lateness == params.COLLISION and marshal.home() > marshal.due:
        nodes.add(tours[-1][-1])
    for tour in tours:
        is_over = board.leaves[tour[-1]] < board.now and marshal.came_back(tour, NEVER)
        if board.ends[tour[-1]] != marshal.base and not is_over:
            nodes.add(tour[-1])
    # What follows a breach often breaks the same rule, so each tour counts only its first.
    firsts = (next((n for n in tour if n in nodes), None) for tour in tours)
    spots = {n for n in firsts if n is not None} | (nodes & board.cancelled)
    return sorted(max(board.leaves[node], board.now) for node in spots)


def _named(marshal: Marshal) -> Assignment:
    return {"marshals": marshal.who[0], "marshal": marshal.who[1]}


def _assignment(marshal: Marshal, tour: list[int]) -> Assignment:
    flights = [marshal.board.leg(node) for node in tour]
    schedule = tour_id(marshal.who[0], (leg["id"] for leg in flights))
    return _named(marshal) | {"schedule": schedule, "flights": flights}


def _stranded(marshal: Marshal, way: list[int]) -> Unmet:
    board = marshal.board
    last = board.leg(marshal.tours[-1][-1])
    message = f"Stranded at {last['destination']}: no way home keeps every rule."
    way_home = [Leg(**board.leg(node)) for node in way]
    if way:
        message += (
            f" The soonest lands at {way_home[-1].arrival}, past max_tour_hours or into a day off,"
            " so it is not assigned."
        )
    message += " They get no further tour until they are reported back."
    return Unmet(
        kind="stranded", **_named(marshal), flight=last["id"], message=message, way_home=way_home
    )


def _bare(board: Board, repairer: Repairer, flight: str) -> Unmet:
    node = board.catalogue.node.get(flight)
    if node is None:
        why = "it has no known destination or arrival"
    elif board.catalogue.layout.banned[node]:
        why = "an order keeps marshals off it"
    elif not board.is_open[node]:
        why = "it has left, or leaves too soon"
    elif node in repairer.unproven:
        why = "none of the best placed marshals can legally ride it, and not all were tried"
    else:
        why = "no marshal was found who can legally ride it"
    return Unmet(kind="cover", flight=flight, message=f"{flight} has no marshal: {why}.")


def _faults(marshal: Marshal) -> Iterator[Unmet]:
    board = marshal.board
    if any(node in board.delayed for tour in marshal.tours for node in tour):
        for rule, node in {rule: node for node, rule in marshal.breaches()}.items():
            flight = board.catalogue.legs[node].id
            message = f"A delay that was known too late to avoid makes {flight} break {rule}."
            yield Unmet(kind="overrun", **_named(marshal), flight=flight, message=message)
    is_gone = bool(marshal.tours) and board.ends[marshal.tours[-1][-1]] != marshal.base
    is_gone = (is_gone and marshal.position.deadline is not None) or marshal.is_out()
    if marshal.lateness == params.COLLISION and (
        is_gone or max(marshal.home(), marshal.ready - board.rules.home_rest) > marshal.due
    ):
        message = (
            "Cannot start their first tour of the next period, which is already drawn. "
            "Make a change to that deployment too; it needs only `at` and `reason`."
        )
        yield Unmet(kind="other_period", **_named(marshal), message=message)
    elif marshal.home() > marshal.due:
        message = "Comes home later than the handover allowed, so the next period may lack them."
        yield Unmet(kind="handover", **_named(marshal), message=message)


def _capped(board: Board, nodes: list[int], known: Disruptions) -> Iterator[Unmet]:
    for node in nodes:
        flight = board.catalogue.legs[node].id
        if board.catalogue.is_capped[node] and flight not in known.dropped:
            message = f"{flight} gains a marshal, so its max_coverage is no longer promised."
            yield Unmet(kind="order", flight=flight, message=message)


def _in_other_periods(tours: Sequence[Assignment], known: Disruptions) -> Iterator[Unmet]:
    cancelled, times = set(known.cancelled), {leg.id: leg.departure for leg in known.delayed}
    for tour in tours:
        for leg in tour["flights"]:
            if leg["id"] in cancelled or times.get(leg["id"], leg["departure"]) != leg["departure"]:
                yield Unmet(
                    kind="other_period",
                    marshals=tour["marshals"],
                    marshal=tour["marshal"],
                    flight=leg["id"],
                    message=f"Rides {leg['id']} on a tour of another period. "
                    "Make the change to that deployment too.",
                )
