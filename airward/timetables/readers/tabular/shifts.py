"""Notices rows whose cells have slid into other columns, by the kinds of value in each column."""

import re
from collections.abc import Sequence
from statistics import multimode

_SHAPES = re.compile(r"(?P<blank>\s*$)|(?P<number>[\s\d.,+-]*$)|(?P<time>.*\d:\d\d)|(?P<text>)")


def _shape(cell: str) -> str | None:
    match = _SHAPES.match(cell[:40])
    return match and match.lastgroup


class ShiftDetector:
    """Learns from a table's first rows how wide a row is, and what each column holds.

    Only a row that is not `width` cells wide, or has something beyond `named`, can be at fault.
    """

    def __init__(self, headers: list[str], sample: Sequence[list[str]]) -> None:
        self._columns = len(headers)
        self.named = max((n for n, name in enumerate(headers, 1) if name), default=len(headers))
        full = [row for row in sample if len(row) >= self.named]
        # Shifted rows may outnumber the others, so a width that suits the headers comes first.
        widths = [len(row) for row in full]
        self.width = min(multimode(widths) + [n for n in widths if n >= len(headers)], default=0)
        # Where most rows leave out their last blank cells, a short row says nothing.
        self._are_full = len(full) > len(sample) / 2
        sound = [r for r in full if len(r) == self.width and not "".join(r[self.named :]).strip()]
        self._shapes = [{"blank", *map(_shape, column)} for column in zip(*sound, strict=True)]

    def fault(self, row: list[str]) -> str | None:
        """The reason to skip a row, if a separator too many or too few explains it."""
        if "".join(row[self._columns :]).strip():
            return "too_many_cells"
        short = len(row) < self.width
        if not self._shapes or (short and not self._are_full):
            return None
        shapes = list(map(_shape, row))
        misfit = self._first_misfit(shapes)
        if misfit is None:
            return None
        # The fault lies at the first cell that does not fit, or just before it.
        for place in range(max(misfit - 3, 0), misfit + 1):
            if short and self._first_misfit([*shapes[:place], "blank", *shapes[place:]]) is None:
                return "too_few_cells"
            split = not short and place and _were_one(row[place - 1], row[place])
            if split and self._first_misfit(shapes[:place] + shapes[place + 1 :]) is None:
                return "too_many_cells"
        return None

    def _first_misfit(self, shapes: list[str | None]) -> int | None:
        pairs = enumerate(zip(shapes, self._shapes, strict=False))
        return next((place for place, (shape, known) in pairs if shape not in known), None)


def _were_one(before: str, after: str) -> bool:
    """Whether two cells could be one value cut at its comma: 4,211 or Atlanta, GA."""
    return _shape(before) == _shape(after) != "blank"
