"""The manual's examples run as they are written, and its links lead somewhere."""

import re
import time
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from tests.manual.checks import CHECKS
from tests.manual.examples import PAGES, blocks, followed
from tests.needs import ROOT

WITH_EXAMPLES = [
    pytest.param(page, marks=pytest.mark.slow)
    for page in PAGES
    if any(block.runs for block in blocks(page))
]


def wait_out_midnight():
    """A page that follows one day at a checkpoint must not run into the next day."""
    while f"{datetime.now(ZoneInfo('America/New_York')):%H:%M}" >= "23:55":
        time.sleep(1)


@pytest.mark.slow
@pytest.mark.parametrize("page", WITH_EXAMPLES)
def test_the_examples_run_and_print_what_is_shown(page, tmp_path, real_clock):
    if page == "docs/how-to/run-a-checkpoint.md":
        wait_out_midnight()
    with followed(page, tmp_path) as reader:
        assert reader.printed
        if page in CHECKS:
            CHECKS[page](reader)


def test_every_check_has_its_page():
    assert set(CHECKS) <= {each.values[0] for each in WITH_EXAMPLES}


@pytest.mark.parametrize("page", PAGES)
def test_no_example_is_left_untested(page):
    examples = blocks(page)
    commands = "".join(b.text for b in examples if b.runs or "tested-by" in b.marks)
    for block in examples:
        where = f"{page}:{block.line}"
        if "tested-by" in block.marks:
            assert page in (ROOT / block.marks["tested-by"]).read_text(), where
        elif "file" in block.marks:
            assert block.marks["file"] in commands, where
        else:
            assert block.runs or {"output", "sketch"} & set(block.marks), where


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", (ROOT / page).read_text()):
        target = (ROOT / page).parent / file if file else ROOT / page
        assert target.exists(), file
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]
            assert anchor in slugs, f"{file}#{anchor}"
