"""Real processes for tests to break."""

import os
import shutil
import signal
import subprocess
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path

from airward.games.generators import random_fams
from app.api.input.examples import FAMS
from tests.harness import server
from tests.harness.backends import NotInstalled, Postgres, Redis
from tests.harness.server import Process, Server, environment, until
from tests.needs import missing


def started(backend, *arguments):
    try:
        return backend(*arguments)
    except NotInstalled as error:
        return missing(str(error))


def self_signed(folder):
    """The files of a key and its certificate for 127.0.0.1."""
    if not shutil.which("openssl"):
        missing("openssl is not installed")
    key, certificate = folder / "key", folder / "certificate"
    request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test"
    command = [*request.split(), "-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run([*command, "-keyout", key, "-out", certificate], check=True, capture_output=True)
    return key, certificate


@cache
def hard_game():
    """With marshals to spare it is pure set packing, whose search outlasts any test."""
    return random_fams(200, marshals=1000).model_dump(mode="json", exclude_none=True)


def is_alive(pid):
    with suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    return False


def descendants(pid):
    return [each for child in server.children(pid) for each in (child, *descendants(child))]


def compiler_under(pid):
    """The id of the background compiler, once this process has one that yields to jobs."""
    own = os.getpriority(os.PRIO_PROCESS, pid)

    def find():
        for each in descendants(pid):
            with suppress(ProcessLookupError):
                if os.getpriority(os.PRIO_PROCESS, each) > own:
                    return each
        return None

    compiler = until(find, 600)
    # It would yield to the other tests too, and take minutes.
    with suppress(PermissionError):
        os.setpriority(os.PRIO_PROCESS, compiler, own)
    return compiler


def _kill(handle):
    with suppress(ProcessLookupError):
        signal.pidfd_send_signal(handle, signal.SIGKILL)
    os.close(handle)


class Stack(ExitStack):
    """Starts `airward` commands with shared settings, and kills what is left of them."""

    def __init__(self, folder, **settings):
        super().__init__()
        if not Path("/proc/self/stat").exists():
            missing("finding solver processes needs Linux's /proc")
        self.folder = folder
        self.settings = {"lease_seconds": 3, "concurrency": 1, **settings}

    def own(self, backend, *arguments):
        """Start a server that ends with the stack."""
        running = started(backend, *arguments)
        self.callback(running.close)
        return running

    def freeze(self, *pids):
        """A stopped process heeds nothing but SIGKILL, like one that is stuck in native code."""
        for pid in pids:
            # A new solver has not yet asked the kernel to end it with its worker, so the stack
            # ends it. Unlike an id, a handle cannot pass to another process meanwhile.
            self.callback(_kill, os.pidfd_open(pid))
            os.kill(pid, signal.SIGSTOP)

    def use_a_broker(self):
        """Start Postgres, with an empty database, and Redis for the commands that follow."""
        self.postgres, self.redis = self.own(Postgres), self.own(Redis)
        url = self.postgres.create_database("airward")
        self.settings |= {"database_url": url, "broker_url": self.redis.url}

    def run(self, *arguments, **settings):
        env = environment(**self.settings | settings)
        return subprocess.run(
            [server.AIRWARD, *arguments],
            cwd=self.folder,
            env=env,
            capture_output=True,
            text=True,
            timeout=120,
        )

    def start(self, command, **settings):
        process = Process(self.folder, command, **self.settings | settings)
        self.callback(process.kill)
        return process

    def serve(self, *arguments, **settings):
        self.server = Server(self.folder, *arguments, **self.settings | settings)
        self.callback(self.server.kill)
        self.client = self.server.client
        return self.server

    def submit(self, game=FAMS, **query):
        answer = self.client.post("/v1/jobs", json=game, params=query)
        assert answer.status_code == 202, answer.text
        return answer.headers["Location"]

    def solving(self, time_limit=600):
        """The URL of a job that is in mid-search and will stay there."""
        url = self.submit(hard_game(), gap=0, time_limit=time_limit)
        self.searching(url)
        return url

    def searching(self, url, attempt=1):
        def has_a_plan():
            job = self.client.get(url).json()
            assert job["status"] in ("queued", "running"), job
            return job["attempts"] >= attempt and (job["progress"] or {}).get("value") is not None

        until(has_a_plan)

    def ended(self, url):
        return self.client.get(url, params={"wait": 120}).json()

    def stop_early(self, url):
        self.client.post(f"{url}/stop").raise_for_status()
        return self.ended(url)
