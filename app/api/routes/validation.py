"""Checking a game without solving it."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request
from pydantic import BaseModel, Field

import airward
from airward.errors import Fault, Infeasible, InvalidInput
from airward.games.options import Options
from airward.service import chaining
from airward.service.submissions import Submission, parse_submission
from airward.timetables import FamsToursGame, TimetableGame
from airward.timetables.builders.surroundings import Surroundings
from app.api.http.access import Planner
from app.api.http.problems import FieldError
from app.api.input import examples
from app.api.input.bodies import JsonBody
from app.api.resources.submitting import check_quickly, staff_of, timetable_of
from app.api.state.service import Service, ServiceDep

router = APIRouter(tags=["jobs"])

_UNCHECKED = JsonBody(Submission, examples.GAMES, large=True, parse=lambda data: data)
_TOO_LARGE = (
    "This game is too large to build while you wait, so only the quick checks were made. "
    "Its job will give any other errors and warnings."
)


class Validation(BaseModel):
    valid: bool
    code: str | None = Field(
        None, description="Why the game is not valid, such as `invalid_input` or `infeasible`."
    )
    errors: list[FieldError] = []
    warnings: list[str] = []


@router.post("/v1/validate", openapi_extra=_UNCHECKED.openapi)
async def validate_game(
    _caller: Planner,
    service: ServiceDep,
    request: Request,
    data: Annotated[Any, Depends(_UNCHECKED)],
) -> Validation:
    """Check a game, and return its errors and warnings.

    The status is 200 even if the game is invalid. Nothing is solved or stored.
    """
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
    roster = check_quickly(service, game)
    timetable = timetable_of(service, game)
    if game._default_time_limit(timetable) > Options().time_limit:
        return [_TOO_LARGE]
    around = Surroundings(people := staff_of(service, game))
    if roster and isinstance(game, FamsToursGame):
        with service.database.read() as session:
            around = chaining.carry_on(session, roster, game, people, None).around
    built = game._build_within(timetable, around)
    return list(dict.fromkeys([*built.warnings, *airward.check(built.game)]))
