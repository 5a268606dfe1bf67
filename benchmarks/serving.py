"""A real server that holds a plan which was solved elsewhere."""

import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

from airward.solvers.warm_up import warm_up
from airward.store import jobs
from airward.store.db import blobs, schema
from airward.store.db.tables import Job, JobPlan
from app.api.input.examples import FAMS
from tests.harness.server import Server
from worker.settings import Settings


@contextmanager
def server_with(plan):
    """The server, and the path of the plan's job."""
    with tempfile.TemporaryDirectory() as folder:
        with closing(Settings(data_dir=Path(folder)).open_database()) as database:
            schema.migrate(database)
            job = Job(kind=plan.game.kind, options={}, submitted_by="benchmark", status="succeeded")
            with database.write() as session:
                jobs.add(session, job, blobs.pack(plan.game.model_dump_json().encode()))
                session.add(JobPlan(job_id=job.id, attempt=1, data=plan.to_bytes()))
        # Or a new server would compile its solver beside what is timed.
        warm_up()
        server = Server(Path(folder), data_dir=folder, concurrency=1, requests_per_second=1e6)
        try:
            # Nor may it still be loading its solver.
            server.solve(FAMS)
            yield server, f"/v1/jobs/{job.id}"
        finally:
            server.stop()
