"""Prints the sheets of the workbook on standard input. `spreadsheets` runs this as a script.

calamine holds a sheet as a full grid, so a tiny file can ask it for gigabytes, and it aborts when
it cannot have them. Here that ends only this process. Nothing of Airward's is imported, to start
quickly. The arguments are the limits: bytes of memory, bytes of output, and sheets.
"""

import io
import json
import re
import sys
from contextlib import suppress
from datetime import datetime, time, timedelta

# Each sheet is this mark, a line of JSON with its name and visibility, and a line for each row.
SHEET_MARK = b"\f"
DAMAGED, PROTECTED, TOO_LARGE = 10, 11, 12
_MAX_TEXT = 1_000
_ODS_TIME = re.compile(r"P(?:(\d{1,3})D)?T(\d{1,4})H(\d\d?)M(\d\d?(?:\.\d+)?)S")


def cell_text(cell: object) -> str:
    """A typed cell as the readers of values expect it."""
    # calamine leaves an ods time of 24 hours or more as the file writes it.
    if isinstance(cell, str) and (parts := _ODS_TIME.fullmatch(cell)):
        days, hours, minutes, seconds = (float(part or 0) for part in parts.groups())
        cell = timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
    if isinstance(cell, timedelta):
        days, minute = divmod(round(cell.total_seconds() / 60), 1440)
        return f"{minute // 60:02}:{minute % 60:02}" + (f"{days:+}" if days else "")
    if isinstance(cell, datetime | time):
        return cell.isoformat(timespec="seconds")
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell)[:_MAX_TEXT]


def main(memory: int, output: int, sheets: int) -> int:
    with suppress(ImportError, ValueError):  # Only Linux enforces these.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    import python_calamine as calamine

    write = sys.stdout.buffer.write
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
        for index, sheet in enumerate(book.sheets_metadata[: sheets + 1]):
            visible = sheet.visible == calamine.SheetVisibleEnum.Visible
            write(SHEET_MARK + json.dumps([sheet.name, visible]).encode() + b"\n")
            grid = book.get_sheet_by_index(index)
            for row in grid.iter_rows() if grid.start else ():
                cells = list(map(cell_text, row))
                while cells and not cells[-1]:
                    cells.pop()
                output -= write(json.dumps(cells, separators=(",", ":")).encode() + b"\n")
                if output < 0:
                    return TOO_LARGE
    except calamine.PasswordError:
        return PROTECTED
    except MemoryError:
        return TOO_LARGE
    except BaseException:  # A panic in Rust is no Exception.
        return DAMAGED
    return 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
