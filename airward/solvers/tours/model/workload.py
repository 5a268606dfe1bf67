"""The duties of a finished plan, and what they ask of people where no rule limits their hours."""

import numpy as np

from airward.games.tours.hours import Duty, most_in_span
from airward.games.tours.rules import DAY
from airward.plans.result import UNLIMITED_HOURS
from airward.solvers.tours.model.instance import Instance
from airward.solvers.tours.model.slots import Itineraries, all_duties

# The warning's figures come from a sample of about this many itineraries, in whole deployments.
_SAMPLE = 4000


def _duties_by_person(
    instance: Instance, plan: Itineraries, person: int, slots: int
) -> list[list[Duty]]:
    """One person's duties in each of the first deployments."""
    legs, length = plan.legs[:slots, person].copy(), plan.length[:slots, person].copy()
    rows, counts = all_duties(instance.network, int(instance.seats[0][person]), legs, length)
    return [
        list(map(tuple, own[:count]))
        for own, count in zip(rows.tolist(), counts.tolist(), strict=True)
    ]


def hours_warning(instance: Instance, plan: Itineraries) -> list[str]:
    people = plan.length.shape[1]
    hours = [
        most_in_span(duties, 7 * DAY) / 60
        for person in range(people)
        for duties in _duties_by_person(instance, plan, person, 1 + _SAMPLE // people)
        if duties
    ]
    if not hours:
        return []
    return [
        f"{UNLIMITED_HOURS}. In their busiest 7 days, this plan has marshals on duty "
        f"for a median of {np.median(hours):.0f} hours, and for up to {max(hours):.0f}. Set "
        'the rule `max_hours`, or `"preset": "standard"`.'
    ]
