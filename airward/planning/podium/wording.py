"""Teams and resources in an officer's words."""

import re

from airward.games import TsgGame
from airward.games.tsg import Resource, Team

_SPELLINGS = {"xray": "X-ray", "ct": "CT", "ct scanner": "CT scanner", "pat down": "pat-down"}


def in_words(name: str) -> str:
    """`body_scanner` as `body scanner`."""
    spaced = re.sub(r"_+", " ", name).strip() or name
    return _SPELLINGS.get(spaced.lower(), spaced)


def title(text: str) -> str:
    return text[:1].upper() + text[1:]


def label_of(resource: Resource) -> str:
    return resource.label or in_words(resource.id)


def instruction(game: TsgGame, team: Team) -> str:
    """The team's label, or else its resources in order."""
    labels = {resource.id: label_of(resource) for resource in game.resources}
    steps = " + ".join(labels[name] for name in team.resources)
    return team.label or title(steps or in_words(team.id))
