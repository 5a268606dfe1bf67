"""Changes to an official deployment of tours, and its revisions."""

from collections.abc import Callable
from typing import Annotated

from fastapi import APIRouter, Depends, Path, Request
from pydantic import BaseModel
from sqlalchemy.orm import Session

from airward.errors import MethodNotApplicable
from airward.planning.repairs.change import Change
from airward.service import changing, stored_rosters
from airward.store import jobs, revisions
from airward.store.db.errors import NotFound
from airward.store.db.tables import Official, Revision
from airward.store.officials import Shift
from app.api.http import retries
from app.api.http.access import Operator, Planner, Principal
from app.api.http.paging import Limit, Offset, Page
from app.api.http.retries import Retry
from app.api.resources import official
from app.api.resources.assignments import Assignment
from app.api.resources.repairs import CHANGE_BODY, ChangeView, Conditions, Reader
from app.api.routes.officials import shift_of_cron, shift_of_job
from app.api.state.service import Service, ServiceDep

router = APIRouter(prefix="/v1", tags=["deployments"])


class RevisionView(BaseModel):
    revision: int
    latest: int
    assignments: list[Assignment]


def _change(
    service: Service, caller: Principal, shift: Shift, news: Change, conditions: Conditions
) -> ChangeView:
    def job_in_force(session: Session) -> str:
        return official.in_force(session, shift).job_id

    def keep_receipt(session: Session, _done: changing.Outcome) -> None:
        made = official.in_force(session, shift)
        retries.keep(session, job=made.job_id, revision=(made.subject, made.number, made.revision))

    with service.database.read() as session:
        job = jobs.get(session, job_in_force(session))
    if job.roster_id is None:
        raise MethodNotApplicable(
            f"only a deployment of tours can be repaired, not one of {job.kind}; use a what-if"
        )
    request = changing.Request(caller.name, job.roster_id, news, job_in_force, **vars(conditions))
    done = changing.change(service.database, service.games, request, keep_receipt)
    return Reader.of(caller, done.loaded, done.job).outcome(done, news.reason)


def _views(
    service: Service, caller: Principal, drawn: Official, rows: list[Revision]
) -> list[ChangeView]:
    if not rows:
        return []
    with service.database.read() as session:
        loaded = stored_rosters.load_own(session, jobs.get(session, drawn.job_id))
    return list(map(Reader.of(caller, loaded, drawn.job_id).stored, rows))


def _change_again(service: Service, retry: Retry) -> ChangeView:
    job_id = retry.made["job"]
    with service.database.read() as session:
        if (revision := session.get(Revision, tuple(retry.made["revision"]))) is None:
            raise NotFound("job", job_id)
        drawn = session.get_one(Official, (revision.subject, revision.number))
    if drawn.replaced_from:
        raise retry.cannot_show("the deployment has since been drawn again")
    service.record_reading(retry.caller, "deployment.read", job_id, "changes")
    return _views(service, retry.caller, drawn, [revision])[0]


def _add_routes(noun: str, find: Callable[..., Shift]) -> None:
    path = f"/{noun}s/{{{noun}_id}}/deployment"
    found = Depends(find)

    @router.post(
        f"{path}/changes", name=f"change_{noun}_deployment", openapi_extra=CHANGE_BODY.openapi
    )
    @retries.repeatable(_change_again)
    async def change(
        caller: Planner,
        service: ServiceDep,
        request: Request,
        news: Annotated[Change, Depends(CHANGE_BODY)],
        shift: Annotated[Shift, found],
        conditions: Annotated[Conditions, Depends()],
    ) -> ChangeView:
        """Report a cancellation, delay or absence, and repair the official deployment of tours.

        The other periods of the same roster are repaired too.
        """
        return await service.repair(
            request, lambda: _change(service, caller, shift, news, conditions)
        )

    @router.get(f"{path}/changes", name=f"list_{noun}_changes")
    def changes(
        caller: Operator,
        service: ServiceDep,
        shift: Annotated[Shift, found],
        offset: Offset = 0,
        limit: Limit = 20,
    ) -> Page[ChangeView]:
        """The changes to the draw in force, the newest first."""
        drawn = official.read(service, caller, shift, "changes")
        with service.database.read() as session:
            total, items = revisions.newest(session, drawn, offset, limit)
        return Page(total=total, items=_views(service, caller, drawn, items))

    @router.get(f"{path}/revisions/{{number}}", name=f"get_{noun}_revision")
    def revision(
        caller: Operator,
        service: ServiceDep,
        shift: Annotated[Shift, found],
        number: Annotated[int, Path(ge=0)],
    ) -> RevisionView:
        """The deployment's assignments at one revision.

        Revision 0 is the draw before any repair.
        """
        drawn = official.read(service, caller, shift, f"revision {number}")
        if number > drawn.revision:
            raise NotFound("revision", str(number))
        with service.database.read() as session:
            later = revisions.after(session, drawn, number)
        assignments = stored_rosters.assignments_at(drawn, later)
        return RevisionView(revision=number, latest=drawn.revision, assignments=assignments)


_add_routes("job", shift_of_job)
_add_routes("cron", shift_of_cron)
