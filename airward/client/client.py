"""The calls that a program makes: submitting, waiting, drawing and crons."""

import json
import re
import uuid
from collections.abc import Mapping
from time import monotonic, sleep
from typing import Any, Self, TypeVar

import httpx
from pydantic import BaseModel, ValidationError
from pydantic_core import to_json

from airward.client.answers import Answer, Cron, CronPage, Job, OfficialDeployment, Sample
from airward.client.errors import JobFailed, WaitTimeout
from airward.client.sending import KEY_HEADER, send, unexpected
from airward.errors import InvalidInput
from airward.sources import File, game_text, with_records

_A = TypeVar("_A", bound=Answer)
AnyGame = BaseModel | Mapping[str, Any] | File

# One request waits no longer than this for a job, because proxies cut quiet connections.
_POLL_SECONDS = 20.0
_BETWEEN_POLLS = 0.1


class Client:
    """A connection to one Airward service. Threads may share it.

    `timeout` is the seconds of silence after which one try is given up. A call that is safe to
    repeat is tried again for up to `retry_for` seconds, and 0 turns that off. Every POST carries an
    `idempotency_key`, which is random unless you give one, so it has its effect once.
    """

    def __init__(
        self,
        url: str,
        key: str | None = None,
        *,
        timeout: float = 60.0,
        retry_for: float = 120.0,
        transport: httpx.BaseTransport | None = None,
    ) -> None:
        if not re.match(r"(?i)https?://[^/]", url):
            raise InvalidInput("must start with http:// or https:// and a host", ("url",))
        headers = {} if key is None else {"Authorization": f"Bearer {_header(key, 'key')}"}
        self._http = httpx.Client(
            base_url=url, headers=headers, timeout=timeout, transport=transport
        )
        self._timeout, self._retry_for = timeout, retry_for

    def __repr__(self) -> str:
        return f"<Client {self._http.base_url.copy_with(userinfo=b'')}>"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._http.close()

    def submit(
        self,
        game: AnyGame,
        *,
        method: str | None = None,
        gap: float | None = None,
        time_limit: float | None = None,
        samples: int | None = None,
        seed: int | None = None,
        label: str | None = None,
        parent: Job | str | None = None,
        idempotency_key: str | None = None,
    ) -> Job:
        """Queue a game, given as a model, plain data, JSON text or a `Path`."""
        search = {"method": method, "gap": gap, "time_limit": time_limit, "samples": samples}
        query = search | {"seed": seed, "label": label, "parent": parent and _id(parent)}
        return self._call(Job, "POST", "jobs", query, _game_json(game), idempotency_key)

    def job(self, job: Job | str) -> Job:
        """The job as it is now."""
        return self._call(Job, "GET", f"jobs/{_id(job)}")

    def wait(self, job: Job | str, timeout: float = 7200.0) -> Job:
        """The job, once it has a plan. Raises `JobFailed`, or `WaitTimeout` after `timeout`."""
        deadline = monotonic() + timeout
        while True:
            left = max(deadline - monotonic(), 0)
            held = round(min(left, _POLL_SECONDS), 3)
            request = self._http.build_request(
                "GET", f"v1/jobs/{_id(job)}", params={"wait": held}, timeout=held + self._timeout
            )
            # The time for which the server holds the answer is no part of the time for retries.
            retry_for = min(left, held + self._retry_for) if self._retry_for else 0
            job = _read(Job, send(self._http, request, retry_for))
            if job.status == "succeeded":
                return job
            if job.finished_at:
                raise JobFailed(job)
            if monotonic() >= deadline:
                raise WaitTimeout(job, timeout)
            sleep(_BETWEEN_POLLS)  # A server that is stopping answers at once.

    def sample(self, source: Job | Cron | str, *, listed: bool = False) -> Sample:
        """A fresh draw from a job's plan, or from a cron's plan in force. A str is a job's id.

        Each draw is new and is audited, so a lost answer raises `NoAnswer` and is not retried.
        """
        path = f"v1/{_path(source)}/sample"
        request = self._http.build_request("GET", path, params={"listed": listed})
        return _read(Sample, send(self._http, request, self._retry_for, repeatable=False))

    def deployment(
        self, source: Job | Cron | str, *, idempotency_key: str | None = None
    ) -> OfficialDeployment:
        """The official deployment of a job, or of a cron's present period. A str is a job's id.

        The first call draws it, and every later call returns the same draw.
        """
        path = f"{_path(source)}/deployment"
        return self._call(OfficialDeployment, "POST", path, key=idempotency_key)

    def create_cron(
        self,
        name: str,
        cron: str,
        game: AnyGame,
        *,
        timezone: str = "UTC",
        options: Mapping[str, Any] | None = None,
        lead_minutes: float | None = None,
        paused: bool = False,
        idempotency_key: str | None = None,
    ) -> Cron:
        """Solve a game for each period of a cron expression, starting with the period under way."""
        fields: dict[str, Any] = {"name": name, "cron": cron, "game": game, "timezone": timezone}
        fields |= {"options": dict(options or {}), "lead_minutes": lead_minutes, "paused": paused}
        return self._call(Cron, "POST", "crons", body=_cron_json(fields), key=idempotency_key)

    def cron(self, cron: Cron | str) -> Cron:
        """The cron as it is now."""
        return self._call(Cron, "GET", f"crons/{_id(cron)}")

    def crons(self) -> list[Cron]:
        """Every cron, the oldest first."""
        found: list[Cron] = []
        while True:
            page = self._call(CronPage, "GET", "crons", {"offset": len(found)})
            found += page.items
            if not page.items or len(found) >= page.total:
                return found

    def change_cron(self, cron: Cron | str, /, **changes: Any) -> Cron:
        """Set any fields that `create_cron` takes, as in `paused=True`. The others stay."""
        return self._call(Cron, "PATCH", f"crons/{_id(cron)}", body=_cron_json(changes))

    def delete_cron(self, cron: Cron | str) -> None:
        """Delete the cron, and cancel its unfinished jobs."""
        request = self._http.build_request("DELETE", f"v1/crons/{_id(cron)}")
        send(self._http, request, self._retry_for)

    def _call(
        self,
        kind: type[_A],
        method: str,
        path: str,
        query: Mapping[str, Any] | None = None,
        body: bytes | None = None,
        key: str | None = None,
    ) -> _A:
        headers = {} if body is None else {"Content-Type": "application/json"}
        if method == "POST":
            headers[KEY_HEADER] = _header(key, "idempotency_key") if key else str(uuid.uuid4())
        given = {name: value for name, value in (query or {}).items() if value is not None}
        request = self._http.build_request(
            method, f"v1/{path}", params=given, content=body, headers=headers
        )
        return _read(kind, send(self._http, request, self._retry_for))


def _read(kind: type[_A], response: httpx.Response) -> _A:
    try:
        return kind.model_validate_json(response.content)
    except ValidationError:
        raise unexpected(response, f"an answer that is no {kind.__name__}") from None


def _header(text: str, name: str) -> str:
    """httpx would refuse other text too, but its error would quote the secret."""
    if not re.fullmatch("[ -~]+", text := text.strip()):
        raise InvalidInput("must be one line of ASCII text, and not empty", (name,))
    return text


def _id(thing: Job | Cron | str) -> str:
    name = thing if isinstance(thing, str) else thing.id
    if not re.fullmatch(r"[\w-]+", name):  # Anything else could name another route.
        raise InvalidInput(f"{name!r:.80} is not the id of a job or a cron")
    return name


def _path(source: Job | Cron | str) -> str:
    return f"{'crons' if isinstance(source, Cron) else 'jobs'}/{_id(source)}"


def _game_json(game: AnyGame) -> bytes:
    if isinstance(game, BaseModel):
        return game.model_dump_json(exclude_none=True).encode()
    if isinstance(game, Mapping):
        return to_json(with_records(game), fallback=_from_numpy)
    # Text goes as it was written, so that the service can refuse a field that appears twice.
    text = game_text(game)
    try:
        text = text if isinstance(text, str) else text.decode(json.detect_encoding(text))
        json.loads(text := text.removeprefix("\ufeff"))
        return text.encode()
    except ValueError as error:
        raise InvalidInput(f"the game is not valid JSON: {error}") from None


def _cron_json(fields: Mapping[str, Any]) -> bytes:
    pairs = (
        to_json(name)
        + b":"
        + (_game_json(v) if name == "game" else to_json(v, fallback=_from_numpy))
        for name, v in fields.items()
    )
    return b"{" + b",".join(pairs) + b"}"


def _from_numpy(value: Any) -> Any:
    if not hasattr(value, "tolist"):
        raise TypeError(f"a {type(value).__name__} cannot be sent as JSON")
    return value.tolist()
