from pathlib import Path

FILE = """\
flight,from,to,date,dep.time,arrival,seats,note
ZZ1,ATL,BOS,2030-06-14,08:00,10:30,150,a
ZZ2,ATL,BOS,2030-06-14,09:00,11:30,150,b
ZZ1,ATL,BOS,2030-06-15,08:00,10:30,150,a
"""


def test_each_day_s_flights_and_the_other_columns_are_shown(airward):
    Path("days.csv").write_text(FILE)
    lines = [line.split() for line in airward("timetable", "days.csv").out.splitlines()]
    assert ["Fri", "2030-06-14", "2"] in lines
    assert ["Sat", "2030-06-15", "1"] in lines
    assert ["note"] in lines


def test_a_blank_header_turns_a_field_off(airward):
    Path("days.csv").write_text(FILE)
    report = airward("timetable", "days.csv", "--read=columns.seats=", "--json").json()
    assert "seats" not in report["columns"]


def test_a_clock_and_a_choice_of_rows_reach_the_reader(airward):
    Path("days.csv").write_text(FILE)
    read = ["--read=clock=UTC", "--read=keep.dep.time=08:00,07:00", "--read=drop.date=2030-06-15"]
    shown = airward("timetable", "days.csv", *read)
    assert "1 from 3 rows" in shown.out
    assert "2030-06-14T04:00:00-04:00" in shown.out
    assert "no row has '07:00'" in shown.err
