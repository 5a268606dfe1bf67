"""Stops `make` before it installs under a Python that the pinned packages have no wheels for.

Python 3.6 must be able to run this file.
"""

import platform
import sys

# pyproject.toml's requires-python says the same.
OLDEST, NEWEST = (3, 11), (3, 14)

if not OLDEST <= sys.version_info[:2] <= NEWEST:
    sys.exit(
        f"Airward needs Python {OLDEST[0]}.{OLDEST[1]} to {NEWEST[0]}.{NEWEST[1]}, "
        f"but {sys.executable} is {platform.python_version()}. "
        "Name another, as in: make run PYTHON=python3.13"
    )
