"""Checking a game without solving it."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request
from pydantic import BaseModel, Field

import airward
from airward.errors import Fault, Infeasible, InvalidInput
from airward.timetables import TimetableGame
from app.api import examples
from app.api.access import Planner
from app.api.bodies import JsonBody
from app.api.problems import FieldError
from app.api.service import Service, ServiceDep
from app.api.submitting import timetable_of
from worker.submissions import Submission, parse_submission

router = APIRouter(tags=["jobs"])

_UNCHECKED = JsonBody(Submission, examples.GAMES, large=True, parse=lambda data: data)


class Validation(BaseModel):
    valid: bool
    code: str | None = Field(None, description="Why not: `invalid_input`, `infeasible`, ...")
    errors: list[FieldError] = []
    warnings: list[str] = []


@router.post("/v1/validate", openapi_extra=_UNCHECKED.openapi)
async def validate_game(
    _caller: Planner,
    service: ServiceDep,
    request: Request,
    data: Annotated[Any, Depends(_UNCHECKED)],
) -> Validation:
    """A game's errors and warnings, with 200 either way. Nothing is solved or stored."""
    try:
        warnings = await service.heavy(request, lambda: _check(service, data))
        return Validation(valid=True, warnings=warnings)
    except (InvalidInput, Infeasible) as error:
        faults = error.faults if isinstance(error, InvalidInput) else [Fault((), str(error))]
        return Validation(valid=False, code=error.code, errors=list(map(FieldError.of, faults)))


def _check(service: Service, data: Any) -> list[str]:
    game = parse_submission(data)
    if not isinstance(game, TimetableGame):
        return airward.check(game)
    timetable = timetable_of(service, game)
    game.check(timetable)
    built = game.build(timetable)
    return list(dict.fromkeys([*built.warnings, *airward.check(built.game)]))
