import datetime as dt
import gzip
import subprocess
import sys
import zipfile

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from airward.errors import InvalidInput
from airward.games.reading import validated
from airward.timetables import ReadOptions
from tests.timetables.files import (
    HEADER,
    PLAIN,
    every,
    read,
    table,
    times,
    unzipped,
    workbook,
    zipped,
)

LINES = PLAIN.splitlines()
CELLS = [line.split(",") for line in LINES]
TYPED = [CELLS[0]] + [
    [
        *r[:3],
        dt.date.fromisoformat(r[3]),
        *map(dt.time.fromisoformat, r[4:6]),
        int(r[6]),
        float(r[7]),
    ]
    for r in CELLS[1:]
]
TITLED = "Départs, été 2030\n\n" + PLAIN
SAME = {
    **{
        name: TITLED.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "tabs": PLAIN.replace(",", "\t"),
    "bars": PLAIN.replace(",", " | "),
    "decimal comma": "sep=;\n" + PLAIN.replace(",", ";").replace(".", ","),
    "thousands": PLAIN.replace("-1200.25", '"-1,200.25"'),
    "upper case": PLAIN.upper(),
    "lower case": PLAIN.lower(),
    "quoted": "\n".join(", ".join(f'"{cell}"' for cell in row) for row in CELLS),
    "odd spaces": PLAIN.replace(",", "\u00a0,\u200b").replace("-8", "\u22128"),
    "blank rows": PLAIN.replace("\n", "\n,,,\n\n"),
    "trailing comma": PLAIN.replace("\n", ",\n"),
    "rows reversed": "\n".join([LINES[0], *LINES[:0:-1]]),
    "columns reversed": "\n".join(",".join(row[::-1]) for row in CELLS),
    "other headers": PLAIN.replace(HEADER, "Flight No.,Origin,Dest,Flight Date,STD (local),STA"),
    "icao": PLAIN.replace("ATL", "KATL").replace("ZRH", "LSZH").replace("ORD", "Chicago (ORD)"),
    "padded numbers": PLAIN.replace("ZZ", "ZZ 0"),
    "gzip": gzip.compress(PLAIN.encode()),
    "zip": zipped({"a/flights.csv": PLAIN, "readme.html": "", "__MACOSX/._flights.csv": "x"}),
    "xlsx of text": workbook({"Flights": CELLS}),
    "xlsx": workbook({"Cover": [["Summer"]], "Flights": [["Title"], [], *TYPED]}),
    "xlsx from 1904": workbook({"Flights": TYPED}, CALENDAR_MAC_1904),
    "zipped xlsx": zipped({"flights.xlsx": workbook({"Flights": TYPED})}),
}


@pytest.mark.parametrize("name", SAME)
def test_the_same_flights_come_out_however_the_file_is_saved(name):
    timetable = read(SAME[name])
    assert every(timetable) == every(read(PLAIN))
    assert (timetable.report.rows, timetable.report.skipped) == (4, {})


def test_a_flight_has_the_fields_of_its_row():
    assert every(read(PLAIN))[1].model_dump(mode="json") == {
        "id": "ZZ101-ATL-2030-06-14",
        "carrier": "ZZ",
        "number": "101",
        "origin": "ATL",
        "destination": "ORD",
        "departure": "2030-06-14T08:05:00-04:00",
        "arrival": "2030-06-14T09:10:00-05:00",
        "seats": 160,
        "passengers": None,
        "defended": 0,
        "undefended": -8.5,
    }


def test_excel_s_shared_and_formatted_strings_are_read():
    parts = unzipped(workbook({"Flights": TYPED}))
    link = b'<Relationship Id="s" Type="x/sharedStrings" Target="strings.xml"/></Relationships>'
    links, sheet = "xl/_rels/workbook.xml.rels", "xl/worksheets/sheet1.xml"
    parts[links] = parts[links].replace(b"</Relationships>", link)
    parts["xl/strings.xml"] = (
        "<sst><si><r><t>M</t></r><r><t>IA</t></r><rPh><t>x</t></rPh></si></sst>"
    )
    before, _, after = parts[sheet].partition(b'<c r="B2"')
    parts[sheet] = before + b'<c r="B2" t="s"><v>0</v></c>' + after.partition(b"</c>")[2]
    assert b"inlineStr" in after
    assert every(read(zipped(parts)))[1].origin == "MIA"


def test_a_sheet_or_a_zip_s_file_can_be_named():
    book = workbook({"All": CELLS, "One": CELLS[:2]})
    assert "'All' was read, not 'One'" in read(book).report.warnings[0]
    assert len(read(book, sheet="One")) == 1
    assert len(read(zipped({"a.csv": PLAIN, "b.csv": "\n".join(LINES[:3])}), sheet="b.csv")) == 2


def test_every_row_is_a_flight_or_is_counted_with_its_number():
    report = table(
        "A1,ATL,ORD,2030-06-14,0800,0900,",
        "A1,ATL,ORD,2030-06-14,0800,0900,",
        "",
        "A2,ATL,ORD,2030-06-14,0900,1000,Cancelled",
        "A3,ATL,QQQQ,2030-06-14,0800,0900,",
        "A4,,ORD,2030-06-14,0800,0900,",
        "A5,ATL,ORD,2030-06-31,0800,0900,",
        "A6,ATL,ORD,2030-06-14,0875,0900,",
        "A7,ATL,ORD,2030-06-14,,0900,",
        "A8,ATL,KATL,2030-06-14,0800,0900,",
        "A9,Atlanta,GA,ORD,2030-06-14,0800,0900,On time",
        f"{HEADER},status",
        header=f"{HEADER},status",
    ).report
    assert report.skipped_rows == {
        "duplicate": [3],
        "cancelled": [5],
        "unknown_airport": [6],
        "no_airport": [7],
        "bad_date": [8],
        "bad_departure": [9],
        "no_departure": [10],
        "same_airport": [11],
        "too_many_cells": [12],
        "repeated_header": [13],
    }
    assert report.rows == report.flights + sum(report.skipped.values()) == 11
    assert report.unknown_airports == ["QQQQ"]


def test_columns_can_be_named_numbered_or_ignored():
    row = "ZZ1;ZRH;GVA;14.06.2030;8.05;8.55;7"
    named = {"flight": "Flug", "origin": "von", "destination": "Nach", "date": "Tag"}
    named |= {"departure": "Ab", "arrival": "6", "loss": "Gefährdung"}
    timetable = table(row, header="Flug;Von;Nach;Tag;Ab;An;Gefährdung", columns=named)
    assert timetable.report.columns["arrival"] == "An"
    assert every(timetable)[0].undefended == -7
    numbered = {field: place for place, field in enumerate(named, 1)}
    assert every(read(row, columns=numbered)) == every(timetable)
    assert every(read(PLAIN, columns={"seats": ""}))[0].seats is None


def test_a_departures_board_needs_only_its_airport_and_date():
    timetable = read("Time,Flight,To\n08:05,ZZ1,ORD\n09:00,ZZ2,", origin="atl", date="2030-06-14")
    assert [(f.origin, f.destination, *times(f)) for f in every(timetable)] == [
        ("ATL", "ORD", "2030-06-14T08:05-04:00", None),
        ("ATL", None, "2030-06-14T09:00-04:00", None),
    ]
    assert "no arrivals, so it serves for screening but not" in timetable.report.warnings[0]


def test_a_file_with_arrivals_but_no_destinations_is_told_which_it_lacks():
    timetable = read("Flight,Departure,Arrival\nZZ1,08:05,09:00", origin="ATL", date="2030-06-14")
    assert "has no destinations" in timetable.report.warnings[0]


def test_a_departures_board_may_name_cities():
    rows = "08:05,ZZ1,St. Louis", "08:05,YY7,ST LOUIS", "08:05,XX3,Chicago (ORD)"
    timetable = table(*rows, header="time,flight,to", origin="ATL", repeat="daily")
    assert [flight.destination for flight in every(timetable)] == ["ORD", "ST LOUIS"]
    assert timetable.report.skipped == {"codeshare": 1}


def test_a_bad_count_keeps_its_flight_with_a_warning():
    timetable = read(PLAIN.replace(",160,", ",lots,"))
    assert (len(timetable), every(timetable)[1].seats) == (4, None)
    assert "seats" in timetable.report.warnings[0] and "row 2" in timetable.report.warnings[0]


def test_a_payoff_that_reads_two_ways_takes_a_setting():
    content = f'{HEADER},loss\nZZ1,ATL,ORD,2030-06-14,0800,0900,"1,500"'
    with pytest.raises(InvalidInput, match="decimals or thousands"):
        read(content)
    assert [every(read(content, decimal=mark))[0].undefended for mark in ".,"] == [-1500, -1.5]


REFUSED = {
    "is empty": b" \n\n",
    "header but no flights": HEADER,
    "columns.departure: found no column": "from,to,date\nATL,ORD,2030-06-14",
    "found no dates": "from,to,departure\nATL,ORD,0800",
    "two columns are headed 'departure'": "from,departure,departure\nATL,0800,0900",
    r"unknown_airport \(row 2\).*QQQQ": f"{HEADER}\nZZ1,QQQQ,ORD,2030-06-14,0800,0900",
    "row 2 opens a quote": PLAIN.replace("ZZ101", '"ZZ101'),
    "row 2 has 'high' under 'undefended'": PLAIN.replace("-8.5", "high"),
    "in row 2, defended .* is lower": PLAIN.replace("-8.5", "8.5"),
    "cut short": gzip.compress(PLAIN.encode())[:-20],
    "damaged": workbook({"Flights": CELLS})[:-50],
    "several files": zipped({"a.csv": PLAIN, "b.csv": PLAIN}),
    "deflate": zipped({"a.csv": PLAIN}, zipfile.ZIP_BZIP2),
    "damaged workbook, or another kind": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
    "not a CSV": bytes(range(50)) * 20,
    "web page or XML": "<html><table><tr><td>ZZ1",
    "XML entities": zipped(
        unzipped(workbook({"A": []})) | {"xl/styles.xml": "<!DOCTYPE a []><a/>"}
    ),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_its_cause(cause):
    with pytest.raises(InvalidInput, match=cause):
        read(REFUSED[cause])


@pytest.mark.parametrize(
    "options",
    [
        {"encoding": "zlib"},
        {"time_zones": {"ISN": "../etc"}},
        {"date": 20300614},
        {"columns": {"colour": "G"}},
        {"clock": "Mars"},
        {"keep": {"Gate": []}},
    ],
)
def test_bad_options_name_their_field(options):
    with pytest.raises(InvalidInput, match=f"^{next(iter(options))}"):
        validated(ReadOptions, options)


def test_importing_loads_nothing_heavy():
    code = "import sys, airward.timetables; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numba", "scipy", "highspy", "openpyxl", "airportsdata"} & set(loaded)
