"""Rows as CSV or xlsx, in which text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any, Literal, Self

from airward.base_model import short_repr
from airward.errors import LimitExceeded

Cell = str | int | float | bool | None
Format = Literal["csv", "xlsx"]

MAX_ROWS = 1_000_000
# A workbook takes many times longer to write than the same rows as CSV.
MAX_XLSX_ROWS = 200_000

# Spreadsheets skip leading spaces, and some locales take the full-width signs too.
_FORMULA = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")
_NOT_XML = re.compile(r"[\ufffe\uffff]")


@dataclass(frozen=True)
class Table:
    """What an export holds. `title` names its sheet in a workbook."""

    title: str
    columns: list[str]
    rows: list[list[Cell]]

    __repr__ = short_repr

    def __iter__(self) -> Iterator[dict[str, Cell]]:
        """Each row as a dict by column, so `pandas.DataFrame(table)` names its columns."""
        return (dict(zip(self.columns, row, strict=True)) for row in self.rows)

    @classmethod
    def from_records(
        cls, title: str, columns: list[str], records: Iterable[Mapping[str, Any]]
    ) -> Self:
        """Raises `LimitExceeded` as soon as there are too many records."""
        rows = [[r.get(column) for column in columns] for r in islice(records, MAX_ROWS + 1)]
        if len(rows) > MAX_ROWS:
            raise LimitExceeded(f"the export is over the limit of {MAX_ROWS:,} rows")
        return cls(title, columns, rows)

    def to_bytes(self, format: Format) -> bytes:
        """The contents of a `.csv` or `.xlsx` file."""
        return {"csv": self._csv, "xlsx": self._xlsx}[format]()

    def _csv(self) -> bytes:
        text = io.StringIO()
        # Quoting all text keeps a semicolon in it from starting a cell in a European locale.
        writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
        text.write(",".join(self.columns) + "\r\n")
        writer.writerows([f"'{c}" if _is_formula(c) else c for c in row] for row in self.rows)
        # Without the byte-order mark, Excel reads UTF-8 as a legacy code page.
        return text.getvalue().encode("utf-8-sig")

    def _xlsx(self) -> bytes:
        return workbook([self])

    def _add_to(self, book: Any) -> None:
        from openpyxl.cell import WriteOnlyCell
        from openpyxl.styles import Font
        from openpyxl.utils import get_column_letter

        if len(self.rows) > MAX_XLSX_ROWS:
            raise LimitExceeded(
                f"{len(self.rows):,} rows is over the limit of {MAX_XLSX_ROWS:,} for xlsx; "
                "export it as CSV"
            )
        sheet = book.create_sheet(self.title)
        sheet.freeze_panes = "A2"
        for number, cells in enumerate(zip(self.columns, *self.rows[:200], strict=True), 1):
            width = max(len(str(cell)) for cell in cells)
            sheet.column_dimensions[get_column_letter(number)].width = min(width, 60) + 2

        def written(value: Cell) -> Any:
            if not isinstance(value, str):
                return value
            cell = WriteOnlyCell(sheet, _NOT_XML.sub("\ufffd", value))
            cell.data_type = "s"
            if _is_formula(value):
                # It then stays text even after someone edits the cell.
                cell.quotePrefix = True
            return cell

        header = [written(column) for column in self.columns]
        for cell in header:
            cell.font = Font(bold=True)
        sheet.append(header)
        for row in self.rows:
            sheet.append([written(value) for value in row])


def workbook(tables: Iterable[Table]) -> bytes:
    """The contents of an `.xlsx` file, with a sheet for each table."""
    from openpyxl import Workbook

    book, file = Workbook(write_only=True), io.BytesIO()
    for table in tables:
        table._add_to(book)
    book.save(file)
    return file.getvalue()


def _is_formula(cell: Cell) -> bool:
    return isinstance(cell, str) and _FORMULA.match(cell) is not None
