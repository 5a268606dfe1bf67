"""Runs a page's fenced examples from top to bottom, as a reader would.

docs/architecture.md lists the words that may follow a block's language.
"""

import json
import os
import re
import shutil
import subprocess
from contextlib import ExitStack, chdir, contextmanager, redirect_stdout
from dataclasses import dataclass
from io import StringIO
from pathlib import Path

from tests.harness.server import AIRWARD, embedded_server, environment
from tests.manual.outputs import assert_shown
from tests.needs import ROOT, missing

PAGES = ["README.md", *sorted(str(p.relative_to(ROOT)) for p in (ROOT / "docs").rglob("*.md"))]
_ADDRESS = re.compile(r"(localhost|127\.0\.0\.1):8000")
_FENCE = re.compile(r"^( *)```(\S*)(.*)\n((?:.*\n)*?)\1```$", re.MULTILINE)

# Variables are saved for the next block. curl would otherwise succeed on an HTTP error.
_SHELL = """
set -aeuo pipefail
trap 'export -p > "$SAVED_VARIABLES"' EXIT
source "$SAVED_VARIABLES"
curl() { command curl --noproxy '*' --fail-with-body "$@"; }
"""


@dataclass(frozen=True)
class Block:
    line: int
    language: str
    marks: dict[str, str]
    text: str

    @property
    def runs(self):
        return self.language in {"sh", "python"} and not {"file", "tested-by"} & set(self.marks)


def blocks(page):
    source = (ROOT / page).read_text()
    return [
        Block(
            line=source.count("\n", 0, found.start()) + 1,
            language=found[2],
            marks=dict(word.partition("=")[::2] for word in found[3].split()),
            text=re.sub(f"(?m)^{found[1]}", "", found[4]),
        )
        for found in _FENCE.finditer(source)
    ]


class Reader:
    """Someone with a copy of `examples/`, a shell, a Python session and a new server."""

    def __init__(self, folder, server):
        self.folder, self.server = folder, server
        self.names = {"__name__": "__main__"}
        self.printed = []
        self._saved = folder / ".variables"
        self._saved.touch()
        shutil.copytree(ROOT / "examples", folder / "examples")
        (folder / ".venv").symlink_to(Path(AIRWARD).parents[1])

    def follow(self, block):
        if "file" in block.marks:
            (self.folder / block.marks["file"]).write_text(block.text)
        elif "output" in block.marks:
            assert_shown(block.language, block.text, self.printed[-1], "varies" in block.marks)
        elif block.runs:
            text = block.text
            if self.server:
                text = _ADDRESS.sub(f"127.0.0.1:{self.server.port}", text)
            if block.language == "sh":
                self.printed.append(self._shell(text, "fails" in block.marks))
            else:
                with chdir(self.folder), redirect_stdout(StringIO()) as output:
                    exec(text, self.names)
                self.printed.append(output.getvalue())

    def answer_with(self, field):
        """The last JSON answer that has the field."""
        for printed in reversed(self.printed):
            if printed.startswith("{") and field in (answer := json.loads(printed)):
                return answer
        raise LookupError(field)

    def _shell(self, script, fails):
        if "curl" in script and not shutil.which("curl"):
            missing("curl is not installed")
        path = f"{Path(AIRWARD).parent}{os.pathsep}{os.environ['PATH']}"
        variables = environment() | {"PATH": path, "SAVED_VARIABLES": str(self._saved)}
        ended = subprocess.run(
            ["bash", "-c", _SHELL + script],
            cwd=self.folder,
            env=variables | {"COLUMNS": "120"},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
        )
        assert bool(ended.returncode) == fails, ended.stdout[-2000:] + ended.stderr[-2000:]
        # The command line gives its refusals on standard error.
        return ended.stdout or ended.stderr


@contextmanager
def followed(page, folder):
    """The reader who has run the page's examples, and seen the outputs that it shows."""
    examples = blocks(page)
    with ExitStack() as cleanup:
        served = any(block.runs and _ADDRESS.search(block.text) for block in examples)
        reader = Reader(folder, cleanup.enter_context(embedded_server()) if served else None)
        for block in examples:
            try:
                reader.follow(block)
            except Exception as error:
                error.add_note(f"in the example at {page}:{block.line}")
                raise
        yield reader
