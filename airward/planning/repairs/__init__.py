"""Repairing a deployment of tours after cancellations, delays, absences and calls for cover.

1. Each marshal whose itinerary has become illegal gets the legal one that keeps most of their own
   flights. The search is exact among the departures round each trouble spot, and nobody is called
   stranded before every flight has been tried.
2. For each flight to cover, the best placed marshals are tried, and the one who gives up least is
   diverted.
3. Marshals who are free at home take flights that were dropped: at most two people for each flight
   in the news that hits someone, and one for each tour that an absence leaves.

A marshal gets a connection's time to reach a flight that is new to them. Start at `mending`.
"""

from airward.planning.repairs.change import Change
from airward.planning.repairs.deployment import Deployment, Report

__all__ = ["Change", "Deployment", "Report"]
