"""A stand-in for Docker, which runs the compose file's commands as processes on loopback.

Postgres and Redis are real. No image is built, and Postgres asks for no password.
"""

import os
import re
import shutil
import subprocess
import sys
import threading
from contextlib import ExitStack
from pathlib import Path
from xmlrpc.server import SimpleXMLRPCServer

import httpx
import yaml
from dotenv import dotenv_values

from tests.faults.stack import started
from tests.harness.backends import Postgres, Redis
from tests.harness.server import environment, until
from tests.manual.examples import blocks
from tests.needs import ROOT

COMPOSE = (ROOT / "docker-compose.yml").read_text()
AIRWARD_SERVICES = "worker", "beat", "api"

# The `docker` on the PATH asks the test which command it stands for, and becomes that command.
_CLIENT = """#!{python}
import os, sys, xmlrpc.client
command, env = xmlrpc.client.ServerProxy("http://127.0.0.1:{port}").docker(sys.argv[1:])
os.execvpe(command[0], command, env or os.environ)
"""


def services_with(dot_env, text=COMPOSE):
    """The services as Compose's documentation has them, given the variables in `.env`."""

    def value(found):
        name, operator, default = found.groups()
        return dot_env[name] if operator == "?" else dot_env.get(name, default or "")

    replaced = 1
    while replaced:  # The innermost first.
        text, replaced = re.subn(r"\$\{(\w+)(?::([-?])([^{}]*))?\}", value, text)
    services = yaml.safe_load(text.replace("$$", "$"))["services"]
    for service in services.values():
        inherited = dot_env if service.get("env_file") == ".env" else {}
        service["environment"] = inherited | service["environment"]
    return services


def example(page, words):
    """The page's first block that has these words."""
    return next(block.text for block in blocks(page) if words in block.text)


class Compose(ExitStack):
    """A checkout in `folder`. A `docker` command whose words start with `failing` fails."""

    def __init__(self, folder):
        super().__init__()
        self.folder, self.failing = folder, "nothing"
        self.postgres = self.redis = None
        self.running = {}
        shutil.copy(ROOT / "Makefile", folder)
        shutil.copytree(ROOT / "tools", folder / "tools")
        server = self.enter_context(SimpleXMLRPCServer(("127.0.0.1", 0), logRequests=False))
        server.register_function(self._docker, "docker")
        threading.Thread(target=server.serve_forever, daemon=True).start()
        self.callback(server.shutdown)
        (docker := folder / "bin" / "docker").parent.mkdir()
        docker.write_text(_CLIENT.format(python=sys.executable, port=server.server_address[1]))
        docker.chmod(0o700)

    def __exit__(self, *error):
        self._stop(AIRWARD_SERVICES)
        return super().__exit__(*error)

    def shell(self, script):
        env = environment() | {"PATH": f"{self.folder / 'bin'}{os.pathsep}{os.environ['PATH']}"}
        command = ["bash", "-ec", script]
        return subprocess.run(command, cwd=self.folder, env=env, capture_output=True, text=True)

    def follow(self, script):
        done = self.shell(script)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def client(self, key):
        port = self._service("api")["environment"]["AIRWARD_PORT"]
        headers = {"Authorization": f"Bearer {key}"}
        client = httpx.Client(
            base_url=f"http://127.0.0.1:{port}", headers=headers, timeout=660, trust_env=False
        )
        self.callback(client.close)
        return client

    def start_postgres(self):
        """The URL of its database."""
        self.postgres = started(Postgres)
        self.callback(self.postgres.close)
        return self.postgres.create_database("airward")

    def is_healthy(self, name):
        form, *command = self._service(name)["healthcheck"]["test"]
        return self._succeeds(name, ["sh", "-c", *command] if form == "CMD-SHELL" else command)

    def _docker(self, words):
        if " ".join(words).startswith(self.failing):
            return ["false"], {}
        match words:
            case ["info"] | ["compose", "version"] | ["compose", "build"]:
                pass
            case ["volume", "inspect", "airward_postgres"]:
                return ["true" if self.postgres else "false"], {}
            case ["compose", "exec", "-T", name, *command]:
                return command, self._environment(name)
            case ["compose", "run", "--rm", "-T", name, *command]:
                self._start_dependencies()
                return command, self._environment(name)
            case ["compose", "up", "-d", "--wait"]:
                self._start_dependencies()
                for name in set(AIRWARD_SERVICES) - self.running.keys():
                    command, env = self._service(name)["command"], self._environment(name)
                    self.running[name] = subprocess.Popen(command, env=env, cwd=self.folder)
                until(lambda: all(map(self.is_healthy, AIRWARD_SERVICES)), 600)
            case ["compose", "stop", *names]:
                self._stop(names)
            case _:
                raise NotImplementedError(words)
        return ["true"], {}

    def _start_dependencies(self):
        if not self.postgres:
            self.start_postgres()
        if not self.redis:
            self.redis = started(Redis, self._service("redis")["command"])
            self.callback(self.redis.close)
        assert self.is_healthy("postgres") and self.is_healthy("redis")
        assert self._succeeds("migrate", self._service("migrate")["command"])

    def _stop(self, names):
        for name in names:
            if process := self.running.pop(name, None):
                process.terminate()
                process.wait()
                (self.folder / name).unlink(missing_ok=True)

    def _service(self, name):
        # Only the addresses change: each container's become ones on loopback.
        text = COMPOSE.replace("postgres:5432", f"127.0.0.1:{self.postgres.port}")
        if self.redis:
            text = text.replace("redis:6379", f"127.0.0.1:{self.redis.port}")
            text = text.replace("redis-cli", f"redis-cli -p {self.redis.port}")
        return services_with(dotenv_values(self.folder / ".env"), text)[name]

    def _environment(self, name):
        programs = [Path(sys.executable).parent, self.postgres.programs, os.environ["PATH"]]
        env = environment() | {k: str(v) for k, v in self._service(name)["environment"].items()}
        env |= {"PGHOST": "127.0.0.1", "PGPORT": str(self.postgres.port), "no_proxy": "*"}
        heartbeat = str(self.folder / name)
        return env | {
            "PATH": os.pathsep.join(map(str, programs)),
            "AIRWARD_HEARTBEAT_FILE": heartbeat,
        }

    def _succeeds(self, name, command):
        env = self._environment(name)
        return not subprocess.run(command, env=env, cwd=self.folder, capture_output=True).returncode
