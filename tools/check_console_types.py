"""Runs TypeScript's checker on the console's scripts, apart from those that biome.json exempts.

TypeScript checks whatever a checked script imports, and guesses wrong types for code without
annotations: `card({title})` would lack a `note`. So it runs on a copy of the console in which each
exempt script is only a list of its exports, all of type `any`.
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

_EXPORT = re.compile(r"^export (?:async )?(?:function\*?|class|const|let) ([\w$]+)", re.MULTILINE)


def exempt_scripts() -> list[Path]:
    patterns = json.loads(Path("biome.json").read_text("utf-8"))["files"]["includes"]
    return [Path(pattern[1:]) for pattern in patterns if pattern.startswith("!")]


def declarations(script: str) -> str:
    names = _EXPORT.findall(script)
    lines = [f"export const {name}: any; export type {name} = any;" for name in names]
    return "\n".join([*lines, "export {};"])


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree("app/console", Path(folder, "app/console"))
        for name in "package.json", "tsconfig.json":
            shutil.copy(name, folder)
        for script in exempt_scripts():
            if not script.is_file():
                sys.exit(f"biome.json exempts {script}, which is gone; remove that line.")
            copy = folder / script
            copy.with_suffix(".d.ts").write_text(declarations(copy.read_text("utf-8")), "utf-8")
            copy.unlink()
        checker = Path("node_modules/.bin/tsc").absolute()
        return subprocess.run([checker], cwd=folder, check=False).returncode


if __name__ == "__main__":
    sys.exit(main())
