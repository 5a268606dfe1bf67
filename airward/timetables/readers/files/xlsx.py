"""Reads an xlsx workbook's sheets as rows of text.

The XML is streamed here, because openpyxl builds a tree of whatever lies within or between rows,
and a small upload could then take all memory. openpyxl still reads the number formats.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from datetime import date, timedelta
from xml.parsers import expat

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils import column_index_from_string

from airward.errors import InvalidInput
from airward.timetables import limits
from airward.timetables.model.clock import DAY
from airward.timetables.readers.files.archives import CHUNK
from airward.timetables.readers.files.text import Row

# An element as it ends: its name, its parent's name, its attributes and its own text.
_Element = tuple[str, str, dict[str, str], str]

_PIECE = 1 << 16
_MAX_FOUND = 100_000
_MAX_TEXT = 1_000
# Spreadsheets count days. A time with no date is under 1, or a little more if it is a sum.
_MIN_DATE_SERIAL, _MAX_DATE_SERIAL = 10, 200_000


class Workbook:
    """`sheets` names the visible sheets, in order."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._count_tags()
        links = {
            link["Id"]: (link["Type"].rpartition("/")[2], _resolve(link["Target"]))
            for _, _, link in self._find_all("xl/_rels/workbook.xml.rels", {"Relationship"})
        }
        self._epoch = date(1899, 12, 30)
        self._paths: dict[str, str] = {}
        self.sheets: list[str] = []
        for name, _, fields in self._find_all("xl/workbook.xml", {"sheet", "workbookPr"}):
            if fields.get("date1904") in ("1", "true"):
                self._epoch = date(1904, 1, 1)
            elif name == "sheet":
                link = next(value for key, value in fields.items() if key.endswith(":id"))
                self._paths[fields["name"]] = links[link][1]
                if fields.get("state", "visible") == "visible":
                    self.sheets.append(fields["name"])
        limits.enforce(len(self._paths), limits.MAX_SHEETS, "sheets")
        if len(set(self._paths.values())) < len(self._paths):
            raise ValueError("two sheets are stored as one")
        parts = dict(links.values())
        self._formats = self._date_formats(parts["styles"]) if "styles" in parts else {}
        self._strings = (
            self._shared_strings(parts["sharedStrings"]) if "sharedStrings" in parts else []
        )

    def __contains__(self, sheet: str) -> bool:
        return sheet in self._paths

    def rows(self, sheet: str) -> Iterator[Row]:
        cells: list[str] = []
        number, content = 0, ""
        for name, parent, fields, text in self._elements(self._paths[sheet]):
            if name == "v" or (name == "t" and parent != "rPh"):
                content = (content + text)[:_MAX_TEXT]
            elif name == "c":
                letters = fields.get("r", "").rstrip("0123456789")
                place = column_index_from_string(letters) - 1 if letters else len(cells)
                if content or not letters:  # Formatting alone may run to the sheet's far edge.
                    limits.enforce(place + 1, limits.MAX_COLUMNS, "columns")
                    cells += [""] * (place + 1 - len(cells))
                    cells[place] = content and self._text(content, fields)
                content = ""
            elif name == "row":
                number = max(int(fields.get("r", 0)), number + 1)
                limits.enforce(number, limits.MAX_ROWS, "rows")
                yield number, cells
                cells = []

    def _text(self, content: str, fields: dict[str, str]) -> str:
        kind = fields.get("t", "n")
        if kind == "s":
            return self._strings[int(content)]
        shows_time = self._formats.get(fields.get("s", "0"))
        if kind != "n" or shows_time is None or not 0 <= float(content) < _MAX_DATE_SERIAL:
            return content
        days, minute = divmod(round(float(content) * DAY), DAY)
        time = f"{minute // 60:02}:{minute % 60:02}"
        if days < _MIN_DATE_SERIAL:
            return f"{time}+{days}" if days else time
        day = self._epoch + timedelta(days)
        return f"{day} {time}" if shows_time or minute else str(day)

    def _date_formats(self, path: str) -> dict[str, bool]:
        """The styles that show a number as a date or a time, and whether they show hours."""
        styles = self._find_all(path, {"numFmt", "xf"})
        codes = BUILTIN_FORMATS | {
            int(fields["numFmtId"]): fields.get("formatCode", "")[:_MAX_TEXT]
            for name, parent, fields in styles
            if (name, parent) == ("numFmt", "numFmts")
        }
        dated = {key: "h" in code.lower() for key, code in codes.items() if is_date_format(code)}
        used = [int(f.get("numFmtId", 0)) for _, parent, f in styles if parent == "cellXfs"]
        return {str(style): dated[key] for style, key in enumerate(used) if key in dated}

    def _shared_strings(self, path: str) -> list[str]:
        strings, content = [], ""
        for name, parent, _, text in self._elements(path):
            if name == "t" and parent != "rPh":
                content = (content + text)[:_MAX_TEXT]
            elif name == "si":
                strings.append(re.sub("_x000[9AD]_", " ", content))
                limits.enforce(len(strings), limits.MAX_DISTINCT_VALUES, "distinct values")
                content = ""
        return strings

    def _find_all(self, path: str, names: set[str]) -> list[tuple[str, str, dict[str, str]]]:
        """The name, parent and attributes of each element with one of these names."""
        size = self._archive.getinfo(path).file_size
        limits.enforce(size, limits.MAX_WORKBOOK_SETTINGS_BYTES, f"bytes in {path!r:.80}")
        found = []
        for element in self._elements(path):
            if element[0] in names:
                found.append(element[:3])
                limits.enforce(len(found), _MAX_FOUND, "styles or links in a workbook")
        return found

    def _count_tags(self) -> None:
        """Refuse too many cells before the work of parsing them."""
        count = 0
        for entry in self._archive.infolist():
            with self._archive.open(entry) as stream:
                while chunk := stream.read(CHUNK):
                    count += chunk.count(b"<")
                    limits.enforce(count, limits.MAX_WORKBOOK_TAGS, "XML tags in a workbook")

    def _elements(self, path: str) -> Iterator[_Element]:
        ended: list[_Element] = []
        open_elements: list[tuple[str, dict[str, str]]] = [("", {})]
        text = ""

        def start(name: str, fields: dict[str, str]) -> None:
            nonlocal text
            open_elements.append((name.rpartition(":")[2], fields))
            text = ""

        def characters(more: str) -> None:
            nonlocal text
            text = (text + more)[:_MAX_TEXT]

        def end(_: str) -> None:
            name, fields = open_elements.pop()
            ended.append((name, open_elements[-1][0], fields, text))

        parser = expat.ParserCreate(intern=None)
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler = characters
        parser.StartDoctypeDeclHandler = _refuse_doctype
        with self._archive.open(path) as stream:
            while piece := stream.read(_PIECE):
                parser.Parse(piece)
                limits.enforce(
                    len(open_elements), limits.MAX_NESTING, "levels of nesting in a workbook"
                )
                limits.enforce(
                    stream.tell() - parser.CurrentByteIndex, CHUNK, "bytes in an XML tag"
                )
                yield from ended
                ended.clear()
        parser.Parse(b"", True)
        yield from ended


def _resolve(target: str) -> str:
    return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")


def _refuse_doctype(*_: object) -> None:
    raise InvalidInput("the workbook declares XML entities, which no spreadsheet writes")
