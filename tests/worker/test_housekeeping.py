from datetime import timedelta

from airward.store.tables import now
from tests.store.rows import add_job
from worker.housekeeping import sweep
from worker.settings import Settings


def test_retention_deletes_only_what_ended_long_ago_and_only_if_asked(api):
    long_ago = now() - timedelta(days=40)
    ended = {"status": "succeeded", "created_at": long_ago, "finished_at": long_ago}
    old = add_job(api.database, **ended)
    kept = {
        add_job(api.database, created_at=long_ago),
        add_job(api.database, **ended | {"finished_at": now()}),
        add_job(api.database, **ended, period_end=now() + timedelta(days=1)),
    }
    sweep(api.database, Settings())
    assert len(api.items("/v1/jobs")) == 4

    sweep(api.database, Settings(retention_days=30))

    assert {job["id"] for job in api.items("/v1/jobs")} == kept
    assert [entry["action"] for entry in api.items("/v1/audit", subject=old)] == ["job.delete"]
