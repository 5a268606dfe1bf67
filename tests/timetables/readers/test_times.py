import pytest

from airward.errors import InvalidInput
from tests.timetables.files import HEADER, every, table, times


def flight(route, date, departure, arrival, **options):
    [only] = every(table(f'ZZ1,{route},"{date}","{departure}","{arrival}"', **options))
    return only


@pytest.mark.parametrize(
    "date",
    [
        *("2030-06-14", "2030/6/14", "20300614", "14/06/2030", "6/14/30", "14.06.2030", "47648"),
        *("14JUN30", "14-Jun-2030", "June 14th, 2030", "Fri, 14 June 2030", "2030年6月14日"),
        *("6/14/2030 12:00:00 AM", "2030-06-14 00:00:00", "2030-06-14T00:00:00.000Z"),
    ],
)
def test_dates_are_read_as_people_write_them(date):
    assert times(flight("ATL,ORD", date, "14:05", ""))[0] == "2030-06-14T14:05-04:00"


@pytest.mark.parametrize(
    "time",
    [
        *("1405", "1405.0", "1405,00", "1,405", "14:05", "14:05:00", "14.05", "14h05", "1405L"),
        *("2:05 PM", "2:05pm", "2.05 p.m.", "205P", "0.586805556", "47648.586805556"),
        *("18:05Z", "1805 UTC", "20:05+02:00", "13:05 GMT-5", "14:04:59.999", "203006141405"),
        *("2030-06-14T14:05", "2030-06-15T03:05+0900", "Jun 14, 2030, 2:05 PM", "1900-01-01 14:05"),
    ],
)
def test_times_are_read_as_people_write_them(time):
    assert times(flight("ATL,ORD", "2030-06-14", time, ""))[0] == "2030-06-14T14:05-04:00"


@pytest.mark.parametrize(
    ("time", "expected"),
    [
        *[(time, "14T00:05") for time in ("5", "5.0", "0005", "12:05 AM")],
        *[(time, "15T00:00") for time in ("2400", "24:00")],
        ("0", "14T00:00"),
        ("12 pm", "14T12:00"),
    ],
)
def test_times_near_midnight_and_noon(time, expected):
    assert times(flight("ATL,ORD", "2030-06-14", time, ""))[0] == f"2030-06-{expected}-04:00"


@pytest.mark.parametrize("time", ["2401", "25:00", "13:00 PM", "8.5", "-5", "soon", "2030-06-14"])
def test_a_time_that_is_none_is_not_guessed(time):
    with pytest.raises(InvalidInput, match="bad_departure"):
        flight("ATL,ORD", "2030-06-14", time, "")


@pytest.mark.parametrize(
    ("route", "date", "departure", "arrival", "expected"),
    [
        ("LAX,JFK", "2030-06-14", "2355", "820", "2030-06-15T08:20-04:00"),
        ("ATL,BHM", "2030-06-14", "847", "833", "2030-06-14T08:33-05:00"),
        ("ATL,BHM", "2030-06-14", "5", "2355", "2030-06-13T23:55-05:00"),
        ("ATL,MIA", "2030-06-14", "2200", "2400", "2030-06-15T00:00-04:00"),
        ("ATL,MIA", "2030-06-14", "2400", "200", "2030-06-15T02:00-04:00"),
        ("LAX,SYD", "2030-06-14", "2230", "630", "2030-06-16T06:30+10:00"),
        ("AKL,HNL", "2030-06-14", "1000", "2045", "2030-06-13T20:45-10:00"),
        ("LHR,SYD", "2030-06-14", "2100", "07:00+2", "2030-06-16T07:00+10:00"),
        ("DEL,KTM", "2030-06-14", "1000", "1200", "2030-06-14T12:00+05:45"),
        ("LAX,JFK", "2030-03-09", "2355", "920", "2030-03-10T09:20-04:00"),
        ("ATL,MIA", "2030-11-02", "2330", "120", "2030-11-03T01:20-04:00"),
        ("ATL,MIA", "2030-11-03", "30", "120", "2030-11-03T01:20-05:00"),
        ("ATL,CLT", "2030-11-03", "130", "125", "2030-11-03T01:25-05:00"),
        ("LAX,JFK", "", "2030-06-14 23:55", "2030-06-14 08:20", "2030-06-15T08:20-04:00"),
    ],
)
def test_the_arrival_falls_on_the_right_day_and_side_of_a_clock_change(
    route, date, departure, arrival, expected
):
    assert times(flight(route, date, departure, arrival))[1] == expected


@pytest.mark.parametrize("arrival", ["", "NA", "\\N", "-"])
def test_a_blank_arrival_is_unknown(arrival):
    assert flight("ATL,ORD", "2030-06-14", "2200", arrival).arrival is None


def test_an_arrival_that_cannot_be_right_is_unknown_with_a_warning():
    timetable = table("ZZ1,ATL,MIA,2030-06-14,1000,0950")
    assert every(timetable)[0].arrival is None
    assert "cannot be right" in timetable.report.warnings[0]


def test_a_header_may_say_that_times_are_utc_and_a_duration_may_stand_for_the_arrival():
    header = "flight,from,to,date,STD UTC,block time"
    [only] = every(table("ZZ1,ATL,ORD,2030-06-15,0100,2:05", header=header))
    assert times(only) == ("2030-06-14T21:00-04:00", "2030-06-14T22:05-05:00")
    assert only.id == "ZZ1-ATL-2030-06-14"


def test_day_and_month_come_from_the_other_rows_or_a_setting_but_never_a_guess():
    row = "ZZ1,ATL,ORD,01/02/2030,0800,0900"
    with pytest.raises(InvalidInput, match=r"date_order: .*cannot be told apart.*01/02/2030"):
        table(row)
    assert str(table(row, date_order="dmy").report.first_date) == "2030-02-01"
    assert str(table(row, date_order="mdy").report.first_date) == "2030-01-02"
    assert str(table(row, row.replace("/02/", "/13/")).report.first_date) == "2030-01-02"
    with pytest.raises(InvalidInput, match="day first but"):
        table(row.replace("01/", "13/"), row.replace("/02/", "/13/"))


def test_actual_times_are_read_with_a_warning_and_a_delay_may_cross_midnight():
    header = "FL_DATE,ORIGIN,DEST,DEP_TIME,DEP_DELAY,ARR_TIME"
    rows = "2030-06-14,ATL,MIA,0010,30,0200", "2030-06-14,ATL,MCO,2358,-7,0130"
    timetable = table(*rows, header=header)
    departures = [times(f)[0] for f in every(timetable)]
    assert departures == ["2030-06-13T23:58-04:00", "2030-06-15T00:10-04:00"]
    assert "actual times (DEP_TIME and ARR_TIME)" in timetable.report.warnings[0]


def test_an_unknown_airport_takes_a_time_zone():
    found = flight("ISN,DEN", "2030-06-14", "800", "845", time_zones={"isn": "America/Chicago"})
    assert times(found) == ("2030-06-14T08:00-05:00", "2030-06-14T08:45-06:00")


@pytest.mark.parametrize("days", ["1.3.5..", "135", "Mon Wed Fri", "mo/we/fr"])
def test_days_of_the_week_make_a_weekly_timetable(days):
    timetable = table(f"ZZ1,ATL,ORD,{days},0800,0900", header=HEADER.replace("date", "days"))
    assert [f.departure.isoweekday() for f in every(timetable)] == [1, 3, 5]
    assert timetable.report.repeat == "weekly"
