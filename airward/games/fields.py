"""The base model and the field types that every input shares."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Annotated, Any, Self, TypeVar

from pydantic import (
    BeforeValidator,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    GetJsonSchemaHandler,
    model_validator,
)
from pydantic_core import CoreSchema, PydanticCustomError, core_schema

from airward.base_model import BaseModel
from airward.games import limits
from airward.lazy import cached_property


class Model(BaseModel):
    """Immutable, and strict about unknown fields, since a misspelt one would change the plan."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, ignored_types=(cached_property,)
    )


def _text(value: Any) -> Any:
    if isinstance(value, str) and not value.isprintable():
        for character in value:
            # Postgres refuses NUL, spreadsheets refuse the other controls, UTF-8 the surrogates.
            if character < " " or "\ud800" <= character <= "\udfff":
                raise ValueError(f"must not contain the character U+{ord(character):04X}")
    return value


def _id(value: Any) -> Any:
    if isinstance(value, str):
        return _text(value)
    return str(value) if isinstance(value, Integral) and not isinstance(value, bool) else value


def _whole(value: Any) -> Any:
    if type(value) in (int, bool):
        return value
    if isinstance(value, Integral) or (isinstance(value, float) and value.is_integer()):
        return int(value)
    return value


@dataclass(frozen=True)
class Between:
    """Keeps a number in a range whose top is a limit, as in `Annotated[Count, Between(1, 4)]`."""

    least: int
    most: int

    def __get_pydantic_core_schema__(
        self, source: Any, handler: GetCoreSchemaHandler
    ) -> CoreSchema:
        return core_schema.no_info_before_validator_function(self._check, handler(source))

    def __get_pydantic_json_schema__(
        self, schema: CoreSchema, handler: GetJsonSchemaHandler
    ) -> dict[str, Any]:
        return handler(schema) | {"minimum": self.least, "maximum": self.most}

    def _check(self, value: Any) -> Any:
        if isinstance(value, int | float) and value < self.least:
            raise ValueError(f"must be at least {self.least:,}")
        if isinstance(value, int | float) and value > self.most:
            limit = {"most": f"{self.most:,}"}
            raise PydanticCustomError("limit_exceeded", "over the limit of {most}", limit)
        return value


Id = Annotated[
    str, Field(strict=True, min_length=1, max_length=limits.MAX_ID_LENGTH), BeforeValidator(_id)
]
# A list stops at its first bad item, since millions of errors would take gigabytes to collect.
_Item = TypeVar("_Item")
Many = Annotated[list[_Item], Field(fail_fast=True)]
Text = Annotated[str, Field(strict=True, max_length=1000), BeforeValidator(_text)]
Payoff = Annotated[float, Field(strict=True, ge=-limits.MAX_PAYOFF, le=limits.MAX_PAYOFF)]
Cost = Annotated[float, Field(strict=True, ge=0, le=limits.MAX_PAYOFF)]
Share = Annotated[float, Field(strict=True, ge=0, le=1)]
Count = Annotated[int, Field(strict=True, ge=0, le=limits.MAX_COUNT), BeforeValidator(_whole)]
Capacity = Annotated[int, Field(strict=True, ge=0, le=limits.MAX_CAPACITY), BeforeValidator(_whole)]
Difference = Annotated[
    int,
    Field(strict=True, ge=-limits.MAX_CAPACITY, le=limits.MAX_CAPACITY),
    BeforeValidator(_whole),
]


class Payoffs(Model):
    """What the defender gets when an attack on a target is stopped, and when it is not."""

    defended: Payoff = 0.0
    undefended: Payoff

    @model_validator(mode="after")
    def _defending_helps(self) -> Self:
        if self.defended < self.undefended:
            raise ValueError(
                f"defended ({self.defended:g}) is lower than undefended ({self.undefended:g}); "
                "both are the defender's payoffs, so a loss is negative"
            )
        return self


class AttackerStakes(Model):
    """What the attacker gets when an attack is stopped, and when it succeeds."""

    defended: Payoff = 0.0
    undefended: Payoff

    @model_validator(mode="after")
    def _being_stopped_hurts(self) -> Self:
        if self.defended > self.undefended:
            raise ValueError(
                f"defended ({self.defended:g}) is higher than undefended ({self.undefended:g}); "
                "both are the attacker's payoffs, so a success is his gain"
            )
        return self


def is_none(value: Any) -> bool:
    return value is None


def optional(default: Any, description: str | None = None, **more: Any) -> Any:
    """A field that is written only where it is used, so that earlier releases read the rest."""
    return Field(default, description=description, exclude_if=lambda v: v == default, **more)


Attacker = Annotated[
    AttackerStakes | None,
    Field(
        exclude_if=is_none,
        description="The attacker's own payoffs. Give them for every target or for none. With "
        "none, the attacker gains what the defender loses.",
    ),
]


Protection = Annotated[
    Annotated[Many[Share], Field(min_length=1, max_length=limits.MAX_PROTECTION)] | None,
    Field(
        exclude_if=is_none,
        description="The chance of stopping an attack with one marshal aboard, with two, and so "
        "on. The target never gets more marshals than the list has entries.",
    ),
]


class Ordered(Payoffs):
    """A target whose coverage a standing order may limit."""

    min_coverage: Share | None = None
    max_coverage: Share | None = None

    @property
    def coverage_range(self) -> tuple[float, float]:
        """The least and the most coverage that the orders allow."""
        return self.min_coverage or 0.0, 1.0 if self.max_coverage is None else self.max_coverage

    @model_validator(mode="after")
    def _orders_agree(self) -> Self:
        least, most = self.coverage_range
        if least > most:
            raise ValueError(f"min_coverage ({least:g}) is above max_coverage ({most:g})")
        return self


def without_coverage_orders(targets: Sequence[Ordered]) -> list[Ordered] | None:
    """The targets with their orders lifted, or None if none has any."""
    if all(target.coverage_range == (0, 1) for target in targets):
        return None
    lifted = {"min_coverage": None, "max_coverage": None}
    return [target.model_copy(update=lifted) for target in targets]
