"""Which of a plan's promises of coverage a change undoes."""

from collections import Counter

import numpy as np
from pydantic import Field

from airward.base_model import BaseModel
from airward.games.tours.disruptions import Disruptions
from airward.planning.repairs.flights import Catalogue
from airward.planning.repairs.mending import news_of

# A flight is listed if more than this share of its coverage is at risk.
_LEAST_SHARE = 0.01


class Unpromised(BaseModel):
    flight: str
    coverage: float = Field(description="The flight's coverage under the plan.")
    at_risk: float = Field(
        description="How much of `coverage` came from tours that the change affects. This is an "
        "estimate: repairs win some back, and may cost the same marshals their later tours."
    )


def unpromised(
    catalogue: Catalogue, before: Disruptions, known: Disruptions, uncovered: list[str]
) -> list[Unpromised]:
    """The flights to come on any of the plan's tours that the news touches, and those `uncovered`.

    An attacker who knows the plan and the news can work out the same, whatever was drawn.
    """
    record, game = catalogue.record, catalogue.game
    if record is None:
        return []
    cells, targets = record.cells, len(game.flights)
    nodes = [catalogue.node[f] for f in news_of(before, known) if f in catalogue.node]
    is_news = np.zeros(len(catalogue.node_at), bool)
    is_news[catalogue.layout.flight[nodes]] = True
    touched = np.zeros(len(cells), bool)
    for legs in cells.T[2:] if nodes else ():
        touched |= is_news[legs]
    # Tours are dealt at random, so an absence takes an even share of each of its group's.
    absent = Counter(
        o.marshals for o in known.out if not o.end and o.cause == "absent" and o not in before.out
    )
    by_group = np.array([absent[group.id] / max(group.count, 1) for group in game.marshals])
    share = np.where(touched, 1, by_group[cells[:, 0]])

    legs = cells[share > 0, 2:]
    weights = np.broadcast_to((record.lottery.mean * share)[share > 0, None], legs.shape)
    is_target = (legs >= 0) & (legs < targets)
    risk = np.bincount(legs[is_target], weights[is_target], targets)
    if known.at:
        departure = catalogue.layout.network.departure[catalogue.layout.node]
        risk[departure < catalogue.minute(known.at)] = 0
    lost = catalogue.layout.flight[[catalogue.node[flight] for flight in uncovered]]
    coverage, cancelled = record.targets.coverage, set(known.cancelled)
    places = np.union1d(np.flatnonzero(risk > _LEAST_SHARE * coverage), lost[lost < targets])
    risk = np.minimum(risk, coverage)
    return [
        Unpromised(flight=game.flights[place].id, coverage=coverage[place], at_risk=risk[place])
        for place in places[np.argsort(-risk[places], kind="stable")].tolist()
        if game.flights[place].id not in cancelled
    ]
