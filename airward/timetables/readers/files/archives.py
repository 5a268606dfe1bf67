"""Opens gzip and zip files as streams, refusing one that unpacks to too much before reading it."""

import gzip
import io
import zipfile
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import IO, cast

from airward.errors import InvalidInput
from airward.timetables import limits
from airward.wording import listed

Opener = Callable[[], IO[bytes]]

CHUNK = 1 << 20
_GZIP, _ZIP = b"\x1f\x8b", (b"PK\x03\x04", b"PK\x05\x06")
_OFFICE = b"\xd0\xcf\x11\xe0"
_MAX_LAYERS = 3
_TIMETABLE_SUFFIXES = {
    *(".csv", ".tsv", ".txt", ".ssim", ".sim", ".dat", ".gz", ".zip"),
    *(".xlsx", ".xls", ".ods", ".json", ".jsonl", ".ndjson"),
}
_OTHER_FORMATS = {
    b"%PDF": "a PDF",
    b"PAR1": "a Parquet file",
    b"7z\xbc\xaf": "a 7z archive",
    b"\xfd7zXZ": "an xz archive",
    b"BZh9": "a bzip2 archive",
    b"Rar!": "a RAR archive",
}


def unpack(data: bytes, member: str | None) -> tuple[str, Opener]:
    """What `data` holds, which is text, xlsx, xls or ods, and a way to open it."""
    limits.enforce(len(data), limits.MAX_UNPACKED_BYTES, "bytes in a timetable")
    opener: Opener = lambda: io.BytesIO(data)  # noqa: E731
    for layer in range(_MAX_LAYERS + 1):
        with opener() as stream:
            start = stream.read(8)
        if start.startswith(_GZIP):
            opener = _gunzip(opener)
        elif start.startswith(_ZIP):
            with opener() as stream:  # A zip is read from its end, so it must be in memory.
                archive = _open_zip(stream.read() if layer else data)
            if "xl/workbook.xml" in archive.namelist():
                return "xlsx", opener
            if "content.xml" in archive.namelist():
                return "ods", opener
            opener = _choose(archive, member)
        else:
            for magic, kind in _OTHER_FORMATS.items():
                if start.startswith(magic):
                    raise InvalidInput(f"the file is {kind}; save it as CSV or xlsx")
            return "xls" if start.startswith(_OFFICE) else "text", opener
    raise InvalidInput(f"the file is packed more than {_MAX_LAYERS} times over; unpack it first")


def _gunzip(packed: Opener) -> Opener:
    def opener() -> IO[bytes]:
        return cast(IO[bytes], gzip.GzipFile(fileobj=packed()))

    size = 0
    with opener() as stream:  # gzip states no size that can be trusted.
        while chunk := stream.read(CHUNK):
            size += len(chunk)
            limits.enforce(size, limits.MAX_UNPACKED_BYTES, "bytes unpacked")
    return opener


def _open_zip(data: bytes) -> zipfile.ZipFile:
    # Count the entries by their signature, before zipfile makes an object of each. Compressed
    # data holds that signature too rarely to matter.
    limits.enforce(data.count(b"PK\x01\x02"), limits.MAX_ARCHIVE_FILES, "files in a zip")
    archive = zipfile.ZipFile(io.BytesIO(data))
    entries = archive.infolist()
    # zipfile reads no more than an entry states, so the stated sizes can be trusted.
    size = sum(entry.file_size for entry in entries)
    limits.enforce(size, limits.MAX_UNPACKED_BYTES, "bytes unpacked")
    if any(entry.flag_bits & 1 for entry in entries):
        raise InvalidInput("the zip is password-protected; unpack it first")
    # The other methods unpack a whole block at once, however large.
    if any(e.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for e in entries):
        raise InvalidInput("the zip is not packed by the usual deflate method; unpack it first")
    return archive


def _choose(archive: zipfile.ZipFile, member: str | None) -> Opener:
    """The zip's one timetable, beside any read-me and what macOS adds."""
    paths = {name: PurePosixPath(name.lower()) for name in archive.namelist()}
    names = [
        name
        for name, path in paths.items()
        if not name.endswith("/") and not path.name.startswith((".", "readme"))
    ]
    if member in paths:
        names = [member]
    elif len(names) > 1:
        names = [name for name in names if paths[name].suffix in _TIMETABLE_SUFFIXES] or names
        # JSON beside a table describes it.
        names = [name for name in names if paths[name].suffix != ".json"] or names
    if not names:
        raise InvalidInput("the zip holds no timetable")
    if len(names) > 1:
        choices = listed(f"{name!r:.80}" for name in names)
        raise InvalidInput(f"the zip holds several files; name one of {choices}", ("sheet",))
    return lambda: archive.open(names[0])
