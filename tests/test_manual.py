"""The manual's examples run as they are written, and its links lead somewhere."""

import json
import re
import shutil
import subprocess

import pytest

import airward
from benchmarks.server import AIRWARD, embedded_server
from tests import tour_oracle
from tests.manual import blocks
from tests.needs import ROOT, missing

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_readme_goes_from_curl_to_a_legal_deployment():
    if not shutil.which("curl"):
        missing("curl is not installed")
    (script,) = (block for block in blocks("README.md", "sh") if "curl" in block)
    with embedded_server() as server:
        script = script.replace("localhost:8000", f"localhost:{server.port}")
        output = subprocess.check_output(["sh", "-ec", script], cwd=ROOT, text=True)
        job, end = json.JSONDecoder().raw_decode(output)
        game = server.client.get(f"/v1/jobs/{job['id']}/game").json()
    assert job["status"] == "succeeded"
    tours = json.loads(output[end:])["assignments"]
    assert len(tours) >= 14
    tour_oracle.assert_legal(game, tours)


def test_the_readmes_commands_with_no_server():
    (script,) = (block for block in blocks("README.md", "sh") if ".venv/bin/airward" in block)
    script = script.replace(".venv/bin/airward", AIRWARD)
    output = subprocess.check_output(["sh", "-ec", script], cwd=ROOT, text=True)
    assert output.lower().count("bound") >= len(script.splitlines())


@pytest.mark.parametrize(
    "page", ["README.md", "docs/python.md", "docs/timetables.md", "docs/staff.md"]
)
def test_the_python_examples(page, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec("\n".join(blocks(page, "python")), {})
    assert "schedule" in capsys.readouterr().out


def test_the_podiums_python_example(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec("\n".join(blocks("docs/podium.md", "python")), {})
    assert "instruction" in capsys.readouterr().out


def test_the_games_in_the_reference_solve():
    games = [json.loads(block) for block in blocks("docs/games.md", "json")]
    assert {game["kind"] for game in games} == {"fams", "tsg", "ara"}
    assert all(airward.solve(game).gap <= 0.001 for game in games)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]
