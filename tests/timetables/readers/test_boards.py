import pytest

from airward.errors import InvalidInput
from tests.timetables.files import every, names, read, table, warned, workbook

LIS = {"origin": "LIS", "date": "2030-06-14"}


def board(header, *cells, **options):
    """A board with flights ZZ1, ZZ2, ... a minute apart, and one or more further columns."""
    rows = [f"{8 + n // 60:02}:{n % 60:02},ZZ{n},{cell}" for n, cell in enumerate(cells, 1)]
    return table(*rows, header=f"Time,Flight,{header}", **LIS | options)


@pytest.mark.parametrize(
    ("header", "leaves", "arrives"),
    [
        ("A/D", "D", "A"),
        ("arr_dep", "d", "a"),
        ("Type", "Departure", "Arrival"),
        ("Kind of thing", "D", "A"),
        ("Status", "DEP", "ARR"),
        ("Leg", "Outbound", "Inbound"),
        ("In/Out", "O", "I"),
        ("Movimento", "Decolagem", "Pouso"),
        ("Art", "Abflug", "Ankunft"),
        ("arrival", "false", "true"),
        ("is_departure", "1", "0"),
    ],
)
def test_arrivals_are_left_out_whichever_column_says_so(header, leaves, arrives):
    # The first rows, from which the layout is judged, are all departures.
    timetable = board(header, *[leaves] * 120, arrives, leaves)
    assert timetable.report.skipped_rows == {"arrival": [122]}
    assert timetable.report.columns["direction"] == header


@pytest.mark.parametrize(
    ("header", "cells"), [("Terminal", "AD"), ("Dom/Int", "DI"), ("Country", ["IN", "IN"])]
)
def test_other_letters_are_not_directions(header, cells):
    timetable = board(header, *cells)
    assert (len(timetable), len(timetable.report.warnings)) == (2, 1)


def test_a_column_that_rows_are_chosen_by_still_marks_arrivals_and_cancellations():
    timetable = board(
        "Kind", "Departure", "Arrival", "Tow", "Cancelled", "Departure", drop={"Kind": "Tow"}
    )
    assert timetable.report.skipped == {"arrival": 1, "filtered": 1, "cancelled": 1}


def test_headings_and_sheets_give_the_direction():
    leaving, coming = "Time,Flight,To\n08:00,ZZ1,OPO\n", "Time,Flight,From\n09:00,ZZ2,FAO\n"
    assert names(read(f"Departures\n{leaving}\nArrivals,,\n{coming}", **LIS)) == ["ZZ1"]
    sheets = {"Arrivals": coming, "Departures": leaving}
    book = workbook({k: [line.split(",") for line in v.split()] for k, v in sheets.items()})
    assert names(read(book, **LIS)) == ["ZZ1"]
    for arrivals in f"Arrivals at Lisbon\n{coming}", coming:
        with pytest.raises(InvalidInput, match="lists arrivals"):
            read(arrivals, **LIS)
    with pytest.raises(InvalidInput, match="row 5 starts a second table"):
        read(f"Arrivals\n{coming}Departures\n{leaving}", **LIS)


@pytest.mark.parametrize("rows", [("LIS,OPO", "FAO,LIS"), (",OPO", "FAO,")])
def test_with_one_time_for_both_directions_the_airports_tell(rows):
    assert names(board("From,To", *rows)) == ["ZZ1"]
    assert names(board("From,To", *rows, columns={"departure": "Time"})) == ["ZZ1"]
    assert warned(board("From,To", *rows, origin=None), "give that airport as origin")


def test_an_arrival_with_both_its_times_is_a_flight_from_elsewhere():
    rows = "ZZ1,D,LIS,OPO,08:00,09:00", "ZZ2,A,FAO,LIS,08:10,09:00"
    timetable = table(*rows, header="flight,direction,from,to,STD,STA", **LIS)
    assert timetable.report.airports == {"FAO": 1, "LIS": 1}


def test_one_column_may_hold_the_airport_at_the_other_end():
    [flight] = every(board("Airport,Direction", "Porto (OPO),D", "Faro (FAO),A"))
    assert (flight.origin, flight.destination) == ("LIS", "OPO")


def test_landings_with_no_direction_are_warned_of():
    assert warned(board("Status", "Boarding", "Landed 08:02"), "arrivals may have been read")


@pytest.mark.parametrize(
    ("header", "flies", "cancelled"),
    [
        ("Remarks", "Gate closed", "Flight cancelled - contact airline"),
        ("Status", "Not cancelled", "CANCELED"),
        ("status_code", "E", "C"),
        ("Sts", "SCH", "CNX"),
        ("Info", "On time", "CXLD"),
        ("Hinweis", "", "annulliert"),
        ("Note", "Cancellation fee waived", "Cancelled"),
        ("Estado", "En hora", "Cancelado"),
        ("Status,Remark", "Scheduled,", "Scheduled,Annulé"),
        ("Cancelled,Status", "0,Scheduled", "0,XLD"),
    ],
)
def test_cancellations_are_found_in_remarks_and_codes(header, flies, cancelled):
    assert board(header, *[flies] * 120, cancelled).report.skipped_rows == {"cancelled": [122]}


def test_codes_that_only_look_like_cancellations_are_kept():
    assert len(board("Via,Handler,Pier", "CNX,CX,C", "BKK,TG,X")) == 2
    assert len(board("Status", "1", "2")) == 2
    assert len(board("Remarks", "Also sold as CX 251", "You can board")) == 2


@pytest.mark.parametrize("status", ["Suspended", "Inactive", "Will not depart"])
def test_a_status_that_may_be_a_cancellation_is_quoted(status):
    assert warned(board("Status", "On time", status), f"kept: '{status}'.")


def test_code_shares_merge_by_gate_with_no_destination():
    rows = "08:00,ZZ1,A1", "08:00,YY901,A1", "08:00,XX5,B2", "08:00,YY902,B2", "08:00,WW7,C3"
    assert names(table(*rows, header="Time,Flight,Gate", **LIS)) == ["WW7", "XX5", "ZZ1"]


def test_code_shares_merge_into_the_flight_that_they_name():
    rows = [f"08:00,ZZ{n}," for n in range(1, 21)] + [f"08:00,YY9{n},ZZ{n}" for n in range(1, 21)]
    # Two code-shares of a flight that is not itself listed are still one aircraft.
    rows += ["08:00,YY800,XX77", "08:00,WW800,XX77"]
    timetable = table(*rows, header="Time,Flight,Operated by", **LIS)
    assert sorted(names(timetable)) == sorted(["YY800", *(f"ZZ{n}" for n in range(1, 21))])


def test_rows_that_share_only_their_minute_merge_only_when_asked():
    content = "Time,Flight\n08:00,ZZ1\n08:00,YY901"
    assert len(read(content, **LIS)) == 2
    assert warned(read(content, **LIS), "merge_codeshares=true")
    assert names(read(content, merge_codeshares=True, **LIS)) == ["ZZ1"]


@pytest.mark.parametrize(
    ("options", "kept"),
    [
        ({"keep": {"Hall": "1,2"}}, "124"),
        ({"keep": {"hall": [1], "Agent": "north"}}, "1"),
        ({"drop": {"Agent": ["South, East", ""]}}, "12"),
        ({"keep": {"3": "1"}, "drop": {"Flight": "zz1"}}, "4"),
    ],
)
def test_rows_are_kept_or_dropped_by_a_column_s_value(options, kept):
    timetable = board("Hall,Agent", "1,North", "2.0,NORTH", '3,"South, East"', "01,", **options)
    assert names(timetable) == [f"ZZ{n}" for n in kept]
    assert timetable.report.skipped == {"filtered": 4 - len(kept)}


def test_a_filter_that_cannot_work_says_what_the_file_has():
    with pytest.raises(InvalidInput, match=r"keep.Pier: the file has no column 'Pier'.*'Hall'"):
        board("Hall", "1", keep={"Pier": "1"})
    with pytest.raises(InvalidInput, match="no row has '9'; the column has '1', '2'"):
        board("Hall", "1", "2", keep={"Hall": "9"})
