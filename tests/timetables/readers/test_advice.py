"""Each refusal or warning names its cause, and doing as it says gives the right flights."""

import re

import pytest

from airward.errors import InvalidInput
from tests.timetables.files import (
    HEADER,
    every,
    marshal_game,
    names,
    read,
    table,
    workbook,
    zipped,
)

ROW = "ZZ1,ATL,BOS,2030-06-14,08:00,10:30"
UNDATED = "flight,from,to,departure,arrival{}\nZZ1,ATL,BOS,08:00,10:30{}"
RIGHT = ["ZZ1-ATL-2030-06-14 08:00"]
TWO_FRIDAYS = [*RIGHT, "ZZ1-ATL-2030-06-21 08:00"]


def columns(**fields):
    return {"columns": fields}


def plus(headers, *cells):
    """The flight with further columns, and then a later flight for each further set of cells."""
    rows = [ROW, *(f"ZZ{n},ATL,BOS,2030-06-14,0{n}:00,0{n + 2}:30" for n in range(2, 8))]
    return "\n".join([f"{HEADER},{headers}", *map(",".join, zip(rows, cells, strict=False))])


def instead(old, new):
    return f"{HEADER}\n{ROW}".replace(old, new)


# What is said, the file, the options that it advises, and the right flights.
CASES = [
    (r"columns.departure: found no.*'Los'", instead("departure", "Los"), columns(departure="Los")),
    ("columns.origin: found no.*name it", instead("from", "Von"), columns(origin="Von")),
    ("give the origin setting", "flight,date,time\nZZ1,2030-06-14,8:00", {"origin": "ATL"}),
    ("give a number", plus("departure", "08:07"), columns(departure=5)),
    ("give the date", UNDATED.format("", ""), {"date": "2030-06-14"}),
    ("dates in 'Tag' have no known header", instead("date", "Tag"), columns(date="Tag")),
    (
        "set date_order",
        instead("2030-06-14", "06/07/30"),
        {"date_order": "dmy"},
        ["ZZ1-ATL-2030-07-06 08:00"],
    ),
    (
        "'A' is not read.*period of validity.*columns.valid_from",
        UNDATED.format(",A,B,days", ",2030-06-10,2030-06-23,5"),
        columns(valid_from="A", valid_to="B"),
        TWO_FRIDAYS,
    ),
    (
        "'B' is not read.*columns.valid_from, columns.valid_to and columns.weekdays",
        UNDATED.format(",date,B,C", ",2030-06-10,2030-06-23,5"),
        columns(valid_from="date", valid_to="B", weekdays="C"),
        TWO_FRIDAYS,
    ),
    (
        "columns.valid_from: 'until' ends each period",
        UNDATED.format(",A,until,days", ",2030-06-10,2030-06-23,5"),
        columns(valid_from="A"),
        TWO_FRIDAYS,
    ),
    (
        "no column of ends; name columns.valid_to",
        UNDATED.format(",valid from,B,days", ",2030-06-10,2030-06-23,5"),
        columns(valid_to="B"),
        TWO_FRIDAYS,
    ),
    (
        "'C' is not read.*days of operation.*columns.weekdays",
        UNDATED.format(",valid from,valid to,C", ",2030-06-10,2030-06-23,0000100"),
        columns(weekdays="C"),
        TWO_FRIDAYS,
    ),
    (
        "If it counts flights a week",
        UNDATED.format(",valid from,valid to,frequency,C", ",2030-06-10,2030-06-23,1,Fri"),
        columns(weekdays="C"),
        TWO_FRIDAYS,
    ),
    ("direction.*keep.Direction=VALUE", plus("Direction", "1", "0"), {"keep": {"Direction": "1"}}),
    (
        "'Q'.*an arrival.*drop.Movement=VALUE",
        plus("Movement", "D", "Q", "A"),
        {"drop": {"Movement": "Q"}},
    ),
    ("'K9'.*drop.Status=VALUE", plus("Status", "On time", "K9"), {"drop": {"Status": "K9"}}),
    (
        "'Basis' is not read.*time zone.*clock=UTC",
        plus("Basis", "UTC").replace("08:00,10:30", "12:00,14:30"),
        {"clock": "UTC"},
    ),
    (
        r"bad_date.*such as 'Fri'.*columns.date",
        plus("Tag", "2030-06-14").replace("BOS,2030-06-14", "BOS,Fri"),
        columns(date="Tag"),
    ),
    (
        r"bad_departure.*such as 'early'.*columns.departure",
        plus("Los", "08:00").replace("08:00,10:30", "early,10:30"),
        columns(departure="Los"),
    ),
    (
        "no_departure.*columns.departure",
        plus("Los", "08:00").replace("08:00,10:30", ",10:30"),
        columns(departure="Los"),
    ),
    (
        "lands at one airport and leaves it again",
        "Arr Flight,From,STA,Dep Flight,To,STD,Date\nZZ9,MIA,07:00,ZZ1,BOS,08:00,2030-06-14",
        {"origin": "ATL", **columns(origin="", arrival="")},
    ),
    (
        "days of the week are not used.*columns.valid_to",
        UNDATED.format(",date,B,days", ",2030-06-10,2030-06-23,5"),
        columns(weekdays="days", valid_to="B"),
        TWO_FRIDAYS,
        columns(weekdays="days"),
    ),
    (
        "says 'All times CEST'.*name their zone",
        "All times CEST\n" + instead("08:00,10:30", "14:00,16:30"),
        {"clock": "Europe/Paris"},
    ),
    (
        "If this is one airport's board, give that airport as origin",
        "flight,from,to,date,time\nZZ1,ATL,BOS,2030-06-14,8:00\nZZ2,MIA,ATL,2030-06-14,9:00",
        {"origin": "ATL"},
    ),
    (
        "Some rows have landed.*use keep or drop",
        "flight,date,time,status\nZZ1,2030-06-14,8:00,Boarding\nZZ2,2030-06-14,7:00,Landed",
        {"origin": "ATL", "drop": {"status": "Landed"}},
        RIGHT,
        {"origin": "ATL"},
    ),
    (
        "columns.valid_to to nothing",
        UNDATED.format(",until", ",2030-06-23"),
        {"date": "2030-06-14", **columns(valid_to="")},
    ),
    (
        "set columns.date to nothing to repeat the rows weekly",
        plus("days", "5"),
        {"date": "2030-06-10", **columns(date="", weekdays="days")},
        RIGHT,
        columns(weekdays="days"),
    ),
    (
        "same_airport.*columns.destination",
        plus("K", "BOS").replace("ATL,BOS", "ATL,ATL"),
        columns(destination="K"),
    ),
    ("no_airport.*give origin", instead("ATL", ""), {"origin": "ATL"}),
    ("QQQ.*time_zones", instead("BOS", "QQQ"), {"time_zones": {"QQQ": "America/New_York"}}),
    (
        "not given by IATA or ICAO code.*ATLANTA.*columns.origin",
        plus("K", "ATL").replace("ZZ1,ATL", "ZZ1,Atlanta"),
        columns(origin="K"),
    ),
    ("BOSTON.*columns.arrival", instead("BOS", "Boston"), columns(arrival="", duration="")),
    ("columns.cancelled to nothing", plus("status", "C"), columns(cancelled="")),
    ("columns.seats.*to nothing", plus("seats", "0"), columns(seats="")),
    ("columns.stops to nothing", plus("stops", "1"), columns(stops="")),
    ("columns.duration to nothing", plus("duration", "9"), columns(duration="")),
    (
        "'Čas'.*encoding: .*guessed.*encoding=cp1250",
        instead("departure", "Čas").encode("cp1250"),
        {"encoding": "cp1250", **columns(departure="Čas")},
        RIGHT,
        columns(departure="Čas"),
    ),
    (
        "name one of 'a.csv', 'b.csv'",
        zipped({"a.csv": "", "b.csv": plus("x", "")}),
        {"sheet": "b.csv"},
    ),
    (
        "name one of 'a.csv', 'b.xlsx'",
        zipped({"a.csv": "", "b.xlsx": workbook({"S": [HEADER.split(","), ROW.split(",")]})}),
        {"sheet": "b.xlsx"},
    ),
]


def said(content, **options):
    try:
        return " ".join(read(content, **options).report.warnings)
    except InvalidInput as refusal:
        return str(refusal)


def follow(advice, content, cure, right=RIGHT, before=None):
    assert re.search(advice, said(content, **before or {}))
    assert [f"{f.id} {f.departure:%H:%M}" for f in every(read(content, **cure))] == right
    assert not re.search(advice, said(content, **cure))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case[0])
def test_advice_leads_to_the_right_flights(case):
    follow(*case)


def test_a_column_of_dates_is_not_silently_taken_for_times():
    rows = [f"ZZ{n},ATL,2030-06-14 00:00:00,2030-06-14,0{n}:00" for n in range(1, 4)]
    content = "\n".join(["flight,from,departure,date,Los", *rows])
    right = [f"ZZ{n}-ATL-2030-06-14 0{n}:00" for n in range(1, 4)]
    follow("at 00:00.*columns.departure", content, columns(departure="Los"), right)


@pytest.mark.parametrize(
    ("advice", "old", "new"),
    [("Put quotes round", "1,946", '"1,946"'), ("Keep the separator", "08:00,946", "08:00,,946")],
)
def test_a_shifted_row_reads_once_it_is_mended_as_advised(advice, old, new):
    sound = [f"ZZ{n},ATL,BOS,2030-06-14,0{n}:00,0{n + 2}:30,946,ok" for n in (2, 3)]
    faulty = f"{ROW},{old},ok" if advice.startswith("Put") else f"ZZ1,ATL,BOS,2030-06-14,{old},ok"
    content = "\n".join([f"{HEADER},miles,note", *sound, faulty])
    assert advice in said(content)
    assert names(read(content.replace(old, new))) == ["ZZ2", "ZZ3", "ZZ1"]


def test_a_date_written_with_its_midnight_yields_to_a_column_of_times():
    header = "flight,from,Scheduled Departure Date,Departure Time"
    [flight] = every(table("ZZ1,ATL,2030-06-14 00:00:00,08:00", header=header))
    assert f"{flight.departure:%d %H:%M}" == "14 08:00"


def test_a_column_of_exceptions_to_a_period_is_warned_of():
    content = UNDATED.format(",valid from,valid to,Except dates", ",2030-06-10,2030-06-23,14 June")
    assert "'Except dates' is not read" in said(content)


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Day of week,Terminal,Distance,Id", "Friday,A,946,47000"),
        ("Actual departure,Updated", "2030-06-14 08:20,2030-07-01"),
        ("Origin timezone,State,Zone", "America/New_York,GA,3"),
        ("Status,Note,Discount", "Delayed to 08:20,Ask at the desk,10"),
    ],
)
def test_harmless_columns_raise_no_alarm(headers, cells):
    assert said(plus(headers, cells)) == ""


@pytest.mark.parametrize(
    "cell", ["Atlanta (ATL/KATL)", "ATL - Atlanta", "Atlanta - ATL", "ATL (Atlanta)", "KATL/ATL"]
)
def test_a_code_is_read_beside_a_name(cell):
    assert table(ROW.replace("ATL", cell)).report.airports == {"ATL": 1}


def test_codes_are_preferred_to_names_in_any_order():
    header = "Airline,Carrier code,Flight number,Origin,Origin code,To,Destination IATA,date,STD"
    timetable = table("Zed Air,ZZ,1,Atlanta,ATL,Boston,BOS,2030-06-14,0800", header=header)
    assert [(f.id, f.destination) for f in every(timetable)] == [("ZZ1-ATL-2030-06-14", "BOS")]
    timetable = table(
        "Zed Air (ZZ/ZZZ),1,ATL,0800", header="airline,number,from,STD", repeat="daily"
    )
    assert names(timetable) == ["ZZ1"]


def test_an_airport_s_old_and_new_codes_make_one_trip():
    rows = "ZZ1,TSE,ALA,2030-06-14,0800,0940", "ZZ2,ALA,NQZ,2030-06-14,1100,1245"
    with pytest.raises(InvalidInput, match="calls TSE by its other code, NQZ"):
        marshal_game({"TSE": 1}).build(table(*rows))
    assert len(marshal_game({"NQZ": 1}).build(table(*rows)).game.schedules) == 1
    # Whoever gave the old code a zone has games that use it.
    timetable = table(*rows, time_zones={"TSE": "Asia/Almaty"})
    assert len(marshal_game({"TSE": 1}).build(timetable).game.schedules) == 1
