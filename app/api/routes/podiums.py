"""The policy of a screening plan, and its answer for each passenger.

The passengers' route checks access itself, so that a crowd's keys are checked, and its passengers
counted, in two statements.
"""

from contextlib import suppress
from typing import Annotated, Any

from fastapi import APIRouter, Path, Query, Request, Response
from pydantic import BaseModel, Field
from starlette.concurrency import run_in_threadpool

from airward.errors import InvalidInput
from airward.games.reading import read_json, validated
from airward.planning.podium.policy import Answer, Passenger, Policy, PolicyItem
from airward.planning.podium.wording import in_words, title
from airward.store.db.errors import NotFound
from app.api.http import retries
from app.api.http.access import Planner, Podium, Principal, authorize, bearer
from app.api.http.moments import At
from app.api.http.openapi import json_body
from app.api.http.paging import Limit, Offset, Page
from app.api.input.bodies import limited
from app.api.resources.checkpoint_view import Timing, timing
from app.api.state.podiums import Noun, Podiums
from app.api.state.service import Service, ServiceDep

router = APIRouter(prefix="/v1", tags=["podiums"])

_BODY_MEGABYTES = 0.03
_SCAN = "M1DOE/JANE            EABC123 ATLDENDL 0315 002Y012A0001 100"
_PASSENGER = json_body(
    Passenger,
    {
        "typed": {"risk_level": "high", "flight": "F1", "passenger": "DOE/JANE"},
        "scanned": {"risk_level": "high", "boarding_pass": _SCAN},
    },
)


class PolicyPage(Page[PolicyItem]):
    job: str = Field(
        description="The job whose plan gives these chances. That is the latest re-plan, if there "
        "is one."
    )
    value: float | None = Field(
        description="The verified value over every flight and risk level. Null if the game has no "
        "payoffs."
    )


class LevelView(BaseModel):
    id: str
    label: str
    fallback: str = Field(
        description="The instruction for the podium to show if the service gives no answer."
    )


class PodiumView(Timing):
    name: str | None
    risk_levels: list[LevelView]


async def _answer(request: Request, noun: Noun, name: str) -> Answer:
    shared: Podiums = request.app.state.service.podiums
    body = b"".join([chunk async for chunk in limited(request, _BODY_MEGABYTES)])
    # A receipt is kept under the caller's name, which the short way never learns.
    key = None if retries.has_key() else bearer(request)
    if key and (found := shared.recently_in_force(noun, name)):
        # A fault is found again below, and told only to a caller whose key has been checked.
        with suppress(InvalidInput):
            if answer := await shared.answer(found, validated(Passenger, read_json(body)), key=key):
                return answer
    caller, found = await run_in_threadpool(
        lambda: (authorize(request, "podium"), shared.in_force(noun, name))
    )
    answer = await shared.answer(found, validated(Passenger, read_json(body)), caller.name)
    if answer is None:
        raise NotFound("job", found.base.id)
    return answer


def _add_routes(noun: Noun) -> None:
    path, named = f"/{noun}s/{{{noun}_id}}", Path(alias=f"{noun}_id")

    @router.post(
        f"{path}/passengers",
        name=f"screen_{noun}_passenger",
        response_model=Answer,
        openapi_extra=_PASSENGER,
    )
    async def screen(request: Request, name: Annotated[str, named]) -> Any:
        """Choose the screening team for one passenger.

        A passenger who comes again keeps the same team, and is counted only once.
        """
        answer = await _answer(request, noun, name)
        return Response(answer.model_dump_json(), media_type="application/json")

    @router.get(f"{path}/podium", name=f"get_{noun}_podium")
    def podium(_caller: Podium, service: ServiceDep, name: Annotated[str, named]) -> PodiumView:
        """What a podium shows between passengers. 409 if no plan is in force."""
        found = service.podiums.in_force(noun, name)
        levels = [
            LevelView(id=r.id, label=title(in_words(r.id)), fallback=found.policy.fallback(r.id))
            for r in found.policy.game.risk_levels
        ]
        when = timing(service, found.base)
        return PodiumView(**dict(when), name=found.base.label, risk_levels=levels)


_add_routes("job")
_add_routes("cron")


@router.get("/jobs/{job_id}/policy")
def get_job_policy(
    caller: Planner,
    service: ServiceDep,
    job_id: str,
    offset: Offset = 0,
    limit: Limit = 100,
    replans: Annotated[
        bool,
        Query(
            description="If false, returns this job's own policy, even if a re-plan has replaced "
            "it."
        ),
    ] = True,
) -> PolicyPage:
    """Each team's chance, for every flight and risk level.

    Flights and risk levels with no forecast passengers are included.
    """
    if not replans:
        own = service.checkpoints.policy(service.job(job_id).id)
        return _policy_page(service, caller, job_id, own, offset, limit)
    found = service.podiums.in_force("job", job_id)
    return _policy_page(service, caller, found.job_id, found.policy, offset, limit)


@router.get("/crons/{cron_id}/policy")
def get_cron_policy(
    caller: Planner,
    service: ServiceDep,
    cron_id: str,
    offset: Offset = 0,
    limit: Limit = 100,
    at: At = None,
) -> PolicyPage:
    """Each team's chance for every flight and risk level, under the plan in force.

    409 if no plan is in force.
    """
    found = service.podiums.in_force("cron", cron_id, at)
    return _policy_page(service, caller, found.job_id, found.policy, offset, limit)


def _policy_page(
    service: Service, caller: Principal, job_id: str, policy: Policy, offset: int, limit: int
) -> PolicyPage:
    service.record_reading(caller, "plan.read", job_id, "policy")
    items = policy.items(offset, limit)
    return PolicyPage(job=job_id, value=policy.value, total=len(policy), items=items)
