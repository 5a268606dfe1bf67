"""A plan in its stored form."""

from airward import Plan
from tests.api.client import last, refusal


def test_it_opens_as_the_plan_that_the_api_lists(api):
    job = api.solve()
    file = api.get(f"{job}/plan/file")
    assert file.headers["Content-Disposition"] == f'attachment; filename="{last(job)}.plan"'
    plan = Plan.from_bytes(file.content)
    assert plan.value == api.get(job).json()["result"]["value"]
    assert plan.deployments(0, 100) == api.items(f"{job}/plan/deployments")


def test_only_a_file_that_is_sent_is_audited(api):
    job, queued = api.solve(), api.submit()
    operator, planner, admin = map(api.key, ("operator", "planner", "admin"))
    refusal(api.get(f"{job}/plan/file", headers=operator), 403)
    refusal(api.get(f"{queued}/plan/file", headers=planner), 409, "no_plan")
    refusal(api.get("/v1/jobs/none/plan/file", headers=planner), 404)
    assert api.get(f"{job}/plan/file", headers=planner).is_success
    api.headers.update(admin)
    (entry,) = api.items("/v1/audit", action="plan.export")
    assert (entry["actor"], entry["subject"], entry["detail"]) == ("planner", last(job), "file")
