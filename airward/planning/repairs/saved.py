"""A deployment of tours in a file, as the command line keeps it from one repair to the next."""

from typing import Any

from pydantic import BaseModel

from airward.games.fields import Id, Many
from airward.games.tours.disruptions import Disruptions
from airward.games.tours.parts import Tour


class _Duty(BaseModel):
    name: Id
    marshals: Id


class Saved(BaseModel):
    """What `airward draw --json` prints, and what repairs add to it."""

    assignments: Many[Tour]
    roster: Many[_Duty] | None = None
    seed: Id | None = None
    disruptions: Disruptions = Disruptions()
    revisions: Many[dict[str, Any]] = []
