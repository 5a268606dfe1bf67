"""Each refusal runs in a process of its own, under caps on memory and processor time."""

import gzip
import os
import resource
import struct
import subprocess
import sys
import zlib

import pytest

from airward.errors import LimitExceeded
from airward.timetables import demo_timetable, limits
from tests.timetables.files import (
    HEADER,
    PLAIN,
    marshal_game,
    read,
    screening_game,
    ssim,
    ssim_leg,
    table,
    unzipped,
    workbook,
    zipped,
)

MEMORY, SECONDS = 450 * 2**20, 20
MEGABYTE = 1_000_000
SHEET = "xl/worksheets/sheet1.xml"
READER = """
import sys
from airward.errors import LimitExceeded
from airward.timetables import read_timetable
try:
    read_timetable(sys.stdin.buffer.read())
except LimitExceeded as refusal:
    print(refusal)
"""


def zip_bomb(members, name, megabytes):
    """A zip whose member `name` unpacks to so many megabytes, made without packing them all."""
    packer = zlib.compressobj(wbits=-15)
    block = packer.compress(b" " * MEGABYTE) + packer.flush(zlib.Z_FULL_FLUSH)
    others = {key: content for key, content in members.items() if key != name}
    data = bytearray(zipped(others | {name: block * megabytes + packer.flush()}, method=0))
    entry = data.rindex(b"PK\x01\x02")
    struct.pack_into("<H", data, entry + 10, 8)
    struct.pack_into("<I", data, entry + 24, megabytes * MEGABYTE)
    return bytes(data)


def book(sheet=b""):
    return unzipped(workbook({"Flights": []})) | {SHEET: b"<worksheet><sheetData>" + sheet}


def gzipped(piece, times):
    return gzip.compress(piece) * times


BOMBS = {
    "gzip": (lambda: gzipped(b" " * MEGABYTE, 4000), "500,000,000 bytes unpacked"),
    "zip": (lambda: zip_bomb({}, "a.csv", 4000), "500,000,000 bytes unpacked"),
    "xlsx": (lambda: zip_bomb(book(), SHEET, 4000), "500,000,000 bytes unpacked"),
    "gzipped zip": (lambda: gzip.compress(zip_bomb({}, "a.csv", 4000)), "bytes unpacked"),
    "files": (lambda: zipped(dict.fromkeys(map(str, range(2000)), "")), "1,000 files"),
    "rows": (lambda: gzipped(b"a\n" * MEGABYTE, 50), "2,000,000 rows"),
    "long row": (lambda: gzipped(b"a" * MEGABYTE, 100), "100,000 characters in row 1"),
    "columns": (lambda: b"a," * 20_000, "1,000 columns"),
    "xlsx tags": (lambda: zipped(book(b"<c/>" * 51 * MEGABYTE)), "50,000,000 XML tags"),
    "xlsx row": (lambda: zipped(book(b"<row>" + b"<c/>" * 5 * MEGABYTE)), "1,000 columns"),
    "xlsx row number": (lambda: zipped(book(b'<row r="999999999999"/>')), "2,000,000 rows"),
    "xlsx nesting": (lambda: zipped(book(b"<a>" * 5 * MEGABYTE)), "32 levels"),
    "xlsx tag": (lambda: zipped(book(b'<a b="' + b"c" * 20 * MEGABYTE)), "bytes in an XML tag"),
    "ssim": (lambda: ssim(*[ssim_leg(period="01JAN7031DEC69")] * 5000).encode(), "dated flights"),
}


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS))


@pytest.mark.slow
@pytest.mark.parametrize("name", BOMBS)
def test_a_small_file_cannot_demand_huge_work(name):
    make, limit = BOMBS[name]
    answer = subprocess.run(
        [sys.executable, "-c", READER],
        input=make(),
        capture_output=True,
        preexec_fn=capped,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        check=False,
    )
    assert limit in answer.stdout.decode(), answer.stderr.decode()


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("MAX_DISTINCT_VALUES", PLAIN),
        ("MAX_DATED_FLIGHTS", "from,days,departure\nATL,Daily,0800"),
        ("MAX_SHEETS", workbook({name: [] for name in "abcd"})),
        ("MAX_WORKBOOK_SETTINGS_BYTES", workbook({"a": []})),
    ],
    ids=lambda value: str(value)[:8],
)
def test_the_other_reading_limits_hold(limit, content, monkeypatch):
    monkeypatch.setattr(limits, limit, 3)
    with pytest.raises(LimitExceeded, match="limit of 3 "):
        read(content)


@pytest.mark.parametrize(
    ("make", "settings", "fault"),
    [
        (marshal_game, {"rules": {"max_legs": 10**18}}, "max_legs: over the limit of 4"),
        (marshal_game, {"rules": {"longer_trips": 10**6}}, "over the limit of 400,000"),
        (marshal_game, {"rules": {"max_trip_hours": 1e9}}, "over the limit of 96"),
        (marshal_game, {"bases": {"ATL": 10**18}}, "marshals: over the limit of 1,000,000"),
        (marshal_game, {"bases": {f"A{n}": 1 for n in range(501)}}, "over the limit of 500"),
        (marshal_game, {"payoffs": [{"factor": 1}] * 1001}, "over the limit of 1,000"),
        (screening_game, {"hours": 10**18}, "hours: over the limit of 48"),
        (screening_game, {"hours": 48, "window_minutes": 5}, "windows is over the limit of 300"),
    ],
)
def test_a_game_past_a_limit_is_refused_by_name(make, settings, fault):
    with pytest.raises(LimitExceeded, match=fault):
        make(**settings)


def test_too_many_bases_for_the_day_s_flights_are_refused_before_building(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BASE_FLIGHT_PAIRS", 400)
    with pytest.raises(LimitExceeded, match="400 bases x flights"):
        marshal_game({"ATL": 1, "ORD": 1}).check(demo_timetable())


def test_a_shuttle_with_billions_of_trips_gives_a_bounded_game(monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROUND_TRIPS", 20_000)
    rows = [
        f"ZZ{minute},{route},2030-06-14,{minute // 60}:{minute % 60:02},60"
        for route in ("ATL,CLT", "CLT,ATL")
        for minute in range(1300)
    ]
    rules = {
        "max_legs": 4,
        "max_connection_minutes": 900,
        "max_trip_hours": 24,
        "longer_trips": 5000,
    }
    timetable = table(*rows, header=HEADER.replace("arrival", "duration"))
    game = marshal_game(rules=rules).build(timetable).game
    assert len(game.schedules) < 2 * 5000
    # Only the first flights in and the last flights out have no partner.
    assert len(game.unreachable()) == 2 * (60 + 45)
