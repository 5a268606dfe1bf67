"""The Docker files and `make up`, as far as they can be checked without Docker."""

import json
import re
import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest
import yaml

from app.api.input.examples import FAMS
from tests.faults.compose import AIRWARD_SERVICES, COMPOSE, Compose, example, services_with
from tests.faults.stack import Stack
from tests.harness.server import AIRWARD, free_port, until
from tests.manual.outputs import assert_shown
from tests.needs import ROOT
from worker.settings import Settings

PAGE = "docs/how-to/deploy.md"
DOCKERFILE = (ROOT / "Dockerfile").read_text()
PASSWORDS = {"POSTGRES_PASSWORD": "secret", "REDIS_PASSWORD": "secret"}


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


@pytest.fixture
def compose(tmp_path):
    with Compose(tmp_path) as checkout:
        yield checkout


def require_a_solved_job(api):
    url = api.post("/v1/jobs", json=FAMS).headers["Location"]
    assert api.get(url, params={"wait": 600}).json()["status"] == "succeeded"


@pytest.mark.slow
def test_make_up_makes_a_working_service_with_one_key_and_lasting_passwords(compose):
    # A file with settings of the operator's own, and no final newline.
    settings, dot_env = (
        f"AIRWARD_CONCURRENCY=1\nAIRWARD_PORT={free_port()}",
        compose.folder / ".env",
    )
    dot_env.write_text(settings)
    compose.failing = "compose up"
    failed = compose.shell(example(PAGE, "make up"))
    assert failed.returncode and "Airward did not start" in failed.stderr
    assert not any(map(compose.is_healthy, AIRWARD_SERVICES))
    (key,) = re.findall(r"aw_\w+", failed.stdout)
    written = dot_env.read_text()
    assert written.startswith(f"{settings}\n") and dot_env.stat().st_mode & 0o777 == 0o600

    compose.failing = "nothing"
    again = compose.follow(example(PAGE, "make up"))
    assert "aw_" not in again and dot_env.read_text() == written
    assert_shown("text", example(PAGE, "Airward is at"), failed.stdout + again, varies=True)
    api = compose.client(key)
    assert str(api.base_url) in again
    require_a_solved_job(api)

    (planner,) = compose.follow(example(PAGE, "--role planner")).split()
    assert compose.client(planner).get("/v1/jobs").is_success
    assert [each["name"] for each in api.get("/v1/keys").json()["items"]].count("admin") == 1


def test_new_passwords_are_private_and_outlast_a_failed_build(compose):
    compose.failing, dot_env = "compose build", compose.folder / ".env"
    found = []
    for _ in range(2):
        failed = compose.shell("umask 0; make up")
        assert failed.returncode and "the image was not built" in failed.stderr
        found.append(
            re.findall(r"(?:POSTGRES|REDIS)_PASSWORD=([0-9a-f]{48})\n", dot_env.read_text())
        )
    assert found[0] == found[1] and len(set(found[0])) == 2
    assert found[0][0] not in failed.stdout and dot_env.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(
    ("failing", "message"),
    [("compose version", "no Compose plugin"), ("info", "Docker does not answer")],
)
def test_a_docker_that_does_not_work_is_named(compose, failing, message):
    compose.failing = failing
    failed = compose.shell("make up")
    assert failed.returncode and message in failed.stderr
    assert not (compose.folder / ".env").exists()


def test_a_missing_docker_is_named(compose):
    (programs := compose.folder / "bin").joinpath("docker").unlink()
    (programs / "dirname").symlink_to(shutil.which("dirname"))
    failed = compose.shell(f"PATH={programs} {shutil.which('make')} up")
    assert failed.returncode and "Docker is not installed" in failed.stderr


@pytest.mark.slow
def test_a_database_whose_password_is_lost_gets_no_new_one(compose):
    compose.start_postgres()
    failed = compose.shell("make up")
    assert failed.returncode and "put back the .env" in failed.stderr
    assert not (compose.folder / ".env").exists()


def test_the_commands_without_docker_make_a_working_service(tmp_path):
    with Stack(tmp_path) as stack:
        stack.use_a_broker()
        script = example(PAGE, "airward migrate")
        for name in "database_url", "broker_url":
            script = re.sub(f"(?<=AIRWARD_{name.upper()}=).*", stack.settings[name], script)
        (tmp_path / ".venv").symlink_to(Path(AIRWARD).parents[1])
        key = subprocess.check_output(["bash", "-ec", script], cwd=tmp_path, text=True).split()[-1]
        for line in example(PAGE, "airward beat").splitlines():
            command = line.split()[1]
            stack.serve() if command == "serve" else stack.start(command)
        stack.client.headers["Authorization"] = f"Bearer {key}"
        require_a_solved_job(stack.client)
        until(lambda: stack.client.get("/readyz").json() == {"status": "ok"})
