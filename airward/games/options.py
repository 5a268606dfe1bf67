"""How a game is to be solved."""

from typing import Literal

from pydantic import Field

from airward.games.fields import Model

Method = Literal["auto", "rand", "exact", "mga"]
# Their plans are a batch of samples, kept as a baseline, and so get no fresh draws.
SAMPLING_METHODS: frozenset[Method] = frozenset({"rand"})

MAX_TIME_LIMIT = 3600.0
MAX_SAMPLES = 20_000


class Options(Model):
    """The method, and when its search may stop."""

    method: Method = "auto"
    gap: float = Field(
        0.001,
        ge=0,
        le=1,
        description="Stop once the plan's value is proven to be within this share of the best "
        "possible. 0 asks for the optimum.",
    )
    time_limit: float = Field(
        60.0, gt=0, le=MAX_TIME_LIMIT, description="The most seconds to search for."
    )
    samples: int = Field(
        1000, ge=1, le=MAX_SAMPLES, description="How many deployments the method `rand` draws."
    )
    seed: int | None = Field(
        None,
        ge=0,
        lt=2**63,
        description="Makes the search repeatable. Draws from the plan never use this seed.",
    )
