"""The passenger-screening game and its parts."""

from airward.games.tsg.game import TsgGame
from airward.games.tsg.parts import (
    Capacities,
    Counts,
    Effectiveness,
    Resource,
    RiskLevel,
    Team,
    TsgFlight,
)

__all__ = [
    "Capacities",
    "Counts",
    "Effectiveness",
    "Resource",
    "RiskLevel",
    "Team",
    "TsgFlight",
    "TsgGame",
]
