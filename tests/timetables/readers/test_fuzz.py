"""Damaged files never crash the reader, nor lose their sound rows.

AIRWARD_FUZZ_ROUNDS makes the run longer.
"""

import gzip
import json
import os
import random
from contextlib import suppress

import pytest

from airward.errors import InvalidInput
from airward.timetables import Timetable
from tests.timetables.files import (
    PLAIN,
    every,
    marshal_game,
    read,
    screening_game,
    ssim,
    ssim_leg,
    unzipped,
    workbook,
    zipped,
)
from tests.timetables.readers.test_formats import RECORDS
from tests.timetables.readers.test_read import TYPED

ROUNDS = int(os.environ.get("AIRWARD_FUZZ_ROUNDS", "150"))
TOKENS = [
    *(bytes([byte]) for byte in b'\0\xff\r\n\t,;"<>&-+.:/ 09'),
    *(
        text.encode()
        for text in [
            "²",
            "٣",
            "\uff19",
            "\u202e",
            "NaN",
            "inf",
            "1e999",
            "2400",
            "00XXX00",
            "+9",
            "-1400",
            "Z",
            "PM",
        ]
    ),
    *(b"9" * 30, b"1970-01-01", b"2199-12-31", b"0000", b"01/02/03", b"\xed\xa0\x80", b"99999"),
]
WIDE = """\
YEAR;MONTH;DAY;carrier;number;origin;dest;DEP_TIME;DEP_DELAY;duration;pax;loss;operator;tail
2030;6;14;ZZ;1;ATL;ORD;805.0;-3;2:05;100;1,5;ZZ;N1
2030;6;14;YY;2;ORD;ATL;2030-06-14T16:30Z;12;125;90;2;ZZ;N2
"""
WEEKLY = """\
flight,from,to,days,STD,STA
ZZ1,ATL,ORD,Mon-Fri,8:05 AM,0910
ZZ2,ORD,ATL,1.3.5.7,22h30,1:20+1
"""
PERIODS = """\
Times in UTC
flight,from,to,eff,disc,days,STD,STA,block,A/D,status,stops,gate,operated by,timezone
ZZ1,ATL,ORD,03JUN30,09JUN30,1.3....,1205,1410,2:05,D,On time,0,A1,,UTC
ZZ2,ORD,ATL,03JUN30,09JUN30,0000100,1630,1830,120,D,,0,B2,YY7,UTC
"""
SSIM = ssim(ssim_leg(), ssim_leg(2, leaves="ORD1000-0500", lands="ATL1300-0400"))
PARTS = unzipped(workbook({"Flights": TYPED}))


def damaged(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(data) + 1)
        token = rng.choice([rng.choice(TOKENS), rng.randbytes(1), b"", data[start : start + 60]])
        data[start : start + rng.choice([0, 1, len(token), 10])] = token
    return bytes(data)


def damaged_part(rng):
    name = rng.choice([name for name in PARTS if name.startswith("xl/") and "theme" not in name])
    return zipped(PARTS | {name: damaged(PARTS[name], rng)})


FOUR = ["ZZ104-ZRH", "ZZ101-ATL", "ZZ102-ORD", "ZZ103-LAX"]
# Each file, and the flights that it starts with when whole.
FILES = {
    "plain": (PLAIN.encode(), FOUR),
    "wide": (WIDE.encode(), ["ZZ1-ATL", "YY2-ORD"]),
    "weekly": (WEEKLY.encode(), ["ZZ1-ATL", "ZZ2-ORD", "ZZ1-ATL", "ZZ1-ATL", "ZZ2-ORD"]),
    "utf-16": (PLAIN.encode("utf-16"), FOUR),
    "ssim": (SSIM.encode(), ["ZZ1-ATL", "ZZ2-ORD"] * 2),
    "gzip": (gzip.compress(PLAIN.encode(), mtime=0), FOUR),
    "zip": (zipped({"a.csv": PLAIN}), FOUR),
    "xlsx": (zipped(PARTS), FOUR),
    "xlsx parts": (zipped(PARTS), FOUR),
    "periods": (PERIODS.encode(), ["ZZ1-ATL", "ZZ1-ATL", "ZZ2-ORD"]),
    "json": (json.dumps({"data": RECORDS}).encode(), FOUR),
}
# A checksum guards these, so damage either misses the flights or is noticed.
CHECKSUMMED = {"gzip", "zip", "xlsx"}


@pytest.mark.slow
@pytest.mark.parametrize("kind", FILES)
def test_a_damaged_file_is_read_soundly_or_refused(kind):
    data, first_flights = FILES[kind]
    whole = every(read(data))
    assert [flight.id[:-11] for flight in whole[: len(first_flights)]] == first_flights

    rng, refused = random.Random(kind), 0
    for _ in range(ROUNDS):
        content = damaged_part(rng) if kind == "xlsx parts" else damaged(data, rng)
        try:
            timetable = read(content, repeat=rng.choice([None, "daily"]))
        except InvalidInput as refusal:
            assert b"\0" not in str(refusal).encode()
            refused += 1
            continue
        flights, report = every(Timetable.from_bytes(timetable.to_bytes())), timetable.report
        assert "\\u0000" not in report.model_dump_json()
        assert len({flight.id for flight in flights}) == len(flights)
        assert all(f.arrival is None or f.arrival > f.departure for f in flights)
        if kind not in ("ssim", "weekly", "periods"):
            assert report.rows == report.flights + sum(report.skipped.values())
        if kind in CHECKSUMMED:
            assert flights == whole
        for game in marshal_game(), screening_game():
            with suppress(InvalidInput):
                game.build(timetable)
    assert refused
    if kind not in CHECKSUMMED:
        # Much damage falls on what can be skipped, such as one row or a workbook's styles.
        assert refused < 0.9 * ROUNDS


def damaged_line(lines, row, rng):
    """The file with one line damaged, though still one line with no open quote."""
    line = damaged(lines[row], rng).translate(None, b'\r\n"')
    return b"\n".join([*lines[:row], line, *lines[row + 1 :]])


@pytest.mark.slow
def test_damage_to_one_row_of_a_table_spares_the_others():
    # Without payoffs, since a bad one refuses the file, and with the formats stated.
    lines = [line.rpartition(",")[0].encode() for line in PLAIN.splitlines()]
    lines += [
        f"ZZ2{k:02},DEN,SEA,2030-06-14,{k:02}:15,{k + 2:02}:00,90".encode() for k in range(20)
    ]
    whole, rng = every(read(b"\n".join(lines))), random.Random(0)
    assert len(whole) == 24
    for _ in range(ROUNDS):
        row = rng.randrange(1, len(lines))
        flights = every(read(damaged_line(lines, row, rng), date_order="dmy", encoding="utf-8"))
        spared = [flight for flight in whole if flight.id[:5].encode() != lines[row][:5]]
        # Damage may give a row another's number, which rightly lengthens both their ids.
        flights, spared = ([f.model_dump(exclude={"id"}) for f in fs] for fs in (flights, spared))
        assert [flight for flight in flights if flight in spared] == spared


def test_damage_to_one_leg_of_an_ssim_file_spares_the_others():
    lines, rng = SSIM.encode().splitlines(), random.Random(0)
    spared = [flight for flight in every(read(SSIM)) if flight.number == "1"]
    assert len(spared) == 14
    for _ in range(ROUNDS):
        flights = every(read(damaged_line(lines, 4, rng)))
        assert [flight for flight in flights if flight in spared] == spared
