"""What the client raises. Each error is an `AirwardError`, with a `code` to act on."""

from collections.abc import Iterable

from airward.client.answers import Job
from airward.errors import AirwardError, Fault


class ServiceError(AirwardError):
    """The service refused a request or failed at it. `faults` points at the fields to mend.

    `retry_after` is the seconds that the service asked for, if it did. `idempotency_key` is the
    POST's own, with which it can safely be sent again.
    """

    code = "unexpected_answer"

    def __init__(
        self,
        message: str,
        status: int,
        code: str = code,
        faults: Iterable[Fault] = (),
        retry_after: float | None = None,
        idempotency_key: str | None = None,
    ) -> None:
        super().__init__(f"{status} {code}: {message}")
        self.status, self.code, self.faults = status, code, list(faults)
        self.retry_after, self.idempotency_key = retry_after, idempotency_key


class NoAnswer(AirwardError):
    """No answer came. If `maybe_done`, the request may have had its effect all the same.

    A POST can safely be sent again with its `idempotency_key`.
    """

    code = "no_answer"

    def __init__(self, message: str, maybe_done: bool, idempotency_key: str | None) -> None:
        outcome = "The service may have acted on it" if maybe_done else "It had no effect"
        if maybe_done and idempotency_key:
            outcome += f", so send it again only with idempotency_key={idempotency_key!r}"
        super().__init__(f"{message}. {outcome}.")
        self.maybe_done, self.idempotency_key = maybe_done, idempotency_key


class JobFailed(AirwardError):
    """The `job` ended with no plan. `code` is its error's, such as `infeasible`, or `cancelled`."""

    code = "job_failed"

    def __init__(self, job: Job) -> None:
        why = f" with {job.error.code}: {job.error.message}" if job.error else ""
        super().__init__(f"job {job.id} ended as {job.status}{why}")
        self.job, self.code = job, job.error.code if job.error else job.status


class WaitTimeout(AirwardError, TimeoutError):
    """The `job` had not ended when the wait did. It goes on, and can be waited for again."""

    code = "wait_timeout"

    def __init__(self, job: Job, seconds: float) -> None:
        why = f" (waiting: {job.waiting})" if job.waiting else ""
        super().__init__(f"job {job.id} is still {job.status}{why} after {seconds:g} seconds")
        self.job = job
