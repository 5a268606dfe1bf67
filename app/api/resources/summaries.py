"""A job's summary, which is worked out on first use if its worker stored none or a part."""

from airward.planning import Summary
from airward.service.outcome import summary_fields
from airward.store import jobs
from airward.store.db.tables import Job
from app.api.state.service import Service


def summary_of(service: Service, job: Job) -> Summary | None:
    """Raises `Conflict` if the job has no plan."""
    result = job.result or {}
    stored = result.get("summary")
    if "summary" not in result or (stored and "headline" not in stored):
        fresh = summary_fields(service.plans.get(job.id))
        result = fresh | result
        if stored:
            # What an earlier release told its users stays as it was, and gains the newer fields.
            baseline = fresh["summary"]["baseline"] | stored["baseline"]
            result["summary"] = fresh["summary"] | stored | {"baseline": baseline}
        with service.database.write() as session:
            jobs.get(session, job.id, lock=True).result = result
    return result["summary"] and Summary(**result["summary"])
