"""Everything that a plan consists of, and its stored form.

The stored form is a zip file: `plan.json`, `game.json`, and one `.npy` file for each array.
Format 2 adds `targets.attacker_payoffs`. Format 3 adds fields to tours and screening. A plan is
written in the oldest format that holds it, so that earlier releases open what they can. A `rand`
plan of any format may also hold `marginals`, which a release before 1.2.0 passes over.
"""

import io
import json
import zipfile
import zlib
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from airward.arrays import FloatArray, IntArray
from airward.errors import InvalidInput
from airward.games import Game, parse_game
from airward.plans.lottery import Lottery
from airward.plans.result import Result
from airward.plans.targets import Targets

FORMAT_VERSION = 3
_ADDED_IN_2 = "attacker_payoffs"
# What zipfile, json and numpy raise between them on a damaged file.
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    LookupError,
    OSError,
    RuntimeError,
    TypeError,
    ValueError,
)


@dataclass(frozen=True, eq=False)
class Economics:
    """For each of the game's resources, its mean use and the worth of one more unit."""

    used: FloatArray
    worth: FloatArray


@dataclass(frozen=True, eq=False)
class Marginals:
    """A solution of the marginal LP: the cells in use, in the form of `Record.cells`, and means.

    `reachable_value` is None unless some target is out of reach. `pooled` says that groups with
    the same schedules were solved as one group.
    """

    cells: IntArray
    means: FloatArray
    value: float | None
    reachable_value: float | None = None
    gap: float = 0.0
    pooled: bool = False


_GROUPS = {"lottery": Lottery, "targets": Targets, "economics": Economics}


@dataclass(frozen=True, eq=False)
class Record:
    """`cells` gives each of the lottery's cells as positions in the game's lists."""

    game: Game
    result: Result
    warnings: list[str]
    even_value: float | None
    cells: IntArray
    lottery: Lottery
    targets: Targets
    economics: Economics
    # The solution that `rand` sampled.
    marginals: Marginals | None = None

    def to_bytes(self) -> bytes:
        header = {
            "format": max(self.game._format(), 2 if self.targets.general_sum else 1),
            "result": self.result.model_dump(mode="json"),
            "warnings": self.warnings,
            "even_value": self.even_value,
        }
        arrays = {"cells": self.cells} | {
            f"{group}.{field.name}": getattr(getattr(self, group), field.name)
            for group, kind in _GROUPS.items()
            for field in fields(kind)
            if field.name != _ADDED_IN_2 or self.targets.general_sum
        }
        if self.marginals:
            header["marginals"] = figures = dict(vars(self.marginals))
            arrays |= {f"marginals.{name}": figures.pop(name) for name in ("cells", "means")}
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr("plan.json", json.dumps(header))
            archive.writestr("game.json", self.game.model_dump_json(exclude_none=True))
            for name, array in arrays.items():
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    np.save(member, array, allow_pickle=False)
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        try:
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                return cls._read(archive)
        except InvalidInput:
            raise
        except _DAMAGE as error:
            raise InvalidInput(f"this is not a saved plan, or it is damaged ({error})") from None

    @classmethod
    def _read(cls, archive: zipfile.ZipFile) -> Self:
        def array(name: str) -> Any:
            # Reading the member whole checks its CRC.
            return np.load(io.BytesIO(archive.read(f"{name}.npy")), allow_pickle=False)

        header = json.loads(archive.read("plan.json"))
        if header["format"] not in range(1, FORMAT_VERSION + 1):
            raise InvalidInput(
                f"the plan has format {header['format']}, and this release of Airward reads "
                f"formats up to {FORMAT_VERSION}; upgrade Airward"
            )
        groups: dict[str, Any] = {}
        is_general_sum = header["format"] == 2 or f"targets.{_ADDED_IN_2}.npy" in archive.namelist()
        for group, kind in _GROUPS.items():
            names = [f.name for f in fields(kind) if f.name != _ADDED_IN_2 or is_general_sum]
            groups[group] = kind(**{name: array(f"{group}.{name}") for name in names})
        if figures := header.get("marginals"):
            solution = array("marginals.cells"), array("marginals.means")
            groups["marginals"] = Marginals(*solution, **figures)
        return cls(
            game=parse_game(json.loads(archive.read("game.json"))),
            result=Result.model_validate(header["result"]),
            warnings=header["warnings"],
            even_value=header["even_value"],
            cells=array("cells"),
            **groups,
        )
