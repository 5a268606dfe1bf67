import datetime as dt
import random

import pytest

from airward.errors import InvalidInput, LimitExceeded
from tests.timetables.files import (
    days_flown,
    every,
    names,
    read,
    ssim,
    ssim_leg,
    table,
    warned,
    workbook,
)

START, LEG = "flight,from,to,departure,arrival", "ZZ1,ATL,BOS,0800,1030"
PERIOD = f"{START},valid from,valid to,days"
MON_WED_FRI = [3, 5, 7, 10, 12, 14]


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Effective From,Effective To,Days of Operation", "03JUN30,16JUN30,1 3 5"),
        ("EFF_DT,DISC_DT,FREQ", "6/3/2030,6/16/2030,YNYNYNN"),
        ("Start date,End date,Op Days", "03/06/2030,16/06/2030,M.W.F.."),
        ("first_day,last_day,dow", "47637,47650,135"),
        ("efffrom,effto,days", "20 300 603,20 300 616,135"),
        ("Effective From,Effective To,Frequency,Local Days Of Op", "3/6/2030,16/6/2030,6,1 3 5"),
        ("From,To,Days", "2030-06-03,2030-06-16,1030500"),
        ("Gültig ab,Gültig bis,Verkehrstage", "03.06.2030,16.06.2030,Mo Mi Fr"),
        ("Date,Until,Weekdays", "2030-06-03,2030-06-16,X2467"),
        ("Period of operation,Days", "3 Jun 2030 - 16 Jun 2030,1-3-5--"),
        ("Period,Days", "03JUN3016JUN30,MoWeFr"),
        ("Validity,SMTWTFS", "2030-06-03/2030-06-16,0101010"),
        ("Eff,Disc,Mon,Tue,Wed,Thu,Fri,Sat,Sun", "20300603,20300616,X,,X,,X,,"),
        ("Eff,Disc,S,M,T,W,T,F,S", "20300603,20300616,N,Y,N,Y,N,Y,N"),
        ("Eff,Disc," + ",".join(f"day{n}" for n in range(1, 8)), "20300603,20300616,1,0,1,0,1,0,0"),
        ("Desde,Hasta,Lun,Mar,Mié,Jue,Vie,Sáb,Dom", "3/6/2030,16/6/2030,sí,no,sí,no,sí,no,no"),
    ],
)
def test_a_period_expands_however_it_is_written(headers, cells):
    timetable = read(f"flight,orig,dest,departure,arrival,{headers}\n{LEG},{cells}")
    assert days_flown(timetable, "ZZ1") == MON_WED_FRI
    assert (str(timetable.report.first_date), timetable.report.warnings) == ("2030-06-03", [])


def test_a_workbook_s_typed_periods_expand():
    row = ["ZZ1", "ATL", "BOS", dt.time(8), dt.time(10, 30), dt.date(2030, 6, 3)]
    book = workbook({"S30": [PERIOD.split(","), [*row, dt.date(2030, 6, 16), 135]]})
    assert days_flown(read(book), "ZZ1") == MON_WED_FRI


def test_periods_give_the_days_that_a_calendar_and_ssim_give():
    rng = random.Random(0)
    for _ in range(30):
        first = dt.date(2030, 6, 1) + dt.timedelta(rng.randrange(30))
        span = [first + dt.timedelta(n) for n in range(rng.randrange(7, 60))]
        weekdays = rng.sample(range(1, 8), rng.randint(1, 7))
        days = "".join(str(day) if day in weekdays else " " for day in range(1, 8))
        flights = every(table(f"ZZ1,ATL,ORD,0800,0905,{first},{span[-1]},{days}", header=PERIOD))
        assert [f.departure.date() for f in flights] == [
            day for day in span if day.isoweekday() in weekdays
        ]
        twin = read(ssim(ssim_leg(1, f"{first:%d%b%y}{span[-1]:%d%b%y}", days)))
        assert [(f.id, f.arrival) for f in flights] == [(f.id, f.arrival) for f in every(twin)]


@pytest.mark.parametrize(
    ("values", "flown"),
    [
        (["1-5", "1-3,7", "6-1", "135.0"], ["12345", "1237", "167", "135"]),
        (
            ["Daily except Sat", "ex 6,7", "Weekends", "täglich"],
            ["123457", "12345", "67", "1234567"],
        ),
        (["1111100", "11", "1", "10000"], ["12345", "67", "7", "3"]),
        (["Mon to Thu", "Tues & Thurs", "Sundays", "Fri-Mon"], ["1234", "24", "7", "1567"]),
        (["segunda-feira", "Seg a Sex", "sábado e domingo"], ["1", "12345", "67"]),
        (["lundi, mardi", "Di/Do", "S.....S", ".....SS"], ["12", "24", "67", "67"]),
    ],
)
def test_days_of_the_week(values, flown):
    rows = [f'ZZ{n},ATL,BOS,0{n}00,1200,"{text}"' for n, text in enumerate(values, 1)]
    timetable = table(*rows, header=f"{START},days")
    found = ["".join(map(str, days_flown(timetable, f"ZZ{n + 1}"))) for n in range(len(values))]
    assert found == flown


@pytest.mark.parametrize("text", ["Sometimes", "0,6", "Lu Ma", "3x weekly", "112", "8"])
def test_days_that_cannot_be_read_are_quoted_with_the_known_forms(text):
    with pytest.raises(InvalidInput, match=f"bad_weekdays.*'{text}'.*1.3.5.., 135"):
        table(f'{LEG},"{text}"', header=f"{START},days")


@pytest.mark.parametrize("end", ["", "9999-12-31", "00XXX00", "31/12/2099"])
def test_a_period_with_no_end_runs_for_a_year(end):
    timetable = table(f"{LEG},2030-06-03,{end},1", header=PERIOD)
    assert len(timetable) == 53
    assert warned(timetable, "no end")


def test_a_period_that_cannot_be_read_is_not_taken_for_every_week():
    with pytest.raises(InvalidInput, match=r"bad_date.*'03JUN'.*with their year"):
        table(f"{LEG},03JUN,16JUN,135", header=PERIOD)


def test_a_dated_departure_repeats_only_with_days_of_operation():
    row = "ZZ1,ATL,BOS,2030-06-03 08:00,2030-06-03 10:30,2030-06-03,2030-06-16"
    assert days_flown(table(f"{row},135", header=PERIOD), "ZZ1") == MON_WED_FRI
    once = table(row, header=PERIOD.removesuffix(",days"))
    assert (len(once), warned(once, "'valid to' is not read")) == (1, True)


def test_a_fortnightly_row_and_one_that_never_flies():
    rows = f"{LEG},2030-06-03,2030-06-30,1,2", "ZZ2,ATL,BOS,0900,1130,2030-06-03,2030-06-04,7,"
    timetable = table(*rows, header=f"{PERIOD},frequency rate")
    assert days_flown(timetable, "ZZ1") == [3, 17]
    assert timetable.report.skipped == {"no_operating_day": 1}


@pytest.mark.parametrize(
    ("header", "kept", "left"),
    [
        ("Service Type", ["J", "C", "G"], ["F", "V", "P"]),
        ("Flight type", ["Passenger", "Passenger/Cargo"], ["Cargo", "Ferry"]),
        ("Nature", ["Passenger", "Combi"], ["Freighter"]),
        ("isCargo", ["false"], ["true"]),
        ("Equipment", ["320", "73H", "E75", "Boeing 737-800"], ["RFS", "TRN", "76F", "747-400F"]),
        ("Seats", ["150", ""], ["0", "000"]),
        ("Stops", ["0", "", "Nonstop"], ["1", "02", "1 stop"]),
    ],
)
def test_rows_that_are_no_passenger_flight_are_no_targets(header, kept, left):
    rows = [f"ZZ{n},ATL,BOS,2030-06-14,0{n}00,{v}" for n, v in enumerate([*kept, *left], 1)]
    timetable = table(*rows, header=f"flight,from,to,date,departure,{header}")
    assert names(timetable) == [f"ZZ{n + 1}" for n in range(len(kept))]
    assert sum(timetable.report.skipped.values()) == len(left)


def test_p_is_not_positioning_outside_iata_s_letters():
    rows = "ZZ1,ATL,2030-06-14,0800,P", "ZZ2,ATL,2030-06-14,0900,C"
    timetable = table(*rows, header="flight,from,date,departure,service")
    assert len(timetable) == 2
    assert warned(timetable, "drop.service=VALUE")


def test_oag_s_marketing_rows_yield_to_the_operator_s():
    header = "carrier,fltno,depapt,arrapt,deptim,arrtim,elptim,days,efffrom,effto,operating"
    rest = "ATL,BOS,800,1030,230,1,20300603,20300610"
    timetable = table(f"YY,9001,{rest},N", f"ZZ,1,{rest},O", header=header)
    assert (names(timetable), timetable.report.skipped) == (["ZZ1", "ZZ1"], {"codeshare": 2})
    assert not warned(timetable, "disagree")


def test_too_many_dated_flights_are_refused_before_any_is_made():
    with pytest.raises(LimitExceeded, match="dated flights"):
        table(*[f"{LEG},1970-01-01,2190-01-01,Daily"] * 100, header=PERIOD)
