import pytest

from airward.errors import InvalidInput
from tests.timetables.files import every, read, ssim, ssim_leg, times

ONE_DAY = "14JUN3014JUN30"


def days(content):
    return [f.departure.day for f in every(read(content))]


def test_a_leg_flies_on_its_days_within_its_period():
    timetable = read(ssim(ssim_leg(days="1   5  ")))
    assert [f.id for f in every(timetable)] == [f"ZZ1-ATL-2030-06-{d:02}" for d in (3, 7, 10, 14)]
    assert times(every(timetable)[0]) == ("2030-06-03T08:00-04:00", "2030-06-03T09:05-05:00")
    assert every(timetable)[0].seats == 160
    assert (timetable.report.rows, timetable.report.format) == (1, "ssim")


def test_a_fortnightly_leg_skips_every_other_week():
    assert days(ssim(ssim_leg(period="03JUN3030JUN30", days="1      ", weeks="2"))) == [3, 17]


def test_in_utc_mode_the_days_are_utc_s_too():
    utc = ssim_leg(days="     6 ", leaves="ATL0100-0400", lands="ORD0305-0500")
    local = ssim_leg(days="    5  ", leaves="ATL2100-0400", lands="ORD2205-0500")
    assert every(read(ssim(utc, mode="U"))) == every(read(ssim(local)))


@pytest.mark.parametrize("period", [ONE_DAY, "15JUN3015JUN30"])
def test_a_later_leg_leaves_the_next_day_whether_or_not_its_period_says_so(period):
    first = ssim_leg(1, ONE_DAY, leaves="LAX2300-0700", lands="ATL0620-0400", variation="01")
    assert days(ssim(first, ssim_leg(1, period, leg=2, variation="11"))) == [14, 15]


def test_an_open_period_ends_with_the_schedule_or_after_a_year():
    leg = ssim_leg(period="30AUG3000XXX00")
    assert days(ssim(leg)) == [30, 31]
    endless = read(ssim(leg, validity="01JUN3000XXX00"))
    assert len(endless) == 365
    assert "one year" in endless.report.warnings[0]
    assert "UTC variations" in endless.report.warnings[1]


def test_records_that_give_no_flight_are_counted():
    legs = [
        ssim_leg(8, ONE_DAY, carrier="YY", disclosure="L", seats="Y20"),
        ssim_leg(1, ONE_DAY),
        ssim_leg(2, service="F"),
        ssim_leg(3, ONE_DAY, days="1      "),
        ssim_leg(4, "31JUN3001JUL30"),
        ssim_leg(5, leaves="ATL0861-0400"),
        "junk",
        ssim_leg(6, lands="O\0D0905-0500"),
    ]
    timetable = read(ssim(*legs))
    assert [f.id for f in every(timetable)] == ["ZZ1-ATL-2030-06-14"]
    assert timetable.report.skipped_rows == {
        "codeshare": [4],
        "no_passengers": [6],
        "no_operating_day": [7],
        "bad_date": [8],
        "bad_departure": [9],
        "bad_record": [10],
        "unknown_airport": [11],
    }
    assert timetable.report.unknown_airports == ["O?D"]


def test_line_breaks_and_padding_make_no_difference():
    content = ssim(ssim_leg())
    trimmed = "\r\n".join(line.rstrip() for line in content.splitlines())
    for saved in content.replace("\n", ""), trimmed, content.encode("utf-16"):
        assert every(read(saved)) == every(read(content))


def test_legs_with_no_time_mode_are_refused():
    with pytest.raises(InvalidInput, match=r"row 1 .*local \(2L\) or UTC"):
        read(ssim_leg())
