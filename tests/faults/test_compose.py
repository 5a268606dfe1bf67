"""The Docker files, as far as they can be checked without Docker."""

import json
import os
import re
import subprocess
import sys
import tomllib
from contextlib import ExitStack
from pathlib import Path

import httpx
import pytest
import yaml

from app.api.input.examples import FAMS
from tests.faults.stack import started
from tests.harness.backends import Postgres, Redis
from tests.harness.server import environment, free_port, until
from tests.needs import ROOT
from worker.settings import Settings

COMPOSE = (ROOT / "docker-compose.yml").read_text()
DOCKERFILE = (ROOT / "Dockerfile").read_text()
PASSWORDS = {"POSTGRES_PASSWORD": "secret", "REDIS_PASSWORD": "secret"}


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


def test_every_setting_in_dot_env_reaches_airwards_containers():
    names = ["FORWARDED_ALLOW_IPS", *(f"AIRWARD_{name.upper()}" for name in Settings.model_fields)]
    given = {name: f"my-{name}" for name in names}
    services = services_with(PASSWORDS | given)
    for name in ("migrate", "api", "worker", "beat"):
        assert given.items() <= services[name]["environment"].items()
    assert services["api"]["ports"] == ["127.0.0.1:my-AIRWARD_PORT:my-AIRWARD_PORT"]


def test_no_secret_has_a_default_and_only_the_api_is_published():
    assert not re.search(r"PASSWORD:?-", COMPOSE)
    for secret in ("POSTGRES_PASSWORD", "REDIS_PASSWORD"):
        with pytest.raises(KeyError, match=secret):
            services_with({name: "secret" for name in PASSWORDS if name != secret})
    compose = yaml.safe_load(COMPOSE)
    services = compose["services"]
    assert [name for name in services if "ports" in services[name]] == ["api"]
    assert [name for name in services if "healthcheck" not in services[name]] == ["migrate"]
    assert services["postgres"]["volumes"][0].partition(":")[0] in compose["volumes"]
    for service in services.values():
        assert set(service.get("depends_on", ())) <= set(services)


def test_the_image_is_not_root_and_its_context_holds_the_whole_package():
    assert re.findall(r"^USER (\S+)", DOCKERFILE, re.MULTILINE) == ["10001"]
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    needed = {*project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]}
    needed |= {project["project"]["readme"], "pyproject.toml", "constraints.txt"}
    assert needed <= set(re.findall(r"^!(.+)", (ROOT / ".dockerignore").read_text(), re.MULTILINE))
    command = json.loads(re.search(r"^CMD (.+)", DOCKERFILE, re.MULTILINE)[1])
    assert command == yaml.safe_load(COMPOSE)["services"]["api"]["command"]


def test_the_compose_commands_and_health_checks_make_a_working_service(tmp_path):
    text, port = COMPOSE, free_port()
    dot_env = PASSWORDS | {"AIRWARD_PORT": str(port), "AIRWARD_CONCURRENCY": "1"}
    with ExitStack() as cleanup:
        postgres = started(Postgres)
        cleanup.callback(postgres.close)
        postgres.create_database("airward")
        redis = started(Redis, services_with(dot_env)["redis"]["command"])
        cleanup.callback(redis.close)
        # Only the addresses change: each container's become ones on loopback.
        for theirs, ours in {
            "postgres:5432": f"127.0.0.1:{postgres.port}",
            "redis:6379": f"127.0.0.1:{redis.port}",
            "redis-cli": f"redis-cli -p {redis.port}",
        }.items():
            text = text.replace(theirs, ours)
        services = services_with(dot_env, text)

        def container(name):
            programs = [Path(sys.executable).parent, postgres.programs, os.environ["PATH"]]
            env = environment() | {k: str(v) for k, v in services[name]["environment"].items()}
            env |= {"PATH": os.pathsep.join(map(str, programs)), "PGPORT": str(postgres.port)}
            env |= {"AIRWARD_HEARTBEAT_FILE": str(tmp_path / name), "no_proxy": "*"}
            return {"env": env, "cwd": tmp_path}

        def run(name, command):
            return subprocess.run(command, **container(name), capture_output=True, text=True)

        def is_healthy(name):
            form, *command = services[name]["healthcheck"]["test"]
            return (
                run(name, ["sh", "-c", *command] if form == "CMD-SHELL" else command).returncode
                == 0
            )

        assert is_healthy("postgres") and is_healthy("redis")
        assert not any(map(is_healthy, ("api", "worker", "beat")))
        assert run("migrate", services["migrate"]["command"]).returncode == 0
        manual = (ROOT / "docs" / "reference" / "service.md").read_text()
        first_key = re.search(r"docker compose run --rm api (airward keys create .+)", manual)[1]
        key = run("api", first_key.split()).stdout.strip()
        for name in ("api", "worker", "beat"):
            process = cleanup.enter_context(
                subprocess.Popen(services[name]["command"], **container(name))
            )
            cleanup.callback(process.kill)
        for name in ("worker", "beat", "api"):
            until(lambda name=name: is_healthy(name))

        headers = {"Authorization": f"Bearer {key}"}
        with httpx.Client(
            base_url=f"http://127.0.0.1:{port}", headers=headers, trust_env=False
        ) as api:
            url = api.post("/v1/jobs", json=FAMS).headers["Location"]
            assert api.get(url, params={"wait": 120}, timeout=130).json()["status"] == "succeeded"
