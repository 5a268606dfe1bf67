"""Headless Chromium on a real server. A script error or a call to another host fails any test."""

import os
import shutil
from contextlib import closing

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.console.user import User
from tests.harness.server import embedded_server
from tests.needs import missing
from tests.store.rows import clear
from worker.settings import Settings

# The first solve after an install compiles the solver.
PATIENCE_MS = 180_000
# Chromium draws its address bar and toolbar as web pages, anew for each test and even when
# headless. This list replaces Playwright's own, of which the tests need only the last two.
UNUSED = [
    "WebUIOmniboxPopup",
    "WebUIOmniboxAimPopup",
    "WebUIOmniboxFullPopup",
    "InitialWebUI",
    "WebUIReloadButton",
    "PreloadTopChromeWebUI",
    "SpareRendererForSitePerProcess",
    "MediaRouter",
    "OptimizationHints",
    "Translate",
    "HttpsUpgrades",
    "PaintHolding",
]
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    f"--disable-features={','.join(UNUSED)}",
]


# Playwright keeps an event loop running in this thread, which other tests must not meet.
@pytest.fixture(scope="module")
def browser():
    names = [
        os.environ.get("AIRWARD_TEST_BROWSER"),
        "chromium",
        "chromium-browser",
        "google-chrome",
    ]
    path = next(filter(None, map(shutil.which, filter(None, names))), None)
    if path is None:
        missing("Chromium is not on PATH; AIRWARD_TEST_BROWSER may name it")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def running(tmp_path_factory):
    folder = tmp_path_factory.mktemp("console")
    with (
        embedded_server(concurrency=1, data_dir=folder) as server,
        closing(Settings(data_dir=folder).open_database()) as database,
    ):
        yield server, database


@pytest.fixture(scope="module")
def server(running):
    """Each file finds it with no jobs, keys or uploads."""
    server, database = running
    clear(database, keeping={"workers", "events"})
    server.client.headers.pop("Authorization", None)
    return server


@pytest.fixture(scope="module")
def keys(server):
    def create(role):
        return server.client.post("/v1/keys", json={"name": role, "role": role}).json()["key"]

    server.client.headers["Authorization"] = f"Bearer {create('admin')}"
    return {role: create(role) for role in ("planner", "operator", "podium")}


@pytest.fixture
def user(browser, server):
    tablet = {"width": 800, "height": 1100}
    context = browser.new_context(base_url=server.url, viewport=tablet, timezone_id="Asia/Tokyo")
    context.set_default_timeout(PATIENCE_MS)
    faults = []

    def logged(message):
        # Chromium also logs every refusal by the API, which pages expect and handle.
        if message.type == "error" and not message.text.startswith("Failed to load resource"):
            faults.append(message.text)

    context.on("console", logged)
    context.on("weberror", lambda fault: faults.append(fault.error))
    context.on("request", lambda request: server.url in request.url or faults.append(request.url))
    yield User(context.new_page())
    context.close()
    assert faults == []
